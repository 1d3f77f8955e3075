// The solute solver for a caller who has a time loop and arrays of their own. Units are µm, h and mM.
//
// Arrays are anything with `shape()` and `operator()(z, y, x)`, such as xtensor's or `borrow`'s. They
// cover the space above the agar; the agar's part of the field is kept here. The solver works on a
// sparse grid, so a step gathers the concentration and scatters it back, and allocates nothing.
#pragma once

#include <rugose/solutes/detail/two_stages.hpp>
#include <rugose/solutes/solute_solver.hpp>

namespace rugose {

/// How an ArraySolute steps in time.
enum class TimeScheme {
  backward_euler,  ///< First order.
  /// Two implicit stages (SDIRK2), which damp stiff modes fully. A step so long that they would turn a concentration
  /// negative is blended with backward Euler.
  second_order
};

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

  /// For the steps from now on. The default is backward Euler.
  void set_scheme(TimeScheme scheme) { scheme_ = scheme; }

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
    last_.dt = 0;
  }

  /// One implicit step of `concentration`, in place. Its entries in air are neither read nor written.
  /// `reaction(tile, c)` is the net production in a tile of the colony, in mM/h; it must not be
  /// negative at c = 0, and is called from several threads. If the step throws, the array is as it was.
  template <class Array, std::invocable<Tile, double> Function>
  SoluteReport step(Array& concentration, double dt, const Function& reaction) {
    return step_with(concentration, dt, [&](std::size_t first, const double* own, double* rate) {
      const Tile corner = medium_.colony().block(first).corner;
      const float* fluid = &medium_.fluid_fraction()[first];
      for (int lane = 0; lane < lanes; ++lane)
        rate[lane] = fluid[lane] >= 0 ? reaction(corner + Tile{lane}, own[lane]) : 0;
    });
  }

  /// The same, without a reaction.
  template <class Array>
  SoluteReport step(Array& concentration, double dt) {
    return step_with(concentration, dt, NoReaction{});
  }

 private:
  static constexpr int lanes = TileSet::lanes;

  /// The length of the last solve, or zero. It is not copied, because the solver's grids point into the original.
  struct LastSolve {
    double dt = 0;

    LastSolve() = default;
    LastSolve(const LastSolve& /*other*/) noexcept {}
    LastSolve& operator=(const LastSolve& other) noexcept {
      if (this != &other) dt = 0;
      return *this;
    }
  };

  template <class Array, class Function>
  SoluteReport step_with(Array& concentration, double dt, const Function& reaction) {
    detail::require_in(positive, dt, "", "the time step");
    const auto solve = [&](double length) {
      const bool as_before = std::exchange(last_.dt, 0) > 0;
      const SoluteReport report = solver_.solve({medium_, std::array{&solute_}, length, true, as_before}, nullptr,
                                                solver_.linearise_alone(reaction));
      last_.dt = length;
      return report;
    };
    const bool staged = scheme_ == TimeScheme::second_order;
    gather(concentration, staged ? detail::TwoStages::first_share * dt : dt);
    const SoluteReport report = staged ? solve_in_stages(dt, solve) : solve(dt);
    for_colony(
        [&](std::size_t slot, Tile tile) { concentration(tile.z, tile.y, tile.x) = solute_.concentration[slot]; });
    return report;
  }

  SoluteReport solve_in_stages(double dt, detail::FunctionRef<SoluteReport(double)> solve) {
    stages_.begin(solute_, solver_.spare());
    const SoluteReport first = solve(detail::TwoStages::first_share * dt);
    try {
      const SoluteReport second =
          solve(dt * stages_.extrapolate(medium_, solute_, solver_.spare(), solver_.params_.tolerance));
      return {first.newton_iterations + second.newton_iterations, first.linear_iterations + second.linear_iterations};
    } catch (...) {
      stages_.undo(solute_);
      throw;
    }
  }

  /// Calls `body(slot, tile)` for the wet tiles. It stays on one thread, since nothing is known of the caller's array.
  template <class Body>
  void for_colony(const Body& body) const {
    for (const TileSet::Chunk chunk : medium_.colony().chunks()) {
      for (std::size_t first = chunk.first; first < chunk.last; first += lanes) for_block(first, body);
    }
  }

  template <class Body>
  void for_block(std::size_t first, const Body& body) const {
    const Tile corner = medium_.colony().block(first).corner;
    const float* fluid = &medium_.fluid_fraction()[first];
    for (int lane = 0; lane < lanes; ++lane) {
      if (fluid[lane] >= 0) body(first + lane, corner + Tile{lane});
    }
  }

  /// Puts the start of the step in the solver's spare array. The first guess is that things go on changing as in the
  /// last solve, whose start is still there.
  template <class Array>
  void gather(const Array& concentration, double dt) {
    check_shape(concentration);
    const TileSet& tiles = solute_.tiles(medium_);
    if (last_.dt == 0) solver_.spare() = solute_.concentration;
    double *start = solver_.spare().data(), *guess = solute_.concentration.data();
    const double reach = last_.dt > 0 ? std::min(dt / last_.dt, 2.0) : 0;
    detail::Lanes<double> added{}, refused{};
    for (const TileSet::Chunk chunk : tiles.chunks()) {
      for (std::size_t first = chunk.first; first < chunk.last; first += lanes) {
        alignas(64) detail::Lanes<double> given;
        std::copy_n(guess + first, lanes, given.begin());
        if (first < tiles.upper_slots()) {
          for_block(first,
                    [&](std::size_t slot, Tile tile) { given[slot - first] = concentration(tile.z, tile.y, tile.x); });
        }
        RUGOSE_SIMD
        for (std::size_t lane = 0; lane < lanes; ++lane) {
          const double last = guess[first + lane], offered = given[lane];
          const double value = (offered >= 0 ? offered : infinity) < infinity ? offered : last;
          const double next = value + reach * (last - start[first + lane]);
          refused[lane] += value == offered ? 0 : 1;
          added[lane] += value - last;
          start[first + lane] = value;
          guess[first + lane] = next > 0 ? next : 0;
        }
      }
    }
    solute_.budget.reacted += medium_.volume(0) * detail::sum_lanes(added);
    if (detail::sum_lanes(refused) > 0) refuse(concentration);
  }

  template <class Array>
  void check_shape(const Array& concentration) const {
    const Box& box = medium_.colony().box();
    const auto same = [](std::size_t size, int expected) { return size == static_cast<std::size_t>(expected); };
    if (!std::ranges::equal(concentration.shape(), std::array{box.height, box.length, box.width}, same)) {
      throw InputError(detail::text("the concentration of ", solute_.params.name, " must have the colony's shape (",
                                    box.height, ", ", box.length, ", ", box.width, ')'));
    }
  }

  template <class Array>
  void refuse(const Array& concentration) {
    solute_.concentration.swap(solver_.spare());
    last_.dt = 0;
    for_colony([&](std::size_t /*slot*/, Tile tile) {
      detail::require_in(non_negative, concentration(tile.z, tile.y, tile.x), "", solute_.params.name,
                         " at (z, y, x) = (", tile.z, ", ", tile.y, ", ", tile.x, ")");
    });
  }

  AgarParams agar_;
  Medium medium_;
  Solute solute_;
  SoluteSolver<Linear> solver_;
  TimeScheme scheme_ = TimeScheme::backward_euler;
  detail::TwoStages stages_;
  LastSolve last_;
};

}  // namespace rugose
