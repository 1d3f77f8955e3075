// The parameters of the continuum simulator, in µm, h, Pa and mM.
#pragma once

#include <rugose/core/solute_params.hpp>
#include <rugose/growth/laws.hpp>
#include <rugose/mixture/material.hpp>
#include <rugose/mixture/populations.hpp>

namespace rugose {

/// The size of the tiles, and how many a column may hold.
struct MixtureGrid {
  double spacing = 20;
  double thickness = 10;
  int layers = 64;

  void describe(Parameters& list) {
    constexpr Range lengths = between(1e-3, 1e6);
    list.add("spacing", spacing, "um", lengths, "Width of a column", Origin::setting);
    list.add("thickness", thickness, "um", lengths, "Thickness of a layer", Origin::setting);
    list.add("layers", layers, "", between(1, 1e5), "Layers that a column may fill before the run ends",
             Origin::setting);
  }
};

/// A substance in the mixture. The agar is a boundary, and has no field of its own.
struct MixtureSolute {
  double diffusivity = 1e6;
  double biomass_ratio = 0.5;
  double decay = 0;
  Wall bottom = Wall::sealed;
  double supply = 0;
  double rate = 0;  ///< Of uptake or production.

  void describe(Parameters& list, std::string_view rate_name, std::string_view rate_meaning) {
    constexpr Range amounts = between(0, 1e9);
    list.add(rate_name, rate, "mM/h", amounts, rate_meaning);
    list.add("diffusivity", diffusivity, "um^2/h", amounts, "Diffusivity in the fluid");
    list.add("biomass_ratio", biomass_ratio, "", between(0, 1e3),
             "Diffusivity in biomass over that in fluid, times the partition coefficient");
    list.add("decay", decay, "1/h", amounts, "First-order decay rate");
    list.choice("bottom", bottom, {"sealed", "fixed"}, "The agar face; fixed holds it at the supply");
    list.add("supply", supply, "mM", amounts, "Concentration at the start, and at a fixed agar face");
  }
};

/// The parameters of a Mixture.
template <class Material, GrowthLaw Law>
struct MixtureParams {
  MixtureGrid grid = {};
  double step = 0.02;
  Material material = {};
  double robin_length = 1000;
  double background_fraction = 0.2;
  double tolerance = 1e-5;
  double growth_rate = 1 / 2.3;
  bool nutrient_limited = false;
  Law law = {};
  Populations populations = {};
  /// Taken up by active cells, if growth is `nutrient_limited`.
  MixtureSolute nutrient{.bottom = Wall::fixed, .supply = 10, .rate = 2e3};
  /// Made by active cells, which it kills.
  MixtureSolute waste{.decay = 1, .rate = 5};
  /// The signal that turns cells into surfactin producers.
  MixtureSolute comx{.diffusivity = 3e5, .decay = 1, .rate = 10};
  /// The signal that turns cells into EPS producers.
  MixtureSolute surfactin{.diffusivity = 3e5, .decay = 1, .rate = 50};
  /// The concentrations, in mM, at which each signal halves its own production.
  double comx_inhibition = 1, surfactin_inhibition = 1;
  /// If false, signals are made everywhere, as the paper prints.
  bool signals_from_cells = true;

  void describe(Parameters& list) {
    list.section("time", [&] { list.add("step", step, "h", between(1e-12, 100), "Time step", Origin::setting); });
    list.group("grid", grid);
    list.section("mixture", [&] {
      list.include(material);
      list.add("robin_length", robin_length, "um", between(0, infinity),
               "Length over which the agar's pressure falls; inf seals the agar face");
      list.add("background_fraction", background_fraction, "", {0, 1, false, false},
               "Solid fraction in osmotic balance with the agar", Origin::paper);
      list.add("tolerance", tolerance, "", between(1e-10, 0.1), "Relative residual of the solver", Origin::setting);
    });
    list.section("growth", [&] {
      list.add("rate", growth_rate, "1/h", between(0, 100), "Growth rate of well-fed cells", Origin::paper);
      list.flag("nutrient_limited", nutrient_limited, "If false, all cells are well fed and no nutrient is solved for");
      list.when(nutrient_limited, "growth.nutrient_limited is true", [&] { list.include(law); });
    });
    list.require(growth_rate * step <= 1, "time.step must be at most 1 / growth.rate");
    list.group("populations", populations);
    describe_solutes(list);
  }

 private:
  void describe_solutes(Parameters& list) {
    list.when(nutrient_limited, "growth.nutrient_limited is true", [&] {
      list.section("nutrient", [&] { nutrient.describe(list, "uptake", "Uptake by pure, well-fed biomass"); });
    });
    list.when(populations.mortal(), "populations.form is three-type or combined", [&] {
      list.section("waste", [&] { waste.describe(list, "production", "Production by pure active biomass"); });
    });
    const auto signal = [&](std::string_view name, MixtureSolute& solute, double& inhibition) {
      list.section(name, [&] {
        solute.describe(list, "production", "Production by pure producers where there is none yet");
        list.add("inhibition", inhibition, "mM", at_least(1e-6), "Concentration that halves its own production");
      });
    };
    list.when(populations.differentiating(), "populations.form is differentiated or combined", [&] {
      list.section("populations", [&] {
        list.flag("signals_from_cells", signals_from_cells,
                  "If false, signals are made everywhere, as the paper prints");
      });
      signal("comx", comx, comx_inhibition);
      signal("surfactin", surfactin, surfactin_inhibition);
    });
  }
};

}  // namespace rugose
