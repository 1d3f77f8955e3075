// The first stage of the CSV reader: splits decoded text into cells, and finds the separator.
#pragma once

#include <optional>
#include <rugose/io/units.hpp>
#include <tuple>
#include <vector>

namespace rugose::detail {

inline bool is_missing_value(std::string_view cell) {
  if (cell.empty()) return true;
  if (cell.size() > 8 || is_digit(cell.back())) return false;
  constexpr auto marks = std::to_array<std::string_view>(
      {"na", "n/a", "n.a.", "nan", "null", "none", "nd", "n.d.", "-", "--", "–", "—", "?", ".", "#n/a", "#nv", "<na>"});
  return std::ranges::count(marks, lower_case(cell)) > 0 || (cell.front() == '#' && cell.back() == '!');
}

/// What a plate reader writes for a value beyond its range: OVRFLW, OVER, #SAT or >4.0.
inline bool is_overflow_mark(std::string_view cell) {
  if (cell.empty() || cell.size() > 10) return false;
  constexpr auto marks = std::to_array<std::string_view>({"ovrflw", "over", "overflow", "#sat", "sat", "saturated"});
  return cell.front() == '>' || std::ranges::count(marks, lower_case(cell)) > 0;
}

/// What an instrument writes where it has no value: an overflow, a masked *0.12*, ????? or Bad.
inline bool is_instrument_mark(std::string_view cell) {
  if (cell.empty() || cell.size() > 12) return false;
  constexpr auto marks = std::to_array<std::string_view>({"invalid", "missed", "under", "range?", "bad", "no data"});
  const bool masked = cell.front() == '*' && cell.back() == '*';
  return masked || cell.find_first_not_of('?') == std::string_view::npos || is_overflow_mark(cell) ||
         std::ranges::count(marks, lower_case(cell)) > 0;
}

/// How a cell writes its number, if it starts with one.
struct NumberForm {
  char mark = 0;           ///< '.', ',' or none.
  bool may_group = false;  ///< As in 1,234 or 1.234, where the mark may part thousands.
  std::string_view rest;   ///< What follows the number.
};

inline std::optional<NumberForm> number_form(std::string_view cell) {
  const auto digits = [&cell] {
    const auto count = static_cast<std::size_t>(std::ranges::find_if_not(cell, is_digit) - cell.begin());
    cell.remove_prefix(count);
    return count;
  };
  const auto skip = [&cell](std::string_view start) {
    const bool found = cell.starts_with(start);
    if (found) cell.remove_prefix(start.size());
    return found;
  };
  const auto sign = [&] { return skip("-") || skip("+") || skip("\u2212"); };
  sign();
  const bool zero_first = cell.starts_with('0');
  const std::size_t whole = digits();
  NumberForm form;
  form.mark = skip(".") ? '.' : skip(",") ? ',' : '\0';
  const std::size_t decimals = digits();
  if (whole + decimals == 0 || (form.mark == ',' && (whole == 0 || decimals == 0))) return std::nullopt;
  form.may_group = whole >= 1 && whole <= 3 && decimals == 3 && !zero_first;
  form.rest = trim(cell);
  if (skip("e") || skip("E")) {
    sign();
    if (digits() > 0) form = {form.mark, false, trim(cell)};
  }
  return form;
}

/// 1,250.5, 1.250,5 or 1'250 as plain digits. Nothing unless the marks can only part thousands.
inline std::optional<std::string> without_thousands(std::string_view cell) {
  const std::size_t sign = cell.starts_with('-') ? 1 : 0, lead = cell.find_first_not_of("0123456789", sign);
  if (lead == std::string_view::npos || lead == sign || lead > sign + 3 || cell[sign] == '0') return std::nullopt;
  for (const std::string_view mark : {",", ".", "'", "\u2019", "\u00A0", "\u202F", "\u2009"}) {
    std::string_view rest = cell.substr(lead);
    if (!rest.starts_with(mark)) continue;
    std::string digits{cell.substr(0, lead)};
    while (rest.starts_with(mark) && rest.size() >= mark.size() + 3) {
      digits += rest.substr(mark.size(), 3);
      rest.remove_prefix(mark.size() + 3);
    }
    const bool decimals = rest.size() > 1 && !rest.starts_with(mark) && (rest[0] == '.' || rest[0] == ',');
    const bool lone_mark = (mark == "," || mark == ".") && digits.size() == lead + 3;
    if (!decimals && (!rest.empty() || lone_mark)) break;
    if (decimals) rest.remove_prefix(1);
    if (!std::ranges::all_of(digits.substr(sign), is_digit) || !std::ranges::all_of(rest, is_digit)) break;
    return decimals ? text(digits, '.', rest) : digits;
  }
  return std::nullopt;
}

/// A number, with or without a unit.
inline bool is_quantity(std::string_view cell) {
  const auto form = number_form(cell);
  return form && (form->rest.empty() || is_unit(form->rest) || without_thousands(cell));
}

/// The cells of a text, trimmed and unquoted. Rows that hold nothing are left out.
class CsvRecords {
 public:
  struct Record {
    std::uint32_t first = 0;   ///< The index of its first cell.
    std::uint32_t cells = 0;   ///< As written.
    std::uint32_t filled = 0;  ///< Up to its last cell that is not empty.
    std::uint32_t line = 0;
    bool comment = false;  ///< It starts with #, which has been removed.
    bool quoted = false;   ///< Its first cell is in quotes.
  };

