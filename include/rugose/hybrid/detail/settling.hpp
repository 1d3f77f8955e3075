// Which tiles leave a colony in a step: those above its greatest height, and shrunken cells that join another.
#pragma once

#include <rugose/automaton/lattice.hpp>
#include <rugose/core/random.hpp>

namespace rugose::detail {

/// Two cells that become one, which lies in the tile of `into`.
struct Merger {
  Slot from, into;
};

/// Pairs each cell with the nearest of its kind below it, if together they hold less than `most`. A coin says which of
/// the two stays, or a species that shrinks would sink. `volume_of(slot)` is infinite for a cell that cannot merge.
inline void find_mergers(const Lattice& lattice, double most, Dice dice, FunctionRef<double(Slot)> volume_of,
                         std::vector<Merger>& mergers) {
  const Box& box = lattice.box();
  std::array<Slot, 256> nearest_of_kind{};
  for (int y = lattice.tiles().slabs().first(); y < lattice.tiles().slabs().last(); ++y) {
    for (int x = 0; x < box.width; ++x) {
      nearest_of_kind.fill(0);
      for (Tile tile{x, y, 0}; tile.z < box.height; ++tile.z) {
        const Slot slot = lattice.tiles().slot(tile);
        if (lattice.kinds()[slot] < kinds::living) continue;
        const Slot lower = std::exchange(nearest_of_kind[lattice.kinds()[slot]], slot);
        if (lower == 0 || volume_of(lower) + volume_of(slot) >= most) continue;
        const bool lower_stays = dice.stream(tile.key(), Purpose::merger).below(2) == 0;
        mergers.push_back(lower_stays ? Merger{slot, lower} : Merger{lower, slot});
        nearest_of_kind[lattice.kinds()[slot]] = 0;
      }
    }
  }
}

/// The occupied slots from the layer `layers` up.
inline void find_excess(const Lattice& lattice, int layers, std::vector<Slot>& slots) {
  if (lattice.box().height <= layers) return;
  lattice.tiles().for_tiles([&](Slot slot, Tile tile) {
    if (tile.z >= layers && lattice.kinds()[slot] != kinds::air) slots.push_back(slot);
  });
}

}  // namespace rugose::detail
