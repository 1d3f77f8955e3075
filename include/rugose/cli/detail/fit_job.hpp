// One fit of a scenario, from its data to its result.
#pragma once

#include <rugose/cli/detail/fit_checks.hpp>
#include <rugose/cli/detail/fit_results.hpp>
#include <rugose/cli/detail/tell.hpp>

namespace rugose::detail::commands {

/// Trials wander through doubtful values. Only the warnings of the fitted run concern the user.
struct HeldWarnings {
  std::vector<std::string> messages;
  DivertedWarnings diverted{[this](const std::string& message) {
    if (messages.size() < 10 && std::ranges::count(messages, message) == 0) messages.push_back(message);
  }};
};

/// The fitted model from the start to the last measurement, finely enough to draw.
inline std::vector<Curve> model_curves(const cli::Scenario& scenario, const std::vector<MeasuredSeries>& data,
                                       const SeriesFit& fit) {
  constexpr int intervals = 300;
  std::vector<MeasuredSeries> grids;
  for (std::size_t series = 0; series < data.size(); ++series) {
    const auto reached = std::ranges::count_if(fit.predicted[series], [](double value) { return !std::isnan(value); });
    const double last = data[series].times.at(static_cast<std::size_t>(reached - 1));
    grids.push_back({data[series].quantity});
    for (int index = 0; index <= intervals; ++index) grids.back().times.push_back(last * index / intervals);
  }
  StudiedModel model{scenario.start()};
  std::vector<std::vector<double>> values = predict(model, grids);
  std::vector<Curve> curves(data.size());
  for (std::size_t series = 0; series < data.size(); ++series) {
    for (double& value : values[series]) value += fit.blanks[series];
    curves[series] = {"model", grids[series].times, values[series]};
  }
  return curves;
}

/// Runs the fitted scenario as `rugose run` would, to its own end or to the last measurement.
inline MemberRecord run_fitted(cli::Scenario& scenario, const std::vector<MeasuredSeries>& data) {
  double end = scenario.schedule().until;
  for (const MeasuredSeries& series : data) end = std::max(end, series.times.back());
  scenario.set(std::array{Setting{"time.end", exact_text(end)}});
  MemberRecord record;
  try {
    StudiedModel model{scenario.start()};
    record.record(model, scenario.schedule());
  } catch (const RunError& error) {
    record.note(error.what());
  }
  return record;
}

/// Of the optical densities that were fitted, less their blanks.
inline std::optional<GrowthPhases> phases_of(const FitResult& result) {
  std::vector<double> times, densities;
  bool overflowed = false;
  for (std::size_t index = 0; index < result.data.series.size(); ++index) {
    const MeasuredSeries& series = result.data.series[index];
    if (series.quantity != "density") continue;
    times.insert(times.end(), series.times.begin(), series.times.end());
    for (const double value : series.values) densities.push_back(value - result.fit.blanks[index]);
    overflowed = overflowed || result.data.sources[index].overflowed;
  }
  if (times.empty()) return std::nullopt;
  GrowthPhases phases = growth_phases(times, densities);
  if (overflowed) phases.plateau = not_a_number;
  return phases;
}

/// One fit, from its data to its result. Warnings are given as they arise, and kept for the result.
class FitJob {
 public:
  /// Reads and checks the data. `warnings` are those that were given of the whole file.
  FitJob(const cli::Scenario& scenario, const std::vector<std::string>& free, const FitOptions& options,
         const FitSelection& selection, std::vector<std::string> warnings)
      : result_{scenario, {selection, options.logarithmic}, options},
        free_{free},
        prefix_{selection.name.empty() ? "" : selection.name + ": "},
        warnings_{std::move(warnings)} {
    for (const FitData::Source& source : result_.data.sources) {
      tell_once(text(prefix_, "Read ", selection.values[0].table().source(), ": ", source.summary));
    }
    add_warnings(result_.data.warnings);
    const TimeDoubt doubt = doubt_of_times(scenario, result_.data);
    if (!doubt.message.empty()) add_warnings({doubt.message});
    if (doubt.hopeless) {
      throw InputError(text("these times may be seconds or hours, and a fit over so many hours would seem to hang; ",
                            "pass --unit time=s, --unit time=min or --unit time=h"));
    }
    free_blanks_below_zero();
    all_unknowns(parameters_of(result_.scenario), free, result_.data.series, result_.options);
    series_weights(result_.data.series, result_.options);
  }

  FitResult run() && {
    auto& [scenario, data, options, fit, curves, record, phases] = result_;
    std::optional<HeldWarnings> held{std::in_place};
    const std::vector<std::string> sizes = doubts_of_sizes(scenario, data, options.until);
    held.reset();
    add_warnings(sizes);

    held.emplace();
    fit = fit_series(scenario, start_trial, free_, data.series, options);
    const std::vector<std::string> blanks = doubts_of_blanks(scenario, free_, data, options, fit);
    curves = model_curves(scenario, data.series, fit);
    held->messages.clear();
    record = run_fitted(scenario, data.series);
    const std::vector<std::string> of_run = std::move(held->messages);
    held.reset();

    add_warnings(blanks);
    add_warnings(fit.warnings);
    for (const std::string& message : of_run) {
      if (!record.message.ends_with(message)) add_warnings({message});
    }
    if (!record.message.empty()) add_warnings({"the fitted scenario ends early: " + record.message});
    fit.warnings = warnings_;
    phases = phases_of(result_);
    return std::move(result_);
  }

 private:
  void add_warnings(const std::vector<std::string>& messages) {
    for (const std::string& message : messages) {
      warn(prefix_ + message);
      warnings_.push_back(message);
    }
  }

  /// Values below zero show that a blank was subtracted, and that it was too large or is noisy. What is left of it
  /// would rule the logarithms of the smallest values.
  void free_blanks_below_zero() {
    for (std::size_t index = 0; index < result_.data.series.size(); ++index) {
      const MeasuredSeries& series = result_.data.series[index];
      const auto fitted =
          std::ranges::count_if(series.times, [this](double time) { return time <= result_.options.until; });
      if (!result_.data.sources[index].below_zero || fitted < std::ssize(free_) + 3) continue;
      if (!result_.options.blanks.try_emplace(series.quantity).second) continue;
      add_warnings({text("values below 0 show that the zero of ", series.quantity,
                         " is off, so its blank is fitted too; ", "--blank ", series.quantity, "=0 holds it")});
    }
  }

  FitResult result_;
  const std::vector<std::string>& free_;
  std::string prefix_;
  std::vector<std::string> warnings_;
};

}  // namespace rugose::detail::commands
