// Turns the rows of a user's table into series in the model's units.
#pragma once

#include <rugose/core/detail/read_double.hpp>
#include <rugose/io/csv.hpp>
#include <rugose/study/fit.hpp>

#include "fit_command.hpp"

namespace rugose::cli {

class FitData {
 public:
  /// `row` is any row of the model's series, for its names and units.
  FitData(const FitRequest& request, const Measurements& row, std::string_view time_unit)
      : observed_{pairs(request.observe, "--observe", "quantity=COLUMN")},
        conditions_{pairs(request.where, "--where", "COLUMN=VALUE")},
        stated_units_{pairs(request.units, "--unit", "NAME=UNIT")},
        table_{read_csv(request.data, expected_columns(request))} {
    std::optional<CsvTable> time_table;
    if (!request.time_file.empty()) time_table = read_csv(request.time_file, {request.time});
    const CsvTable& clock = time_table ? *time_table : table_;
    if (clock.rows() != table_.rows()) {
      throw InputError(detail::text(clock.source(), " has ", clock.rows(), " rows, but ", table_.source(), " has ",
                                    table_.rows(), "; each row needs its time"));
    }
    const bool lone = request.time.empty() && time_table && clock.columns() == 1;
    const std::string time_name = request.time.empty() ? "time" : request.time;
    // With two files, a column's number is taken to mean that of the data.
    const Column times = column(clock, lone ? "1" : time_name, {"time", time_table ? "time" : time_name}, time_unit);
    const std::vector<std::size_t> rows = selected_rows();
    for (const Setting& pair : observed_) {
      const Measurement& quantity = find_quantity(row, pair.key);
      const Column values = column(table_, pair.value, {pair.key, pair.value}, quantity.unit);
      series.push_back(read_series(quantity.name, times, values, rows));
      units.push_back(quantity.unit);
    }
    if (!stated_units_.empty()) {
      throw InputError(
          detail::text("--unit names ", stated_units_[0].key,
                       ", which is neither time nor a quantity or column of --observe, or is named twice"));
    }
  }

  static std::vector<Setting> pairs(const std::vector<std::string>& written, std::string_view flag,
                                    std::string_view form) {
    std::vector<Setting> parsed;
    for (const std::string& pair : written) {
      if (pair.find('=') == std::string::npos)
        throw InputError(detail::text(flag, ' ', pair, " must have the form ", form));
      parsed.push_back(parse_setting(pair));
    }
    return parsed;
  }

  static const Measurement& find_quantity(const Measurements& row, const std::string& name) {
    std::vector<std::string> names;
    for (const Measurement& entry : row) {
      if (entry.name == name || entry.name + '_' + entry.unit == name) return entry;
      names.push_back(entry.name);
    }
    throw InputError(detail::text("the scenario has no quantity ", name, "; its quantities are ", detail::join(names)));
  }

  std::vector<MeasuredSeries> series;
  std::vector<std::string> units;
  std::vector<std::string> warnings;

 private:
  struct Column {
    const CsvTable& table;
    std::size_t index;
    std::string unit;   ///< Of its bare numbers.
    double factor = 1;  ///< From that to the model's unit.

    [[nodiscard]] double at(std::size_t row) const { return factor * table.number(row, index, unit); }
  };

  [[nodiscard]] std::vector<std::string> expected_columns(const FitRequest& request) const {
    std::vector<std::string> names{request.time.empty() ? "time" : request.time};
    for (const Setting& pair : observed_) names.push_back(pair.value);
    for (const Setting& condition : conditions_) names.push_back(condition.key);
    return names;
  }

  /// Uses up the --unit that goes by one of `aliases`.
  Column column(const CsvTable& table, const std::string& name, const std::array<std::string, 2>& aliases,
                std::string_view unit) {
    const std::size_t index = table.column(name);
    const auto stated = std::ranges::find_first_of(stated_units_, aliases, {}, &Setting::key);
    if (stated == stated_units_.end()) return {table, index, std::string{unit}};
    const Setting given = *stated;
    stated_units_.erase(stated);
    try {
      const std::string own = table.unit(index);
      if (detail::is_unit(own) && parse_quantity("1 " + detail::unit_in_any_case(own, unit), given.value) != 1) {
        throw InputError("the header gives " + own);
      }
      return {table, index, given.value, parse_quantity("1 " + given.value, unit)};
    } catch (const InputError& error) {
      throw InputError(detail::text("--unit ", given.key, '=', given.value, ": ", error.what()));
    }
  }

