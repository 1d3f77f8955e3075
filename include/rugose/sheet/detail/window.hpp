// The part of a grid that a colony occupies. Loops keep to it, so that bare agar costs no time.
#pragma once

#include <rugose/core/array.hpp>
#include <rugose/core/error.hpp>
#include <rugose/core/threads.hpp>
#include <rugose/numerics/plane.hpp>
#include <utility>

namespace rugose::detail {

/// The rows from `south` up to `north`, and the columns from `west` up to `east`.
struct Window {
  int south = 0, north = 0, west = 0, east = 0;

  static Window whole(const PlaneGrid& grid) { return {0, grid.length, 0, grid.width}; }

  [[nodiscard]] int rows() const { return north - south; }
  [[nodiscard]] int columns() const { return east - west; }
  [[nodiscard]] bool empty() const { return rows() <= 0; }
  [[nodiscard]] bool contains(int row, int column) const {
    return row >= south && row < north && column >= west && column < east;
  }

  /// With a margin on each side, as far as the grid allows.
  [[nodiscard]] Window grown(int margin, const PlaneGrid& grid) const {
    return {std::max(south - margin, 0), std::min(north + margin, grid.length), std::max(west - margin, 0),
            std::min(east + margin, grid.width)};
  }

  /// The corners of its cells. Corner (row, column) lies south-west of the cell of that index.
  [[nodiscard]] Window corners() const { return {south, north + 1, west, east + 1}; }

  /// Calls `body(row, column)` from several threads.
  template <class Body>
  void for_each(const Body& body) const {
    const auto on_row = [&](int offset) {
      for (int column = west; column < east; ++column) body(south + offset, column);
    };
    parallel_for(rows(), on_row, least_rows());
  }

  /// Folds `body(row, column)` with `combine`, in an order that does not depend on the threads.
  template <class Value, class Body, class Combine>
  [[nodiscard]] Value reduce(Value identity, const Body& body, const Combine& combine) const {
    const auto of_row = [&](int offset) {
      Value value = identity;
      for (int column = west; column < east; ++column) value = combine(value, body(south + offset, column));
      return value;
    };
    return parallel_reduce(rows(), identity, of_row, combine, least_rows());
  }

  template <class Body>
  [[nodiscard]] auto sum(const Body& body) const {
    return reduce(decltype(body(0, 0)){}, body, Plus{});
  }

  /// Of values that are not negative.
  template <class Body>
  [[nodiscard]] double largest(const Body& body) const {
    return reduce(0.0, body, [](double a, double b) { return std::max(a, b); });
  }

  /// The smallest window that holds each cell of this one at which `holds(row, column)`.
  template <class Condition>
  [[nodiscard]] Window around(const Condition& holds) const {
    const Window none{north, south, east, west};
    const Window found = reduce(
        none,
        [&](int row, int column) {
          return holds(row, column) ? Window{row, row + 1, column, column + 1} : none;
        },
        [](const Window& a, const Window& b) {
          return Window{std::min(a.south, b.south), std::max(a.north, b.north), std::min(a.west, b.west),
                        std::max(a.east, b.east)};
        });
    return found.empty() ? Window{} : found;
  }

 private:
  [[nodiscard]] std::size_t least_rows() const { return 2048 / (columns() + 1) + 2; }
};

/// `extra` is 1 for values at the corners of the cells.
template <class Value>
void require_grid_shape(const Array2<Value>& values, const PlaneGrid& grid, std::string_view name, int extra = 0) {
  const int rows = grid.length + extra, columns = grid.width + extra;
  if (std::cmp_equal(values.shape(0), rows) && std::cmp_equal(values.shape(1), columns)) return;
  throw InputError(text("the array of ", name, " has ", values.shape(0), " rows of ", values.shape(1),
                        " values, but the sheet's grid needs ", rows, " rows of ", columns));
}

/// The arguments of xtensor's own call operator are checked and broadcast, which costs in a kernel.
template <class Values>
decltype(auto) cell_of(Values& values, int row, int column) {
  return values.data()[static_cast<std::size_t>(row) * values.shape()[1] + static_cast<std::size_t>(column)];
}

}  // namespace rugose::detail
