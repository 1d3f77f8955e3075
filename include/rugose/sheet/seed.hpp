// A sheet's first shape. It starts without strain and without a soft layer. Lengths are in µm.
#pragma once

#include <algorithm>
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
    // Fits let a very thin start stand in for a lag. Below this, no grid would resolve its edge.
    list.add("thickness", thickness, "um", at_least(1e-4), "Thickness at the start", Origin::fitted);
  }
};

/// The first shape of a PlaneSheet. `sheet_discs`, `sheet_strip` and `sheet_of_heights` make the usual ones.
struct SheetSeed {
  /// At (x, y), with the origin in the middle of the grid. It is zero where there is no sheet.
  std::function<double(double x, double y)> thickness;
  /// The largest |x| and |y| of the sheet, if they are known. A grid that would cut off a part is then refused.
  double reach_x = 0, reach_y = 0;
};

/// Equal discs around the given centres.
inline SheetSeed sheet_discs(SheetDisc disc, const std::vector<std::array<double, 2>>& centres = {{0, 0}}) {
  SheetSeed seed{[disc = validated(disc), centres](double x, double y) {
    for (const auto& [centre_x, centre_y] : centres) {
      const double east = x - centre_x, north = y - centre_y;
      if (east * east + north * north < disc.radius * disc.radius) return disc.thickness;
    }
    return 0.0;
  }};
  for (const auto& [centre_x, centre_y] : centres) {
    detail::require_in(any_finite, centre_x + centre_y, "um", "a disc's centre");
    seed.reach_x = std::max(seed.reach_x, std::abs(centre_x) + disc.radius);
    seed.reach_y = std::max(seed.reach_y, std::abs(centre_y) + disc.radius);
  }
  return seed;
}

/// A streak with round ends: the disc, drawn a distance `length` along y.
inline SheetSeed sheet_strip(SheetDisc disc, double length) {
  detail::require_in(non_negative, length, "um", "the strip's length");
  const auto thickness = [round = sheet_discs(disc).thickness, length](double x, double y) {
    return round(x, std::max(std::abs(y) - length / 2, 0.0));
  };
  return {thickness, disc.radius, disc.radius + length / 2};
}

/// A map of heights, indexed (y, x) and centred on the origin, whose values are squares of side `pixel`. Those below
/// `least_height` are bare agar: however thin, a film of noise would grow into a lawn.
inline SheetSeed sheet_of_heights(Array2<> heights, double pixel, double least_height = 0) {
  detail::require_in(positive, pixel, "um", "the height map's pixel");
  const auto rows = static_cast<double>(heights.shape(0)), columns = static_cast<double>(heights.shape(1));
  const auto reach = [pixel](std::size_t index, double count) {
    return (std::abs(static_cast<double>(index) + 0.5 - count / 2) + 0.5) * pixel;
  };
  SheetSeed seed;
  for (std::size_t index = 0; index < heights.size(); ++index) {
    double& height = heights.flat(index);
    detail::require_in(any_finite, height, "um", "a height of the map");
    if (height < least_height) height = 0;
    if (height == 0) continue;
    seed.reach_x = std::max(seed.reach_x, reach(index % heights.shape(1), columns));
    seed.reach_y = std::max(seed.reach_y, reach(index / heights.shape(1), rows));
  }
  seed.thickness = [=, map = std::make_shared<const Array2<>>(std::move(heights))](double x, double y) {
    const double row = y / pixel + rows / 2, column = x / pixel + columns / 2;
    const bool on_map = row >= 0 && row < rows && column >= 0 && column < columns;
    return on_map ? (*map)(static_cast<std::size_t>(row), static_cast<std::size_t>(column)) : 0.0;
  };
  return seed;
}

}  // namespace rugose
