// What the automaton alone shows of itself: its counts, its shape and its phenotypes. Lengths are in tiles.
#pragma once

#include <rugose/analysis/colony.hpp>
#include <rugose/automaton/lone_automaton.hpp>

namespace rugose {

/// The counts of cells and the measures of shape that a colony has.
template <class RuleSet, class Placer, class Environment>
Measurements measure(const LoneAutomaton<RuleSet, Placer, Environment>& automaton) {
  Measurements row = detail::count_cells(automaton.lattice(), RuleSet::phenotypes);
  detail::measure_shape(automaton.lattice(), {1, 1}, row);
  for (Measurement& entry : row) {
    if (!entry.unit.empty()) entry.unit = "tiles";
  }
  return row;
}

/// The phenotype of each tile, and the colony's surface.
template <class RuleSet, class Placer, class Environment>
Snapshot snapshot(const LoneAutomaton<RuleSet, Placer, Environment>& automaton) {
  const Box& box = automaton.lattice().box();
  const Medium no_agar{1, {.depth = 0}};
  const detail::ColonyRaster raster{automaton.lattice(), no_agar, filled(box.length, box.width, 0)};
  Snapshot view = detail::laid_out(raster.outline(RuleSet::phenotypes));
  view.length_unit = "tiles";
  return view;
}

}  // namespace rugose
