// Tiles that travel one by one, and stack up in columns.
//
// Each tile has a position within its column, so that a boundary stays sharp however far it moves. It also has a key
// for its height, by which a column is sorted. The key is never worked out again: putting each arrival at its present
// share of the height would mix the layers. All decisions read the state before a pass, within a few columns, so none
// depends on an order of visits, or on how the box is split over ranks.
#pragma once

#include <numeric>
#include <rugose/automaton/detail/levelling.hpp>
#include <rugose/automaton/detail/riding_fields.hpp>

namespace rugose::detail {

/// The plan that `Lattice::restack` carries out. Lengths are in tiles, from the corner of the box.
class Stacking {
 public:
  Stacking(const Lattice& lattice, StackingParams params, std::uint64_t seed) : params_{params} {
    riders_.width = lattice.box().width;
    riders_.slabs = lattice.tiles().slabs();
    std::vector<int> heights(riders_.column_count(), 0);
    lattice.tiles().for_tiles([&](Slot slot, Tile tile) {
      int& height = heights[riders_.column_of(tile)];
      if (lattice.kinds()[slot] != kinds::air) height = std::max(height, tile.z + 1);
    });
    x_.assign(lattice.tiles().slots(), 0);
    y_.assign(lattice.tiles().slots(), 0);
    keys_.assign(lattice.tiles().slots(), 0);
    lattice.tiles().for_tiles([&](Slot slot, Tile tile) {
      if (lattice.kinds()[slot] == kinds::air) return;
      RandomStream random = Dice{seed}.stream(tile.key(), Purpose::start);
      x_[slot] = within_column(random.uniform());
      y_[slot] = within_column(random.uniform());
      keys_[slot] = (tile.z + random.uniform()) / heights[riders_.column_of(tile)];
    });
  }

