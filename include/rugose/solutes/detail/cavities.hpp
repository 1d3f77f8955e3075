// The holes in a colony that the outside air does not reach. A table of cells from a microscope has many, and each
// would be a spring of oxygen if its walls counted as faces to the air.
#pragma once

#include <rugose/core/detail/post.hpp>
#include <rugose/solutes/medium.hpp>
#include <unordered_set>

namespace rugose::detail {

class Cavities {
 public:
  explicit Cavities(const Medium& medium) : medium_{medium} {
    // Air with nothing above it is outside. So only air under a roof needs a search, and there is little of that.
    // Every rank searches all of it, since a tunnel may pass through many slabs.
    const Slabs& slabs = medium.colony().slabs();
    find_roofed_air();
    tiles_ = joined(slabs.ranks(), std::move(tiles_));
    for (const Tile tile : tiles_) keys_.insert(tile.key());
    std::vector<Tile> reached;
    for (const Tile tile : tiles_) {
      if (!slabs.owns(tile.y)) continue;
      bool at_mouth = false;
      for_neighbours(tile, [&](Tile next) { at_mouth = at_mouth || is_outside_air(next); });
      if (at_mouth) reached.push_back(tile);
    }
    reached = joined(slabs.ranks(), std::move(reached));
    while (!reached.empty()) {
      const Tile tile = reached.back();
      reached.pop_back();
      if (keys_.erase(tile.key()) > 0) for_neighbours(tile, [&](Tile next) { reached.push_back(next); });
    }
    std::erase_if(tiles_, [&](Tile tile) { return !keys_.contains(tile.key()); });
  }

  /// The enclosed tiles of air.
  [[nodiscard]] std::span<const Tile> tiles() const { return tiles_; }

  [[nodiscard]] bool is_outside_air(Tile tile) const { return is_air(tile) && !keys_.contains(tile.key()); }

  /// Calls `body` with each tile across a face, be it in the agar or above the box, but not beyond a side wall.
  void for_neighbours(Tile tile, FunctionRef<void(Tile)> body) const {
    const Box& box = medium_.colony().box();
    for (const Tile step : face_steps) {
      const Tile next = tile + step;
      const Tile wrapped{(next.x + box.width) % box.width, (next.y + box.length) % box.length, next.z};
      if (box.periodic || wrapped == next) body(wrapped);
    }
  }

 private:
  [[nodiscard]] bool is_air(Tile tile) const { return tile.z >= 0 && !medium_.wet(medium_.colony().slot(tile)); }

  void find_roofed_air() {
    const TileSet& colony = medium_.colony();
    const float* fluid = medium_.fluid_fraction().data();
    for (const TileSet::Chunk chunk : colony.chunks()) {
      for (Slot first = chunk.first; first < chunk.last; first += TileSet::lanes) {
        const TileSet::Block& block = colony.block(first);
        for (int lane = 0; block.corner.z > 0 && lane < TileSet::lanes; ++lane) {
          if (fluid[first + lane] < 0 || (block.below != 0 && fluid[block.below + lane] >= 0)) continue;
          for (Tile tile = block.corner + Tile{lane, 0, -1}; is_air(tile); --tile.z) tiles_.push_back(tile);
        }
      }
    }
  }

  const Medium& medium_;
  std::vector<Tile> tiles_;
  std::unordered_set<std::uint64_t> keys_;
};

}  // namespace rugose::detail
