// Cells on the sliding sheet, with growth that the tests dictate. tests/cli has the whole model.
#include <rugose/hybrid/column_water.hpp>
#include <rugose/hybrid/sliding_sheet.hpp>

#include "moving_cases.hpp"

namespace rugose::test {
namespace {

struct AnyFriction {
  std::function<double(double, const ColonyColumn&)> law = ThresholdFriction{.viscous = 1, .threshold = 0};
  double operator()(double speed, const ColonyColumn& column) const { return law(speed, column); }
};

struct AnyStiffness {
  std::function<double(const ColonyColumn&)> law = UniformStiffness{};
  double operator()(const ColonyColumn& column) const { return law(column); }
};

using Slider = Dictated<SlidingSheet<AnyFriction, AnyStiffness>, ColumnWater<ChosenUptake>>;

Slider slid(const Slider::Params& params, double until) {
  Slider colony{params, disc(16, 3)};
  colony.advance_to(until);
  return colony;
}

double radius_of(const Slider& colony) { return value_of(measure(colony), "radius"); }

TEST_CASE("cells that grow as the sheet's case A spread as the continuum does" * doctest::test_suite("slow")) {
  auto params = dictated_params<Slider>(180);
  params.motion.relaxation.fluidity = 1.5;
  params.mechanics.stall_suction = 1e12;
  std::vector<double> rates;
  params.rules.rate = [&](std::size_t slot) { return rates[slot]; };
  Slider colony{params, disc(50, 1)};
  for (const auto& [time, radius] : {std::pair{8.0, 2059.8}, {16.0, 3205.7}}) {
    while (colony.time() < time - 1e-6) {
      rates.resize(colony.tissue().tiles().slots());
      const ColonyExtent& extent = colony.extent();
      for_occupied(colony, [&](Slot slot, Tile tile) {
        const std::size_t column = extent.grid.column_of(tile);
        // The mean stress is (1 + ν)·Ē·tr S/2.
        const double crowding = colony.moving().solver().in_plane_stress(colony.tissue().lattice(), slot) / 3750;
        const double thickness = extent.thickness.flat(column) / extent.cover.flat(column) * std::exp(crowding);
        rates[slot] = DepthLimitedGrowth{}({.thickness = thickness}).growth;
      });
      colony.step();
    }
    MESSAGE("radius ", radius_of(colony), " against ", radius, ", volume ", colony.extent().volume, ", fourfold part ",
            fourfold_part(colony));
    CHECK(radius_of(colony) == within(radius, 0.05));
    CHECK(fourfold_part(colony) < 0.02);
  }
}

TEST_CASE("only the ratio of a column's stiffness to its friction moves it") {
  auto params = dictated_params<Slider>(42, 0.5);
  const double usual = radius_of(slid(params, 2));
  params.motion.friction.law = [](double speed, const ColonyColumn& column) {
    return 50 * (column.share("normal") + column.share("dead")) * speed;
  };
  CHECK(radius_of(slid(params, 2)) < 0.85 * usual);
  params.motion.stiffness.law = [](const ColonyColumn&) { return 50; };
  CHECK(radius_of(slid(params, 2)) == within(usual, 0.01));
}

TEST_CASE("a column knows its solutes, and its dead make up the soft layer") {
  auto params = dictated_params<Slider>(24);
  params.rules.death_rate = 1;
  params.mechanics.dissolution_rate = 2;
  double solute = 0, soft = 0, lifeless = 0, height = 0;
  params.motion.stiffness.law = [&](const ColonyColumn& column) {
    if (column.x != 60 || column.y != 60) return 1;
    solute = column.solute("nutrient");
    soft = column.soft_height;
    height = column.height + column.soft_height;
    lifeless = column.share("dead") + column.share("water");
    return 1;
  };
  const Slider colony = slid(params, 0.8);
  const Measurements row = measure(colony);
  CHECK(solute == within(5, 1e-6));
  CHECK(soft > 0);
  CHECK(soft == within(lifeless * height, 1e-12));
  CHECK(value_of(row, "water_tiles") > 0);
  CHECK(value_of(row, "soft_volume") == (value_of(row, "dead") + value_of(row, "water_tiles")) * 40 * 40 * 8);
  CHECK(value_of(row, "in_plane_stress") == 0);
}

TEST_CASE("agar that cannot give water slows the colony, and sealed agar stops it") {
  auto params = dictated_params<Slider>(42, 0.5);
  params.agar.depth = 8;
  const auto gain = [&] {
    const Slider colony = slid(params, 2);
    const VolumeBudget& budget = colony.swelling().budget();
    CHECK(colony.extent().volume == within(budget.initial + budget.drawn, 1e-12));
    return budget.drawn / budget.initial;
  };
  CHECK(gain() == within(std::numbers::e - 1, 0.15));

  // Full growth would need the drop d = g·h·R/k, which is now about P.
  params.mechanics.material.permeability.mesh_size /= 100;
  const double drop = 0.5 * 24 * 325 / params.mechanics.material.permeability(0.28);
  const double fastest = 0.5 / (1 + drop / 5000), slowest = 0.5 / (1 + 2 * drop / 5000), held_back = gain();
  CHECK(held_back < std::expm1(0.2 * 0.5 + 1.8 * fastest));
  CHECK(held_back > std::expm1(2 * slowest));
  params.mechanics.material.permeability = {};

  // Growth stalls once the agar is down to the share M/(M + P) of its water.
  params.mechanics.uptake.kind = ChosenUptake::Kind::drying;
  params.mechanics.stall_suction = 500;
  const double available = 42 * 42 * (1 - 1e4 / (1e4 + 500)) / (3 * 208);
  CHECK(gain() == within(available, 0.15));

  params.mechanics.uptake.kind = ChosenUptake::Kind::none;
  CHECK(gain() == 0);
}

TEST_CASE("a lone founder spreads, however wide the sheet's columns are") {
  auto params = dictated_params<Slider>(24, 1);
  params.coarsening = 6;
  Slider colony{params, {.cells = {{{11, 11, 0}}, {{11, 11, 1}}}}};
  colony.advance_to(4);
  CHECK(radius_of(colony) > 2 * 40);
}

TEST_CASE("a wrong law of a column is named") {
  auto params = dictated_params<Slider>(24, 0.5);
  params.motion.stiffness.law = [](const ColonyColumn& column) { return column.eps; };
  check_error([&] { slid(params, 0.1); }, "the sheet's stiffness is 0 at x =");
  params.motion.stiffness.law = [](const ColonyColumn& column) { return column.share("eps"); };
  check_error([&] { slid(params, 0.1); }, "the kind eps, but the colony has only water, dead, normal");
  params.motion.stiffness = {};
  params.motion.friction.law = LubricatedFriction{{}, 0.5};
  check_error([&] { slid(params, 0.1); }, "the solute surfactin, but the colony has only nutrient");
}

}  // namespace
}  // namespace rugose::test
