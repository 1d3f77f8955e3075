// The placement of a colony that is split over ranks. It follows the rule of NearestAir, along the same rays, but all
// daughters of a step move at once:
//
//   1. Each chooses a free tile beside its mother. Where two choose the same, the loser chooses again.
//   2. The rest push. In each turn, every push goes on until it leaves its slice of constant y, or reaches air.
//
// Within a turn no slice reads another. So threads share the work, and the partition has no say in the result.
#pragma once

#include <rugose/automaton/detail/lockstep_round.hpp>

namespace rugose {

/// NearestAir, with all of a step's moves made at once. Its `plan` cannot be replaced.
struct Lockstep : NearestAir {
  /// Always.
  [[nodiscard]] static bool in_lockstep() { return true; }

  /// Collective. Places all births of the lattice's round. Returns how many dead cells this rank has replaced.
  std::uint64_t place_all(Lattice& lattice, Kind kind, Dice dice) const {
    return detail::LockstepRound{lattice, *this, kind, dice}.place();
  }
};

/// NearestAir or Lockstep, chosen at run time.
struct ChosenPlacement : Lockstep {
  /// The values of `placement.order`.
  enum class Order { serial, lockstep };
  Order order = Order::serial;

  /// Whether `order` says so.
  [[nodiscard]] bool in_lockstep() const { return order == Order::lockstep; }

  void describe(Parameters& list) {
    NearestAir::describe(list);
    list.choice("order", order, {"serial", "lockstep"},
                "Daughters are placed one after another, or all at once, as a colony on several ranks needs");
  }
};

}  // namespace rugose
