// Several species, several sinks and timed events, from C++. tests/cli has the tables of reactions.
#include <rugose/analysis/community.hpp>
#include <rugose/hybrid/column_water.hpp>
#include <rugose/hybrid/sliding_sheet.hpp>
#include <rugose/io/hdf5_checkpoint.hpp>

#include "moving_cases.hpp"

namespace rugose::test {
namespace {

/// Burns each unit of its food with two of oxygen, and releases three of carbon dioxide. It notes what it sees.
struct Breathing {
  enum Variable { volume, eaten, seen_time, seen_x, seen_z, seen_phenotype };
  static constexpr std::array<std::string_view, 6> variables{"volume", "eaten",  "seen_time",
                                                             "seen_x", "seen_z", "seen_phenotype"};
  using State = std::array<double, 6>;
  using Around = Conditions<double, 2>;

  Monod law{0.1};
  double uptake = 2e4, rate = 0.5;
  std::array<SoluteParams, 2> solutes{
      {{.name = "oxygen", .diffusivity = 2e6, .air = AirFace::fixed, .air_concentration = 0.2},
       {.name = "co2", .agar_diffusivity = 1e6}}};

  static double breath(const Around& around) { return around.solutes[0] / (around.solutes[0] + 0.01); }
  static State initial(double phase) { return {std::exp2(phase - 1)}; }
  [[nodiscard]] double demand(const State& cell, const Around& around) const {
    return uptake * cell[volume] * breath(around);
  }
  [[nodiscard]] double secretion(std::size_t solute, const State& cell, const Around& around) const {
    return (solute == 0 ? -2 : 3) * demand(cell, around) * around.food;
  }
  double advance(State& cell, const Around& around, double dt) const {
    cell = {std::min(1.0, cell[volume] * std::exp(rate * around.food * breath(around) * dt)),
            cell[eaten] + demand(cell, around) * around.food * dt,
            around.time,
            around.x,
            around.z,
            around.phenotype};
    return 0;
  }
  static void divide(State& cell) { cell[volume] /= 2, cell[eaten] /= 2; }
};

struct Watchful : DivisionRules {
  static constexpr auto phenotypes = with_phenotype(DivisionRules::phenotypes, {"marked"});
  std::function<bool(const Cell&)> marks = [](const Cell&) { return false; };

