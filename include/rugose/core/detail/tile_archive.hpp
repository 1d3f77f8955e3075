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
  const auto in_order = [&](auto visit) {
    const Box& box = tiles.box();
    for (int z = -box.depth; z < box.height; ++z) {
      for (int y = 0; y < box.length; ++y) {
        for (int x = 0; x < box.width; x += TileSet::lanes) {
          const Slot first = tiles.slot({x, y, z});
          if (first == 0) continue;
          const Slot last = first + std::min<int>(TileSet::lanes, box.width - x);
          for (Slot slot = first; slot < last; ++slot) {
            if (wanted(slot)) visit(field[slot]);
          }
        }
      }
    }
  };
  if (archive.loading()) field.assign(tiles.slots(), Value{});
  Packed<Value> listed(tiles.slots());
  std::size_t count = 0;
  in_order([&](Value value) { listed[count++] = value; });
  std::span values{listed.data(), count};
  archive(name, values);
  if (archive.loading())
    in_order([next = listed.data(), index = std::size_t{0}](Value& value) mutable { value = next[index++]; });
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
