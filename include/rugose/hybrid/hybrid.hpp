// The simulator that composes the models. Units are µm, h, mM and Pa. `Hybrid::take` lists the stages of a step.
//
// This header has all that cells and solutes need. Mechanics come with hybrid/swelling.hpp, plates with
// hybrid/wrinkling.hpp, and motion with hybrid/moving.hpp; a part that is left out costs no memory, run time or compile
// time.
#pragma once

#include <rugose/automaton/subtilis_rules.hpp>
#include <rugose/core/run.hpp>
#include <rugose/hybrid/detail/parts.hpp>
#include <rugose/hybrid/tissue.hpp>
#include <rugose/metabolism/deb.hpp>

namespace rugose {

/// A colony of cells among solutes, which may also swell, wrinkle and move.
template <Metabolism CellModel = Deb<>, Rules RuleSet = SubtilisRules, class Mechanics = NoMechanics,
          class PlateModel = NoPlate, class MethodSet = Methods<>, class Motion = NoMotion>
  requires ColonyMechanics<detail::MechanicsToCheck<Mechanics>> && ColonyPlate<detail::PlateToCheck<PlateModel>> &&
           ColonyMotion<detail::MotionToCheck<Motion>>
class Hybrid {
  using Parts = detail::HybridParts<Mechanics, PlateModel, typename MethodSet::placement, Motion>;

 public:
  static constexpr bool swells = Parts::swells;                    ///< It has a mechanics policy.
  static constexpr bool wrinkles = Parts::wrinkles;                ///< It has a plate.
  static constexpr bool moves = Parts::moves;                      ///< It has a motion policy.
  static constexpr bool has_fields = swells || wrinkles || moves;  ///< It has a coarse grid, for any of those.

  /// The parameters of all parts. Each policy is a member, with its own values.
  struct Params : TissueParams<CellModel, RuleSet, MethodSet> {
    double step = 0.1;
    int coarsening = 4;                              ///< Tiles along x and y in a column of the coarse grid.
    [[no_unique_address]] Mechanics mechanics = {};  ///< The mechanics policy.
    [[no_unique_address]] PlateModel plate = {};     ///< The plate policy.
    [[no_unique_address]] Motion motion = {};        ///< The motion policy.
    /// How moving tiles are kept in order; see StackingParams.
    [[no_unique_address]] detail::PartIf<moves, StackingParams, 0> stacking = {};

    void describe(Parameters& list) {
      list.add("time.step", step, "h", between(1e-9, 1e3), "Step at which the models are coupled", Origin::setting);
      this->describe_for(list, moves);
      list.require(moves || this->box.tile_height == 0, "box.tile_height needs a motion policy; pushing needs cubes");
      if constexpr (has_fields) {
        list.add("box.coarsening", coarsening, "", between(1, 64),
                 moves ? "Tiles along x and y in an element of the motion and the mixture"
                       : "Tiles along x and y in a cell of the mixture and the plate",
                 Origin::setting);
        list.require(coarsening < 1 || (this->box.width % coarsening == 0 && this->box.length % coarsening == 0),
                     "box.width and box.length must be multiples of box.coarsening");
        list.require(!wrinkles || std::min(this->box.width, this->box.length) >= 2 * coarsening,
                     "a plate needs box.width and box.length of at least twice box.coarsening");
        list.include(motion);
        list.group("stacking", stacking);
        list.include(mechanics);
        if constexpr (Parts::plate_is_the_mixture) {
          plate.describe(list, false);
        } else {
          list.include(plate);
        }
      }
    }
  };

  /// Throws an InputError if a parameter is not allowed, or the inoculum does not fit the box.
  Hybrid(const Params& params, const Inoculum& inoculum)
      : params_{checked(params)},
        clock_{params.step},
        tissue_{params, inoculum},
        extent_{tissue_.lattice(), params.box.tile_size(), params.coarsening},
        moving_{params_, tissue_, extent_},
        swelling_{params.mechanics, tissue_, extent_},
        buckling_{params_.plate, extent_, params.agar.depth, params.seed} {}

  [[nodiscard]] const Params& params() const { return params_; }
  [[nodiscard]] double time() const { return clock_.time(); }
  [[nodiscard]] double time_step() const { return params_.step; }
  /// The cells and solutes.
  [[nodiscard]] const Tissue<CellModel, RuleSet, MethodSet>& tissue() const { return tissue_; }
  /// Where the colony is, on the coarse grid.
  [[nodiscard]] const ColonyExtent& extent() const
    requires has_fields
  {
    return extent_;
  }
  /// The pressure, the stress and the budget of water.
  [[nodiscard]] const typename Parts::SwellingPart& swelling() const
    requires swells
  {
    return swelling_;
  }
  /// The plate and its deflection.
  [[nodiscard]] const typename Parts::BucklingPart& buckling() const
    requires wrinkles
  {
    return buckling_;
  }
  /// The columns and the velocity of a moving colony.
  [[nodiscard]] const typename Parts::MovingPart& moving() const
    requires moves
  {
    return moving_;
  }

  /// Adds a number that travels with the contents of each tile, such as a lineage label, and starts as `initial(tile)`.
  /// It is read with `tissue().field(name)`, and is part of snapshots and checkpoints; add it before loading one.
  template <std::invocable<Tile> Initial>
  void add_field(std::string name, const Initial& initial, FieldRules rules = {}) {
    tissue_.add_field(std::move(name), initial, rules);
  }

  [[nodiscard]] std::string stop_reason() const {
    if (!at_wall()) return {};
    const std::string reason = "the colony has reached the wall of the box; raise box.width and box.length";
    return moves ? reason : reason + ", or set box.stop_at_wall to false";
  }

