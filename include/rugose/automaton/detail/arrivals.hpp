// What a round of a lattice has brought to its tiles: newcomers, and contents that came from other ranks.
#pragma once

#include <rugose/core/detail/post.hpp>
#include <rugose/core/tile_set.hpp>

namespace rugose::detail {

/// See `Lattice::Birth`.
struct Birth {
  Slot parent = 0;
  Slot replaced = 0;      ///< The dead cell or water that it took the place of, or 0.
  Slot slot = 0;          ///< 0 if it has gone to another rank.
  std::uint8_t kind = 0;  ///< Of the newcomer.
  Tile parent_tile;       ///< Where the parent lies; pushes that are made in turn keep this up to date.
};

/// Only labels travel during a round. Afterwards, each array fetches the values that belong to them.
struct Arrivals {
  std::vector<Slot> slots;      ///< Of contents from other ranks, and of children that replaced such contents.
  Fetch contents;               ///< Where each of those lay.
  std::vector<Birth> children;  ///< They have no `parent`, and `replaced` only tells whether it was air.
  Fetch births;                 ///< The number of each one's birth, on its parent's rank.
};

}  // namespace rugose::detail
