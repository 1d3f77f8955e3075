// The simulator that composes the models. Units are µm, h, mM and Pa.
#pragma once

#include <rugose/automaton/subtilis_rules.hpp>
#include <rugose/core/run.hpp>
#include <rugose/hybrid/tissue.hpp>
#include <rugose/metabolism/deb.hpp>

namespace rugose {

struct NoMechanics {};
struct NoPlate {};

template <Metabolism CellModel = Deb<>, Rules RuleSet = SubtilisRules, class Mechanics = NoMechanics,
          class PlateModel = NoPlate, class MethodSet = Methods<>>
class Hybrid {
 public:
  struct Params : TissueParams<CellModel, RuleSet, MethodSet> {
    double step = 0.1;

    void describe(Parameters& list) {
      list.add("time.step", step, "h", between(1e-9, 1e3), "Step at which the models are coupled", Origin::setting);
      TissueParams<CellModel, RuleSet, MethodSet>::describe(list);
    }
  };

  Hybrid(const Params& params, const Inoculum& inoculum)
      : params_{validated(params)}, clock_{params.step}, tissue_{params, inoculum} {}

  [[nodiscard]] const Params& params() const { return params_; }
  [[nodiscard]] double time() const { return clock_.time(); }
  [[nodiscard]] double time_step() const { return params_.step; }
  [[nodiscard]] const Tissue<CellModel, RuleSet, MethodSet>& tissue() const { return tissue_; }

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
  }

 private:
  [[nodiscard]] bool at_wall() const { return params_.box.stop_at_wall && tissue_.lattice().touches_wall(); }

  void take(StepClock::Step step) {
    tissue_.feed(step.length);
    const Dice dice{params_.seed, clock_.steps()};
    tissue_.decide(step.length, dice);
    tissue_.divide(dice);
    clock_.complete(step);
  }

  Params params_;
  StepClock clock_;
  Tissue<CellModel, RuleSet, MethodSet> tissue_;
};

/// Cells and solutes alone, on flat agar.
template <Metabolism CellModel = Deb<>, Rules RuleSet = SubtilisRules, class MethodSet = Methods<>>
using Colony = Hybrid<CellModel, RuleSet, NoMechanics, NoPlate, MethodSet>;

}  // namespace rugose
