// Pictures of a Snapshot, with legends and scale bars.
#pragma once

#include <functional>
#include <rugose/core/observation.hpp>
#include <rugose/io/detail/lighting.hpp>
#include <rugose/io/detail/snapshot_checks.hpp>
#include <rugose/io/plot.hpp>

namespace rugose {
namespace detail {

/// The frame around a map: a title above, and a scale bar and a legend below.
class MapPicture {
 public:
  /// The map is `width` by `height` in `unit`. A thin one is stretched upwards, and says so.
  MapPicture(std::string title, double width, double height, std::string_view unit, bool may_stretch)
      : width_{width}, image_{1, 1} {
    const double scale = side / std::max(width, height);
    const int stretch = may_stretch ? std::max(1, static_cast<int>(round_down(140 / (scale * height)))) : 1;
    columns_ = std::max(8, static_cast<int>(scale * width));
    rows_ = std::max(8, static_cast<int>(scale * height * stretch));
    image_ = Image{side + 2 * margin, top + rows_ + 4 * Image::line_height};
    if (stretch > 1) title += text(", height x", stretch);
    image_.text(margin, 8, title);
    const double length = round_down(width_ / 4);
    const auto pixels = static_cast<int>(length / width_ * columns_);
    image_.fill(margin, top + rows_ + 14, pixels, 5, ink);
    image_.text(margin + pixels + 8, top + rows_ + 9, text(length, ' ', unit));
  }

  /// `colour_at(x, y)` takes shares of the width and height, from the lower left.
  void paint(const std::function<Colour(double, double)>& colour_at) {
    for (int row = 0; row < rows_; ++row) {
      for (int column = 0; column < columns_; ++column) {
        image_.set(margin + column, top + row, colour_at((column + 0.5) / columns_, 1 - (row + 0.5) / rows_));
      }
    }
  }

  Image with_legend(std::span<const Category> categories) && {
    int x = margin, y = legend_row();
    for (const Category& category : categories) {
      if (category.colour == white) continue;
      const int width = 36 + Image::text_width(category.name);
      if (x + width > image_.width()) {
        x = margin;
        y += Image::line_height;
      }
      image_.fill(x, y, 16, 16, category.colour);
      image_.text(x + 22, y, category.name);
      x += width;
    }
    return std::move(image_);
  }

  Image with_ramp(std::span<const Colour> ramp, double low, double high) && {
    constexpr int start = 160, length = 320;
    for (int x = 0; x < length; ++x) image_.fill(start + x, legend_row(), 1, 16, along(ramp, x / (length - 1.0)));
    image_.text(start - 8 - Image::text_width(text(low)), legend_row(), text(low));
    image_.text(start + length + 8, legend_row(), text(high));
    return std::move(image_);
  }

 private:
  static constexpr int side = 640, margin = 12, top = 34;
  [[nodiscard]] int legend_row() const { return top + rows_ + 38; }

