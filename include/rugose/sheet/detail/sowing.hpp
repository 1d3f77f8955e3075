// From a seed to the first columns of a sheet.
#pragma once

#include <rugose/sheet/detail/colonies.hpp>
#include <rugose/sheet/seed.hpp>

namespace rugose::detail {

/// The cover and the mean thickness of a seed in the square of side `spacing` around (x, y).
inline SheetColumn sown_column(const SheetSeed& seed, double x, double y, double spacing) {
  const auto thickness_at = [&](double east, double north) {
    const double place_x = x + east * spacing, place_y = y + north * spacing,
                 thickness = seed.thickness(place_x, place_y);
    require_in(non_negative, thickness, "um", "the seed's thickness at x = ", place_x, " um, y = ", place_y, " um");
    return thickness;
  };
  const double centre = thickness_at(0, 0);
  bool level = true;
  for (const double north : {-0.499, -0.17, 0.17, 0.499}) {
    for (const double east : {-0.499, -0.17, 0.17, 0.499}) level = level && thickness_at(east, north) == centre;
  }
  if (level) return {centre > 0 ? 1.0 : 0.0, centre};

  // In a Fibonacci lattice no two points share a row or a column, so it places a straight edge very finely.
  constexpr int points = 233, turn = 144;
  double covered = 0, sum = 0;
  for (int point = 0; point < points; ++point) {
    const double thickness =
        thickness_at((point + 0.5) / points - 0.5, ((point * turn + 72) % points + 0.5) / points - 0.5);
    covered += thickness > 0 ? 1 : 0;
    sum += thickness;
  }
  return {covered / points, covered > 0 ? sum / covered : 0};
}

inline Array2<SheetColumn> sown_columns(const SheetSeed& seed, const PlaneGrid& grid) {
  if (!seed.thickness) throw InputError("the sheet's seed has no function for its thickness");
  if (2 * seed.reach_x > grid.width * grid.spacing || 2 * seed.reach_y > grid.length * grid.spacing) {
    throw InputError(text("the seed needs a grid of ", 2 * seed.reach_x, " by ", 2 * seed.reach_y, " um, but it spans ",
                          grid.width * grid.spacing, " by ", grid.length * grid.spacing,
                          " um; raise grid.width, grid.length or grid.spacing"));
  }
  Array2<SheetColumn> columns = filled(grid.length, grid.width, SheetColumn{});
  for (int row = 0; row < grid.length; ++row) {
    for (int column = 0; column < grid.width; ++column) {
      columns(row, column) = sown_column(seed, grid.x(column), grid.y(row), grid.spacing);
    }
  }
  return columns;
}

/// Fewer cells than this cannot follow a colony's spreading.
inline constexpr double least_cells_of_colony = 4;

inline void warn_of_specks(const Array2<SheetColumn>& columns, Window window) {
  const Colonies colonies{columns, window};
  std::vector<double> cells(colonies.count());
  for (int row = window.south; row < window.north; ++row) {
    for (int column = window.west; column < window.east; ++column) {
      if (columns(row, column).cover > 0) cells[colonies.at(row, column)] += columns(row, column).cover;
    }
  }
  const auto specks = std::ranges::count_if(cells, [](double count) { return count < least_cells_of_colony; });
  if (specks == 0) return;
  warn(text(specks, " of the seed's ", cells.size(), " separate pieces cover under four cells, and will spread too ",
            "slowly or not at all; lower grid.spacing, or raise sheet.least_height if they are noise"));
}

}  // namespace rugose::detail
