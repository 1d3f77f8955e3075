// Minimises |r(x)|² within bounds on x, from several starts. The optimiser is Eigen's port of MINPACK's
// Levenberg–Marquardt method, run in the unbounded coordinates of search_space.hpp.
#pragma once

#include <numeric>
#include <rugose/core/random.hpp>
#include <rugose/core/threads.hpp>
#include <rugose/study/uncertainty.hpp>
#include <unsupported/Eigen/NonLinearOptimization>

namespace rugose {

/// How widely and how long a fit searches.
struct FitSearch {
  int starts = 8;                 ///< The first is the given start; the rest are spread about it.
  double spread = 10;             ///< By up to this factor to either side.
  int iterations = 100;           ///< At most, from each start.
  double difference_step = 1e-4;  ///< Relative. It must move the residuals by more than the model's own noise.

  void describe(Parameters& list) {
    list.add("starts", starts, "", between(1, 1e4), "Starting points", Origin::setting);
    list.add("spread", spread, "", between(1, 1e6), "Factor by which the starts differ", Origin::setting);
    list.add("iterations", iterations, "", at_least(1), "Most iterations from each start", Origin::setting);
    list.add("difference_step", difference_step, "", between(1e-10, 1), "Step of the derivatives", Origin::setting);
  }
};

/// The best fit of all starts, and how the search went.
struct LeastSquaresFit : FitEstimate {
  Eigen::VectorXd residuals;  ///< At the best values.
  bool converged = false;     ///< False if the best start ran out of iterations.
  int agreeing_starts = 0;    ///< Those that ended within 1 % of the best sum of squares.
  int failed_starts = 0;      ///< Those at which the model could not be run.
  int evaluations = 0;        ///< Runs of the model, over all starts.
};

namespace detail {

/// The interface that Eigen's optimiser calls: `values` counts the residuals, and `df` is their Jacobian.
struct MinpackProblem {
  SearchSpace& space;
  double step;
  Eigen::VectorXd last_place, last_residuals;
  Eigen::Index count = last_residuals.size();
  /// Worse than the start, so a step to where the model fails is refused and the trust region shrinks.
  double penalty = 1e3 * (1 + last_residuals.norm());

  [[nodiscard]] Eigen::Index values() const { return count; }

  int operator()(const Eigen::VectorXd& place, Eigen::VectorXd& residuals) {
    if (place != last_place) last_residuals = space.residuals(place);
    last_place = place;
    residuals = last_residuals.size() == count ? last_residuals : Eigen::VectorXd::Constant(count, penalty);
    return 0;
  }

  int df(const Eigen::VectorXd& place, Eigen::MatrixXd& slopes) {
    Eigen::VectorXd here;
    (*this)(place, here);
    slopes = space.jacobian(place, here, step, false);
    return 0;
  }
};

struct Descent {
  Eigen::VectorXd place, residuals = {};  ///< No residuals if the model fails at the start.
  bool converged = false;
  int evaluations = 0;
  std::string failure = {};

  [[nodiscard]] double cost() const { return residuals.size() == 0 ? infinity : residuals.squaredNorm(); }
};

inline void descend(Descent& descent, SearchSpace space, const FitSearch& search) {
  MinpackProblem problem{space, search.difference_step, descent.place, space.residuals(descent.place)};
  descent.residuals = problem.last_residuals;
  descent.failure = space.last_failure();
  if (problem.count > descent.place.size()) {
    Eigen::LevenbergMarquardt<MinpackProblem> optimiser{problem};
    // MINPACK's own scaling and first radius would leap along weak directions, onto the plateau beside a bound.
    optimiser.useExternalScaling = true;
    optimiser.diag.setOnes(descent.place.size());
    optimiser.parameters.factor = descent.place.isZero(0) ? 1 : 1 / descent.place.norm();
    optimiser.parameters.ftol = optimiser.parameters.xtol = 1e-7;
    optimiser.parameters.maxfev = std::numeric_limits<int>::max();
    optimiser.minimizeInit(descent.place);
    for (int iteration = 0; iteration < search.iterations && !descent.converged; ++iteration) {
      descent.converged = optimiser.minimizeOneStep(descent.place) != Eigen::LevenbergMarquardtSpace::Running;
    }
    descent.residuals = optimiser.fvec;
  }
  descent.evaluations = space.evaluations();
}

/// The origin, and a Latin hypercube about it.
inline std::vector<Descent> starting_places(std::size_t dimensions, const FitSearch& search) {
  const auto others = static_cast<std::uint32_t>(search.starts - 1);
  std::vector<Descent> starts(others + 1, {Eigen::VectorXd::Zero(static_cast<Eigen::Index>(dimensions))});
  std::vector<double> strata(others);
  for (std::size_t axis = 0; axis < dimensions; ++axis) {
    RandomStream random{1, axis, 0, Purpose::start};
    std::iota(strata.begin(), strata.end(), 0.0);
    for (std::uint32_t index = 0; index < others; ++index) {
      std::swap(strata[index], strata[index + random.below(others - index)]);
      const double share = (strata[index] + random.uniform()) / others;
      starts[index + 1].place[static_cast<Eigen::Index>(axis)] = (2 * share - 1) * std::log(search.spread);
    }
  }
  return starts;
}

}  // namespace detail

/// The starts run on separate threads; the result does not depend on their number.
inline LeastSquaresFit least_squares(const std::vector<FitUnknown>& unknowns, const ResidualFunction& residuals,
                                     const FitSearch& search = {}) {
  if (unknowns.empty()) throw InputError("a fit needs at least one free parameter");
  detail::SearchSpace space{unknowns, residuals};
  std::vector<detail::Descent> descents = detail::starting_places(unknowns.size(), validated(search));
  parallel_for(
      descents.size(), [&](std::size_t start) { detail::descend(descents[start], space, search); }, 2);

  const detail::Descent& best = *std::ranges::min_element(descents, {}, &detail::Descent::cost);
  if (std::isinf(best.cost())) throw RunError("the model fails at every start of the fit: " + descents[0].failure);
  if (best.residuals.size() <= best.place.size()) {
    throw InputError(detail::text("a fit needs more data than free parameters, but has ", best.residuals.size(),
                                  " for ", unknowns.size()));
  }
  LeastSquaresFit fit{detail::estimate_at(unknowns, space, best.place, best.residuals, 10 * search.difference_step),
                      best.residuals, best.converged};
  fit.evaluations = space.evaluations();
  // Exact data leave only rounding errors, which agree however much they differ.
  const double floor = 1e-12 * (space.jacobian(best.place, best.residuals, 0.1, false).squaredNorm());
  for (const detail::Descent& descent : descents) {
    fit.evaluations += descent.evaluations;
    fit.failed_starts += std::isinf(descent.cost()) ? 1 : 0;
    fit.agreeing_starts += descent.cost() <= 1.01 * best.cost() + floor ? 1 : 0;
  }
  if (!fit.converged) {
    fit.warnings.push_back(detail::text("the fit was still improving after ", search.iterations, " iterations"));
  }
  if (fit.agreeing_starts == 1 && search.starts > 1) {
    fit.warnings.push_back(
        detail::text("only one of ", search.starts, " starts found this fit; more may find a better"));
  }
  return fit;
}

}  // namespace rugose