  /// Adds a daughter to each of `mothers` and a tile of water to each of `water_sites`, in which repeats follow one
  /// another. Then moves every tile by `shift(x, y)`, which returns two numbers. A tile that would cross a wall stays
  /// at it.
  template <class Shift>
  void plan(const Lattice& lattice, std::span<const Slot> mothers, std::span<const Slot> water_sites, Dice dice,
            const Shift& shift) {
    list_riders(lattice, mothers, water_sites, dice);
    const auto move = [&](std::size_t index) {
      Rider& rider = riders_.list[index];
      if (rider.column == Rider::nowhere) return;
      const Tile from = riders_.tile_of(rider.column);
      const double x = from.x + double{rider.x}, y = from.y + double{rider.y};
      const auto [east, north] = shift(x, y);
      put(rider, x + east, y + north);
    };
    parallel_for(riders_.list.size(), move, 16'384);
    if (riders_.migration) cross_ranks();
    riders_.heights.assign(riders_.column_count(), 0);
    for (const Rider& rider : riders_.list) {
      if (rider.column != Rider::nowhere) ++riders_.heights[rider.column];
    }
    for (int pass = 0; pass < params_.passes; ++pass) levelling_.level(riders_, params_.threshold, dice, pass);
    sort_into_columns();
  }

  [[nodiscard]] std::span<const Lattice::Birth> newcomers() const { return newcomers_; }
  [[nodiscard]] const Migration* migration() const { return riders_.migration ? &*riders_.migration : nullptr; }
  [[nodiscard]] int height() const { return height_; }
  [[nodiscard]] std::span<const Rider> column(int x, int y) const {
    const std::uint32_t index = riders_.column_of({x, y});
    return {stacked_.data() + ends_[index] - riders_.heights[index], static_cast<std::size_t>(riders_.heights[index])};
  }

  /// Takes the positions and keys into the slots of the restacked lattice.
  void settle(const Lattice& lattice) {
    const TileSet& tiles = lattice.tiles();
    tiles.fit(x_, y_, keys_);
    tiles.for_chunks([&](TileSet::Chunk chunk) {
      for (Slot slot = chunk.first; slot < chunk.last; ++slot) {
        const Tile tile = tiles.tile(slot);
        const Rider rider = lattice.kinds()[slot] == kinds::air ? Rider{} : column(tile.x, tile.y)[tile.z];
        x_[slot] = rider.x;
        y_[slot] = rider.y;
        keys_[slot] = rider.key;
      }
    });
  }

  /// Follows `Lattice::pile_on`. The newcomers of a column come in order, from the lowest up.
  void take_in(const Lattice& lattice, Dice dice) {
    Packed<float> spare;
    Packed<double> spare_keys;
    lattice.carry(x_, spare);
    lattice.carry(y_, spare);
    lattice.carry(keys_, spare_keys);
    for (const Lattice::Birth& birth : lattice.births()) {
      const Tile tile = lattice.tiles().tile(birth.slot);
      int left = 1;
      while (lattice.occupied(tile + Tile{0, 0, left})) ++left;
      RandomStream random = dice.stream(tile.key(), Purpose::start);
      x_[birth.slot] = within_column(random.uniform());
      y_[birth.slot] = within_column(random.uniform());
      const double below = keys_[lattice.tiles().slot(tile + Tile{0, 0, -1})];
      keys_[birth.slot] = below + (1 - below) * (0.5 + random.uniform()) / (left + 1);
    }
  }

  void list_fields(RidingFields& table) {
    table.add("position_x", x_, {}, OnMove::rewritten);
    table.add("position_y", y_, {}, OnMove::rewritten);
    table.add("height_key", keys_, {}, OnMove::rewritten);
  }

 private:
  /// How far a newcomer may start from its parent. More would add a speed of its own to a growing edge.
  static constexpr double scatter = 0.3;

  void put(Rider& rider, double x, double y) const {
    const Tile tile{static_cast<int>(std::clamp(x, 0.0, riders_.width - 1.0)),
                    static_cast<int>(std::clamp(y, 0.0, riders_.slabs.length() - 1.0))};
    rider.column = riders_.column_of(tile);
    rider.x = within_column(x - tile.x);
    rider.y = within_column(y - tile.y);
  }

  void cross_ranks() {
    struct Traveller {
      Rider rider;
    };
    std::vector<Traveller> leaving;
    for (Rider& rider : riders_.list) {
      if (rider.column == Rider::nowhere || riders_.owns(rider.column)) continue;
      leaving.push_back({rider});
      rider.column = Rider::nowhere;
    }
    for (const auto& [rider] : riders_.send_abroad(leaving)) riders_.list[rider.source] = rider;
  }

  void list_riders(const Lattice& lattice, std::span<const Slot> mothers, std::span<const Slot> water_sites,
                   Dice dice) {
    const TileSet& tiles = lattice.tiles();
    const Slot slots = tiles.slots();
    newcomers_.resize(mothers.size() + water_sites.size());
    riders_.slabs = tiles.slabs();
    if (tiles.slabs().split()) riders_.migration.emplace(lattice, newcomers_);
    // Guests are few, and should not make the list move.
    if (riders_.list.capacity() < slots + newcomers_.size() + slots / 16)
      riders_.list.reserve(3 * (slots + newcomers_.size()) / 2);
    riders_.list.resize(slots + newcomers_.size());
    const auto list_slot = [&](std::size_t slot) {
      const std::uint32_t column =
          lattice.kinds()[slot] == kinds::air ? Rider::nowhere : riders_.column_of(tiles.tile(slot));
      riders_.list[slot] = {keys_[slot], x_[slot], y_[slot], static_cast<Slot>(slot), column};
    };
    parallel_for(slots, list_slot, 16'384);
    const auto list_newcomer = [&](std::size_t number) {
      const bool water = number >= mothers.size();
      const Slot parent = water ? water_sites[number - mothers.size()] : mothers[number];
      std::uint64_t repeat = 0;
      for (std::size_t at = number; at > mothers.size() && water_sites[at - 1 - mothers.size()] == parent; --at) {
        ++repeat;
      }
      const Tile tile = tiles.tile(parent);
      newcomers_[number] = {
          .parent = parent, .kind = water ? kinds::water : lattice.kinds()[parent], .parent_tile = tile};
      RandomStream random = dice.stream(tile.key() | repeat << 48U, water ? Purpose::water : Purpose::placement);
      riders_.list[slots + number] = beside(lattice, parent, random);
      riders_.list[slots + number].source = slots + static_cast<Slot>(number);
    };
    parallel_for(newcomers_.size(), list_newcomer, 1024);
  }

  /// A newcomer starts a little apart from its parent, and just above or below it.
  [[nodiscard]] Rider beside(const Lattice& lattice, Slot parent, RandomStream& random) const {
    const auto apart = [&](double position) {
      const double moved = std::abs(position + scatter * (2 * random.uniform() - 1));
      return within_column(moved > 1 ? 2 - moved : moved);
    };
    Rider rider = riders_.list[parent];
    rider.x = apart(rider.x);
    rider.y = apart(rider.y);
    const bool upwards = random.below(2) == 1;
    const Slot next = lattice.tiles().slot(lattice.tiles().tile(parent) + Tile{0, 0, upwards ? 1 : -1});
    const double last_key = upwards ? 1 : 0, next_key = lattice.kinds()[next] == kinds::air ? last_key : keys_[next];
    // Under half of the gap, so that the newcomers of two neighbours keep their order.
    rider.key += (0.2 + 0.2 * random.uniform()) * (next_key - rider.key);
    return rider;
  }

  void sort_into_columns() {
    ends_.resize(riders_.column_count());
    std::uint32_t count = 0;
    height_ = 0;
    for (std::uint32_t column = riders_.first_column(); column < riders_.last_column(); ++column) {
      ends_[column] = std::exchange(count, count + riders_.heights[column]);
      height_ = std::max(height_, riders_.heights[column]);
    }
    if (riders_.migration) height_ = std::ranges::max(riders_.slabs.ranks().all(height_));
    stacked_.resize(count);
    for (const Rider& rider : riders_.list) {
      if (rider.column != Rider::nowhere) stacked_[ends_[rider.column]++] = rider;
    }
    riders_.for_columns([&](Tile tile) {
      Rider* end = stacked_.data() + ends_[riders_.column_of(tile)];
      std::sort(end - riders_.height_at(tile), end,
                [](const Rider& one, const Rider& other) { return one.lies_below(other); });
    });
  }

  StackingParams params_;
  Packed<float> x_, y_;
  Packed<double> keys_;

  // The present plan.
  std::vector<Lattice::Birth> newcomers_;
  Riders riders_;
  Levelling levelling_;
  Packed<Rider> stacked_;            ///< By column, and from the agar up.
  int height_ = 0;                   ///< Of the highest column.
  std::vector<std::uint32_t> ends_;  ///< Of each column in `stacked_`.
};

}  // namespace rugose::detail
