// The agar under a film. A displacement d of wavenumber k meets the traction
//
//   s(k)·(μ_v d + η ∂d/∂t),
//
// and a substrate is the law s(k), in 1/µm, for each of the three directions of d.
#pragma once

#include <algorithm>
#include <concepts>
#include <rugose/core/parameters.hpp>

namespace rugose {

/// The agar as a viscoelastic solid.
struct PlateAgar {
  double depth = 7000;            ///< h_a, µm
  double poisson = 0.45;          ///< ν_a
  double shear_modulus = 100;     ///< The rubbery modulus μ_v, Pa
  double viscosity = 1e3 / 3600;  ///< η, Pa·h
};

/// Traction over displacement and shear modulus. All three are positive, also at k = 0.
struct SubstrateStiffness {
  double normal;        ///< Against deflection.
  double longitudinal;  ///< Against in-plane displacement along the wave vector.
  double transverse;    ///< Against in-plane displacement across it.
};

/// A substrate may also have `describe`, for parameters of its own.
template <class Law>
concept Substrate = std::copy_constructible<Law> && requires(const Law& law, double wavenumber, const PlateAgar& agar) {
  { law(wavenumber, agar) } -> std::convertible_to<SubstrateStiffness>;
};

/// The paper's layer, which is thin beside the wavelength: a bed of independent springs.
struct ThinSubstrate {
  SubstrateStiffness operator()(double /*wavenumber*/, const PlateAgar& agar) const {
    return {2 * (1 - agar.poisson) / (1 - 2 * agar.poisson) / agar.depth, 1 / agar.depth, 1 / agar.depth};
  }
};

/// A nearly incompressible half-space. Waves longer than 2π depths feel the bottom, and get no softer.
struct DeepSubstrate {
  SubstrateStiffness operator()(double wavenumber, const PlateAgar& agar) const {
    const double felt = std::max(wavenumber, 1 / agar.depth);
    return {felt / (1 - agar.poisson), felt / (1 - agar.poisson), felt};
  }
};

/// Either of the two, chosen at run time. A plate tabulates its substrate once, so this costs nothing.
struct ChosenSubstrate {
  /// ThinSubstrate or DeepSubstrate.
  enum class Kind { thin, deep };
  Kind kind = Kind::thin;

  void describe(Parameters& list) {
    list.choice("kind", kind, {"thin", "deep"}, "A layer much thinner than the wavelength, or a much deeper one");
  }

  SubstrateStiffness operator()(double wavenumber, const PlateAgar& agar) const {
    return kind == Kind::thin ? ThinSubstrate{}(wavenumber, agar) : DeepSubstrate{}(wavenumber, agar);
  }
};

}  // namespace rugose