  void fates(const Cell& cell, Fates& fates) const {
    if (cell.phenotype == 0 && marks(cell)) fates.become(1, {1});
  }
};

using Rivals = Community<Species<Breathing, Watchful>, Species<PlainGrowth<>>>;
using Rivalry = Colony<Rivals>;

template <class Model = Rivalry>
typename Model::Params rivalry_params(int width = 20) {
  typename Model::Params params;
  params.box = {.width = width, .length = width, .tile = 5};
  params.agar.depth = 10;
  std::get<0>(params.species).name = "aerobe";
  std::get<1>(params.species).name = "rival";
  return params;
}

template <class Model>
double column_at(const Model& colony, std::string_view name) {
  return value_of(measure(colony), name);
}

template <class Model>
const Packed<double>& variable_of(const Model& colony, std::string_view name) {
  const auto names = colony.tissue().variables();
  return colony.tissue().cells().columns.at(std::ranges::find(names, name) - names.begin());
}

template <class Model>
void check_breathing(const Model& colony, double tolerance) {
  const Packed<double>& eaten = variable_of(colony, "eaten");
  const double food = std::reduce(eaten.begin(), eaten.end()) * colony.tissue().medium().volume(0);
  CHECK(food > 0);
  CHECK(colony.tissue().solute("oxygen").budget.reacted == within(-2 * food, tolerance));
  CHECK(colony.tissue().solute("co2").budget.reacted == within(3 * food, tolerance));
  for (const Solute& solute : colony.tissue().solutes()) {
    CHECK(std::ranges::min(solute.concentration) >= 0);
    const double turnover = solute.budget.initial + std::abs(solute.budget.reacted);
    CHECK(std::abs(solute.amount(colony.tissue().medium()) - solute.budget.expected()) <= tolerance * turnover);
  }
}

TEST_CASE("a metabolism with two sinks keeps its stoichiometry at any step") {
  for (const double step : {0.02, 0.5, 20.0}) {
    Colony<Breathing, DivisionRules>::Params params;
    params.box = {.width = 16, .length = 16, .tile = 5};
    params.agar.depth = 10;
    params.step = step;
    params.solver.tolerance = 1e-9;
    Colony<Breathing, DivisionRules> colony{params, disc(8, 6)};
    colony.advance_to(3 * step);
    check_breathing(colony, 1e-7);
    CHECK(colony.tissue().consumed() == within(-colony.tissue().solute("nutrient").budget.reacted, 1e-7));
  }
}

TEST_CASE("species of different types share their solutes, and each keeps its own account") {
  auto params = rivalry_params();
  params.solver.tolerance = 1e-9;
  std::get<1>(params.species).share = 3;
  Rivalry colony{params, disc(12, 4)};
  const double cells = column_at(colony, "cells");
  CHECK(std::abs(column_at(colony, "rival") - 0.75 * cells) < 4 * std::sqrt(cells * 3 / 16));
  colony.advance_to(0.5);
  check_breathing(colony, 1e-7);
  CHECK(column_at(colony, "aerobe_cells") + column_at(colony, "rival_cells") == column_at(colony, "cells"));
  CHECK(column_at(colony, "nutrient_consumed") > 1.5 * column_at(colony, "oxygen_consumed") / 2);
}

TEST_CASE("rules see state, solutes, time and place, and a metabolism sees the phenotype") {
  auto params = rivalry_params();
  auto& aerobe = std::get<0>(params.species);
  aerobe.metabolism.rate = 0;
  aerobe.rules.division_interval = infinity;
  aerobe.rules.marks = [](const Cell& cell) {
    return cell.time() > 0.15 && cell.position()[0] > 0 && cell.state("eaten") > 0 && cell.concentration("co2") > 0;
  };
  Inoculum seed = disc(8, 2);
  seed.phenotype = [](double, double, double) { return "aerobe"; };
  Rivalry colony{params, seed};
  colony.advance_to(0.2);
  CHECK(column_at(colony, "aerobe_marked") == 0);
  colony.advance_to(0.4);
  CHECK(column_at(colony, "aerobe_marked") == column_at(colony, "cells") / 2);
  for_occupied(colony, [&](Slot slot, Tile tile) {
    CHECK(variable_of(colony, "seen_time")[slot] == within(0.3, 1e-12));
    CHECK(variable_of(colony, "seen_x")[slot] == 5 * (tile.x - 9.5));
    CHECK(variable_of(colony, "seen_z")[slot] == 5 * (tile.z + 0.5));
    CHECK(variable_of(colony, "seen_phenotype")[slot] == (tile.x >= 10 ? 1 : 0));
  });

  aerobe.rules.marks = [](const Cell& cell) { return cell.concentration("o2") > 0; };
  check_error([&] { Rivalry{params, seed}.step(); }, "o2");
}

TEST_CASE("events land on their time, whatever the observers, the threads or a restart") {
  const auto planned = [](const Inoculum& seed) {
    auto params = rivalry_params(24);
    params.lineages = 3;
    Rivalry colony{params, seed};
    colony.add_field("dye", [](Tile) { return 1; });
    colony.schedule(0.13, Dose{"co2", 2});
    colony.schedule(0.25, [](Rivalry::Params& changed) {
      changed.solute("nutrient").supply = 1;
      changed.step = 0.05;
    });
    colony.schedule(0.31, shifted(disc(4, 1), 6, 0));
    colony.schedule(0.42, FreshAgar{});
    colony.schedule(100, Dose{"co2", 50});
    return colony;
  };
  const auto grown = [&](double every) {
    Rivalry colony = planned(disc(8, 2));
    run(colony, {.until = 0.6, .every = every});
    return state_of(colony);
  };
  const MemoryArchive reference = on_threads(1, [&] { return grown(infinity); });
  CHECK(reference == on_threads(2, [&] { return grown(0.07); }));
  for (const double stop : {0.1, 0.13, 0.25, 0.3, 0.42}) {
    Rivalry first = planned(disc(8, 2)), second = planned({});
    first.advance_to(stop);
    state_of(first).restore(second);
    second.advance_to(0.6);
    CHECK_MESSAGE(reference == state_of(second), stop);
  }

  Rivalry colony = planned(disc(8, 2));
  const std::uint64_t founders = colony.tissue().founders();
  std::vector<double> times;
  while (times.size() < 4) colony.step(), times.push_back(colony.time());
  CHECK(times[1] == 0.13);
  CHECK(times[3] == 0.25);
  CHECK(colony.params().solutes.front().supply == 1);
  colony.advance_to(0.42);
  CHECK(colony.tissue().founders() == founders + 12);
  CHECK(colony.tissue().solute("co2").concentration[colony.tissue().medium().whole().slot({3, 3, -1})] == 0);
  CHECK(column_at(colony, "cell_imbalance") == 0);
  CHECK(std::abs(column_at(colony, "co2_imbalance")) < -1e-4 * column_at(colony, "co2_consumed"));

  const ScratchFolder folder;
  save_checkpoint(folder.path / "late.h5", colony);
  Rivalry resumed = planned({});
  load_checkpoint(folder.path / "late.h5", resumed);
  CHECK(state_of(resumed) == state_of(colony));
  Rivalry unplanned{colony.params_before_events(), {}};
  unplanned.add_field("dye", [](Tile) { return 1; });
  check_error([&] { load_checkpoint(folder.path / "late.h5", unplanned); }, "saved with time.step = 0.05");

  const auto unreachable = [](Rivalry::Params& changed) { changed.solute("oxygen").bottom = Wall::fixed; };
  check_error([&] { colony.schedule(1, unreachable); }, "cannot reach");
  check_error([&] { colony.schedule(0.1, FreshAgar{}); }, "lies before the present");
  check_error([&] { colony.schedule(1, Dose{"drug", 1}); }, "drug");
  check_error([&] { colony.schedule(1, [](Rivalry::Params& changed) { changed.box.width = 30; }); },
              "cannot change the box");
}

TEST_CASE("a community refuses names that are missing, repeated or unknown") {
  const auto refused = [](const auto& change, std::string_view words) {
    auto params = rivalry_params();
    change(std::get<1>(params.species));
    check_error([&] { std::ignore = Rivalry{params, disc(4)}; }, words);
  };
  refused([](auto& rival) { rival.name = ""; }, "the name of each species");
  refused([](auto& rival) { rival.name = "aerobe"; }, "aerobe is given twice");
  refused([](auto& rival) { rival.name = "oxygen"; }, "oxygen is given twice");
  refused([](auto& rival) { rival.food = "glucose"; }, "rival needs the solute glucose");
  auto by_mass = rivalry_params();
  by_mass.solute("nutrient").unit = ConcentrationUnit::mass;
  check_error([&] { std::ignore = Rivalry{by_mass, disc(4)}; }, "only Kinetics can feed on that");
}

TEST_CASE("two species breathe, slide and take a second inoculum" * doctest::test_suite("slow")) {
  using Model = MovingColony<SlidingSheet<>, Rivals, SpeciesRules, ColumnWater<>>;
  auto params = rivalry_params<Model>();
  params.box = {.width = 72, .length = 72, .tile = 40, .tile_height = 8};
  params.coarsening = 3;
  params.agar = {.depth = 200, .grading = 2};
  params.solver.tolerance = 1e-8;
  params.lineages = 2;
  Inoculum seed = disc(16, 6);
  seed.phenotype = [](double x, double, double) { return x > 0 ? "aerobe" : "rival"; };
  Model colony{params, seed};
  colony.schedule(0.55, shifted(disc(8, 2), 0, 20));
  colony.schedule(1, [](Model::Params& changed) { changed.solute("oxygen").air_concentration = 0.4; });
  colony.schedule(1.5, FreshAgar{});
  const double radius = column_at(colony, "radius"), aerobes = column_at(colony, "aerobe");
  colony.advance_to(4);
  CHECK(colony.time() == within(4, 1e-12));
  CHECK(column_at(colony, "radius") > 1.25 * radius);
  CHECK(column_at(colony, "aerobe") > 1.2 * aerobes);
  CHECK(column_at(colony, "cell_imbalance") == 0);
  check_breathing(colony, 1e-6);
  // The halves stay apart, and oxygen falls with depth only where it is breathed.
  const auto oxygen_at = [&](Tile tile) {
    return colony.tissue().solute("oxygen").concentration[colony.tissue().tiles().slot(tile)];
  };
  CHECK(oxygen_at({41, 36, 0}) < 0.5 * oxygen_at({29, 36, 0}));
  CHECK(colony.tissue().lattice().kind({41, 36, 0}) != colony.tissue().lattice().kind({29, 36, 0}));
}

}  // namespace
}  // namespace rugose::test
