// What passes between a colony's tiles and the columns of its plate.
#pragma once

#include <rugose/hybrid/colony_fields.hpp>

namespace rugose::detail {

/// The divisions and deaths of one step, in each column of the coarse grid.
struct ColumnEvents {
  Array2<> pushes, deaths;

  template <class Living>
  void count(const Living& tissue, const CoarseGrid& grid) {
    count_pushes(tissue.lattice(), grid);
    grid.clear(deaths);
    for (const Tile tile : tissue.last_deaths()) deaths.flat(grid.column_of(tile)) += 1;
  }

  void count_pushes(const Lattice& lattice, const CoarseGrid& grid) {
    grid.clear(pushes);
    for (const Lattice::Birth& birth : lattice.births()) {
      if (birth.kind >= kinds::living) pushes.flat(grid.column_of(birth.parent_tile)) += 1;
    }
  }
};

/// A periodic field on the coarse grid's columns, interpolated to the columns of tiles.
inline Array2<> on_tiles(const Array2<>& coarse, const CoarseGrid& grid) {
  Array2<> fine = filled(grid.rows * grid.factor, grid.columns * grid.factor, 0.0);
  const auto around = [&](std::size_t tile, std::size_t count) {
    const double place = (static_cast<double>(tile) + 0.5) / grid.factor - 0.5 + static_cast<double>(count);
    const auto low = static_cast<std::size_t>(place);
    return std::tuple{low % count, (low + 1) % count, place - static_cast<double>(low)};
  };
  for (std::size_t y = 0; y < fine.shape(0); ++y) {
    const auto [south, north, up] = around(y, grid.rows);
    for (std::size_t x = 0; x < fine.shape(1); ++x) {
      const auto [west, east, across] = around(x, grid.columns);
      fine(y, x) = std::lerp(std::lerp(coarse(south, west), coarse(south, east), across),
                             std::lerp(coarse(north, west), coarse(north, east), across), up);
    }
  }
  return fine;
}

inline Array2<int> in_whole_tiles(const Array2<>& heights, double tile_height) {
  Array2<int> whole = filled(heights.shape(0), heights.shape(1), 0);
  for (std::size_t column = 0; column < whole.size(); ++column) {
    whole.flat(column) = static_cast<int>(std::lround(heights.flat(column) / tile_height));
  }
  return whole;
}

}  // namespace rugose::detail
