// Doubts about a fit's data that the fit itself would not raise: a wrong unit, or a blank that was not subtracted.
#pragma once

#include <rugose/cli/detail/fit_data.hpp>
#include <rugose/cli/detail/study_model.hpp>

namespace rugose::detail::commands {

inline StudiedModel start_trial(const cli::Scenario& trial) { return {trial.start()}; }

struct TimeDoubt {
  std::string message = {};  ///< Empty if the times suit the scenario.
  bool hopeless = false;     ///< They are so long that the fit would seem to hang, and nobody has given their unit.
};

inline TimeDoubt doubt_of_times(const cli::Scenario& scenario, const FitData& data) {
  double last = 0;
  for (const MeasuredSeries& series : data.series) last = std::max(last, series.times.back());
  // The data set the length of a fit's runs, so a user need not have given time.end any thought.
  const double own = scenario.schedule().until, built_in = cli::Scenario{scenario.name()}.schedule().until;
  const double longer = last / std::max(own, built_in), shorter = std::min(own, built_in) / last;
  const bool guessed = !data.time_unit_is_known && !scenario.time_unit().empty();
  if (longer >= 20) {
    const char* question = longer > 400 ? "; are they seconds? If so, pass --unit time=s"
                                        : "; are they minutes? If so, pass --unit time=min";
    return {text("the data outlast the scenario ", std::round(longer), " times", guessed ? question : ""),
            guessed && longer >= 1000};
  }
  if (!guessed || last == 0 || shorter < 10) return {};
  return {
      text("the scenario outlasts the data ", std::round(shorter), " times; are they days? If so, pass --unit time=d")};
}

/// Compares the largest value of each series with the largest of the scenario as it starts.
inline std::vector<std::string> doubts_of_sizes(const cli::Scenario& scenario, const FitData& data, double until) {
  std::vector<std::vector<double>> predicted;
  try {
    StudiedModel model = start_trial(scenario);
    predicted = predict(model, data.series, until);
  } catch (const RunError&) {
    return {};  // The fit has other starts, and reports it if they fail too.
  }
  std::vector<std::string> doubts;
  for (std::size_t index = 0; index < data.series.size(); ++index) {
    const MeasuredSeries& series = data.series[index];
    double measured = 0, modelled = 0;
    for (std::size_t point = 0; point < series.times.size() && series.times[point] <= until; ++point) {
      measured = std::max(measured, std::abs(series.values[point]));
      modelled = std::max(modelled, std::abs(predicted[index][point]));
    }
    if (std::min(measured, modelled) == 0 || std::max(measured / modelled, modelled / measured) < 100) continue;
    const std::string& unit = data.sources[index].unit;
    doubts.push_back(text("the data of ", series.quantity, " reach ", measured, unit.empty() ? "" : " ", unit,
                          ", but the scenario reaches ", modelled, " before it is fitted",
                          unit.empty() ? "" : "; if their unit is wrong, pass --unit " + series.quantity + "=UNIT"));
  }
  return doubts;
}

/// The first of a fit's `keys` that a wider fit moves beyond its error, in words. Empty if none.
inline std::string moved_value(const SeriesFit& fit, const SeriesFit& wider, std::size_t keys) {
  for (std::size_t index = 0; index < keys; ++index) {
    const FittedValue& before = fit.parameters[index];
    const double after = wider.parameters[index].value;
    if (std::abs(after - before.value) < std::max(2 * before.standard_error, 0.02 * std::abs(before.value))) continue;
    return text(", with which ", before.key, " would be ", after, " and not ", before.value);
  }
  return "";
}

/// Goes on from a fit with the blanks free too. One is missed if that explains most of what was left, by more than
/// chance, and if it moves a fitted value or is a hundredth of the largest reading. `fitted` holds the best values.
inline std::vector<std::string> doubts_of_blanks(cli::Scenario fitted, const std::vector<std::string>& free,
                                                 const FitData& data, FitOptions options, const SeriesFit& fit) {
  std::vector<std::string> added;
  for (const MeasuredSeries& series : data.series) {
    if (options.blanks.try_emplace(series.quantity).second) added.push_back(series.quantity);
  }
  const double freedom =
      static_cast<double>(fit.residuals.size()) - static_cast<double>(fit.parameters.size() + added.size());
  if (added.empty() || freedom < 3 || fit.random) return {};
  options.search.starts = 1;
  options.search.iterations = 12;
  SeriesFit wider;
  try {
    wider = fit_series(fitted, start_trial, free, data.series, options);
  } catch (const RunError&) {
    return {};
  }
  const double gain = fit.residuals.squaredNorm() / wider.residuals.squaredNorm();
  const double f_ratio = (gain - 1) * freedom / static_cast<double>(added.size());
  const bool much_better = gain > 2 && f_ratio > 12;
  if (!much_better) return {};
  const std::string moved = moved_value(fit, wider, free.size());
  std::vector<std::string> doubts;
  for (std::size_t index = 0; index < data.series.size(); ++index) {
    const MeasuredSeries& series = data.series[index];
    const bool large = std::abs(wider.blanks[index]) > 0.01 * std::abs(std::ranges::max(series.values));
    if ((moved.empty() && !large) || std::erase(added, series.quantity) == 0) continue;
    const std::string& unit = data.sources[index].unit;
    doubts.push_back(text(series.quantity, " seems to hold a blank of about ", wider.blanks[index],
                          unit.empty() ? "" : " ", unit, moved, "; pass --blank ", series.quantity, " to fit it"));
  }
  return doubts;
}

}  // namespace rugose::detail::commands
