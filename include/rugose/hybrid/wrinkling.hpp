// The coupling of colony and plate. The plate has the colony's mean thickness, and relaxes in a tenth
// of a second, so each step takes it to equilibrium. Columns then shift by whole tiles, with their agar.
//
// The lattice is attached to the plate: a shift changes a column's height, and not who its neighbours
// are. That is the plate's own small-slope description, and it leaves every budget untouched.
#pragma once

#include <rugose/hybrid/colony_plate.hpp>
#include <rugose/hybrid/hybrid.hpp>
#include <rugose/hybrid/residual_loads.hpp>
#include <rugose/plate/plate.hpp>

namespace rugose {

/// The plate policy of a colony that is glued to the agar: a uniform plate under a residual load.
template <ResidualLoad Load = MixtureStressLoad, Substrate Law = DeepSubstrate>
struct Wrinkling : ColonyPlateParams<Law> {
  using substrate_law = Law;  ///< The agar's response.
  Load load = {};             ///< The residual load.

  void describe(Parameters& list, bool own_elasticity = true) {
    list.group("plate", load);
    ColonyPlateParams<Law>::describe(list, own_elasticity);
  }
};

/// The plate of a colony whose policy is a Wrinkling.
template <class Policy>
class Buckling {
 public:
  using Law = typename Policy::substrate_law;  ///< The agar's response.

  /// Starts flat.
  Buckling(const Policy& policy, const ColonyExtent& colony, double agar_depth, std::uint64_t seed)
      : load_{policy.load}, plate_{policy.on(plate_grid(colony.grid), agar_depth, seed)}, loads_(colony.cover.size()) {
    plate_.set_load([loads = loads_.data(), columns = colony.grid.columns](std::size_t row, std::size_t column) {
      return loads[row * columns + column];
    });
  }
  // The plate points into `loads_`, whose memory a move takes along and a copy would not.
  Buckling(Buckling&&) noexcept = default;
  Buckling& operator=(Buckling&&) noexcept = default;

  /// The plate itself.
  [[nodiscard]] const Plate<Law>& plate() const { return plate_; }
  /// In µm, for each column of the coarse grid.
  [[nodiscard]] const Array2<>& deflection() const { return plate_.deflection(); }

  /// How many tiles each column of the lattice stands above its first place, indexed (y, x).
  [[nodiscard]] Array2<int> shifts(const CoarseGrid& grid) const {
    return detail::in_whole_tiles(detail::on_tiles(deflection(), grid), grid.tile_height);
  }

  /// Notes the step's deaths and divisions, once the daughters are placed.
  template <class Living>
  void count_events(const Living& tissue, const CoarseGrid& grid) {
    events_.count(tissue, grid);
  }

  [[deprecated("count_events counts the deaths")]] void count_dead(const Lattice& lattice, const CoarseGrid& grid,
                                                                   bool after) {
    if (!after) grid.clear(events_.deaths);
    grid.for_occupied(lattice, [&](std::size_t slot, Tile at) {
      if (lattice.kinds()[slot] == kinds::dead) events_.deaths.flat(grid.column_of(at)) += after ? 1 : -1;
    });
  }

  [[deprecated("count_events counts the pushes")]] void count_pushes(const Lattice& lattice, const CoarseGrid& grid) {
    events_.count_pushes(lattice, grid);
  }

  /// Takes the plate to equilibrium under the colony's present load.
  void deflect(const ColonyExtent& colony, const MechanicalFields* mechanics, double time, double dt) {
    if (colony.mean_thickness() == 0) return;
    load_.fill({colony, mechanics, events_.pushes, events_.deaths, time, dt}, loads_);
    plate_.set_thickness(colony.mean_thickness());
    plate_.equilibrate();
  }

  void persist(Archive& archive) {
    archive.group("plate", plate_);
    archive.group("load", load_);
  }

 private:
  decltype(Policy::load) load_;
  Plate<Law> plate_;
  std::vector<PlateLoad> loads_;
  detail::ColumnEvents events_;
};

}  // namespace rugose
