#include "cases.hpp"

namespace rugose::test {
namespace {

TEST_CASE("the round sheet gives the reference values" * doctest::test_suite("slow")) {
  for (const SheetCase& colony : {well_fed_sheet, hungry_sheet, sticking_sheet}) {
    RoundSheet<> sheet{colony.params<RoundSheet<>>()};
    for (const SheetReference& expected : colony.values) {
      sheet.advance_to(expected.time);
      CAPTURE(expected.radius);
      const SheetColumn centre = sheet.column_at(0), outer = sheet.column_at(0.8 * sheet.radius());
      CHECK(sheet.radius() == within(expected.radius, 0.005));
      if (expected.front_speed > 0) CHECK(sheet.front_speed() == within(expected.front_speed, 0.005));
      CHECK(centre.height == within(expected.height, 0.005));
      CHECK(sheet.volume() == within(expected.volume, 0.005));
      CHECK(std::abs(centre.soft_layer() - expected.soft_layer) <= 0.005 * expected.soft_layer);
      CHECK(std::abs(centre.strain.xx - expected.strain) < 0.002);
      CHECK(std::abs(outer.strain.xx - expected.radial_strain) < 0.002);
      CHECK(std::abs(outer.strain.yy - expected.hoop_strain) < 0.002);
      check_sheet_budgets(sheet);
    }
  }
}

RoundSheet<>::Params evenly_growing(double friction) {
  RoundSheet<>::Params params = well_fed_sheet.params<RoundSheet<>>();
  params.growth.active_depth = infinity;
  params.sheet.friction.viscous = friction;
  params.rings = 16;
  return params;
}

TEST_CASE("without friction a round sheet swells freely, to second order in the step") {
  const auto error = [](double step) {
    RoundSheet<>::Params params = evenly_growing(1e-9);
    params.step = step;
    RoundSheet<> sheet{params};
    sheet.advance_to(2);
    return std::abs(sheet.radius() / (1000 * std::exp(1.0)) - 1);
  };
  CHECK(error(0.05) < 1e-3);
  CHECK(order(error(0.1), error(0.05)) == within(2, 0.1));
}

TEST_CASE("a sheet that cannot slide tends to a strain of -1/2beta at any growth rate") {
  for (const double rate : {0.25, 1.0}) {
    RoundSheet<>::Params params = evenly_growing(1e9);
    params.growth.rate = rate;
    RoundSheet<> sheet{params};
    sheet.advance_to(2 / rate);
    CHECK(sheet.column_at(0).strain.xx == within(std::expm1(-1.5 * 2) / 3, 1e-6));
    CHECK(sheet.column_at(0).height == within(8 * std::exp(2.0), 5e-3));
  }
}

TEST_CASE("a free sheet keeps its strain after growth only if its friction has a threshold" *
          doctest::test_suite("slow")) {
  RoundSheet<>::Params params = sticking_sheet.params<RoundSheet<>>();
  params.sheet.friction.threshold = 0;
  RoundSheet<> sheet{params};
  sheet.advance_to(40);
  const double before = sheet.column_at(0).strain.xx;
  sheet.advance_to(64);
  CHECK(before < -0.1);
  CHECK(sheet.column_at(0).strain.xx > before / 3);
}

TEST_CASE("every growth law feeds a round sheet that runs out of food, and the budgets close") {
  for (const auto kind :
       {ChosenLaw::Kind::constant, ChosenLaw::Kind::monod, ChosenLaw::Kind::tessier, ChosenLaw::Kind::haldane}) {
    RoundSheet<ChosenLaw>::Params params;
    params.law.kind = kind;
    params.rings = 16;
    params.step = 0.25;
    params.nutrient.dish_radius = 6000;
    params.nutrient.uptake = 0.2;
    RoundSheet<ChosenLaw> sheet{params};
    sheet.advance_to(20);
    CHECK(sheet.nutrient_left() < 0.05);
    CHECK(sheet.nutrient_at(0) >= 0);
    check_sheet_budgets(sheet);
  }
}

TEST_CASE("a round sheet stops at the wall of the dish, and refuses what it cannot do") {
  RoundSheet<>::Params params = evenly_growing(0.01);
  params.nutrient.dish_radius = 1500;
  RoundSheet<> sheet{params};
  const Outcome outcome = run(sheet, {.until = 10});
  CHECK(outcome.time < 2);
  CHECK(outcome.stop_reason.find("dish.radius") != std::string::npos);
  check_sheet_budgets(sheet);
  check_error([&] { sheet.advance_to(std::nan("")); }, "cannot advance");
  params.start.radius = 2000;
  check_error([&] { RoundSheet<>{params}; }, "sheet.radius");
}

/// One law of each kind, of which any can be made to misbehave.
struct OwnGrowth {
  double rate = 1;
  SheetRates operator()(const SheetPoint& /*point*/) const { return {rate, 0}; }
};
struct OwnRelaxation {
  double rate = 0.5;
  double operator()(double /*growth*/, const SheetPoint& /*point*/) const { return rate; }
};
struct OwnFriction {
  double scale = 1e6, power = 0.5;
  double operator()(double speed, const SheetPoint& /*point*/) const { return scale * std::pow(speed, power); }
};

TEST_CASE("a user's laws are obeyed, and their mistakes are named") {
  using Own = RoundSheet<Monod, OwnGrowth, OwnRelaxation, OwnFriction>;
  const auto strain_after = [](const auto& change) {
    Own::Params params;
    params.nutrient.uptake = 0;
    params.rings = 16;
    change(params);
    Own sheet{params};
    sheet.advance_to(1);
    return sheet.column_at(0).strain.xx;
  };
  CHECK(strain_after([](Own::Params&) {}) == within(std::expm1(-0.5), 1e-6));
  check_error([&] { strain_after([](Own::Params& own) { own.growth.rate = -1; }); }, "growth rate is -1");
  check_error([&] { strain_after([](Own::Params& own) { own.sheet.relaxation.rate = std::nan(""); }); },
              "relaxation rate");
  check_error([&] { strain_after([](Own::Params& own) { own.sheet.friction.scale = 0; }); }, "friction");
  check_error([&] { strain_after([](Own::Params& own) { own.sheet.friction.power = -1; }); }, "rise of friction");
  check_error([&] { strain_after([](Own::Params& own) { own.sheet.friction.power = 0; }); }, "from zero");
}

}  // namespace
}  // namespace rugose::test
