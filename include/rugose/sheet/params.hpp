// The parameters that the round and the plane sheet share, in µm, h, Pa and mM. The defaults describe
// Vibrio cholerae on 0.7 % agar.
#pragma once

#include <rugose/core/archive.hpp>
#include <rugose/growth/laws.hpp>
#include <rugose/numerics/detail/plane_elasticity.hpp>
#include <rugose/sheet/laws.hpp>

namespace rugose {

/// The film as an isotropic elastic solid.
struct SheetElasticity {
  double shear_modulus = 1250;  ///< G
  double poisson = 0.5;         ///< ν

  /// The plane-stress modulus Ē.
  [[nodiscard]] double modulus() const { return 2 * shear_modulus / (1 - poisson); }

  void describe(Parameters& list) {
    list.add("shear_modulus", shear_modulus, "Pa", positive, "Shear modulus G of the film", Origin::measured);
    list.add("poisson", poisson, "", between(0, 0.5), "Poisson ratio of the film");
  }
};

/// What decides how a given sheet slides.
template <SheetRelaxation Relaxation = RelaxationByGrowth, SheetFriction Friction = ThresholdFriction>
struct SheetMechanics {
  SheetElasticity elasticity = {};
  Relaxation relaxation = {};
  Friction friction = {};

  void describe(Parameters& list) {
    list.include(elasticity);
    list.include(friction);
    list.include(relaxation);
  }
};

/// The nutrient in a sealed round dish, averaged over the agar's depth: ∂c/∂t = D·Δc − q·c₀·g·h.
struct SheetNutrient {
  double uptake = 0.0165;  ///< q. Zero leaves the nutrient out, and the growth law with it.
  double initial = 20;     ///< c₀
  double diffusivity = 2.4e6;
  double dish_radius = 45000;
  double spacing = 300;

  /// Whether the nutrient is simulated at all.
  [[nodiscard]] bool limits_growth() const { return uptake > 0; }

  void describe(Parameters& list) {
    list.add("nutrient.uptake", uptake, "1/um", non_negative,
             "Share q of the first nutrient that 1 um of growth uses; 0 for food without limit", Origin::fitted);
    list.add("dish.radius", dish_radius, "um", positive, "Radius of the dish", Origin::setting);
    list.when(limits_growth(), "nutrient.uptake is above 0", [&] {
      list.add("nutrient.initial", initial, "mM", positive, "Concentration at the start");
      list.add("nutrient.diffusivity", diffusivity, "um^2/h", non_negative, "Diffusivity in the agar");
      list.add("nutrient.spacing", spacing, "um", positive, "Spacing of the nutrient's grid", Origin::setting);
      list.require(dish_radius >= 4 * spacing && dish_radius <= 4000 * spacing,
                   "dish.radius must be from 4 to 4000 times nutrient.spacing");
    });
  }
};

/// The parameters that RoundSheet and PlaneSheet share.
template <GrowthLaw Law, SheetGrowth Growth, SheetRelaxation Relaxation, SheetFriction Friction>
struct SheetParams {
  SheetMechanics<Relaxation, Friction> sheet = {};
  Growth growth = {};
  Law law = {};  ///< f(c). Contois' law sees a biomass of 1.
  SheetNutrient nutrient = {};
  double step = 0.1;

  void describe(Parameters& list) {
    list.group("sheet", sheet);
    list.group("growth", growth);
    list.include(nutrient);
    list.when(nutrient.limits_growth(), "nutrient.uptake is above 0", [&] { list.group("growth", law); });
    list.add("time.step", step, "h", positive, "Time step; fast growth or sliding divides it", Origin::setting);
  }
};

/// Volumes since the start, in µm³. The sheet holds initial + grown − lost, and the soft layer what was lost.
struct SheetBudget {
  double initial = 0, grown = 0, lost = 0;

  void persist(Archive& archive) {
    archive("initial", initial);
    archive("grown", grown);
    archive("lost", lost);
  }
};

namespace detail {

inline PlaneElasticity hooke_of(const SheetElasticity& film) { return {film.modulus(), film.poisson}; }

/// A user's law may have a state, and then has `persist`.
template <class Params>
void persist_laws(Archive& archive, Params& params) {
  archive.group("law", params.law);
  archive.group("growth", params.growth);
  archive.group("relaxation", params.sheet.relaxation);
  archive.group("friction", params.sheet.friction);
}

}  // namespace detail
}  // namespace rugose
