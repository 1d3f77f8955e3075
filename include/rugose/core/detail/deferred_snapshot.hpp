// Snapshots whose fields are never held whole. A colony fills a small part of its box, and has a dozen fields or more:
// laid out in full, they would take more memory than the colony, and a picture shows only one plane of them.
//
// A simulator takes part with `Snapshot detail::deferred_snapshot(const Model&, Deferred)`, found through that tag.
#pragma once

#include <algorithm>
#include <rugose/core/memory.hpp>
#include <rugose/core/observation.hpp>
#include <rugose/core/threads.hpp>

namespace rugose::detail {

struct Deferred {};

template <class Model>
concept Deferring = requires(const Model& model) { deferred_snapshot(model, Deferred{}); };

/// (z, y, x)
inline std::array<std::size_t, 3> shape_of(const Field& field) {
  return field.deferred.read ? field.deferred.shape : field.values.shape();
}

inline std::size_t size_of(const Field& field) {
  const auto [layers, rows, columns] = shape_of(field);
  return layers * rows * columns;
}

/// Fills `values` with those of a field, deferred or not, from the flat index `first` on.
inline void read_values(const Field& field, std::size_t first, std::span<float> values) {
  if (!field.deferred.read) {
    std::copy_n(field.values.data() + first, values.size(), values.data());
    return;
  }
  const auto [layers, rows, columns] = field.deferred.shape;
  for (std::size_t row = first / columns, x = first % columns; !values.empty(); ++row, x = 0) {
    const std::size_t count = std::min(values.size(), columns - x);
    field.deferred.read(row / rows, row % rows, x, values.first(count));
    values = values.subspan(count);
  }
}

/// The same snapshot, with all its values at hand and no tie to its simulator.
inline Snapshot laid_out(Snapshot view) {
  for (Field& field : view.fields) {
    if (!field.deferred.read) continue;
    const std::size_t layers = field.deferred.shape[0], area = size_of(field) / layers;
    field.values.resize(field.deferred.shape);
    prefer_huge_pages(field.values.data(), field.values.size() * sizeof(float));
    parallel_for(layers, [&](std::size_t z) { read_values(field, z * area, {field.values.data() + z * area, area}); });
    field.deferred = {};
  }
  return view;
}

namespace rival {

/// Ties with the `snapshot` of analysis/colony.hpp. So a call compiles only if a user has one that beats both.
template <Deferring Model>
void snapshot(const Model& model);

template <class Model>
concept HasOwnSnapshot = requires(const Model& model) { snapshot(model); };

}  // namespace rival

/// What `snapshot` shows, for a writer that has done with it before the simulator goes on.
template <class Model>
Snapshot snapshot_to_write(const Model& model) {
  if constexpr (Deferring<Model> && !rival::HasOwnSnapshot<Model>) {
    return deferred_snapshot(model, Deferred{});
  } else {
    return snapshot(model);
  }
}

}  // namespace rugose::detail
