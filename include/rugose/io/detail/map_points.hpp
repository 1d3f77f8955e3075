// A height map from a list of points x, y, z.
#pragma once

#include <numeric>
#include <rugose/io/detail/raw_map.hpp>
#include <span>

namespace rugose::detail {

/// Evenly spaced places along one axis.
struct MapAxis {
  double first = 0, step = 0;
  std::size_t count = 0;

  [[nodiscard]] std::size_t index(double position) const {
    return std::min(static_cast<std::size_t>(std::lround((position - first) / step)), count - 1);
  }

  /// The axis on which the positions lie, up to the rounding of printed numbers. Some places may be unused.
  static std::optional<MapAxis> through(std::vector<double> positions) {
    std::ranges::sort(positions);
    const double span = positions.back() - positions.front();
    const auto same = [span](double one, double other) { return other - one <= 1e-6 * span; };
    positions.erase(std::unique(positions.begin(), positions.end(), same), positions.end());
    if (positions.size() < 2) return std::nullopt;
    std::vector<double> gaps(positions.size());
    std::adjacent_difference(positions.begin(), positions.end(), gaps.begin());
    const double least = *std::min_element(gaps.begin() + 1, gaps.end());
    double steps = 0;
    for (const double gap : std::span{gaps}.subspan(1)) {
      if (std::abs(gap / least - std::round(gap / least)) > 0.25) return std::nullopt;
      steps += std::round(gap / least);
    }
    return MapAxis{positions.front(), span / steps, static_cast<std::size_t>(steps) + 1};
  }
};

class MapPoints {
 public:
  std::vector<double> x, y, z;  ///< In µm. A missing z is NaN.

  /// The grid on which the points lie, if they fill at least half of one.
  [[nodiscard]] std::optional<std::array<MapAxis, 2>> lattice() const {
    const auto across = MapAxis::through(x), along = MapAxis::through(y);
    if (!across || !along || across->count * along->count > 2 * x.size()) return std::nullopt;
    return std::array{*across, *along};
  }

  /// The first point that has the place of an earlier one.
  [[nodiscard]] std::optional<std::size_t> first_repeat() const {
    std::vector<std::size_t> order(x.size());
    std::iota(order.begin(), order.end(), 0);
    std::ranges::sort(order, {}, [this](std::size_t point) { return std::tuple{x[point], y[point], point}; });
    std::optional<std::size_t> repeat;
    for (std::size_t rank = 1; rank < order.size(); ++rank) {
      const std::size_t point = order[rank], before = order[rank - 1];
      if (x[point] == x[before] && y[point] == y[before]) repeat = std::min(repeat.value_or(point), point);
    }
    return repeat;
  }

  /// Whether the points come line by line, as an instrument scans them.
  [[nodiscard]] bool in_scan_order() const {
    const auto monotonic = [](const std::vector<double>& values) {
      return std::ranges::is_sorted(values) || std::ranges::is_sorted(values, std::greater{});
    };
    return monotonic(x) || monotonic(y);
  }

  /// Neighbouring columns of a map rise and fall together, while the x and y of points do not.
  [[nodiscard]] bool uncorrelated() const {
    const auto count = static_cast<double>(x.size());
    const double mean_x = std::reduce(x.begin(), x.end()) / count, mean_y = std::reduce(y.begin(), y.end()) / count;
    double xx = 0, yy = 0, xy = 0;
    for (std::size_t point = 0; point < x.size(); ++point) {
      xx += std::pow(x[point] - mean_x, 2);
      yy += std::pow(y[point] - mean_y, 2);
      xy += (x[point] - mean_x) * (y[point] - mean_y);
    }
    return std::abs(xy) < 0.5 * std::sqrt(xx * yy);
  }

  /// Each value is the mean of the points nearest to it, and is missing if there are none. Scattered points get
  /// values of the side `pixel` or, if that is 0, of a side that holds about two points.
  [[nodiscard]] RawMap gridded(double pixel, const std::string& source) const {
    const auto regular = lattice();
    const auto [across, along] = regular ? *regular : scattered_axes(pixel, source);
    require_map_size(across.count, along.count, source);
    RawMap map{filled(along.count, across.count, 0.0), across.step, along.step};
    Array2<int> counts = filled(along.count, across.count, 0);
    for (std::size_t point = 0; point < x.size(); ++point) {
      if (std::isnan(z[point])) continue;
      map.heights(along.index(y[point]), across.index(x[point])) += z[point];
      ++counts(along.index(y[point]), across.index(x[point]));
    }
    for (std::size_t at = 0; at < counts.size(); ++at) {
      map.heights.flat(at) = counts.flat(at) > 0 ? map.heights.flat(at) / counts.flat(at) : missing_height;
    }
    return map;
  }

 private:
  [[nodiscard]] std::array<MapAxis, 2> scattered_axes(double pixel, const std::string& source) const {
    const auto [left, right] = std::ranges::minmax(x);
    const auto [bottom, top] = std::ranges::minmax(y);
    const double area = (right - left) * (top - bottom);
    if (!positive.contains(area)) throw InputError(source + ": its points cover no area, so they give no map");
    const double side = pixel > 0 ? pixel : std::sqrt(2 * area / static_cast<double>(x.size()));
    const auto axis = [side](double low, double high) {
      return MapAxis{low, side, static_cast<std::size_t>(std::min(std::round((high - low) / side), 1e9)) + 1};
    };
    return {axis(left, right), axis(bottom, top)};
  }
};

}  // namespace rugose::detail
