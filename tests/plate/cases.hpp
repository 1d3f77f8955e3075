// Plates and surfaces that several tests share.
#pragma once

#include <rugose/analysis/wrinkles.hpp>
#include <rugose/plate/plate.hpp>

#include "support/checks.hpp"

namespace rugose::test {

using TestPlate = Plate<ChosenSubstrate>;
using PlateKind = ChosenSubstrate::Kind;
inline constexpr double turn = 2 * std::numbers::pi;

/// The paper's dimensionless plate.
inline PlateParams<ChosenSubstrate> paper_plate(PlateGrid grid, double modulus = 0, PlateKind kind = PlateKind::thin) {
  ScaledPlateParams<ChosenSubstrate> params;
  params.grid = grid;
  params.agar.shear_modulus = modulus;
  params.substrate.kind = kind;
  return params.unscaled();
}

/// `height(X, Y)`, with angles that make one turn across the grid.
template <class Height>
Array2<> surface_of(const PlateGrid& grid, const Height& height) {
  Array2<> values = filled(grid.length, grid.width, 0.0);
  for (int row = 0; row < grid.length; ++row) {
    for (int column = 0; column < grid.width; ++column) {
      values(row, column) = height(turn * column / grid.width, turn * row / grid.length);
    }
  }
  return values;
}

inline double largest_gap(const Array2<>& one, const Array2<>& other) {
  double gap = 0;
  for (std::size_t index = 0; index < one.size(); ++index) {
    const double here = std::abs(one.flat(index) - other.flat(index));
    if (!(here <= gap)) gap = std::isnan(here) ? infinity : here;
  }
  return gap;
}

}  // namespace rugose::test