  double width_;
  int columns_ = 0, rows_ = 0;
  Image image_;
};

inline std::size_t index_at(double share, std::size_t count) {
  return std::min(static_cast<std::size_t>(std::clamp(share, 0.0, 1.0) * static_cast<double>(count)), count - 1);
}

/// Bilinear interpolation between the centres, at shares of the width and length.
inline double interpolate(const Array2<float>& values, double x, double y) {
  const auto between_centres = [](double share, std::size_t count) {
    const double place = std::clamp(share * static_cast<double>(count) - 0.5, 0.0, static_cast<double>(count - 1));
    const auto low = static_cast<std::size_t>(place);
    return std::tuple{low, std::min(low + 1, count - 1), place - static_cast<double>(low)};
  };
  const auto [west, east, across] = between_centres(x, values.shape(1));
  const auto [south, north, up] = between_centres(y, values.shape(0));
  return std::lerp(std::lerp(values(south, west), values(south, east), across),
                   std::lerp(values(north, west), values(north, east), across), up);
}

/// 1 where something lies on the surface, and 0 on the category "agar".
inline Array2<float> cover_of(const Surface& surface) {
  Array2<float> cover = filled(surface.height.shape(0), surface.height.shape(1), 1.0F);
  for (std::size_t index = 0; index < cover.size() && !surface.categories.empty(); ++index) {
    if (surface.categories.at(surface.category.flat(index)).name == "agar") cover.flat(index) = 0;
  }
  return cover;
}

/// The lowest and highest covered point; of all points, if none is covered.
inline std::pair<double, double> covered_range(const Array2<float>& height, const Array2<float>& cover) {
  const float most = std::ranges::max(cover.storage());
  double low = HUGE_VAL, high = -HUGE_VAL;
  for (std::size_t index = 0; index < height.size(); ++index) {
    if (cover.flat(index) < most) continue;
    low = std::min<double>(low, height.flat(index));
    high = std::max<double>(high, height.flat(index));
  }
  return {low, high};
}

/// The share of each point's neighbourhood that is covered. It gives a colony an edge without steps.
inline Array2<float> blurred(const Array2<float>& cover) {
  const std::size_t rows = cover.shape(0), columns = cover.shape(1);
  const auto along_x = [&](std::size_t y, std::size_t x) {
    return cover(y, x == 0 ? 0 : x - 1) + 2 * cover(y, x) + cover(y, std::min(x + 1, columns - 1));
  };
  Array2<float> shares = cover;
  for (std::size_t y = 0; y < rows; ++y) {
    for (std::size_t x = 0; x < columns; ++x) {
      shares(y, x) = (along_x(y == 0 ? 0 : y - 1, x) + 2 * along_x(y, x) + along_x(std::min(y + 1, rows - 1), x)) / 16;
    }
  }
  return shares;
}

/// The share of the lamp's light that is left at a place in the picture, which falls off towards the corners.
inline double falloff(double x, double y) {
  return 1 - 1.1 * std::pow(std::pow(x - 0.47, 2) + std::pow(y - 0.53, 2), 1.5);
}

inline MapPicture map_of_surface(const Snapshot& view, std::string title) {
  const auto& shape = view.surface.height.shape();
  return {std::move(title), static_cast<double>(shape[1]) * view.spacing[0],
          static_cast<double>(shape[0]) * view.spacing[1], view.length_unit, false};
}

}  // namespace detail

/// The surface from above, shaded, and coloured by what lies on top.
inline Image draw_top(const Snapshot& view, const std::string& title) {
  const Surface& surface = view.surface;
  detail::require_surface(surface);
  if (surface.categories.empty()) throw InputError("the surface has no categories to show from the top");
  const Array2<float> shade =
      detail::Lighting{surface.height, detail::cover_of(surface), view.spacing[0], view.spacing[1]}.brightness();
  detail::MapPicture picture = detail::map_of_surface(view, title);
  picture.paint([&](double x, double y) {
    const auto kind = surface.category(detail::index_at(y, shade.shape(0)), detail::index_at(x, shade.shape(1)));
    return detail::lit(surface.categories.at(kind).colour, detail::interpolate(shade, x, y));
  });
  return std::move(picture).with_legend(surface.categories);
}

/// The surface from above, as in a photograph: cream, paler where it is higher, and lit from the north-west. The
/// category "agar", if there is one, is amber.
inline Image draw_relief(const Snapshot& view, const std::string& title) {
  detail::require_surface(view.surface);
  const Array2<float>& height = view.surface.height;
  const Array2<float> cover = detail::cover_of(view.surface);
  const Array2<float> shade = detail::Lighting{height, cover, view.spacing[0], view.spacing[1]}.brightness();
  const Array2<float> soft_cover = detail::blurred(cover);
  double low = 0, high = 0;
  std::tie(low, high) = detail::covered_range(height, cover);
  const double span = std::max({high - low, detail::least_relief * std::abs(high), 1e-300});
  detail::MapPicture picture = detail::map_of_surface(view, detail::with_unit(title + ", height", view.length_unit));
  picture.paint([&](double x, double y) {
    const double share = 0.5 + (detail::interpolate(height, x, y) - (low + high) / 2) / span;
    const double covered = std::clamp(2 * detail::interpolate(soft_cover, x, y) - 0.5, 0.0, 1.0);
    const detail::Colour colour = detail::blend(detail::agar_amber, detail::along(detail::relief_ramp, share), covered);
    return detail::blend(0, detail::lit(colour, detail::interpolate(shade, x, y)), detail::falloff(x, y));
  });
  return std::move(picture).with_ramp(detail::relief_ramp, low, high);
}

/// A field along its only axis, on its only plane, or on the vertical plane through the middle.
inline Image draw_field(const Snapshot& view, const Field& field, const std::string& title) {
  detail::require_values(field);
  const auto shape = field.values.shape();
  const std::string heading = detail::text(title, ", ", detail::with_unit(field.name, field.unit));
  if (std::ranges::count(shape, 1U) >= 2) {
    const auto axis = static_cast<std::size_t>(2 - (std::ranges::max_element(shape) - shape.begin()));
    Curve curve{"", {}, {field.values.storage().begin(), field.values.storage().end()}};
    for (std::size_t index = 0; index < curve.y.size(); ++index) {
      curve.x.push_back(view.origin[axis] + static_cast<double>(index) * view.spacing[axis]);
    }
    return draw({heading, detail::with_unit(axis == 2 ? "height" : "position", view.length_unit), {curve}});
  }
  const bool flat = shape[0] == 1;
  const std::size_t rows = flat ? shape[1] : shape[0];
  const auto offset = [&](std::size_t row, std::size_t column) {
    return (flat ? row : row * shape[1] + shape[1] / 2) * shape[2] + column;
  };
  const auto empty = [&](std::size_t at) {
    const int contents = view.filled.size() == field.values.size() ? view.filled.flat(at) : 1;
    return contents == 0 || (contents == 2 && !field.in_agar);
  };
  double low = HUGE_VAL, high = -HUGE_VAL;
  for (std::size_t index = 0; index < rows * shape[2]; ++index) {
    const std::size_t at = offset(index / shape[2], index % shape[2]);
    if (empty(at)) continue;
    low = std::min<double>(low, field.values.flat(at));
    high = std::max<double>(high, field.values.flat(at));
  }
  if (low > high) low = high = 0;
  detail::MapPicture picture{heading, static_cast<double>(shape[2]) * view.spacing[0],
                             static_cast<double>(rows) * view.spacing[flat ? 1 : 2], view.length_unit, !flat};
  picture.paint([&](double x, double y) {
    const std::size_t at = offset(detail::index_at(y, rows), detail::index_at(x, shape[2]));
    if (empty(at)) return detail::white;
    const float value = field.values.flat(at);
    return field.categories.empty() ? detail::along(detail::sequential_ramp, (value - low) / (high - low))
                                    : field.categories.at(static_cast<std::size_t>(value)).colour;
  });
  return field.categories.empty() ? std::move(picture).with_ramp(detail::sequential_ramp, low, high)
                                  : std::move(picture).with_legend(field.categories);
}

}  // namespace rugose
