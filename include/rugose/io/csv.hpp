// The reader of users' tables: CSV as people, spreadsheets and instruments save it. What is ambiguous or missing
// is an InputError that starts with "file:line:column". detail/find_table.hpp finds the table; this reads its cells.
//
//   const CsvTable table = read_csv("growth.csv", {"time", "height"});
//   const std::vector<double> heights = table.numbers(table.column("height"), "um");
#pragma once

#include <rugose/io/detail/files.hpp>
#include <rugose/io/detail/find_table.hpp>

namespace rugose {
namespace detail {

inline constexpr std::size_t most_data_bytes = 256'000'000;

inline std::string decode_data(std::string_view bytes, const std::string& source) {
  require_size(bytes.size(), most_data_bytes, source);
  return decode_text(bytes, source);
}

/// A line of a file that is no part of its table.
struct Remark {
  std::size_t line;
  std::string text;
};

}  // namespace detail

/// Rows and columns count from 0 here, and from 1 in messages. Rows are those of data alone.
class CsvTable {
 public:
  /// `source` names the file in messages. `expected` may name columns that the caller will ask for, which tells the
  /// header from a title that looks like one. If the table may lie sideways, the column of times comes first.
  CsvTable(std::string_view bytes, const std::string& source, const std::vector<std::string>& expected = {},
           const CsvOptions& options = {})
      : CsvTable{detail::find_table(detail::decode_data(bytes, source), expected, options, source), source} {}

  /// The name of the file in messages.
  [[nodiscard]] const std::string& source() const { return source_; }
  /// The number of rows of data.
  [[nodiscard]] std::size_t rows() const { return layout_.rows(); }
  /// The number of columns.
  [[nodiscard]] std::size_t columns() const { return layout_.columns(); }
  /// Whether the columns have names.
  [[nodiscard]] bool has_header() const { return !layout_.headings.empty(); }
  /// As the header has it; empty if there is none.
  [[nodiscard]] std::string name(std::size_t column) const {
    return has_header() ? layout_.headings.at(column).whole : "";
  }

  /// The unit that the header states, or none.
  [[nodiscard]] std::string unit(std::size_t column) const {
    return has_header() && layout_.headings.at(column).stated ? layout_.headings[column].unit : "";
  }

  /// The unit in which `number(row, column, wanted)` finds a value: that in the cell, in the header or in a column
  /// named "unit". Empty if the file gives none.
  [[nodiscard]] std::string unit_of(std::size_t row, std::size_t column, std::string_view wanted) const {
    const std::string_view cell = text(row, column);
    const auto form = detail::number_form(cell);
    if (form && detail::is_unit(form->rest)) return detail::unit_in_any_case(std::string{form->rest}, wanted);
    std::string headed = has_header() ? layout_.headings.at(column).unit_for(wanted) : "";
    if (!headed.empty() || !unit_column_) return headed;
    const std::string beside{text(row, *unit_column_)};
    return beside.size() > 1 && detail::converts_to(beside, wanted) ? detail::unit_in_any_case(beside, wanted) : "";
  }

  /// Whether the column's name ends in a letter that could be a unit, but is taken for that of a replicate.
  [[nodiscard]] bool is_lettered_replicate(std::size_t column) const {
    return std::ranges::binary_search(replicates_, column);
  }

  /// The column of this name, in any letter case, with or without its unit.
  [[nodiscard]] std::optional<std::size_t> find(std::string_view name) const {
    const std::string wanted = detail::comparable_name(name);
    enum class By { whole_name, name_less_stated_unit, name_less_any_unit };
    for (const By by : {By::whole_name, By::name_less_stated_unit, By::name_less_any_unit}) {
      std::optional<std::size_t> found;
      for (std::size_t column = 0; column < layout_.headings.size(); ++column) {
        const detail::CsvHeading& heading = layout_.headings[column];
        if (by == By::name_less_stated_unit && !heading.stated) continue;
        if (detail::comparable_name(by == By::whole_name ? heading.whole : heading.stem) != wanted) continue;
        if (found) fail_at_heading(column, "this is the second column named " + std::string{name});
        found = column;
      }
      if (found) return found;
    }
    return std::nullopt;
  }

  /// As `find`, but "1" is also the first column, and a column that is not there is an error.
  [[nodiscard]] std::size_t column(std::string_view name) const {
    if (const auto found = find(name)) return *found;
    std::size_t number = 0;
    const char* end = name.data() + name.size();
    if (std::from_chars(name.data(), end, number).ptr == end && number >= 1 && number <= columns()) return number - 1;
    std::vector<std::string> names;
    for (std::size_t index = 0; index < layout_.headings.size() && index < 40; ++index) {
      names.push_back(detail::in_quotes(layout_.headings[index].whole));
    }
    throw InputError(has_header() ? detail::text(source_, ':', layout_.header.line, ": there is no column ", name,
                                                 "; the columns are ", detail::join(names))
                                  : detail::text(source_, ": there is no column ", name,
                                                 "; the file has no header, so its columns are 1 to ", columns()));
  }

