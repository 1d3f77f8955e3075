// Which records of a file are the headers of tables, among titles and an instrument's preamble.
#pragma once

#include <map>
#include <rugose/io/detail/clock_time.hpp>
#include <rugose/io/detail/csv_heading.hpp>
#include <rugose/io/detail/csv_records.hpp>
#include <span>

namespace rugose::detail {

using CsvRecord = CsvRecords::Record;

/// A number, a quantity, a clock time or a date.
inline bool is_value(std::string_view cell) { return is_quantity(cell) || is_clock_time(cell); }

inline bool is_present(std::string_view cell) { return !is_missing_value(cell); }

/// The most common number of filled cells; of equals, the largest.
inline std::size_t usual_width(std::span<const CsvRecord> records) {
  std::map<std::size_t, std::size_t, std::greater<>> votes{{0, 0}};
  for (const CsvRecord& record : records) votes[record.filled] += record.comment ? 0 : 1;
  return std::ranges::max_element(votes, {}, [](const auto& vote) { return vote.second; })->first;
}

inline std::string_view unbracketed(std::string_view cell) {
  const bool bracketed = cell.size() > 1 && (cell.front() == '(' || cell.front() == '[');
  return bracketed ? cell.substr(1, cell.size() - 2) : cell;
}

/// A row of units, such as "h,mm" or "(s),(°C),(a.u.)".
inline bool holds_units(const CsvRecords& cells, const CsvRecord& record) {
  const auto known = [](std::string_view cell) { return is_unit(unbracketed(cell)); };
  const auto plausible = [&known](std::string_view cell) {
    constexpr auto others = std::to_array<std::string_view>({"", "-", "°c", "a.u.", "au", "od", "rfu", "rlu", "%"});
    return known(cell) || unbracketed(cell) != cell || std::ranges::count(others, lower_case(cell)) > 0;
  };
  return cells.count(record, known) > 0 && cells.count(record, plausible) == record.filled;
}

/// The names of the columns that a caller will ask for.
class WantedNames {
 public:
  explicit WantedNames(const std::vector<std::string>& names) {
    // A number stands for a column's place, not for its name.
    for (const std::string& name : names) {
      if (!is_quantity(name)) names_.push_back(comparable_name(name));
    }
    std::ranges::sort(names_);
    names_.erase(std::unique(names_.begin(), names_.end()), names_.end());
  }

  [[nodiscard]] std::size_t size() const { return names_.size(); }

  bool operator()(std::string_view cell) const {
    if (names_.empty() || cell.empty() || is_quantity(cell)) return false;
    return std::ranges::binary_search(names_, comparable_name(cell)) ||
           std::ranges::binary_search(names_, comparable_name(CsvHeading{cell}.stem));
  }

 private:
  std::vector<std::string> names_;
};

/// Indices of records.
struct HeaderSearch {
  std::vector<std::size_t> headers;  ///< One for each table that has the wanted names. None if the data have no header.
  std::size_t names = 0;             ///< How many of those names they have.
  std::size_t first_data = 0;        ///< Where the data start, if there is no header.
};

inline constexpr std::size_t longest_preamble = 200;  ///< In records.

/// The records with the most wanted names. Of several with no numbers between them, all but one are titles.
inline HeaderSearch headers_by_name(const CsvRecords& cells, const WantedNames& wanted) {
  const std::size_t width = usual_width(cells.records);
  HeaderSearch found;
  std::pair<std::size_t, bool> best{0, false};
  std::size_t best_words = 0;
  bool numbers_since = false, in_data = false;
  for (std::size_t index = 0; index < cells.records.size() && wanted.size() > 0; ++index) {
    const CsvRecord& record = cells.records[index];
    const std::size_t numbers = cells.count(record, is_quantity), words = cells.count(record, is_present);
    const bool may_be_header = record.comment ? !in_data : index < longest_preamble || numbers == 0;
    const std::size_t names = may_be_header ? cells.count(record, wanted) : 0;
    // A preamble's "Time,10:42:07" yields to a header.
    const std::pair rank{names, names > 0 && cells.count(record, is_clock_time) == 0};
    if (names == 0 || rank < best) {
      numbers_since = numbers_since || (numbers > 0 && !record.comment);
      in_data = in_data || (numbers > 0 && numbers == words && !record.comment);
      continue;
    }
    if (rank > best) found.headers.clear();
    if (!found.headers.empty() && !numbers_since) {
      const bool remark = record.comment && !cells.records[found.headers.back()].comment;
      if (remark || std::min(words, width) < best_words) continue;
      found.headers.pop_back();
    }
    found.headers.push_back(index);
    best = rank;
    best_words = std::min(words, width);
    numbers_since = false;
  }
  found.names = best.first;
  return found;
}

/// The widest record of words above the first that looks like data.
inline HeaderSearch header_by_shape(const CsvRecords& cells) {
  const auto is_mark = [](std::string_view cell) { return !cell.empty() && is_missing_value(cell); };
  const std::size_t width = usual_width(cells.records);
  HeaderSearch found;
  std::optional<std::size_t> data;
  std::size_t best_words = 0;
  for (std::size_t index = 0; index < std::min(cells.records.size(), longest_preamble); ++index) {
    const CsvRecord& record = cells.records[index];
    const std::size_t numbers = cells.count(record, is_quantity), words = cells.count(record, is_present);
    const std::size_t values = numbers + cells.count(record, is_mark);
    if (!record.comment && values > 0 && (numbers == words || record.filled >= width)) {
      data = data.value_or(index);
      // A short line of numbers, such as a wavelength, may yet turn out to stand above the header.
      if (2 * record.filled > width) break;
    }
    const bool first = found.headers.empty();
    if (values > 0 || 2 * words <= width || std::min(words, width) < best_words) continue;
    if ((!first && holds_units(cells, record)) || (record.comment && (!first || data || words != width))) continue;
    found.headers = {index};
    best_words = std::min(words, width);
  }
  found.first_data = data.value_or(0);
  return found;
}

inline HeaderSearch find_headers(const CsvRecords& cells, const WantedNames& wanted) {
  HeaderSearch found = headers_by_name(cells, wanted);
  return found.headers.empty() ? header_by_shape(cells) : found;
}

}  // namespace rugose::detail
