// How a surface is lit: a low lamp in the north-west that casts soft shadows, and a sky of which valleys see less.
// report/page/lighting.js does the same for the report.
#pragma once

#include <numbers>
#include <rugose/core/observation.hpp>
#include <rugose/core/threads.hpp>
#include <rugose/io/detail/colours.hpp>

namespace rugose::detail {

/// Heights that differ by less than this share of their size are level: the rest is rounding.
inline constexpr double least_relief = 1e-4;

class Lighting {
 public:
  /// `cover` is 0 on bare agar, whose slopes have no say in how strongly the relief is shown.
  Lighting(const Array2<float>& height, const Array2<float>& cover, double spacing_x, double spacing_y)
      : height_{height},
        rows_{static_cast<int>(height.shape(0))},
        columns_{static_cast<int>(height.shape(1))},
        spacing_x_{spacing_x},
        spacing_y_{spacing_y},
        gain_{slope_gain(cover)} {}

  /// Of each point: 1 on the open flat.
  [[nodiscard]] Array2<float> brightness() const {
    constexpr int directions = 8;
    constexpr double lamp_angle = 0.8 * std::numbers::pi, lamp_rise = 0.7, sky_share = 0.62;
    Array2<float> light = filled(rows_, columns_, 0.0F);
    for (int direction = 0; direction < directions; ++direction) {
      const Array2<float> horizon = horizon_towards(2 * std::numbers::pi * direction / directions);
      for (std::size_t at = 0; at < light.size(); ++at) {
        light.flat(at) += static_cast<float>(sky_share / directions / (1 + 1.5 * gain_ * horizon.flat(at)));
      }
    }
    const Array2<float> horizon = horizon_towards(lamp_angle);
    for (int y = 0; y < rows_; ++y) {
      for (int x = 0; x < columns_; ++x) {
        const auto [east, north] = slope_at(y, x);
        const double towards_lamp = gain_ * (east * std::cos(lamp_angle) + north * std::sin(lamp_angle));
        const double facing = std::max(0.0, 1 - towards_lamp / lamp_rise) / std::hypot(1, gain_ * east, gain_ * north);
        const double unshaded = std::clamp(1.5 - gain_ * horizon(y, x) / lamp_rise, 0.0, 1.0);
        light(y, x) += static_cast<float>((1 - sky_share) * facing * unshaded);
      }
    }
    return light;
  }

 private:
  [[nodiscard]] std::pair<double, double> slope_at(int y, int x) const {
    return {(height_(y, std::min(x + 1, columns_ - 1)) - height_(y, std::max(x - 1, 0))) / (2 * spacing_x_),
            (height_(std::min(y + 1, rows_ - 1), x) - height_(std::max(y - 1, 0), x)) / (2 * spacing_y_)};
  }

  /// The factor on all slopes at which the colony's own wrinkles show best, whatever their size and unit.
  [[nodiscard]] double slope_gain(const Array2<float>& cover) const {
    std::vector<double> slopes;
    double rounding = 0;
    for (int y = 0; y < rows_; ++y) {
      for (int x = 0; x < columns_; ++x) {
        const auto [east, north] = slope_at(y, x);
        if (cover(y, x) == 0 || !std::isfinite(east + north)) continue;
        slopes.push_back(std::hypot(east, north));
        rounding = std::max(rounding, least_relief * std::abs(height_(y, x)) / spacing_x_);
      }
    }
    if (slopes.empty()) return 1;
    const auto ninth_decile = slopes.begin() + std::ssize(slopes) * 9 / 10;
    std::ranges::nth_element(slopes, ninth_decile);
    // The rim is steeper than the wrinkles, so it decides only on a colony that is otherwise flat.
    const double typical = std::max({*ninth_decile, std::ranges::max(slopes) / 5, rounding});
    return typical > 0 ? std::max(0.75 / typical, 0.4) : 1;
  }

  /// The tangent of the horizon's elevation, from samples at a few distances.
  [[nodiscard]] Array2<float> horizon_towards(double angle) const {
    Array2<float> horizon = filled(rows_, columns_, 0.0F);
    for (const int reach : {1, 2, 4, 8, 16}) {
      const auto east = static_cast<int>(std::lround(reach * std::cos(angle)));
      const auto north = static_cast<int>(std::lround(reach * std::sin(angle)));
      const auto inverse = static_cast<float>(1 / std::hypot(east * spacing_x_, north * spacing_y_));
      const int first = std::max(0, -east), last = columns_ - std::max(0, east);
      for (int y = std::max(0, -north); y < rows_ - std::max(0, north); ++y) {
        const float *here = &height_(y, 0), *there = &height_(y + north, 0);
        float* steepest = &horizon(y, 0);
        RUGOSE_SIMD
        for (int x = first; x < last; ++x) {
          const float rise = (there[x + east] - here[x]) * inverse, known = steepest[x];
          steepest[x] = rise > known ? rise : known;
        }
      }
    }
    return horizon;
  }

  const Array2<float>& height_;
  int rows_, columns_;
  double spacing_x_, spacing_y_, gain_;
};

/// A colour under a brightness; above 1 it fades towards white. Light that has passed through a colony is warm, so
/// shadows keep more of their red than of their blue.
inline Colour lit(Colour colour, double light) {
  if (light >= 1) return blend(colour, white, 2 * (light - 1));
  const auto kept = [&](unsigned shift, unsigned percent) { return percent * (colour >> shift & 255U) / 100 << shift; };
  return blend(kept(16, 38) | kept(8, 21) | kept(0, 6), colour, light);
}

}  // namespace rugose::detail
