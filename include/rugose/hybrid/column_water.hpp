// The water of a moving colony. A daughter comes with a tile's worth, new EPS swells to `water.eps_fraction`, and the
// mixture's column formulas give the pressure that draws both from the agar. The in-plane stress is the motion's.
//
// Growth can pull against no more than the suction P. With s the suction of the agar beyond its start, and d the
// pressure drop that full growth would need, a column's cells feed, divide and swell at the share
//
//   pace = (1 − s/P) / (1 + d/P)
//
// of their usual rates. A sealed face stops them.
#pragma once

#include <rugose/hybrid/mechanics.hpp>
#include <rugose/hybrid/moving.hpp>
#include <rugose/hybrid/volume_budget.hpp>

namespace rugose {

/// The mechanics policy of a moving colony. Of its material, only the permeability and the osmotic law count.
template <WaterUptake Uptake = RobinUptake, PermeabilityLaw Permeability = MeshPermeability,
          OsmoticLaw Osmosis = LinearOsmosis>
struct ColumnWater : ColumnFormulas<Uptake, MixtureMaterial<GrowingMaxwell, Permeability, Osmosis>> {
  double stall_suction = 5000;

  void describe(Parameters& list) {
    list.group("mixture", this->material.permeability);
    list.group("mixture", this->material.osmosis);
    this->describe_water(list);
    list.add("water.stall_suction", stall_suction, "Pa", positive, "Suction at which growth can draw no more water");
  }
};

/// The water and the pressure of a colony whose policy is a ColumnWater.
template <class Mechanics>
class ColumnSwelling {
 public:
  /// Starts on fresh agar.
  template <class Living>
  ColumnSwelling(Mechanics mechanics, const Living& tissue, const ColonyExtent& colony)
      : mechanics_{std::move(mechanics)}, agar_depth_{tissue.params().agar.depth}, factor_{colony.grid.factor} {
    budget_.initial = colony.volume;
    clear_fields(colony.grid);
    colony.grid.clear(column_pace_);
    colony.grid.clear(waiting_);
    find_pace(tissue.lattice(), colony, 1);
  }

  /// The policy, with any state of its own.
  [[nodiscard]] const Mechanics& mechanics() const { return mechanics_; }
  /// On the coarse grid, before the last move; zero before the first. The stresses are zero: they are the motion's.
  [[nodiscard]] const MechanicalFields& fields() const { return fields_; }
  /// Where the colony's volume has come from.
  [[nodiscard]] const VolumeBudget& budget() const { return budget_; }
  /// The share of their usual rates at which the water lets the cells of each coarse column grow in the next step.
  [[nodiscard]] const Array2<>& column_pace() const { return column_pace_; }
  /// The same by slot, during a step.
  [[nodiscard]] std::span<const float> pace() const { return pace_; }

  /// Feeds the tissue, and notes the water that each cell's new EPS calls for.
  template <class Living>
  void feed(Living& tissue, const CoarseGrid& grid, double dt) {
    const TileSet& tiles = tissue.tiles();
    tiles.fill(pace_, [](std::size_t) { return 0; });
    grid.for_occupied(tissue.lattice(), [&](std::size_t slot, Tile tile) {
      pace_[slot] = static_cast<float>(column_pace_.flat(grid.column_of(tile)));
    });
    tiles.fill(thirst_, [&](std::size_t slot) { return tissue.eps_volume(slot); });
    tissue.feed(dt, nullptr, pace_);
    const double swelling = tissue.params().cell_solid / mechanics_.eps_fraction;
    tiles.fill(thirst_, [&](std::size_t slot) {
      return pace_[slot] > 0 ? swelling * (tissue.eps_volume(slot) - thirst_[slot]) : 0;
    });
  }

