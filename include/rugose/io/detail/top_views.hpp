// A surface shows one set of categories, such as the phenotypes. Each other field of categories, such as the lineages,
// gets a view from above of its own.
#pragma once

#include <rugose/core/detail/deferred_snapshot.hpp>

namespace rugose::detail {

inline bool has_own_top(const Snapshot& view, const Field& field) {
  const auto shape = shape_of(field);
  const Surface& surface = view.surface;
  if (field.categories.empty() || field.categories.size() > UINT8_MAX || surface.categories.empty()) return false;
  if (view.deferred.filled) return field.deferred.top.size() > 0;
  if (view.filled.shape() != shape || surface.height.shape() != std::array{shape[1], shape[2]}) return false;
  return !std::ranges::equal(field.categories, surface.categories, {}, &Category::name, &Category::name);
}

/// The surface, with the category that a field has in the uppermost tile of each column.
inline Surface top_of(const Snapshot& view, const Field& field) {
  if (view.deferred.filled) return {view.surface.height, field.deferred.top, field.categories};
  const auto [layers, rows, columns] = shape_of(field);
  std::vector<Category> categories = field.categories;
  const auto bare = std::ranges::find(categories, "agar", &Category::name) - categories.begin();
  if (bare == std::ssize(categories)) categories.push_back({"agar", 0xE8E0CC});
  Array2<std::uint8_t> top = filled(rows, columns, static_cast<std::uint8_t>(bare));
  std::vector<float> values(columns);
  for (std::size_t row = 0; row < layers * rows; ++row) {
    const std::span contents{view.filled.data() + row * columns, columns};
    if (std::ranges::find(contents, 1) == contents.end()) continue;
    read_values(field, row * columns, values);
    for (std::size_t x = 0; x < columns; ++x) {
      const bool known = values[x] >= 0 && values[x] < static_cast<float>(field.categories.size());
      if (contents[x] == 1 && known) top(row % rows, x) = static_cast<std::uint8_t>(values[x]);
    }
  }
  return {view.surface.height, std::move(top), std::move(categories)};
}

}  // namespace rugose::detail
