// The lag, doubling time and plateau of a culture, read off its densities with no model.
//
// The growth rate is the steepest slope of log(density) over any stretch in which the density rises fourfold. The lag
// ends where that line meets the first density.
#pragma once

#include <algorithm>
#include <cmath>
#include <limits>
#include <map>
#include <numbers>
#include <rugose/core/error.hpp>
#include <span>
#include <vector>

namespace rugose {

/// What the densities do not show is NaN.
struct GrowthPhases {
  double lag = std::numeric_limits<double>::quiet_NaN();            ///< From the first measurement.
  double doubling_time = std::numeric_limits<double>::quiet_NaN();  ///< At the steepest growth.
  double plateau = std::numeric_limits<double>::quiet_NaN();  ///< The highest density, once growth has slowed tenfold.
};

namespace detail {

/// Least-squares lines through any stretch of a curve, each in constant time.
class StretchLines {
 public:
  struct Line {
    double slope = 0, x = 0, y = 0;  ///< It passes through (x, y).
  };

  void add(double x, double y) {
    const Sums last = sums_.back();
    sums_.push_back({last.x + x, last.y + y, last.xx + x * x, last.xy + x * y});
  }

  /// Through the points from `first` to `last`, both included.
  [[nodiscard]] Line through(std::size_t first, std::size_t last) const {
    const Sums &before = sums_[first], &after = sums_[last + 1];
    const auto count = static_cast<double>(last + 1 - first);
    const double x = (after.x - before.x) / count, y = (after.y - before.y) / count;
    return {(after.xy - before.xy - count * x * y) / (after.xx - before.xx - count * x * x), x, y};
  }

 private:
  struct Sums {
    double x = 0, y = 0, xx = 0, xy = 0;
  };
  std::vector<Sums> sums_{Sums{}};
};

/// The noise of one reading, from the median fourth difference, which a smooth curve hardly raises.
inline double reading_noise(const std::vector<double>& values) {
  std::vector<double> differences;
  for (std::size_t at = 2; at + 2 < values.size(); ++at) {
    const double near = values[at - 1] + values[at + 1], far = values[at - 2] + values[at + 2];
    differences.push_back(std::abs(6 * values[at] - 4 * near + far));
  }
  std::ranges::sort(differences);
  // A fourth difference has √70 times the deviation of a reading, and its median size is 0.6745 of that.
  return differences[differences.size() / 2] / (0.6745 * std::sqrt(70.0));
}

/// Each inner value as the median of itself and its neighbours, which removes lone spikes and keeps a steady rise.
inline std::vector<double> without_spikes(const std::vector<double>& values) {
  std::vector<double> smooth = values;
  for (std::size_t at = 1; at + 1 < values.size(); ++at) {
    const auto [low, high] = std::minmax(values[at - 1], values[at + 1]);
    smooth[at] = std::clamp(values[at], low, high);
  }
  return smooth;
}

/// The steepest line through log(density) over a stretch, from `first` to `last`, in which it rises by `factor`.
inline StretchLines::Line steepest_rise(const std::vector<double>& times, const std::vector<double>& densities,
                                        std::size_t first, std::size_t last, double factor) {
  StretchLines lines;
  std::vector<double> highest;
  for (std::size_t at = first; at <= last; ++at) {
    lines.add(times[at] - times[0], std::log(densities[at]));
    highest.push_back(std::max(densities[at], highest.empty() ? 0 : highest.back()));
  }
  StretchLines::Line steepest;
  for (std::size_t start = 0, end = 0; start < highest.size(); ++start) {
    while (end < highest.size() && highest[end] < factor * highest[start]) ++end;
    if (end == highest.size()) break;
    const StretchLines::Line line = lines.through(start, end);
    if (line.slope > steepest.slope) steepest = line;
  }
  return steepest;
}

}  // namespace detail

/// `densities` must be less their blank. Times may repeat and come in any order; the result is in their unit.
inline GrowthPhases growth_phases(std::span<const double> times, std::span<const double> densities) {
  if (times.size() != densities.size()) throw InputError("a growth curve needs one density for each time");
  std::map<double, std::pair<double, double>> sums;
  for (std::size_t point = 0; point < times.size(); ++point) {
    if (!std::isfinite(times[point] + densities[point])) throw InputError("a growth curve needs finite values");
    sums[times[point]].first += densities[point];
    sums[times[point]].second += 1;
  }
  std::vector<double> when, means;
  for (const auto& [time, sum] : sums) {
    when.push_back(time);
    means.push_back(sum.first / sum.second);
  }
  GrowthPhases phases;
  if (means.size() < 5) return phases;

  const std::vector<double> smooth = detail::without_spikes(means);
  const auto peak = static_cast<std::size_t>(std::ranges::max_element(smooth) - smooth.begin());
  // The logarithm of a density near the noise is mostly noise. In a coarse series the curve's own bends pass for
  // noise, so the floor is capped.
  const double noise = detail::reading_noise(means);
  if (smooth[peak] <= 5 * noise) return phases;
  const double floor = std::min(10 * noise, smooth[peak] / 30);
  std::size_t first = peak;
  while (first > 0 && smooth[first - 1] > floor) --first;
  auto line = detail::steepest_rise(when, smooth, first, peak, 4);
  if (line.slope == 0) line = detail::steepest_rise(when, smooth, first, peak, 2);
  if (line.slope == 0) return phases;
  phases.doubling_time = std::numbers::ln2 / line.slope;
  if (smooth[0] > 0) phases.lag = std::max(line.x - (line.y - std::log(smooth[0])) / line.slope, 0.0);

  // Growth has slowed if the last doubling time of the series brought less than a tenth of a doubling.
  std::size_t earlier = smooth.size() - 2;
  while (earlier > 0 && when.back() - when[earlier] < phases.doubling_time) --earlier;
  const double allowed = std::exp(0.1 * line.slope * (when.back() - when[earlier]));
  if (smooth.back() <= allowed * smooth[earlier]) phases.plateau = smooth[peak];
  return phases;
}

}  // namespace rugose
