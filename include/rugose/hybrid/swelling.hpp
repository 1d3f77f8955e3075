// The coupling of cells and mixture. Growth makes stress-free volume; the mechanics turns that into
// stress, flow and water drawn from the agar; and the volume that division has not spent becomes water tiles.
#pragma once

#include <rugose/core/detail/persist_policy.hpp>
#include <rugose/core/detail/tile_archive.hpp>
#include <rugose/hybrid/hybrid.hpp>
#include <rugose/hybrid/mechanics.hpp>
#include <rugose/hybrid/volume_budget.hpp>
#include <rugose/mixture/detail/persist_material.hpp>
#include <rugose/numerics/total_variation.hpp>

namespace rugose {

/// The water and the stress of a colony that is glued to the agar.
template <class Mechanics>
class Swelling {
 public:
  /// Starts without stress.
  template <class Living>
  Swelling(const Mechanics& mechanics, const Living& tissue, const ColonyExtent& colony) : mechanics_{mechanics} {
    require_memory((MixtureTileSolver::bytes_per_tile + 200) * static_cast<double>(colony.fill.size()),
                   "the box and box.coarsening");
    budget_.initial = colony.volume;
    for (Packed<float>& component : tile_stress_) component.assign(tissue.tiles().slots(), 0);
    for (Packed<float>& component : displacement_) component.assign(tissue.tiles().slots(), 0);
    clear_fields(colony.grid);
  }

  /// The policy, with any state of its own.
  [[nodiscard]] const Mechanics& mechanics() const { return mechanics_; }
  /// On the coarse grid, as of the last solve; zero before the first.
  [[nodiscard]] const MechanicalFields& fields() const { return fields_; }
  /// Where the colony's volume has come from.
  [[nodiscard]] const VolumeBudget& budget() const { return budget_; }
  /// How far the solid in each slot has moved along an axis, in µm.
  [[nodiscard]] const Packed<float>& displacement(std::size_t axis) const { return displacement_[axis]; }
  /// The share of its usual rate at which the cell in each slot may divide in this step; empty while water is plenty.
  [[nodiscard]] std::span<const float> pace() const { return pace_; }

  /// Feeds the tissue under the last solve's flow, and notes the solid volume that each cell makes.
  template <class Living>
  void feed(Living& tissue, const CoarseGrid& grid, double dt) {
    const TileSet& tiles = tissue.tiles();
    tiles.fill(grown_, [&](std::size_t slot) { return tissue.cell_volume(slot); });
    tiles.fill(secreted_, [&](std::size_t slot) { return tissue.eps_volume(slot); });
    sample_flow(tissue.lattice(), grid);
    tissue.feed(dt, &flow_);
    const double rate = tissue.params().cell_solid / dt;
    tiles.fill(grown_, [&](std::size_t slot) { return rate * (tissue.cell_volume(slot) - grown_[slot]); });
    tiles.fill(secreted_, [&](std::size_t slot) { return rate * (tissue.eps_volume(slot) - secreted_[slot]); });
    find_pace(tiles, tissue.medium().volume(0));
  }

  /// After each rearrangement: a new tile spends its volume.
  template <class Living>
  void pay_for_new_tiles(const Living& tissue) {
    const auto added = std::ranges::count(tissue.lattice().births(), 0U, &Lattice::Birth::replaced);
    budget_.remainder -= static_cast<double>(added) * tissue.medium().volume(0);
  }

  template <class Living>
  [[deprecated("pass this to Tissue::divide, and then call pay_for_new_tiles")]] void follow_division(
      const Living& tissue) {
    detail::RidingFields table;
    detail::Scratch scratch;
    table.collect(*this);
    table.follow(tissue.lattice(), scratch);
    pay_for_new_tiles(tissue);
  }

