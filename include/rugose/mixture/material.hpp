// What the mixture is made of: its rheology, permeability and osmotic law. Units are µm, h and Pa.
//
//   d(mean σ')/dt = K·(div v − stress-free production)      d(dev σ')/dt = 2μ·dev ε(v) − dev σ'/τ
//   q = −k(φ_s)·∇p                                          π = π(φ)
#pragma once

#include <cmath>
#include <concepts>
#include <rugose/core/parameters.hpp>

namespace rugose {

/// How the solid responds over one step in which it deforms at a constant rate.
struct RheologyStep {
  double retained = 1;     ///< Share of the old deviatoric stress that is left at the end.
  double shear = 1;        ///< Share of the shear modulus that the step's own strain meets.
  double stress_free = 0;  ///< Share of the production that is laid down free of stress.
};

/// `law.over(step)` says how the solid responds during a step of that many hours.
template <class Law>
concept MixtureRheology = requires(const Law& law, double step) {
  { law.over(step) } -> std::same_as<RheologyStep>;
};

/// `law(solid_fraction)` is the hydraulic permeability k, in µm²/(Pa·h).
template <class Law>
concept PermeabilityLaw = std::is_invocable_r_v<double, const Law&, double>;

/// `law(fraction)` is the osmotic pressure in Pa. No derivative is needed.
template <class Law>
concept OsmoticLaw = std::is_invocable_r_v<double, const Law&, double>;

/// The MixtureRheology that the paper prints. New biomass must squeeze into the old skeleton.
struct LinearElastic {
  [[nodiscard]] static RheologyStep over(double /*step*/) { return {}; }
};

/// A MixtureRheology in which new biomass is free of stress, and shear stress relaxes. The update is exact for any
/// step.
struct GrowingMaxwell {
  double relaxation_time = 0.3;

  [[nodiscard]] RheologyStep over(double step) const {
    const double ratio = step / relaxation_time;
    return {std::exp(-ratio), ratio > 0 ? -std::expm1(-ratio) / ratio : 1, 1};
  }
  void describe(Parameters& list) {
    list.add("relaxation_time", relaxation_time, "h", {1e-6, infinity, true, true},
             "Time in which shear stress relaxes");
  }
};

/// Either MixtureRheology, chosen at run time.
struct ChosenRheology {
  /// GrowingMaxwell or LinearElastic.
  enum class Kind { maxwell, elastic };
  Kind kind = Kind::maxwell;
  GrowingMaxwell maxwell = {};

  [[nodiscard]] RheologyStep over(double step) const {
    return kind == Kind::maxwell ? maxwell.over(step) : LinearElastic::over(step);
  }
  void describe(Parameters& list) {
    list.choice("rheology", kind, {"maxwell", "elastic"}, "A growing Maxwell solid, or a linear elastic one");
    list.when(kind == Kind::maxwell, list.key("rheology is maxwell"), [&] { list.include(maxwell); });
  }
};

/// k = φ_f²·ξ²/μ_f
struct MeshPermeability {
  double mesh_size = 0.07;
  double viscosity = 8.9e-4 / 3600;

  double operator()(double solid) const { return (1 - solid) * (1 - solid) * mesh_size * mesh_size / viscosity; }
  void describe(Parameters& list) {
    list.add("mesh_size", mesh_size, "um", between(1e-5, 100), "Mesh size of the matrix", Origin::paper);
    list.add("viscosity", viscosity, "Pa*h", between(1e-9, 1), "Viscosity of the fluid", Origin::paper);
  }
};

/// A permeability that does not depend on the solid fraction.
struct ConstantPermeability {
  double permeability = MeshPermeability{}(0.2);

  double operator()(double /*solid*/) const { return permeability; }
  void describe(Parameters& list) {
    list.add("permeability", permeability, "um^2/Pa/h", positive, "Permeability over the fluid's viscosity");
  }
};

/// π = Π·φ
struct LinearOsmosis {
  double modulus = 30;

  double operator()(double share) const { return modulus * share; }
  void describe(Parameters& list) {
    list.add("osmotic_modulus", modulus, "Pa", between(0, 1e9), "Osmotic pressure of pure biomass", Origin::paper);
  }
};

/// The elastic constants of the drained solid, and its three laws.
template <MixtureRheology Rheology = GrowingMaxwell, PermeabilityLaw Permeability = MeshPermeability,
          OsmoticLaw Osmosis = LinearOsmosis>
struct MixtureMaterial {
  double young = 25e3;
  double poisson = 0.4;
  Rheology rheology = {};
  Permeability permeability = {};
  Osmosis osmosis = {};

  /// μ, in Pa.
  [[nodiscard]] double shear_modulus() const { return young / (2 * (1 + poisson)); }
  /// K, in Pa.
  [[nodiscard]] double bulk_modulus() const { return young / (3 * (1 - 2 * poisson)); }

  void describe(Parameters& list) {
    list.add("young", young, "Pa", between(1e-6, 1e12), "Young's modulus of the drained solid", Origin::paper);
    list.add("poisson", poisson, "", {0, 0.5, true, false}, "Poisson's ratio of the drained solid", Origin::paper);
    list.include(rheology);
    list.include(permeability);
    list.include(osmosis);
  }
};

}  // namespace rugose
