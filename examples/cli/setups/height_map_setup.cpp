#include "height_map_setup.hpp"

#include <rugose/io/height_map.hpp>

namespace rugose::cli {

void HeightMapSetup::describe_file(Parameters& list, std::string_view meaning) {
  list.text("file", file, meaning);
  list.require(!file.empty(), list.key("file") + " must name the file to start from");
  list.text("unit", unit, "Unit of its numbers, such as nm; empty for um");
}

void HeightMapSetup::describe_reading(Parameters& list) {
  list.add("pixel", pixel, "um", non_negative, "Side of one value of the map; 0 for the grid's", Origin::setting);
  list.when(detail::is_png_name(file), list.key("file") + " is a PNG", [&] {
    list.add("white_height", white_height, "um", non_negative, "Height that white stands for", Origin::setting);
    list.require(white_height > 0, list.key("white_height") + " must give the height that white stands for");
  });
}

HeightMapSetup::Map HeightMapSetup::read(double usual_pixel) const {
  Map map{read_height_map(file, white_height), pixel > 0 ? pixel : usual_pixel};
  if (unit.empty()) return map;
  const double micrometres = parse_quantity("1 " + unit, "um");
  for (double& height : map.heights.storage()) height *= micrometres;
  return map;
}

}  // namespace rugose::cli
