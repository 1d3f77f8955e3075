// Hooke's law in plane stress.
#pragma once

#include <cmath>
#include <rugose/numerics/plane.hpp>

namespace rugose::detail {

struct PlaneElasticity {
  double stiffness, poisson;  ///< E/(1 − ν²), ν

  [[nodiscard]] double shear() const { return stiffness * (1 - poisson) / 2; }

  template <class Value>
  [[nodiscard]] PlaneTensor<Value> stress(const PlaneTensor<Value>& strain) const {
    return {stiffness * (strain.xx + poisson * strain.yy), stiffness * (strain.yy + poisson * strain.xx),
            2 * shear() * strain.xy};
  }

  template <class Value>
  [[nodiscard]] PlaneTensor<Value> strain(const PlaneTensor<Value>& stress) const {
    const double compliance = 1 / (stiffness * (1 - poisson * poisson));
    return {compliance * (stress.xx - poisson * stress.yy), compliance * (stress.yy - poisson * stress.xx),
            0.5 / shear() * stress.xy};
  }
};

/// a:b
template <class Value>
Value dot(const PlaneTensor<Value>& a, const PlaneTensor<Value>& b) {
  return a.xx * b.xx + a.yy * b.yy + 2.0 * a.xy * b.xy;
}

/// The lower of the two principal values.
inline double least_principal(const PlaneTensor<>& tensor) {
  const double half_difference = (tensor.xx - tensor.yy) / 2;
  return (tensor.xx + tensor.yy) / 2 - std::sqrt(half_difference * half_difference + tensor.xy * tensor.xy);
}

}  // namespace rugose::detail