  /// Turns what the cells have made in this step into stress, pressure and water drawn.
  template <class Living>
  void solve(const Living& tissue, const ColonyExtent& colony, double dt) {
    gather(tissue, colony);
    smooth(fields_.solid, colony);
    find_swelling(colony, dt);
    smooth(swelling_, colony);

    const double fresh_agar = -mechanics_.material.osmosis(mechanics_.agar_fraction);
    const AgarContact contact = mechanics_.uptake.contact(colony, fresh_agar, tissue.params().agar.depth);
    mechanics_.solve(workspace_, {colony, swelling_, contact, dt}, stress_, fields_);
    mechanics_.uptake.withdraw(fields_.inflow, dt);
    account(colony, dt);

    colony.grid.for_occupied(tissue.lattice(), [&](std::size_t slot, Tile at) {
      const std::size_t cell = colony.grid.cell_of(at);
      for (std::size_t index = 0; index < 6; ++index)
        tile_stress_[index][slot] = static_cast<float>(stress_[index].flat(cell));
      for (std::size_t axis = 0; axis < 3; ++axis)
        displacement_[axis][slot] += static_cast<float>(dt * fields_.velocity[axis].flat(cell));
    });
  }

  /// Dissolves dead cells, and lays the remainder down as water, at random where the mixture swells.
  template <class Living>
  void absorb(Living& tissue, const CoarseGrid& grid, double dt, Dice dice) {
    const double owed = std::max(std::floor(budget_.remainder / tissue.medium().volume(0)), 0.0);
    // Few clocks are among the first to ring, so only those are read that ring before somewhat more than enough have.
    const double enough = 1.2 * owed + 100;
    run_clocks(tissue.lattice(), grid, dt, dice, total_rate_ > 0 ? enough / total_rate_ : infinity);
    if (static_cast<double>(sites_.size()) < owed) run_clocks(tissue.lattice(), grid, dt, dice, infinity);
    const auto count = static_cast<std::ptrdiff_t>(std::min(owed, static_cast<double>(sites_.size())));
    std::ranges::nth_element(sites_, sites_.begin() + count, {}, [&](Slot slot) {
      return std::pair{waiting_[slot], slot};
    });
    sites_.resize(count);
    std::ranges::sort(sites_);
    tissue.add_water(dissolving_, sites_, dice, *this);
    pay_for_new_tiles(tissue);
  }

  /// Adds a further inoculum, of this volume in µm³, to the budget.
  void take_in(double volume) { budget_.initial += volume; }
  /// Replaces the uptake policy, and with it what the agar has lost.
  template <class Uptake>
  void renew_agar(const Uptake& fresh) {
    mechanics_.uptake = fresh;
  }

  /// A new tile shares its parent's stress, but what a mother has made is counted once.
  void list_fields(detail::RidingFields& table) {
    constexpr FieldRules shared{.daughter = Inheritance::copy, .water = Inheritance::copy};
    constexpr FieldRules within_step{.daughter = Inheritance::none, .saved = false};
    constexpr std::array stresses{"stress_xx", "stress_yy", "stress_zz", "stress_xy", "stress_xz", "stress_yz"};
    constexpr std::array displacements{"displacement_x", "displacement_y", "displacement_z"};
    for (std::size_t index = 0; index < 6; ++index) table.add(stresses[index], tile_stress_[index], shared);
    for (std::size_t axis = 0; axis < 3; ++axis) table.add(displacements[axis], displacement_[axis], shared);
    table.add("grown", grown_, within_step);
    table.add("secreted", secreted_, within_step);
  }

  template <class Living>
  void persist(Archive& archive, const Living& tissue) {
    detail::persist_riding_fields(archive, tissue.lattice(), *this);
    fields_.for_each([&](std::string_view name, auto& array) { detail::persist_layers(archive, name, array); });
    archive.group("uptake", mechanics_.uptake);
    detail::persist_policy(archive, "mechanics", mechanics_);
    detail::persist_policy(archive, "workspace", workspace_);
    detail::persist_material(archive, mechanics_.material);
    budget_.persist(archive);
  }

