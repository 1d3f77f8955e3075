// What the data say of each fitted value. With the Jacobian J at the optimum, n residuals r and p unknowns,
//
//   covariance = s²·(JᵀJ)⁻¹,   s² = |r|²/(n − p)
//
// which holds for independent errors of one size and a model that is nearly linear across the interval.
#pragma once

#include <Eigen/Eigenvalues>
#include <rugose/study/search_space.hpp>
#include <rugose/study/statistics.hpp>

namespace rugose {

/// One unknown after a fit.
struct FittedValue {
  std::string key;                   ///< As its FitUnknown has it.
  std::string unit;                  ///< Of all the numbers below.
  double start = 0;                  ///< The first guess.
  double value = 0;                  ///< The best value.
  double standard_error = infinity;  ///< Infinite if the data say nothing of this value on its own.
  double low = -infinity;            ///< The 95 % confidence interval, cut off at the bounds.
  double high = infinity;            ///< Its upper end.
};

/// The fitted values, and how far they can be trusted.
struct FitEstimate {
  std::vector<FittedValue> parameters;  ///< In the order of the unknowns.
  Eigen::MatrixXd correlation;          ///< Between them; NaN for one that is not determined.
  std::vector<std::string> warnings;    ///< Values on a bound, or that the data cannot determine.
};

namespace detail {

struct NormalInverse {
  Eigen::MatrixXd matrix;
  Eigen::VectorXd null_space_share;  ///< The share of each unknown that lies in directions which change no residual.
};

/// The pseudo-inverse of JᵀJ, for columns of unit length. Differences carry about five digits, so smaller
/// singular values count as zero.
inline NormalInverse invert_normal_matrix(const Eigen::MatrixXd& unit_columns) {
  const Eigen::Index count = unit_columns.cols();
  const Eigen::SelfAdjointEigenSolver<Eigen::MatrixXd> modes{unit_columns.transpose().lazyProduct(unit_columns)};
  NormalInverse inverse{Eigen::MatrixXd::Zero(count, count), Eigen::VectorXd::Zero(count)};
  for (Eigen::Index mode = 0; mode < count; ++mode) {
    const Eigen::VectorXd direction = modes.eigenvectors().col(mode);
    if (modes.eigenvalues()[mode] > 1e-10) {
      inverse.matrix += direction.lazyProduct(direction.transpose()) / modes.eigenvalues()[mode];
    } else {
      inverse.null_space_share += direction.cwiseAbs2();
    }
  }
  return inverse;
}

inline FitEstimate estimate_at(const std::vector<FitUnknown>& unknowns, SearchSpace& space,
                               const Eigen::VectorXd& place, const Eigen::VectorXd& residuals, double step) {
  Eigen::MatrixXd jacobian = space.jacobian(place, residuals, step, true);
  const Eigen::VectorXd column_norms = jacobian.colwise().norm();
  const Eigen::Index count = place.size();
  const auto freedom = static_cast<std::size_t>(residuals.size() - count);
  const double sigma = residuals.norm() / std::sqrt(static_cast<double>(freedom)), factor = student_factor(freedom);
  // A value is on its bound if the rest of the way there would be lost in the noise.
  const auto bound_of = [&](Eigen::Index index) {
    return column_norms[index] <= sigma ? space.axis(index).near_bound(place[index]) : std::nullopt;
  };
  // A value on its bound is held there, and one without effect has only rounding noise for a column.
  const auto idle = [&](Eigen::Index index) { return column_norms[index] <= 1e-8 * column_norms.maxCoeff(); };
  const auto held = [&](Eigen::Index index) {
    return idle(index) || bound_of(index) || space.axis(index).exhausted(place[index]);
  };
  for (Eigen::Index index = 0; index < count; ++index) jacobian.col(index) *= held(index) ? 0 : 1 / column_norms[index];
  const NormalInverse inverse = invert_normal_matrix(jacobian);

  FitEstimate estimate{{}, Eigen::MatrixXd::Constant(count, count, not_a_number), {}};
  std::vector<std::string> collinear;
  for (Eigen::Index index = 0; index < count; ++index) {
    const FitUnknown& unknown = unknowns[static_cast<std::size_t>(index)];
    const BoundedAxis& axis = space.axis(index);
    FittedValue fitted{unknown.key, unknown.unit, unknown.start, axis.value(place[index])};
    if (const auto bound = bound_of(index)) {
      estimate.warnings.push_back(
          text(unknown.key, " ran to its bound, ", *bound, "; the other errors take it as fixed there"));
    } else if (axis.exhausted(place[index])) {
      estimate.warnings.push_back(text(unknown.key, " went ten decades from its start, where the search ends"));
    } else if (idle(index)) {
      estimate.warnings.push_back(
          text("the data do not determine ", unknown.key, ": it has no effect on the fit here"));
    } else if (inverse.null_space_share[index] > 1e-4) {
      collinear.push_back(unknown.key);
    } else {
      const double spread = sigma * std::sqrt(inverse.matrix(index, index)) / column_norms[index];
      fitted.standard_error = spread * axis.slope(place[index]);
      if (fitted.standard_error > std::max(std::abs(fitted.value), axis.slope(place[index]))) {
        estimate.warnings.push_back(text("the data hardly determine ", unknown.key, ": its error exceeds its value"));
      }
    }
    fitted.low = std::max(fitted.value - factor * fitted.standard_error, unknown.range.low);
    fitted.high = std::min(fitted.value + factor * fitted.standard_error, unknown.range.high);
    estimate.parameters.push_back(fitted);
  }
  if (!collinear.empty()) {
    estimate.warnings.push_back(text("the data cannot tell apart ", join(collinear),
                                     ": a change in one is undone by the rest; fix one of them"));
  }
  for (Eigen::Index row = 0; row < count; ++row) {
    for (Eigen::Index column = row; column < count; ++column) {
      const FittedValue& first = estimate.parameters[static_cast<std::size_t>(row)];
      const FittedValue& second = estimate.parameters[static_cast<std::size_t>(column)];
      if (std::isinf(first.standard_error) || std::isinf(second.standard_error)) continue;
      const double correlation =
          inverse.matrix(row, column) / std::sqrt(inverse.matrix(row, row) * inverse.matrix(column, column));
      estimate.correlation(row, column) = estimate.correlation(column, row) = correlation;
      if (row == column || std::abs(correlation) < 0.99) continue;
      estimate.warnings.push_back(text("the data can hardly tell apart ", first.key, " and ", second.key,
                                       ": their correlation is ", std::round(correlation * 1e4) / 1e4));
    }
  }
  return estimate;
}

}  // namespace detail
}  // namespace rugose
