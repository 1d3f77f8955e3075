// The soft layer as a spring that can peel. With a gap g in units of d = √(2Γ/k), its energy per area is
//
//   Γ·(1 − exp(−g²))     while g is the widest so far,
//
// a straight line back to zero force below that, and k·gap²/2 in compression.
#pragma once

#include <cmath>

namespace rugose::detail {

class Bond {
 public:
  struct Response {
    double energy, traction;
  };

  Bond() = default;

  /// `widest` is the largest g so far.
  Bond(double stiffness, double adhesion, double widest)
      : stiffness_{stiffness},
        inverse_range_{std::sqrt(stiffness / (2 * adhesion))},
        widest_{widest},
        intact_{widest == 0 ? 1 : std::exp(-widest * widest)} {}

  /// gap/d
  [[nodiscard]] double opening(double gap) const { return gap * inverse_range_; }

  /// The energy leaves out what earlier peeling has spent.
  [[nodiscard]] Response operator()(double gap) const {
    const double g = opening(gap);
    if (g <= widest_) {
      const double traction = (gap > 0 ? intact_ : 1) * stiffness_ * gap;
      return {traction * gap / 2, traction};
    }
    const double adhesion = stiffness_ / (2 * inverse_range_ * inverse_range_);
    const double weakening = std::expm1(widest_ * widest_ - g * g);
    return {adhesion * intact_ * (widest_ * widest_ - weakening), intact_ * (1 + weakening) * stiffness_ * gap};
  }

 private:
  double stiffness_ = 0, inverse_range_ = 0, widest_ = 0;
  double intact_ = 1;  ///< The share of the stiffness that is left in tension.
};

}  // namespace rugose::detail
