// Faces to the air, periodic sides and sponges, on stencils that are filled here from their definition.
#include <functional>
#include <numbers>
#include <rugose/core/random.hpp>
#include <rugose/numerics/linear_solve.hpp>
#include <rugose/numerics/multigrid.hpp>

#include "support/checks.hpp"

namespace rugose::test {
namespace {

using TileFunction = std::function<double(Tile)>;

double noise(Tile tile, int stream) {
  return RandomStream{7, (tile + Tile{0, 0, 100}).key(), static_cast<std::uint32_t>(stream), Purpose::user}.below(
             1000) /
         1000.0;
}

/// Tiles of unit width, with the value zero beyond the bottom. Air has the diffusivity zero.
struct Problem {
  Box box;
  TileFunction diffusivity = [](Tile) { return 1.0; };
  double thickness = 1, decay = 0;
  bool open_to_air = false;

  TileSet tiles{};
  Stencil stencil{};
  Packed<double> solution{};

  [[nodiscard]] double diffusivity_at(Tile tile) const { return box.contains(tile) ? diffusivity(tile) : 0; }

  [[nodiscard]] float face(Tile one, Tile other) const {
    const double own = diffusivity_at(one), beyond = diffusivity_at(other);
    const double shape = one.z == other.z ? thickness : 1 / thickness;
    return own * beyond > 0 ? static_cast<float>(shape * 2 * own * beyond / (own + beyond)) : 0;
  }

  [[nodiscard]] float faces_to_air(Tile tile) const {
    double sum = 0;
    for (const Tile step : face_steps) {
      const bool air = tile.z + step.z == box.height || (box.contains(tile + step) && diffusivity(tile + step) == 0);
      if (air) sum += 2 * diffusivity_at(tile) * (step.z == 0 ? thickness : 1 / thickness);
    }
    return static_cast<float>(sum);
  }

  void discretise() {
    tiles.assign(box, [&](Tile corner) {
      bool wet = false;
      for (int lane = 0; lane < TileSet::lanes; ++lane) wet = wet || diffusivity_at(corner + Tile{lane}) > 0;
      return wet;
    });
    stencil.fit(tiles);
    stencil.thickness.assign(box.depth + box.height, thickness);
    const auto fill = [&](Packed<float>& field, const TileFunction& value) {
      tiles.fill(field, [&](std::size_t slot) { return value(tiles.tile(slot)); });
    };
    fill(stencil.west, [&](Tile tile) { return face(tile, tile + face_steps[0]); });
    fill(stencil.south, [&](Tile tile) { return face(tile, tile + face_steps[2]); });
    fill(stencil.below, [&](Tile tile) {
      return face(tile, tile.z == -box.depth ? tile + Tile{0, 0, 1} : tile + face_steps[4]);
    });
    fill(stencil.wall, [](Tile) { return 0; });
    if (open_to_air) fill(stencil.surface, [&](Tile tile) { return faces_to_air(tile); });
    fill(stencil.sink, [&](Tile tile) {
      return (diffusivity_at(tile) > 0 ? decay * thickness : 0) + (open_to_air ? faces_to_air(tile) : 0);
    });
    stencil.join_sides([&](Slot one, Slot other, int /*z*/) { return face(tiles.tile(one), tiles.tile(other)); });
  }

  /// Returns the iterations to a residual of 1e-10.
  int solve_for(const TileFunction& source_at) {
    discretise();
    Packed<double> source;
    tiles.fill(source, [&](std::size_t slot) {
      return diffusivity_at(tiles.tile(slot)) > 0 ? thickness * source_at(tiles.tile(slot)) : 0;
    });
    solution.assign(tiles.slots(), 0);
    Multigrid solver;
    return solve(solver, stencil, source, solution, 1e-10).iterations;
  }

