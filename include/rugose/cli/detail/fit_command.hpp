// rugose fit: reads measurements, fits a scenario to them, and writes the result.
#pragma once

#include <rugose/cli/detail/fit_collection.hpp>
#include <rugose/cli/detail/fit_job.hpp>
#include <rugose/cli/detail/fit_table.hpp>
#include <rugose/cli/detail/output_folder.hpp>

namespace rugose::detail::commands {

struct FitOutcome {
  std::string summary;       ///< For the terminal.
  std::string failure = {};  ///< Not empty if some of several fits failed.
};

/// Those of --free, which then become the scenario's own; else the scenario's.
inline std::vector<std::string> free_keys(cli::Scenario& scenario, const FitRequest& request) {
  const Parameters list = parameters_of(scenario);
  std::string keys = join(request.free, ",");
  if (const Parameter* defaults = list.find("fit.free")) {
    std::string& own = *std::get<std::string*>(defaults->target);
    if (!request.free.empty()) own = keys;
    keys = own;
  }
  if (split_list(keys).empty()) {
    throw InputError("name the keys to fit with --free; the keys that can be free are " + join(fittable_keys(list)));
  }
  for (const std::string& key : split_list(keys)) {
    if (list.find(key) != nullptr || !(key.starts_with("blank") || key.ends_with("blank"))) continue;
    throw InputError(key + " is no key of the scenario; a blank is freed by --blank QUANTITY");
  }
  return split_list(keys);
}

inline double quantity_of(std::string_view flag, std::string_view written, std::string_view unit) {
  try {
    const double value = parse_quantity(written, unit);
    if (std::isnan(value)) throw InputError("nan is not a number");
    return value;
  } catch (const InputError& error) {
    throw InputError(text(flag, ": ", error.what()));
  }
}

inline FitOptions options_of(cli::Scenario& scenario, const FitRequest& request, const Measurements& row) {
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
    if (is_quantity(blank.key)) throw InputError("--blank needs a quantity, as in --blank density=" + blank.key);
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
inline FitOutcome fit_each(const cli::Scenario& scenario, const std::vector<std::string>& free,
                           const FitOptions& options, const FitTable& table, const FitRequest& request,
                           const std::filesystem::path& path, bool force) {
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
  FitCollection fits{join(label, " ")};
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

/// Writes the fit, or that of each well or group, into the folder at `path`.
inline FitOutcome fit_scenario(cli::Scenario scenario, const FitRequest& request, const std::filesystem::path& path,
                               bool force) {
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

}  // namespace rugose::detail::commands
