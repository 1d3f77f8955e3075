// Finds in a user's table what the arguments of rugose fit name: its times, its values, and its wells or groups.
#pragma once

#include <fnmatch.h>

#include <rugose/cli/detail/fit_data.hpp>
#include <rugose/cli/detail/fit_request.hpp>

namespace rugose::detail::commands {

/// Each NAME=VALUE of a repeated flag. With an empty `form`, a NAME may stand alone.
inline std::vector<Setting> flag_pairs(const std::vector<std::string>& written, std::string_view flag,
                                       std::string_view form) {
  std::vector<Setting> parsed;
  for (const std::string& pair : written) {
    const bool alone = pair.find('=') == std::string::npos;
    if (alone && !form.empty()) throw InputError(text(flag, ' ', pair, " must have the form ", form));
    parsed.push_back(parse_setting(alone ? pair + '=' : pair));
  }
  return parsed;
}

/// `row` is any row of the model's series, for its names and units.
inline const Measurement& find_quantity(const Measurements& row, const std::string& name) {
  std::vector<std::string> names;
  for (const Measurement& entry : row) {
    if (entry.name == name || entry.name + '_' + entry.unit == name) return entry;
    names.push_back(entry.name);
  }
  throw InputError(text("the scenario has no quantity ", name, "; its quantities are ", join(names)));
}

class FitTable {
 public:
  FitTable(const FitRequest& request, const Measurements& row, std::string_view time_unit)
      : request_{request},
        observed_{flag_pairs(request.observe, "--observe", request.each_well ? "" : "quantity=COLUMN")},
        conditions_{flag_pairs(request.where, "--where", "COLUMN=VALUE")},
        stated_units_{flag_pairs(request.units, "--unit", "NAME=UNIT")},
        table_{read_csv(request.data, expected_columns(),
                        {.table = request.table, .sideways = request.time_file.empty(), .table_option = "--table"})} {
    const FitColumn times = time_column(time_unit);
    std::vector<std::size_t> group_columns(request.each.size());
    std::ranges::transform(request.each, group_columns.begin(), [this](auto& name) { return table_.column(name); });
    const std::vector<RowGroup> groups =
        grouped_rows(table_, selected_rows(table_, conditions_, warnings), group_columns);
    const std::vector<std::vector<FitColumn>> choices =
        request.each_well ? wells(row, times, group_columns)
                          : std::vector<std::vector<FitColumn>>{observed_columns(row)};
    for (const RowGroup& group : groups) {
      for (const std::vector<FitColumn>& values : choices) {
        const std::string well = request.each_well ? column_label(table_, values[0].index()) : "";
        const std::string name = group.name + (group.name.empty() || well.empty() ? "" : " ") + well;
        selections.push_back({name, group.rows, times, values, clock_choices(times)});
      }
    }
    if (!stated_units_.empty()) {
      throw InputError(text("--unit names ", stated_units_[0].key,
                            ", which is neither time nor a quantity or column of --observe, or is named twice"));
    }
  }
  FitTable(const FitTable&) = delete;
  FitTable& operator=(const FitTable&) = delete;

  std::vector<FitSelection> selections;  ///< One for each fit. They point into this table.
  std::vector<std::string> warnings;

 private:
  [[nodiscard]] std::string time_name() const { return request_.time.empty() ? "time" : request_.time; }

  [[nodiscard]] std::vector<std::string> expected_columns() const {
    std::vector<std::string> names{time_name()};
    for (const Setting& pair : observed_) names.push_back(pair.value);
    for (const Setting& condition : conditions_) names.push_back(condition.key);
    names.insert(names.end(), request_.each.begin(), request_.each.end());
    return names;
  }

  /// Uses up the --unit that goes by one of `aliases`.
  std::optional<Setting> take_unit(const std::array<std::string, 2>& aliases) {
    const auto stated = std::ranges::find_first_of(stated_units_, aliases, {}, &Setting::key);
    if (stated == stated_units_.end()) return std::nullopt;
    Setting given = *stated;
    stated_units_.erase(stated);
    return given;
  }

  /// Without --time or a column of that name, the only other one that is in a unit of time or holds clock times.
  [[nodiscard]] std::optional<std::size_t> unnamed_times(const CsvTable& table) const {
    if (!request_.time.empty() || table.find("time") || table.rows() == 0) return std::nullopt;
    std::vector<std::size_t> found;
    for (std::size_t column = 0; column < table.columns(); ++column) {
      if (std::ranges::count(observed_, table.name(column), &Setting::value) > 0 && !table.name(column).empty())
        continue;
      const std::string unit = table.unit_of(0, column, "h");
      // A lone letter is as likely to be a height or a diameter.
      const bool timed = converts_to(unit, "h") && table.name(column).size() != 1;
      if (timed || is_clock_time(table.text(0, column))) found.push_back(column);
    }
    return found.size() == 1 ? std::optional{found[0]} : std::nullopt;
  }

