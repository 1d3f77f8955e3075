// The keys of a user's height map, for every scenario that can start from one.
#pragma once

#include <rugose/core/array.hpp>
#include <rugose/core/parameters.hpp>

namespace rugose::cli {

struct HeightMapSetup {
  struct Map {
    Array2<> heights;  ///< In µm and at least 0, indexed (y, x).
    double pixel = 0;  ///< The side of one value, in µm.
  };

  enum class Layout { automatic, grid, points };
  std::string file = {};
  std::string unit = {};
  double pixel = 0;
  double white_height = 0;
  std::string channel = {};
  Layout layout = Layout::automatic;
  std::string key_prefix = {};  ///< The section in which the keys were last described, for messages.

  void describe(Parameters& list) {
    describe_file(list, "A table or a picture of heights");
    describe_reading(list);
  }

  /// The first half of `describe`: the keys that would serve any file of lengths.
  void describe_file(Parameters& list, std::string_view meaning);
  /// The second half: the keys that only a map has.
  void describe_reading(Parameters& list);

  /// Prints what it read. `usual_pixel`, in µm, holds if neither the keys nor the file give the side of a value.
  [[nodiscard]] Map read(double usual_pixel) const;
};

}  // namespace rugose::cli
