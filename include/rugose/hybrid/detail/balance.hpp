// Slabs that give all ranks equally much work.
#pragma once

#include <numeric>
#include <rugose/solutes/medium.hpp>

namespace rugose::detail {

class LoadBalance {
 public:
  /// Runs of `together` slices stay on one rank.
  LoadBalance(Ranks& ranks, const Box& box, const Medium& medium, std::span<const SoluteParams> solutes, int together)
      : ranks_{&ranks}, grain_{std::lcm(together, 2)} {
    // Each factor of two lets one more level of the multigrid stay where it is made.
    constexpr int least_grains = 32;
    while (box.length / ranks.size() >= 2 * grain_ * least_grains) grain_ *= 2;
    // The work on a tile is one part for each solute in it, and about two for a cell.
    const auto in_agar = static_cast<double>(std::ranges::count_if(solutes, &SoluteParams::enters_agar));
    agar_ = in_agar * box.width * static_cast<double>(medium.agar_layers().size());
    per_tile_ = 2 + static_cast<double>(solutes.size());
  }

  /// `tiles` is the number of the colony's in each slice.
  [[nodiscard]] Slabs slabs_for(std::span<const double> tiles) const {
    const auto length = static_cast<int>(tiles.size());
    const std::vector<double> before = work_before(tiles);
    std::vector<int> starts{0};
    for (int rank = 1; rank < ranks_->size(); ++rank) {
      const double wanted = before.back() * rank / ranks_->size();
      int y = starts.back();
      while (y < length && before[y] + before[std::min(y + grain_, length)] < 2 * wanted)
        y = std::min(y + grain_, length);
      starts.push_back(y);
    }
    starts.push_back(length);
    return {*ranks_, std::move(starts)};
  }

  /// The colony's own slabs, unless others would save the busiest rank enough to be worth the move.
  [[nodiscard]] Slabs slabs_for(const TileSet& colony) const {
    constexpr double least_gain = 0.03;
    std::vector<double> tiles(colony.box().length);
    for (int y = 0; y < colony.box().length; ++y) tiles[y] = static_cast<double>(colony.slots_in_slice(y));
    const std::vector<double> before = work_before(tiles);
    const auto busiest = [&](const Slabs& slabs) {
      double most = 0;
      for (int rank = 0; rank < ranks_->size(); ++rank) {
        most = std::max(most, before[slabs.start(rank + 1)] - before[slabs.start(rank)]);
      }
      return most;
    };
    const Slabs best = slabs_for(tiles);
    return busiest(best) < (1 - least_gain) * busiest(colony.slabs()) ? best : colony.slabs();
  }

 private:
  [[nodiscard]] std::vector<double> work_before(std::span<const double> tiles) const {
    std::vector<double> before{0};
    // Even an empty slice has labels, and that keeps a bare box from falling to one rank.
    for (const double count : tiles) before.push_back(before.back() + 1 + agar_ + per_tile_ * count);
    return before;
  }

  Ranks* ranks_;
  int grain_;  ///< Slabs start at its multiples.
  double agar_ = 0, per_tile_ = 0;
};

}  // namespace rugose::detail
