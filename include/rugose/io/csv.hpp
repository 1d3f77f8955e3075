// The reader of users' tables: CSV as people and spreadsheets save it. What is ambiguous or missing
// is an InputError that starts with "file:line:column".
//
//   const CsvTable table = read_csv("growth.csv", {"time", "height"});
//   const std::vector<double> heights = table.numbers(table.column("height"), "um");
#pragma once

#include <map>
#include <rugose/io/csv_records.hpp>
#include <rugose/io/files.hpp>
#include <span>

namespace rugose {
namespace detail {

inline constexpr std::size_t most_data_bytes = 256'000'000;

/// Names that differ in letter case, in µ or in the blanks between their words are one name.
inline std::string comparable_name(std::string_view name) {
  std::string plain = lower_case(plain_spelling(trim(name).substr(0, 400)));
  std::ranges::replace_if(
      plain, [](char letter) { return letter == ' ' || letter == '\n'; }, '_');
  return plain;
}

/// "Height (µm)", "height [um]", "height / um" or "height_um".
struct CsvHeading {
  std::string whole, stem, unit;

  explicit CsvHeading(std::string_view written) : whole{written}, stem{written} {
    const bool bracketed = written.ends_with(')') || written.ends_with(']');
    const std::size_t cut = bracketed ? written.find_last_of("([") : written.find_last_of("_ /");
    if (cut == std::string_view::npos) return;
    // In "rate (1/h)" the slash is within the unit, and in "speed um/h" too.
    const std::size_t blank = written.find_last_of("_ ", cut);
    const bool compound = !bracketed && blank != std::string_view::npos && is_unit(written.substr(blank + 1));
    const std::size_t start = compound ? blank : cut;
    const std::string_view tail = trim(written.substr(start + 1, written.size() - start - (bracketed ? 2 : 1)));
    if (!bracketed && !is_unit(tail)) return;
    unit = tail;
    stem = written.substr(0, start);
    stem.erase(stem.find_last_not_of("_ /,\n") + 1);
    if (stem.ends_with(" in")) stem.resize(stem.size() - 3);
  }
};

}  // namespace detail

/// Rows and columns count from 0 here, and from 1 in messages. Rows are those of data alone.
class CsvTable {
 public:
  /// `source` names the file in messages. `expected` may name columns that the caller will ask for,
  /// which tells the header from a title that looks like one.
  CsvTable(std::string_view bytes, std::string source, const std::vector<std::string>& expected = {})
      : source_{std::move(source)}, cells_{{}, ','} {
    detail::require_size(bytes.size(), detail::most_data_bytes, source_);
    std::string words = detail::decode_text(bytes, source_);
    const std::string first_line = detail::lower_case(words.substr(0, std::min<std::size_t>(words.find('\n'), 8)));
    const bool declared = first_line.size() == 5 && first_line.starts_with("sep=");
    separator_ = declared ? words[4] : detail::find_separator(words);
    if (declared) words.erase(0, 5);
    split(words);
    std::size_t first = find_header(expected);
    if (separator_ == ',' && !declared && may_be_one_column(first)) {
      if (first == 0) {
        fail_at(cells_.records[0], 0,
                "the commas may part two columns or mark decimals; add a header, or a first line sep=, or sep=;");
      }
      separator_ = ';';
      split(words);
      first = find_header(expected);
    }
    take_rows(first);
    refuse_summary_row();
  }

  [[nodiscard]] const std::string& source() const { return source_; }
  [[nodiscard]] std::size_t rows() const { return cells_.records.size(); }
  [[nodiscard]] std::size_t columns() const { return width_; }
  [[nodiscard]] bool has_header() const { return !headings_.empty(); }
  /// As the header has it; empty if there is none.
  [[nodiscard]] std::string name(std::size_t column) const { return has_header() ? headings_.at(column).whole : ""; }
  /// The unit that the header gives, or none.
  [[nodiscard]] std::string unit(std::size_t column) const { return has_header() ? headings_.at(column).unit : ""; }

