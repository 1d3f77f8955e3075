// Reads the files that a scenario starts from, and tells the user what they held.
#pragma once

#include <rugose/cli/detail/tell.hpp>
#include <rugose/cli/inoculum_setup.hpp>
#include <rugose/io/cell_table.hpp>
#include <rugose/io/field_table.hpp>
#include <rugose/io/height_map.hpp>

namespace rugose::detail::commands {

inline cli::HeightMapSetup::Map read_seed_map(const cli::HeightMapSetup& keys, double usual_pixel) {
  const auto layout = static_cast<HeightMapOptions::Layout>(keys.layout);
  HeightMap map =
      load_height_map(keys.file, {keys.unit, keys.pixel, keys.white_height, keys.channel, layout, keys.key_prefix});
  if (map.pixel == 0) {
    map.pixel = usual_pixel;
    map.summary += text(", taken as ", usual_pixel, " um apart, since neither the file nor ", keys.key_prefix,
                        "pixel gives a spacing");
  }
  tell_once(text("Read ", keys.file, ": ", map.summary));
  return {std::move(map.heights), map.pixel};
}

/// Colonies are far wider than high, so a tower is most likely a map in nm.
inline void warn_if_towering(const cli::HeightMapSetup::Map& read, const cli::HeightMapSetup& keys) {
  const double top = std::ranges::max(read.heights.storage());
  const double across = read.pixel * static_cast<double>(std::ranges::max(read.heights.shape()));
  if (top <= 10 * across || top <= 200) return;
  warn(text(keys.file, " is ", top, " um high, but only ", across, " um across; if its heights are in nm or its ",
            "values further apart, set inoculum.unit or inoculum.pixel"));
}

inline Inoculum read_seed_heights(const cli::HeightMapSetup& keys, double tile, double tile_height) {
  cli::HeightMapSetup::Map read = read_seed_map(keys, tile);
  warn_if_towering(read, keys);
  // inoculum_of_heights counts layers of cubes.
  for (double& height : read.heights.storage()) height *= tile / tile_height;
  return inoculum_of_heights(std::move(read.heights), read.pixel, tile);
}

inline Inoculum read_seed_cells(const cli::InoculumSetup& keys, double tile, int width, int length,
                                std::span<const Phenotype> phenotypes) {
  const CellTableBox box{width, length, tile, static_cast<CellTableBox::Zero>(keys.origin)};
  CellList cells = load_cell_list(keys.map.file, box, phenotypes, {keys.map.unit, keys.types, keys.map.key_prefix});
  tell_once(text("Read ", keys.map.file, ": ", cells.summary));
  return std::move(cells.inoculum);
}

inline std::function<double(double, double, double)> read_seed_field(const std::string& file, std::string_view unit,
                                                                     double molar_mass) {
  Concentrations read = load_concentrations(file, unit, molar_mass);
  tell_once(text("Read ", file, ": ", read.summary));
  return std::move(read.field);
}

inline void provide_seed_readers() {
  SeedReader<decltype(read_seed_map)>::function = read_seed_map;
  SeedReader<decltype(read_seed_heights)>::function = read_seed_heights;
  SeedReader<decltype(read_seed_cells)>::function = read_seed_cells;
  SeedReader<decltype(read_seed_field)>::function = read_seed_field;
}

}  // namespace rugose::detail::commands
