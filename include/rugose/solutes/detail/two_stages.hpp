// A step of second order from two backward-Euler solves: the L-stable SDIRK2, with γ = 1 − 1/√2.
//
// The first solve goes from c₀ to c₁, over γ·dt. Its line is followed up to the time s·dt, and the second solve goes
// from there to the end. Any s is consistent and conservative; s = 1 − γ gives second order, and s ≤ γ cannot turn
// negative.
#pragma once

#include <numbers>
#include <rugose/solutes/solute.hpp>

namespace rugose::detail {

class TwoStages {
 public:
  static constexpr double first_share = 1 - 1 / std::numbers::sqrt2;  ///< γ

  /// Before the first solve, which starts from `start`.
  void begin(const Solute& solute, const Packed<double>& start) {
    start_ = start;
    budget_ = solute.budget;
    bulk_ = solute.bulk;
  }

  /// After it: moves `start` to the time s·dt, and the concentrations to a guess at the end. Returns 1 − s.
  double extrapolate(const Medium& medium, Solute& solute, Packed<double>& start, double tolerance) const {
    double reach = (1 - first_share) / first_share;  // s/γ
    while (reach > 1 && turns_negative(medium, solute, reach, tolerance)) reach = std::max(0.8 * reach, 1.0);
    solute.tiles(medium).for_chunks([&, reach, values = solute.concentration.data()](TileSet::Chunk chunk) {
      for (std::size_t slot = chunk.first; slot < chunk.last; ++slot) {
        const double change = values[slot] - start_[slot];
        start[slot] = std::max(start_[slot] + reach * change, 0.0);
        values[slot] = std::max(start_[slot] + change / first_share, 0.0);
      }
    });
    for (const auto entry : {&SoluteBudget::supplied, &SoluteBudget::reacted, &SoluteBudget::decayed}) {
      solute.budget.*entry = budget_.*entry + reach * (solute.budget.*entry - budget_.*entry);
    }
    solute.bulk = bulk_ + reach * (solute.bulk - bulk_);
    return 1 - reach * first_share;
  }

  /// Returns the solute to the start.
  void undo(Solute& solute) {
    solute.concentration.swap(start_);
    solute.budget = budget_;
    solute.bulk = bulk_;
  }

 private:
  /// An amount below the solver's tolerance does not count: it is the noise in a field's far tails.
  [[nodiscard]] bool turns_negative(const Medium& medium, const Solute& solute, double reach, double tolerance) const {
    const TileSet& tiles = solute.tiles(medium);
    const auto [missing, moved] = tiles.sum_chunks([&](TileSet::Chunk chunk) {
      std::array<double, 2> sums{};
      for (std::size_t first = chunk.first; first < chunk.last; first += TileSet::lanes) {
        const double volume = medium.volume(tiles.block(first).corner.z);
        for (std::size_t slot = first; slot < first + TileSet::lanes; ++slot) {
          const double change = reach * (solute.concentration[slot] - start_[slot]);
          sums[0] += volume * std::max(-change - start_[slot], 0.0);
          sums[1] += volume * std::abs(change);
        }
      }
      return sums;
    });
    return missing > tolerance * moved || bulk_ + reach * (solute.bulk - bulk_) < 0;
  }

  Packed<double> start_;
  SoluteBudget budget_;
  double bulk_ = 0;
};

}  // namespace rugose::detail
