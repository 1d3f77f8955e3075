#include "height_map_setup.hpp"

#include <rugose/io/height_map.hpp>

#include "tell.hpp"

namespace rugose::cli {

void HeightMapSetup::describe_file(Parameters& list, std::string_view meaning) {
  list.text("file", file, meaning);
  list.require(!file.empty(), list.key("file") + " must name the file to start from");
  list.when(!detail::is_png_name(file), list.key("file") + " is not a PNG", [&] {
    list.text("unit", unit, "Unit of its numbers, such as nm or 0.65 um; empty for the file's own, or else um");
  });
  key_prefix = list.key("");
}

void HeightMapSetup::describe_reading(Parameters& list) {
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

HeightMapSetup::Map HeightMapSetup::read(double usual_pixel) const {
  HeightMap map = load_height_map(
      file, {unit, pixel, white_height, channel, static_cast<HeightMapOptions::Layout>(layout), key_prefix});
  if (map.pixel == 0) {
    map.pixel = usual_pixel;
    map.summary += detail::text(", taken as ", usual_pixel, " um apart, since neither the file nor ", key_prefix,
                                "pixel gives a spacing");
  }
  tell_once(detail::text("Read ", file, ": ", map.summary));
  return {std::move(map.heights), map.pixel};
}

}  // namespace rugose::cli
