// The solute solver for a caller who has a time loop and arrays of their own. Units are µm, h and mM.
//
// Arrays are anything with `shape()` and `operator()(z, y, x)`, such as xtensor's or `borrow`'s. They
// cover the space above the agar; the agar's part of the field is kept here. The solver works on a
// sparse grid, so a step gathers the concentration and scatters it back, and allocates nothing.
#pragma once

#include <rugose/solutes/solute_solver.hpp>

namespace rugose {

/// One solute, with its medium and solver, stepped on the caller's arrays.
template <LinearSolver Linear = Multigrid>
class ArraySolute {
 public:
  /// `fluid_fraction` holds `Medium::air` where there is no colony.
  template <class Array>
  ArraySolute(SoluteParams params, const Array& fluid_fraction, TileSize tile, AgarParams agar = {},
              SoluteSolverParams solver = {}, Linear linear = {})
      : agar_{agar},
        medium_{fluid_fraction, tile, agar},
        solute_{std::move(params), medium_},
        solver_{solver, std::move(linear)} {}

  /// The same, for cubic tiles.
  template <class Array>
  ArraySolute(SoluteParams params, const Array& fluid_fraction, double tile, AgarParams agar = {},
              SoluteSolverParams solver = {}, Linear linear = {})
      : ArraySolute(std::move(params), fluid_fraction, TileSize{tile, tile}, agar, solver, std::move(linear)) {}

  /// The colony and the agar, as the solver sees them.
  [[nodiscard]] const Medium& medium() const { return medium_; }
  /// Whatever the caller adds to or takes from the array between steps counts as `reacted`.
  [[nodiscard]] const SoluteBudget& budget() const { return solute_.budget; }
  /// In colony and agar after the last step, in mM·µm³.
  [[nodiscard]] double amount() const { return solute_.amount(medium_); }

  /// Takes a new colony on the same agar. The array's height may change.
  template <class Array>
  void reshape(const Array& fluid_fraction) {
    Medium medium{fluid_fraction, TileSize{medium_.tile_size(), medium_.tile_height()}, agar_};
    const Box &before = medium_.colony().box(), &after = medium.colony().box();
    if (before.width != after.width || before.length != after.length) {
      throw InputError(
          detail::text("the colony's array must keep its ", before.length, " rows and ", before.width, " columns"));
    }
    Solute solute{solute_.params, medium};
    solute.tiles(medium).for_tiles(
        [&](Slot slot, Tile tile) { solute.concentration[slot] = medium.wet(slot) ? solute_.at(medium_, tile) : 0; });
    solute.budget = budget();
    solute.budget.reacted += solute.amount(medium) - amount();
    medium_ = std::move(medium);
    solute_ = std::move(solute);
  }

  /// One implicit step of `concentration`, in place. Its entries in air are neither read nor written.
  /// `reaction(tile, c)` is the net production in a tile of the colony, in mM/h; it must not be
  /// negative at c = 0, and is called from several threads. If the step throws, the array is as it was.
  template <class Array, std::invocable<Tile, double> Function>
  SoluteReport step(Array& concentration, double dt, const Function& reaction) {
    gather(concentration);
    const SoluteReport report = solver_.step(medium_, solute_, dt, [&](std::size_t slot, double value) -> double {
      return medium_.wet(slot) ? reaction(medium_.colony().tile(slot), value) : 0;
    });
    for_colony([&](Slot slot, Tile tile) { concentration(tile.z, tile.y, tile.x) = solute_.concentration[slot]; });
    return report;
  }

  /// The same, without a reaction.
  template <class Array>
  SoluteReport step(Array& concentration, double dt) {
    return step(concentration, dt, [](Tile /*tile*/, double /*value*/) { return 0.0; });
  }

 private:
  template <class Body>
  void for_colony(const Body& body) const {
    medium_.colony().for_tiles([&](Slot slot, Tile tile) {
      if (medium_.wet(slot)) body(slot, tile);
    });
  }

  template <class Array>
  void gather(const Array& concentration) {
    const Box& box = medium_.colony().box();
    const auto same = [](std::size_t size, int expected) { return size == static_cast<std::size_t>(expected); };
    if (!std::ranges::equal(concentration.shape(), std::array{box.height, box.length, box.width}, same)) {
      throw InputError(detail::text("the concentration of ", solute_.params.name, " must have the colony's shape (",
                                    box.height, ", ", box.length, ", ", box.width, ')'));
    }
    for_colony([&](Slot slot, Tile tile) {
      const double value = concentration(tile.z, tile.y, tile.x);
      detail::require_in(non_negative, value, "", solute_.params.name, " at (z, y, x) = (", tile.z, ", ", tile.y, ", ",
                         tile.x, ")");
      solute_.budget.reacted += medium_.volume(0) * (value - std::exchange(solute_.concentration[slot], value));
    });
  }

  AgarParams agar_;
  Medium medium_;
  Solute solute_;
  SoluteSolver<Linear> solver_;
};

}  // namespace rugose
