// What events do to a colony's solutes, and which of its parameters they may change.
#pragma once

#include <rugose/automaton/detail/cell_context.hpp>
#include <rugose/hybrid/detail/roster.hpp>
#include <rugose/solutes/solute.hpp>

namespace rugose::detail {

/// Calls `body(concentration, tile)` wherever the solute can be, but for its tank.
inline void for_wet_tiles(Solute& solute, const Medium& medium, FunctionRef<void(double&, Tile)> body) {
  solute.tiles(medium).for_tiles([&](Slot slot, Tile tile) {
    if (medium.wet(slot)) body(solute.concentration[slot], tile);
  });
}

inline void add_dose(Solute& solute, const Medium& medium, double dose) {
  for_wet_tiles(solute, medium, [=](double& concentration, Tile /*tile*/) { concentration += dose; });
  if (solute.params.air == AirFace::tank) solute.bulk += dose;
}

inline void renew_agar(Solute& solute, const Medium& medium) {
  const double fresh = solute.params.initial;
  for_wet_tiles(solute, medium,
                [=](double& concentration, Tile tile) { concentration = tile.z < 0 ? fresh : concentration; });
  if (solute.params.air == AirFace::tank) solute.bulk = fresh;
}

/// `concentration_at(x, y, z)` takes µm from the middle of the agar's surface. A `first` field is no supply.
inline void fill_solute(Solute& solute, const Medium& medium,
                        FunctionRef<double(double, double, double)> concentration_at, bool first) {
  std::vector<double> depths;
  double above = 0;
  for (int z = -1; z >= -medium.whole().box().depth; --z) {
    depths.push_back(above + medium.thickness(z) / 2);
    above += medium.thickness(z);
  }
  Solute filled = solute;
  for_wet_tiles(filled, medium, [&](double& concentration, Tile tile) {
    auto [x, y, z] = middle_of(tile, medium.colony().box(), medium.tile_size(), medium.tile_height());
    if (tile.z < 0) z = -depths[-1 - tile.z];
    concentration = concentration_at(x, y, z);
    require_in(non_negative, concentration, "", solute.params.name, " at (", x, ", ", y, ", ", z, ") um");
  });
  const double added = first ? filled.amount(medium) - solute.amount(medium) : 0;
  filled.budget.initial += added;
  filled.budget.removed += added;  // The caller books the whole change there.
  solute = std::move(filled);
}

/// A change may not touch what the colony's state is laid out by.
template <class Params>
void require_same_layout(const Params& before, const Params& after, const Roster& old_roster,
                         const Roster& new_roster) {
  const auto require = [](bool same, std::string_view what) {
    if (!same) throw InputError(text("an event cannot change ", what));
  };
  const auto grid_of = [](const Params& params) {
    const auto& box = params.box;
    return std::tuple{box.width, box.length, box.tile, box.tile_height, box.periodic, params.coarsening};
  };
  require(grid_of(before) == grid_of(after), "the box or its tiles");
  require(before.agar.depth == after.agar.depth && before.agar.grading == after.agar.grading, "the agar's layers");
  require(before.tank.depth == after.tank.depth, "tank.depth");
  require(before.lineages == after.lineages, "lineages");
  require(std::ranges::equal(old_roster.phenotypes, new_roster.phenotypes, {}, &Phenotype::name, &Phenotype::name),
          "the list of species");
  require(std::ranges::equal(old_roster.members, new_roster.members, {}, &Member::density, &Member::density),
          "the density of a species, which would change the mass of its cells");
  require(std::ranges::equal(old_roster.solutes, new_roster.solutes, {}, &SoluteParams::name, &SoluteParams::name),
          "the list of solutes");
  for (std::size_t index = 0; index < old_roster.solutes.size(); ++index) {
    const SoluteParams &was = old_roster.solutes[index], &now = new_roster.solutes[index];
    require(was.enters_agar() == now.enters_agar(), "whether " + was.name + " enters the agar");
    require((was.air == AirFace::tank) == (now.air == AirFace::tank), "whether " + was.name + " has a tank");
    require(was.unit == now.unit, "the unit of " + was.name);
  }
}

}  // namespace rugose::detail
