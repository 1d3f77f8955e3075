// A colony's first shape, from a grid of heights in µm: a table of numbers, or a grey PNG. Needs libpng.
// A map is indexed (y, x), and y runs upwards: the first row of a file is the last of the map.
#pragma once

#include <memory>
#include <rugose/automaton/inoculum.hpp>
#include <rugose/core/array.hpp>
#include <rugose/io/csv.hpp>
#include <rugose/io/png_samples.hpp>

namespace rugose {
namespace detail {

inline constexpr std::size_t widest_height_map = 8192;

inline void require_map_size(std::size_t columns, std::size_t rows, std::string_view source) {
  if (std::min(columns, rows) >= 1 && std::max(columns, rows) <= widest_height_map) return;
  throw InputError(text(source, " has ", columns, " by ", rows, " values, but a height map has 1 to ",
                        widest_height_map, " each way"));
}

inline bool is_png_name(const std::filesystem::path& path) {
  return detail::lower_case(path.extension().string()) == ".png";
}

/// True of 0, 1, 2, … and 1, 2, 3, …, which may be labels and not heights.
template <class CellAt>
bool counts_up(std::size_t count, const CellAt& cell_at) {
  const std::size_t start = count > 0 && cell_at(0) == "1" ? 1 : 0;
  for (std::size_t index = 0; index < count; ++index) {
    if (cell_at(index) != std::to_string(start + index)) return false;
  }
  return count >= 3;
}

}  // namespace detail

/// A header is passed over, and so is a first column whose heading is empty.
inline Array2<> height_map_from(const CsvTable& table) {
  const std::size_t first = table.has_header() && table.name(0).empty() ? 1 : 0;
  detail::require_map_size(table.columns() - first, table.rows(), table.source());
  if (table.find("x") && table.find("y"))
    table.fail(0, 0, "a height map is a grid of heights, not a list of positions");
  if (!table.has_header() &&
      detail::counts_up(table.columns(), [&](std::size_t column) { return table.text(0, column); })) {
    table.fail(0, 0, "this row may number the columns; remove it, or write its heights with decimals");
  }
  if (first == 0 && detail::counts_up(table.rows(), [&](std::size_t row) { return table.text(row, 0); })) {
    table.fail(0, 0, "this column may number the rows; remove it, or write its heights with decimals");
  }
  Array2<> heights = filled(table.rows(), table.columns() - first, 0.0);
  for (std::size_t row = 0; row < table.rows(); ++row) {
    for (std::size_t column = first; column < table.columns(); ++column) {
      const double height = table.number(row, column, "um");
      if (height < 0) table.fail(row, column, detail::text("a height must be at least 0, not ", height, " um"));
      heights(table.rows() - 1 - row, column - first) = height;
    }
  }
  return heights;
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

/// A PNG if the name says so, else a table. Only a PNG needs `white_height`.
inline Array2<> read_height_map(const std::filesystem::path& path, double white_height = 0) {
  if (!detail::is_png_name(path)) return height_map_from(read_csv(path));
  return height_map_from_png(detail::read_file(path, detail::most_data_bytes), path.string(), white_height);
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
