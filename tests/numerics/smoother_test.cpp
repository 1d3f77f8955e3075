#include <rugose/numerics/detail/coarse_level.hpp>
#include <rugose/numerics/detail/pipeline.hpp>
#include <rugose/numerics/detail/smoother.hpp>

#include "support/checks.hpp"
#include "support/diffusion_cases.hpp"

namespace rugose::test {
namespace {

/// Each stage mixes three slices of one row into the other, so any call out of turn changes the result.
struct Mixer {
  std::array<std::vector<std::uint64_t>, 2> rows;
  std::vector<std::uint64_t> pairs;

  explicit Mixer(int length)
      : rows{{std::vector<std::uint64_t>(length + 3, 1), std::vector<std::uint64_t>(length + 3, 2)}},
        pairs((length + 1) / 2) {}

  void mix(int stage, int y) {
    const std::uint64_t* from = &rows[stage % 2][y];
    rows[1 - stage % 2][y + 1] += 3 * from[0] + 5 * from[1] + 7 * from[2] + y;
  }
  void read_pair(int pair) {
    for (int y = 2 * pair; y < 2 * pair + 4; ++y) pairs[pair] = 11 * pairs[pair] + rows[0][y];
  }
  bool operator==(const Mixer&) const = default;
};

TEST_CASE("a pipeline gives what its stages give one after another, on any number of threads") {
  for (const int length : {1, 2, 4, 5, 11, 24}) {
    // Most of the work lies in the last slices, so some bands are as narrow as they may be.
    TileSet tiles;
    tiles.assign({1024, length, 12}, [&](Tile corner) { return corner.z == 0 || corner.y >= length - 3; });
    Mixer expected{length};
    for (int stage = 0; stage < 4; ++stage) {
      for (int y = 0; y < length; ++y) expected.mix(stage, y);
    }
    for (int pair = 0; 2 * pair < length; ++pair) expected.read_pair(pair);
    // Four bands meet in every way. On two cores, LLVM 16's OpenMP leaks when a team grows to five.
    for (const int threads : {1, 2, 3, 4}) {
      Mixer mixer{length};
      std::vector<std::thread::id> owners(length);
      const auto stage = [&](int number) {
        return [&, number](int y) {
          owners[y] = std::this_thread::get_id();
          mixer.mix(number, y);
        };
      };
      const int available = on_threads(threads, [&] {
        detail::back_off = {};
        detail::pipeline(tiles, stage(0), stage(1), stage(2), stage(3),
                         detail::OnPairs{[&](int pair) { mixer.read_pair(pair); }});
        return thread_count();
      });
      CHECK(mixer == expected);
      CHECK(std::unique(owners.begin(), owners.end()) - owners.begin() == std::clamp(length / 2, 1, available));
    }
  }
}

/// Over-relaxation of the tiles of one of the four colours, from the definition of the operator.
void relax_colour(const Stencil& stencil, const Packed<float>& source, std::vector<double>& field, int rows, int lanes,
                  double share) {
  const TileSet& tiles = *stencil.tiles;
  tiles.for_tiles([&](Slot slot, Tile tile) {
    if (((tile.y + tile.z) & 1) != rows || tile.x % 2 != lanes) return;
    double sum = source[slot], diagonal = stencil.sink[slot] + stencil.wall[slot], sideways = 0;
    for (std::size_t face = 0; face < 6; ++face) {
      const Slot other = tiles.slot(tile + face_steps[face]);
      const Packed<float>& faces = face < 2 ? stencil.west : (face < 4 ? stencil.south : stencil.below);
      const double conductance = faces[face % 2 == 0 ? slot : other];
      sum += conductance * field[other];
      diagonal += conductance;
      if (face < 4) sideways += conductance;
    }
    field[slot] += diagonal > 0 ? (sum - diagonal * field[slot]) / (diagonal - share * sideways) : 0;
  });
}

TEST_CASE("the smoother's sweeps are Gauss-Seidel in four colours, plain or over-relaxed") {
  using detail::SweepOrder;
  for (const auto& [sides, share] : {std::pair{Wall::sealed, 0.0F},
                                     {Wall::fixed, 0.0F},
                                     {Wall::sealed, detail::smoothing_share},
                                     {Wall::fixed, detail::smoothing_share}}) {
    DiffusionCase problem = DiffusionCase::ragged(53, 3, 5);
    problem.solute.params.sides = sides;
    Stencil stencil;
    Packed<double> unused;
    problem.discretise(stencil, unused);
    const TileSet& tiles = *stencil.tiles;
    Packed<float> source, field;
    tiles.fill(source, [&](std::size_t slot) { return problem.medium.wet(slot) ? std::sin(slot) : 0; });
    tiles.fill(field, [](std::size_t /*slot*/) { return NAN; });
    std::vector<double> expected(tiles.slots(), 0);
    for (const SweepOrder order : {SweepOrder::from_zero, SweepOrder::forward, SweepOrder::backward}) {
      const auto half = [&, part = share](int which) {
        return detail::half_sweep(stencil, stencil.sink.data(), source.data(), field.data(), order, which, part);
      };
      detail::pipeline(tiles, half(0), half(1));
      for (int turn = 0; turn < 4; ++turn) {
        const int colour = order == SweepOrder::backward ? 3 - turn : turn;
        relax_colour(stencil, source, expected, colour / 2, colour % 2, share);
      }
      CHECK(std::ranges::equal(field, expected, [](double one, double other) { return std::abs(one - other) < 1e-6; }));
    }
  }
}

TEST_CASE("linear interpolation from a coarse grid is exact for a plane, in layers of any thickness") {
  const Medium medium{filled(8, 10, 70, 1.0), 1, {.depth = 12, .grading = 1.2}};
  Stencil fine;
  detail::fill_conductances(medium, {{.agar_diffusivity = 1}, medium}, fine);
  detail::CoarseLevel coarse;
  coarse.coarsen(fine);
  const auto plane = [](const Stencil& stencil, Tile tile) {
    double height = stencil.layer_thickness(tile.z) / 2;
    for (int z = -stencil.tiles->box().depth; z < tile.z; ++z) height += stencil.layer_thickness(z);
    return stencil.spacing * (0.3 * (tile.x + 0.5) - 0.7 * (tile.y + 0.5)) + 1.1 * height;
  };
  const TileSet& coarse_tiles = *coarse.stencil.tiles;
  coarse_tiles.fill(coarse.field, [&](std::size_t slot) { return plane(coarse.stencil, coarse_tiles.tile(slot)); });
  Packed<float> field(fine.tiles->slots(), NAN);
  const Box& box = fine.tiles->box();
  for (int y = 0; y < box.length; ++y) coarse.prolong(field.data(), y, 0, detail::Interpolation::linear);
  // At a sealed face the field is taken to be level.
  const Box inside{box.width - 2, box.length - 2, box.height - 1, box.depth - 1};
  int wrong = 0;
  fine.tiles->for_tiles([&](Slot slot, Tile tile) {
    if (inside.contains(tile + Tile{-1, -1, 0}) && !(std::abs(field[slot] - plane(fine, tile)) < 1e-4)) ++wrong;
  });
  CHECK(wrong == 0);
}

}  // namespace
}  // namespace rugose::test
