// The rows of a user's table that --where selects, and the groups into which --each parts them.
#pragma once

#include <numeric>
#include <rugose/io/csv.hpp>
#include <rugose/io/settings.hpp>

namespace rugose::detail::commands {

using Rows = std::vector<std::size_t>;

/// One spelling for 2, 2.0 and 2,0, and for a space and a no-break space.
inline std::string plain_value(std::string_view cell) {
  std::string digits{cell};
  std::ranges::replace(digits, ',', '.');
  double value = 0;
  const auto [end, error] = read_double(digits.data(), digits.data() + digits.size(), value);
  const bool number = error == std::errc{} && end == digits.data() + digits.size() && std::isfinite(value);
  return number ? exact_text(value + 0.0) : plain_spelling(cell);
}

inline std::string column_label(const CsvTable& table, std::size_t column) {
  return table.name(column).empty() ? text("column ", column + 1) : table.name(column);
}

inline void require_value(const CsvTable& table, const Rows& rows, std::size_t column, const std::string& value) {
  constexpr std::size_t most_listed = 40;
  const std::string wanted = plain_value(value);
  std::vector<std::string_view> present;
  for (const std::size_t row : rows) {
    const std::string_view cell = table.text(row, column);
    if (plain_value(cell) == wanted) return;
    if (present.size() > most_listed || std::ranges::count(present, cell) > 0) continue;
    present.push_back(present.size() == most_listed ? "and more" : cell);
  }
  throw InputError(text(table.source(), ": no ", rows.size() < table.rows() ? "selected " : "", "row has ",
                        column_label(table, column), " = ", value, "; the values are ", join(present)));
}

/// A row must match every column that is named, in one of the values given for it. Rows that nearly match are left
/// out with a warning.
inline Rows selected_rows(const CsvTable& table, const std::vector<Setting>& conditions,
                          std::vector<std::string>& warnings) {
  Rows rows(table.rows());
  std::iota(rows.begin(), rows.end(), 0);
  if (rows.empty()) throw InputError(table.source() + " has no rows of data");
  std::map<std::size_t, std::vector<std::string>> wanted;
  for (const Setting& condition : conditions) wanted[table.column(condition.key)].push_back(condition.value);
  for (const auto& entry : wanted) {
    const std::size_t column = entry.first;
    for (const std::string& value : entry.second) require_value(table, rows, column, value);
    std::erase_if(rows, [&](std::size_t row) {
      const std::string_view cell = table.text(row, column);
      if (std::ranges::count(entry.second, plain_value(cell), plain_value) > 0) return false;
      if (cell.empty() || std::ranges::count(entry.second, lower_case(cell), lower_case) > 0) {
        const std::string doubt = text("rows in which ", table.name(column), " is \"", cell, "\" are left out");
        if (std::ranges::count(warnings, doubt) == 0) warnings.push_back(doubt);
      }
      return true;
    });
  }
  return rows;
}

struct RowGroup {
  std::string name;
  Rows rows;
};

/// One group for each combination of values in `columns`, in the order of the file.
inline std::vector<RowGroup> grouped_rows(const CsvTable& table, const Rows& rows,
                                          const std::vector<std::size_t>& columns) {
  std::vector<RowGroup> groups;
  std::map<std::vector<std::string>, std::size_t> places;
  for (const std::size_t row : rows) {
    std::vector<std::string> values, written;
    for (const std::size_t column : columns) {
      // A header that is repeated among the rows starts another table, and is no group.
      if (table.has_header() && table.text(row, column) == table.name(column))
        table.fail(row, column, "the header is repeated");
      values.push_back(plain_value(table.text(row, column)));
      written.emplace_back(values.back().empty() ? "(empty)" : table.text(row, column));
    }
    const auto [place, fresh] = places.emplace(values, groups.size());
    if (fresh) groups.push_back({join(written, " "), {}});
    groups[place->second].rows.push_back(row);
  }
  return groups;
}

}  // namespace rugose::detail::commands