  /// A space as `separator` stands for any run of blanks. Stops after `most` records, or at a faulty quote.
  CsvRecords(std::string_view words, char separator, std::size_t most = SIZE_MAX) : separator_{separator} {
    for (std::uint32_t line = 1; !words.empty() && records.size() < most && fault.empty(); ++line) {
      Record record{static_cast<std::uint32_t>(ends_.size() - 1), 0, 0, line};
      skip_blanks(words);
      const std::string_view start = words.substr(0, words.find_first_of(std::string{separator, '\n'}));
      record.comment = start.starts_with('#') && !is_missing_value(trim(start));
      record.quoted = start.starts_with('"');
      if (record.comment) words.remove_prefix(1);
      for (bool more = true; more && fault.empty();) {
        ++record.cells;
        const std::size_t before = pool_.size();
        more = read_cell(words, record, line);
        ends_.push_back(static_cast<std::uint32_t>(pool_.size()));
        if (pool_.size() > before) record.filled = record.cells;
      }
      if (record.filled > 0) records.push_back(record);
      if (record.filled == 0) ends_.resize(record.first + 1);
    }
  }

  /// Empty past the end of the record.
  [[nodiscard]] std::string_view cell(const Record& record, std::size_t column) const {
    if (column >= record.cells) return {};
    const std::size_t index = record.first + column;
    return std::string_view{pool_}.substr(ends_[index], ends_[index + 1] - ends_[index]);
  }

  template <class Test>
  [[nodiscard]] std::size_t count(const Record& record, const Test& test) const {
    std::size_t found = 0;
    for (std::size_t column = 0; column < record.filled; ++column) found += test(cell(record, column)) ? 1 : 0;
    return found;
  }

  /// The record as one line again, for a title or a remark.
  [[nodiscard]] std::string joined(const Record& record) const {
    std::string line;
    for (std::size_t column = 0; column < record.filled; ++column) {
      if (!line.empty()) line += separator_;
      line += cell(record, column);
    }
    return line;
  }

  [[nodiscard]] char separator() const { return separator_; }

  std::vector<Record> records;
  std::string fault;  ///< "line:column: reason", if the text could not be split to its end.

 private:
  void skip_blanks(std::string_view& words) const {
    words.remove_prefix(std::min(words.find_first_not_of(separator_ == '\t' ? " " : " \t"), words.size()));
  }

  /// Returns whether the record has another cell.
  bool read_cell(std::string_view& words, const Record& record, std::uint32_t& line) {
    skip_blanks(words);
    const bool has_quotes = words.starts_with('"') && !record.comment;
    std::string inner;
    if (has_quotes) {
      do {
        const std::size_t close = words.find('"', 1);
        if (close == std::string_view::npos) {
          fault = text(line, ':', record.cells, ": this quote is never closed");
          return false;
        }
        inner += words.substr(1, close);
        words.remove_prefix(close + 1);
      } while (words.starts_with('"'));
      inner.pop_back();
    }
    const auto ends_cell = [this](char letter) {
      return letter == '\n' || letter == separator_ || (separator_ == ' ' && letter == '\t');
    };
    const auto length = static_cast<std::size_t>(std::ranges::find_if(words, ends_cell) - words.begin());
    const std::string_view bare = trim(words.substr(0, length));
    // A quote left open by mistake closes at the next one, and would swallow the rows between.
    const auto breaks = static_cast<std::uint32_t>(std::ranges::count(inner, '\n'));
    if (breaks > 0 && !bare.empty()) fault = text(line, ':', record.cells, ": this quote is not closed in its cell");
    line += breaks;
    pool_ += has_quotes && bare.empty() ? trim(inner)
             : has_quotes               ? std::string_view{inner = text('"', inner, '"', bare)}
                                        : bare;
    const bool more = length < words.size() && words[length] != '\n';
    words.remove_prefix(std::min(length + 1, words.size()));
    return more;
  }

  char separator_;
  std::string pool_;
  std::vector<std::uint32_t> ends_{0};
};

/// The separator under which most of the first rows' text reads as numbers.
inline char find_separator(std::string_view words) {
  // Spaces are also found in titles and names, so they count only if nothing else parts the last row.
  const std::string_view body = trim(words), last = body.substr(body.rfind('\n') + 1);
  const bool spaced = last.find(' ') != std::string_view::npos && last.find_first_of(",;\t|") == std::string_view::npos;
  // A last row of prose is a footer, and says little of the table above it.
  const CsvRecords tail{spaced ? last.substr(0, 1000) : "", ' '};
  const bool prose = !tail.records.empty() && !tail.records[0].comment &&
                     2 * tail.count(tail.records[0], is_quantity) < tail.records[0].filled;
  char best = ',';
  std::size_t best_score = 0;
  for (const char separator : {',', ';', '\t', '|', ' '}) {
    if (separator == ' ' && !spaced) continue;
    const CsvRecords sample{words.substr(0, 1U << 18U), separator, 200};
    std::size_t score = 0, split = 0;
    for (const CsvRecords::Record& record : sample.records) {
      split += record.cells > 1 && separator != ' ' ? 1 : 0;
      for (std::size_t column = 0; column < record.filled && !record.comment; ++column) {
        const std::string_view cell = sample.cell(record, column);
        if ((record.cells > 1 || cell.find(',') == std::string_view::npos) && is_quantity(cell)) score += cell.size();
      }
    }
    score = (separator == ' ' && prose ? 64 : 256) * score + split;
    if (score > best_score) std::tie(best, best_score) = std::pair{separator, score};
  }
  return best;
}

}  // namespace rugose::detail
