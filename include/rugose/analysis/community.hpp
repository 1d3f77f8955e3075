// What a community shows of its species, beyond what any colony does.
#pragma once

#include <rugose/analysis/colony.hpp>
#include <rugose/hybrid/community.hpp>

namespace rugose {

/// Adds the living cells of each species to a row. For Kinetics it adds the biomass, in ag: what is active, what is
/// inert, and what has been removed at the top. `measure` calls this.
template <class... Members, class MethodSet>
void measure_species(const Tissue<Community<Members...>, SpeciesRules, MethodSet>& tissue, Measurements& row) {
  const auto inert =
      static_cast<std::size_t>(std::ranges::find(tissue.variables(), "inert") - tissue.variables().begin());
  std::size_t index = 0, first_kind = kinds::living;
  detail::for_species(tissue.params().species, [&](const auto& species) {
    constexpr bool table = detail::is_table<decltype(species.metabolism)>;
    const std::size_t last_kind = first_kind + species.rules.phenotypes.size();
    double cells = 0, volume = 0, inert_volume = 0;
    for (Slot slot = 0; slot < tissue.tiles().slots(); ++slot) {
      const Kind kind = tissue.lattice().kinds()[slot];
      if (kind < first_kind || kind >= last_kind) continue;
      cells += 1;
      volume += tissue.cell_volume(slot);
      const bool active = tissue.phenotypes()[kind - kinds::living].active;
      if (table) inert_volume += active ? tissue.cells().columns[inert][slot] : tissue.cell_volume(slot);
    }
    row.push_back({species.name + "_cells", cells});
    if constexpr (table) {
      const double mass = species.metabolism.full_density() * tissue.medium().volume(0);
      row.push_back({species.name + "_active_mass", mass * (volume - inert_volume), "ag"});
      row.push_back({species.name + "_inert_mass", mass * inert_volume, "ag"});
      row.push_back({species.name + "_removed_mass", mass * tissue.removed_volume()[index], "ag"});
    }
    ++index;
    first_kind = last_kind;
  });
}

}  // namespace rugose
