// The default LinearSolver. It works in single precision, and sums in double.
//
// It starts with its quickest method, and goes on to a sturdier one only if the residual falls too slowly:
//
//   1. steepest descent with geometric multigrid, for compact colonies;
//   2. conjugate gradients with the same grids, for rough ones;
//   3. conjugate gradients with algebraic multigrid, for sponges. It needs the whole grid, so one that is split
//      over ranks stays with the second.
//
// The first two allocate only when the grid outgrows them.
#pragma once

#include <rugose/core/parameters.hpp>
#include <rugose/numerics/detail/aggregation.hpp>
#include <rugose/numerics/detail/conjugate_gradients.hpp>
#include <rugose/numerics/detail/steepest_descent.hpp>

namespace rugose {

/// The default LinearSolver. It smooths by points on cubic tiles, and by vertical lines on flat ones.
class Multigrid {
 public:
  static constexpr bool supports_periodic = true;  ///< For boxes of any width and length.
  static constexpr bool supports_split = true;     ///< With the same bits on any number of ranks.
  int most_iterations = 500;
  bool aggregates =
      true;  ///< Whether it may turn to the third method. If not, it solves as it would on any number of ranks.

  void describe(Parameters& list) {
    list.add("max_iterations", most_iterations, "", at_least(1), "Iterations before a linear solve fails",
             Origin::setting);
    list.alias("most_iterations", "max_iterations");
  }

  void prepare(const Stencil& stencil) {
    cycle_.prepare(stencil);
    stencil.tiles->fit(direction_);
    method_ = Method::descent;
  }

  int correct(const Stencil& stencil, Packed<float>& residual, Packed<double>& solution, double scale,
              double reduction) {
    return correct_in(detail::Norm::two, stencil, residual, solution, scale, reduction);
  }

  /// For the library's own use: `correct`, with a choice of norm. Solutes take the 1-norm, in which the last of a
  /// residual, lingering in a few tiles of a rough surface, weighs far less. Only the first method measures that norm,
  /// or goes below 1e-5.
  int correct_in(detail::Norm norm, const Stencil& stencil, Packed<float>& residual, Packed<double>& solution,
                 double scale, double reduction) {
    const detail::Correction problem{stencil, residual, solution, scale, direction_};
    // A solute starts from its last solution. A solve from nothing needs the coarse grids twice, or they overshoot.
    const int coarse_cycles = norm == detail::Norm::one ? 1 : 2;
    const double sure = std::max(reduction, detail::Progress::sure_reduction);
    const bool descends = method_ == Method::descent;
    const double start = descent_.start(problem, cycle_.coarse(), descends ? norm : detail::Norm::two);
    if (start == 0) return 0;
    cycle_.take_sink(stencil);
    detail::Progress progress{start, descends ? reduction : sure, most_iterations};
    if (descends) {
      descent_.iterate(problem, cycle_, coarse_cycles, progress);
      if (progress.done()) return progress.iterations();
      method_ = Method::geometric;
      progress.change_norm(descent_.start(problem, cycle_.coarse(), detail::Norm::two), sure);
    }
    if (method_ == Method::geometric) iterate_geometric(problem, progress);
    if (progress.iterations() == 0 || !progress.done()) {
      method_ = Method::algebraic;
      iterate_algebraic(problem, progress);
    }
    // A stronger sink, such as a shorter step brings, can make the problem easy again.
    if (progress.rate(1) < 0.1) method_ = Method::descent;
    return progress.iterations();
  }

 private:
  enum class Method { descent, geometric, algebraic };

  /// Goes on until the problem is solved, or until aggregates would be quicker.
  void iterate_geometric(const detail::Correction& problem, detail::Progress& progress) {
    // With aggregates an iteration about halves the residual, at three times the cost.
    constexpr double slowest_rate = 0.7;
    constexpr int window = 4, cost_of_building = 10;
    const auto precondition = [&](float* field, detail::AnyStage finish) {
      cycle_.apply(problem.residual.data(), field, finish);
    };
    for (int count = 0;; ++count) {
      progress.record(gradients_.iterate(problem, precondition, count == 0));
      if (progress.done()) return;
      if (!aggregates || problem.stencil.tiles->slabs().split()) continue;
      const bool slow = count >= window && progress.rate(window) > slowest_rate;
      if (slow && !progress.within_reach(window, cost_of_building)) return;
    }
  }

  void iterate_algebraic(const detail::Correction& problem, detail::Progress& progress) {
    detail::Aggregation aggregation{problem.stencil};
    const auto precondition = [&](float* field, detail::AnyStage finish) {
      aggregation.apply(problem.stencil, cycle_, problem.residual.data(), field, finish);
    };
    for (bool first = true; first || !progress.done(); first = false) {
      progress.record(gradients_.iterate(problem, precondition, first));
    }
  }

  Method method_ = Method::descent;  ///< The one that the next solve starts with.
  detail::MultigridCycle cycle_;
  detail::SteepestDescent descent_;
  detail::ConjugateGradients gradients_;
  Packed<float> direction_;
};

}  // namespace rugose
