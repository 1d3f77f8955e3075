// The cells that a colony starts from. Lengths are in tiles, from the middle of the box.
#pragma once

#include <algorithm>
#include <cmath>
#include <functional>
#include <numbers>
#include <rugose/core/parameters.hpp>
#include <rugose/core/tile_set.hpp>
#include <vector>

namespace rugose {

/// The first cells: layers over an area, single cells, or both. See `disc`, `discs`, `with_peaks` and `lawn`.
struct Inoculum {
  /// One tile of an inoculum.
  struct SingleCell {
    Tile tile;                   ///< Counted from the box's corner.
    std::string phenotype = {};  ///< Empty for the rules' first; or "dead".
  };

  /// Layers of cells over the point (x, y); rounded to a whole number. May be empty.
  std::function<double(double x, double y)> layers = {};
  /// How far `layers` reaches along x and y. The box must hold that much.
  double reach_x = 0, reach_y = 0;
  /// These replace whatever `layers` puts in their tiles.
  std::vector<SingleCell> cells = {};
  /// Optional: the phenotype or species of the cell at a place, whose z counts from the agar. Where it is empty, and a
  /// single cell names none, a community draws the species by their shares.
  std::function<std::string(double x, double y, double z)> phenotype = {};
  /// Optional: the lineage of the cell at a place, from 1 up to the colony's `lineages`. Without it, each is drawn.
  std::function<int(double x, double y, double z)> lineage = {};
};

/// A flat disc, or a smooth peak, around (x, y).
struct Mound {
  double diameter = 60;  ///< In tiles.
  double layers = 2;     ///< Its height, in tiles.
  double x = 0, y = 0;
};

namespace detail {

inline constexpr int highest_seed = 20'000;  ///< In layers.

inline void cover(Inoculum& inoculum, const Mound& mound) {
  if (!non_negative.contains(mound.diameter) || !between(0, 1e4).contains(mound.layers) ||
      !std::isfinite(mound.x + mound.y)) {
    throw InputError(text("a seed needs a finite centre, a finite diameter of at least 0 and 0 to 10000 layers, not a ",
                          "diameter of ", mound.diameter, " and ", mound.layers, " layers at (", mound.x, ", ", mound.y,
                          ")"));
  }
  if (mound.layers == 0) return;
  inoculum.reach_x = std::max(inoculum.reach_x, std::abs(mound.x) + mound.diameter / 2);
  inoculum.reach_y = std::max(inoculum.reach_y, std::abs(mound.y) + mound.diameter / 2);
}

}  // namespace detail

/// Flat discs. Where they overlap, the higher one counts.
inline Inoculum discs(const std::vector<Mound>& mounds) {
  Inoculum inoculum{.layers = [mounds](double x, double y) {
    double layers = 0;
    for (const Mound& mound : mounds) {
      if (std::hypot(x - mound.x, y - mound.y) < mound.diameter / 2) layers = std::max(layers, mound.layers);
    }
    return layers;
  }};
  for (const Mound& mound : mounds) detail::cover(inoculum, mound);
  return inoculum;
}

/// One flat disc in the middle of the box.
inline Inoculum disc(double diameter, double layers = 2) { return discs({{diameter, layers}}); }

/// Adds raised-cosine peaks on top of `base`.
inline Inoculum with_peaks(Inoculum base, const std::vector<Mound>& peaks) {
  base.layers = [below = std::move(base.layers), peaks](double x, double y) {
    double layers = below ? below(x, y) : 0;
    for (const Mound& peak : peaks) {
      const double distance = std::hypot(x - peak.x, y - peak.y) / (peak.diameter / 2);
      if (distance < 1) layers += peak.layers * (1 + std::cos(std::numbers::pi * distance)) / 2;
    }
    return layers;
  };
  for (const Mound& peak : peaks) detail::cover(base, peak);
  return base;
}

/// `count` copies of a mound, evenly spaced on a circle around the middle.
inline std::vector<Mound> ring_of(int count, double radius, Mound mound) {
  std::vector<Mound> mounds;
  for (int index = 0; index < count; ++index) {
    const double angle = 2 * std::numbers::pi * index / count;
    mound.x = radius * std::cos(angle);
    mound.y = radius * std::sin(angle);
    mounds.push_back(mound);
  }
  return mounds;
}

/// Moves the layers of an inoculum by (x, y), and what it says by place. Single cells move by whole tiles.
inline Inoculum shifted(Inoculum inoculum, double x, double y) {
  const auto shift = [x, y](auto& of_place) {
    if (!of_place) return;
    of_place = [before = std::move(of_place), x, y](double east, double north, auto... z) {
      return before(east - x, north - y, z...);
    };
  };
  shift(inoculum.layers);
  shift(inoculum.phenotype);
  shift(inoculum.lineage);
  if (inoculum.reach_x > 0) inoculum.reach_x += std::abs(x);
  if (inoculum.reach_y > 0) inoculum.reach_y += std::abs(y);
  const Tile step{static_cast<int>(std::lround(x)), static_cast<int>(std::lround(y))};
  for (Inoculum::SingleCell& cell : inoculum.cells) cell.tile = cell.tile + step;
  return inoculum;
}

/// A film that covers the whole box.
inline Inoculum lawn(double layers) {
  return {.layers = [layers](double /*x*/, double /*y*/) { return layers; }};
}

}  // namespace rugose
