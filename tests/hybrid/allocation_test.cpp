#include <rugose/analysis/hybrid.hpp>

#include "support/allocations.hpp"
#include "support/checks.hpp"

namespace rugose::test {
namespace {

TEST_CASE_TEMPLATE("a step allocates only when the colony has outgrown its arrays", Model, Colony<>,
                   Hybrid<Deb<>, SubtilisRules, Poroelastic<>, Wrinkling<>>) {
  // So small that all arrays come from operator new. Cells divide, differentiate and die throughout.
  typename Model::Params params;
  params.step = 0.02;
  params.box = {.width = 16, .length = 16, .stop_at_wall = false};
  params.agar.depth = 4;
  Model colony{params, with_peaks(lawn(3), {{6, 12}})};
  const std::size_t built = allocations;
  colony.advance_to(0.2);
  CHECK(allocations > built);
  int steady = 0;
  for (int step = 0; step < 30; ++step) {
    const std::size_t before = allocations;
    const std::uint64_t births = colony.tissue().tally().births;
    colony.step();
    steady += allocations == before && colony.tissue().tally().births > births ? 1 : 0;
  }
  CHECK(steady >= 20);
}

}  // namespace
}  // namespace rugose::test