  FitColumn time_column(std::string_view unit) {
    if (!request_.time_file.empty()) time_table_ = read_csv(request_.time_file, {request_.time}, {.table_option = ""});
    const CsvTable& clock = time_table_ ? *time_table_ : table_;
    if (clock.rows() != table_.rows()) {
      throw InputError(text(clock.source(), " has ", clock.rows(), " rows, but ", table_.source(), " has ",
                            table_.rows(), "; each row needs its time"));
    }
    const bool lone = request_.time.empty() && time_table_ && clock.columns() == 1;
    const std::optional<std::size_t> unnamed = lone ? 0 : unnamed_times(clock);
    const std::size_t index = unnamed ? *unnamed : clock.column(time_name());
    // With two files, a column's number is taken to mean that of the data.
    return {clock, index, "time", unit, take_unit({"time", time_table_ ? "time" : time_name()})};
  }

  [[nodiscard]] ClockChoices clock_choices(const FitColumn& times) const {
    const auto chosen = [this](const char* word) { return std::ranges::count(request_.clock, word) > 0; };
    if ((chosen("elapsed") && chosen("time-of-day")) || (chosen("day-first") && chosen("month-first"))) {
      throw InputError("--clock " + join(request_.clock, " and ") + " contradict each other");
    }
    return {chosen("elapsed"), chosen("time-of-day"), chosen("day-first"), chosen("month-first"), times.given_unit()};
  }

  std::vector<FitColumn> observed_columns(const Measurements& row) {
    std::vector<FitColumn> columns;
    for (const Setting& pair : observed_) {
      const Measurement& quantity = find_quantity(row, pair.key);
      columns.emplace_back(table_, table_.column(pair.value), quantity.name, quantity.unit,
                           take_unit({pair.key, pair.value}));
    }
    return columns;
  }

  /// A1 to Z99.
  static bool names_well(const std::string& name) {
    return (name.size() == 2 || name.size() == 3) && std::isalpha(static_cast<unsigned char>(name[0])) != 0 &&
           std::ranges::all_of(name.substr(1), is_digit);
  }

  /// What a plate reader records beside the wells.
  static bool names_condition(const std::string& name) {
    const std::string lower = lower_case(name);
    return lower.starts_with("temp") || lower.starts_with("cycle") || lower.starts_with("time") ||
           lower.find("°") != std::string::npos;
  }

  [[nodiscard]] bool holds_numbers(std::size_t column) const {
    for (std::size_t row = 0; row < table_.rows(); ++row) {
      if (is_quantity(table_.text(row, column))) return true;
    }
    return false;
  }

  /// The columns of numbers that match the patterns of --observe; without any, those named like wells; or else all.
  [[nodiscard]] std::vector<std::size_t> well_columns(const std::vector<std::size_t>& excluded) const {
    const std::vector<std::string> patterns = split_list(lower_case(observed_[0].value));
    std::vector<std::size_t> matching, named;
    for (std::size_t column = 0; column < table_.columns(); ++column) {
      const std::string name = table_.name(column);
      const auto matches = [&](const std::string& pattern) {
        return fnmatch(pattern.c_str(), lower_case(name).c_str(), 0) == 0;
      };
      if (std::ranges::count(excluded, column) > 0 || names_condition(name) || !holds_numbers(column)) continue;
      if (name.empty() && table_.has_header()) continue;
      if (patterns.empty() || std::ranges::any_of(patterns, matches)) matching.push_back(column);
      if (patterns.empty() && names_well(name)) named.push_back(column);
    }
    return 2 * named.size() > matching.size() ? named : matching;
  }

  std::vector<std::vector<FitColumn>> wells(const Measurements& row, const FitColumn& times,
                                            std::vector<std::size_t> excluded) {
    if (observed_.size() != 1) throw InputError("--each-well takes one --observe, such as --observe density");
    const Measurement& quantity = find_quantity(row, observed_[0].key);
    const std::optional<Setting> unit = take_unit({observed_[0].key, observed_[0].value});
    if (!time_table_) excluded.push_back(times.index());
    for (const Setting& condition : conditions_) excluded.push_back(table_.column(condition.key));
    std::vector<std::vector<FitColumn>> found;
    for (const std::size_t column : well_columns(excluded)) {
      found.push_back({{table_, column, quantity.name, quantity.unit, unit}});
    }
    if (!found.empty()) return found;
    throw InputError(text(table_.source(), " has no column of numbers for --each-well",
                          observed_[0].value.empty() ? "" : " that matches " + observed_[0].value));
  }

  const FitRequest& request_;
  std::vector<Setting> observed_, conditions_, stated_units_;
  CsvTable table_;
  std::optional<CsvTable> time_table_;
};

}  // namespace rugose::detail::commands
