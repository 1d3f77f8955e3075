#include <rugose/mixture/mixture.hpp>

#include "support/allocations.hpp"
#include "support/checks.hpp"

namespace rugose::test {

TEST_CASE("a step that adds no tile allocates nothing") {
  using Model = Mixture<MixtureMaterial<ChosenRheology>, ChosenLaw>;
  Model::Params params{.grid = {.layers = 6}, .nutrient_limited = true};
  params.populations.form = Populations::Form::combined;
  Model film{params, filled(3, 4, 40.0)};
  film.advance_to(0.04);
  const std::size_t warmed_up = allocations;
  film.advance_to(0.2);
  const std::size_t extra = allocations - warmed_up;
  CHECK(warmed_up > 0);
  CHECK(extra == 0);
}

}  // namespace rugose::test
