// Fits a simulator's described parameters to measured series of its columns:
//
//   minimise Σ (w·(model + blank − data))²,   or the same of their logarithms
//
// w is one over the series' scale, if scales are given. Otherwise a lone series has w = 1, and with several, w is one
// over each one's root mean square, so that units do not matter.
#pragma once

#include <rugose/core/observation.hpp>
#include <rugose/core/run.hpp>
#include <rugose/study/detail/fit_scatter.hpp>
#include <rugose/study/detail/fit_unknowns.hpp>

namespace rugose {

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

/// Varies the `free` keys of `params`, and leaves the best values there. `build(params)` returns the simulator, and is
/// called from several threads at once. If `params` describe a seed that changes the fit, it gives no errors.
template <class Params, std::invocable<const Params&> Build>
SeriesFit fit_series(Params& params, const Build& build, const std::vector<std::string>& free,
                     const std::vector<MeasuredSeries>& data, const FitOptions& options = {}) {
  std::vector<FitUnknown> unknowns = detail::all_unknowns(parameters_of(params), free, data, options);
  const std::vector<double> weights = detail::series_weights(data, options);
  const auto assign = [&free](Params& target, const Eigen::VectorXd& values) {
    const Parameters list = parameters_of(target);
    for (std::size_t index = 0; index < free.size(); ++index) {
      *std::get<double*>(list.find(free[index])->target) = values[static_cast<Eigen::Index>(index)];
    }
  };
  const auto simulate = [&](const Params& trial, const std::vector<double>& blanks, double until) {
    auto model = build(trial);
    std::vector<std::vector<double>> predicted = predict(model, data, until);
    for (std::size_t series = 0; series < data.size(); ++series) {
      for (double& value : predicted[series]) value += blanks[series];
    }
    return predicted;
  };
  // Bad input is reported as such here, before the search could take it for a bad trial.
  {
    auto model = build(std::as_const(params));
    const Measurements row = measure(std::as_const(model));
    for (const MeasuredSeries& series : data) value_of(row, series.quantity);
    predict(model, data, -infinity);
    for (const Measurement& entry : row) {
      const auto blank = std::ranges::find(unknowns, "blank." + entry.name, &FitUnknown::key);
      if (blank != unknowns.end()) blank->unit = entry.unit;
    }
  }

  const auto residuals = [&](const Eigen::VectorXd& values) {
    Params trial{params};
    assign(trial, values);
    const std::vector<double> blanks = detail::blanks_at(values, free.size(), data, options);
    return detail::series_residuals(data, simulate(trial, blanks, options.until), weights, options);
  };
  SeriesFit fit{least_squares(unknowns, residuals, options.search), {}, {}, {}};
  Eigen::VectorXd best(fit.parameters.size());
  std::ranges::transform(fit.parameters, best.data(), &FittedValue::value);
  assign(params, best);
  fit.blanks = detail::blanks_at(best, free.size(), data, options);
  try {
    fit.predicted = simulate(params, fit.blanks, infinity);
  } catch (const RunError& error) {
    fit.warnings.push_back(detail::text("the forecast failed: ", error.what()));
    fit.predicted = simulate(params, fit.blanks, options.until);
  }
  for (std::size_t series = 0; series < data.size(); ++series) {
    fit.rmse.push_back(detail::rmse_between(data[series], fit.predicted[series], -infinity, options.until));
    fit.forecast_rmse.push_back(detail::rmse_between(data[series], fit.predicted[series], options.until, infinity));
  }

  fit.scatter.assign(data.size(), 0);
  Params reseeded{params};
  try {
    detail::weigh_scatter(fit, data, options.until, [&] {
      return detail::change_seeds(parameters_of(reseeded)) ? simulate(reseeded, fit.blanks, options.until)
                                                           : fit.predicted;
    });
  } catch (const RunError& error) {
    fit.random = true;
    fit.scatter.assign(data.size(), detail::not_a_number);
    fit.warnings.push_back(
        detail::text("the model is random, so the fit gives no errors; at another seed, ", error.what()));
  }
  if (fit.random) detail::withhold_errors(fit, unknowns);
  return fit;
}

}  // namespace rugose