 private:
  void clear_fields(const CoarseGrid& grid) {
    fields_.for_each([&](std::string_view /*name*/, auto& array) { grid.clear(array); });
  }

  /// Each tile runs a clock at the rate of its expansion, and the first to ring get the water. Lists as `sites_` those
  /// that ring before `horizon`, and as `dissolving_` the dead cells that dissolve.
  void run_clocks(const Lattice& lattice, const CoarseGrid& grid, double dt, Dice dice, double horizon) {
    const double dissolves = -std::expm1(-mechanics_.dissolution_rate * dt);
    static constexpr float dissolving = -1, never = 0;
    lattice.tiles().fill(waiting_, [](std::size_t) { return never; });
    grid.for_occupied(lattice, [&](std::size_t slot, Tile at) {
      RandomStream random = dice.stream(at.key(), Purpose::swelling);
      if (lattice.kinds()[slot] == kinds::dead && random.uniform() < dissolves) {
        waiting_[slot] = dissolving;
      } else if (const double rate = fields_.expansion.flat(grid.cell_of(at)); rate > 1e-12) {
        const double uniform = random.uniform();
        if (1 - uniform > rate * horizon) return;  // Then so is −ln(uniform).
        const double time = -std::log(uniform) / rate;
        if (time < horizon) waiting_[slot] = static_cast<float>(time);
      }
    });
    dissolving_.clear();
    sites_.clear();
    for (Slot slot = 0; slot < waiting_.size(); ++slot) {
      if (waiting_[slot] != never) (waiting_[slot] == dissolving ? dissolving_ : sites_).push_back(slot);
    }
  }

  /// Cells may divide ahead of the water by a quarter of the colony's volume, which covers a seed that divides all at
  /// once. Over the next tenth they slow to a halt.
  void find_pace(const TileSet& tiles, double tile_volume) {
    const double volume = budget_.initial + budget_.drawn - budget_.remainder;
    const double overdrawn = -budget_.remainder - volume / 4 - 100 * tile_volume;
    pace_.clear();
    if (overdrawn <= 0) return;
    tiles.fill(pace_, [pace = std::max(1 - overdrawn / (volume / 10), 0.0)](std::size_t) { return pace; });
    if (std::exchange(warned_, true)) return;
    warn("division has outrun the water by a quarter of the colony's volume, and slows until the agar supplies it");
  }

  /// Averages over the occupied tiles of each coarse cell.
  template <class Living>
  void gather(const Living& tissue, const ColonyExtent& colony) {
    const CoarseGrid& grid = colony.grid;
    clear_fields(grid);
    grid.clear(swelling_);
    grid.clear(eps_);
    for (Array3<>& component : stress_) grid.clear(component);
    grid.for_occupied(tissue.lattice(), [&](std::size_t slot, Tile at) {
      const std::size_t cell = grid.cell_of(at);
      const double weight = 1 / (colony.fill.flat(cell) * grid.factor * grid.factor);
      fields_.solid.flat(cell) += weight * std::min(1.0 - tissue.medium().fluid_fraction()[slot], 0.99);
      swelling_.flat(cell) += weight * grown_[slot];
      eps_.flat(cell) += weight * secreted_[slot];
      for (std::size_t index = 0; index < 6; ++index) stress_[index].flat(cell) += weight * tile_stress_[index][slot];
    });
    grown_.clear();
    secreted_.clear();
  }

