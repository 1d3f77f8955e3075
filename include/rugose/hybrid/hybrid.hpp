// The simulator that composes the models. Units are µm, h, mM and Pa. A step is
//
//   solutes and metabolism → fates and division → volume fractions, pressure, velocities and stress
//   → water tiles → residual load, plate and column shifts.
//
// This header has all that cells and solutes need. Mechanics come with hybrid/swelling.hpp, and the
// plate with hybrid/wrinkling.hpp; a part that is left out costs no memory, run time or compile time.
#pragma once

#include <rugose/automaton/subtilis_rules.hpp>
#include <rugose/core/detail/takes_copy.hpp>
#include <rugose/core/run.hpp>
#include <rugose/hybrid/colony_fields.hpp>
#include <rugose/hybrid/tissue.hpp>
#include <rugose/metabolism/deb.hpp>

namespace rugose {

struct NoMechanics {};
struct NoPlate {};

namespace detail {

template <class Policy, class Value>
concept SolvesCopyOf = requires { requires takes_copy<Value>(&Policy::solve); };

}  // namespace detail

/// `solve` advances the effective stress, and fills the fields, of which `solid` is given and the rest zero.
/// Derive a policy from MechanicsParams.
template <class Policy>
concept ColonyMechanics = requires(Policy& policy, typename Policy::Workspace& workspace, const MechanicsInput& input,
                                   std::array<Array3<>, 6>& stress,
                                   MechanicalFields& fields) { policy.solve(workspace, input, stress, fields); };

/// An instance of Wrinkling, or a struct derived from one.
template <class Policy>
concept ColonyPlate = requires(Policy& policy) {
  typename Policy::substrate_law;
  policy.load;
};

template <class Mechanics>
class Swelling;
template <class Policy>
class Buckling;

namespace detail {

/// Stands in for a part that is switched off. Each has a type of its own, so that none takes room.
template <int Part>
struct Absent {
  Absent() = default;
  explicit Absent(const auto&... /*arguments*/) {}
};

template <bool Present, class Type, int Part>
using PartIf = std::conditional_t<Present, Type, Absent<Part>>;

}  // namespace detail

template <Metabolism CellModel = Deb<>, Rules RuleSet = SubtilisRules, class Mechanics = NoMechanics,
          class PlateModel = NoPlate, class MethodSet = Methods<>>
  requires(std::same_as<Mechanics, NoMechanics> || ColonyMechanics<Mechanics>) &&
          (std::same_as<PlateModel, NoPlate> || ColonyPlate<PlateModel>)
class Hybrid {
  static_assert(!detail::SolvesCopyOf<Mechanics, std::array<Array3<>, 6>> &&
                    !detail::SolvesCopyOf<Mechanics, MechanicalFields>,
                "a mechanics policy's solve must take the stress and the fields by reference");

 public:
  static constexpr bool swells = !std::same_as<Mechanics, NoMechanics>, wrinkles = !std::same_as<PlateModel, NoPlate>;
  static constexpr bool has_fields = swells || wrinkles;

  struct Params : TissueParams<CellModel, RuleSet, MethodSet> {
    double step = 0.1;
    int coarsening = 4;
    [[no_unique_address]] Mechanics mechanics = {};
    [[no_unique_address]] PlateModel plate = {};

    void describe(Parameters& list) {
      list.add("time.step", step, "h", between(1e-9, 1e3), "Step at which the models are coupled", Origin::setting);
      TissueParams<CellModel, RuleSet, MethodSet>::describe(list);
      if constexpr (has_fields) {
        list.add("box.coarsening", coarsening, "", between(1, 64),
                 "Tiles along x and y in a cell of the mixture and the plate", Origin::setting);
        list.require(coarsening < 1 || (this->box.width % coarsening == 0 && this->box.length % coarsening == 0),
                     "box.width and box.length must be multiples of box.coarsening");
        list.require(!wrinkles || std::min(this->box.width, this->box.length) >= 2 * coarsening,
                     "a plate needs box.width and box.length of at least twice box.coarsening");
        list.include(mechanics);
        if constexpr (wrinkles) plate.describe(list, !swells);
      }
    }
  };

