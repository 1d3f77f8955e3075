// The keys that choose a colony's first cells.
#pragma once

#include <rugose/automaton/inoculum.hpp>

namespace rugose::cli {

struct InoculumSetup {
  enum class Shape { disc, peaks, discs, lawn };
  Shape shape = Shape::disc;
  double diameter = 120;
  double height = 4;
  int count = 3;
  double offset = 32;
  double peak_diameter = 50;
  double peak_height = 30;

  void describe(Parameters& list) {
    constexpr Origin setting = Origin::setting;
    list.choice("shape", shape, {"disc", "peaks", "discs", "lawn"},
                "A disc, a disc with peaks, several discs, or a full film");
    list.add("height", height, "um", non_negative, "Height of the flat part", setting);
    list.when(shape != Shape::lawn, "inoculum.shape is disc, peaks or discs",
              [&] { list.add("diameter", diameter, "um", non_negative, "Diameter of a disc", setting); });
    list.when(shape == Shape::peaks || shape == Shape::discs, "inoculum.shape is peaks or discs", [&] {
      list.add("count", count, "", between(1, 1000), "Number of peaks or discs", setting);
      list.add("offset", offset, "um", non_negative, "Their distance from the middle", setting);
    });
    list.when(shape == Shape::peaks, "inoculum.shape is peaks", [&] {
      list.add("peak_diameter", peak_diameter, "um", positive, "Diameter of a peak's foot", setting);
      list.add("peak_height", peak_height, "um", non_negative, "Height of a peak above the disc", setting);
    });
  }

  [[nodiscard]] Inoculum build(double tile) const {
    const Mound base{diameter / tile, height / tile};
    switch (shape) {
      case Shape::peaks:
        return with_peaks(discs({base}), ring_of(count, offset / tile, {peak_diameter / tile, peak_height / tile}));
      case Shape::discs: return discs(ring_of(count, offset / tile, base));
      case Shape::lawn: return lawn(base.layers);
      default: return discs({base});
    }
  }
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

  [[nodiscard]] Model build() const { return {params, inoculum.build(params.box.tile)}; }
};

}  // namespace rugose::cli
