#include <rugose/analysis/hybrid.hpp>
#include <rugose/metabolism/plain_growth.hpp>

#include "support/checks.hpp"

namespace rugose::test {
namespace {

using SteadyGrowth = PlainGrowth<Haldane>;
using FlatModel = Hybrid<SteadyGrowth, DivisionRules, ChosenMechanics>;

/// A lawn 100 µm high whose cells grow at 1/2.3 h, and divide as soon as they are full-grown.
FlatModel flat_lawn(ChosenMechanics::Kind kind, ChosenUptake uptake, double step, int width) {
  FlatModel::Params params;
  params.step = step;
  params.box = {.width = width, .length = width, .tile = 10, .stop_at_wall = false};
  params.agar = {.depth = 2000, .grading = 2};
  params.metabolism.law = {.half_saturation = 1e-6, .inhibition = 1e9};
  params.metabolism.uptake = 0;
  params.rules = {.division_interval = 1e-6, .division_volume = 1};
  params.mechanics.kind = kind;
  params.mechanics.uptake = std::move(uptake);
  return {params, lawn(10)};
}

TEST_CASE("a flat colony agrees with the continuum column" * doctest::test_suite("slow")) {
  for (const auto kind : {ChosenMechanics::Kind::poroelastic, ChosenMechanics::Kind::columns}) {
    FlatModel model = flat_lawn(kind, {}, 0.01, 24);
    model.advance_to(2.3);
    const Measurements row = measure(model);
    const double height = 100 + value_of(row, "water_drawn") / (240 * 240);
    // Tiles do not shrink as the compressed solid does, so the force is spread over the height that the water gives.
    const double stress = value_of(row, "in_plane_stress") * value_of(row, "volume") / (240 * 240 * height);
    MESSAGE("height ", height, " um, stress ", stress, " Pa");
    // The column formulas leave out the solid's compression, so they grow by e.
    CHECK(height == within(kind == ChosenMechanics::Kind::columns ? 100 * std::numbers::e : 261.85, 0.02));
    CHECK(stress == within(-2323, 0.03));
  }
}

TEST_CASE("the column formulas give the Appendix's pressure, and the mixture agrees with them") {
  const auto drop = [](ChosenMechanics::Kind kind) {
    const Lattice lattice = sow(lawn(10), 4, 4, DivisionRules::phenotypes);
    const ColonyExtent colony{lattice, 10, 4};
    const Array3<> swelling = filled(10, 1, 1, 1 / 2.3);
    ChosenMechanics mechanics{};
    mechanics.kind = kind;
    mechanics.tolerance = 1e-9;
    MixtureTileSolver solver;
    MixtureStress stress;
    for (Array3<>& component : stress) colony.grid.clear(component);
    MechanicalFields fields;
    for (int step = 0; step < 6; ++step) {
      fields.for_each([&](std::string_view, auto& array) { colony.grid.clear(array); });
      fields.solid.fill(0.2);
      mechanics.solve(solver, {colony, swelling, {1000, -6}, 1}, stress, fields);
    }
    return std::array{fields.pressure(9, 0, 0) - fields.pressure(0, 0, 0), fields.in_plane_stress(5, 0, 0),
                      fields.inflow(0, 0)};
  };
  const FilmAsymptotics film;
  const FilmColumn column{.height = 100, .radius = 1000};
  for (const auto kind : {ChosenMechanics::Kind::poroelastic, ChosenMechanics::Kind::columns}) {
    const auto [pressure, stress, inflow] = drop(kind);
    CHECK(pressure == within(film.pressure(column, 95) - film.pressure(column, 5), 1e-4));
    CHECK(stress == within(-2 * 25e3 / 2.8 * 0.3 / 2.3, 1e-4));
    CHECK(inflow == within(100 / 2.3, 1e-4));
  }
}

TEST_CASE("drying agar loses what the colony gains and holds it back, and sealed agar gives nothing") {
  const auto grown = [](ChosenUptake uptake) {
    FlatModel model = flat_lawn(ChosenMechanics::Kind::poroelastic, std::move(uptake), 0.1, 16);
    model.advance_to(1);
    return model;
  };
  ChosenUptake drying{ChosenUptake::Kind::drying};
  drying.drying.modulus = 1e5;
  const FlatModel wet = grown({}), dried = grown(drying);
  const double drawn = dried.swelling().budget().drawn;
  const auto water = dried.swelling().mechanics().uptake.drying.water();
  CHECK((16 - std::accumulate(water.begin(), water.end(), 0.0)) * 2000 * 40 * 40 == within(drawn, 1e-6));
  CHECK(drawn < 0.95 * wet.swelling().budget().drawn);
  const Warnings warnings;
  CHECK(grown({ChosenUptake::Kind::none}).swelling().budget().drawn == 0);
  CHECK(warnings.text.find("division has outrun the water") != std::string::npos);
}

TEST_CASE("on sealed agar a glued colony stops dividing") {
  const Warnings expected;
  FlatModel model = flat_lawn(ChosenMechanics::Kind::columns, {ChosenUptake::Kind::none}, 0.1, 16);
  model.advance_to(4);
  // Division halts at a debt of 35 % of the volume and 100 tiles. On wet agar the colony would have grown 5.7-fold.
  const double start = 16 * 16 * 10, limit = (start + 100) / (1 - 0.35);
  CHECK(value_of(measure(model), "cells") == within(limit, 0.03));
}

TEST_CASE("a plate of one's own sees each step's divisions, lifts the colony and is saved") {
  struct Heaving {
    double lift = 1;
    void deflect(const LoadSources& sources, Array2<>& deflection) const {
      for (std::size_t column = 0; column < deflection.size(); ++column) {
        deflection.flat(column) += lift * (sources.pushes.flat(column) - sources.deaths.flat(column));
      }
    }
  };
  using Model = Hybrid<SteadyGrowth, DivisionRules, NoMechanics, Heaving>;
  Model::Params params;
  params.box = {.width = 16, .length = 16};
  params.metabolism.death_rate = 0.2;
  Model colony{params, disc(8)}, resumed{params, {}};
  colony.advance_to(1);
  const Tally& tally = colony.tissue().tally();
  const Array2<>& deflection = colony.buckling().deflection();
  const double lifted = std::accumulate(deflection.begin(), deflection.end(), 0.0);
  REQUIRE(tally.deaths > 0);
  CHECK(lifted == static_cast<double>(tally.births) - static_cast<double>(tally.deaths));
  CHECK(value_of(measure(colony), "rms_deflection") > 0);
  const Array2<float> surface = snapshot(colony).surface.height;
  const Array2<int> heights = column_heights(colony.tissue().lattice());
  CHECK(std::accumulate(surface.begin(), surface.end(), 0.0) ==
        within(2 * std::accumulate(heights.begin(), heights.end(), 0.0) + 16 * lifted, 1e-6));
  state_of(colony).restore(resumed);
  CHECK(resumed.buckling().deflection() == deflection);

  params.plate.lift = infinity;
  check_error([&] { Model{params, disc(8)}.step(); }, "the deflection that the plate gave");
}

TEST_CASE("cells that grow without dividing draw water in step with their growth, even at long steps") {
  FlatModel::Params params = flat_lawn(ChosenMechanics::Kind::columns, {}, 0.25, 16).params();
  params.metabolism.rate = 0.02;
  params.rules.division_interval = infinity;
  FlatModel model{params, lawn(10)};
  const auto biomass = [&] {
    return std::reduce(model.tissue().cells().columns[0].begin(), model.tissue().cells().columns[0].end());
  };
  const double before = biomass();
  model.advance_to(4);
  const VolumeBudget& budget = model.swelling().budget();
  CHECK(budget.drawn / budget.initial == within(biomass() / before - 1, 0.03));
}

TEST_CASE("switched-off parts leave the colony itself, and a plate alone does not disturb its cells") {
  using Cells = Colony<SteadyGrowth, DivisionRules>;
  using Buckled = Hybrid<SteadyGrowth, DivisionRules, NoMechanics, Wrinkling<GrowthStrainLoad, ThinSubstrate>>;
  static_assert(std::is_same_v<Hybrid<>, Colony<>>);
  static_assert(sizeof(Cells) == sizeof(Cells::Params) + sizeof(StepClock) +
                                     sizeof(Tissue<SteadyGrowth, DivisionRules>) +
                                     sizeof(detail::Timeline<Cells, Cells::Params>));
  const auto tissue_after = [](auto params, auto make) {
    params.box = {.width = 32, .length = 32};
    auto model = make(params);
    model.advance_to(0.5);
    auto tissue = model.tissue();
    return state_of(tissue);
  };
  CHECK(tissue_after(Cells::Params{}, [](const auto& params) {
          return Cells{params, disc(20)};
        }) == tissue_after(Buckled::Params{}, [](const auto& params) {
          return Buckled{params, disc(20)};
        }));
}

}  // namespace
}  // namespace rugose::test