  /// Stops early if the colony reaches the wall.
  void advance_to(double target) {
    while (!clock_.reached(target) && !at_wall()) take(clock_.next(target));
  }

  /// Takes one whole step, at a wall too.
  void step() { take(clock_.next(infinity)); }

  void persist(Archive& archive) {
    if (!archive.loading()) require_whole_step();
    archive.group("clock", clock_);
    archive.group("tissue", tissue_);
    survey();
    if constexpr (moves) persist_on_tiles(archive, "moving", moving_);
    if constexpr (swells) persist_on_tiles(archive, "swelling", swelling_);
    archive.group("buckling", buckling_);
  }

 private:
  static Params checked(Params params) {
    if constexpr (Parts::plate_is_the_mixture) params.plate.match(params.mechanics.material);
    if constexpr (Parts::plate_is_the_sheet) params.plate.match(params.motion);
    return validated(std::move(params));
  }

  /// A lawn has no edge that a wall could hold back.
  [[nodiscard]] bool at_wall() const {
    const Lattice& lattice = tissue_.lattice();
    return params_.box.stop_at_wall && lattice.touches_wall() && (moves || !lattice.covers_agar());
  }

  template <class Part>
  void persist_on_tiles(Archive& archive, std::string_view name, Part& part) {
    detail::Persisting with_tissue{[&](Archive& inner) { part.persist(inner, tissue_); }};
    archive.group(name, with_tissue);
  }

  /// A policy may throw between `decide` and `travel`, when mothers have been halved and have no daughters yet.
  void require_whole_step() const {
    if (!moves || tissue_.mothers().empty()) return;
    throw RunError("an error left the colony in the middle of a step; load a checkpoint, or start again");
  }

  void take(StepClock::Step step) {
    require_whole_step();
    const double dt = step.length;
    const Dice dice{params_.seed, clock_.steps()};
    feed(dt);
    decide(dt, dice);
    if constexpr (moves) {
      travel(dt, dice);
    } else {
      divide(dice);
      swell(dt, dice);
    }
    buckle(step);
    clock_.complete(step);
  }

  /// Solutes and metabolism.
  void feed(double dt) {
    if constexpr (swells) {
      swelling_.feed(tissue_, extent_.grid, dt);
    } else {
      tissue_.feed(dt);
    }
  }

  /// Differentiation, death, and the choice of the cells that divide, as far as the water allows.
  void decide(double dt, Dice dice) {
    if constexpr (swells) {
      tissue_.decide(dt, dice, swelling_.pace());
    } else {
      tissue_.decide(dt, dice);
    }
  }

  /// Daughters take a free tile, or push.
  void divide(Dice dice) {
    tissue_.divide(dice, swelling_);
    if constexpr (swells) swelling_.pay_for_new_tiles(tissue_);
    if constexpr (wrinkles) buckling_.count_events(tissue_, extent_.grid);
    survey();
  }

  /// Pressure and stress, and then tiles of water for the volume that division has not spent.
  void swell([[maybe_unused]] double dt, [[maybe_unused]] Dice dice) {
    if constexpr (swells) {
      swelling_.solve(tissue_, extent_, dt);
      swelling_.absorb(tissue_, extent_.grid, dt, dice);
      survey();
    }
  }

  /// Daughters and water join their parents' columns, their volume drives the motion, and all tiles move.
  void travel(double dt, Dice dice) {
    std::span<const Slot> water_sites;
    if constexpr (swells) water_sites = swelling_.absorb(tissue_, extent_, dt, dice);
    moving_.solve(tissue_, water_sites, time(), dt);
    moving_.carry(tissue_, water_sites, time(), dt, dice, swelling_);
    if constexpr (wrinkles && !Parts::plate_is_the_sheet) buckling_.count_events(tissue_, extent_.grid);
    survey();
    moving_.time_front(extent_, dt);
  }

  /// The plate goes to equilibrium under its new load.
  void buckle([[maybe_unused]] StepClock::Step step) {
    if constexpr (Parts::plate_is_the_sheet) {
      buckling_.ride(moving_.solver(), step);
    } else if constexpr (wrinkles && swells) {
      buckling_.deflect(extent_, &swelling_.fields(), step.end, step.length);
    } else if constexpr (wrinkles) {
      buckling_.deflect(extent_, nullptr, step.end, step.length);
    }
  }

  void survey() {
    if constexpr (has_fields) extent_.survey(tissue_.lattice());
  }

  Params params_;
  StepClock clock_;
  Tissue<CellModel, RuleSet, MethodSet> tissue_;
  [[no_unique_address]] detail::PartIf<has_fields, ColonyExtent, 1> extent_;
  [[no_unique_address]] detail::PartIf<moves, typename Parts::MovingPart, 2> moving_;
  [[no_unique_address]] detail::PartIf<swells, typename Parts::SwellingPart, 3> swelling_;
  [[no_unique_address]] detail::PartIf<wrinkles, typename Parts::BucklingPart, 4> buckling_;
};

/// Cells and solutes alone, on flat agar.
template <Metabolism CellModel = Deb<>, Rules RuleSet = SubtilisRules, class MethodSet = Methods<>>
using Colony = Hybrid<CellModel, RuleSet, NoMechanics, NoPlate, MethodSet>;

/// A Hybrid with its motion named first.
template <ColonyMotion Motion, Metabolism CellModel = Deb<>, Rules RuleSet = SubtilisRules,
          class Mechanics = NoMechanics, class PlateModel = NoPlate, class MethodSet = Methods<>>
using MovingColony = Hybrid<CellModel, RuleSet, Mechanics, PlateModel, MethodSet, Motion>;

}  // namespace rugose
