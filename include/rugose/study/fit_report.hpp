// What a fit shows of itself: a table of residuals, and a page with data, curve and residuals.
#pragma once

#include <rugose/study/detail/page.hpp>
#include <rugose/study/fit.hpp>

namespace rugose {

/// One row for each measurement. A residual is the measured value less the model's.
inline std::string residuals_csv(const std::vector<MeasuredSeries>& data, const SeriesFit& fit,
                                 double until = infinity) {
  using detail::exact_text;
  std::string table = "quantity,time,measured,model,residual,fitted\n";
  for (std::size_t series = 0; series < data.size(); ++series) {
    for (std::size_t point = 0; point < data[series].times.size(); ++point) {
      const double time = data[series].times[point], measured = data[series].values[point];
      const double model = fit.predicted[series][point];
      table += detail::text(detail::escape_csv(data[series].quantity), ',', exact_text(time), ',', exact_text(measured),
                            ',', std::isnan(model) ? "," : exact_text(model) + ',' + exact_text(measured - model), ',',
                            time <= until ? "true" : "false", '\n');
    }
  }
  return table;
}

/// What a fit's page says of the model.
struct FitReport {
  std::string title;               ///< The page's heading.
  std::string time_unit;           ///< For the axes.
  std::vector<std::string> units;  ///< Of each series.
  std::vector<Curve> curves;       ///< The fitted model, for each series.
  std::string parameters = {};     ///< Every value of the model, as text.
};

namespace detail {

/// The data with the model, and their residuals.
inline std::vector<Plot> fit_plots(const MeasuredSeries& series, const std::vector<double>& predicted,
                                   const Curve& model, const std::string& unit, const std::string& time_unit,
                                   const FitOptions& options) {
  const auto [first, last] = std::ranges::minmax(series.times);
  const Curve fitted{"fitted data", {}, {}, true}, later{"later data, not fitted", {}, {}, true};
  Plot values{with_unit(series.quantity, unit), with_unit("time", time_unit), {fitted, model, later}};
  Plot residuals{options.logarithmic ? "log(data / model)" : with_unit("data - model", unit),
                 values.x_label,
                 {fitted, {"", {first, last}, {0, 0}}, later}};
  for (std::size_t point = 0; point < predicted.size(); ++point) {
    const std::size_t curve = series.times[point] <= options.until ? 0 : 2;
    const double measured = series.values[point];
    values.curves[curve].x.push_back(series.times[point]);
    values.curves[curve].y.push_back(measured);
    residuals.curves[curve].x.push_back(series.times[point]);
    residuals.curves[curve].y.push_back(options.logarithmic ? std::log(measured / predicted[point])
                                                            : measured - predicted[point]);
  }
  if (last <= options.until) {
    values.curves.pop_back();
    residuals.curves.pop_back();
  }
  return {values, residuals};
}

}  // namespace detail

/// A self-contained page with the data, the fitted curves, the residuals and the values with their errors.
inline std::string fit_report_html(const FitReport& report, const std::vector<MeasuredSeries>& data,
                                   const SeriesFit& fit, const FitOptions& options = {}) {
  using detail::text;
  detail::StudyPage page{report.title,
                         text(fit.parameters.size(), " free parameters and ", fit.residuals.size(), " measurements; ",
                              fit.agreeing_starts, " of ", options.search.starts, " starts reached this fit."),
                         fit.warnings};
  for (std::size_t series = 0; series < data.size(); ++series) {
    const std::string unit = report.units.at(series).empty() ? "" : ' ' + report.units[series];
    std::string heading = text(data[series].quantity, ": RMSE ", fit.rmse[series], unit);
    if (!std::isnan(fit.forecast_rmse[series]))
      heading += text(", and ", fit.forecast_rmse[series], unit, " in the forecast");
    page.plots(heading, detail::fit_plots(data[series], fit.predicted[series], report.curves.at(series),
                                          report.units[series], report.time_unit, options));
  }
  std::vector<std::vector<std::string>> values{{"Key", "Value", "Standard error", "95 % interval", "Unit", "Start"}};
  std::vector<std::vector<std::string>> correlations{{""}};
  for (Eigen::Index row = 0; const FittedValue& entry : fit.parameters) {
    const bool known = std::isfinite(entry.standard_error);
    values.push_back({entry.key, text(entry.value),
                      known        ? text(entry.standard_error)
                      : fit.random ? "withheld"
                                   : "not determined",
                      known ? text(entry.low, " to ", entry.high) : "", entry.unit, text(entry.start)});
    correlations[0].push_back(entry.key);
    correlations.push_back({entry.key});
    for (const double value : fit.correlation.row(row++)) {
      correlations.back().push_back(std::isnan(value) ? "" : text(std::round(value * 1e3) / 1e3));
    }
  }
  page.table("Fitted parameters", values);
  if (fit.parameters.size() > 1) page.table("Correlations", correlations);
  if (!report.parameters.empty()) page.listing("Fitted scenario", report.parameters);
  return page.html();
}

}  // namespace rugose
