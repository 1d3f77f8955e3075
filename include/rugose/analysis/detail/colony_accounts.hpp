// The columns of a colony's series that keep account of its cells and solutes.
#pragma once

#include <rugose/automaton/automaton.hpp>
#include <rugose/core/observation.hpp>
#include <rugose/solutes/solute.hpp>

namespace rugose::detail {

/// `row` must have the column "cells".
inline void measure_tally(const Tally& tally, std::uint64_t founders, Measurements& row) {
  row.push_back({"births", static_cast<double>(tally.births)});
  row.push_back({"deaths", static_cast<double>(tally.deaths)});
  row.push_back({"reabsorbed", static_cast<double>(tally.reabsorbed)});
  const auto expected = static_cast<double>(founders + tally.births - tally.deaths - tally.removed);
  row.push_back({"cell_imbalance", value_of(row, "cells") - expected});
}

/// Doses, fresh agar and removed tiles count as supply. One mM in one µm³ is an attomole.
inline void measure_budget(const Solute& solute, const Medium& medium, double consumed, Measurements& row) {
  const SoluteBudget& budget = solute.budget;
  const std::string &name = solute.params.name, unit{solute.params.amount_unit()};
  const double stored = solute.amount(medium), supplied = budget.supplied - budget.removed;
  row.push_back({name + "_stored", stored, unit});
  row.push_back({name + "_supplied", supplied, unit});
  row.push_back({name + "_consumed", consumed + 0.0, unit});  // The sum turns −0 into 0.
  row.push_back({name + "_imbalance", stored - (budget.initial + supplied - budget.decayed - consumed), unit});
}

inline void measure_tanks(std::span<const Solute> solutes, Measurements& row) {
  for (const Solute& solute : solutes) {
    if (solute.params.air != AirFace::tank) continue;
    row.push_back({solute.params.name + "_bulk", solute.bulk, std::string{solute.params.concentration_unit()}});
  }
}

/// The living cells of each lineage.
inline void count_lineages(const Lattice& lattice, const Packed<std::uint8_t>& lineage, int count, Measurements& row) {
  std::vector<std::uint64_t> cells(count + 1, 0);
  for (std::size_t slot = 0; slot < lineage.size(); ++slot) {
    if (lattice.kinds()[slot] >= kinds::living && lineage[slot] <= count) cells[lineage[slot]] += 1;
  }
  for (int label = 1; label <= count; ++label) {
    row.push_back({text("lineage_", label), static_cast<double>(lattice.tiles().slabs().ranks().total(cells[label]))});
  }
}

}  // namespace rugose::detail
