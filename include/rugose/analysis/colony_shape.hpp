// The shape of a colony and the count of its kinds. Lengths are in tiles.
#pragma once

#include <complex>
#include <numbers>
#include <rugose/automaton/lattice.hpp>
#include <rugose/core/array.hpp>

namespace rugose {

/// The number of tiles of each kind, indexed by Kind. The entry for air is zero.
/// Collective, on a lattice that is split.
inline std::array<std::uint64_t, 256> census(const Lattice& lattice) {
  std::array<std::uint64_t, 256> counts{};
  for (const Kind kind : lattice.kinds()) ++counts[kind];
  if (Ranks& ranks = lattice.tiles().slabs().ranks(); ranks.size() > 1) {
    for (const auto& each : ranks.all(std::exchange(counts, {}))) counts = detail::Plus{}(counts, each);
  }
  counts[kinds::air] = 0;
  return counts;
}

/// The top of the highest occupied tile of each column, indexed (y, x). Collective, likewise.
inline Array2<int> column_heights(const Lattice& lattice) {
  Array2<int> heights = filled(lattice.box().length, lattice.box().width, 0);
  lattice.tiles().for_tiles([&](Slot slot, Tile tile) {
    if (lattice.kinds()[slot] != kinds::air) heights(tile.y, tile.x) = std::max(heights(tile.y, tile.x), tile.z + 1);
  });
  lattice.tiles().slabs().gather(heights);
  return heights;
}

/// The outline of the columns that are not empty, as seen from their centroid.
struct Outline {
  double area = 0;                    ///< In columns.
  double centre_x = 0, centre_y = 0;  ///< The centroid, from the corner of the box.
  std::vector<double> radii;          ///< The outermost edge along each of 360 rays; empty if there is no colony.

  /// That of a disc of the same area.
  [[nodiscard]] double radius() const { return std::sqrt(area / std::numbers::pi); }

  /// The amplitude of the n-fold part of the outline, over its mean radius.
  [[nodiscard]] double harmonic(int order) const {
    std::complex<double> sum;
    double total = 0;
    for (std::size_t ray = 0; ray < radii.size(); ++ray) {
      sum += std::polar(radii[ray], order * angle(ray));
      total += radii[ray];
    }
    return total > 0 ? 2 * std::abs(sum) / total : 0;
  }

  /// The standard deviation of the radii over their mean.
  [[nodiscard]] double roughness() const {
    double sum = 0, square = 0;
    for (const double value : radii) {
      sum += value;
      square += value * value;
    }
    return sum > 0 ? std::sqrt(std::max(square * static_cast<double>(radii.size()) / (sum * sum) - 1, 0.0)) : 0;
  }

  /// Of a ray, in radians.
  [[nodiscard]] double angle(std::size_t ray) const {
    return 2 * std::numbers::pi * (static_cast<double>(ray) + 0.5) / static_cast<double>(radii.size());
  }
};

/// Measures the outline of `column_heights`.
inline Outline outline_of(const Array2<int>& heights) {
  const auto length = static_cast<int>(heights.shape(0)), width = static_cast<int>(heights.shape(1));
  Outline outline;
  for (int y = 0; y < length; ++y) {
    for (int x = 0; x < width; ++x) {
      if (heights(y, x) == 0) continue;
      outline.area += 1;
      outline.centre_x += x + 0.5;
      outline.centre_y += y + 0.5;
    }
  }
  if (outline.area == 0) return outline;
  outline.centre_x /= outline.area;
  outline.centre_y /= outline.area;
  outline.radii.resize(360);
  constexpr double stride = 0.25;
  for (std::size_t ray = 0; ray < outline.radii.size(); ++ray) {
    const double east = std::cos(outline.angle(ray)), north = std::sin(outline.angle(ray));
    for (int sample = 0;; ++sample) {
      const double distance = sample * stride;
      const double x = outline.centre_x + distance * east, y = outline.centre_y + distance * north;
      if (x < 0 || y < 0 || x >= width || y >= length) break;
      if (heights(static_cast<int>(y), static_cast<int>(x)) > 0) outline.radii[ray] = distance + stride / 2;
    }
  }
  return outline;
}

}  // namespace rugose
