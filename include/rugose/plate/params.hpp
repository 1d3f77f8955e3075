// The plate's parameters, in µm, Pa and h or in the paper's dimensionless form, and the linear
// theory of a flat plate under a uniform stress σ⁰, in which a wave of wavenumber k grows at the rate
//
//   [(−σ⁰ h k² − D k⁴) / s(k) − μ_v] / η,     D = E h³ / 12(1 − ν²).
#pragma once

#include <cstdint>
#include <numbers>
#include <rugose/numerics/detail/buckling.hpp>
#include <rugose/numerics/plane.hpp>
#include <rugose/plate/substrate.hpp>

namespace rugose {

/// The plate's grid is periodic.
using PlateGrid = PlaneGrid;

/// How closely a plate's time steps and equilibria are solved.
struct PlateControl {
  double tolerance = 1e-4;              ///< Of one time step.
  double max_step = infinity;           ///< For loads with pulses that a long step could miss.
  double equilibrium_tolerance = 1e-4;  ///< Displacement that the unbalanced force would cause, over the deflection.
  int max_iterations = 20000;           ///< Of one equilibrium solve.

  /// Lists `tolerance` and `max_step`.
  void describe_stepping(Parameters& list, std::string_view time_unit) {
    list.add("tolerance", tolerance, "", between(1e-10, 0.1), "Relative error of one time step", Origin::setting);
    list.add("max_step", max_step, time_unit, positive_or_infinite, "Longest time step", Origin::setting);
  }

  /// Lists `equilibrium_tolerance` and `max_iterations`.
  void describe_equilibrium(Parameters& list) {
    list.add("equilibrium_tolerance", equilibrium_tolerance, "", between(1e-12, 1e-2),
             "Relative force that an equilibrium leaves unbalanced", Origin::setting);
    list.add("max_iterations", max_iterations, "", at_least(1), "Most iterations of one equilibrium solve",
             Origin::setting);
  }
};

namespace detail {

/// The keys that both forms have, in the given units.
template <class Params>
void describe_plate(Params& params, Parameters& list, std::string_view length, std::string_view stress,
                    std::string_view time) {
  list.section("grid", [&] {
    list.add("width", params.grid.width, "", between(2, 1e6), "Points along x", Origin::setting);
    list.add("length", params.grid.length, "", between(2, 1e6), "Points along y", Origin::setting);
    list.add("spacing", params.grid.spacing, length, positive, "Distance between points", Origin::setting);
  });
  list.add("plate.poisson", params.poisson, "", {-1, 0.5, false, true}, "Poisson ratio of the film", Origin::paper);
  list.section("substrate", [&] {
    list.include(params.substrate);
    list.add("poisson", params.agar.poisson, "", {-1, 0.5}, "Poisson ratio of the agar", Origin::paper);
    list.add("shear_modulus", params.agar.shear_modulus, stress, non_negative, "Rubbery modulus of the agar");
  });
  list.section("solver", [&] { params.solver.describe_stepping(list, time); });
}

}  // namespace detail

/// A plate and its agar, in µm, Pa and h.
template <Substrate Law = ThinSubstrate>
struct PlateParams {
  PlateGrid grid;            ///< Periodic in both directions.
  double thickness = 100;    ///< h, µm
  double young = 25e3;       ///< E, Pa
  double poisson = 0.5;      ///< ν
  PlateAgar agar;            ///< Its depth, moduli and viscosity.
  Law substrate;             ///< How the agar resists each wavelength.
  PlateControl solver;       ///< Tolerances and limits.
  bool lone_colony = false;  ///< Warn if the load reaches the edge. A load with `radius(t)` implies it.
  std::uint64_t seed = 1;    ///< Of the perturbation with which `equilibrate` leaves a saddle.

  /// D, Pa·µm³
  [[nodiscard]] double bending_stiffness() const {
    return young * thickness * thickness * thickness / (12 * (1 - poisson * poisson));
  }

  /// The keys that matter to a run in time.
  void describe_motion(Parameters& list) {
    list.add("plate.thickness", thickness, "um", positive, "Thickness of the film", Origin::paper);
    list.add("plate.young", young, "Pa", positive, "Young's modulus of the film", Origin::paper);
    detail::describe_plate(*this, list, "um", "Pa", "h");
    list.add("substrate.depth", agar.depth, "um", positive, "Depth of the agar");
    list.add("substrate.viscosity", agar.viscosity, "Pa*h", positive, "Viscosity of the agar", Origin::paper);
  }

