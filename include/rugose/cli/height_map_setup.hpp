// The keys of a user's height map, for every scenario that can start from one.
#pragma once

#include <rugose/cli/detail/seed_readers.hpp>
#include <rugose/core/array.hpp>
#include <rugose/core/parameters.hpp>
#include <rugose/io/detail/map_names.hpp>

namespace rugose::cli {

/// A part of a set-up. It lists `file`, `unit`, `pixel` and so on in the section that includes it.
struct HeightMapSetup {
  /// What was read.
  struct Map {
    Array2<> heights;  ///< In µm and at least 0, indexed (y, x).
    double pixel = 0;  ///< The side of one value, in µm.
  };

  /// How the rows of a table are read.
  enum class Layout {
    automatic,  ///< As the table suggests.
    grid,       ///< As the rows of a grid.
    points      ///< As points x, y, z.
  };

  std::string file = {};              ///< A table or a picture of heights.
  std::string unit = {};              ///< Of the file's numbers; empty for the file's own, or else µm.
  double pixel = 0;                   ///< Side of one value, in µm; 0 for the file's.
  double white_height = 0;            ///< The height that white stands for in a picture, in µm.
  std::string channel = {};           ///< Which of several maps in the file: its name or number.
  Layout layout = Layout::automatic;  ///< Of a table.
  std::string key_prefix = {};        ///< The section in which the keys were last described, for messages.

  /// Lists all keys.
  void describe(Parameters& list) {
    describe_file(list, "A table or a picture of heights");
    describe_reading(list);
  }

  /// The first half of `describe`: the keys that would serve any file of lengths.
  void describe_file(Parameters& list, std::string_view meaning);
  /// The second half: the keys that only a map has.
  void describe_reading(Parameters& list);

  /// Prints what it read. `usual_pixel`, in µm, holds if neither the keys nor the file give the side of a value.
  [[nodiscard]] Map read(double usual_pixel) const {
    return detail::commands::SeedReader<Map(const HeightMapSetup&, double)>::call(*this, usual_pixel);
  }
};

inline void HeightMapSetup::describe_file(Parameters& list, std::string_view meaning) {
  list.text("file", file, meaning);
  list.require(!file.empty(), list.key("file") + " must name the file to start from");
  list.when(!detail::is_png_name(file), list.key("file") + " is not a PNG", [&] {
    list.text("unit", unit, "Unit of its numbers, such as nm or 0.65 um; empty for the file's own, or else um");
  });
  key_prefix = list.key("");
}

inline void HeightMapSetup::describe_reading(Parameters& list) {
  const bool png = detail::is_png_name(file), tiff = detail::is_tiff_name(file);
  list.add("pixel", pixel, "um", non_negative, "Side of one value of the map; 0 for the file's, or else the grid's",
           Origin::setting);
  list.when(png || tiff, list.key("file") + " is a PNG or a TIFF", [&] {
    list.add("white_height", white_height, "um", non_negative, "Height that white stands for", Origin::setting);
    list.require(white_height > 0 || tiff, list.key("white_height") + " must give the height that white stands for");
  });
  list.when(!png, list.key("file") + " is not a PNG", [&] {
    list.text("channel", channel, "Which of several maps in the file holds the heights: its name or number");
  });
  list.when(!png && !tiff, list.key("file") + " is a table", [&] {
    list.choice("layout", layout, {"automatic", "grid", "points"}, "Whether its rows are a grid's, or points x, y, z");
  });
}

}  // namespace rugose::cli
