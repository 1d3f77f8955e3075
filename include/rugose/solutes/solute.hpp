// One concentration field, in mM, with the account of where its amount went, in mM·µm³.
#pragma once

#include <rugose/core/array.hpp>
#include <rugose/core/detail/tile_archive.hpp>
#include <rugose/core/solute_params.hpp>
#include <rugose/solutes/medium.hpp>

namespace rugose {

/// Amounts since the start. The stored amount is initial + supplied + reacted − decayed − removed.
struct SoluteBudget {
  double initial = 0;
  double supplied = 0;  ///< Net, through fixed walls and from the air or the tank.
  double reacted = 0;   ///< Net, made by cells; negative for uptake.
  double decayed = 0;
  double removed = 0;  ///< Net, with tiles or agar that were taken away; negative for a dose.

  /// The amount that should now be stored.
  [[nodiscard]] double expected() const { return initial + supplied + reacted - decayed - removed; }
};

/// A solute's concentrations on a Medium, which the caller keeps and passes in.
struct Solute {
  SoluteParams params;           ///< Checked by the constructor.
  Packed<double> concentration;  ///< By slot of `tiles(medium)`; zero in air.
  SoluteBudget budget;           ///< Kept up by the solver.
  double bulk = params.initial;  ///< The concentration in the tank, if `params.air` is one.

  /// Starts at the initial concentration, in colony and agar.
  Solute(SoluteParams description, const Medium& medium) : params{validated(std::move(description))} {
    if (params.bottom == Wall::fixed && !params.enters_agar() && !medium.agar_layers().empty()) {
      throw InputError(detail::text(params.name, ".bottom is fixed, but the solute cannot reach it: set ", params.name,
                                    ".agar_diffusivity above 0, or agar.depth to 0"));
    }
    tiles(medium).fill(concentration, [&](std::size_t slot) { return medium.wet(slot) ? params.initial : 0; });
    budget.initial = amount(medium);
  }

  /// A solute that stays out of the agar stores and solves nothing there.
  [[nodiscard]] const TileSet& tiles(const Medium& medium) const {
    return params.enters_agar() ? medium.whole() : medium.colony();
  }

  /// The concentration in a tile; z = −1 is the top layer of the agar.
  [[nodiscard]] double at(const Medium& medium, Tile tile) const { return concentration[tiles(medium).slot(tile)]; }

  /// The concentration above the agar, indexed (z, y, x).
  [[nodiscard]] Array3<double> to_array(const Medium& medium) const {
    const Box& box = medium.colony().box();
    Array3<double> values = filled(box.height, box.length, box.width, 0.0);
    medium.colony().for_tiles([&](Slot slot, Tile tile) { values(tile.z, tile.y, tile.x) = concentration[slot]; });
    return values;
  }

  /// The amount stored in colony and agar, in mM·µm³. What the tank holds is not counted.
  [[nodiscard]] double amount(const Medium& medium) const {
    const TileSet& set = tiles(medium);
    const double guessed =
        set.sum_slots(medium.fresh(), [&](Slot slot) { return medium.volume(0) * concentration[slot]; });
    return -guessed + set.sum_chunks([&](TileSet::Chunk chunk) {
      double sum = 0;
      for (Slot first = chunk.first; first < chunk.last; first += TileSet::lanes) {
        const double* block = &concentration[first];
        sum += medium.volume(set.block(first).corner.z) * std::accumulate(block, block + TileSet::lanes, 0.0);
      }
      return sum;
    });
  }

  /// The medium must already have the shape that it had when the solute was saved.
  void persist(Archive& archive, const Medium& medium) {
    detail::persist_tiles(archive, "concentration", tiles(medium), concentration,
                          [&](Slot slot) { return medium.wet(slot); });
    archive("initial", budget.initial);
    archive("supplied", budget.supplied);
    archive("reacted", budget.reacted);
    archive("decayed", budget.decayed);
    if (!archive.optional("removed", budget.removed)) budget.removed = 0;
    if (params.air == AirFace::tank && !archive.optional("bulk", bulk)) bulk = params.initial;
  }
};

}  // namespace rugose
