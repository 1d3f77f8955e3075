#include <rugose/analysis/colony_shape.hpp>

#include "support/checks.hpp"

namespace rugose::test {
namespace {

TEST_CASE("an outline recovers the radius and the lobes of a known shape") {
  Array2<int> heights = filled(240, 260, 0);
  for (int y = 0; y < 240; ++y) {
    for (int x = 0; x < 260; ++x) {
      heights(y, x) =
          std::hypot(x - 140, y - 115) < 90 * (1 + 0.1 * std::cos(4 * std::atan2(y - 115, x - 140))) ? 3 : 0;
    }
  }
  const Outline outline = outline_of(heights);
  CHECK(outline.radius() == within(90 * std::sqrt(1.005), 1e-3));
  CHECK(outline.harmonic(4) == within(0.1, 0.01));
  CHECK(outline.harmonic(3) < 1e-3);
  CHECK(outline.roughness() == within(0.1 / std::sqrt(2), 0.01));
  CHECK(outline_of(filled(3, 3, 0)).roughness() == 0);
}

}  // namespace
}  // namespace rugose::test
