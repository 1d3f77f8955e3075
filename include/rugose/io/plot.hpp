// Line plots as pictures.
#pragma once

#include <rugose/io/image.hpp>

namespace rugose {

struct Curve {
  std::string name;
  std::vector<double> x, y;
  bool points = false;  ///< Marks instead of a line.
};

struct Plot {
  std::string title;
  std::string x_label;
  std::vector<Curve> curves;
};

namespace detail {

/// The largest of 1, 2 or 5 times a power of ten that is at most `size`.
inline double round_down(double size) {
  const double power = std::pow(10, std::floor(std::log10(size)));
  const double lead = size / power;
  if (lead >= 5) return 5 * power;
  return lead >= 2 ? 2 * power : power;
}

inline std::string with_unit(std::string_view name, std::string_view unit) {
  return unit.empty() ? std::string{name} : text(name, " (", unit, ')');
}

/// A range that covers some values and ends on round numbers.
struct Axis {
  double low = 0, step = 1;
  int steps = 1;

  Axis(const std::vector<Curve>& curves, std::vector<double> Curve::*values) {
    double least = HUGE_VAL, most = -HUGE_VAL;
    for (const Curve& curve : curves) {
      for (const double value : curve.*values) {
        if (!std::isfinite(value)) continue;
        least = std::min(least, value);
        most = std::max(most, value);
      }
    }
    if (least > most) return;
    const double span = std::max({most - least, 1e-4 * std::abs(most), 1e-200});
    step = most == 0 && least == 0 ? 1 : round_down(span / 2.5);
    low = std::floor(least / step);
    steps = std::max(1, static_cast<int>(std::ceil(most / step - 1e-9) - low));
  }

  [[nodiscard]] double tick(int index) const { return (low + index) * step + 0.0; }
  [[nodiscard]] double share(double value) const { return (value / step - low) / steps; }
};

}  // namespace detail

inline Image draw(const Plot& plot, int width = 640, int height = 420) {
  constexpr int left = 104, top = 36;
  const int right = width - 32, bottom = height - 60;
  const detail::Axis across{plot.curves, &Curve::x}, up{plot.curves, &Curve::y};
  const auto column = [&](double x) { return left + across.share(x) * (right - left); };
  const auto row = [&](double y) { return bottom - up.share(y) * (bottom - top); };
  Image image{width, height};
  image.text(left, 6, plot.title);
  image.text((left + right - Image::text_width(plot.x_label)) / 2, bottom + 34, plot.x_label);
  for (int index = 0; index <= across.steps; ++index) {
    const std::string label = detail::text(across.tick(index));
    const auto x = static_cast<int>(std::lround(column(across.tick(index))));
    image.fill(x, top, 1, bottom - top, 0xDDDDDD);
    image.text(x - Image::text_width(label) / 2, bottom + 10, label);
  }
  for (int index = 0; index <= up.steps; ++index) {
    const std::string label = detail::text(up.tick(index));
    const auto y = static_cast<int>(std::lround(row(up.tick(index))));
    image.fill(left, y, right - left, 1, 0xDDDDDD);
    image.text(left - 8 - Image::text_width(label), y - 8, label);
  }
  for (std::size_t number = 0; number < plot.curves.size(); ++number) {
    const Curve& curve = plot.curves[number];
    const detail::Colour colour = detail::line_colours[number % detail::line_colours.size()];
    for (std::size_t point = 0; point < std::min(curve.x.size(), curve.y.size()); ++point) {
      const std::size_t from = curve.points || point == 0 ? point : point - 1;
      image.line(column(curve.x[from]), row(curve.y[from]), column(curve.x[point]), row(curve.y[point]), colour,
                 curve.points ? 6 : 2);
    }
    const int legend_row = top + 6 + static_cast<int>(number) * Image::line_height;
    image.text(right - 6 - Image::text_width(curve.name), legend_row, curve.name, colour);
  }
  return image;
}

}  // namespace rugose
