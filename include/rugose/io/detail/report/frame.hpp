// One time of the report: a Snapshot cut down to a few grids of bounded size. Needs zlib.
//
// A frame is a line of JSON that describes the grids, and then their 16-bit codes in the same order.
// Code 0 is air, 1 is agar where the field has no meaning, and 2 + n stands for low + n·step.
// A grid stores the change from one code to the next, zigzagged: all low bytes, then all high bytes.
#pragma once

#include <algorithm>
#include <deque>
#include <rugose/core/detail/deferred_snapshot.hpp>
#include <rugose/io/detail/markup.hpp>
#include <rugose/io/detail/report/json.hpp>
#include <rugose/io/detail/top_views.hpp>
#include <rugose/io/detail/zlib.hpp>
#include <span>

namespace rugose::detail::page {

/// A line or a plane of an array. Axes count x, y, z.
struct Cut {
  std::array<std::size_t, 3> size{};
  std::size_t across = 0, up = 1;
  std::size_t level = 0;  ///< The index along the third axis.

  [[nodiscard]] std::size_t normal() const { return 3 - across - up; }
  [[nodiscard]] bool is_line() const { return size[up] == 1; }
  /// Every `stride`-th value is taken, so that a plane has at most `side` of them each way.
  [[nodiscard]] std::size_t stride(std::size_t axis, std::size_t side) const {
    return (size[axis] - 1) / (is_line() ? 5 * side : side) + 1;
  }
  [[nodiscard]] std::size_t count(std::size_t axis, std::size_t side) const {
    return (size[axis] - 1) / stride(axis, side) + 1;
  }

