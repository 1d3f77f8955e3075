// The keys that choose a colony's first cells.
#pragma once

#include <rugose/automaton/inoculum.hpp>
#include <rugose/automaton/rules.hpp>
#include <rugose/cli/height_map_setup.hpp>
#include <rugose/cli/setup.hpp>

namespace rugose::cli {

/// A part of a set-up: the keys under `inoculum.`. Lengths are in µm.
struct InoculumSetup {
  /// Where the first cells come from.
  enum class Shape {
    disc,       ///< One flat disc.
    peaks,      ///< A disc with a ring of peaks.
    discs,      ///< A ring of discs.
    lawn,       ///< A film that fills the box.
    cells,      ///< A user's table of cells.
    height_map  ///< A user's table or picture of heights.
  };
  /// The point at which a table of cells has x = y = 0.
  enum class Zero {
    middle,  ///< The middle of the box.
    corner,  ///< The corner of the box.
    cells    ///< Wherever centres the cells on the agar.
  };

  Shape shape = Shape::disc;   ///< Decides which of the other values count.
  double diameter = 120;       ///< Of a disc.
  double height = 4;           ///< Of the flat part.
  int count = 3;               ///< Number of peaks or discs.
  double offset = 32;          ///< Their distance from the middle.
  double peak_diameter = 50;   ///< Of a peak's foot.
  double peak_height = 30;     ///< Above the disc.
  Zero origin = Zero::middle;  ///< Of a table of cells.
  std::string types = {};      ///< The phenotype of each type in that table, such as "1=normal,rod=eps".
  HeightMapSetup map = {};     ///< Its file and unit serve a table of cells too.

  /// Lists the keys. Include it as the group "inoculum".
  void describe(Parameters& list) {
    constexpr Origin setting = Origin::setting;
    const bool from_file = shape == Shape::cells || shape == Shape::height_map;
    list.choice("shape", shape, {"disc", "peaks", "discs", "lawn", "cells", "height_map"},
                "A disc, a disc with peaks, several discs, a full film, or your own cells or heights");
    list.when(!from_file, "inoculum.shape is disc, peaks, discs or lawn",
              [&] { list.add("height", height, "um", non_negative, "Height of the flat part", setting); });
    list.when(!from_file && shape != Shape::lawn, "inoculum.shape is disc, peaks or discs",
              [&] { list.add("diameter", diameter, "um", non_negative, "Diameter of a disc", setting); });
    list.when(shape == Shape::peaks || shape == Shape::discs, "inoculum.shape is peaks or discs", [&] {
      list.add("count", count, "", between(1, 1000), "Number of peaks or discs", setting);
      list.add("offset", offset, "um", non_negative, "Their distance from the middle", setting);
    });
    list.when(shape == Shape::peaks, "inoculum.shape is peaks", [&] {
      list.add("peak_diameter", peak_diameter, "um", positive, "Diameter of a peak's foot", setting);
      list.add("peak_height", peak_height, "um", non_negative, "Height of a peak above the disc", setting);
    });
    list.when(from_file, "inoculum.shape is cells or height_map",
              [&] { map.describe_file(list, "A table of cells, or a table or a picture of heights"); });
    list.when(shape == Shape::cells, "inoculum.shape is cells", [&] {
      list.choice("origin", origin, {"middle", "corner", "cells"},
                  "The point of the box at which x and y are zero; cells centres them on the agar");
      list.text("types", types, "The phenotype of each type in the file, such as 1=normal,rod=eps");
    });
    list.when(shape == Shape::height_map, "inoculum.shape is height_map", [&] { map.describe_reading(list); });
  }

  /// The cells for tiles of side `tile`. Any shape but a table of cells will do.
  [[nodiscard]] Inoculum build(double tile) const { return build(tile, tile); }

  /// The same for tiles that are `tile` wide and `tile_height` high.
  [[nodiscard]] Inoculum build(double tile, double tile_height) const {
    const Mound base{diameter / tile, height / tile_height};
    switch (shape) {
      case Shape::peaks:
        return with_peaks(discs({base}),
                          ring_of(count, offset / tile, {peak_diameter / tile, peak_height / tile_height}));
      case Shape::discs: return discs(ring_of(count, offset / tile, base));
      case Shape::lawn: return lawn(base.layers);
      case Shape::height_map:
        return detail::commands::SeedReader<Inoculum(const HeightMapSetup&, double, double)>::call(map, tile,
                                                                                                   tile_height);
      case Shape::cells: throw InputError("this scenario has no single cells, so inoculum.shape cannot be cells");
      default: return discs({base});
    }
  }

  /// Any shape, in cubes. A table of cells needs the size of the box, in tiles, and the phenotypes.
  [[nodiscard]] Inoculum build(double tile, int width, int length, std::span<const Phenotype> phenotypes) const {
    if (shape != Shape::cells) return build(tile);
    using Reader =
        detail::commands::SeedReader<Inoculum(const InoculumSetup&, double, int, int, std::span<const Phenotype>)>;
    return Reader::call(*this, tile, width, length, phenotypes);
  }

  /// Any shape, for a colony's BoxParams.
  template <class BoxOfColony>
  [[nodiscard]] Inoculum build_in(const BoxOfColony& box, std::span<const Phenotype> phenotypes) const {
    const double tile_height = box.tile_size().height;
    if (tile_height == box.tile) return build(box.tile, box.width, box.length, phenotypes);
    if (shape == Shape::cells) {
      throw InputError("a table of cells needs tiles that are cubes; set box.tile_height to 0, or use a height map");
    }
    return build(box.tile, tile_height);
  }
};

}  // namespace rugose::cli
