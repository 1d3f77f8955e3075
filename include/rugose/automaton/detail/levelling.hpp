// Tiles reach the columns of a moving colony at random, which would make it rough. So columns that stand out hand a
// tile to a neighbour.
#pragma once

#include <rugose/automaton/detail/riders.hpp>
#include <rugose/automaton/stacking_params.hpp>
#include <rugose/core/random.hpp>

namespace rugose::detail {

/// It holds only workspace.
class Levelling {
 public:
  /// A column offers a tile to its lowest neighbour, and takes one from the highest that offers.
  void level(Riders& riders, double threshold, Dice dice, int pass) {
    riders_ = &riders;
    // A giver looks at its taker's other neighbours.
    const Traffic halo = Traffic::halo(riders.slabs, 2, false);
    halo.carry(riders.heights.data(), riders.width);
    excess_.resize(riders_->column_count());
    offer_.resize(riders_->column_count());
    gift_.resize(riders_->column_count());
    riders_->for_columns([&](Tile tile) {
      // A trace of noise breaks ties, which would otherwise favour one side.
      const auto noise = [&] { return 1e-3F * static_cast<float>(draw(dice, tile, 2 * pass)); };
      excess_[riders_->column_of(tile)] = covered(tile) ? excess_of(tile) + noise() : HUGE_VALF;
    });
    halo.carry(excess_.data(), riders.width);
    riders_->for_columns([&](Tile tile) {
      std::int8_t& offer = offer_[riders_->column_of(tile)] = no_side;
      if (riders_->height_at(tile) < 2) return;
      float lowest = excess_[riders_->column_of(tile)] - static_cast<float>(threshold);
      for (std::int8_t side = 0; side < 4; ++side) {
        const Tile next = tile + face_steps[side];
        if (!riders_->in_box(next) || excess_[riders_->column_of(next)] >= lowest) continue;
        lowest = excess_[riders_->column_of(next)];
        offer = side;
      }
    });
    halo.carry(offer_.data(), riders.width);
    riders_->for_columns([&](Tile tile) {
      gift_[riders_->column_of(tile)] = is_accepted(tile) ? offer_[riders_->column_of(tile)] : no_side;
    });
    hand_over(dice, pass);
  }

 private:
  static constexpr std::int8_t no_side = -1;  ///< The four sides are the first of `face_steps`.

  /// A rider on the face of the column that takes it.
  struct Gift {
    Rider rider;
    std::int8_t side;  ///< Of the giver.
  };

  /// A hole in the colony counts as part of it, and bare agar beyond its edge does not.
  [[nodiscard]] bool covered(Tile tile) const {
    if (riders_->height_at(tile) > 0) return true;
    int neighbours = 0;
    for (std::size_t side = 0; side < 4; ++side) neighbours += riders_->height_at(tile + face_steps[side]) > 0 ? 1 : 0;
    return neighbours >= 3 && riders_->in_box(tile);
  }

  /// The height of a covered column, less the mean of it and the occupied columns around it.
  [[nodiscard]] float excess_of(Tile tile) const {
    int sum = 0, count = riders_->height_at(tile) == 0 ? 1 : 0;
    for (int north = -1; north <= 1; ++north) {
      for (int east = -1; east <= 1; ++east) {
        const int height = riders_->height_at(tile + Tile{east, north});
        sum += height;
        count += height > 0 ? 1 : 0;
      }
    }
    return static_cast<float>(riders_->height_at(tile)) - static_cast<float>(sum) / static_cast<float>(count);
  }

  /// A column's nth uniform number in this step.
  static double draw(Dice dice, Tile tile, int n) {
    return dice.stream(Tile{tile.x, tile.y, n}.key(), Purpose::order).uniform();
  }

  [[nodiscard]] bool is_accepted(Tile giver) const {
    const std::int8_t offer = offer_[riders_->column_of(giver)];
    if (offer == no_side) return false;
    const Tile taker = giver + face_steps[offer];
    for (std::size_t side = 0; side < 4; ++side) {
      const Tile rival = taker + face_steps[side];
      if (!riders_->in_box(rival) || offer_[riders_->column_of(rival)] == no_side) continue;
      const bool offers_too = rival + face_steps[offer_[riders_->column_of(rival)]] == taker;
      if (offers_too && excess_[riders_->column_of(rival)] > excess_[riders_->column_of(giver)]) return false;
    }
    return true;
  }

