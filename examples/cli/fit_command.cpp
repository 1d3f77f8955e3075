#include "fit_command.hpp"

#include "fit_checks.hpp"
#include "fit_collection.hpp"
#include "fit_table.hpp"
#include "output_folder.hpp"
#include "tell.hpp"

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
  for (const std::string& key : detail::split_list(keys)) {
    if (list.find(key) != nullptr || !(key.starts_with("blank") || key.ends_with("blank"))) continue;
    throw InputError(key + " is no key of the scenario; a blank is freed by --blank QUANTITY");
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

FitOptions options_of(Scenario& scenario, const FitRequest& request, const Measurements& row) {
  FitOptions options{.search = {.starts = request.starts, .difference_step = request.difference_step},
                     .logarithmic = request.logarithmic};
  if (!request.until.empty()) options.until = quantity_of("--until", request.until, scenario.time_unit());
  for (const Setting& scale : flag_pairs(request.scales, "--scale", "quantity=SIZE")) {
    const Measurement& quantity = find_quantity(row, scale.key);
    const std::string flag =
        text("--scale ", scale.key, options.logarithmic ? ", a share of the value with --log" : "");
    options.scales[quantity.name] = quantity_of(flag, scale.value, options.logarithmic ? "" : quantity.unit);
  }
  for (const Setting& blank : flag_pairs(request.blanks, "--blank", "")) {
    if (detail::is_quantity(blank.key))
      throw InputError("--blank needs a quantity, as in --blank density=" + blank.key);
    const Measurement& quantity = find_quantity(row, blank.key);
    options.blanks[quantity.name] =
        blank.value.empty() ? Blank{} : Blank{quantity_of("--blank " + blank.key, blank.value, quantity.unit), false};
  }
  const Parameters list = parameters_of(scenario);
  for (const std::string& written : request.bounds) {
    const Setting bound = parse_setting(written);
    const std::string unit = bound.key.starts_with("blank.") ? find_quantity(row, bound.key.substr(6)).unit
                                                             : find_parameter(list, bound.key).unit;
    const std::size_t colon = bound.value.find(':');
    if (colon == std::string::npos) throw InputError(text("--bound ", written, " must have the form key=LOW:HIGH"));
    const auto side = [&](const std::string& part, double open) {
      return part.empty() ? open : quantity_of("--bound " + bound.key, part, unit);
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
  std::vector<std::vector<double>> values = predict(model, grids);
  std::vector<Curve> curves(data.size());
  for (std::size_t series = 0; series < data.size(); ++series) {
    for (double& value : values[series]) value += fit.blanks[series];
    curves[series] = {"model", grids[series].times, values[series]};
  }
  return curves;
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

/// Of the optical densities that were fitted, less their blanks.
std::optional<GrowthPhases> phases_of(const FitResult& result) {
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
  if (overflowed) phases.plateau = detail::not_a_number;
  return phases;
}

/// One fit, from its data to its result. Warnings are given as they arise, and kept for the result.
class FitJob {
 public:
  /// Reads and checks the data. `warnings` are those that were given of the whole file.
  FitJob(const Scenario& scenario, const std::vector<std::string>& free, const FitOptions& options,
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
    detail::all_unknowns(parameters_of(result_.scenario), free, result_.data.series, result_.options);
    detail::series_weights(result_.data.series, result_.options);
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

/// Keeps other runs out of the folder. Old results go only once there are new ones.
class FitFolder {
 public:
  FitFolder(const std::filesystem::path& path, bool force, const FitRequest& request) : path_{path}, force_{force} {
    for (const std::string& input : {request.data, request.time_file}) {
      if (!is_result(input)) continue;
      throw InputError(input + " would be replaced by the fit's results; choose another folder");
    }
    guard_.emplace(path, force ? OutputFolder::Existing::keep : OutputFolder::Existing::refuse, study_results);
  }

  /// Removes the results of any earlier run, sweep or fit.
  const std::filesystem::path& cleared() {
    if (force_) guard_.emplace(path_, OutputFolder::Existing::replace, study_results);
    return path_;
  }

 private:
  [[nodiscard]] bool is_result(const std::filesystem::path& input) const {
    std::error_code absent;
    const std::filesystem::path member = std::filesystem::canonical(input, absent).parent_path().filename();
    const auto is_input = [&](const std::filesystem::path& name) {
      return std::filesystem::equivalent(input, path_ / name, absent);
    };
    return std::ranges::any_of(std::array{"series.csv", "summary.csv", "residuals.csv", "members.csv"}, is_input) ||
           is_input("members" / member / "series.csv");
  }

  std::filesystem::path path_;
  bool force_;
  std::optional<OutputFolder> guard_;
};

/// A fit that fails is recorded, and the rest go on. If none can even start, the input is bad.
FitOutcome fit_each(const Scenario& scenario, const std::vector<std::string>& free, const FitOptions& options,
                    const FitTable& table, const FitRequest& request, const std::filesystem::path& path, bool force) {
  std::vector<std::optional<FitJob>> jobs(table.selections.size());
  std::vector<std::string> failures(jobs.size());
  for (std::size_t index = 0; index < jobs.size(); ++index) {
    try {
      jobs[index].emplace(scenario, free, options, table.selections[index], table.warnings);
    } catch (const InputError& error) {
      failures[index] = error.what();
    }
  }
  if (std::ranges::count(failures, "") == 0) throw InputError(failures[0]);

  FitFolder folder{path, force, request};
  std::vector<std::string> label = request.each;
  if (request.each_well) label.emplace_back("well");
  FitCollection fits{detail::join(label, " ")};
  for (std::size_t index = 0; index < jobs.size(); ++index) {
    const std::string& name = table.selections[index].name;
    try {
      if (jobs[index]) fits.add(name, std::move(*jobs[index]).run());
    } catch (const InputError& error) {
      failures[index] = error.what();
    } catch (const RunError& error) {
      failures[index] = error.what();
    }
    if (failures[index].empty()) continue;
    warn(text(name, " failed: ", failures[index]));
    fits.add_failure(name, failures[index]);
  }
  if (fits.failures() == fits.size()) throw RunError("every fit failed");
  fits.write(scenario, request, folder.cleared());
  return {fits.summary(),
          fits.failures() == 0 ? "" : text(fits.failures(), " of ", fits.size(), " fits failed; summary.csv says why")};
}

}  // namespace

FitOutcome fit_scenario(Scenario scenario, const FitRequest& request, const std::filesystem::path& path, bool force) {
  const std::vector<std::string> free = free_keys(scenario, request);
  std::optional<HeldWarnings> held{std::in_place};
  const Measurements row = scenario.start()->row();
  held->messages.clear();  // The fitted run repeats those that still hold.
  const FitOptions options = options_of(scenario, request, row);
  FitTable table{request, row, scenario.time_unit()};
  table.warnings.insert(table.warnings.begin(), held->messages.begin(), held->messages.end());
  held.reset();
  for (const std::string& warning : table.warnings) warn(warning);
  if (request.each_well || !request.each.empty()) return fit_each(scenario, free, options, table, request, path, force);

  FitJob job{scenario, free, options, table.selections[0], table.warnings};
  FitFolder folder{path, force, request};
  const FitResult result = std::move(job).run();
  write_fit(result, request, folder.cleared());
  return {fit_summary(result)};
}

}  // namespace rugose::cli
