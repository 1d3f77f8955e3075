// The simulator that composes the models. Units are µm, h, mM and Pa. `Hybrid::take` lists the stages of a step.
//
// This header has all that cells and solutes need. Mechanics come with hybrid/swelling.hpp, plates with
// hybrid/wrinkling.hpp, and motion with hybrid/moving.hpp; a part that is left out costs no memory, run time or compile
// time.
#pragma once

#include <rugose/automaton/subtilis_rules.hpp>
#include <rugose/core/run.hpp>
#include <rugose/hybrid/detail/interventions.hpp>
#include <rugose/hybrid/detail/parts.hpp>
#include <rugose/hybrid/detail/timeline.hpp>
#include <rugose/hybrid/events.hpp>
#include <rugose/hybrid/tissue.hpp>
#include <rugose/metabolism/deb.hpp>

namespace rugose {

/// A colony of cells among solutes, which may also swell, wrinkle and move.
template <ColonyCells CellModel = Deb<>, Rules RuleSet = detail::UsualRules<CellModel>, class Mechanics = NoMechanics,
          class PlateModel = NoPlate, class MethodSet = Methods<>, class Motion = NoMotion>
  requires ColonyMechanics<detail::MechanicsToCheck<Mechanics>> && ColonyPlate<detail::PlateToCheck<PlateModel>> &&
           ColonyMotion<detail::MotionToCheck<Motion>>
class Hybrid {
  using Parts = detail::HybridParts<Mechanics, PlateModel, MethodSet, Motion>;