  /// A cell as it is written.
  [[nodiscard]] std::string_view text(std::size_t row, std::size_t column) const {
    const auto [record, cell] = layout_.place(row, column);
    return cells_.cell(record, cell);
  }

  /// Empty, NA, NaN, #N/A and the like.
  [[nodiscard]] bool missing(std::size_t row, std::size_t column) const {
    return detail::is_missing_value(text(row, column));
  }

  /// A finite value in `unit`. Its own unit is that of `unit_of`, else `unit`. A time may read 1:30:00.
  [[nodiscard]] double number(std::size_t row, std::size_t column, std::string_view unit = "") const {
    return converted(row, column, unit_of(row, column, unit), unit);
  }

  /// As `number`, but a bare number is in `unit` whatever the header says.
  [[nodiscard]] double number_in(std::size_t row, std::size_t column, std::string_view unit) const {
    return converted(row, column, "", unit);
  }

  /// The `number` of each row.
  [[nodiscard]] std::vector<double> numbers(std::size_t column, std::string_view unit = "") const {
    std::vector<double> values(rows());
    for (std::size_t row = 0; row < rows(); ++row) values[row] = number(row, column, unit);
    return values;
  }

  /// The line of the file on which a row starts.
  [[nodiscard]] std::size_t line(std::size_t row) const { return layout_.place(row, 0).record.line; }

  /// Where a cell is in the file, for a message: "line 7", or "line 7, cell 3" if the table lies sideways.
  [[nodiscard]] std::string place(std::size_t row, std::size_t column) const {
    const auto [record, cell] = layout_.place(row, column);
    return detail::text("line ", record.line, layout_.sideways ? detail::text(", cell ", cell + 1) : "");
  }

  /// The titles, comments and footers around and among the rows.
  [[nodiscard]] std::vector<detail::Remark> remarks() const {
    std::vector<detail::Remark> found;
    for (const Record& record : cells_.records) {
      if (std::ranges::binary_search(layout_.records, record.line, {}, &Record::line)) continue;
      found.push_back({record.line, cells_.joined(record)});
    }
    return found;
  }

  /// Throws an InputError that points at a cell.
  [[noreturn]] void fail(std::size_t row, std::size_t column, std::string_view reason) const {
    const auto [record, cell] = layout_.place(row, column);
    if (record.line >= layout_.second_table_line) throw InputError(layout_.several_tables);
    const std::string heading =
        name(column).empty() ? "" : detail::text("column ", detail::in_quotes(name(column)), ": ");
    detail::fail_at(source_, record, cell, detail::text(heading, reason));
  }

 private:
  using Record = detail::CsvRecord;

  CsvTable(detail::FoundTable found, std::string source)
      : source_{std::move(source)},
        cells_{std::move(found.cells)},
        layout_{std::move(found.layout)},
        replicates_{detail::unmask_replicates(layout_.headings)} {
    for (std::size_t column = 0; column < layout_.headings.size(); ++column) {
      const std::string heading = detail::lower_case(name(column));
      if (heading == "unit" || heading == "units") unit_column_ = column;
    }
    find_decimal_marks();
    if (!decimal_point_ && !decimal_comma_ && cells_.separator() != ';') warn_of_thousands_points();
    if (!layout_.sideways) refuse_summary_row();
  }

  [[noreturn]] void fail_at_heading(std::size_t column, std::string_view reason) const {
    if (layout_.sideways) detail::fail_at(source_, layout_.records[column], 0, reason);
    detail::fail_at(source_, layout_.header, layout_.margin + column, reason);
  }

  /// `bare_unit` is that of a number with none beside it.
  [[nodiscard]] double converted(std::size_t row, std::size_t column, const std::string& bare_unit,
                                 std::string_view unit) const {
    const auto ungrouped = detail::without_thousands(text(row, column));
    const std::string_view cell = ungrouped ? *ungrouped : text(row, column);
    if (missing(row, column)) fail(row, column, "a number is missing; the cell holds " + detail::in_quotes(cell));
    const auto form = detail::number_form(cell);
    if (!form || (!form->rest.empty() && !detail::is_unit(form->rest))) return elapsed_time(row, column, unit);
    if (!ungrouped && doubtful(*form)) {
      fail(row, column,
           detail::text("the '", form->mark, "' in ", detail::in_quotes(cell),
                        " may mark decimals or thousands; use one decimal mark, and no thousands separator"));
    }
    std::string digits{cell.substr(0, form->rest.empty() ? cell.size() : form->rest.data() - cell.data())};
    std::ranges::replace(digits, ',', '.');
    const std::string own = form->rest.empty() ? bare_unit : detail::unit_in_any_case(std::string{form->rest}, unit);
    double value = 0;
    try {
      value = parse_quantity(own.empty() ? digits : detail::text(digits, ' ', own), unit);
    } catch (const InputError& error) {
      fail(row, column, error.what());
    }
    if (!std::isfinite(value)) fail(row, column, detail::in_quotes(cell) + " is too large");
    return value;
  }

