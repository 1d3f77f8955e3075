// The fits of several wells or groups, and the one table that holds them.
#pragma once

#include <rugose/cli/detail/fit_results.hpp>

namespace rugose::detail::commands {

class FitCollection {
 public:
  /// `label` heads the column of names.
  explicit FitCollection(std::string label) : label_{std::move(label)} {}

  void add(const std::string& name, FitResult result) { entries_.push_back({name, std::move(result), ""}); }
  void add_failure(const std::string& name, const std::string& reason) { entries_.push_back({name, {}, reason}); }

  [[nodiscard]] std::size_t size() const { return entries_.size(); }
  [[nodiscard]] std::size_t failures() const {
    return static_cast<std::size_t>(std::ranges::count_if(entries_, [](const Entry& entry) { return !entry.result; }));
  }

  /// The values without their errors, in aligned columns.
  [[nodiscard]] std::string summary() const {
    const Table rows = table(false);
    std::vector<std::size_t> widths(rows[0].size());
    for (const auto& row : rows) {
      for (std::size_t column = 0; column < row.size(); ++column)
        widths[column] = std::max(widths[column], row[column].size());
    }
    std::string lines;
    for (const auto& row : rows) {
      for (std::size_t column = 0; column < row.size(); ++column) {
        lines += row[column] + std::string(widths[column] + 2 - row[column].size(), ' ');
      }
      lines.erase(lines.find_last_not_of(' ') + 1);
      lines += '\n';
    }
    return lines;
  }

  /// The files have the names of a sweep's and a lone fit's, so that any of them can replace another.
  void write(const cli::Scenario& scenario, const FitRequest& request, const std::filesystem::path& folder) const {
    std::string values, residuals;
    for (const auto& row : table(true)) {
      for (const std::string& cell : row) values += escape_csv(cell) + (&cell == &row.back() ? '\n' : ',');
    }
    nlohmann::ordered_json fits = nlohmann::ordered_json::array();
    for (std::size_t index = 0; index < entries_.size(); ++index) {
      const auto& [name, result, failure] = entries_[index];
      fits.push_back(result ? fit_json(*result, request) : nlohmann::ordered_json{{"failure", failure}});
      fits.back()["name"] = name;
      if (!result) continue;
      add_residuals(residuals, name, *result);
      write_file(folder / folder_of(index) / "scenario.toml", result->scenario.to_toml());
      result->run.write_series(folder / folder_of(index) / "series.csv");
    }
    write_file(folder / "summary.csv", values);
    write_file(folder / "residuals.csv", residuals);
    write_file(folder / "fit.json", json_text({{"fits", fits}}));
    write_file(folder / "report.html", report(scenario));
  }

 private:
  using Table = std::vector<std::vector<std::string>>;
  using Numbers = std::vector<std::pair<std::string, double>>;

  struct Entry {
    std::string name;
    std::optional<FitResult> result;
    std::string failure;
  };

  static std::string folder_of(std::size_t index) { return "members/" + numbered("fit", index + 1, ""); }

  static Numbers numbers_of(const FitResult& result, bool whole) {
    Numbers numbers;
    for (const FittedValue& entry : result.fit.parameters) {
      numbers.emplace_back(entry.key, entry.value);
      if (whole) numbers.emplace_back(entry.key + "_se", entry.standard_error);
    }
    if (const auto& phases = result.phases) {
      numbers.insert(numbers.end(),
                     {{"lag", phases->lag}, {"doubling_time", phases->doubling_time}, {"plateau", phases->plateau}});
    }
    numbers.emplace_back("rmse", result.fit.rmse[0]);
    if (std::isfinite(result.options.until)) numbers.emplace_back("forecast_rmse", result.fit.forecast_rmse[0]);
    if (whole) numbers.emplace_back("points", static_cast<double>(result.fit.residuals.size()));
    return numbers;
  }

  /// Headings, and then a row for each fit. The `whole` table has every digit, the errors and the warnings.
  [[nodiscard]] Table table(bool whole) const {
    // Some fits may have a blank that others lack.
    std::vector<std::string> keys;
    for (const Entry& entry : entries_) {
      for (const auto& [key, value] : entry.result ? numbers_of(*entry.result, whole) : Numbers{}) {
        if (std::ranges::count(keys, key) == 0) keys.push_back(key);
      }
    }
    Table rows{{label_, "status"}};
    rows[0].insert(rows[0].end(), keys.begin(), keys.end());
    if (whole) rows[0].insert(rows[0].end(), {"folder", "message"});
    for (std::size_t index = 0; index < entries_.size(); ++index) {
      const auto& [name, result, failure] = entries_[index];
      const Numbers numbers = result ? numbers_of(*result, whole) : Numbers{};
      std::vector<std::string> row{name, result ? "done" : "failed"};
      for (const std::string& key : keys) {
        const auto found = std::ranges::find(numbers, key, &Numbers::value_type::first);
        const bool known = found != numbers.end() && std::isfinite(found->second);
        row.push_back(!known ? "" : whole ? exact_text(found->second) : text(found->second));
      }
      if (whole) row.push_back(result ? folder_of(index) : "");
      if (whole) row.push_back(result ? join(result->fit.warnings, "; ") : failure);
      rows.push_back(row);
    }
    return rows;
  }

  void add_residuals(std::string& all, const std::string& name, const FitResult& result) const {
    std::istringstream lines{residuals_csv(result.data.series, result.fit, result.options.until)};
    std::string line;
    std::getline(lines, line);
    if (all.empty()) all = text(escape_csv(label_), ',', line, '\n');
    while (std::getline(lines, line)) all += text(escape_csv(name), ',', line, '\n');
  }

  [[nodiscard]] std::string report(const cli::Scenario& scenario) const {
    std::vector<std::string> notes;
    std::vector<Plot> plots;
    for (const auto& [name, result, failure] : entries_) {
      if (!result) {
        notes.push_back(text(name, " failed: ", failure));
        continue;
      }
      if (!result->fit.warnings.empty()) notes.push_back(name + ": " + join(result->fit.warnings, "; "));
      for (std::size_t series = 0; series < result->curves.size(); ++series) {
        plots.push_back(fit_plots(result->data.series[series], result->fit.predicted[series], result->curves[series],
                                  result->data.sources[series].unit, std::string{scenario.time_unit()},
                                  result->options)[0]);
        plots.back().title = name + ": " + plots.back().title;
      }
    }
    StudyPage page{"Fits of " + scenario.name(),
                   text(size(), " fits, of which ", failures(), " failed; summary.csv has their errors."), notes};
    page.table("Fitted values", table(false));
    page.plots("Data and curves", plots);
    return page.html();
  }

  std::string label_;
  std::vector<Entry> entries_;
};

}  // namespace rugose::detail::commands
