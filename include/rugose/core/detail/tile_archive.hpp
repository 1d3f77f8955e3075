// Saves an array by slot in an order that does not depend on how tiles are stored.
#pragma once

#include <rugose/core/archive.hpp>
#include <rugose/core/tile_set.hpp>

namespace rugose::detail {

/// Lets `Archive::group` take a function, for a part that needs more than the archive to persist.
template <class Function>
struct Persisting {
  Function persist;
};
template <class Function>
Persisting(Function) -> Persisting<Function>;

/// The entry holds the values of the slots that are `wanted`, with x running fastest and z slowest.
/// On loading, the others become zero.
template <class Value, class Wanted>
void persist_tiles(Archive& archive, std::string_view name, const TileSet& tiles, Packed<Value>& field,
                   const Wanted& wanted) {
  const Box& box = tiles.box();
  const auto in_layer = [&](std::size_t layer, auto visit) {
    for (int y = tiles.slabs().first(); y < tiles.slabs().last(); ++y) {
      for (int x = 0; x < box.width; x += TileSet::lanes) {
        const Slot first = tiles.slot({x, y, static_cast<int>(layer) - box.depth});
        if (first == 0) continue;
        const Slot last = first + std::min<int>(TileSet::lanes, box.width - x);
        for (Slot slot = first; slot < last; ++slot) {
          if (wanted(slot)) visit(field[slot]);
        }
      }
    }
  };
  const bool loading = archive.loading();
  if (loading) field.assign(tiles.slots(), Value{});
  std::vector<std::size_t> counts(box.depth + box.height);
  parallel_for(counts.size(), [&](std::size_t layer) {
    std::size_t count = 0;
    in_layer(layer, [&](Value /*value*/) { ++count; });
    counts[layer] = count;
  });
  archive.runs<Value>(name, counts, [&](std::size_t layer, Value* next) {
    in_layer(layer, [&](Value& value) { loading ? value = *next++ : * next++ = value; });
  });
}

/// A dense array (z, y, x) of which each rank holds its own rows, and which has its shape already.
template <class Array>
void persist_slab(Archive& archive, std::string_view name, Array& array) {
  using Value = typename Array::value_type;
  const std::size_t plane = array.shape(1) * array.shape(2);
  archive.runs<Value>(name, std::vector<std::size_t>(array.shape(0), plane), [&](std::size_t layer, Value* values) {
    Value* own = array.data() + layer * plane;
    archive.loading() ? std::copy_n(values, plane, own) : std::copy_n(own, plane, values);
  });
}

/// A dense array whose first extent may have changed since the model was built.
template <class Array>
void persist_layers(Archive& archive, std::string_view name, Array& array) {
  if (!archive.loading()) return archive(name, array);
  std::vector<typename Array::value_type> values;
  archive(name, values);
  auto shape = array.shape();
  const std::size_t layer = array.size() / shape[0];
  if (shape.size() == 3) shape[0] = values.size() / layer;
  if (values.size() != shape[0] * layer) throw InputError(text("the saved ", name, " does not fit this box"));
  array.resize(shape);
  std::ranges::copy(values, array.data());
}

}  // namespace rugose::detail