  /// Each giver's tile that is nearest to the taker crosses the face between them.
  void hand_over(Dice dice, int pass) {
    Riders& riders = *riders_;
    find_nearest_and_lowest();
    gifts_.clear();
    leaving_.clear();
    for (std::uint32_t column = riders.first_column(); column < riders.last_column(); ++column) {
      if (nearest_[column] == Rider::nowhere) continue;
      const std::int8_t side = gift_[column];
      Rider rider = riders.list[nearest_[column]];
      rider.column = riders.column_of(riders.tile_of(column) + face_steps[side]);
      (side < 2 ? rider.x : rider.y) = side % 2 == 0 ? 1 : 0;
      (riders.owns(rider.column) ? gifts_ : leaving_).push_back({rider, side});
    }
    for (const Gift& gift : riders.send_abroad(leaving_)) gifts_.push_back(gift);
    for (Gift& gift : gifts_) land(gift, dice, pass);
    for (const Gift& gift : leaving_) take_away(gift.rider.source);
    for (const auto& [rider, side] : gifts_) {
      take_away(rider.source);
      ++riders.heights[rider.column];
      riders.list[rider.source] = rider;
    }
  }

  void take_away(Slot source) {
    const std::uint32_t column = std::exchange(riders_->list[source].column, Rider::nowhere);
    if (column != Rider::nowhere) --riders_->heights[column];
  }

  /// A gift lands up to half a column beyond the face: on it, those that the flow brings back would pile up. At the
  /// colony's edge it lands between the face and a tile of the taker's, or the edge would be smeared outwards.
  void land(Gift& gift, Dice dice, int pass) const {
    auto& [rider, side] = gift;
    const Tile taker = riders_->tile_of(rider.column), giver = taker + face_steps[side % 2 == 0 ? side + 1 : side - 1];
    const Rider middle{0, side < 2 ? 0.5F : rider.x, side < 2 ? rider.y : 0.5F, 0, 0};
    const bool at_edge = lowest_[rider.column] != Rider::nowhere && touches_bare_agar(taker);
    const Rider& host = at_edge ? riders_->list[lowest_[rider.column]] : middle;
    const double share = draw(dice, giver, 2 * pass + 1);
    rider.x = within_column(rider.x + share * (host.x - rider.x));
    rider.y = within_column(rider.y + share * (host.y - rider.y));
  }

  [[nodiscard]] bool touches_bare_agar(Tile tile) const {
    for (int north = -1; north <= 1; ++north) {
      for (int east = -1; east <= 1; ++east) {
        if (riders_->height_at(tile + Tile{east, north}) == 0) return true;
      }
    }
    return false;
  }

  void find_nearest_and_lowest() {
    const auto distance_to = [](const Rider& rider, int side) {
      const float along = side < 2 ? rider.x : rider.y;
      return std::pair{side % 2 == 0 ? along : 1 - along, rider.key};
    };
    nearest_.assign(riders_->column_count(), Rider::nowhere);
    lowest_.assign(riders_->column_count(), Rider::nowhere);
    for (const Rider& rider : riders_->list) {
      if (rider.column == Rider::nowhere) continue;
      std::uint32_t &nearest = nearest_[rider.column], &lowest = lowest_[rider.column];
      if (lowest == Rider::nowhere || rider.lies_below(riders_->list[lowest])) lowest = rider.source;
      const std::int8_t side = gift_[rider.column];
      if (side == no_side) continue;
      if (nearest == Rider::nowhere || distance_to(rider, side) < distance_to(riders_->list[nearest], side))
        nearest = rider.source;
    }
  }

  Riders* riders_ = nullptr;
  std::vector<float> excess_;              ///< Infinite where the column is not covered.
  std::vector<std::int8_t> offer_, gift_;  ///< Sides.
  std::vector<Gift> gifts_, leaving_;
  std::vector<std::uint32_t> nearest_, lowest_;  ///< Indices of riders.
};

}  // namespace rugose::detail
