// Saves an array by slot in an order that does not depend on how tiles are stored.
#pragma once

#include <rugose/core/archive.hpp>
#include <rugose/core/tile_set.hpp>

namespace rugose::detail {

/// The entry holds the values of the slots that are `wanted`, with x running fastest and z slowest.
/// On loading, the others become zero.
template <class Value, class Wanted>
void persist_tiles(Archive& archive, std::string_view name, const TileSet& tiles, Packed<Value>& field,
                   const Wanted& wanted) {
  const auto in_order = [&](auto visit) {
    const Box& box = tiles.box();
    for (int z = -box.depth; z < box.height; ++z) {
      for (int y = 0; y < box.length; ++y) {
        for (int x = 0; x < box.width; ++x) {
          if (const Slot slot = tiles.slot({x, y, z}); slot != 0 && wanted(slot)) visit(field[slot]);
        }
      }
    }
  };
  if (archive.loading()) field.assign(tiles.slots(), Value{});
  std::vector<Value> listed;
  listed.reserve(tiles.slots());
  in_order([&](Value value) { listed.push_back(value); });
  std::span values{listed};
  archive(name, values);
  if (archive.loading())
    in_order([next = listed.data(), index = std::size_t{0}](Value& value) mutable { value = next[index++]; });
}

}  // namespace rugose::detail