  /// The column of this name, in any letter case, with or without its unit.
  [[nodiscard]] std::optional<std::size_t> find(std::string_view name) const {
    const std::string wanted = detail::comparable_name(name);
    for (const auto part : {&detail::CsvHeading::whole, &detail::CsvHeading::stem}) {
      std::optional<std::size_t> found;
      for (std::size_t column = 0; column < headings_.size(); ++column) {
        if (detail::comparable_name(headings_[column].*part) != wanted) continue;
        if (found) fail_at(header_, margin_ + column, "this is the second column named " + std::string{name});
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
    if (std::from_chars(name.data(), end, number).ptr == end && number >= 1 && number <= width_) return number - 1;
    std::vector<std::string> names;
    for (std::size_t index = 0; index < headings_.size() && index < 40; ++index) {
      names.push_back(detail::in_quotes(headings_[index].whole));
    }
    throw InputError(has_header() ? detail::text(source_, ':', header_.line, ": there is no column ", name,
                                                 "; the columns are ", detail::join(names))
                                  : detail::text(source_, ": there is no column ", name,
                                                 "; the file has no header, so its columns are 1 to ", width_));
  }

  [[nodiscard]] std::string_view text(std::size_t row, std::size_t column) const {
    return cells_.cell(cells_.records.at(row), margin_ + column);
  }

  /// Empty, NA, NaN, #N/A and the like.
  [[nodiscard]] bool missing(std::size_t row, std::size_t column) const {
    return detail::is_missing_value(text(row, column));
  }

  /// A finite value in `unit`. Its own unit is that in the cell, else that in the header, else `unit`.
  [[nodiscard]] double number(std::size_t row, std::size_t column, std::string_view unit = "") const {
    const auto ungrouped = detail::without_thousands(text(row, column));
    const std::string_view cell = ungrouped ? *ungrouped : text(row, column);
    if (missing(row, column)) fail(row, column, "a number is missing; the cell holds " + detail::in_quotes(cell));
    const auto form = detail::number_form(cell);
    if (!form || (!form->rest.empty() && !detail::is_unit(form->rest))) {
      fail(row, column,
           detail::in_quotes(cell) + " is not a number, or has a doubtful thousands separator or an unknown unit");
    }
    if (!ungrouped && doubtful(*form)) {
      fail(row, column,
           detail::text("the '", form->mark, "' in ", detail::in_quotes(cell),
                        " may mark decimals or thousands; use one decimal mark, and no thousands separator"));
    }
    std::string digits{cell.substr(0, form->rest.empty() ? cell.size() : form->rest.data() - cell.data())};
    std::ranges::replace(digits, ',', '.');
    std::string own = form->rest.empty() ? this->unit(column) : std::string{form->rest};
    // The brackets of a pure number's heading hold a remark: "OD (a.u.)".
    if (unit.empty() && !detail::is_unit(own)) own.clear();
    double value = 0;
    try {
      value =
          parse_quantity(own.empty() ? digits : detail::text(digits, ' ', detail::unit_in_any_case(own, unit)), unit);
    } catch (const InputError& error) {
      fail(row, column, error.what());
    }
    if (!std::isfinite(value)) fail(row, column, detail::in_quotes(cell) + " is too large");
    return value;
  }

  [[nodiscard]] std::vector<double> numbers(std::size_t column, std::string_view unit = "") const {
    std::vector<double> values(rows());
    for (std::size_t row = 0; row < rows(); ++row) values[row] = number(row, column, unit);
    return values;
  }

  /// The line of the file on which a row starts.
  [[nodiscard]] std::size_t line(std::size_t row) const { return cells_.records.at(row).line; }

  /// Throws an InputError that points at a cell.
  [[noreturn]] void fail(std::size_t row, std::size_t column, std::string_view reason) const {
    const std::string heading =
        name(column).empty() ? "" : detail::text("column ", detail::in_quotes(name(column)), ": ");
    fail_at(cells_.records.at(row), margin_ + column, detail::text(heading, reason));
  }

 private:
  using Record = detail::CsvRecords::Record;

  [[noreturn]] void fail_at(const Record& record, std::size_t column, std::string_view reason) const {
    throw InputError(detail::text(source_, ':', record.line, ':', column + 1, ": ", reason));
  }

  void split(std::string_view words) {
    cells_ = {words, separator_};
    if (!cells_.fault.empty()) throw InputError(detail::text(source_, ':', cells_.fault));
    if (cells_.records.empty()) throw InputError(source_ + " is empty");
  }

  /// The most common number of filled cells among the records from `first` on; of equals, the largest.
  [[nodiscard]] std::size_t usual_width(std::size_t first) const {
    std::map<std::size_t, std::size_t, std::greater<>> votes{{0, 0}};
    for (const Record& record : std::span{cells_.records}.subspan(first))
      votes[record.filled] += record.comment ? 0 : 1;
    return std::ranges::max_element(votes, {}, [](const auto& vote) { return vote.second; })->first;
  }

  static std::string_view unbracketed(std::string_view cell) {
    const bool bracketed = cell.size() > 1 && (cell.front() == '(' || cell.front() == '[');
    return bracketed ? cell.substr(1, cell.size() - 2) : cell;
  }

  [[nodiscard]] bool holds_units(const Record& record) const {
    const auto unit = [](std::string_view cell) { return detail::is_unit(unbracketed(cell)); };
    const std::size_t units = cells_.count(record, unit);
    const auto blank = [](std::string_view cell) { return unbracketed(cell).empty() || unbracketed(cell) == "-"; };
    return units > 0 && units + cells_.count(record, blank) == record.filled;
  }

  /// Sets `header_` if there is one, and returns the index of the record after it or after the title.
  std::size_t find_header(const std::vector<std::string>& expected) {
    const std::vector<Record>& records = cells_.records;
    const std::size_t width = usual_width(0), searched = std::min<std::size_t>(records.size(), 200);
    std::vector<std::string> wanted(expected.size());
    std::ranges::transform(expected, wanted.begin(), detail::comparable_name);
    const auto is_wanted = [&](std::string_view cell) {
      return !cell.empty() && !detail::is_quantity(cell) &&
             (std::ranges::count(wanted, detail::comparable_name(cell)) > 0 ||
              std::ranges::count(wanted, detail::comparable_name(detail::CsvHeading{cell}.stem)) > 0);
    };
    const auto is_word = [](std::string_view cell) { return !detail::is_missing_value(cell); };
    const auto is_mark = [](std::string_view cell) { return !cell.empty() && detail::is_missing_value(cell); };
    std::optional<std::size_t> header, data;
    std::pair<std::size_t, std::size_t> best{0, 0};
    for (std::size_t index = 0; index < searched; ++index) {
      const Record& record = records[index];
      const std::size_t names = wanted.empty() ? 0 : cells_.count(record, is_wanted);
      const std::size_t numbers = cells_.count(record, detail::is_quantity), words = cells_.count(record, is_word);
      const std::size_t values = numbers + cells_.count(record, is_mark);
      const bool is_data = !record.comment && values > 0 && (numbers == words || record.filled >= width);
      if (!data && names == 0 && is_data) data = index;
      // A line such as "Plate,3" looks like data, but one of numbers alone ends the search.
      if (data && (wanted.empty() || best.first > 0 || numbers == words)) break;
      const bool fits = names > 0 || (!data && values == 0 && 2 * words > width && !(header && holds_units(record)) &&
                                      (!record.comment || (!header && words == width)));
      if (fits && std::pair{names, std::min(words, width)} >= best) {
        header = index;
        best = {names, std::min(words, width)};
      }
    }
    header_ = header ? records[*header] : Record{};
    return header ? *header + 1 : data.value_or(0);
  }

  /// Rows such as 1,5 without a header of two names.
  [[nodiscard]] bool may_be_one_column(std::size_t first) const {
    const auto is_whole = [](std::string_view cell) {
      const auto form = detail::number_form(cell);
      return form && form->mark == 0 && form->rest.empty();
    };
    bool split = false;
    for (const Record& record : std::span{cells_.records}.subspan(first)) {
      if (record.comment) continue;
      if (record.cells > 2 || cells_.count(record, is_whole) != record.cells) return false;
      split = split || record.cells == 2;
    }
    return split && header_.filled < 2;
  }

  void take_rows(std::size_t first) {
    std::vector<Record>& records = cells_.records;
    std::optional<Record> units;
    if (header_.filled > 0 && first < records.size() && holds_units(records[first])) units = records[first++];
    const std::size_t end = header_.filled > 0 ? header_.filled : usual_width(first);
    records.erase(records.begin(), records.begin() + static_cast<std::ptrdiff_t>(first));
    std::erase_if(records, [](const Record& record) { return record.comment; });
    const auto blank = [this](const Record& record) { return cells_.cell(record, margin_).empty(); };
    while (margin_ + 1 < end && blank(header_) && std::ranges::all_of(records, blank)) ++margin_;
    width_ = end - margin_;
    for (std::size_t column = margin_; column < header_.filled; ++column) {
      headings_.emplace_back(cells_.cell(header_, column));
      const std::string_view below = units ? unbracketed(cells_.cell(*units, column)) : "";
      if (detail::is_unit(below)) headings_.back().unit = below;
    }
    for (const Record& record : records) {
      if (record.cells < end || record.filled > end) {
        const std::size_t count = record.cells < end ? record.cells : record.filled;
        fail_at(record, std::min(count, end),
                detail::text("this row has ", count, " cells, but ",
                             has_header() ? "the header has " : "most rows have ", end));
      }
      for (std::size_t column = 0; column < record.filled; ++column) {
        const auto form = detail::number_form(cells_.cell(record, column));
        if (!form || form->mark == 0 || form->may_group) continue;
        if (!form->rest.empty() && !detail::is_unit(form->rest)) continue;
        (form->mark == ',' ? decimal_comma_ : decimal_point_) = true;
      }
    }
  }

  /// A spreadsheet's last row of totals would pass for data if its label is in a column that is not read.
  void refuse_summary_row() const {
    constexpr auto labels =
        std::to_array<std::string_view>({"total", "totals", "grand total", "sum", "mean", "average"});
    for (std::size_t column = 0; column < width_ && rows() > 1; ++column) {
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
    return decimal_comma_ || (separator_ == ';' && !decimal_point_);
  }

  std::string source_;
  detail::CsvRecords cells_;
  char separator_ = ',';
  Record header_;
  std::vector<detail::CsvHeading> headings_;
  std::size_t margin_ = 0, width_ = 0;  ///< Empty columns on the left, and the columns after them.
  bool decimal_comma_ = false, decimal_point_ = false;
};

inline CsvTable read_csv(const std::filesystem::path& path, const std::vector<std::string>& expected = {}) {
  return {detail::read_file(path, detail::most_data_bytes), path.string(), expected};
}

}  // namespace rugose
