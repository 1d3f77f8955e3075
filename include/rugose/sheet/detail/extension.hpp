// Continues the sheet's velocity a little way over the bare agar, onto which it is about to move.
#pragma once

#include <cstdint>
#include <rugose/sheet/column.hpp>
#include <rugose/sheet/detail/window.hpp>
#include <vector>

namespace rugose::detail {

/// Adds one ring of corners around those that are `known`, within `corners`. It extrapolates along each line that has
/// two known corners, so that the rate of strain goes on too.
inline void extend_velocity(Array2<SheetVelocity>& velocity, Array2<std::uint8_t>& known, Window corners) {
  const auto has = [&](int row, int column) {
    return corners.contains(row, column) && cell_of(known, row, column) != 0;
  };
  std::vector<std::array<int, 2>> reached;
  for (int row = corners.south; row < corners.north; ++row) {
    for (int column = corners.west; column < corners.east; ++column) {
      if (has(row, column)) continue;
      SheetVelocity sum;
      double total = 0;
      for (int north = -1; north <= 1; ++north) {
        for (int east = -1; east <= 1; ++east) {
          if (!has(row + north, column + east)) continue;
          const bool line = has(row + 2 * north, column + 2 * east);
          const SheetVelocity near = cell_of(velocity, row + north, column + east);
          const SheetVelocity far = line ? cell_of(velocity, row + 2 * north, column + 2 * east) : near;
          const double weight = line ? 1 : 1e-6;
          sum = {sum.x + weight * (2 * near.x - far.x), sum.y + weight * (2 * near.y - far.y)};
          total += weight;
        }
      }
      if (total == 0) continue;
      cell_of(velocity, row, column) = {sum.x / total, sum.y / total};
      reached.push_back({row, column});
    }
  }
  for (const auto& [row, column] : reached) cell_of(known, row, column) = 1;
}

}  // namespace rugose::detail