  /// Dissolves dead cells, and draws the water of the step's newcomers. Returns the parent of each new tile of water.
  template <class Living>
  std::span<const Slot> absorb(Living& tissue, const ColonyExtent& colony, double dt, Dice dice) {
    choose_tiles(tissue.lattice(), dt, dice);
    tissue.dissolve(dissolving_);
    gather(tissue, colony, dt);
    mechanics_.solve(workspace_, {colony, swelling_, contact(colony), dt}, stress_, fields_);
    colony.grid.clear(fields_.in_plane_stress);
    for (Array2<>& force : fields_.membrane_force) colony.grid.clear(force);
    integrate_pressure(colony);
    colony.grid.gather(tissue.lattice(), fields_.inflow, fields_.pressure_integral);
    mechanics_.uptake.withdraw(fields_.inflow, dt);

    const double area = colony.grid.spacing() * colony.grid.spacing();
    const double drawn = dt * area * std::accumulate(fields_.inflow.begin(), fields_.inflow.end(), 0.0);
    const auto newcomers = static_cast<double>(tissue.ranks().total(tissue.mothers().size() + sites_.size()));
    budget_.drawn += drawn;
    budget_.remainder += drawn - newcomers * tissue.medium().volume(0);
    find_pace(tissue.lattice(), colony, dt);
    return sites_;
  }

  /// Adds a further inoculum, of this volume in µm³, to the budget.
  void take_in(double volume) { budget_.initial += volume; }
  /// Replaces the uptake policy, and with it what the agar has lost.
  template <class Uptake>
  void renew_agar(const Uptake& fresh) {
    mechanics_.uptake = fresh;
  }

  template <class Living>
  void persist(Archive& archive, const Living& tissue) {
    CoarseGrid grid{tissue.lattice().box(), tissue.params().box.tile_size(), factor_};
    grid.follow(tissue.lattice());
    grid.layers = fields_.solid.shape(0);
    archive("layers", grid.layers);
    require_memory(200.0 * static_cast<double>(grid.layers) * static_cast<double>(grid.own_columns()),
                   "the saved layers");
    if (archive.loading()) clear_fields(grid);
    // Most fields are zero throughout, and are left out.
    fields_.for_each([&](std::string_view name, auto& array) {
      const auto is_zero = [](double value) { return value == 0; };
      bool saved = tissue.ranks().any(!std::ranges::all_of(array.storage(), is_zero));
      archive(detail::text("has_", name), saved);
      if (saved) array.dimension() == 3 ? detail::persist_slab(archive, name, array) : archive(name, array);
    });
    archive("pace", column_pace_);
    archive("waiting", waiting_);
    archive.group("uptake", mechanics_.uptake);
    archive.group("mechanics", mechanics_);
    archive.group("workspace", workspace_);
    archive.group("permeability", mechanics_.material.permeability);
    archive.group("osmosis", mechanics_.material.osmosis);
    budget_.persist(archive);
  }

 private:
  void clear_fields(const CoarseGrid& grid) {
    fields_.for_each([&](std::string_view /*name*/, auto& array) { grid.clear(array); });
  }

  [[nodiscard]] double fresh_pressure() const { return -mechanics_.material.osmosis(mechanics_.agar_fraction); }
  AgarContact contact(const ColonyExtent& colony) {
    return mechanics_.uptake.contact(colony, fresh_pressure(), agar_depth_);
  }

  /// A fraction of a tile of water is laid with that probability, so no tile has to remember it.
  void choose_tiles(const Lattice& lattice, double dt, Dice dice) {
    constexpr double most_tiles = 1000;
    const double dissolves = -std::expm1(-mechanics_.dissolution_rate * dt);
    dissolving_.clear();
    sites_.clear();
    for (Slot slot = 0; slot < lattice.tiles().slots(); ++slot) {
      const Kind kind = lattice.kinds()[slot];
      if (kind != kinds::dead && !(thirst_[slot] > 0)) continue;
      if (thirst_[slot] > most_tiles) {
        throw RunError(detail::text("one cell's new EPS calls for ", thirst_[slot], " tiles of water in one step; ",
                                    "shorten time.step, or raise water.eps_fraction"));
      }
      const double uniform = dice.stream(lattice.tiles().tile(slot).key(), Purpose::swelling).uniform();
      if (kind != kinds::dead) {
        sites_.insert(sites_.end(), static_cast<std::size_t>(thirst_[slot] + uniform), slot);
      } else if (uniform < dissolves) {
        dissolving_.push_back(slot);
      }
    }
  }