  Hybrid(const Params& params, const Inoculum& inoculum)
      : params_{checked(params)},
        clock_{params.step},
        tissue_{params, inoculum},
        extent_{tissue_.lattice(), params.box.tile, params.coarsening},
        swelling_{params.mechanics, tissue_, extent_},
        buckling_{params_.plate, extent_, params.agar.depth, params.seed} {}

  [[nodiscard]] const Params& params() const { return params_; }
  [[nodiscard]] double time() const { return clock_.time(); }
  [[nodiscard]] double time_step() const { return params_.step; }
  [[nodiscard]] const Tissue<CellModel, RuleSet, MethodSet>& tissue() const { return tissue_; }
  [[nodiscard]] const ColonyExtent& extent() const
    requires has_fields
  {
    return extent_;
  }
  [[nodiscard]] const Swelling<Mechanics>& swelling() const
    requires swells
  {
    return swelling_;
  }
  [[nodiscard]] const Buckling<PlateModel>& buckling() const
    requires wrinkles
  {
    return buckling_;
  }

  [[nodiscard]] std::string stop_reason() const {
    if (!at_wall()) return {};
    return "the colony has reached the wall of the box; raise box.width and box.length, or set box.stop_at_wall to "
           "false";
  }

  /// Stops early if the colony reaches the wall.
  void advance_to(double target) {
    while (!clock_.reached(target) && !at_wall()) take(clock_.next(target));
  }

  void step() { take(clock_.next(infinity)); }

  void persist(Archive& archive) {
    archive.group("clock", clock_);
    archive.group("tissue", tissue_);
    if constexpr (has_fields) extent_.survey(tissue_.lattice());
    if constexpr (swells) {
      detail::Persisting part{[&](Archive& inner) { swelling_.persist(inner, tissue_); }};
      archive.group("swelling", part);
    }
    archive.group("buckling", buckling_);
  }

 private:
  static Params checked(Params params) {
    if constexpr (swells && wrinkles) params.plate.match(params.mechanics.material);
    return validated(std::move(params));
  }

  /// A lawn has no edge that a wall could hold back.
  [[nodiscard]] bool at_wall() const {
    return params_.box.stop_at_wall && tissue_.lattice().touches_wall() && !tissue_.lattice().covers_agar();
  }

  void take(StepClock::Step step) {
    const double dt = step.length;
    const Dice dice{params_.seed, clock_.steps()};
    const Lattice& lattice = tissue_.lattice();
    if constexpr (swells) {
      swelling_.feed(tissue_, extent_.grid, dt);
    } else {
      tissue_.feed(dt);
    }

    if constexpr (wrinkles) buckling_.count_dead(lattice, extent_.grid, false);
    tissue_.decide(dt, dice);
    if constexpr (wrinkles) buckling_.count_dead(lattice, extent_.grid, true);
    tissue_.divide(dice);
    if constexpr (wrinkles) buckling_.count_pushes(lattice, extent_.grid);
    if constexpr (has_fields) extent_.survey(lattice);

    [[maybe_unused]] const MechanicalFields* mechanics = nullptr;
    if constexpr (swells) {
      swelling_.follow_division(tissue_);
      swelling_.solve(tissue_, extent_, dt);
      swelling_.absorb(tissue_, extent_.grid, dt, dice);
      extent_.survey(lattice);
      mechanics = &swelling_.fields();
    }
    if constexpr (wrinkles) buckling_.deflect(extent_, mechanics, step.end, dt);
    clock_.complete(step);
  }

  Params params_;
  StepClock clock_;
  Tissue<CellModel, RuleSet, MethodSet> tissue_;
  [[no_unique_address]] detail::PartIf<has_fields, ColonyExtent, 0> extent_;
  [[no_unique_address]] detail::PartIf<swells, Swelling<Mechanics>, 1> swelling_;
  [[no_unique_address]] detail::PartIf<wrinkles, Buckling<PlateModel>, 2> buckling_;
};

/// Cells and solutes alone, on flat agar.
template <Metabolism CellModel = Deb<>, Rules RuleSet = SubtilisRules, class MethodSet = Methods<>>
using Colony = Hybrid<CellModel, RuleSet, NoMechanics, NoPlate, MethodSet>;

}  // namespace rugose
