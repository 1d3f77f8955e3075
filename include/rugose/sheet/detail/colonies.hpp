// Tells separate colonies apart. Covered cells that share a corner belong to one, as they do in the balance of forces.
#pragma once

#include <array>
#include <rugose/sheet/column.hpp>
#include <rugose/sheet/detail/window.hpp>
#include <vector>

namespace rugose::detail {

class Colonies {
 public:
  Colonies(const Array2<SheetColumn>& columns, Window window)
      : window_{window}, labels_(static_cast<std::size_t>(window.rows()) * window.columns(), bare) {
    window.for_each([&](int row, int column) {
      if (cell_of(columns, row, column).cover > 0) labels_[index(row, column)] = unvisited;
    });
    for (int row = window.south; row < window.north; ++row) {
      for (int column = window.west; column < window.east; ++column) {
        if (labels_[index(row, column)] == unvisited) flood(row, column, count_++);
      }
    }
  }

  [[nodiscard]] int count() const { return count_; }
  /// The number of the colony that covers a cell, from zero.
  [[nodiscard]] int at(int row, int column) const { return labels_[index(row, column)]; }

 private:
  static constexpr int bare = -1, unvisited = -2;

  [[nodiscard]] std::size_t index(int row, int column) const {
    return static_cast<std::size_t>(row - window_.south) * window_.columns() + (column - window_.west);
  }

  [[nodiscard]] bool open(int row, int column) const {
    return window_.contains(row, column) && labels_[index(row, column)] == unvisited;
  }

  /// Labels a whole run of a row at a time, and notes where runs start in the rows beside it.
  void flood(int first_row, int first_column, int label) {
    std::vector<std::array<int, 2>> waiting{{first_row, first_column}};
    while (!waiting.empty()) {
      const auto [row, column] = waiting.back();
      waiting.pop_back();
      if (!open(row, column)) continue;
      int west = column, east = column;
      while (open(row, west - 1)) --west;
      while (open(row, east + 1)) ++east;
      std::fill_n(&labels_[index(row, west)], east - west + 1, label);
      for (const int beside : {row - 1, row + 1}) {
        for (int other = west - 1; other <= east + 1; ++other) {
          if (open(beside, other) && (other < west || !open(beside, other - 1))) waiting.push_back({beside, other});
        }
      }
    }
  }

  Window window_;
  std::vector<int> labels_;
  int count_ = 0;
};

}  // namespace rugose::detail