  /// 2 matches 2.0 and 2,0, and a space matches a no-break space.
  static bool same_value(std::string_view cell, const std::string& wanted) {
    const auto number = [](std::string written) -> std::optional<double> {
      std::ranges::replace(written, ',', '.');
      double value = 0;
      const auto [end, error] = detail::read_double(written.data(), written.data() + written.size(), value);
      return error == std::errc{} && end == written.data() + written.size() ? std::optional{value} : std::nullopt;
    };
    if (detail::plain_spelling(cell) == detail::plain_spelling(wanted)) return true;
    return number(wanted) && number(wanted) == number(std::string{cell});
  }

  /// A row must match every column that is named, in one of the values given for it.
  [[nodiscard]] std::vector<std::size_t> selected_rows() {
    std::vector<std::size_t> rows(table_.rows());
    std::iota(rows.begin(), rows.end(), 0);
    if (rows.empty()) throw InputError(table_.source() + " has no rows of data");
    std::map<std::size_t, std::vector<std::string>> wanted;
    for (const Setting& condition : conditions_) wanted[table_.column(condition.key)].push_back(condition.value);
    for (const auto& entry : wanted) {
      const std::size_t index = entry.first;
      for (const std::string& value : entry.second) require_value(rows, index, value);
      std::erase_if(rows, [&](std::size_t row) {
        const std::string_view cell = table_.text(row, index);
        const auto matches = [&](auto same) { return std::ranges::any_of(entry.second, same); };
        if (matches([&](const std::string& value) { return same_value(cell, value); })) return false;
        if (cell.empty() ||
            matches([&](const std::string& value) { return detail::lower_case(cell) == detail::lower_case(value); })) {
          const std::string doubt =
              detail::text("rows in which ", table_.name(index), " is \"", cell, "\" are left out");
          if (std::ranges::count(warnings, doubt) == 0) warnings.push_back(doubt);
        }
        return true;
      });
    }
    return rows;
  }

  void require_value(const std::vector<std::size_t>& rows, std::size_t index, const std::string& value) const {
    constexpr std::size_t most_listed = 40;
    std::vector<std::string_view> present;
    for (const std::size_t row : rows) {
      const std::string_view cell = table_.text(row, index);
      if (same_value(cell, value)) return;
      if (present.size() > most_listed || std::ranges::count(present, cell) > 0) continue;
      present.push_back(present.size() == most_listed ? "and more" : cell);
    }
    throw InputError(detail::text(table_.source(), ": no ", rows.size() < table_.rows() ? "selected " : "", "row has ",
                                  table_.has_header() ? table_.name(index) : detail::text("column ", index + 1), " = ",
                                  value, "; the values are ", detail::join(present)));
  }

  /// Sorted, so that the order of the rows cannot change a fit.
  MeasuredSeries read_series(const std::string& quantity, const Column& times, const Column& values,
                             const std::vector<std::size_t>& rows) {
    std::vector<std::pair<double, double>> points;
    for (const std::size_t row : rows) {
      if (table_.missing(row, values.index)) continue;
      const double time = times.at(row);
      if (time < 0) times.table.fail(row, times.index, "a time must not be negative, since runs start at 0");
      points.emplace_back(time, values.at(row));
    }
    if (points.empty()) throw InputError(detail::text(table_.source(), ": no selected row has a value of ", quantity));
    if (points.size() < rows.size()) {
      warnings.push_back(detail::text(rows.size() - points.size(), " of ", rows.size(), " rows have no value of ",
                                      quantity, " and are left out"));
    }
    std::ranges::sort(points);
    MeasuredSeries measured{quantity};
    for (const auto& [time, value] : points) {
      measured.times.push_back(time);
      measured.values.push_back(value);
    }
    return measured;
  }

  std::vector<Setting> observed_, conditions_, stated_units_;
  CsvTable table_;
};

}  // namespace rugose::cli
