// Values at the points of a rectilinear grid, which the rows of a table list in any order.
#pragma once

#include <rugose/io/csv.hpp>

namespace rugose::detail {

/// The columns of x, y and z.
using AxisColumns = std::array<std::optional<std::size_t>, 3>;

class RectilinearField {
 public:
  /// `values` has one for each row, of which there is at least one. Refuses gaps and repeats.
  RectilinearField(const CsvTable& table, const AxisColumns& columns, const std::vector<double>& values)
      : columns_{columns} {
    std::vector<Row> rows(table.rows());
    for (std::size_t row = 0; row < rows.size(); ++row) rows[row].second = row;
    for (std::size_t axis = 0; axis < 3; ++axis) {
      if (!columns[axis]) continue;
      const std::vector<double> positions = table.numbers(*columns[axis], "um");
      nodes_[axis] = distinct(positions);
      if (!std::isfinite(nodes_[axis].back() - nodes_[axis].front())) {
        throw InputError(text(table.source(), ": the range of ", "xyz"[axis], " is too large"));
      }
      for (auto& [point, row] : rows) point[axis] = node_below(axis, positions[row]);
    }
    std::sort(rows.begin(), rows.end());
    require_each_point_once(table, rows);
    values_.reserve(rows.size());
    for (const auto& [point, row] : rows) values_.push_back(values[row]);
  }

  /// Trilinear within the grid. Beyond it, the value at the nearest point of its edge.
  double operator()(double x, double y, double z) const {
    const Bracket across = bracket(0, x), along = bracket(1, y), up = bracket(2, z);
    const auto in_column = [&](std::size_t i, std::size_t j) {
      const std::size_t start = (i * nodes_[1].size() + j) * nodes_[2].size();
      return std::lerp(values_[start + up.low], values_[start + up.high], up.share);
    };
    const auto in_plane = [&](std::size_t i) {
      return std::lerp(in_column(i, along.low), in_column(i, along.high), along.share);
    };
    return std::lerp(in_plane(across.low), in_plane(across.high), across.share);
  }

  /// "x from -8 to 8 um, z from 0 to 20 um"
  [[nodiscard]] std::string ranges() const {
    std::vector<std::string> words;
    for (std::size_t axis = 0; axis < 3; ++axis) {
      if (!columns_[axis]) continue;
      words.push_back(text("xyz"[axis], " from ", nodes_[axis].front(), " to ", nodes_[axis].back(), " um"));
    }
    return join(words);
  }

 private:
  using Point = std::array<std::size_t, 3>;
  using Row = std::pair<Point, std::size_t>;

  struct Bracket {
    std::size_t low, high;
    double share;  ///< Of the way from the one to the other.
  };

  /// In order. Positions that differ only by rounding, as 0.3 and 0.30000000000000004 do, count as the least of them.
  static std::vector<double> distinct(std::vector<double> positions) {
    std::sort(positions.begin(), positions.end());
    const double slack = 1e-9 * std::max(std::abs(positions.front()), std::abs(positions.back()));
    std::vector<double> nodes;
    for (const double position : positions) {
      if (nodes.empty() || position - nodes.back() > slack) nodes.push_back(position);
    }
    return nodes;
  }

  /// The last node at or below a position, or else the first.
  [[nodiscard]] std::size_t node_below(std::size_t axis, double position) const {
    const auto second = nodes_[axis].begin() + 1;
    return static_cast<std::size_t>(std::upper_bound(second, nodes_[axis].end(), position) - second);
  }

  [[nodiscard]] Bracket bracket(std::size_t axis, double position) const {
    const std::vector<double>& nodes = nodes_[axis];
    const std::size_t low = node_below(axis, position);
    if (position <= nodes[low] || low + 1 == nodes.size()) return {low, low, 0};
    return {low, low + 1, (position - nodes[low]) / (nodes[low + 1] - nodes[low])};
  }

  /// Walks the sorted rows beside the grid's points. Scattered points span a grid too large to be stored.
  void require_each_point_once(const CsvTable& table, const std::vector<Row>& rows) const {
    const auto refuse = [&table](const Row& row, const std::string& reason) {
      throw InputError(text(table.source(), ':', table.line(row.second), ": ", reason));
    };
    for (std::size_t at = 1; at < rows.size(); ++at) {
      if (rows[at].first != rows[at - 1].first) continue;
      refuse(rows[at], text(words_for(rows[at].first), " is already on line ", table.line(rows[at - 1].second)));
    }
    Point expected{};
    std::size_t matched = 0;
    for (; matched < rows.size() && rows[matched].first == expected; ++matched) expected = after(expected);
    if (expected[0] == nodes_[0].size()) return;
    refuse(rows[std::min(matched, rows.size() - 1)],
           text("next to this point, there is no row for ", words_for(expected),
                "; the rows must fill a grid, with one for each combination of their positions"));
  }

  /// z runs fastest.
  [[nodiscard]] Point after(Point point) const {
    std::size_t axis = 2;
    while (++point[axis] == nodes_[axis].size() && axis > 0) point[axis--] = 0;
    return point;
  }

  [[nodiscard]] std::string words_for(const Point& point) const {
    std::vector<std::string> words;
    for (std::size_t axis = 0; axis < 3; ++axis) {
      if (columns_[axis]) words.push_back(text("xyz"[axis], " = ", nodes_[axis][point[axis]], " um"));
    }
    return join(words);
  }

  AxisColumns columns_;
  std::array<std::vector<double>, 3> nodes_{{{0.0}, {0.0}, {0.0}}};  ///< An axis without a column has one.
  std::vector<double> values_;
};

}  // namespace rugose::detail
