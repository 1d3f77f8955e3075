// Pictures of a Snapshot, with legends and scale bars.
#pragma once

#include <functional>
#include <rugose/core/observation.hpp>
#include <rugose/io/detail/lighting.hpp>
#include <rugose/io/detail/snapshot_checks.hpp>
#include <rugose/io/plot.hpp>

namespace rugose {
namespace detail {

/// A place along one axis of a map that has `count` values along it.
struct MapPlace {
  double share;           ///< Of the whole length.
  std::size_t nearest;    ///< The value whose tile holds it.
  std::size_t low, high;  ///< Those whose centres lie to either side.
  float weight;           ///< Of the high one.

  MapPlace(double share_of_length, std::size_t count) : share{share_of_length} {
    const auto length = static_cast<double>(count);
    const double place = std::clamp(share * length - 0.5, 0.0, length - 1);
    nearest = std::min(static_cast<std::size_t>(share * length), count - 1);
    low = static_cast<std::size_t>(place);
    high = std::min(low + 1, count - 1);
    weight = static_cast<float>(place - static_cast<double>(low));
  }
};

/// A place on a map, from the lower left.
struct MapPoint {
  const MapPlace &x, &y;

  template <class Value>
  [[nodiscard]] Value nearest(const Array2<Value>& map) const {
    return map.data()[y.nearest * map.shape(1) + x.nearest];
  }

  /// Bilinear interpolation between the centres.
  [[nodiscard]] float smooth(const Array2<float>& map) const {
    const auto along_x = [this](const float* row) { return row[x.low] + x.weight * (row[x.high] - row[x.low]); };
    const float south = along_x(map.data() + y.low * map.shape(1));
    return south + y.weight * (along_x(map.data() + y.high * map.shape(1)) - south);
  }
};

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
    const double length = round_down(std::min(width, std::max(width, height) / 4));
    const auto pixels = static_cast<int>(length / width_ * columns_);
    image_.fill(margin, top + rows_ + 14, pixels, 5, ink);
    image_.text(margin + pixels + 8, top + rows_ + 9, text(length, ' ', unit));
  }

  /// Paints over a map with this `shape`, (y, x). `colour_at` takes a MapPoint.
  template <class ColourAt>
  void paint(std::array<std::size_t, 2> shape, const ColourAt& colour_at) {
    std::vector<MapPlace> across;
    across.reserve(columns_);
    for (int column = 0; column < columns_; ++column) across.emplace_back((column + 0.5) / columns_, shape[1]);
    for (int row = 0; row < rows_; ++row) {
      const MapPlace up{1 - (row + 0.5) / rows_, shape[0]};
      for (int column = 0; column < columns_; ++column) {
        image_.set(margin + column, top + row, colour_at(MapPoint{across[column], up}));
      }
    }
  }

