// Where a table lies among the records of a file: what the search for it hands to its reader.
#pragma once

#include <rugose/io/detail/header_search.hpp>

namespace rugose {

/// What a reader allows beyond one plain table.
struct CsvOptions {
  std::size_t table = 0;    ///< Which of several tables with the expected names, from 1. With 0 there must be one.
  bool short_rows = false;  ///< Cells that a row lacks at its end count as empty.
  bool sideways = false;    ///< The expected names may stand before rows, which are then read as columns.
  std::string table_option = "CsvOptions::table";  ///< What messages call `table`. Empty if users cannot set it.
};

namespace detail {

struct TableLayout {
  struct Place {
    const CsvRecord& record;
    std::size_t cell;
  };

  std::vector<CsvRecord> records;    ///< Its rows or, if it lies sideways, its columns.
  std::vector<CsvHeading> headings;  ///< Empty if it has no header.
  CsvRecord header{};
  std::size_t margin = 0;  ///< The cells of each record before the table's first.
  std::size_t width = 0;   ///< The cells of each record within the table.
  bool sideways = false;

  /// Tables of one shape are kept as one, since a column may tell them apart. If their rows cannot be read from this
  /// line on, `several_tables` says why.
  std::size_t second_table_line = SIZE_MAX;
  std::string several_tables = {};

  [[nodiscard]] std::size_t rows() const { return sideways ? width : records.size(); }
  [[nodiscard]] std::size_t columns() const { return sideways ? records.size() : width; }

  [[nodiscard]] Place place(std::size_t row, std::size_t column) const {
    return {records.at(sideways ? column : row), margin + (sideways ? row : column)};
  }
};

[[noreturn]] inline void fail_at(std::string_view source, const CsvRecord& record, std::size_t cell,
                                 std::string_view reason) {
  throw InputError(text(source, ':', record.line, ':', cell + 1, ": ", reason));
}

inline bool follows_gap(const CsvRecords& cells, std::size_t index) {
  return index > 0 && cells.records[index].line > cells.records[index - 1].line + 1;
}

/// Lists the tables that start at these records, each with the title above it, and says how to choose one.
inline std::string list_of_tables(const CsvRecords& cells, const std::vector<std::size_t>& starts,
                                  const CsvOptions& options) {
  std::vector<std::string> tables;
  for (std::size_t number = 0; number < std::min<std::size_t>(starts.size(), 12); ++number) {
    const std::size_t start = starts[number];
    const bool titled = start > 0 && cells.count(cells.records[start - 1], is_present) == 1;
    tables.push_back(text(number + 1, " on line ", cells.records[start].line,
                          titled ? " under " + in_quotes(cells.joined(cells.records[start - 1])) : ""));
  }
  return text(" holds ", starts.size(), starts.size() == 1 ? " table: " : " tables: ", join(tables), "; ",
              options.table_option.empty() ? "keep only one in the file"
                                           : "choose one by its number with " + options.table_option);
}

/// The place in `starts` of the table that the options ask for.
inline std::size_t chosen_table(const CsvRecords& cells, const std::vector<std::size_t>& starts,
                                const CsvOptions& options, const std::string& source) {
  if (options.table > starts.size() || (options.table == 0 && starts.size() > 1)) {
    throw InputError(source + list_of_tables(cells, starts, options));
  }
  return std::max<std::size_t>(options.table, 1) - 1;
}

}  // namespace detail
}  // namespace rugose
