// A finished fit, and what is printed and written of it.
#pragma once

#include <nlohmann/json.hpp>
#include <rugose/analysis/growth_curve.hpp>
#include <rugose/cli/detail/fit_data.hpp>
#include <rugose/cli/detail/fit_request.hpp>
#include <rugose/cli/scenario.hpp>
#include <rugose/core/version.hpp>
#include <rugose/study/fit_report.hpp>
#include <rugose/study/member.hpp>

namespace rugose::detail::commands {

struct FitResult {
  cli::Scenario scenario;  ///< With the best values.
  FitData data;
  FitOptions options;
  SeriesFit fit = {};
  std::vector<Curve> curves = {};
  MemberRecord run = {};
  std::optional<GrowthPhases> phases = {};  ///< If a culture's density was observed.
};

/// Numbers that are infinite or unknown come out as null.
inline nlohmann::ordered_json fit_json(const FitResult& result, const FitRequest& request) {
  const SeriesFit& fit = result.fit;
  const FitOptions& options = result.options;
  nlohmann::ordered_json json{{"scenario", result.scenario.name()},
                              {"version", version},
                              {"rmse", fit.rmse[0]},
                              {"forecast_rmse", fit.forecast_rmse[0]}};
  for (Eigen::Index row = 0; const FittedValue& entry : fit.parameters) {
    json["parameters"][entry.key] = entry.value;
    json["standard_errors"][entry.key] = entry.standard_error;
    json["intervals"][entry.key] = {entry.low, entry.high};
    json["units"][entry.key] = entry.unit;
    for (Eigen::Index column = 0; const FittedValue& other : fit.parameters) {
      json["correlations"][entry.key][other.key] = fit.correlation(row, column++);
    }
    ++row;
  }
  for (std::size_t series = 0; series < result.data.series.size(); ++series) {
    json["series"].push_back({{"quantity", result.data.series[series].quantity},
                              {"unit", result.data.sources[series].unit},
                              {"rmse", fit.rmse[series]},
                              {"forecast_rmse", fit.forecast_rmse[series]},
                              {"blank", fit.blanks[series]},
                              {"scatter", fit.scatter[series]},
                              {"read", result.data.sources[series].summary}});
  }
  if (result.phases) {
    json["lag"] = result.phases->lag;
    json["doubling_time"] = result.phases->doubling_time;
    json["plateau"] = result.phases->plateau;
  }
  json["points"] = fit.residuals.size();
  json["data"] = {{"file", request.data},       {"time", request.time},   {"time_file", request.time_file},
                  {"observe", request.observe}, {"where", request.where}, {"unit", request.units},
                  {"until", options.until},     {"table", request.table}, {"clock", request.clock}};
  json["search"] = {{"log", options.logarithmic},         {"bound", request.bounds},
                    {"starts", options.search.starts},    {"agreeing_starts", fit.agreeing_starts},
                    {"failed_starts", fit.failed_starts}, {"evaluations", fit.evaluations},
                    {"converged", fit.converged},         {"scale", request.scales}};
  json["warnings"] = fit.warnings;
  return json;
}

inline std::string json_text(const nlohmann::ordered_json& json) {
  return json.dump(2, ' ', false, nlohmann::ordered_json::error_handler_t::replace) + '\n';
}

inline std::string fit_summary(const FitResult& result) {
  const SeriesFit& fit = result.fit;
  const auto spaced = [](std::string_view unit) { return unit.empty() ? "" : text(' ', unit); };
  std::string lines;
  for (const FittedValue& entry : fit.parameters) {
    const bool known = std::isfinite(entry.standard_error);
    const char* doubt = fit.random ? " (no error: the model is random)" : " (not determined)";
    lines += text(entry.key, " = ", entry.value, known ? text(" +- ", entry.standard_error) : "", spaced(entry.unit),
                  known ? "" : doubt, '\n');
  }
  for (std::size_t series = 0; series < result.data.series.size(); ++series) {
    const std::string unit = spaced(result.data.sources[series].unit);
    lines +=
        text("RMSE of ", result.data.series[series].quantity, ": ", fit.rmse[series], unit,
             std::isnan(fit.forecast_rmse[series]) ? "" : text("; of its forecast: ", fit.forecast_rmse[series], unit),
             '\n');
  }
  if (!result.phases) return lines;
  const auto shown = [&](double value, std::string_view unit) {
    return std::isnan(value) ? "not seen" : text(value, spaced(unit));
  };
  const std::string_view hours = result.scenario.time_unit();
  return lines + text("In the data: lag ", shown(result.phases->lag, hours), ", doubling time ",
                      shown(result.phases->doubling_time, hours), ", plateau ", shown(result.phases->plateau, ""),
                      '\n');
}

inline void write_fit(const FitResult& result, const FitRequest& request, const std::filesystem::path& folder) {
  const cli::Scenario& scenario = result.scenario;
  FitReport report{
      "Fit of " + scenario.name(), std::string{scenario.time_unit()}, {}, result.curves, scenario.to_toml()};
  for (const FitData::Source& source : result.data.sources) report.units.push_back(source.unit);
  write_file(folder / "scenario.toml", report.parameters);
  write_file(folder / "fit.json", json_text(fit_json(result, request)));
  write_file(folder / "residuals.csv", residuals_csv(result.data.series, result.fit, result.options.until));
  result.run.write_series(folder / "series.csv");
  write_file(folder / "report.html", fit_report_html(report, result.data.series, result.fit, result.options));
}

}  // namespace rugose::detail::commands
