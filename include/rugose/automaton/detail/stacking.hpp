// Tiles that travel one by one, and stack up in columns.
//
// Each tile has a position within its column, so that a boundary stays sharp however far it moves. It also has a key
// for its height, by which a column is sorted. The key is never worked out again: putting each arrival at its present
// share of the height would mix the layers. All decisions read the state before a pass, within a few columns, so none
// depends on an order of visits.
#pragma once

#include <numeric>
#include <rugose/automaton/detail/riding_fields.hpp>
#include <rugose/automaton/stacking_params.hpp>
#include <rugose/core/random.hpp>

namespace rugose::detail {

/// The plan that `Lattice::restack` carries out. Lengths are in tiles, from the corner of the box.
class Stacking {
 public:
  struct Rider {
    double key;
    float x, y;  ///< Within the column, from 0 up to 1.
    Slot source;
    std::uint32_t column;  ///< y·width + x, or `nowhere` for a slot of air.
  };

  Stacking(const Lattice& lattice, StackingParams params, std::uint64_t seed)
      : params_{params}, width_{lattice.box().width}, length_{lattice.box().length} {
    std::vector<int> heights(column_count(), 0);
    lattice.tiles().for_tiles([&](Slot slot, Tile tile) {
      int& height = heights[column_of(tile)];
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
      keys_[slot] = (tile.z + random.uniform()) / heights[column_of(tile)];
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
      Rider& rider = riders_[index];
      if (rider.column == nowhere) return;
      const Tile from = tile_of(rider.column);
      const double x = from.x + double{rider.x}, y = from.y + double{rider.y};
      const auto [east, north] = shift(x, y);
      put(rider, x + east, y + north);
    };
    parallel_for(riders_.size(), move, 16'384);
    heights_.assign(column_count(), 0);
    for (const Rider& rider : riders_) {
      if (rider.column != nowhere) ++heights_[rider.column];
    }
    for (int pass = 0; pass < params_.passes; ++pass) level(dice, pass);
    sort_into_columns();
  }

  [[nodiscard]] std::span<const Lattice::Birth> newcomers() const { return newcomers_; }
  [[nodiscard]] int height() const { return std::ranges::max(heights_); }
  [[nodiscard]] std::span<const Rider> column(int x, int y) const {
    const std::uint32_t index = column_of({x, y});
    return {stacked_.data() + ends_[index] - heights_[index], static_cast<std::size_t>(heights_[index])};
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
  static constexpr std::uint32_t nowhere = UINT32_MAX;
  /// How far a newcomer may start from its parent. More would add a speed of its own to a growing edge.
  static constexpr double scatter = 0.3;

  static constexpr std::int8_t no_side = -1;  ///< The four sides are the first of `face_steps`.

  [[nodiscard]] std::size_t column_count() const { return static_cast<std::size_t>(width_) * length_; }
  [[nodiscard]] std::uint32_t column_of(Tile tile) const { return tile.y * width_ + tile.x; }
  [[nodiscard]] Tile tile_of(std::uint32_t column) const {
    return {static_cast<int>(column) % width_, static_cast<int>(column) / width_};
  }
  [[nodiscard]] bool in_box(Tile tile) const { return Box{width_, length_, 1}.contains(tile); }
  [[nodiscard]] int height_at(Tile tile) const { return in_box(tile) ? heights_[column_of(tile)] : 0; }

  /// Rounding to single precision must not reach the next column.
  static float within_column(double position) { return static_cast<float>(std::clamp(position, 0.0, 1 - 1e-6)); }

  void put(Rider& rider, double x, double y) const {
    const Tile tile{static_cast<int>(std::clamp(x, 0.0, width_ - 1.0)),
                    static_cast<int>(std::clamp(y, 0.0, length_ - 1.0))};
    rider.column = column_of(tile);
    rider.x = within_column(x - tile.x);
    rider.y = within_column(y - tile.y);
  }

  void list_riders(const Lattice& lattice, std::span<const Slot> mothers, std::span<const Slot> water_sites,
                   Dice dice) {
    const TileSet& tiles = lattice.tiles();
    const Slot slots = tiles.slots();
    newcomers_.resize(mothers.size() + water_sites.size());
    riders_.resize(slots + newcomers_.size());
    const auto list_slot = [&](std::size_t slot) {
      const std::uint32_t column = lattice.kinds()[slot] == kinds::air ? nowhere : column_of(tiles.tile(slot));
      riders_[slot] = {keys_[slot], x_[slot], y_[slot], static_cast<Slot>(slot), column};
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
      riders_[slots + number] = beside(lattice, parent, random);
      riders_[slots + number].source = slots + static_cast<Slot>(number);
    };
    parallel_for(newcomers_.size(), list_newcomer, 1024);
  }

  /// A newcomer starts a little apart from its parent, and just above or below it.
  [[nodiscard]] Rider beside(const Lattice& lattice, Slot parent, RandomStream& random) const {
    const auto apart = [&](double position) {
      const double moved = std::abs(position + scatter * (2 * random.uniform() - 1));
      return within_column(moved > 1 ? 2 - moved : moved);
    };
    Rider rider = riders_[parent];
    rider.x = apart(rider.x);
    rider.y = apart(rider.y);
    const bool upwards = random.below(2) == 1;
    const Slot next = lattice.tiles().slot(lattice.tiles().tile(parent) + Tile{0, 0, upwards ? 1 : -1});
    const double last_key = upwards ? 1 : 0, next_key = lattice.kinds()[next] == kinds::air ? last_key : keys_[next];
    // Under half of the gap, so that the newcomers of two neighbours keep their order.
    rider.key += (0.2 + 0.2 * random.uniform()) * (next_key - rider.key);
    return rider;
  }

  /// A hole in the colony counts as part of it, and bare agar beyond its edge does not.
  [[nodiscard]] bool covered(Tile tile) const {
    if (height_at(tile) > 0) return true;
    int neighbours = 0;
    for (std::size_t side = 0; side < 4; ++side) neighbours += height_at(tile + face_steps[side]) > 0 ? 1 : 0;
    return neighbours >= 3 && in_box(tile);
  }

  /// The height of a covered column, less the mean of it and the occupied columns around it.
  [[nodiscard]] float excess_of(Tile tile) const {
    int sum = 0, count = height_at(tile) == 0 ? 1 : 0;
    for (int north = -1; north <= 1; ++north) {
      for (int east = -1; east <= 1; ++east) {
        const int height = height_at(tile + Tile{east, north});
        sum += height;
        count += height > 0 ? 1 : 0;
      }
    }
    return static_cast<float>(height_at(tile)) - static_cast<float>(sum) / static_cast<float>(count);
  }

  template <class Body>
  void for_columns(const Body& body) const {
    parallel_for(length_, [&](std::size_t y) {
      for (int x = 0; x < width_; ++x) body(Tile{x, static_cast<int>(y)});
    });
  }

  /// A column's nth uniform number in this step.
  static double draw(Dice dice, Tile tile, int n) {
    return dice.stream(Tile{tile.x, tile.y, n}.key(), Purpose::order).uniform();
  }

  /// A column offers a tile to its lowest neighbour, and takes one from the highest that offers.
  void level(Dice dice, int pass) {
    excess_.resize(column_count());
    offer_.resize(column_count());
    gift_.resize(column_count());
    for_columns([&](Tile tile) {
      // A trace of noise breaks ties, which would otherwise favour one side.
      const auto noise = [&] { return 1e-3F * static_cast<float>(draw(dice, tile, 2 * pass)); };
      excess_[column_of(tile)] = covered(tile) ? excess_of(tile) + noise() : HUGE_VALF;
    });
    for_columns([&](Tile tile) {
      std::int8_t& offer = offer_[column_of(tile)] = no_side;
      if (height_at(tile) < 2) return;
      float lowest = excess_[column_of(tile)] - static_cast<float>(params_.threshold);
      for (std::int8_t side = 0; side < 4; ++side) {
        const Tile next = tile + face_steps[side];
        if (!in_box(next) || excess_[column_of(next)] >= lowest) continue;
        lowest = excess_[column_of(next)];
        offer = side;
      }
    });
    for_columns([&](Tile tile) { gift_[column_of(tile)] = is_accepted(tile) ? offer_[column_of(tile)] : no_side; });
    hand_over(dice, pass);
  }

  [[nodiscard]] bool is_accepted(Tile giver) const {
    const std::int8_t offer = offer_[column_of(giver)];
    if (offer == no_side) return false;
    const Tile taker = giver + face_steps[offer];
    for (std::size_t side = 0; side < 4; ++side) {
      const Tile rival = taker + face_steps[side];
      if (!in_box(rival) || offer_[column_of(rival)] == no_side) continue;
      const bool offers_too = rival + face_steps[offer_[column_of(rival)]] == taker;
      if (offers_too && excess_[column_of(rival)] > excess_[column_of(giver)]) return false;
    }
    return true;
  }

  /// Each giver's tile that is nearest to the taker crosses the face between them, and lands up to half a column beyond
  /// it: on the face, those that the flow brings back would pile up. At the colony's edge it lands between the face and
  /// a tile of the taker's, or the edge would be smeared outwards.
  void hand_over(Dice dice, int pass) {
    find_nearest_and_lowest();
    gifts_.clear();
    for (std::uint32_t column = 0; column < nearest_.size(); ++column) {
      if (nearest_[column] == nowhere) continue;
      const std::int8_t side = gift_[column];
      Rider rider = riders_[nearest_[column]];
      rider.column = column_of(tile_of(column) + face_steps[side]);
      (side < 2 ? rider.x : rider.y) = side % 2 == 0 ? 1 : 0;
      const Rider middle{0, side < 2 ? 0.5F : rider.x, side < 2 ? rider.y : 0.5F, 0, 0};
      const bool at_edge = lowest_[rider.column] != nowhere && touches_bare_agar(tile_of(rider.column));
      const Rider& host = at_edge ? riders_[lowest_[rider.column]] : middle;
      const double share = draw(dice, tile_of(column), 2 * pass + 1);
      rider.x = within_column(rider.x + share * (host.x - rider.x));
      rider.y = within_column(rider.y + share * (host.y - rider.y));
      gifts_.push_back(rider);
    }
    for (const Rider& gift : gifts_) {
      --heights_[riders_[gift.source].column];
      ++heights_[gift.column];
      riders_[gift.source] = gift;
    }
  }

  [[nodiscard]] bool touches_bare_agar(Tile tile) const {
    for (int north = -1; north <= 1; ++north) {
      for (int east = -1; east <= 1; ++east) {
        if (height_at(tile + Tile{east, north}) == 0) return true;
      }
    }
    return false;
  }

  void find_nearest_and_lowest() {
    const auto distance_to = [](const Rider& rider, int side) {
      const float along = side < 2 ? rider.x : rider.y;
      return std::pair{side % 2 == 0 ? along : 1 - along, rider.key};
    };
    nearest_.assign(column_count(), nowhere);
    lowest_.assign(column_count(), nowhere);
    for (const Rider& rider : riders_) {
      if (rider.column == nowhere) continue;
      std::uint32_t &nearest = nearest_[rider.column], &lowest = lowest_[rider.column];
      if (lowest == nowhere || lies_below(rider, riders_[lowest])) lowest = rider.source;
      const std::int8_t side = gift_[rider.column];
      if (side == no_side) continue;
      if (nearest == nowhere || distance_to(rider, side) < distance_to(riders_[nearest], side)) nearest = rider.source;
    }
  }

  static bool lies_below(const Rider& one, const Rider& other) {
    return std::tie(one.key, one.x, one.y) < std::tie(other.key, other.x, other.y);
  }

  void sort_into_columns() {
    ends_.resize(column_count());
    std::exclusive_scan(heights_.begin(), heights_.end(), ends_.begin(), std::uint32_t{0});
    stacked_.resize(ends_.back() + heights_.back());
    for (const Rider& rider : riders_) {
      if (rider.column != nowhere) stacked_[ends_[rider.column]++] = rider;
    }
    for_columns([&](Tile tile) {
      Rider* end = stacked_.data() + ends_[column_of(tile)];
      std::sort(end - height_at(tile), end,
                [](const Rider& one, const Rider& other) { return lies_below(one, other); });
    });
  }

  StackingParams params_;
  int width_, length_;
  Packed<float> x_, y_;
  Packed<double> keys_;

  // The present plan.
  std::vector<Lattice::Birth> newcomers_;
  Packed<Rider> riders_;   ///< By source.
  Packed<Rider> stacked_;  ///< By column, and from the agar up.
  std::vector<int> heights_;
  std::vector<std::uint32_t> ends_;  ///< Of each column in `stacked_`.

  // The present pass of levelling, by column.
  std::vector<float> excess_;              ///< Infinite where the column is not covered.
  std::vector<std::int8_t> offer_, gift_;  ///< Sides.
  std::vector<Rider> gifts_;
  std::vector<std::uint32_t> nearest_, lowest_;  ///< Indices of riders.
};

}  // namespace rugose::detail
