// Room for measured cells that lie closer together than tiles do.
#pragma once

#include <optional>
#include <rugose/core/tile_set.hpp>
#include <unordered_set>

namespace rugose::detail {

class FreeTiles {
 public:
  /// In tiles along each axis. Cells that are further from any room are not merely touching.
  static constexpr int reach = 3;

  explicit FreeTiles(Box box) : box_{box} {}

  /// Returns whether the tile was free.
  bool take(Tile tile) { return taken_.insert(tile.key()).second; }

  /// Takes the free tile whose centre is nearest to `position`, whose x and y are in tiles and lie within `home`. A
  /// tile above `home` must rest on a cell, and counts as further than one beside it.
  std::optional<Tile> take_near(Tile home, const std::array<double, 2>& position) {
    std::optional<Tile> best;
    double least = 0;
    for (int z = home.z - reach; z <= home.z + reach; ++z) {
      for (int y = home.y - reach; y <= home.y + reach; ++y) {
        for (int x = home.x - reach; x <= home.x + reach; ++x) {
          const double distance = std::hypot(x + 0.5 - position[0], y + 0.5 - position[1], 1.5 * (z - home.z));
          const Tile tile{x, y, z};
          if ((best && distance >= least) || !box_.contains(tile) || taken_.contains(tile.key())) continue;
          if (z > home.z && !taken_.contains(Tile{x, y, z - 1}.key())) continue;
          best = tile;
          least = distance;
        }
      }
    }
    if (best) take(*best);
    return best;
  }

 private:
  Box box_;
  std::unordered_set<std::uint64_t> taken_;
};

}  // namespace rugose::detail
