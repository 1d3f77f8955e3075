// A sheet's first shape. It starts without strain and without a soft layer. Lengths are in µm.
#pragma once

#include <array>
#include <functional>
#include <memory>
#include <rugose/core/array.hpp>
#include <rugose/core/parameters.hpp>

namespace rugose {

/// A flat disc, as a dried drop leaves it.
struct SheetDisc {
  double radius = 2000;
  double thickness = 4.5;

  void describe(Parameters& list) {
    list.add("radius", radius, "um", positive, "Radius at the start", Origin::measured);
    list.add("thickness", thickness, "um", positive, "Thickness at the start", Origin::fitted);
  }
};

/// The thickness at (x, y), with the origin in the middle of the grid. It is zero where there is no sheet.
using SheetSeed = std::function<double(double x, double y)>;

/// Equal discs around the given centres.
inline SheetSeed sheet_discs(SheetDisc disc, std::vector<std::array<double, 2>> centres = {{0, 0}}) {
  return [disc = validated(disc), centres = std::move(centres)](double x, double y) {
    for (const auto& [centre_x, centre_y] : centres) {
      const double east = x - centre_x, north = y - centre_y;
      if (east * east + north * north < disc.radius * disc.radius) return disc.thickness;
    }
    return 0.0;
  };
}

/// A streak with round ends: the disc, drawn a distance `length` along y.
inline SheetSeed sheet_strip(SheetDisc disc, double length) {
  detail::require_in(non_negative, length, "um", "the strip's length");
  return [round = sheet_discs(disc), length](double x, double y) {
    return round(x, std::max(std::abs(y) - length / 2, 0.0));
  };
}

/// A map of heights, indexed (y, x) and centred on the origin, whose values are squares of side `pixel`.
inline SheetSeed sheet_of_heights(Array2<> heights, double pixel) {
  detail::require_in(positive, pixel, "um", "the height map's pixel");
  return [map = std::make_shared<const Array2<>>(std::move(heights)), pixel](double x, double y) {
    const auto rows = static_cast<double>(map->shape(0)), columns = static_cast<double>(map->shape(1));
    const double row = y / pixel + rows / 2, column = x / pixel + columns / 2;
    if (!(row >= 0 && row < rows && column >= 0 && column < columns)) return 0.0;
    return (*map)(static_cast<std::size_t>(row), static_cast<std::size_t>(column));
  };
}

}  // namespace rugose
