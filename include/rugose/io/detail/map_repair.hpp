// Makes a measured map fit for use: no height missing or below the agar, and square pixels.
#pragma once

#include <rugose/io/detail/raw_map.hpp>

namespace rugose::detail {

template <class Body>
void for_neighbours(const Array2<>& heights, std::size_t at, const Body& body) {
  const std::size_t columns = heights.shape(1);
  if (at % columns > 0) body(at - 1);
  if (at % columns + 1 < columns) body(at + 1);
  if (at >= columns) body(at - columns);
  if (at + columns < heights.size()) body(at + columns);
}

/// Missing values that reach the map's edge are bare agar. Returns their number.
inline std::size_t clear_missing_margin(Array2<>& heights) {
  std::vector<std::size_t> waiting;
  std::size_t cleared = 0;
  const auto clear = [&](std::size_t at) {
    if (!std::isnan(heights.flat(at))) return;
    heights.flat(at) = 0;
    waiting.push_back(at);
    ++cleared;
  };
  for (std::size_t at = 0; at < heights.size(); ++at) {
    int neighbours = 0;
    if (std::isnan(heights.flat(at))) for_neighbours(heights, at, [&](std::size_t) { ++neighbours; });
    if (neighbours < 4) clear(at);
    while (!waiting.empty()) {
      const std::size_t next = waiting.back();
      waiting.pop_back();
      for_neighbours(heights, next, clear);
    }
  }
  return cleared;
}

/// Fills each hole from its rim inwards, with the mean of the known neighbours. Returns the number of values.
inline std::size_t fill_holes(Array2<>& heights) {
  std::vector<bool> queued(heights.size(), false);
  std::vector<std::size_t> rim, next_rim;
  const auto queue = [&](std::size_t at) {
    if (!std::isnan(heights.flat(at)) || queued[at]) return;
    queued[at] = true;
    next_rim.push_back(at);
  };
  for (std::size_t at = 0; at < heights.size(); ++at) {
    if (!std::isnan(heights.flat(at))) for_neighbours(heights, at, queue);
  }
  std::size_t count = 0;
  while (!next_rim.empty()) {
    rim = std::exchange(next_rim, {});
    // All of a rim is computed before any of it is stored, so that no direction is favoured.
    std::vector<double> means;
    for (const std::size_t at : rim) {
      double sum = 0, known = 0;
      for_neighbours(heights, at, [&](std::size_t other) {
        if (std::isnan(heights.flat(other))) return;
        sum += heights.flat(other);
        ++known;
      });
      means.push_back(sum / known);
    }
    for (std::size_t index = 0; index < rim.size(); ++index) heights.flat(rim[index]) = means[index];
    for (const std::size_t at : rim) for_neighbours(heights, at, queue);
    count += rim.size();
  }
  return count;
}

/// Raises noise below the agar to 0, and fills in what is missing. Warns of both.
inline void repair_heights(Array2<>& heights, const std::string& source) {
  // Instruments mark a missing value by an impossible one, such as -9999 or 3.4e38.
  constexpr double impossible = 1e20;
  double top = -infinity;
  for (double& height : heights.storage()) {
    if (std::abs(height) < impossible) {
      top = std::max(top, height);
    } else {
      height = missing_height;
    }
  }
  if (std::isinf(top)) throw InputError(source + " holds no heights: every value is missing");
  if (top < 0) throw InputError(source + " has only heights below 0; level it so that the agar is at 0");
  std::size_t below = 0, far_below = 0;
  double lowest = 0;
  for (double& height : heights.storage()) {
    if (!(height < 0)) continue;
    ++below;
    far_below += height < -0.1 * top ? 1 : 0;
    lowest = std::min(lowest, height);
    height = height < -10 * top ? missing_height : 0;
  }
  if (below > 0) {
    const bool unlevelled = 10 * far_below > heights.size() && lowest >= -10 * top;
    warn(text(source, ": ", below, " of ", heights.size(), " heights are below 0, down to ", lowest,
              " um, and count as ", lowest < -10 * top ? "bare agar or, if far below, as missing" : "bare agar",
              unlevelled ? "; this is more than noise, so level the map to put the agar at 0" : ""));
  }
  const std::size_t outside = clear_missing_margin(heights), inside = fill_holes(heights);
  if (outside + inside == 0) return;
  warn(text(source, ": ", outside + inside, " of ", heights.size(), " heights are missing; ", outside,
            " at the margin count as bare agar, and ", inside, " inside are filled from their neighbours"));
}

/// Repeats rows or columns until both sides of a pixel are the shorter one, which is returned.
inline double make_pixels_square(RawMap& map, const std::string& source) {
  // Printed sizes have few digits, so a small difference is none.
  if (map.pixel_x == 0 || map.pixel_y == 0) return std::max(map.pixel_x, map.pixel_y);
  if (std::abs(map.pixel_y / map.pixel_x - 1) < 0.01) return map.pixel_x;
  const double side = std::min(map.pixel_x, map.pixel_y);
  const std::size_t old_rows = map.heights.shape(0), old_columns = map.heights.shape(1);
  const auto stretched = [side](std::size_t count, double pixel) {
    return static_cast<std::size_t>(std::lround(std::min(static_cast<double>(count) * pixel / side, 1e9)));
  };
  const std::size_t rows = stretched(old_rows, map.pixel_y), columns = stretched(old_columns, map.pixel_x);
  require_map_size(columns, rows, source + ", with its pixels made square,");
  Array2<> square = filled(rows, columns, 0.0);
  for (std::size_t row = 0; row < rows; ++row) {
    for (std::size_t column = 0; column < columns; ++column) {
      square(row, column) =
          map.heights((2 * row + 1) * old_rows / (2 * rows), (2 * column + 1) * old_columns / (2 * columns));
    }
  }
  map.heights = std::move(square);
  return side;
}

}  // namespace rugose::detail
