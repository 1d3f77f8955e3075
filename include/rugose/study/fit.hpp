// Fits a simulator's described parameters to measured series of its columns:
//
//   minimise Σ (w·(model − data))²,   or the same of their logarithms
//
// w is one over the series' scale, if scales are given. Otherwise a lone series has w = 1, and with several, w is one
// over each one's root mean square, so that units do not matter.
#pragma once

#include <map>
#include <rugose/core/observation.hpp>
#include <rugose/core/run.hpp>
#include <rugose/study/least_squares.hpp>

namespace rugose {

/// Measurements of one column of `measure(model)`, in its unit. Times may repeat, and come in any order.
struct MeasuredSeries {
  std::string quantity;
  std::vector<double> times = {}, values = {};
};

struct FitOptions {
  FitSearch search = {};
  std::map<std::string, Range> bounds = {};  ///< Narrower than the keys' own ranges.
  double until = infinity;                   ///< Later data are left out of the fit, to test its forecast.
  bool logarithmic = false;                  ///< For errors in proportion to the value.
  /// What the residuals of each quantity are divided by, such as its error of measurement: in its unit or, in a
  /// logarithmic fit, as a share of the value. Give every quantity one, or none.
  std::map<std::string, double> scales = {};
};

struct SeriesFit : LeastSquaresFit {
  std::vector<std::vector<double>> predicted;  ///< For each series, at each of its times.
  std::vector<double> rmse;                    ///< For each series, in its unit, over the data that were fitted.
  std::vector<double> forecast_rmse;           ///< The same over the later data; NaN if there are none.
};

/// Runs `model`, and returns its value at each time of each series up to `until`; later ones are NaN.
template <Simulator Model>
std::vector<std::vector<double>> predict(Model& model, const std::vector<MeasuredSeries>& data,
                                         double until = infinity) {
  std::vector<std::vector<double>> predicted;
  std::vector<std::tuple<double, std::size_t, std::size_t>> visits;
  for (std::size_t series = 0; series < data.size(); ++series) {
    const std::vector<double>& times = data[series].times;
    predicted.emplace_back(times.size(), detail::not_a_number);
    for (std::size_t point = 0; point < times.size(); ++point) {
      if (!std::isfinite(times[point]) || times[point] < model.time()) {
        throw InputError(
            detail::text("the data have the time ", times[point], ", but the run starts at ", model.time()));
      }
      if (times[point] <= until) visits.emplace_back(times[point], series, point);
    }
  }
  std::ranges::sort(visits);

  const double step = detail::time_step(model);
  double earlier_time = model.time();
  Measurements earlier, latest = measure(std::as_const(model));
  const auto advance = [&](double target) {
    if (detail::reached(model.time(), target)) return;
    earlier_time = model.time();
    model.advance_to(target);
    if (!detail::reached(model.time(), target)) {
      throw RunError(detail::text("the run stopped at t = ", model.time(), ": ", detail::stop_reason(model)));
    }
    earlier = std::exchange(latest, measure(std::as_const(model)));
  };
  for (const auto& [time, series, point] : visits) {
    // Splitting a fixed step would change the run, so such a model is interpolated between its steps.
    if (step > 0) advance(detail::multiple(std::floor(time / step * (1 + 1e-12)), step));
    if (!detail::reached(model.time(), time)) advance(step > 0 ? detail::next_multiple(model.time(), step) : time);
    double value = value_of(latest, data[series].quantity);
    if (!detail::reached(time, model.time())) {
      const double share = (time - earlier_time) / (model.time() - earlier_time);
      value = std::lerp(value_of(earlier, data[series].quantity), value, share);
    }
    predicted[series][point] = value;
  }
  return predicted;
}

namespace detail {

inline bool is_schedule_key(std::string_view key) { return key == "time.end" || key == "output.every"; }

inline std::vector<std::string> fittable_keys(const Parameters& list) {
  std::vector<std::string> keys;
  for (const Parameter& entry : list.entries()) {
    if (is_schedule_key(entry.key)) continue;
    if (entry.active() && std::holds_alternative<double*>(entry.target)) keys.push_back(entry.key);
  }
  return keys;
}

inline std::vector<FitUnknown> unknowns_of(const Parameters& list, const std::vector<std::string>& keys,
                                           const std::map<std::string, Range>& bounds) {
  std::vector<FitUnknown> unknowns;
  for (const std::string& key : keys) {
    const Parameter* entry = list.find(key);
    const auto refuse = [&](const std::string& reason) {
      return InputError(
          text("cannot fit ", key, ": ", reason, "; the keys that can be free are ", join(fittable_keys(list))));
    };
    if (entry == nullptr) throw refuse("there is no such key");
    if (is_schedule_key(key)) throw refuse("the data set the times");
    if (!entry->active()) throw refuse("it has no effect unless " + entry->unmet);
    if (!std::holds_alternative<double*>(entry->target)) throw refuse("it is not a real number");
    if (std::ranges::count(keys, key) > 1) throw InputError(key + " is named twice among the free keys");
    FitUnknown unknown{key, *std::get<double*>(entry->target), entry->range, entry->unit};
    if (const auto bound = bounds.find(key); bound != bounds.end()) {
      unknown.range =
          between(std::max(bound->second.low, entry->range.low), std::min(bound->second.high, entry->range.high));
      if (!(unknown.range.low < unknown.range.high)) {
        throw InputError(text("the bounds of ", key, " leave it no room; it must be ", entry->range.text()));
      }
      unknown.start = std::clamp(unknown.start, unknown.range.low, unknown.range.high);
    }
    unknowns.push_back(unknown);
  }
  for (const auto& bound : bounds) {
    if (std::ranges::count(keys, bound.first) > 0) continue;
    throw InputError(text(bound.first, " has bounds but is not free; the free keys are ", join(keys)));
  }
  return unknowns;
}

inline void check_scales(const std::vector<MeasuredSeries>& data, const std::map<std::string, double>& scales) {
  for (const auto& [quantity, scale] : scales) {
    if (std::ranges::count(data, quantity, &MeasuredSeries::quantity) == 0) {
      throw InputError(quantity + " has a scale, but is not among the quantities that are fitted");
    }
    require_in(positive, scale, "", "the scale of ", quantity);
  }
  for (const MeasuredSeries& series : data) {
    if (scales.empty() || scales.contains(series.quantity)) continue;
    throw InputError(series.quantity + " needs a scale too; scales weigh the quantities against one another");
  }
}

/// The weight of each series. Checks the data on the way.
inline std::vector<double> series_weights(const std::vector<MeasuredSeries>& data, const FitOptions& options) {
  check_scales(data, options.scales);
  std::vector<double> weights;
  for (const MeasuredSeries& series : data) {
    if (series.times.size() != series.values.size())
      throw InputError(series.quantity + " needs one value for each time");
    double squares = 0, count = 0;
    for (std::size_t point = 0; point < series.times.size(); ++point) {
      const double value = series.values[point];
      if (!std::isfinite(value) || (options.logarithmic && value <= 0)) {
        throw InputError(text(series.quantity, " is ", value, " at t = ", series.times[point], ", but must be finite",
                              options.logarithmic ? " and, for a logarithmic fit, positive" : ""));
      }
      if (series.times[point] > options.until) continue;
      squares += value * value;
      ++count;
    }
    if (count == 0) throw InputError(text("there are no data of ", series.quantity, " up to t = ", options.until));
    if (options.scales.empty()) {
      weights.push_back(data.size() == 1 || options.logarithmic || squares == 0 ? 1 : std::sqrt(count / squares));
    } else {
      weights.push_back(1 / options.scales.at(series.quantity));
    }
  }
  return weights;
}

inline Eigen::VectorXd series_residuals(const std::vector<MeasuredSeries>& data,
                                        const std::vector<std::vector<double>>& predicted,
                                        const std::vector<double>& weights, const FitOptions& options) {
  std::vector<double> residuals;
  for (std::size_t series = 0; series < data.size(); ++series) {
    for (std::size_t point = 0; point < data[series].times.size(); ++point) {
      if (data[series].times[point] > options.until) continue;
      const double measured = data[series].values[point], model = predicted[series][point];
      residuals.push_back(weights[series] * (options.logarithmic ? std::log(measured / model) : measured - model));
    }
  }
  return Eigen::Map<Eigen::VectorXd>(residuals.data(), static_cast<Eigen::Index>(residuals.size()));
}

/// The root mean square error over the times in (after, until].
inline double rmse_between(const MeasuredSeries& series, const std::vector<double>& predicted, double after,
                           double until) {
  double squares = 0, count = 0;
  for (std::size_t point = 0; point < predicted.size(); ++point) {
    if (series.times[point] <= after || series.times[point] > until) continue;
    squares += std::pow(series.values[point] - predicted[point], 2);
    ++count;
  }
  return count == 0 ? not_a_number : std::sqrt(squares / count);
}

}  // namespace detail

/// Varies the `free` keys of `params`, and leaves the best values there. `build(params)` returns the simulator, and is
/// called from several threads at once.
template <class Params, std::invocable<const Params&> Build>
SeriesFit fit_series(Params& params, const Build& build, const std::vector<std::string>& free,
                     const std::vector<MeasuredSeries>& data, const FitOptions& options = {}) {
  const std::vector<FitUnknown> unknowns = detail::unknowns_of(parameters_of(params), free, options.bounds);
  const std::vector<double> weights = detail::series_weights(data, options);
  const auto assign = [&free](Params& target, const auto& value_at) {
    const Parameters list = parameters_of(target);
    for (std::size_t index = 0; index < free.size(); ++index) {
      *std::get<double*>(list.find(free[index])->target) = value_at(index);
    }
  };
  const auto simulate = [&](const Params& trial, double until) {
    auto model = build(trial);
    for (const MeasuredSeries& series : data) value_of(measure(std::as_const(model)), series.quantity);
    return predict(model, data, until);
  };
  // Bad input is reported as such here, before the search could take it for a bad trial.
  simulate(params, -infinity);

  const auto residuals = [&](const Eigen::VectorXd& values) {
    Params trial{params};
    assign(trial, [&](std::size_t index) { return values[static_cast<Eigen::Index>(index)]; });
    return detail::series_residuals(data, simulate(trial, options.until), weights, options);
  };
  SeriesFit fit{least_squares(unknowns, residuals, options.search), {}, {}, {}};
  assign(params, [&](std::size_t index) { return fit.parameters[index].value; });
  try {
    fit.predicted = simulate(params, infinity);
  } catch (const RunError& error) {
    fit.warnings.push_back(detail::text("the forecast failed: ", error.what()));
    fit.predicted = simulate(params, options.until);
  }
  for (std::size_t series = 0; series < data.size(); ++series) {
    fit.rmse.push_back(detail::rmse_between(data[series], fit.predicted[series], -infinity, options.until));
    fit.forecast_rmse.push_back(detail::rmse_between(data[series], fit.predicted[series], options.until, infinity));
  }
  return fit;
}

}  // namespace rugose
