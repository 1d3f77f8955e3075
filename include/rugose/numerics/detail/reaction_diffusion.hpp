// Newton's method for one implicit step of reaction and diffusion, and the step's entry in a budget. The solutes, the
// mixture and the sheet's dish share it, and each brings its own grid and linear solver.
//
// The residual of a cell is the amount that its balance misses. So the sum of the residuals' magnitudes bounds the
// error of the budget, and the iteration ends when that sum is small enough.
#pragma once

#include <cmath>
#include <limits>
#include <rugose/core/detail/function_ref.hpp>
#include <rugose/core/tile_set.hpp>

namespace rugose::detail {

/// Sums over all cells at one iterate, in any one unit of amount or of rate.
struct Balance {
  double residual = 0;  ///< The 1-norm.
  double allowed = 0;   ///< The residual at which the iteration may end.
  double supplied = 0, reacted = 0, decayed = 0;

  /// Adds the step to a budget. `to_amount` converts the unit.
  template <class Budget>
  void book(Budget& budget, double to_amount) const {
    budget.supplied += to_amount * supplied;
    budget.reacted += to_amount * reacted;
    if constexpr (requires { budget.decayed; }) budget.decayed += to_amount * decayed;
  }
};

/// A line search by halving, for laws that are not concave, on which Newton's method can cycle. It starts only once
/// the residual has several times failed to fall, since it would slow the usual case.
class Backtracking {
 public:
  /// `residual` is the array that each linearisation fills, and `last_iterate` is workspace.
  Backtracking(const TileSet& tiles, Packed<double>& iterate, const Packed<float>& residual,
               Packed<double>& last_iterate)
      : tiles_{tiles}, iterate_{iterate}, residual_{residual}, last_iterate_{last_iterate} {}

  void before_step(const Balance& balance) {
    if (balance.residual >= lowest_) ++setbacks_;
    if (searching()) last_iterate_ = iterate_;
    last_ = balance.residual;
    lowest_ = std::min(lowest_, last_);
  }

  /// Shortens the step while it does harm, and returns the balance where it ends.
  Balance after_step(FunctionRef<Balance()> linearise) {
    Balance balance = linearise();
    for (int halvings = 0; halvings < max_halvings; ++halvings) {
      const bool harmful = searching() && balance.residual >= last_ && overshot();
      if (!harmful) break;
      for (std::size_t cell = 0; cell < iterate_.size(); ++cell) {
        iterate_[cell] = (iterate_[cell] + last_iterate_[cell]) / 2;
      }
      balance = linearise();
    }
    return balance;
  }

 private:
  static constexpr int setbacks_before_search = 4, max_halvings = 8;

  [[nodiscard]] bool searching() const { return setbacks_ >= setbacks_before_search; }

  /// A residual that still points along the step may grow: that is the way past a fold of Haldane's law.
  [[nodiscard]] bool overshot() const {
    const auto along_step = [this](TileSet::Chunk chunk) {
      double sum = 0;
      for (Slot slot = chunk.first; slot < chunk.last; ++slot)
        sum += residual_[slot] * (iterate_[slot] - last_iterate_[slot]);
      return sum;
    };
    return tiles_.sum_chunks(along_step) < 0;
  }

  const TileSet& tiles_;
  Packed<double>& iterate_;
  const Packed<float>& residual_;
  Packed<double>& last_iterate_;
  double last_ = std::numeric_limits<double>::infinity(), lowest_ = last_;  ///< Residuals before earlier steps.
  int setbacks_ = 0;
};

struct NewtonResult {
  Balance balance;  ///< At the last iterate.
  int iterations = 0;

  [[nodiscard]] bool finite() const { return std::isfinite(balance.residual); }
  [[nodiscard]] bool converged() const { return finite() && balance.residual <= balance.allowed; }
};

/// `linearise()` fills the residual and the Jacobian at the current iterate. `correct(balance)` solves that system,
/// and moves the iterate, which it keeps from turning negative. The caller reports a failure in its own words.
inline NewtonResult solve_by_newton(FunctionRef<Balance()> linearise, FunctionRef<void(const Balance&)> correct,
                                    int max_iterations, Backtracking* backtracking = nullptr) {
  NewtonResult result{linearise()};
  for (; result.finite() && !result.converged() && result.iterations < max_iterations; ++result.iterations) {
    if (backtracking != nullptr) backtracking->before_step(result.balance);
    correct(result.balance);
    result.balance = backtracking != nullptr ? backtracking->after_step(linearise) : linearise();
  }
  return result;
}

}  // namespace rugose::detail
