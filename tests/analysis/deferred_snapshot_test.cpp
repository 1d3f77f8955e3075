#include <rugose/analysis/colony.hpp>

#include "support/checks.hpp"

namespace rugose::test {
namespace {

struct RulesOfAUser : SubtilisRules {};
struct PlainHeir : Colony<> {};
struct HeirWithSnapshot : Colony<> {};

[[maybe_unused]] Snapshot snapshot(const Colony<Deb<>, RulesOfAUser>& /*colony*/) { return {}; }
[[maybe_unused]] Snapshot snapshot(const HeirWithSnapshot& /*colony*/) { return {}; }

// The writers pass `snapshot` by only where it is the library's own.
static_assert(detail::Deferring<Colony<>> && !detail::rival::HasOwnSnapshot<Colony<>>);
static_assert(detail::Deferring<PlainHeir> && !detail::rival::HasOwnSnapshot<PlainHeir>);
static_assert(detail::rival::HasOwnSnapshot<Colony<Deb<>, RulesOfAUser>>);
static_assert(detail::rival::HasOwnSnapshot<HeirWithSnapshot>);

TEST_CASE("a raster lifts each column together with its agar") {
  constexpr int width = 21, length = 3;
  const auto height_at = [](int x, int y) { return (x + y) % 4; };
  Array3<Kind> tiles = filled(3, length, width, Kind{kinds::air});
  Array3<> fluid = filled<double>(3, length, width, Medium::air);
  Array2<int> shifts = filled(length, width, 0);
  for (int y = 0; y < length; ++y) {
    for (int x = 0; x < width; ++x) {
      shifts(y, x) = x % 3 - 1;
      for (int z = 0; z < height_at(x, y); ++z) {
        tiles(z, y, x) = kinds::living;
        fluid(z, y, x) = 0.5;
      }
    }
  }
  const Lattice lattice{{width, length, 3}, [&](Tile at) { return tiles(at.z, at.y, at.x); }};
  const Medium medium{fluid, 1.0, {.depth = 2, .grading = 1}};
  const detail::ColonyRaster raster{lattice, medium, shifts};
  Snapshot view = raster.outline(SubtilisRules::phenotypes);
  raster.add(view, "level", "", [&](Slot slot) { return 1 + lattice.tiles().tile(slot).z; });
  std::vector<float> in_pieces(detail::size_of(view.fields[1]));
  for (std::size_t first = 0; first < in_pieces.size(); first += 3) {
    detail::read_values(view.fields[1], first, std::span{in_pieces}.subspan(first, 3));
  }
  view = detail::laid_out(std::move(view));
  CHECK(std::ranges::equal(in_pieces, view.fields[1].values));

  // Two layers of agar lie under the lowest column.
  CHECK(view.origin[2] == -2.5);
  int wrong = 0;
  for (int z = 0; z < static_cast<int>(view.filled.shape(0)); ++z) {
    for (int y = 0; y < length; ++y) {
      for (int x = 0; x < width; ++x) {
        const int level = z - 3 - shifts(y, x);
        const bool cell = level >= 0 && level < height_at(x, y);
        wrong += view.filled(z, y, x) != (level < 0 ? 2 : int{cell});
        wrong += view.fields[1].values(z, y, x) != static_cast<float>(cell ? 1 + level : 0);
      }
    }
  }
  CHECK(wrong == 0);
}

}  // namespace
}  // namespace rugose::test