  template <class Body>
  void for_offsets(std::size_t side, const Body& body) const {
    const std::array<std::size_t, 3> pitch{1, size[0], size[0] * size[1]};
    const std::size_t first = level * pitch[normal()], leap = stride(across, side), rise = stride(up, side);
    for (std::size_t row = 0; row < size[up]; row += rise) {
      for (std::size_t column = 0; column < size[across]; column += leap) {
        body(first + row * pitch[up] + column * pitch[across]);
      }
    }
  }
};

/// The lowest of the horizontal layers that hold the most biofilm, or the middle one if that is unknown.
inline std::size_t widest_layer(const Snapshot& view, std::size_t layers) {
  if (view.deferred.filled) return view.deferred.widest_layer;
  if (view.filled.size() == 0 || view.filled.shape(0) != layers) return layers / 2;
  const std::size_t area = view.filled.size() / layers;
  std::vector<std::ptrdiff_t> counts(layers);
  for (std::size_t z = 0; z < layers; ++z) {
    counts[z] = std::ranges::count(std::span{view.filled.data() + z * area, area}, std::uint8_t{1});
  }
  return static_cast<std::size_t>(std::ranges::max_element(counts) - counts.begin());
}

/// An array's only line or plane, or three planes through a volume.
inline std::vector<Cut> cuts_through(std::array<std::size_t, 3> size, std::size_t layer) {
  const auto single = std::ranges::count(size, 1U);
  if (single >= 2) {
    const auto axis = static_cast<std::size_t>(std::ranges::max_element(size) - size.begin());
    return {{size, axis, (axis + 1) % 3}};
  }
  std::vector<Cut> cuts{
      {size, 0, 2, size[1] / 2}, {size, 1, 2, size[0] / 2}, {size, 0, 1, std::min(layer, size[2] - 1)}};
  if (single == 1) std::erase_if(cuts, [&](const Cut& cut) { return size[cut.normal()] > 1; });
  return cuts;
}

struct Layer {
  std::string_view role;  ///< "field", "height" or "top"
  const Field& field;
  bool with_contents;  ///< Whether the snapshot says where it has air and agar.
  Cut cut;
};

/// The values that the page keeps of a cut, in the order of `Cut::for_offsets`.
inline std::vector<float> sample(const Field& field, const Cut& cut, std::size_t side) {
  // Along x, a whole row is read sooner than each of its values.
  std::vector<float> values, run(cut.across == 0 ? cut.size[0] : 1);
  std::size_t first = SIZE_MAX;
  cut.for_offsets(side, [&](std::size_t at) {
    if (at < first || at >= first + run.size()) {
      first = at;
      read_values(field, first, run);
    }
    values.push_back(run[at - first]);
  });
  return values;
}

/// Appends a layer's codes to `data`, and returns its description.
inline std::string encode_layer(const Snapshot& view, const Layer& layer, std::size_t side, std::string& data) {
  const Cut& cut = layer.cut;
  const Field& field = layer.field;
  const bool named = !field.categories.empty();
  const std::vector<float> values = sample(field, cut, side);
  const std::vector<float> matter = layer.with_contents ? sample(contents_of(view), cut, side) : std::vector<float>{};
  std::vector<int> gaps;  // The code of each, or -1 where there is a value.
  double low = HUGE_VAL, high = -HUGE_VAL;
  for (const float value : values) {
    const int contents = matter.empty() ? 1 : static_cast<int>(matter[gaps.size()]);
    const bool unknown = named && (value < 0 || value >= static_cast<float>(field.categories.size()));
    const int in_matter = contents == 2 && !field.in_agar ? 1 : -1;
    gaps.push_back(contents == 0 || !std::isfinite(value) || unknown ? 0 : in_matter);
    if (gaps.back() >= 0) continue;
    low = std::min<double>(low, value);
    high = std::max<double>(high, value);
  }
  // A colour needs fewer levels than a slope, and a slope fewer than a curve.
  const double levels = cut.is_line() ? 30000 : layer.role == "height" ? 4000 : 250;
  const double step = named || !(high > low) ? 1 : (high - low) / levels, inverse = 1 / step;

  const std::size_t count = values.size();
  std::size_t place = data.size();
  data.resize(place + 2 * count);
  int last = 0;
  for (std::size_t at = 0; at < count; ++at) {
    const int code = gaps[at] >= 0 ? gaps[at] : static_cast<int>(std::floor(2.5 + (values[at] - low) * inverse));
    const int change = code - std::exchange(last, code);
    const auto zigzag = static_cast<unsigned>(change < 0 ? -2 * change - 1 : 2 * change);
    data[place + count] = static_cast<char>(zigzag >> 8U);
    data[place++] = static_cast<char>(zigzag);
  }

  constexpr std::string_view axis_names = "xyz";
  const auto axis = [&](std::size_t index) {
    const std::size_t stride = cut.stride(index, side);
    return text(R"({"name":")", axis_names[index], R"(","first":)", json(view.origin[index]),
                ",\"step\":", json(view.spacing[index] * static_cast<double>(stride)),
                ",\"count\":", cut.count(index, side), ",\"stride\":", stride, '}');
  };
  const auto category = [](const Category& entry) {
    return text("{\"name\":", json(entry.name), ",\"colour\":", entry.colour, '}');
  };
  const double level = view.origin[cut.normal()] + view.spacing[cut.normal()] * static_cast<double>(cut.level);
  return text("{\"role\":", json(layer.role), ",\"name\":", json(field.name), ",\"unit\":", json(field.unit),
              ",\"across\":", axis(cut.across), ",\"up\":", axis(cut.up),
              ",\"level\":", cut.size[cut.normal()] > 1 ? json(level) : "null", ",\"low\":", json(low),
              ",\"high\":", json(high), ",\"step\":", json(step),
              ",\"categories\":", json_array(field.categories, category), '}');
}

template <class Value>
Field as_field(std::string name, std::string unit, const Array2<Value>& map, std::vector<Category> categories = {}) {
  Field field{std::move(name), std::move(unit), filled(1, map.shape(0), map.shape(1), 0.0F), std::move(categories)};
  std::copy_n(map.data(), map.size(), field.values.data());
  return field;
}

/// The work and the size depend on the grid only up to a bound, but for one pass over `filled`.
inline std::string encode_frame(double time, const Snapshot& view) {
  constexpr std::size_t most_codes = 650'000, most_tops = 2;
  std::vector<Layer> layers;
  const Surface& surface = view.surface;
  const Field height = as_field("surface", view.length_unit, surface.height);
  std::deque<Field> tops;
  if (surface.height.size() > 0) {
    const Cut cut = cuts_through({surface.height.shape(1), surface.height.shape(0), 1}, 0).front();
    layers.push_back({cut.is_line() ? "field" : "height", height, false, cut});
    if (!cut.is_line() && !surface.categories.empty() && surface.category.shape() == surface.height.shape()) {
      tops.push_back(as_field("top", "", surface.category, surface.categories));
      for (const Field& field : view.fields) {
        if (tops.size() == most_tops || !has_own_top(view, field)) continue;
        const Surface above = top_of(view, field);
        tops.push_back(as_field(field.name, "", above.category, above.categories));
      }
      for (const Field& top : tops) layers.push_back({"top", top, false, cut});
    }
  }
  const std::size_t layer = view.fields.empty() ? 0 : widest_layer(view, shape_of(view.fields[0])[0]);
  for (const Field& field : view.fields) {
    if (size_of(field) == 0) continue;
    const auto shape = shape_of(field);
    for (const Cut& cut : cuts_through({shape[2], shape[1], shape[0]}, layer)) {
      layers.push_back({"field", field, knows_contents(view, field), cut});
    }
  }
  const auto codes_at = [&](std::size_t side) {
    std::size_t sum = 0;
    for (const Layer& each : layers) sum += each.cut.count(each.cut.across, side) * each.cut.count(each.cut.up, side);
    return sum;
  };
  // The surface is the largest picture on the page, so the slices give way first.
  constexpr std::size_t surface_side = 512;
  std::size_t side = 400;
  while (side > 1 && codes_at(side) > most_codes) side = side * 7 / 8;
  std::vector<std::string> descriptions(layers.size()), codes(layers.size());
  parallel_for(layers.size(), [&](std::size_t index) {
    const Layer& each = layers[index];
    descriptions[index] = encode_layer(view, each, each.role == "field" ? side : surface_side, codes[index]);
  });
  const std::string grids = json_array(descriptions, std::identity{}), data = join(codes, "");
  return text("{\"time\":", json(time), ",\"unit\":", json(view.length_unit), ",\"grids\":", grids, "}\n", data);
}

/// A frame as the page reads it: [description, "the codes, deflated, in base 64"].
inline std::string pack_frame(const std::string& frame) {
  const std::size_t end = std::min(frame.find('\n'), frame.size());
  const std::string_view codes = std::string_view{frame}.substr(std::min(end + 1, frame.size()));
  return text('[', frame.substr(0, end), ",\"", base64(deflated(codes)), "\"]");
}

}  // namespace rugose::detail::page
