// Carries patterns along with the sheet, by looking back from each cell to where its material was.
#pragma once

#include <rugose/sheet/detail/outline.hpp>

namespace rugose::detail {

/// Cubic Lagrange interpolation at (row − back_y, column − back_x). The outermost values continue beyond the grid.
inline double value_behind(const Array2<>& values, int row, int column, Offset back) {
  const auto stencil = [](double place, std::size_t count) {
    const double last = static_cast<double>(count) - 1, inside = std::clamp(place, 0.0, last);
    const double base = std::floor(inside), t = inside - base;
    std::array<int, 4> indices{};
    for (int node = 0; node < 4; ++node) indices[node] = static_cast<int>(std::clamp(base + node - 1, 0.0, last));
    return std::pair{indices, std::array{-t * (t - 1) * (t - 2) / 6, (t + 1) * (t - 1) * (t - 2) / 2,
                                         -(t + 1) * t * (t - 2) / 2, (t + 1) * t * (t - 1) / 6}};
  };
  const auto [rows, row_weights] = stencil(row - back[1], values.shape()[0]);
  const auto [columns, column_weights] = stencil(column - back[0], values.shape()[1]);
  double sum = 0;
  for (int north = 0; north < 4; ++north) {
    for (int east = 0; east < 4; ++east) {
      sum += row_weights[north] * column_weights[east] * cell_of(values, rows[north], columns[east]);
    }
  }
  return sum;
}

/// A value that belongs to a speck of material, and the speck's place within its cell.
struct Marker {
  double value = 0;
  double x = 0, y = 0;
};

/// The marker that has come nearest to a cell's centre. Interpolation would wear down a peak a little in every step,
/// and so heal a peeled bond; this never changes a value.
inline Marker marker_behind(const Array2<Marker>& markers, int row, int column, Offset back) {
  const auto nearest_index = [](double place, std::size_t count) {
    return static_cast<int>(std::lround(std::clamp(place, 0.0, static_cast<double>(count) - 1)));
  };
  const Window grid{0, static_cast<int>(markers.shape()[0]), 0, static_cast<int>(markers.shape()[1])};
  const int from_row = nearest_index(row - back[1], markers.shape()[0]);
  const int from_column = nearest_index(column - back[0], markers.shape()[1]);
  Marker best{0, HUGE_VAL, HUGE_VAL};
  for (int other_row = from_row - 1; other_row <= from_row + 1; ++other_row) {
    for (int other = from_column - 1; other <= from_column + 1; ++other) {
      if (!grid.contains(other_row, other)) continue;
      const Marker& old = cell_of(markers, other_row, other);
      // Whole cells are subtracted first, so that rounding settles a tie in the same way everywhere.
      const Marker moved{old.value, (other - column) + old.x + back[0], (other_row - row) + old.y + back[1]};
      if (moved.x * moved.x + moved.y * moved.y < best.x * best.x + best.y * best.y) best = moved;
    }
  }
  // Where the sheet stretches, a cell may have no marker of its own, and takes a copy.
  return {best.value, std::clamp(best.x, -0.5, 0.5), std::clamp(best.y, -0.5, 0.5)};
}

}  // namespace rugose::detail
