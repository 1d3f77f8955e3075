// A velocity that is known at the corners of a grid's cells, anywhere between them.
#pragma once

#include <rugose/sheet/column.hpp>
#include <rugose/sheet/detail/window.hpp>

namespace rugose::detail {

/// Bilinear. `x` and `y` are in cells from the first corner, and lie on the grid.
inline SheetVelocity between_corners(const Array2<SheetVelocity>& corners, double x, double y) {
  const int column = std::min(static_cast<int>(x), static_cast<int>(corners.shape(1)) - 2);
  const int row = std::min(static_cast<int>(y), static_cast<int>(corners.shape(0)) - 2);
  const SheetVelocity *south = &cell_of(corners, row, column), *north = &cell_of(corners, row + 1, column);
  const double east = x - column, up = y - row;
  const auto blend = [&](double SheetVelocity::*part) {
    return (1 - up) * ((1 - east) * (south[0].*part) + east * (south[1].*part)) +
           up * ((1 - east) * (north[0].*part) + east * (north[1].*part));
  };
  return {blend(&SheetVelocity::x), blend(&SheetVelocity::y)};
}

}  // namespace rugose::detail
