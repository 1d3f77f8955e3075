// The linear theory of a flat film on an elastic support.
#pragma once

#include <cmath>
#include <numbers>

namespace rugose::detail {

/// The stress of a wave has half its wavelength, and a grid must hold that too.
inline constexpr double points_per_wave = 4;

/// The compressive force per length at which a wave of wavenumber k neither grows nor decays. `support` is the
/// traction that resists a unit deflection of that wavenumber.
inline double neutral_force(double bending_stiffness, double support, double k) {
  return bending_stiffness * k * k + support / (k * k);
}

/// The wavelength, between 0.01 and 1e8 thicknesses, at which `cost` has its one minimum.
template <class Cost>
double cheapest_wavelength(double thickness, const Cost& cost, double tolerance = 1e-9) {
  double low = 1e-2 * thickness, high = 1e8 * thickness;
  while (high > low * (1 + tolerance)) {
    const double third = std::cbrt(high / low);
    if (cost(low * third) < cost(high / third)) {
      high /= third;
    } else {
      low *= third;
    }
  }
  return low;
}

}  // namespace rugose::detail
