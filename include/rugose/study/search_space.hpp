// Bounded unknowns as unbounded coordinates u, which are zero at the start:
//
//   x = low + (x₀ − low)·eᵘ     with one bound      logit((x − low)/(high − low)) = its start + u     with two
//   x = x₀ + size·u             with none, where the size is |x₀| unless it is given
//
// A step of one then changes any unknown by about its own size, whatever its unit.
#pragma once

#include <Eigen/Core>
#include <algorithm>
#include <optional>
#include <rugose/core/parameters.hpp>

namespace rugose {

/// A value that `least_squares` varies.
struct FitUnknown {
  std::string key;           ///< Its name in results and warnings.
  double start = 1;          ///< The first guess.
  Range range = any_finite;  ///< The search stays inside it.
  std::string unit = {};     ///< Passed on to the result.
  double size = 0;  ///< A typical change, for an unknown without bounds whose start, such as 0, does not show one.
};

/// The residuals at the given values of the unknowns. It is called from several threads at once, and may throw an
/// InputError or a RunError where the model cannot be run.
using ResidualFunction = std::function<Eigen::VectorXd(const Eigen::VectorXd&)>;

namespace detail {

class BoundedAxis {
 public:
  explicit BoundedAxis(const FitUnknown& unknown)
      : low_{unknown.range.low}, high_{unknown.range.high}, start_{unknown.start}, size_{unknown.size} {
    const bool inside = low_ < high_ && start_ >= low_ && start_ <= high_ && std::isfinite(start_);
    if (!inside) {
      throw InputError(text(unknown.key, " starts at ", start_, ", but a fit needs a finite start between its bounds, ",
                            low_, " and ", high_));
    }
    if (!positive.contains(size_)) size_ = start_ == 0 ? 1 : std::abs(start_);
    // A bound is infinitely far away in u, so a start on it moves inside.
    const double margin = 0.01 * std::min(high_ - low_, size_);
    if (start_ == low_) start_ += margin;
    if (start_ == high_) start_ -= margin;
  }

  [[nodiscard]] double value(double coordinate) const {
    if (coordinate == 0) return start_;
    if (std::isinf(low_) && std::isinf(high_)) return start_ + size_ * coordinate;
    const double factor = std::exp(std::clamp(coordinate, -reach, reach));
    if (std::isinf(high_)) return low_ + (start_ - low_) * factor;
    if (std::isinf(low_)) return high_ - (high_ - start_) / factor;
    const double odds = (start_ - low_) / (high_ - start_) * factor;
    return std::min(low_ + (high_ - low_) * odds / (1 + odds), high_);
  }

  /// dx/du
  [[nodiscard]] double slope(double coordinate) const {
    if (std::isinf(low_) && std::isinf(high_)) return value(1) - start_;
    const double at = value(coordinate);
    return 1 / (1 / (at - low_) + 1 / (high_ - at));
  }

  /// The bound that is far nearer than at the start, if any.
  [[nodiscard]] std::optional<double> near_bound(double coordinate) const {
    const double at = value(coordinate);
    if (std::isfinite(low_) && at - low_ < 1e-4 * (start_ - low_)) return low_;
    if (std::isfinite(high_) && high_ - at < 1e-4 * (high_ - start_)) return high_;
    return std::nullopt;
  }

  [[nodiscard]] bool exhausted(double coordinate) const {
    return std::abs(coordinate) >= reach && (std::isfinite(low_) || std::isfinite(high_));
  }

 private:
  static constexpr double reach = 23;  // Ten decades to either side.
  double low_, high_, start_, size_;
};

/// The residuals as a function of the coordinates, for one thread.
class SearchSpace {
 public:
  SearchSpace(const std::vector<FitUnknown>& unknowns, const ResidualFunction& residuals)
      : axes_(unknowns.begin(), unknowns.end()), residuals_{&residuals} {}

  [[nodiscard]] const BoundedAxis& axis(Eigen::Index index) const { return axes_[static_cast<std::size_t>(index)]; }
  [[nodiscard]] int evaluations() const { return evaluations_; }
  [[nodiscard]] const std::string& last_failure() const { return failure_; }

  [[nodiscard]] Eigen::VectorXd values(Eigen::VectorXd place) const {
    for (Eigen::Index index = 0; index < place.size(); ++index) place[index] = axis(index).value(place[index]);
    return place;
  }

  /// Empty where the model fails.
  Eigen::VectorXd residuals(const Eigen::VectorXd& place) {
    ++evaluations_;
    try {
      Eigen::VectorXd found = (*residuals_)(values(place));
      if (found.size() > 0 && found.allFinite()) return found;
      failure_ = found.size() == 0 ? "there are no residuals" : "the residuals are not finite";
    } catch (const InputError& error) {
      failure_ = error.what();
    } catch (const RunError& error) {
      failure_ = error.what();
    }
    return {};
  }

  /// Differences about `place`, where the residuals are `here`; on one side only where the other fails.
  Eigen::MatrixXd jacobian(const Eigen::VectorXd& place, const Eigen::VectorXd& here, double step, bool central) {
    Eigen::MatrixXd slopes = Eigen::MatrixXd::Zero(here.size(), place.size());
    const auto beside = [&](const Eigen::VectorXd& there) {
      const Eigen::VectorXd found = residuals(there);
      return found.size() == here.size() ? found : Eigen::VectorXd{};
    };
    for (Eigen::Index index = 0; index < place.size(); ++index) {
      // A count of cells does not answer a small change at all, so the step grows until something moves.
      for (const double length : {step, std::max(step, 0.02), std::max(step, 0.2)}) {
        const Eigen::VectorXd shift = length * Eigen::VectorXd::Unit(place.size(), index);
        const Eigen::VectorXd ahead = beside(place + shift);
        const Eigen::VectorXd behind = central || ahead.size() == 0 ? beside(place - shift) : Eigen::VectorXd{};
        const int sides = (ahead.size() > 0 ? 1 : 0) + (behind.size() > 0 ? 1 : 0);
        if (sides == 0) break;
        slopes.col(index) =
            ((ahead.size() > 0 ? ahead : here) - (behind.size() > 0 ? behind : here)) / (sides * length);
        if (!slopes.col(index).isZero(0)) break;
      }
    }
    return slopes;
  }

 private:
  std::vector<BoundedAxis> axes_;
  const ResidualFunction* residuals_;
  int evaluations_ = 0;
  std::string failure_;
};

}  // namespace detail
}  // namespace rugose