  void describe(Parameters& list) {
    describe_motion(list);
    list.section("solver", [&] { solver.describe_equilibrium(list); });
    list.flag("plate.lone_colony", lone_colony, "Warn if the load reaches the periodic edge");
    list.add("seed", seed, "", any_finite, "Seed of the perturbation before an equilibrium solve", Origin::setting);
  }
};

/// Lengths in film thicknesses, stresses in E, and time in the paper's T/τ = η h γ² / (h_a E).
template <Substrate Law = ThinSubstrate>
struct ScaledPlateParams {
  PlateGrid grid{.spacing = 1.5};  ///< Periodic in both directions.
  double gamma = 16;               ///< Radius over thickness. It only sets the unit of time.
  double poisson = 0.5;            ///< ν of the film.
  /// Its depth, Poisson ratio and shear modulus. The viscosity is in the unit of time.
  struct Agar {
    double depth = 100, poisson = 0.45, shear_modulus = 0;
  } agar;                    ///< In film thicknesses and E.
  Law substrate;             ///< How the agar resists each wavelength.
  PlateControl solver;       ///< Tolerances and limits.
  bool lone_colony = false;  ///< Warn if the load reaches the edge.
  std::uint64_t seed = 1;    ///< Of the perturbation with which `equilibrate` leaves a saddle.

  void describe(Parameters& list) {
    list.add("plate.gamma", gamma, "", positive, "Radius over thickness, which sets the unit of time", Origin::paper);
    detail::describe_plate(*this, list, "", "", "");
    // On a thin viscous layer the depth is all in the unit of time. Agar no deeper than 1 looks thin to this probe.
    const bool thin = substrate(1.0, unscaled().agar).normal == substrate(0.0, unscaled().agar).normal;
    list.when(!thin || agar.shear_modulus != 0 || !(agar.depth > 1),
              "substrate.kind is deep or substrate.shear_modulus is above 0",
              [&] { list.add("substrate.depth", agar.depth, "", positive, "Depth of the agar"); });
  }

  /// The dimensional plate that has the same numbers.
  [[nodiscard]] PlateParams<Law> unscaled() const {
    const PlateAgar layer{agar.depth, agar.poisson, agar.shear_modulus, agar.depth / (gamma * gamma)};
    return {grid, 1, 1, poisson, layer, substrate, solver, lone_colony, seed};
  }
};

/// The rate at which a small wave grows under a uniform stress, which is negative in compression.
template <class Law>
double wrinkle_growth_rate(const PlateParams<Law>& plate, double stress, double wavelength) {
  const double k = 2 * std::numbers::pi / wavelength;
  const double force = -k * k * (stress * plate.thickness + plate.bending_stiffness() * k * k);
  return (force / plate.substrate(k, plate.agar).normal - plate.agar.shear_modulus) / plate.agar.viscosity;
}

namespace detail {

/// The compression at which a wave neither grows nor decays.
template <class Law>
double neutral_compression(const PlateParams<Law>& plate, double wavelength) {
  const double k = 2 * std::numbers::pi / wavelength;
  const double support = plate.agar.shear_modulus * plate.substrate(k, plate.agar).normal;
  return neutral_force(plate.bending_stiffness(), support, k) / plate.thickness;
}

}  // namespace detail

/// The wavelength that buckles first. It is infinite if the agar has no rubbery modulus.
template <class Law>
double critical_wavelength(const PlateParams<Law>& plate) {
  if (plate.agar.shear_modulus == 0) return infinity;
  return detail::cheapest_wavelength(plate.thickness,
                                     [&](double wavelength) { return detail::neutral_compression(plate, wavelength); });
}

/// The uniform residual stress beyond which the flat plate buckles. It is a compression, so negative.
template <class Law>
double critical_stress(const PlateParams<Law>& plate) {
  return plate.agar.shear_modulus == 0 ? 0 : -detail::neutral_compression(plate, critical_wavelength(plate));
}

/// The wavelength that grows fastest under a uniform stress. It is infinite without compression.
template <class Law>
double fastest_wavelength(PlateParams<Law> plate, double stress) {
  if (!(stress < 0)) return infinity;
  plate.agar.shear_modulus = 0;  // It lowers every rate alike, and would only drown the small ones.
  return detail::cheapest_wavelength(
      plate.thickness, [&](double wavelength) { return -wrinkle_growth_rate(plate, stress, wavelength); });
}

}  // namespace rugose
