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

/// Whether the snapshot says what lies at each place of a field.
inline bool knows_contents(const Snapshot& view, const Field& field) {
  if (!view.deferred.filled) return view.filled.shape() == shape_of(field);
  return shape_of(field) == shape_of(view.fields.front());
}

/// That knowledge as a field: 0 for air, 1 for biofilm and 2 for agar. It refers to the snapshot.
inline Field contents_of(const Snapshot& view) {
  const auto stored = [&view](std::size_t z, std::size_t y, std::size_t x, std::span<float> values) {
    std::copy_n(&view.filled(z, y, x), values.size(), values.data());
  };
  if (!view.deferred.filled) return {"", "", {}, {}, true, {view.filled.shape(), stored}};
  return {"", "", {}, {}, true, {shape_of(view.fields.front()), view.deferred.filled}};
}

/// The same snapshot, with all its values at hand and no tie to its simulator. Of one that is split, this rank's slab.
inline Snapshot laid_out(Snapshot view) {
  const Slabs& slabs = view.deferred.slabs;
  const auto first = static_cast<std::size_t>(slabs.first());
  const auto own_rows = [&](std::size_t all) { return slabs.split() ? static_cast<std::size_t>(slabs.count()) : all; };
  const auto lay_out = [&]<class Value>(const Field& field, Array3<Value>& values) {
    const std::size_t layers = field.deferred.shape[0], rows = own_rows(field.deferred.shape[1]),
                      columns = field.deferred.shape[2];
    values.resize({layers, rows, columns});
    prefer_huge_pages(values.data(), values.size() * sizeof(Value));
    parallel_for(layers, [&](std::size_t z) {
      std::vector<float> row(columns);
      for (std::size_t y = 0; y < rows; ++y) {
        field.deferred.read(z, first + y, 0, row);
        std::ranges::transform(row, &values(z, y, 0), [](float value) { return static_cast<Value>(value); });
      }
    });
  };
  const auto crop = [&]<class Value>(Array2<Value>& map) {
    Array2<Value> own = filled(own_rows(map.shape(0)), map.shape(1), Value{});
    std::copy_n(map.data() + first * map.shape(1), own.size(), own.data());
    map = std::move(own);
  };
  if (view.deferred.filled) lay_out(contents_of(view), view.filled);
  for (Field& field : view.fields) {
    if (field.deferred.read) lay_out(field, field.values);
    field.deferred = {};
  }
  crop(view.surface.height);
  crop(view.surface.category);
  view.origin[1] += view.spacing[1] * static_cast<double>(first);
  view.deferred.filled = {};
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
