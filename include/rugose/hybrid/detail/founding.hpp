// The cells of an inoculum: their species, their first states and their lineages.
#pragma once

#include <rugose/automaton/sowing.hpp>
#include <rugose/hybrid/detail/inhabitants.hpp>

namespace rugose::detail {

/// What each column of the box takes for its agar: some solutes in double, and the solver's workspace.
inline double bytes_under_column(std::size_t agar_layers) { return 16 + 90 * static_cast<double>(agar_layers); }

/// The inoculum alone, in a lattice with the sides of `box`. Its depth counts only towards the memory needed.
inline Lattice sow_species(const Inoculum& inoculum, const Box& box, const Roster& roster, Dice dice,
                           FunctionRef<Slabs(std::span<const double>)> slabs_for) {
  // The least that a step takes: states and solutes in double, and the solver's workspace.
  const auto bytes_per_cell = static_cast<double>(80 + 8 * (roster.variables.size() + roster.solutes.size()));
  const auto by_share = [&](Tile tile) {
    return roster.draw_kind(dice.stream(tile.key(), Purpose::species).uniform());
  };
  return sow_in({box.width, box.length, 0, 0, box.periodic}, inoculum, roster.phenotypes,
                {bytes_per_cell, bytes_under_column(box.depth)}, by_share, slabs_for);
}

/// Starts the cell in a slot, which lay at `place` in its inoculum. A dead one gets a state of the first species.
template <class Each>
void start_cell(const Each& each, std::span<Packed<double>> states, Kind kind, Slot slot, Tile place, Dice dice) {
  each.of_kind(std::max(kind, kinds::living), [&](const auto& metabolism, const auto& /*rules*/, const Member& member) {
    // The ages of a steadily growing population, which has twice as many newborn cells as dividing ones.
    const double uniform = dice.stream(place.key(), Purpose::inoculum).uniform();
    set_state(states, member, slot, metabolism.initial(-std::log2(1 - uniform / 2)));
  });
}

/// From 1 up to `count`.
inline std::uint8_t lineage_at(const Inoculum& inoculum, const Box& box, Tile place, int count, Dice dice) {
  if (!inoculum.lineage) return static_cast<std::uint8_t>(1 + dice.stream(place.key(), Purpose::lineage).below(count));
  const auto [x, y, z] = middle_of(place, box, 1, 1);
  const int lineage = inoculum.lineage(x, y, z);
  if (lineage >= 1 && lineage <= count) return static_cast<std::uint8_t>(lineage);
  throw InputError(
      text("the inoculum gives a cell the lineage ", lineage, ", but they go from 1 to lineages = ", count));
}

}  // namespace rugose::detail
