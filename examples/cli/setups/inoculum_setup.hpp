// The keys that choose a colony's first cells.
#pragma once

#include <rugose/automaton/inoculum.hpp>
#include <rugose/automaton/rules.hpp>

#include "height_map_setup.hpp"

namespace rugose::cli {

struct InoculumSetup {
  enum class Shape { disc, peaks, discs, lawn, cells, height_map };
  enum class Zero { middle, corner, cells };
  Shape shape = Shape::disc;
  double diameter = 120;
  double height = 4;
  int count = 3;
  double offset = 32;
  double peak_diameter = 50;
  double peak_height = 30;
  Zero origin = Zero::middle;
  std::string types = {};
  HeightMapSetup map = {};  ///< Its file and unit serve a table of cells too.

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

  [[nodiscard]] Inoculum build(double tile) const;
  /// A table of cells also needs the box and the phenotypes.
  [[nodiscard]] Inoculum build(double tile, int width, int length, std::span<const Phenotype> phenotypes) const;
};

/// A simulator of cells with its inoculum.
template <class Model>
struct CellSetup {
  static constexpr std::string_view time_unit = "h";
  typename Model::Params params;
  InoculumSetup inoculum;

  void describe(Parameters& list) {
    list.group("inoculum", inoculum);
    list.include(params);
  }

  [[nodiscard]] Model build() const {
    return {params, inoculum.build(params.box.tile, params.box.width, params.box.length, params.rules.phenotypes)};
  }
};

}  // namespace rugose::cli