  /// Names those of the categories that are `shown`. There is room for all, so the frames of a run have one size.
  Image with_legend(std::span<const Category> categories, const std::vector<bool>& shown) && {
    constexpr int swatch = 16, gap = 6, most_lines = 12;
    const auto lay_out = [&](bool all) {
      std::vector<std::tuple<int, int, const Category*>> entries;
      int x = margin, line = 0;
      for (std::size_t index = 0; index < categories.size(); ++index) {
        if (categories[index].colour == white || !(all || shown[index])) continue;
        const int width = swatch + gap + Image::text_width(categories[index].name);
        if (x > margin && x + width > image_.width() - margin) {
          x = margin;
          ++line;
        }
        entries.emplace_back(x, line, &categories[index]);
        x += width + 14;
      }
      return entries;
    };
    const auto all = lay_out(true);
    const int lines = all.empty() ? 0 : std::min(std::get<1>(all.back()), most_lines) + 1;
    if (const int height = legend_row() + lines * Image::line_height + gap; height > image_.height()) {
      Image taller{image_.width(), height};
      taller.paste(image_, 0, 0);
      image_ = std::move(taller);
    }
    const auto entries = lay_out(false);
    for (std::size_t index = 0; index < entries.size(); ++index) {
      const auto [x, line, category] = entries[index];
      const int y = legend_row() + line * Image::line_height;
      if (line == most_lines) {
        image_.text(x, y, text("and ", entries.size() - index, " more"));
        break;
      }
      image_.fill(x, y, swatch, swatch, category->colour);
      image_.text(x + swatch + gap, y, category->name);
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
  const double square = (x - 0.47) * (x - 0.47) + (y - 0.53) * (y - 0.53);
  return 1 - 1.1 * square * std::sqrt(square);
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
  std::vector<bool> shown(surface.categories.size());
  for (const std::uint8_t kind : surface.category.storage()) shown.at(kind) = true;
  picture.paint(shade.shape(), [&](detail::MapPoint here) {
    // In full shadow, a category would pass for a darker one.
    const double light = (1 + here.smooth(shade)) / 2;
    return detail::lit(surface.categories[here.nearest(surface.category)].colour, light);
  });
  return std::move(picture).with_legend(surface.categories, shown);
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
  picture.paint(height.shape(), [&](detail::MapPoint here) {
    detail::Colour colour = detail::agar_amber;
    if (const double covered = 2 * here.smooth(soft_cover) - 0.5; covered > 0) {
      const double share = 0.5 + (here.smooth(height) - (low + high) / 2) / span;
      colour = detail::blend(colour, detail::along(detail::relief_ramp, share), covered);
    }
    return detail::blend(0, detail::lit(colour, here.smooth(shade)), detail::falloff(here.x.share, here.y.share));
  });
  return std::move(picture).with_ramp(detail::relief_ramp, low, high);
}

/// A field along its only axis, on its only plane, or on the vertical plane through the middle.
inline Image draw_field(const Snapshot& view, const Field& field, const std::string& title) {
  detail::require_values(field);
  const auto shape = detail::shape_of(field);
  const std::string heading = detail::text(title, ", ", detail::with_unit(field.name, field.unit));
  if (std::ranges::count(shape, 1U) >= 2) {
    const auto axis = static_cast<std::size_t>(2 - (std::ranges::max_element(shape) - shape.begin()));
    std::vector<float> values(detail::size_of(field));
    detail::read_values(field, 0, values);
    Curve curve{"", {}, {values.begin(), values.end()}};
    for (std::size_t index = 0; index < curve.y.size(); ++index) {
      curve.x.push_back(view.origin[axis] + static_cast<double>(index) * view.spacing[axis]);
    }
    return draw({heading, detail::with_unit(axis == 2 ? "height" : "position", view.length_unit), {curve}});
  }
  const bool flat = shape[0] == 1;
  const std::size_t rows = flat ? shape[1] : shape[0], columns = shape[2];
  const bool knows_contents = detail::knows_contents(view, field);
  const Field filling = detail::contents_of(view);
  std::vector<float> values(rows * columns), contents(columns, 1);
  std::vector<std::size_t> shown;
  double low = HUGE_VAL, high = -HUGE_VAL;
  for (std::size_t row = 0; row < rows; ++row) {
    const std::size_t first = (flat ? row : row * shape[1] + shape[1] / 2) * columns;
    detail::read_values(field, first, {&values[row * columns], columns});
    if (knows_contents) detail::read_values(filling, first, contents);
    for (std::size_t column = 0; column < columns; ++column) {
      if (contents[column] == 0 || (contents[column] == 2 && !field.in_agar)) continue;
      shown.push_back(row * columns + column);
      low = std::min<double>(low, values[shown.back()]);
      high = std::max<double>(high, values[shown.back()]);
    }
  }
  if (low > high) low = high = 0;
  Array2<detail::Colour> colours = filled(rows, columns, detail::white);
  std::vector<bool> present(field.categories.size());
  for (const std::size_t at : shown) {
    if (field.categories.empty()) {
      colours.flat(at) = detail::along(detail::sequential_ramp, (values[at] - low) / (high - low));
    } else {
      const auto kind = static_cast<std::size_t>(values[at]);
      colours.flat(at) = field.categories.at(kind).colour;
      present[kind] = true;
    }
  }
  detail::MapPicture picture{heading, static_cast<double>(columns) * view.spacing[0],
                             static_cast<double>(rows) * view.spacing[flat ? 1 : 2], view.length_unit, !flat};
  picture.paint(colours.shape(), [&](detail::MapPoint here) { return here.nearest(colours); });
  return field.categories.empty() ? std::move(picture).with_ramp(detail::sequential_ramp, low, high)
                                  : std::move(picture).with_legend(field.categories, present);
}

}  // namespace rugose
