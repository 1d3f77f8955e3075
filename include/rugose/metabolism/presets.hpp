// Named sets of values that come from fits to measurements. docs/studies.md has the fits and their errors.
#pragma once

#include <rugose/metabolism/deb.hpp>
#include <rugose/metabolism/flask.hpp>

namespace rugose {

/// Bacillus subtilis NCIB 3610 in liquid MSgg, fitted to the optical densities of Rosazza and co-authors (2023).
struct SubtilisMsgg {
  /// Every other value is assumed, and these hold only together with them.
  static constexpr std::array<std::string_view, 5> fitted_keys{
      "flask.initial_density", "deb.conductance", "deb.nutrient_per_mass", "deb.waste_death_rate", "deb.lethal_waste"};

  /// A flask with these values. Its `metabolism` serves a colony too.
  static Flask<Deb<>>::Params params() {
    Flask<Deb<>>::Params preset;
    Deb<>& deb = preset.metabolism;
    preset.flask.initial_density = 0.005283;
    deb.conductance = 2.2243;
    deb.nutrient_per_mass = 317.8;
    deb.waste_death_rate = 1.0013;
    deb.lethal_waste = 0.05027;

    // Assumed: the inoculum is acclimated already, and waste stays in the flask, where it kills but does not slow.
    deb.initial_acclimation = deb.target_acclimation;
    deb.solutes[Deb<>::waste].decay = 0;
    deb.waste_inhibition = 0;
    deb.waste_steepness = 4;
    deb.capacity = infinity;
    return preset;
  }
};

}  // namespace rugose