  [[nodiscard]] double largest_error(const TileFunction& expected) const {
    double error = 0;
    tiles.for_tiles([&](Slot slot, Tile tile) { error = std::max(error, std::abs(solution[slot] - expected(tile))); });
    return error;
  }
};

/// Columns of random height on agar, with random diffusivities.
double ragged(Tile tile) {
  return tile.z < 12 * noise({tile.x, tile.y}, 0) - 2 || tile.z < 0 ? 0.5 + noise(tile, 1) : 0;
}

constexpr std::array<std::array<int, 2>, 10> footprints{
    {{1, 1}, {2, 1}, {1, 2}, {2, 2}, {3, 5}, {8, 8}, {16, 3}, {17, 33}, {1, 40}, {50, 32}}};

TEST_CASE("a wave in a periodic box of any size, between a fixed bottom and the air, is solved exactly") {
  using std::numbers::pi;
  constexpr int height = 12;
  for (const auto& footprint : footprints) {
    for (const double thickness : {1.0, 0.25}) {
      const int width = footprint[0], length = footprint[1];
      CAPTURE(width);
      CAPTURE(length);
      CAPTURE(thickness);
      Problem problem{.box = {width, length, height, 0, true}, .thickness = thickness, .open_to_air = true};
      // An eigenvector of the operator. The bottom's value lies a whole tile away, and the air's half a tile.
      const double along_x = 2 * pi / width, along_y = 2 * pi / length, along_z = pi / (height + 0.5);
      const auto wave = [&](Tile tile) {
        return std::cos(along_x * tile.x + along_y * tile.y + 1) * std::sin(along_z * (tile.z + 1));
      };
      const auto curvature = [](double wavenumber) { return 2 - 2 * std::cos(wavenumber); };
      const double eigenvalue = curvature(along_x) + curvature(along_y) + curvature(along_z) / thickness / thickness;
      CHECK(problem.solve_for([&](Tile tile) { return eigenvalue * wave(tile); }) <= 14);
      CHECK(problem.largest_error(wave) < 1e-8);
    }
  }
}

TEST_CASE("moving a ragged colony around a periodic box moves its solution, and seams cost few iterations") {
  for (const auto& footprint : footprints) {
    for (const double thickness : {1.0, 0.25}) {
      const int width = footprint[0], length = footprint[1];
      CAPTURE(width);
      CAPTURE(length);
      CAPTURE(thickness);
      const auto source = [](Tile tile) { return noise(tile, 2); };
      const auto moved = [&](Tile tile) { return Tile{(tile.x + 7) % width, (tile.y + 11) % length, tile.z}; };
      Problem sealed{{width, length, 10, 6}, ragged, thickness};
      Problem one{{width, length, 10, 6, true}, ragged, thickness};
      Problem other{one.box, [&](Tile tile) { return ragged(moved(tile)); }, thickness};
      CHECK(one.solve_for(source) <= sealed.solve_for(source) + 3);
      other.solve_for([&](Tile tile) { return source(moved(tile)); });
      CHECK(other.largest_error([&](Tile tile) { return one.solution[one.tiles.slot(moved(tile))]; }) < 1e-6);
    }
  }
}

TEST_CASE("a periodic box open to the air gives the same bits on any number of threads") {
  for (const double thickness : {1.0, 0.25}) {
    const auto solution_on = [&](int threads) {
      return on_threads(threads, [&] {
        detail::back_off = {};
        Problem problem{{70, 37, 10, 6, true}, ragged, thickness, 0.01, true};
        problem.solve_for([](Tile tile) { return noise(tile, 2); });
        return problem.solution;
      });
    };
    const Packed<double> alone = solution_on(1);
    for (const int threads : {2, 3}) CHECK(solution_on(threads) == alone);
  }
}

TEST_CASE("both cycles that precondition conjugate gradients are symmetric, in a periodic box too") {
  for (const double thickness : {1.0, 0.25}) {
    for (const bool periodic : {false, true}) {
      Problem problem{{19, 7, 10, 6, periodic}, ragged, thickness};
      problem.discretise();
      detail::MultigridCycle cycle;
      cycle.prepare(problem.stencil);
      cycle.take_sink(problem.stencil);
      detail::Aggregation aggregation{problem.stencil};
      const auto entry = [&](bool algebraic, Tile row, Tile column) {
        Packed<float> source(problem.tiles.slots(), 0), field = source;
        source[problem.tiles.slot(column)] = 1;
        if (algebraic) {
          aggregation.apply(problem.stencil, cycle, source.data(), field.data(), detail::no_stage);
        } else {
          cycle.apply(source.data(), field.data(), detail::no_stage);
        }
        return field[problem.tiles.slot(row)];
      };
      for (const bool algebraic : {false, true}) {
        for (const Tile other : {Tile{18, 0, -2}, Tile{0, 6, -1}, Tile{1, 0, -2}}) {
          const double forth = entry(algebraic, {0, 0, -2}, other);
          CHECK(forth > 0);
          CHECK(entry(algebraic, other, {0, 0, -2}) == within(forth, 1e-5));
        }
      }
    }
  }
}

/// A random 45 % of the tiles over the agar.
double spongy(Tile tile) { return tile.z < 0 ? 1 : (noise(tile, 3) < 0.45 ? 0.5 + noise(tile, 1) : 0); }

TEST_CASE("a sponge that decays as fast as it is fed is solved exactly, with the same bits on any number of threads") {
  for (const double thickness : {1.0, 0.25}) {
    for (const bool periodic : {false, true}) {
      CAPTURE(thickness);
      CAPTURE(periodic);
      const auto solution_on = [&](int threads) {
        return on_threads(threads, [&] {
          detail::back_off = {};
          constexpr double decay = 1.0 / 4194304;
          Problem problem{{33, 30, 24, 2, periodic}, spongy, thickness, decay};
          // The source makes up for the decay, and for what the lowest layer loses to the bottom.
          const auto source = [&](Tile tile) { return decay + (tile.z == -2 ? 1 / thickness / thickness : 0); };
          CHECK(problem.solve_for(source) < 40);
          // A tile that is cut off keeps an error of its residual over the decay.
          CHECK(problem.largest_error([](Tile tile) { return spongy(tile) > 0 ? 1 : 0; }) < 1e-9 / decay);
          return problem.solution;
        });
      };
      CHECK(solution_on(2) == solution_on(1));
    }
  }
}

TEST_CASE("a face to the air costs no iterations, on a ragged colony or a round one") {
  const auto dome = [](Tile tile) {
    return tile.z < 0 || std::hypot(tile.x - 32, tile.y - 32, tile.z) < 28 ? 1.0 : 0.0;
  };
  for (const TileFunction& shape : {TileFunction{ragged}, TileFunction{dome}}) {
    for (const double thickness : {1.0, 0.25}) {
      const auto source = [](Tile tile) { return noise(tile, 2); };
      Problem closed{{64, 64, 28, 15}, shape, thickness}, open{closed.box, shape, thickness, 0, true};
      CHECK(open.solve_for(source) <= std::min(14, closed.solve_for(source)));
    }
  }
}

}  // namespace
}  // namespace rugose::test
