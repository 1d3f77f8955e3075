// Random valid values, for every scenario: the run keeps its invariants, or fails with an error of ours.
#include <rugose/core/random.hpp>

#include "shrunk_scenario.hpp"

namespace rugose::test {
namespace {

/// Those that have a budget.
std::vector<std::string> solutes_in(const Measurements& row) {
  constexpr std::string_view mark = "_consumed";
  std::vector<std::string> names;
  for (const Measurement& entry : row) {
    if (entry.name.ends_with(mark)) names.push_back(entry.name.substr(0, entry.name.size() - mark.size()));
  }
  return names;
}

void check_colony_accounts(const Measurements& start, const Measurements& row, const Parameters& keys) {
  const auto is = [&](const std::string& key, std::string_view value) {
    return detail::value_text(*keys.find(key)) == value;
  };
  const bool removes = keys.find("settling.max_height") != nullptr && !is("settling.max_height", "inf");
  const auto change = [&](std::string_view name) { return value_of(row, name) - value_of(start, name); };
  CHECK(change("cells") <= change("births") - change("deaths"));
  if (!removes) CHECK(change("cells") == change("births") - change("deaths"));
  CHECK(value_of(row, "cell_imbalance") == 0);
  for (const std::string& solute : solutes_in(row)) {
    // What flows in at the top and out at the bottom is part of the solver's turnover, but of no column.
    if (!is(solute + ".air", "sealed") && is(solute + ".bottom", "fixed")) continue;
    const double turnover = value_of(start, solute + "_stored") + std::abs(value_of(row, solute + "_consumed")) +
                            std::abs(value_of(row, solute + "_supplied")) +
                            (solute == "nutrient" ? 0 : value_of(row, solute + "_stored"));
    CHECK_MESSAGE(std::abs(value_of(row, solute + "_imbalance")) <= 1e-3 * turnover, solute);
  }
}

/// Returns the first and the last row.
std::pair<Measurements, Measurements> run_checked(cli::Scenario scenario) {
  const Parameters list = parameters_of(scenario);
  const auto simulation = scenario.start();
  const Measurements start = simulation->row();
  const Outcome outcome = run(*simulation, scenario.schedule(), [&](const cli::Simulation& now) {
    const Measurements row = now.row();
    for (const Measurement& entry : row) {
      CHECK_MESSAGE(std::isfinite(entry.value), entry.name);
      for (const char* amount :
           {"cells", "height", "radius", "volume", "survival", "solid_fraction", "nutrient_stored"}) {
        if (entry.name == amount) CHECK_MESSAGE(entry.value >= 0, entry.name);
      }
    }
    if (std::ranges::count(row, "cell_imbalance", &Measurement::name) > 0) check_colony_accounts(start, row, list);
  });
  CHECK((detail::reached(outcome.time, scenario.schedule().until) || !outcome.stop_reason.empty()));
  for (const Field& field : view_of(*simulation).fields) {
    CHECK_MESSAGE(std::ranges::all_of(field.values.storage(), [](float value) { return std::isfinite(value); }),
                  field.name);
  }
  return {start, simulation->row()};
}

/// Changes a third of the choices, and a third of the numbers by up to a factor of 4 or to zero. The grid's
/// counts, the schedule and the tolerances stay, since they set the cost and the size of the errors. So do
/// events and the solutes' starts, whose other choices need further keys.
std::string randomise(cli::Scenario& scenario, RandomStream random) {
  std::string changes;
  const Parameters list = parameters_of(scenario);
  for (const Parameter& entry : list.entries()) {
    const bool stays = entry.key.starts_with("time.") || entry.key.starts_with("output.") ||
                       entry.key.ends_with("tolerance") || entry.key == "grid.geometry" ||
                       entry.key.starts_with("event.") || entry.key.ends_with(".start") ||
                       entry.meaning.starts_with("Recorded only: it cannot change");
    if (stays || !entry.active() || random.below(3) != 0) continue;
    if (const auto* choice = std::get_if<Parameter::Choice>(&entry.target))
      choice->set(random.below(choice->names.size()));
    if (const auto* flag = std::get_if<bool*>(&entry.target)) **flag = !**flag;
    if (const auto* seed = std::get_if<std::uint64_t*>(&entry.target)) **seed = random.bits();
    if (const auto* number = std::get_if<double*>(&entry.target)) {
      const double value = random.below(8) == 0 ? 0 : **number * std::pow(4, 2 * random.uniform() - 1);
      if (entry.range.contains(value)) **number = value;
    }
    changes += detail::text(" --set ", entry.key, '=', detail::value_text(entry));
  }
  // A seed under half a tile high is refused, and so would test nothing.
  if (const Parameter* height = list.find("inoculum.height"); height != nullptr && list.find("box.tile") != nullptr) {
    double& value = *std::get<double*>(height->target);
    value = std::max(value, *std::get<double*>(list.find("box.tile")->target));
    changes += " --set inoculum.height=" + detail::value_text(*height);
  }
  // So is a value above the one that bounds it.
  for (const auto& [key, bound] : {std::pair{"deb.initial_acclimation", "deb.target_acclimation"},
                                   {"deb.initial_volume", "deb.capacity"},
                                   {"box.tile_height", "box.tile"}}) {
    if (list.find(key) == nullptr || list.find(bound) == nullptr) continue;
    double& value = *std::get<double*>(list.find(key)->target);
    value = std::min(value, *std::get<double*>(list.find(bound)->target));
    changes += detail::text(" --set ", key, '=', value);
  }
  return changes;
}

TEST_CASE("random valid values keep the invariants, or give an error that explains" * doctest::test_suite("slow")) {
  const Warnings of_odd_values;
  for (const cli::BuiltIn& entry : cli::built_in_scenarios()) {
    int completed = 0;
    for (std::uint64_t trial = 0; trial < 12; ++trial) {
      cli::Scenario scenario = shrunk_scenario(entry.name);
      const std::string changes = randomise(scenario, Dice{1, trial}.stream(0, Purpose::user));
      INFO(std::string{entry.name}, changes);
      try {
        run_checked(scenario);
        ++completed;
      } catch (const InputError& error) {
        CHECK(std::strlen(error.what()) > 20);
      } catch (const RunError& error) {
        CHECK(std::strlen(error.what()) > 20);
      }
    }
    CHECK_MESSAGE(completed >= 3, std::string{entry.name});
  }
}

TEST_CASE("no cells, one cell, dead cells, no nutrient and a colony at each wall" * doctest::test_suite("slow")) {
  const ScratchFolder folder;
  const Warnings of_tiny_colonies;
  for (const cli::BuiltIn& entry : cli::built_in_scenarios()) {
    cli::Scenario base = shrunk_scenario(entry.name);
    const Parameters list = parameters_of(base);
    // Of the declared communities, one stands for all.
    if (list.find("box.tile") == nullptr || (list.find("species") != nullptr && entry.name != "community")) continue;
    const char* living = entry.name == "community" ? "strain" : "normal";
    INFO(std::string{entry.name});
    const auto with = [&](const std::vector<Setting>& settings) {
      cli::Scenario scenario = base;
      scenario.set(settings);
      return scenario;
    };
    const bool moves = list.find("box.tile_height") != nullptr;
    // A cube of cells, from the tile (left, front) on.
    const auto cube = [&](int left, int front, int side, std::string_view phenotype, const char* stop = "false") {
      const double tile = *std::get<double*>(list.find("box.tile")->target);
      std::string table = "x,y,z,phenotype\n";
      for (int cell = 0; cell < side * side * side; ++cell) {
        const int x = left + cell % side, y = front + cell / side % side, z = cell / side / side;
        table += detail::text(x * tile, ',', y * tile, ',', z * tile, ',', phenotype, '\n');
      }
      detail::write_file(folder.path / "cells.csv", table);
      return with({{"inoculum.shape", "cells"},
                   {"inoculum.origin", "corner"},
                   {"inoculum.file", (folder.path / "cells.csv").string()},
                   moves ? Setting{"box.tile_height", "0"} : Setting{"box.stop_at_wall", stop}});
    };
    CHECK(value_of(run_checked(with({{"inoculum.shape", "disc"}, {"inoculum.diameter", "0"}})).second, "cells") == 0);
    CHECK(value_of(run_checked(cube(8, 8, 1, living)).first, "cells") == 1);
    const Measurements dead = run_checked(cube(6, 6, 3, "dead")).second;
    CHECK(value_of(dead, "cells") == 0);
    CHECK(value_of(dead, "nutrient_consumed") == 0);
    std::vector<Setting> starved{{"nutrient.initial", "0"}};
    if (list.find("nutrient.supply")->active()) starved.push_back({"nutrient.supply", "0"});
    CHECK(value_of(run_checked(with(starved)).second, "nutrient_consumed") == 0);
    for (const auto& [left, front] : {std::pair{0, 6}, {13, 6}, {6, 0}, {6, 13}}) {
      if (moves) {
        const cli::Scenario at_wall = cube(left, front, 3, living);
        check_error([&] { std::ignore = at_wall.start(); }, "needs bare agar around it");
        continue;
      }
      CHECK(value_of(run_checked(cube(left, front, 3, living)).second, "nutrient_consumed") > 0);
      CHECK(cube(left, front, 3, living, "true").start()->stop_reason().find("wall") != std::string::npos);
    }
  }
}

}  // namespace
}  // namespace rugose::test
