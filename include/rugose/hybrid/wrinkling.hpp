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

template <ResidualLoad Load = MixtureStressLoad, Substrate Law = DeepSubstrate>
struct Wrinkling : ColonyPlateParams<Law> {
  using substrate_law = Law;
  Load load = {};

  void describe(Parameters& list, bool own_elasticity = true) {
    list.group("plate", load);
    ColonyPlateParams<Law>::describe(list, own_elasticity);
  }
};

template <class Policy>
class Buckling {
 public:
  using Law = typename Policy::substrate_law;

  Buckling(const Policy& policy, const ColonyExtent& colony, double agar_depth, std::uint64_t seed)
      : load_{policy.load}, plate_{policy.on(plate_grid(colony.grid), agar_depth, seed)}, loads_(colony.cover.size()) {
    plate_.set_load([loads = loads_.data(), columns = colony.grid.columns](std::size_t row, std::size_t column) {
      return loads[row * columns + column];
    });
  }
  // The plate points into `loads_`, whose memory a move takes along and a copy would not.
  Buckling(Buckling&&) noexcept = default;
  Buckling& operator=(Buckling&&) noexcept = default;

  [[nodiscard]] const Plate<Law>& plate() const { return plate_; }

  /// How many tiles each column of the lattice stands above its first place, indexed (y, x).
  [[nodiscard]] Array2<int> shifts(const CoarseGrid& grid) const {
    const Array2<>& deflection = plate_.deflection();
    Array2<int> whole_tiles = filled(grid.rows * grid.factor, grid.columns * grid.factor, 0);
    const auto around = [&](std::size_t tile, std::size_t count) {
      const double place = (static_cast<double>(tile) + 0.5) / grid.factor - 0.5 + static_cast<double>(count);
      const auto low = static_cast<std::size_t>(place);
      return std::tuple{low % count, (low + 1) % count, place - static_cast<double>(low)};
    };
    for (std::size_t y = 0; y < whole_tiles.shape(0); ++y) {
      const auto [south, north, up] = around(y, grid.rows);
      for (std::size_t x = 0; x < whole_tiles.shape(1); ++x) {
        const auto [west, east, across] = around(x, grid.columns);
        const double height = std::lerp(std::lerp(deflection(south, west), deflection(south, east), across),
                                        std::lerp(deflection(north, west), deflection(north, east), across), up);
        whole_tiles(y, x) = static_cast<int>(std::lround(height / grid.tile));
      }
    }
    return whole_tiles;
  }

  /// Call before and after the fates are drawn; the difference is the step's deaths.
  void count_dead(const Lattice& lattice, const CoarseGrid& grid, bool after) {
    if (!after) grid.clear(deaths_);
    grid.for_occupied(lattice, [&](std::size_t slot, Tile at) {
      if (lattice.kinds()[slot] == kinds::dead) deaths_.flat(grid.column_of(at)) += after ? 1 : -1;
    });
  }

  /// Call after division.
  void count_pushes(const Lattice& lattice, const CoarseGrid& grid) {
    grid.clear(pushes_);
    for (const Lattice::Birth& birth : lattice.births()) pushes_.flat(grid.column_of(birth.parent_tile)) += 1;
  }

  void deflect(const ColonyExtent& colony, const MechanicalFields* mechanics, double time, double dt) {
    if (colony.mean_thickness() == 0) return;
    load_.fill({colony, mechanics, pushes_, deaths_, time, dt}, loads_);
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
  Array2<> pushes_, deaths_;
};

}  // namespace rugose
