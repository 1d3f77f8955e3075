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
    const auto [cells, volume, inert_volume] = tissue.tiles().sum_chunks([&](TileSet::Chunk chunk) {
      std::array<double, 3> sums{};
      for (Slot slot = chunk.first; slot < chunk.last; ++slot) {
        const Kind kind = tissue.lattice().kinds()[slot];
        if (kind < first_kind || kind >= last_kind) continue;
        const bool active = tissue.phenotypes()[kind - kinds::living].active;
        sums[0] += 1;
        sums[1] += tissue.cell_volume(slot);
        if (table) sums[2] += active ? tissue.cells().columns[inert][slot] : tissue.cell_volume(slot);
      }
      return sums;
    });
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
