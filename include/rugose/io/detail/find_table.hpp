// From the text of a file to its cells and the place of the table among them. Nothing here reads a value.
#pragma once

#include <rugose/io/detail/sideways_table.hpp>
#include <rugose/io/detail/upright_table.hpp>

namespace rugose::detail {

struct FoundTable {
  CsvRecords cells;
  TableLayout layout;
};

inline CsvRecords split_cells(std::string_view words, char separator, const std::string& source) {
  CsvRecords cells{words, separator};
  if (!cells.fault.empty()) throw InputError(text(source, ':', cells.fault));
  if (cells.records.empty()) throw InputError(source + " is empty");
  return cells;
}

/// Rows such as 1,5 without a header of two names.
inline bool may_be_one_column(const CsvRecords& cells, const HeaderSearch& search) {
  const auto is_whole = [](std::string_view cell) {
    const auto form = number_form(cell);
    return form && form->mark == 0 && form->rest.empty();
  };
  if (!search.headers.empty() && cells.records[search.headers[0]].filled > 1) return false;
  const std::size_t first = search.headers.empty() ? search.first_data : search.headers[0] + 1;
  bool split = false;
  for (const CsvRecord& record : std::span{cells.records}.subspan(first)) {
    if (record.comment) continue;
    if (record.cells > 2 || cells.count(record, is_whole) != record.cells) return false;
    split = split || record.cells == 2;
  }
  return split;
}

/// Removes a first line such as "sep=;", and returns its separator.
inline std::optional<char> take_declared_separator(std::string& words) {
  const std::string first_line = lower_case(words.substr(0, std::min<std::size_t>(words.find('\n'), 8)));
  if (first_line.size() != 5 || !first_line.starts_with("sep=")) return std::nullopt;
  const char separator = words[4];
  words.erase(0, 5);
  return separator;
}

/// The names run down the file if more of them are found that way, or if the best header is itself a line of such a
/// table. "strain,1,2,3" over rows that start with a strain is both, and is a header unless it names the times.
inline bool lies_sideways(const SidewaysTable& sideways, const HeaderSearch& upright, const CsvRecords& cells,
                          const WantedNames& first_wanted) {
  if (sideways.names() == 0 || sideways.names() < upright.names) return false;
  if (sideways.names() > upright.names) return true;
  if (upright.names > 1) return false;  // A line of a sideways table has only one name.
  const CsvRecord& header = cells.records[upright.headers[0]];
  const std::optional<std::size_t> line = sideways.line_in_block(upright.headers[0]);
  if (!line) return cells.count(header, is_clock_time) > 0;  // The "Time,10:42:07" of a preamble.
  return *line > 0 || cells.count(header, first_wanted) > 0;
}

inline FoundTable find_table(std::string words, const std::vector<std::string>& expected, const CsvOptions& options,
                             const std::string& source) {
  const WantedNames wanted{expected};
  const std::optional<char> declared = take_declared_separator(words);
  CsvRecords cells = split_cells(words, declared ? *declared : find_separator(words), source);
  HeaderSearch search = find_headers(cells, wanted);
  if (cells.separator() == ',' && !declared && may_be_one_column(cells, search)) {
    if (search.headers.empty() && search.first_data == 0) {
      fail_at(source, cells.records[0], 0,
              "the commas may part two columns or mark decimals; add a header, or a first line sep=, or sep=;");
    }
    cells = split_cells(words, ';', source);
    search = find_headers(cells, wanted);
  }
  TableLayout layout = [&] {
    if (options.sideways && !expected.empty()) {
      const SidewaysTable sideways{cells, wanted};
      if (lies_sideways(sideways, search, cells, WantedNames{{expected[0]}})) return sideways.layout(options, source);
    }
    return UprightTable{cells, search, options, source}.layout();
  }();
  return {std::move(cells), std::move(layout)};
}

}  // namespace rugose::detail
