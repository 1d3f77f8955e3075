// A table that lies on its side, as plate readers write one: each line is a name and then a series.
//
//   Time [s],0,600,1200
//   Temp. [°C],37,37.1,37
//   A1,0.09,0.10,0.12
#pragma once

#include <rugose/io/detail/table_layout.hpp>
#include <set>

namespace rugose::detail {

class SidewaysTable {
 public:
  SidewaysTable(const CsvRecords& cells, const WantedNames& wanted) : cells_{cells}, wanted_{wanted} {
    for (std::size_t index = 0; index < cells.records.size();) {
      Block block = block_at(index);
      index = std::max(index + 1, block.last);
      if (block.last - block.first < 2 || block.names == 0 || block.names < names_) continue;
      if (block.names > names_) blocks_.clear();
      names_ = block.names;
      blocks_.push_back(block);
    }
  }

  /// How many of the wanted names stand before the lines of one block.
  [[nodiscard]] std::size_t names() const { return names_; }

  /// The place of a record among the lines of such a block, if it is one of them.
  [[nodiscard]] std::optional<std::size_t> line_in_block(std::size_t index) const {
    for (const Block& block : blocks_) {
      if (block.first <= index && index < block.last) return index - block.first;
    }
    return std::nullopt;
  }

  [[nodiscard]] TableLayout layout(const CsvOptions& options, const std::string& source) const {
    std::vector<std::size_t> starts(blocks_.size());
    std::ranges::transform(blocks_, starts.begin(), &Block::first);
    const Block& block = blocks_[chosen_table(cells_, starts, options, source)];
    TableLayout layout{{}, {}, cells_.records[block.first], block.margin, block.end - block.margin, true};
    for (std::size_t index = block.first; index < block.last; ++index) {
      const CsvRecord& line = cells_.records[index];
      if (line.filled > block.end) {
        fail_at(source, line, block.end, text("this line is longer than line ", layout.header.line, " above it"));
      }
      layout.records.push_back(line);
      layout.headings.emplace_back(name_of(line, block.margin));
    }
    return layout;
  }

 private:
  struct Block {
    std::size_t first = 0, last = 0;  ///< Its records.
    std::size_t margin = 0, end = 0;  ///< The cells that hold values.
    std::size_t names = 0;
  };

  static bool is_reading(std::string_view cell) { return number_form(cell) || is_instrument_mark(cell); }

  /// Of the words before a line's values, the wanted one, or else the first.
  [[nodiscard]] std::string_view name_of(const CsvRecord& line, std::size_t margin) const {
    std::string_view name;
    for (std::size_t column = 0; column < std::min<std::size_t>(margin, line.filled); ++column) {
      const std::string_view cell = cells_.cell(line, column);
      if (name.empty() || wanted_(cell)) name = cell;
    }
    return name;
  }

  /// The lines from `first` on that have names and values in the places where that one has them.
  [[nodiscard]] Block block_at(std::size_t first) const {
    const CsvRecord& top = cells_.records[first];
    Block block{first, first, top.filled, top.filled};
    for (std::size_t column = top.filled; column-- > 0;) {
      const std::string_view cell = cells_.cell(top, column);
      if (!cell.empty() && !is_value(cell)) break;
      if (!cell.empty()) block.margin = column;
    }
    if (top.comment || block.margin == 0 || block.end - block.margin < 3) return block;
    const std::string_view top_name = name_of(top, block.margin);
    std::set<std::string_view> names;
    for (; block.last < cells_.records.size(); ++block.last) {
      const CsvRecord& line = cells_.records[block.last];
      const std::string_view name = name_of(line, block.margin);
      if (block.last > first && (name == top_name || !continues(block, name))) break;
      if (wanted_(name)) names.insert(name);
    }
    block.names = std::min(names.size(), wanted_.size());
    return block;
  }

  [[nodiscard]] bool continues(const Block& block, std::string_view name) const {
    const CsvRecord& line = cells_.records[block.last];
    if (line.comment || name.empty() || name.ends_with(':') || is_value(name)) return false;
    if (is_value(cells_.cell(line, block.margin - 1))) return false;
    if (follows_gap(cells_, block.last) && line.filled != block.end) return false;
    const auto is_word = [](std::string_view cell) { return is_present(cell) && !is_reading(cell); };
    return cells_.count(line, is_word) <= block.margin + cells_.count(line, is_reading) / 2;
  }

  const CsvRecords& cells_;
  const WantedNames& wanted_;
  std::vector<Block> blocks_;  ///< Those with the most wanted names.
  std::size_t names_ = 0;
};

}  // namespace rugose::detail
