// The colony of `folds`, on a grid twice as coarse.
#include "cases.hpp"

namespace rugose::test {
namespace {

WrinklingSheet<>::Params coarse_folds() {
  WrinklingSheet<>::Params params;
  params.grid = {200, 200, 96};
  params.step = 0.25;
  params.nutrient.spacing = 600;
  return params;
}

Measurements folds_at(double time, const WrinklingSheet<>::Params& params) {
  WrinklingSheet<> colony{params, sheet_discs({})};
  colony.advance_to(time);
  return measure(colony);
}

TEST_CASE("wrinkles outlast growth by a day" * doctest::test_suite("slow")) {
  WrinklingSheet<>::Params params = coarse_folds();
  params.growth.stop_time = 40;
  WrinklingSheet<> colony{params, sheet_discs({})};
  colony.advance_to(40);
  const Measurements grown = measure(colony);
  colony.advance_to(64);
  const Measurements rested = measure(colony);
  CHECK(value_of(rested, "volume") == within(value_of(grown, "volume"), 1e-10));
  CHECK(value_of(rested, "radius") > value_of(grown, "radius") + 100);
  CHECK(value_of(rested, "rms_deflection") > value_of(grown, "rms_deflection") / 2);
}

TEST_CASE("on stiff agar wrinkles come later, and peel" * doctest::test_suite("slow")) {
  WrinklingSheet<>::Params params = coarse_folds();
  params.wrinkles.adhesion = 5000;
  CHECK(value_of(folds_at(17, params), "rms_deflection") > 2);
  params.wrinkles.agar_modulus = 12500;
  WrinklingSheet<> stiff{params, sheet_discs({})};
  stiff.advance_to(17);
  CHECK(value_of(measure(stiff), "rms_deflection") < 0.1);
  stiff.advance_to(32);
  CHECK(value_of(measure(stiff), "peeled_fraction") > 0.1);
  check_sheet_budgets(stiff.sheet());
}

TEST_CASE("the wavelength owes nothing to the noise, and the relief converges with the step" *
          doctest::test_suite("slow")) {
  constexpr double time = 26;
  const Measurements usual = folds_at(time, coarse_folds());
  for (const double length : {100.0, 250.0}) {
    WrinklingSheet<>::Params params = coarse_folds();
    params.wrinkles.noise_length = length;
    CHECK(value_of(folds_at(time, params), "wavelength") == within(value_of(usual, "wavelength"), 0.03));
  }

  const auto effect_of_relief = [](double interval) {
    WrinklingSheet<>::Params params = coarse_folds();
    params.wrinkle_interval = interval;
    const double relieved = value_of(folds_at(time, params), "center_height");
    params.relief = false;
    return relieved - value_of(folds_at(time, params), "center_height");
  };
  const double effect = effect_of_relief(0.5);
  CHECK(effect > 3);
  CHECK(effect_of_relief(0.25) == within(effect, 0.1));
}

TEST_CASE("threads and a checkpoint change no bit of a wrinkling, peeling colony" * doctest::test_suite("slow")) {
  WrinklingSheet<>::Params params = coarse_folds();
  params.grid = {128, 128, 96};
  params.wrinkles.adhesion = 20000;
  const MemoryArchive whole = on_threads(1, [&] {
    WrinklingSheet<> colony{params, sheet_discs({})};
    colony.advance_to(18);
    CHECK(value_of(measure(colony), "peeled_fraction") > 0);
    return state_of(colony);
  });
  CHECK(whole == on_threads(3, [&] {
          WrinklingSheet<> first{params, sheet_discs({})}, second{params, sheet_discs({})};
          first.advance_to(16.75);
          state_of(first).restore(second);
          second.advance_to(18);
          return state_of(second);
        }));
}

}  // namespace
}  // namespace rugose::test
