// A colony's first shape, from measured heights: a grid of numbers, a list of points, a grey PNG or a TIFF. Needs
// libpng, and the target rugose::tiff for TIFF. A map is indexed (y, x), and y runs upwards: the first row of a file is
// the last of the map.
#pragma once

#include <memory>
#include <rugose/automaton/inoculum.hpp>
#include <rugose/io/detail/map_names.hpp>
#include <rugose/io/detail/map_repair.hpp>
#include <rugose/io/detail/map_text.hpp>
#include <rugose/io/detail/png_samples.hpp>
#ifdef RUGOSE_USE_TIFF
#include <rugose/io/detail/map_tiff.hpp>
#endif

namespace rugose {

/// The heights in a user's file, and an account of how it was read.
struct HeightMap {
  Array2<> heights;     ///< In µm, and at least 0.
  double pixel = 0;     ///< The side of one value, in µm; 0 if neither the file nor the options give it.
  std::string summary;  ///< What was read, in words: how many values, their range and their unit.
};

namespace detail {

inline bool is_tiff(std::string_view bytes) {
  using namespace std::string_view_literals;
  constexpr std::array starts{"II*\0"sv, "MM\0*"sv, "II+\0"sv, "MM\0+"sv};
  return std::ranges::count(starts, bytes.substr(0, 4)) > 0;
}

inline HeightMap finished_map(RawMap raw, const std::string& source, const HeightMapOptions& options) {
  repair_heights(raw.heights, source);
  const auto [lowest, highest] = std::ranges::minmax(raw.heights.storage());
  std::string summary = text(raw.heights.shape(1), " by ", raw.heights.shape(0), " heights from ", lowest, " to ",
                             highest, " um (", raw.unit, ')');
  if (options.pixel > 0 && raw.pixel_x > 0 && std::abs(raw.pixel_x / options.pixel - 1) > 0.01) {
    warn(text(source, " gives its pixel as ", raw.pixel_x, " um, but ", options.key_prefix, "pixel makes it ",
              options.pixel, " um"));
  }
  const double pixel = options.pixel > 0 ? options.pixel : make_pixels_square(raw, source);
  if (pixel > 0) summary += text(", ", pixel, " um apart");
  return {std::move(raw.heights), pixel, summary};
}

}  // namespace detail

/// The heights of a table that holds one map, in µm unless it gives a unit. `height_map_in` also gives their spacing.
inline Array2<> height_map_from(const CsvTable& table) {
  return detail::finished_map(detail::raw_map_from_table(table), table.source(), {}).heights;
}

/// Black and transparent are 0, and white is `white_height`. `source` names the file in messages.
inline Array2<> height_map_from_png(std::string_view bytes, const std::string& source, double white_height) {
  detail::require_in(positive, white_height, "um", source, ": the height that white stands for");
  const detail::PngSamples picture{bytes, source, detail::require_map_size};
  Array2<> heights = filled(picture.rows, picture.columns, 0.0);
  for (std::size_t row = 0; row < picture.rows; ++row) {
    for (std::size_t column = 0; column < picture.columns; ++column) {
      const double grey = picture.at(row, column, 0), opacity = picture.at(row, column, 3);
      if (opacity > 0 && (grey != picture.at(row, column, 1) || grey != picture.at(row, column, 2))) {
        throw InputError(detail::text(source, ": the pixel in row ", row + 1, ", column ", column + 1,
                                      " is coloured, but a height map must be grey"));
      }
      heights(picture.rows - 1 - row, column) = white_height * grey * opacity;
    }
  }
  return heights;
}

/// The map in the bytes of a file. `source` is its name, which tells a PNG. Heights below zero and missing ones are
/// mended with a warning. A file that can be read in two ways is an InputError that names the option to settle it.
inline HeightMap height_map_in(std::string_view bytes, const std::string& source,
                               const HeightMapOptions& options = {}) {
  detail::require_in(non_negative, options.pixel, "um", options.key_prefix, "pixel");
  detail::require_in(non_negative, options.white_height, "um", options.key_prefix, "white_height");
  if (detail::is_png_name(source)) {
    detail::RawMap raw{height_map_from_png(bytes, source, options.white_height)};
    raw.unit = detail::text("with white as ", options.white_height, " um");
    return detail::finished_map(std::move(raw), source, options);
  }
  if (!detail::is_tiff(bytes)) {
    if (detail::is_tiff_name(source) && options.white_height > 0) throw InputError(source + " is not a TIFF file");
    return detail::finished_map(detail::raw_map_from_text(bytes, source, options), source, options);
  }
#ifdef RUGOSE_USE_TIFF
  return detail::finished_map(detail::raw_map_from_tiff(bytes, source, options), source, options);
#else
  throw InputError(source +
                   " is a TIFF file, but this program was built without rugose::tiff; install libtiff (libtiff-dev) "
                   "and build it again, or save the map as text or PNG");
#endif
}

/// As `height_map_in`, from a file.
inline HeightMap load_height_map(const std::filesystem::path& path, const HeightMapOptions& options = {}) {
  return height_map_in(detail::read_file(path, detail::most_data_bytes), path.string(), options);
}

/// The heights alone. Only a picture needs `white_height`.
inline Array2<> read_height_map(const std::filesystem::path& path, double white_height = 0) {
  return load_height_map(path, {.white_height = white_height}).heights;
}

/// Centres a map in the box. `pixel` is the side of one of its values, and `tile` that of a tile, in µm.
/// A tile takes the value at its centre or, if the map is finer, the mean of those that it covers.
inline Inoculum inoculum_of_heights(Array2<> heights, double pixel, double tile) {
  const double per_tile = tile / pixel;
  if (!positive.contains(tile) || !between(1e-6, 1e6).contains(per_tile)) {
    throw InputError(detail::text("a height map's pixel of ", pixel, " um does not suit tiles of ", tile, " um"));
  }
  const auto map = std::make_shared<const Array2<>>(std::move(heights));
  const auto rows = static_cast<double>(map->shape(0)), columns = static_cast<double>(map->shape(1));
  Inoculum inoculum{.layers = [=](double x, double y) {
    const auto covered = [per_tile](double centre, double count) {
      const double at = centre * per_tile + count / 2 + 1e-9, half = std::max(per_tile, 1.0) / 2;
      return std::pair{std::ceil(at - half - 0.5), std::ceil(at + half - 0.5)};
    };
    const auto [left, right] = covered(x, columns);
    const auto [bottom, top] = covered(y, rows);
    const auto clipped = [](double index, double count) {
      return static_cast<std::size_t>(std::clamp(index, 0.0, count));
    };
    double sum = 0;
    for (std::size_t row = clipped(bottom, rows); row < clipped(top, rows); ++row) {
      for (std::size_t column = clipped(left, columns); column < clipped(right, columns); ++column)
        sum += (*map)(row, column);
    }
    return sum / std::max((right - left) * (top - bottom), 1.0) / tile;
  }};
  // Margins too low for a cell need no room in the box.
  const auto reach = [per_tile](std::size_t index, double count) {
    return (std::abs(static_cast<double>(index) + 0.5 - count / 2) + 0.5) / per_tile * (1 - 1e-12);
  };
  for (std::size_t row = 0; row < map->shape(0); ++row) {
    for (std::size_t column = 0; column < map->shape(1); ++column) {
      if ((*map)(row, column) < tile / 2) continue;
      inoculum.reach_x = std::max(inoculum.reach_x, reach(column, columns));
      inoculum.reach_y = std::max(inoculum.reach_y, reach(row, rows));
    }
  }
  if (inoculum.reach_x == 0) {
    warn(detail::text("the height map is nowhere half a tile (", tile / 2,
                      " um) high, so it gives no cells; is it in um?"));
  }
  return inoculum;
}

}  // namespace rugose