  /// New cells come with the water of their surroundings, and new EPS with the water that it can hold.
  void find_swelling(const ColonyExtent& colony, double dt) {
    const double cell_volume = colony.grid.spacing() * colony.grid.spacing() * colony.grid.tile;
    double gain = 0;
    for (std::size_t cell = 0; cell < swelling_.size(); ++cell) {
      swelling_.flat(cell) /= std::max(fields_.solid.flat(cell), 0.01);
      eps_.flat(cell) /= mechanics_.eps_fraction;
      gain += dt * cell_volume * colony.fill.flat(cell) * swelling_.flat(cell);
    }
    // The solid fraction is that after the step, over all tiles. Growth acts on that before the step,
    // over the volume that water has really filled.
    const double filled = std::max(colony.volume + budget_.remainder, 0.0);
    const double real = colony.volume > 0 ? filled / std::max(colony.volume - gain, colony.volume / 2) : 1;
    for (std::size_t cell = 0; cell < swelling_.size(); ++cell)
      swelling_.flat(cell) = real * swelling_.flat(cell) + eps_.flat(cell);
  }

  void smooth(Array3<>& values, const ColonyExtent& colony) {
    double sum = 0, count = 0;
    for (std::size_t cell = 0; cell < values.size(); ++cell) {
      sum += std::abs(values.flat(cell)) * colony.fill.flat(cell);
      count += colony.fill.flat(cell);
    }
    if (count > 0) filter_.apply(values, colony.fill, mechanics_.filter * sum / count, 8);
  }

  void account(const ColonyExtent& colony, double dt) {
    const double area = colony.grid.spacing() * colony.grid.spacing();
    const double tiles_per_cell = colony.grid.factor * colony.grid.factor;
    total_rate_ = 0;
    for (std::size_t cell = 0; cell < swelling_.size(); ++cell) {
      const double height = colony.fill.flat(cell) * colony.grid.tile;
      budget_.remainder += dt * area * height * fields_.expansion.flat(cell);
      total_rate_ += tiles_per_cell * colony.fill.flat(cell) * std::max(fields_.expansion.flat(cell), 0.0);
      fields_.pressure_integral.flat(cell % fields_.inflow.size()) +=
          height * (fields_.pressure.flat(cell) + mechanics_.material.osmosis(fields_.solid.flat(cell)));
    }
    for (const double inflow : fields_.inflow.storage()) budget_.drawn += dt * area * inflow;
  }

  /// The coarse fluxes on the faces of tiles. Solutes travel with the solid as it is pushed, so only the
  /// water's flux relative to it remains.
  void sample_flow(const Lattice& lattice, const CoarseGrid& grid) {
    for (Packed<float>* faces : {&flow_.west, &flow_.south, &flow_.below})
      lattice.tiles().fill(*faces, [](std::size_t) { return 0; });
    grid.for_occupied(lattice, [&](std::size_t slot, Tile at) {
      const std::size_t cell = grid.cell_of(at);
      if (cell >= fields_.solid.size()) return;
      const auto across = [&](std::size_t axis, int place, std::size_t extent, std::size_t stride) {
        const double next = place / grid.factor + 1U < extent ? fields_.flux[axis].flat(cell + stride) : 0;
        const double low = fields_.flux[axis].flat(cell);
        return static_cast<float>(low + (next - low) * (place % grid.factor) / grid.factor);
      };
      flow_.west[slot] = across(0, at.x, grid.columns, 1);
      flow_.south[slot] = across(1, at.y, grid.rows, grid.columns);
      flow_.below[slot] = static_cast<float>(fields_.flux[2].flat(cell));
    });
  }

  Mechanics mechanics_;
  typename Mechanics::Workspace workspace_;
  VolumeBudget budget_;
  bool warned_ = false;
  MechanicalFields fields_;
  std::array<Packed<float>, 6> tile_stress_;  ///< The effective stress.
  std::array<Packed<float>, 3> displacement_;
  Packed<double> grown_, secreted_;  ///< The solid that a cell makes per hour in this step, as body and as EPS.
  Packed<float> pace_;
  Packed<float> waiting_;  ///< See `run_clocks`.
  double total_rate_ = 0;  ///< The sum of the clocks' rates.
  Array3<> swelling_, eps_;
  MixtureStress stress_;
  TotalVariationFilter filter_;
  Flow flow_;
  std::vector<Slot> dissolving_, sites_;
};

}  // namespace rugose
