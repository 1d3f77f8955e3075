// The plate of a growing colony, whose thickness and load follow from the colony itself.
#pragma once

#include <rugose/plate/params.hpp>

namespace rugose {

/// The elasticity of a colony's uniform plate, and the agar under it.
template <Substrate Law = DeepSubstrate>
struct ColonyPlateParams {
  Law substrate = {};
  double young = 25e3;  ///< With a mixture, this and `poisson` are taken from its material.
  double poisson = 0.4;
  double agar_modulus = 50;
  double agar_poisson = 0.45;
  PlateControl solver = {.equilibrium_tolerance = 1e-3};  ///< Only its keys for an equilibrium count.

  void describe(Parameters& list, bool own_elasticity = true) {
    list.section("plate", [&] {
      if (own_elasticity) {
        list.add("young", young, "Pa", positive, "Young's modulus of the film", Origin::paper);
        list.add("poisson", poisson, "", {-1, 0.5, false, true}, "Poisson ratio of the film", Origin::paper);
      }
      solver.describe_equilibrium(list);
    });
    list.section("substrate", [&] {
      list.include(substrate);
      list.add("shear_modulus", agar_modulus, "Pa", positive,
               "Effective rubbery modulus of the agar; real agar is stiffer, but there colonies slip and peel");
      list.add("poisson", agar_poisson, "", {-1, 0.5}, "Poisson ratio of the agar", Origin::paper);
    });
  }

  /// The plate and the mixture are one film.
  template <class Material>
  void match(const Material& material) {
    young = material.young;
    poisson = material.poisson;
  }

  /// The parameters of the plate on that grid.
  [[nodiscard]] PlateParams<Law> on(PlateGrid grid, double agar_depth, std::uint64_t seed) const {
    if (!(agar_depth > 0)) throw InputError("a plate needs agar.depth above 0");
    return {.grid = grid,
            .young = young,
            .poisson = poisson,
            .agar = {.depth = agar_depth, .poisson = agar_poisson, .shear_modulus = agar_modulus},
            .substrate = substrate,
            .solver = solver,
            .seed = seed};
  }
};

}  // namespace rugose
