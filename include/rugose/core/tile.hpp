// Places on the grid of cells and solutes, and the box around them. The agar's surface is z = 0.
#pragma once

#include <array>
#include <cstdint>

namespace rugose {

/// A place on the grid, by its indices `x`, `y` and `z`. The colony starts at z = 0, and the agar lies below.
struct Tile {
  int x = 0, y = 0, z = 0;

  bool operator==(const Tile&) const = default;
  /// The tile that lies `step` further.
  Tile operator+(const Tile& step) const { return {x + step.x, y + step.y, z + step.z}; }

  /// A number that no other tile has, for keying random streams.
  [[nodiscard]] std::uint64_t key() const {
    return static_cast<std::uint64_t>(z) << 32U | static_cast<std::uint64_t>(y) << 16U | static_cast<std::uint64_t>(x);
  }
};

/// The steps to a tile's six neighbours: −x, +x, −y, +y, −z and +z.
inline constexpr std::array<Tile, 6> face_steps{{{-1, 0, 0}, {1, 0, 0}, {0, -1, 0}, {0, 1, 0}, {0, 0, -1}, {0, 0, 1}}};

/// Tiles with 0 ≤ x < width, 0 ≤ y < length and −depth ≤ z < height.
struct Box {
  int width = 0, length = 0, height = 0, depth = 0;
  bool periodic = false;  ///< Whether opposite sides are joined, along both x and y.

  /// Whether the tile lies in the box.
  [[nodiscard]] bool contains(Tile tile) const {
    return tile.x >= 0 && tile.x < width && tile.y >= 0 && tile.y < length && tile.z >= -depth && tile.z < height;
  }
};

/// A tile's index in the arrays of a TileSet. Slot 0 stands for every tile that is not stored.
using Slot = std::uint32_t;

}  // namespace rugose
