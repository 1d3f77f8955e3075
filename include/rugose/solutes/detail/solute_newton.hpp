// Newton's method on the equation of one solute. It starts from the solute's concentrations, and projects each iterate
// onto c ≥ 0.
#pragma once

#include <rugose/numerics/detail/reaction_diffusion.hpp>
#include <rugose/solutes/detail/solute_equation.hpp>

namespace rugose::detail {

template <class Function>
void change_each(const TileSet& tiles, Packed<double>& field, const Function& function) {
  tiles.for_chunks([function, values = field.data()](TileSet::Chunk chunk) {
    for (std::size_t slot = chunk.first; slot < chunk.last; ++slot) values[slot] = function(values[slot]);
  });
}

/// When a solute counts as solved. Both numbers are shares of its turnover.
struct SoluteAccuracy {
  using Sums = SoluteEquation::Sums;

  double budget = 0;    ///< For the signed sum of the residuals.
  double residual = 0;  ///< For the sum of their magnitudes, which is never the smaller.

  static double allowed(double share, const Sums& sums) {
    // Rounding sets a floor to the residual, and the last term lets a field of denormal numbers pass.
    return share * sums[SoluteEquation::turnover] + 1e-15 * sums[SoluteEquation::gross] + 1e-290;
  }
  [[nodiscard]] double residual_excess(const Sums& sums) const {
    return sums[SoluteEquation::defect] / allowed(residual, sums);
  }
  [[nodiscard]] double budget_excess(const Sums& sums) const {
    return std::min(std::abs(sums[SoluteEquation::unbooked]), sums[SoluteEquation::defect]) / allowed(budget, sums);
  }
  /// At most 1 for a solution.
  [[nodiscard]] double excess(const Sums& sums) const { return std::max(residual_excess(sums), budget_excess(sums)); }
};

/// How far Newton's method goes.
struct NewtonGoal {
  int iterations = 0;
  double reduction = 0;  ///< Of the residual, at which it may stop short of the accuracy.
  bool nearly_linear = false;
  double deepest = 1e-5;  ///< The least reduction that one linear solve is asked for.
};

/// How Newton's method found a solute. `near` is a residual within a hundredth of the turnover.
enum class Closeness { far, near, converged };

/// One run of the method. It only refers to its arguments.
class SoluteNewton {
 public:
  using Extent = SoluteEquation::Extent;
  using Sums = SoluteEquation::Sums;

  /// `step(reduction)` adds the solution of the linear system to the concentrations, and projects them.
  SoluteNewton(SoluteEquation& equation, Packed<double>& concentration, FunctionRef<Sums(Extent)> linearise,
               FunctionRef<void(double)> step, SoluteAccuracy accuracy, NewtonGoal goal)
      : equation_{equation},
        concentration_{concentration},
        linearise_{linearise},
        step_{step},
        accuracy_{accuracy},
        goal_{goal},
        promised_{goal.nearly_linear ? infinity : 0} {}

  /// At the last iterate.
  [[nodiscard]] const Sums& sums() const { return sums_; }

  Closeness run(Packed<double>& workspace) {
    iterate(workspace);
    if (goal_.iterations > 0 && accuracy_.residual_excess(sums_) <= 1 && !close_budget()) {
      accuracy_.residual = accuracy_.budget;
      extent_ = Extent::jacobian;
      iterate(workspace);
    }
    return !changed_ ? Closeness::converged : near_ ? Closeness::near : Closeness::far;
  }

 private:
  void iterate(Packed<double>& workspace) {
    Backtracking backtracking{*equation_.stencil.tiles, concentration_, equation_.residual, workspace};
    const NewtonResult result = solve_by_newton(
        [&] { return evaluate(); }, [&](const Balance& balance) { correct(balance); }, goal_.iterations, &backtracking);
    if (!result.finite()) throw RunError("the reaction or the concentration is not finite");
    if (extent_ != Extent::jacobian && !result.converged()) sums_ = linearise_(Extent::jacobian);  // For `starved`.
  }

  Balance evaluate() {
    equation_.stencil.tiles->share(concentration_.data());
    sums_ = linearise_(extent_);
    const double residual = sums_[SoluteEquation::defect];
    if (!changed_) {
      enough_ = goal_.reduction * residual;
      near_ = residual < 1e-2 * sums_[SoluteEquation::turnover];
    }
    return {residual, std::max(SoluteAccuracy::allowed(accuracy_.residual, sums_), enough_)};
  }

  void correct(const Balance& balance) {
    const double stored = balance.residual / equation_.scale;
    const bool out_of_range = stored < 1e-12 || stored > 1e20;
    if (out_of_range) equation_.scale = balance.residual;
    if (out_of_range || extent_ != Extent::jacobian) linearise_(Extent::jacobian);
    // The forcing term of an inexact Newton method: solve hard only while the linear model holds.
    const bool model_holds = balance.residual < 3 * promised_;
    const double to_finish = 0.8 * balance.allowed / balance.residual;
    const double reduction = std::max(model_holds ? goal_.deepest : 1e-2, to_finish);
    promised_ = reduction * balance.residual;
    // A step that should be the last needs no Jacobian after it.
    const bool should_finish = model_holds ? goal_.deepest < 10 * to_finish : 1e-2 < 10 * to_finish && !changed_;
    extent_ = should_finish ? Extent::residual : Extent::jacobian;
    changed_ = true;
    step_(reduction);
  }

  /// Scales the whole field until the residuals cancel. False if that fails, as it may on a reaction with a kink.
  bool close_budget() {
    for (int attempt = 0; attempt < 3 && accuracy_.budget_excess(sums_) > 1; ++attempt) {
      if (!(std::abs(sums_[SoluteEquation::unbooked]) < 0.1 * sums_[SoluteEquation::stiffness])) return false;
      const double factor = 1 + sums_[SoluteEquation::unbooked] / sums_[SoluteEquation::stiffness];
      changed_ = true;
      change_each(*equation_.stencil.tiles, concentration_, [factor](double value) { return factor * value; });
      // The turnover stays the one against which the residual was measured.
      const Sums budget = linearise_(Extent::budget);
      std::copy(budget.begin() + SoluteEquation::unbooked, budget.end(), sums_.begin() + SoluteEquation::unbooked);
    }
    return accuracy_.budget_excess(sums_) <= 1;
  }

  SoluteEquation& equation_;
  Packed<double>& concentration_;
  FunctionRef<Sums(Extent)> linearise_;
  FunctionRef<void(double)> step_;
  SoluteAccuracy accuracy_;
  NewtonGoal goal_;
  double promised_;  ///< The residual that the last linear solve would leave, were the reaction linear.
  double enough_ = 0;
  Extent extent_ = Extent::jacobian;
  bool changed_ = false, near_ = false;
  Sums sums_{};
};

}  // namespace rugose::detail