  /// The solid fraction, and the newcomers per occupied tile and hour, in each coarse cell.
  template <class Living>
  void gather(const Living& tissue, const ColonyExtent& colony, double dt) {
    const CoarseGrid& grid = colony.grid;
    clear_fields(grid);
    grid.clear(swelling_);
    for (Array3<>& component : stress_) grid.clear(component);
    const auto weight = [&](std::size_t cell) { return 1 / (colony.fill.flat(cell) * grid.factor * grid.factor); };
    grid.for_occupied(tissue.lattice(), [&](std::size_t slot, Tile tile) {
      const std::size_t cell = grid.cell_of(tile);
      fields_.solid.flat(cell) += weight(cell) * std::min(1.0 - tissue.medium().fluid_fraction()[slot], 0.99);
    });
    for (const std::span<const Slot> parents : {tissue.mothers(), std::span<const Slot>{sites_}}) {
      for (const Slot parent : parents) {
        const std::size_t cell = grid.cell_of(tissue.tiles().tile(parent));
        swelling_.flat(cell) += weight(cell) / dt;
      }
    }
  }

  void integrate_pressure(const ColonyExtent& colony) {
    for (std::size_t cell = 0; cell < colony.fill.size(); ++cell) {
      if (colony.inside.flat(cell) == 0) continue;
      const double pressure = fields_.pressure.flat(cell) + mechanics_.material.osmosis(fields_.solid.flat(cell));
      fields_.pressure_integral.flat(colony.grid.first_column() + cell % colony.grid.own_columns()) +=
          colony.fill.flat(cell) * colony.grid.tile_height * pressure;
    }
  }

  /// Newcomers are whole tiles, so d cannot be read off one step. Instead a column that has drawn water at the drop d
  /// for a step waits for d/(P − s) steps, which comes to the same on average.
  void find_pace(const Lattice& lattice, const ColonyExtent& colony, double dt) {
    const AgarContact agar = contact(colony);
    const double stall = mechanics_.stall_suction;
    const auto pace_column = [&](std::size_t bottom) {
      const std::size_t column = colony.grid.first_column() + bottom;
      const double agar_pressure = agar.pressures == nullptr ? agar.pressure : agar.pressures->flat(column);
      const double pull = std::min(stall, stall - (fresh_pressure() - agar_pressure));
      if (std::isinf(agar.length) || pull <= 0) {
        column_pace_.flat(column) = 0;
        return;
      }
      // The bottom cell's pressure holds nearly all of the drop, which lies in the agar.
      const double drop = fields_.inflow.flat(column) > 0 ? agar_pressure - fields_.pressure.flat(bottom) : 0;
      double& waiting = waiting_.flat(column);
      waiting += dt * std::max(drop, 0.0) / pull;
      const double waited = std::min(waiting, dt);
      waiting -= waited;
      column_pace_.flat(column) = pull / stall * (1 - waited / dt);
    };
    parallel_for(colony.grid.own_columns(), pace_column, 4096);
    colony.grid.gather(lattice, column_pace_, waiting_);
  }

  Mechanics mechanics_;
  typename Mechanics::Workspace workspace_;
  double agar_depth_;
  int factor_;
  VolumeBudget budget_;
  MechanicalFields fields_;
  Array2<> column_pace_;
  Array2<> waiting_;  ///< In h; see `find_pace`.

  // What one stage of a step hands to the next.
  Packed<float> pace_;
  Packed<double> thirst_;  ///< The tiles of water that a cell's new EPS can hold.
  std::vector<Slot> dissolving_, sites_;
  Array3<> swelling_;
  MixtureStress stress_;
};

}  // namespace rugose
