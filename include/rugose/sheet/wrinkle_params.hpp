// The parameters of a sheet's wrinkles, in µm and Pa, and the linear theory of a uniform sheet. A wave of wavenumber k
// starts to grow once the compressive force −N exceeds
//
//   Ē·H³·k²/12 + K/k²,     1/K = b/E_b + 1/(2·μ·k),
//
// since the soft layer and the agar, of shear modulus μ, act as springs in series.
#pragma once

#include <rugose/numerics/detail/buckling.hpp>
#include <rugose/numerics/substrate.hpp>
#include <rugose/sheet/params.hpp>

namespace rugose {

/// What lies under a wrinkling sheet, and how its wrinkles are solved for.
struct WrinkleParams {
  double agar_modulus = 1875;  ///< μ
  double agar_depth = 7000;
  double layer_ratio = 0.075;  ///< E_b/Ē
  double least_layer = 1;      ///< The floor of b, which ties a young rim to the agar.
  double adhesion = infinity;  ///< Γ, Pa·µm. If it is infinite, nothing peels.
  double anchor_length = 500;  ///< ℓ of the spring Ē·H/ℓ² that holds the wrinkles' own displacement in the plane.
  double noise = 0.01;
  double noise_length = 0;
  std::uint64_t seed = 1;
  double tolerance = 1e-3;
  int max_iterations = 40;

  void describe(Parameters& list) {
    list.add("substrate.depth", agar_depth, "um", positive, "Depth of the agar");
    describe_on_given_agar(list);
    list.add("seed", seed, "", any_finite, "Seed of the noise", Origin::setting);
  }

  /// All keys but the agar's depth and the seed, for a model that has those already.
  void describe_on_given_agar(Parameters& list) {
    constexpr Origin setting = Origin::setting;
    list.add("substrate.shear_modulus", agar_modulus, "Pa", positive, "Shear modulus of the agar");
    list.add("soft_layer.modulus_ratio", layer_ratio, "", positive, "Modulus of the soft layer over the film's");
    list.add("soft_layer.floor", least_layer, "um", positive, "Least thickness of the soft layer", setting);
    list.add("soft_layer.adhesion", adhesion, "Pa*um", positive_or_infinite,
             "Energy that peels a unit area off the agar; inf for no peeling");
    list.section("wrinkles", [&] {
      list.add("anchor_length", anchor_length, "um", positive_or_infinite,
               "Distance over which wrinkles can draw in material");
      list.add("noise", noise, "um", positive, "Size of the random deflection added before each solve", setting);
      list.add("noise_length", noise_length, "um", non_negative,
               "Length over which that is smoothed; 0 for white noise", setting);
      list.add("tolerance", tolerance, "", between(1e-10, 0.1), "Relative force that a solve may leave", setting);
      list.add("max_iterations", max_iterations, "", at_least(1),
               "Most iterations of a solve; the next one goes on from there", setting);
    });
  }

  /// The traction on the agar's face for a unit deflection of that wavenumber.
  [[nodiscard]] double agar_stiffness(double wavenumber) const {
    return agar_modulus * DeepSubstrate{}(wavenumber, {.depth = agar_depth, .poisson = 0.5}).normal;
  }

  /// E_b/b
  [[nodiscard]] double layer_stiffness(const SheetElasticity& film, double soft_layer) const {
    return layer_ratio * film.modulus() / std::max(soft_layer, least_layer);
  }
};

/// The result of the linear theory for a uniform sheet.
struct WrinkleOnset {
  double strain;      ///< −N/(Ē·H) at which a flat sheet buckles.
  double wavelength;  ///< Of its first wrinkles.
};

namespace detail {

inline double bending_stiffness(const SheetElasticity& film, double thickness) {
  return film.modulus() * thickness * thickness * thickness / 12;
}

inline double in_series(double first, double second) { return first * second / (first + second); }

}  // namespace detail

/// For a natural thickness H and a soft layer b. `tolerance` is that of the wavelength.
inline WrinkleOnset wrinkle_onset(const SheetElasticity& film, const WrinkleParams& params, double thickness,
                                  double soft_layer, double tolerance = 1e-9) {
  detail::require_in(positive, thickness, "um", "the sheet's thickness");
  const double bending = detail::bending_stiffness(film, thickness), layer = params.layer_stiffness(film, soft_layer);
  const auto force = [&](double wavelength) {
    const double k = 2 * std::numbers::pi / wavelength;
    return detail::neutral_force(bending, detail::in_series(layer, params.agar_stiffness(k)), k);
  };
  const double wavelength = detail::cheapest_wavelength(thickness, force, tolerance);
  return {force(wavelength) / (film.modulus() * thickness), wavelength};
}

}  // namespace rugose