 public:
  static constexpr bool swells = Parts::swells;                    ///< It has a mechanics policy.
  static constexpr bool wrinkles = Parts::wrinkles;                ///< It has a plate.
  static constexpr bool moves = Parts::moves;                      ///< It has a motion policy.
  static constexpr bool splits = Parts::splits;                    ///< It can be split over ranks.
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
        // So that the file of a plain colony still serves once mechanics are added.
        constexpr std::string_view unused = "Recorded only: it cannot change with mechanics, a plate or motion";
        list.flag("box.periodic", this->box.periodic, unused);
        list.add("settling.max_height", this->settling.max_height, "um", positive_or_infinite, unused, Origin::setting);
        list.flag("settling.fall", this->settling.fall, unused);
        list.require(!this->box.periodic && !this->settling.active(),
                     "box.periodic and settling are for a colony without mechanics, plate or motion");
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
      } else {
        list.flag("box.periodic", this->box.periodic, "Join opposite sides, for cells and solutes");
        list.section("settling", [&] { this->settling.describe_for(list, this->merges); });
      }
    }
  };

  /// Throws an InputError if a parameter is not allowed, or the inoculum does not fit the box.
  Hybrid(const Params& params, const Inoculum& inoculum)
      : params_{checked(params)},
        clock_{params.step},
        tissue_{params, inoculum, has_fields ? params.coarsening : 1},
        extent_{tissue_.lattice(), params.box.tile_size(), params.coarsening},
        moving_{params_, tissue_, extent_},
        swelling_{params.mechanics, tissue_, extent_},
        buckling_{params_.plate, extent_, params.agar.depth, params.seed} {}

  /// As the events so far have left them.
  [[nodiscard]] const Params& params() const { return params_; }
  /// As the constructor got them.
  [[nodiscard]] const Params& params_before_events() const {
    return timeline_.first_params ? *timeline_.first_params : params_;
  }
  [[nodiscard]] double time() const { return clock_.time(); }
  [[nodiscard]] double time_step() const { return params_.step; }
  /// Those that share it. With more than one, each holds a slab, and all must make the same calls.
  [[nodiscard]] static Ranks& ranks() { return Tissue<CellModel, RuleSet, MethodSet>::ranks(); }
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

  /// Adds a number that travels with the contents of each tile, such as a marker, and starts as `initial(tile)`.
  /// It is read with `tissue().field(name)`, and is part of snapshots and checkpoints; add it before loading one.
  template <std::invocable<Tile> Initial>
  void add_field(std::string name, const Initial& initial, FieldRules rules = {}) {
    tissue_.add_field(std::move(name), initial, rules);
  }

  /// Sets a solute to `concentration_at(x, y, z)`, with the place in µm from the middle of the agar's surface.
  template <std::invocable<double, double, double> Profile>
  void set_concentration(std::string_view solute, const Profile& concentration_at) {
    tissue_.change_solute(solute, [&](Solute& own, const Medium& medium) {
      detail::fill_solute(own, medium, concentration_at, clock_.steps() == 0);
    });
  }

  /// Brings these solutes to their joint steady state among the present cells. Their budgets start afresh.
  void start_steady(const std::vector<std::string>& solutes) { tissue_.start_steady(solutes); }

  /// Adds a dose when the clock reaches `time`; a step is cut short to land on it. An event for the present happens at
  /// once. A checkpoint holds no events, so schedule the same ones before you load it.
  void schedule(double time, const Dose& dose) {
    detail::require_in(non_negative, dose.concentration, "", "the dose of ", tissue_.solute(dose.solute).params.name);
    add_event({time, [dose](Hybrid& colony) {
                 colony.tissue_.change_solute(dose.solute, [&](Solute& solute, const Medium& medium) {
                   detail::add_dose(solute, medium, dose.concentration);
                 });
               }});
  }

  /// Likewise moves the colony to fresh agar.
  void schedule(double time, FreshAgar /*event*/) {
    add_event({time, [](Hybrid& colony) { colony.move_to_fresh_agar(); }});
  }

  /// Likewise lays a further inoculum on the agar, or on top of the cells that are there.
  void schedule(double time, const Inoculum& inoculum) {
    std::ignore = tissue_.seed_of(inoculum, {});
    add_event({time, [inoculum](Hybrid& colony) { colony.inoculate(inoculum); }});
  }

  /// Likewise calls `change(params)`, before the other events of that time. It may be called more than once, on copies.
  /// The colony is built anew with those values, and given its state as from a checkpoint.
  template <std::invocable<Params&> Change>
  void schedule(double time, Change change) {
    static_assert(
        !requires { requires detail::takes_copy<Params>(&Change::operator()); },
        "a change must take the parameters by reference");
    detail::require_event_time(time, this->time());
    if (!timeline_.first_params) timeline_.first_params = std::make_shared<const Params>(params_);
    Timeline changed = timeline_;
    changed.add({.time = time, .change = change});
    for (const auto& event : changed.events()) {
      if (event.change && event.time >= time) require_possible(checked(changed.params_at(event.time)));
    }
    timeline_.rebuild = [](Hybrid& colony, Archive& archive) { colony.rebuild(archive); };
    timeline_.reload = [](Hybrid& colony) { colony.reload(); };
    add_event({.time = time, .change = std::move(change)});
  }

  [[nodiscard]] std::string stop_reason() const {
    if (!at_wall()) return {};
    const std::string reason = "the colony has reached the wall of the box; raise box.width and box.length";
    return moves ? reason : reason + ", or set box.stop_at_wall to false";
  }

  /// Stops early if the colony reaches the wall.
  void advance_to(double target) {
    while (!clock_.reached(target) && !at_wall()) step_towards(target);
  }

  /// Takes one step, at a wall too. Only an event cuts it short.
  void step() { step_towards(infinity); }

  void persist(Archive& archive) {
    if (!archive.loading()) require_whole_step();
    archive.group("clock", clock_);
    if (archive.loading() && timeline_.rebuild != nullptr) timeline_.rebuild(*this, archive);
    archive.group("tissue", tissue_);
    survey();
    if constexpr (moves) persist_on_tiles(archive, "moving", moving_);
    if constexpr (swells) persist_on_tiles(archive, "swelling", swelling_);
    archive.group("buckling", buckling_);
  }

 private:
  using Timeline = detail::Timeline<Hybrid, Params>;

  static Params checked(Params params) {
    if constexpr (Parts::plate_is_the_mixture) params.plate.match(params.mechanics.material);
    if constexpr (Parts::plate_is_the_sheet) params.plate.match(params.motion);
    if (!splits && ranks().size() > 1) throw InputError("a colony with these policies cannot be split over ranks");
    if constexpr (splits && !moves) {
      if (ranks().size() > 1 && !params.placement.in_lockstep()) {
        throw InputError(
            "daughters that are placed one after another cannot be split over ranks; set placement.order to lockstep, "
            "or use one rank");
      }
    }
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

  /// An error on one rank must reach the others.
  void step_towards(double target) {
    ranks().guard([&] { step_and_act(target); });
  }

  void step_and_act(double target) {
    const double before = time();
    take(clock_.next(std::min(target, timeline_.next_after(before))));
    if (!detail::reached(time(), timeline_.next_after(before))) return;
    // A copy, since a change replaces this colony.
    for (const Timeline timeline = timeline_; const auto& event : timeline.events()) {
      if (!detail::reached(before, event.time) && clock_.reached(event.time)) carry_out(event);
    }
  }

  void add_event(const typename Timeline::Event& event) {
    detail::require_event_time(event.time, time());
    timeline_.add(event);
    if (clock_.reached(event.time)) carry_out(event);
  }

  void carry_out(const typename Timeline::Event& event) {
    if (event.act) return event.act(*this);
    timeline_.reload(*this);
  }

  void take(StepClock::Step step) {
    require_whole_step();
    const double dt = step.length;
    const Dice dice{params_.seed, clock_.steps()};
    tissue_.set_time(time());
    if constexpr (splits) rebalance();
    feed(dt);
    decide(dt, dice);
    if constexpr (moves) {
      travel(dt, dice);
    } else {
      divide(dice);
      swell(dt, dice);
    }
    if constexpr (!has_fields) {
      if (params_.settling.active()) tissue_.settle(dice);
    }
    buckle(step);
    clock_.complete(step);
  }

  /// Ranks hand each other slices, as the colony spreads.
  void rebalance() {
    if (tissue_.rebalance(moving_, swelling_)) survey();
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

  void move_to_fresh_agar() {
    for (const Solute& solute : tissue_.solutes()) tissue_.change_agar(solute.params.name, detail::renew_agar);
    if constexpr (swells) swelling_.renew_agar(params_.mechanics.uptake);
  }

  void inoculate(const Inoculum& inoculum) {
    // Two inocula at one time, or at the start, must not draw the same numbers.
    const Dice dice{params_.seed, clock_.steps() + tissue_.founders()};
    tissue_.inoculate(inoculum, dice, moving_, swelling_);
    survey();
    const auto added = static_cast<double>(ranks().total(tissue_.lattice().births().size()));
    if constexpr (swells) swelling_.take_in(added * tissue_.medium().volume(0));
    if constexpr (moves) moving_.take_in(tissue_.lattice(), extent_, dice);
  }

  void require_possible(const Params& changed) const {
    detail::require_same_layout(params_, changed, detail::roster_of(params_), detail::roster_of(changed));
    std::ignore = Hybrid{changed, Inoculum{}};  // The parts have checks of their own.
  }

  /// Replaces the colony by bare agar with the parameters of the archive's time, into which the rest can be loaded.
  void rebuild(Archive& archive) {
    Hybrid bare{timeline_.params_at(time()), Inoculum{}};
    tissue_.declare_fields_in(bare.tissue_);
    archive.group("clock", bare.clock_);
    bare.timeline_ = timeline_;
    *this = std::move(bare);
  }

  void reload() {
    MemoryArchive state;
    state.save(*this);
    state.restore(*this);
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

  Timeline timeline_;
};

/// Cells and solutes alone, on flat agar.
template <ColonyCells CellModel = Deb<>, Rules RuleSet = detail::UsualRules<CellModel>, class MethodSet = Methods<>>
using Colony = Hybrid<CellModel, RuleSet, NoMechanics, NoPlate, MethodSet>;

/// A Hybrid with its motion named first.
template <ColonyMotion Motion, ColonyCells CellModel = Deb<>, Rules RuleSet = detail::UsualRules<CellModel>,
          class Mechanics = NoMechanics, class PlateModel = NoPlate, class MethodSet = Methods<>>
using MovingColony = Hybrid<CellModel, RuleSet, Mechanics, PlateModel, MethodSet, Motion>;

}  // namespace rugose
