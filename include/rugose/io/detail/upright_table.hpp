// The extent of a table whose columns run down the file: its row of units, its last row and its margins.
#pragma once

#include <rugose/io/detail/table_layout.hpp>
#include <set>

namespace rugose::detail {

class UprightTable {
 public:
  UprightTable(const CsvRecords& cells, const HeaderSearch& search, const CsvOptions& options,
               const std::string& source)
      : cells_{cells}, options_{options}, source_{source}, first_{search.first_data}, last_{cells.records.size()} {
    choose_header(search.headers);
    if (layout_.header.filled > 0 && first_ < last_ && holds_units(cells, record(first_))) units_ = record(first_++);
    end_ = layout_.header.filled > 0 ? layout_.header.filled : headerless_width();
    row_names_ = has_row_names();
    if (row_names_) ++end_;
    if (layout_.several_tables.empty()) last_ = start_of_footer();
    take_rows();
    take_headings();
  }

  [[nodiscard]] TableLayout layout() && { return std::move(layout_); }

 private:
  [[nodiscard]] const CsvRecord& record(std::size_t index) const { return cells_.records[index]; }
  [[nodiscard]] std::span<const CsvRecord> body() const {
    return std::span{cells_.records}.subspan(first_, last_ - first_);
  }

  void choose_header(const std::vector<std::size_t>& headers) {
    if (headers.empty()) {
      chosen_table(cells_, {first_}, options_, source_);
      return;
    }
    layout_.header = record(headers[0]);
    first_ = headers[0] + 1;
    const auto fits = [end = layout_.header.filled](const CsvRecord& row) {
      return row.comment || (row.cells >= end && row.filled <= end);
    };
    if (headers.size() > 1 && options_.table == 0 && std::ranges::all_of(body(), fits)) {
      layout_.several_tables = source_ + list_of_tables(cells_, headers, options_);
      std::size_t start = headers[1];
      while (start > first_ && cells_.count(record(start - 1), is_value) < 2) --start;
      layout_.second_table_line = record(start).line;
      return;
    }
    const std::size_t chosen = chosen_table(cells_, headers, options_, source_);
    layout_.header = record(headers[chosen]);
    first_ = headers[chosen] + 1;
    if (chosen + 1 < headers.size()) last_ = headers[chosen + 1];
  }

  /// Rows that are all written out to one length may end in empty cells. Others go by the majority.
  [[nodiscard]] std::size_t headerless_width() const {
    std::size_t widest = 0, shortest = SIZE_MAX;
    for (const CsvRecord& row : body()) {
      if (row.comment) continue;
      widest = std::max<std::size_t>(widest, row.filled);
      shortest = std::min<std::size_t>(shortest, row.cells);
    }
    return shortest >= widest || options_.short_rows ? widest : usual_width(body());
  }

  /// R's write.table puts a name before each row, and none above them. A row may also be a cell too long through a
  /// decimal comma, so the names must be quoted, or be words, or count the rows where no comma can be the cause.
  [[nodiscard]] bool has_row_names() const {
    const auto one_longer = [this](const CsvRecord& row) { return row.cells == end_ + 1 || row.comment; };
    if (layout_.header.filled == 0 || layout_.header.cells != end_ || !std::ranges::all_of(body(), one_longer) ||
        std::ranges::count(body(), end_ + 1, &CsvRecord::filled) == 0) {
      return false;
    }
    std::set<std::string_view> names;
    bool named = true, counted = true, decimal_point = cells_.separator() != ',';
    for (const CsvRecord& row : body()) {
      if (row.comment) continue;
      const std::string_view name = cells_.cell(row, 0);
      if (!names.insert(name).second) return false;
      named = named && (row.quoted || !is_value(name));
      counted = counted && name == std::to_string(names.size());
      decimal_point = decimal_point || cells_.joined(row).find('.') != std::string::npos;
    }
    if (!named && counted && decimal_point) {
      warn(source_ + ": the header is one name short, so the first column is taken for the numbers of the rows");
    }
    return named || (counted && decimal_point);
  }

