// One backward Euler step of the dish's nutrient, on rings or in the plane:
//
//   area·(c − c_old)/dt + D·Σ conductance·(c − c_neighbour) + q·c₀·demand·f(c) = 0     at each node.
//
// The sheet spreads its demand over the nodes, and reads f back with the same weights. It thus grows by exactly what
// the dish has lost.
#pragma once

#include <array>
#include <rugose/core/memory.hpp>
#include <rugose/core/threads.hpp>
#include <rugose/numerics/detail/reaction_diffusion.hpp>
#include <rugose/sheet/params.hpp>

namespace rugose::detail {

/// The nodes around a point, and their weights.
template <std::size_t Count>
struct NodeWeights {
  std::array<std::size_t, Count> nodes;
  std::array<double, Count> weights;

  void spread(double amount, Packed<double>& values) const {
    for (std::size_t at = 0; at < Count; ++at) values[nodes[at]] += weights[at] * amount;
  }

  [[nodiscard]] double read(const Packed<double>& values) const {
    double sum = 0;
    for (std::size_t at = 0; at < Count; ++at) sum += weights[at] * values[nodes[at]];
    return sum;
  }
};

template <class Law>
double checked_response(const Law& law, double concentration) {
  const double share = response(law, concentration, 1);
  require_in(non_negative, share, "", "the growth law's value at ", concentration, " mM");
  return share;
}

/// A `Dish` has `size()`, `area(node)`, `outflow(c, node)` and `conductance(node)` for diffusion, and `solve(sink,
/// values)`, which applies the inverse of diffusion plus a sink.
template <class Dish>
class DishFeeding {
 public:
  Dish dish;
  Packed<double> demand;  ///< The volume that would grow in an hour at f = 1, for the sheet to fill.
  Packed<double> share;   ///< f at the end of the step, wherever there is demand.

  explicit DishFeeding(const SheetNutrient& nutrient)
      : dish{nutrient}, initial_{nutrient.initial}, cost_{nutrient.uptake * nutrient.initial} {
    for (Packed<double>* values : {&demand, &share, &old_, &sink_, &change_}) values->assign(dish.size(), 0);
  }

  /// The mean concentration over the first one.
  [[nodiscard]] double share_left(const Packed<double>& concentration) const {
    double amount = 0, area = 0;
    for (std::size_t node = 0; node < dish.size(); ++node) {
      amount += dish.area(node) * concentration[node];
      area += dish.area(node);
    }
    return amount / (area * initial_);
  }

  template <class Law>
  void advance(Packed<double>& concentration, const Law& law, double step) {
    old_ = concentration;
    const auto evaluate = [&] {
      return with_fixed_law(law, [&](const auto& fixed) { return linearise(concentration, fixed, step); });
    };
    const auto correct = [&](const Balance& /*balance*/) {
      dish.solve(sink_, change_);
      // A law that saturates makes Newton's method overshoot, to below zero.
      for (std::size_t node = 0; node < dish.size(); ++node) {
        concentration[node] = std::max(concentration[node] + change_[node], concentration[node] / 10);
      }
    };
    if (solve_by_newton(evaluate, correct, max_iterations).converged()) return;
    throw RunError("the sheet's nutrient did not converge; shorten time.step, or raise growth.half_saturation");
  }

 private:
  static constexpr int max_iterations = 200;
  static constexpr double tolerance = 1e-6;  ///< Of the uptake.
  static constexpr std::size_t chunk = 1024;

  /// Fills the Newton system.
  template <class Law>
  Balance linearise(const Packed<double>& concentration, const Law& law, double step) {
    const auto of_chunk = [&](std::size_t index) {
      double residual = 0, allowed = 0;
      for (std::size_t node = index * chunk; node < std::min((index + 1) * chunk, dish.size()); ++node) {
        const double now = concentration[node], storage = dish.area(node) / step;
        double uptake = 0, slope = 0;
        if (demand[node] > 0) {
          const double nudge = 1e-6 * now + 1e-15;
          share[node] = checked_response(law, now);
          uptake = cost_ * demand[node] * share[node];
          slope = cost_ * demand[node] * std::max(response(law, now + nudge, 1) - share[node], 0.0) / nudge;
        }
        sink_[node] = storage + slope;
        change_[node] = storage * (old_[node] - now) - dish.outflow(concentration, node) - uptake;
        residual += std::abs(change_[node]);
        allowed += tolerance * uptake + 1e-14 * initial_ * (storage + dish.conductance(node));
      }
      return std::array{residual, allowed};
    };
    const auto [residual, allowed] = parallel_sum((dish.size() + chunk - 1) / chunk, of_chunk);
    return {.residual = residual, .allowed = allowed};
  }

  double initial_;
  double cost_;  ///< q·c₀
  Packed<double> old_, sink_, change_;
};

}  // namespace rugose::detail
