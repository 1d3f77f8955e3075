// A colony whose tiles travel over the agar, with their states and solutes. This header is all that a velocity field
// of your own needs:
//
//   struct Drift {
//     SheetVelocity velocity(double x, double y, double time) const { return {100, 0}; }
//   };
//   MovingColony<Drift> colony{{}, disc(40)};
//
// hybrid/sliding_sheet.hpp and hybrid/osmotic_film.hpp have the motions that growth itself drives.
#pragma once

#include <rugose/automaton/detail/stacking.hpp>
#include <rugose/hybrid/colony_columns.hpp>
#include <rugose/hybrid/hybrid.hpp>

namespace rugose {
namespace detail {

/// The solver of a motion policy that gives its velocity itself.
template <class Motion>
class GivenMotion {
 public:
  GivenMotion(Motion policy, const CoarseGrid& /*grid*/, const Lattice& /*lattice*/) : policy_{std::move(policy)} {}

  [[nodiscard]] const Motion& policy() const { return policy_; }

  void solve([[maybe_unused]] const ColonyColumns& columns, const Lattice& /*lattice*/, [[maybe_unused]] double time,
             [[maybe_unused]] double dt) {
    constexpr bool prepares = requires { policy_.prepare(columns, time, dt); };
    static_assert(
        prepares || !requires { &Motion::prepare; },
        "a motion policy's prepare must take (const ColonyColumns& columns, double time, double dt)");
    if constexpr (prepares) policy_.prepare(columns, time, dt);
  }

  /// By the midpoint rule, so that a turning colony does not spiral outwards.
  [[nodiscard]] SheetVelocity mean_velocity(double x, double y, double time, double dt) const {
    const SheetVelocity start = checked_velocity(x, y, time);
    return checked_velocity(x + start.x * dt / 2, y + start.y * dt / 2, time + dt / 2);
  }

  void persist(Archive& archive) { archive.group("policy", policy_); }

 private:
  [[nodiscard]] SheetVelocity checked_velocity(double x, double y, double time) const {
    const SheetVelocity velocity = policy_.velocity(x, y, time);
    if (std::isfinite(velocity.x + velocity.y)) return velocity;
    throw InputError(text("the motion policy gives the velocity (", velocity.x, ", ", velocity.y, ") at x = ", x,
                          " um, y = ", y, " um and t = ", time, " h, but it must be finite"));
  }

  Motion policy_;
};

template <class Motion>
struct SolverOf {
  using Type = GivenMotion<Motion>;
};
template <NamesItsSolver Motion>
struct SolverOf<Motion> {
  using Type = typename Motion::template Solver<Motion>;
};

}  // namespace detail

/// The part of a Hybrid that moves its tiles.
template <class Motion>
class Moving {
 public:
  /// What finds the velocity. Its `policy()` is the motion policy, with any state of its own.
  using Solver = typename detail::SolverOf<Motion>::Type;

  /// `params` are those of the Hybrid.
  template <class Params, class Living>
  Moving(const Params& params, const Living& tissue, const ColonyExtent& colony)
      : grid_{checked_grid(tissue.lattice(), colony)},
        columns_{colony.grid, tissue.phenotypes(), tissue.solutes()},
        solver_{params.motion, colony.grid, tissue.lattice()},
        stacking_{tissue.lattice(), params.stacking, params.seed},
        radius_{colony.radius()} {
    tissue.tiles().fill(began_as_cell_,
                        [&](std::size_t slot) { return tissue.lattice().kinds()[slot] >= kinds::dead; });
  }

  /// See `Solver`.
  [[nodiscard]] const Solver& solver() const { return solver_; }
  /// The same, for the plate to act on.
  [[nodiscard]] Solver& solver() { return solver_; }
  /// How fast the radius of a disc of the colony's area grows, in µm/h, averaged over about the last half hour.
  [[nodiscard]] double front_speed() const { return front_speed_; }

  /// True of a slot that holds a dead cell, or the water that one has left. These make up the soft layer.
  [[nodiscard]] bool is_debris(const Lattice& lattice, std::size_t slot) const {
    return began_as_cell_[slot] != 0 && lattice.kinds()[slot] < kinds::living;
  }

  /// Finds the step's velocity, from the columns' make-up and from the daughters and the water that they are to gain.
  template <class Living>
  void solve(const Living& tissue, std::span<const Slot> water_sites, double time, double dt) {
    const auto debris = [&](std::size_t slot) { return is_debris(tissue.lattice(), slot); };
    columns_.survey(tissue, debris, {tissue.mothers(), water_sites}, time, dt);
    solver_.solve(columns_, tissue.lattice(), time, dt);
  }

  /// Adds those newcomers, and moves all tiles. The riding fields of the other `parts` of the model follow.
  template <class Living, class... Parts>
  void carry(Living& tissue, std::span<const Slot> water_sites, double time, double dt, Dice dice, Parts&... parts) {
    const double tile = grid_.tile, reach = dt / tile;
    const double half_width = tissue.lattice().box().width / 2.0, half_length = tissue.lattice().box().length / 2.0;
    stacking_.plan(tissue.lattice(), tissue.mothers(), water_sites, dice, [&](double x, double y) {
      const SheetVelocity velocity = solver_.mean_velocity(tile * (x - half_width), tile * (y - half_length), time, dt);
      return std::array{reach * velocity.x, reach * velocity.y};
    });
    tissue.restack(stacking_, *this, parts...);
    stacking_.settle(tissue.lattice());
  }

  /// Gives positions to the cells of a further inoculum, after `Tissue::inoculate`.
  void take_in(const Lattice& lattice, const ColonyExtent& colony, Dice dice) {
    stacking_.take_in(lattice, dice);
    for (const Lattice::Birth& birth : lattice.births()) began_as_cell_[birth.slot] = birth.kind >= kinds::dead ? 1 : 0;
    radius_ = colony.radius();
  }

  /// Updates `front_speed` after a step.
  void time_front(const ColonyExtent& colony, double dt) {
    constexpr double memory = 0.5;  // h. The gain of one step is a noisy count of columns.
    const double speed = (colony.radius() - radius_) / dt;
    front_speed_ += (speed - front_speed_) * -std::expm1(-dt / memory);
    radius_ = colony.radius();
  }

  /// Its entries in the table of riding fields.
  void list_fields(detail::RidingFields& table) {
    table.add("began_as_cell", began_as_cell_, {.daughter = Inheritance::copy, .water = Inheritance::none});
    stacking_.list_fields(table);
    if constexpr (requires { solver_.list_fields(table); }) solver_.list_fields(table);
  }

  template <class Living>
  void persist(Archive& archive, const Living& tissue) {
    detail::persist_riding_fields(archive, tissue.lattice(), *this);
    archive.group("solver", solver_);
    archive("radius", radius_);
    archive("front_speed", front_speed_);
  }

 private:
  static CoarseGrid checked_grid(const Lattice& lattice, const ColonyExtent& colony) {
    if (lattice.touches_wall()) {
      throw InputError(
          "the inoculum touches the wall of the box, but a moving colony needs bare agar around it; raise box.width "
          "and box.length");
    }
    return colony.grid;
  }

  CoarseGrid grid_;
  ColonyColumns columns_;
  Solver solver_;
  detail::Stacking stacking_;
  Packed<std::uint8_t> began_as_cell_;
  double radius_;
  double front_speed_ = 0;
};

}  // namespace rugose