  /// The first column in which the data have a value, which tells rows from other lines.
  [[nodiscard]] std::optional<std::size_t> key_column() const {
    for (const CsvRecord& row : body()) {
      for (std::size_t column = 0; column < row.filled && !row.comment; ++column) {
        if (is_value(cells_.cell(row, column))) return column;
      }
    }
    return std::nullopt;
  }

  [[nodiscard]] bool is_row(const CsvRecord& row, std::size_t key) const {
    const std::size_t least = options_.short_rows ? 1 : end_ / 2;
    return row.filled > least && row.filled <= end_ && is_value(cells_.cell(row, key));
  }

  /// A line that is set apart from the rows and cannot be one with a slip in it.
  [[nodiscard]] bool is_note(std::size_t index, std::size_t key) const {
    const CsvRecord& line = record(index);
    const std::string_view cell = cells_.cell(line, key);
    // A plate reader that is stopped early fills its table with bare times of 0:00:00.
    if (line.filled == key + 1 && end_ > key + 1 && is_clock_time(cell)) return true;
    if (!follows_gap(cells_, index) && line.cells >= end_ && !cells_.cell(line, 0).ends_with(':')) return false;
    const bool heads_words = index + 1 < cells_.records.size() && cells_.count(record(index + 1), is_value) == 0;
    if (line.filled == 1 && heads_words) return true;
    return cell.empty() ? cells_.count(line, is_value) == 0 : is_present(cell) && !number_form(cell);
  }

  /// The footer starts at a note that no row follows. Rows under a further header are another table's.
  [[nodiscard]] std::size_t start_of_footer() const {
    const std::optional<std::size_t> key = key_column();
    if (!key) return last_;
    const auto is_word = [](std::string_view cell) { return is_present(cell) && !number_form(cell); };
    std::size_t footer = last_;
    std::optional<std::size_t> other_header;
    for (std::size_t index = first_; index < last_; ++index) {
      const CsvRecord& line = record(index);
      if (line.comment) continue;
      if (!is_row(line, *key)) {
        if (footer == last_ && index > first_ && is_note(index, *key)) footer = index;
        if (footer < last_ && cells_.count(line, is_word) > 1) other_header = index;
      } else if (other_header && record(*other_header).filled >= line.filled) {
        warn(text(source_, ':', record(*other_header).line, ": another table starts here, and is not read"));
        break;
      } else {
        footer = last_;
        other_header.reset();
      }
    }
    return footer;
  }

  void take_rows() {
    for (const CsvRecord& row : body()) {
      if (row.comment) continue;
      const bool too_short = row.cells < end_ && !options_.short_rows;
      if (too_short || row.filled > end_) refuse_length(row, too_short ? row.cells : row.filled);
      layout_.records.push_back(row);
    }
    const auto blank = [this](const CsvRecord& row) { return cells_.cell(row, layout_.margin).empty(); };
    while (layout_.margin + 1 < end_ && blank(layout_.header) && std::ranges::all_of(layout_.records, blank)) {
      ++layout_.margin;
    }
    layout_.width = end_ - layout_.margin;
  }

  [[noreturn]] void refuse_length(const CsvRecord& row, std::size_t count) const {
    const bool headed = layout_.header.filled > 0;
    fail_at(source_, row, std::min(count, end_),
            text("this row has ", count, " cells, but ", headed ? "the header has " : "most rows have ", end_,
                 headed && count == end_ + 1
                     ? "; if each row starts with its name, give that column a name too, and if commas mark decimals, "
                       "part the columns with semicolons"
                     : ""));
  }

  void take_headings() {
    if (row_names_) layout_.headings.emplace_back("");
    for (std::size_t column = layout_.margin; column < layout_.header.filled; ++column) {
      CsvHeading& heading = layout_.headings.emplace_back(cells_.cell(layout_.header, column));
      const std::string_view below = unbracketed(cells_.cell(units_, column));
      if (!is_unit(below) && !lower_case(below).starts_with("pixel")) continue;
      heading.unit = below;
      heading.stated = true;
    }
  }

  const CsvRecords& cells_;
  const CsvOptions& options_;
  const std::string& source_;
  std::size_t first_, last_;  ///< The records that may be rows.
  std::size_t end_ = 0;       ///< The cells of a row, with the margin.
  CsvRecord units_{};
  bool row_names_ = false;
  TableLayout layout_;
};

}  // namespace rugose::detail
