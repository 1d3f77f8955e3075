// How far the solutes' solver moves a scenario's series, against a tightly solved run with the same seeds.
//
// Any change to a concentration can flip a cell's draw, and two runs then drift apart as two seeds would. So the means
// over seeds are compared, in units of the standard deviation between seeds.
#include <benchmark/benchmark.h>

#include <map>
#include <rugose/cli/scenario.hpp>

namespace rugose::bench {
namespace {

struct Study {
  std::string scenario;
  double end = 0;
  int seeds = 0;
};

/// For each column at each of four times, its values by seed.
using Series = std::map<std::string, std::vector<double>>;

Series run_seeds(const Study& study, std::vector<Setting> settings) {
  Series series;
  settings.push_back({"seed", ""});
  for (int seed = 1; seed <= study.seeds; ++seed) {
    settings.back().value = std::to_string(seed);
    const auto simulation = cli::Scenario{study.scenario, settings}.start();
    for (int quarter = 1; quarter <= 4; ++quarter) {
      simulation->advance_to(study.end * quarter / 4);
      for (const Measurement& column : simulation->row()) {
        // These describe the solvers, and not the colony.
        if (column.name.ends_with("imbalance") || column.name.ends_with("iterations")) continue;
        series[detail::text(column.name, " at ", simulation->time(), " h")].push_back(column.value);
      }
    }
  }
  return series;
}

double mean(const std::vector<double>& values) {
  return std::accumulate(values.begin(), values.end(), 0.0) / static_cast<double>(values.size());
}

double deviation(const std::vector<double>& values) {
  double squares = 0;
  for (const double value : values) squares += std::pow(value - mean(values), 2);
  return std::sqrt(squares / static_cast<double>(values.size() - 1));
}

void against_tight(benchmark::State& state, const Study& study, const std::vector<Setting>& settings) {
  static std::map<std::string, Series> references;
  Series& tight = references[study.scenario];
  if (tight.empty()) tight = run_seeds(study, {{"solver.tolerance", "1e-10"}});
  Series series;
  for ([[maybe_unused]] auto iteration : state) series = run_seeds(study, settings);
  std::vector<std::pair<double, std::string>> shifts;
  double squares = 0, largest_share = 0;
  for (const auto& [name, reference] : tight) {
    const double shift = std::abs(mean(series[name]) - mean(reference)), spread = deviation(reference);
    if (!(spread > 1e-9 * std::abs(mean(reference)))) continue;
    shifts.emplace_back(shift / spread, name);
    squares += std::pow(shift / spread, 2);
    if (name.starts_with("cells ")) largest_share = std::max(largest_share, shift / mean(reference));
  }
  state.counters["rms_shift"] = std::sqrt(squares / static_cast<double>(shifts.size()));
  state.counters["worst_shift"] = std::ranges::max(shifts).first;
  state.counters["other_seeds_would_give"] = std::sqrt(2.0 / study.seeds);
  state.counters["relative_shift_of_cells"] = largest_share;
  state.SetLabel("worst: " + std::ranges::max(shifts).second);
}

[[maybe_unused]] const bool registered = [] {
  for (const Study& study : {Study{"colony", 4, 8}, Study{"hybrid", 1, 4}}) {
    for (const std::string residual : {"", "1e-3", "1e-2"}) {
      std::vector<Setting> settings;
      if (!residual.empty()) settings.push_back({"solver.residual", residual});
      const std::string name = study.scenario + (residual.empty() ? "/default" : "/residual:" + residual);
      benchmark::RegisterBenchmark(name.c_str(), against_tight, study, settings)
          ->Iterations(1)
          ->Unit(benchmark::kSecond);
    }
  }
  return true;
}();

}  // namespace
}  // namespace rugose::bench