  [[nodiscard]] double elapsed_time(std::size_t row, std::size_t column, std::string_view unit) const {
    const std::string cell = detail::in_quotes(text(row, column));
    const auto clock = detail::ClockReader::read(text(row, column));
    if (!clock) fail(row, column, cell + " is not a number, or has a doubtful thousands separator or an unknown unit");
    if (clock->dated || clock->time_of_day || clock->two_parts || !detail::converts_to("s", unit)) {
      fail(row, column, cell + " is not a number, but a date or the reading of a clock");
    }
    return parse_quantity(detail::exact_text(clock->seconds) + " s", unit);
  }

  void find_decimal_marks() {
    for (const Record& record : layout_.records) {
      for (std::size_t column = 0; column < record.filled; ++column) {
        const auto form = detail::number_form(cells_.cell(record, column));
        if (!form || form->mark == 0 || form->may_group) continue;
        if (!form->rest.empty() && !detail::is_unit(form->rest)) continue;
        (form->mark == ',' ? decimal_comma_ : decimal_point_) = true;
      }
    }
  }

  /// No program writes 400 and 2.000 in one column, unless the point parts thousands.
  void warn_of_thousands_points() const {
    struct Seen {
      std::string_view hundreds, padded;
    };
    std::vector<Seen> columns_seen(columns());
    for (std::size_t index = 0; index < layout_.records.size(); ++index) {
      const Record& record = layout_.records[index];
      for (std::size_t at = layout_.margin; at < record.filled; ++at) {
        const std::string_view cell = cells_.cell(record, at);
        Seen& seen = columns_seen[layout_.sideways ? index : at - layout_.margin];
        const auto form = detail::number_form(cell);
        if (!form || !form->rest.empty()) continue;
        if (form->mark == 0 && cell.size() == 3) seen.hundreds = cell;
        if (form->mark == '.' && form->may_group && cell.back() == '0') seen.padded = cell;
        if (seen.hundreds.empty() || seen.padded.empty()) continue;
        return warn(detail::text(source_, ':', record.line, ": the point of ", seen.padded,
                                 " is read as a decimal point, ", "though beside ", seen.hundreds,
                                 " it may part thousands; if so, remove it"));
      }
    }
  }

  /// A spreadsheet's last row of totals would pass for data if its label is in a column that is not read.
  void refuse_summary_row() const {
    constexpr auto labels =
        std::to_array<std::string_view>({"total", "totals", "grand total", "sum", "mean", "average"});
    for (std::size_t column = 0; column < columns() && rows() > 1; ++column) {
      const std::string_view cell = text(rows() - 1, column);
      if (std::ranges::count(labels, detail::lower_case(cell.substr(0, cell.find(':')))) == 0) continue;
      bool also_above = false;
      for (std::size_t row = 0; row + 1 < rows(); ++row) also_above = also_above || text(row, column) == cell;
      if (!also_above)
        fail(rows() - 1, column, detail::in_quotes(cell) + " marks a summary, not data; remove this row");
    }
  }

  /// 1,234 and 1.234 are read by the decimal mark that the rest of the table shows.
  [[nodiscard]] bool doubtful(const detail::NumberForm& form) const {
    if (!form.may_group) return false;
    if (form.mark == ',') return decimal_point_ || !decimal_comma_;
    return decimal_comma_ || (cells_.separator() == ';' && !decimal_point_);
  }

  std::string source_;
  detail::CsvRecords cells_;
  detail::TableLayout layout_;
  std::vector<std::size_t> replicates_;
  std::optional<std::size_t> unit_column_;
  bool decimal_comma_ = false, decimal_point_ = false;
};

/// Reads the table in a file. `expected` and `options` are those of CsvTable.
inline CsvTable read_csv(const std::filesystem::path& path, const std::vector<std::string>& expected = {},
                         const CsvOptions& options = {}) {
  return {detail::read_file(path, detail::most_data_bytes), path.string(), expected, options};
}

}  // namespace rugose
