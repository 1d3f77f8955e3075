#include "fit_command.hpp"

#include <nlohmann/json.hpp>
#include <rugose/core/version.hpp>
#include <rugose/study/fit_report.hpp>
#include <rugose/study/member.hpp>

#include "fit_data.hpp"
#include "output_folder.hpp"
#include "study_model.hpp"

namespace rugose::cli {
namespace {

using detail::text;

/// Trials wander through doubtful values. Only the warnings of the fitted run concern the user.
struct HeldWarnings {
  std::vector<std::string> messages;
  detail::DivertedWarnings diverted{[this](const std::string& message) {
    if (messages.size() < 10 && std::ranges::count(messages, message) == 0) messages.push_back(message);
  }};
};

/// Those of --free, which then become the scenario's own; else the scenario's.
std::vector<std::string> free_keys(Scenario& scenario, const FitRequest& request) {
  const Parameters list = parameters_of(scenario);
  std::string keys = detail::join(request.free, ",");
  if (const Parameter* defaults = list.find("fit.free")) {
    std::string& own = *std::get<std::string*>(defaults->target);
    if (!request.free.empty()) own = keys;
    keys = own;
  }
  if (detail::split_list(keys).empty()) {
    throw InputError("name the keys to fit with --free; the keys that can be free are " +
                     detail::join(detail::fittable_keys(list)));
  }
  return detail::split_list(keys);
}

double quantity_of(std::string_view flag, std::string_view written, std::string_view unit) {
  try {
    const double value = parse_quantity(written, unit);
    if (std::isnan(value)) throw InputError("nan is not a number");
    return value;
  } catch (const InputError& error) {
    throw InputError(text(flag, ": ", error.what()));
  }
}

FitOptions options_of(Scenario& scenario, const FitRequest& request) {
  FitOptions options{.search = {.starts = request.starts, .difference_step = request.difference_step},
                     .logarithmic = request.logarithmic};
  if (!request.until.empty()) options.until = quantity_of("--until", request.until, scenario.time_unit());
  const Parameters list = parameters_of(scenario);
  for (const std::string& written : request.bounds) {
    const Setting bound = parse_setting(written);
    const std::size_t colon = bound.value.find(':');
    if (colon == std::string::npos) throw InputError(text("--bound ", written, " must have the form key=LOW:HIGH"));
    const auto side = [&](const std::string& part, double open) {
      return part.empty() ? open : quantity_of("--bound " + bound.key, part, find_parameter(list, bound.key).unit);
    };
    options.bounds[bound.key] =
        between(side(bound.value.substr(0, colon), -infinity), side(bound.value.substr(colon + 1), infinity));
  }
  return options;
}

/// The fitted model from the start to the last measurement, finely enough to draw.
std::vector<Curve> model_curves(const Scenario& scenario, const std::vector<MeasuredSeries>& data,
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
  const std::vector<std::vector<double>> values = predict(model, grids);
  std::vector<Curve> curves(data.size());
  for (std::size_t series = 0; series < data.size(); ++series)
    curves[series] = {"model", grids[series].times, values[series]};
  return curves;
}

/// Numbers that are infinite or unknown come out as null.
std::string fit_json(const Scenario& scenario, const FitRequest& request, const FitData& data,
                     const FitOptions& options, const SeriesFit& fit) {
  nlohmann::ordered_json json{{"scenario", scenario.name()},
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
  for (std::size_t series = 0; series < data.series.size(); ++series) {
    json["series"].push_back({{"quantity", data.series[series].quantity},
                              {"unit", data.units[series]},
                              {"rmse", fit.rmse[series]},
                              {"forecast_rmse", fit.forecast_rmse[series]}});
  }
  json["points"] = fit.residuals.size();
  json["data"] = {{"file", request.data},       {"time", request.time},   {"time_file", request.time_file},
                  {"observe", request.observe}, {"where", request.where}, {"unit", request.units},
                  {"until", options.until}};
  json["search"] = {{"log", options.logarithmic},         {"bound", request.bounds},
                    {"starts", options.search.starts},    {"agreeing_starts", fit.agreeing_starts},
                    {"failed_starts", fit.failed_starts}, {"evaluations", fit.evaluations},
                    {"converged", fit.converged}};
  json["warnings"] = fit.warnings;
  return json.dump(2, ' ', false, nlohmann::ordered_json::error_handler_t::replace) + '\n';
}

std::string fit_summary(const FitData& data, const SeriesFit& fit) {
  const auto spaced = [](const std::string& unit) { return unit.empty() ? "" : ' ' + unit; };
  std::string lines;
  for (const FittedValue& entry : fit.parameters) {
    const bool known = std::isfinite(entry.standard_error);
    lines += text(entry.key, " = ", entry.value, known ? text(" +- ", entry.standard_error) : "", spaced(entry.unit),
                  known ? "" : " (not determined)", '\n');
  }
  for (std::size_t series = 0; series < data.series.size(); ++series) {
    const std::string unit = spaced(data.units[series]);
    lines +=
        text("RMSE of ", data.series[series].quantity, ": ", fit.rmse[series], unit,
             std::isnan(fit.forecast_rmse[series]) ? "" : text("; of its forecast: ", fit.forecast_rmse[series], unit),
             '\n');
  }
  return lines;
}

/// Runs the fitted scenario as `rugose run` would, to its own end or to the last measurement.
MemberRecord run_fitted(Scenario& scenario, const std::vector<MeasuredSeries>& data) {
  double end = scenario.schedule().until;
  for (const MeasuredSeries& series : data) end = std::max(end, series.times.back());
  scenario.set(std::array{Setting{"time.end", detail::exact_text(end)}});
  MemberRecord record;
  try {
    StudiedModel model{scenario.start()};
    record.record(model, scenario.schedule());
  } catch (const RunError& error) {
    record.note(error.what());
  }
  return record;
}

}  // namespace

std::string fit_scenario(Scenario scenario, const FitRequest& request, const std::filesystem::path& folder,
                         bool force) {
  const std::string time_unit{scenario.time_unit()};
  const std::vector<std::string> free = free_keys(scenario, request);
  FitOptions options = options_of(scenario, request);
  std::optional<HeldWarnings> held{std::in_place};
  const Measurements row = scenario.start()->row();
  const FitData data{request, row, time_unit};
  for (const Setting& scale : FitData::pairs(request.scales, "--scale", "quantity=SIZE")) {
    const Measurement& quantity = FitData::find_quantity(row, scale.key);
    options.scales[quantity.name] =
        quantity_of("--scale " + scale.key, scale.value, options.logarithmic ? "" : quantity.unit);
  }
  detail::check_scales(data.series, options.scales);
  detail::unknowns_of(parameters_of(scenario), free, options.bounds);
  for (const std::string& input : {request.data, request.time_file}) {
    std::error_code absent;
    for (const char* output : {"series.csv", "summary.csv", "residuals.csv", "members.csv"}) {
      if (!std::filesystem::equivalent(input, folder / output, absent)) continue;
      throw InputError(input + " would be replaced by the fit's results; choose another folder");
    }
  }
  // Old results go only once there are new ones.
  using Existing = OutputFolder::Existing;
  std::optional<OutputFolder> guard{std::in_place, folder, force ? Existing::keep : Existing::refuse, study_results};

  const auto build = [](const Scenario& trial) { return StudiedModel{trial.start()}; };
  SeriesFit fit = fit_series(scenario, build, free, data.series, options);
  const std::vector<Curve> curves = model_curves(scenario, data.series, fit);
  held->messages.clear();
  const MemberRecord fitted = run_fitted(scenario, data.series);
  std::erase_if(held->messages, [&](const std::string& message) { return fitted.message.ends_with(message); });
  fit.warnings.insert(fit.warnings.begin(), data.warnings.begin(), data.warnings.end());
  fit.warnings.insert(fit.warnings.end(), held->messages.begin(), held->messages.end());
  if (!fitted.message.empty()) fit.warnings.push_back("the fitted scenario ends early: " + fitted.message);
  held.reset();
  for (const std::string& warning : fit.warnings) warn(warning);

  if (force) guard.emplace(folder, Existing::replace, study_results);
  const FitReport report{"Fit of " + scenario.name(), time_unit, data.units, curves, scenario.to_toml()};
  detail::write_file(folder / "scenario.toml", report.parameters);
  detail::write_file(folder / "fit.json", fit_json(scenario, request, data, options, fit));
  detail::write_file(folder / "residuals.csv", residuals_csv(data.series, fit, options.until));
  fitted.write_series(folder / "series.csv");
  detail::write_file(folder / "report.html", fit_report_html(report, data.series, fit, options));
  return fit_summary(data, fit);
}

}  // namespace rugose::cli
