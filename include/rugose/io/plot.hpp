// Line plots, as pictures or as SVG.
#pragma once

#include <rugose/io/detail/markup.hpp>
#include <rugose/io/image.hpp>

namespace rugose {

/// A line or a set of points in a Plot.
struct Curve {
  std::string name;                         ///< For the legend; empty for no entry.
  std::vector<double> x, y;                 ///< Of equal length.
  bool points = false;                      ///< Marks instead of a line.
  std::vector<double> low = {}, high = {};  ///< If not empty, the edges of a band about each y.
};

/// Curves over one pair of axes, for `draw` and `to_svg`.
struct Plot {
  std::string title;          ///< Stands above the plot, and should name the vertical axis.
  std::string x_label;        ///< Stands under the horizontal axis.
  std::vector<Curve> curves;  ///< Each gets the next colour.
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

  template <class... Members>
  explicit Axis(const std::vector<Curve>& curves, Members... members) {
    double least = HUGE_VAL, most = -HUGE_VAL;
    for (const Curve& curve : curves) {
      for (const std::vector<double>* values : {&(curve.*members)...}) {
        for (const double value : *values) {
          if (!std::isfinite(value)) continue;
          least = std::min(least, value);
          most = std::max(most, value);
        }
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

inline Colour curve_colour(std::size_t number) { return line_colours[number % line_colours.size()]; }

/// The points at which a curve's band is known.
inline std::vector<std::size_t> banded_points(const Curve& curve) {
  std::vector<std::size_t> points;
  for (std::size_t point = 0; point < std::min({curve.x.size(), curve.low.size(), curve.high.size()}); ++point) {
    if (std::isfinite(curve.x[point] + curve.low[point] + curve.high[point])) points.push_back(point);
  }
  return points;
}

inline constexpr double band_opacity = 0.2;

/// `column` and `row` turn values into pixels. The curve's x must rise.
template <class Column, class Row>
void shade_band(Image& image, const Curve& curve, Colour colour, const Column& column, const Row& row) {
  const std::vector<std::size_t> points = banded_points(curve);
  for (std::size_t index = 1; index < points.size(); ++index) {
    const std::size_t from = points[index - 1], to = points[index];
    const double first = column(curve.x[from]), last = column(curve.x[to]);
    for (auto x = static_cast<int>(std::ceil(first)); x < last; ++x) {
      const double share = (x - first) / (last - first);
      const auto edge = [&](const std::vector<double>& values) {
        return static_cast<int>(std::lround(row(std::lerp(values[from], values[to], share))));
      };
      for (int y = edge(curve.high), end = edge(curve.low); y < end; ++y) image.set(x, y, colour, band_opacity);
    }
  }
}

inline std::string css_colour(Colour colour) {
  return text("rgb(", colour >> 16U, ',', colour >> 8U & 255U, ',', colour & 255U, ')');
}

}  // namespace detail

/// The plot as a picture, whose size is in pixels.
inline Image draw(const Plot& plot, int width = 640, int height = 420) {
  constexpr int left = 104, top = 36;
  const int right = width - 32, bottom = height - 60;
  const detail::Axis across{plot.curves, &Curve::x}, up{plot.curves, &Curve::y, &Curve::low, &Curve::high};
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
    const detail::Colour colour = detail::curve_colour(number);
    detail::shade_band(image, curve, colour, column, row);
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

/// The axes and curves as an <svg> element. The title and the legend are left to the page around it.
inline std::string to_svg(const Plot& plot) {
  using detail::text;
  constexpr int left = 62, right = 462, top = 10, bottom = 258;
  const detail::Axis across{plot.curves, &Curve::x}, up{plot.curves, &Curve::y, &Curve::low, &Curve::high};
  const auto column = [&](double x) { return std::round(10 * (left + across.share(x) * (right - left))) / 10; };
  const auto row = [&](double y) { return std::round(10 * (bottom - up.share(y) * (bottom - top))) / 10; };
  const auto label = [](double x, double y, std::string_view anchor, const std::string& words) {
    return text("<text x='", x, "' y='", y, "' text-anchor='", anchor, "' font-size='11'>",
                detail::escape_markup(words), "</text>");
  };
  std::string svg =
      text("<svg xmlns='http://www.w3.org/2000/svg' viewBox='0 0 480 300' role='img' aria-label='",
           detail::escape_markup(plot.title), "'>", label((left + right) / 2.0, bottom + 36, "middle", plot.x_label));
  std::string grid;
  for (int index = 0; index <= across.steps; ++index) {
    grid += text('M', column(across.tick(index)), ' ', top, 'V', bottom);
    svg += label(column(across.tick(index)), bottom + 17, "middle", text(across.tick(index)));
  }
  for (int index = 0; index <= up.steps; ++index) {
    grid += text('M', left, ' ', row(up.tick(index)), 'H', right);
    svg += label(left - 6, row(up.tick(index)) + 4, "end", text(up.tick(index)));
  }
  svg += text("<path stroke='#e0e0e0' d='", grid, "'/>");
  for (std::size_t number = 0; number < plot.curves.size(); ++number) {
    const Curve& curve = plot.curves[number];
    const std::string colour = detail::css_colour(detail::curve_colour(number));
    const auto place = [&](const std::vector<double>& values, std::size_t point) {
      return text(column(curve.x[point]), ' ', row(values[point]), ' ');
    };
    if (const std::vector<std::size_t> points = detail::banded_points(curve); !points.empty()) {
      std::string outline;
      for (const std::size_t point : points) outline += place(curve.high, point);
      for (std::size_t index = points.size(); index-- > 0;) outline += place(curve.low, points[index]);
      svg += text("<polygon fill='", colour, "' opacity='", detail::band_opacity, "' points='", outline, "'/>");
    }
    std::string path;
    bool joined = false;
    for (std::size_t point = 0; point < std::min(curve.x.size(), curve.y.size()); ++point) {
      const bool known = std::isfinite(curve.x[point] + curve.y[point]);
      // A stroke of no length with round caps is a dot.
      if (known) path += text(joined ? 'L' : 'M', place(curve.y, point), joined ? "" : "h0");
      joined = known && !curve.points;
    }
    svg += text("<path fill='none' stroke='", colour, "' stroke-width='", curve.points ? 5 : 2,
                "' stroke-linecap='round' stroke-linejoin='round' d='", path, "'/>");
  }
  return svg + "</svg>";
}

}  // namespace rugose
