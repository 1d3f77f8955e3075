// One implicit step of the solid–fluid mixture on any set of tiles, in µm, h and Pa:
//
//   div(σ' − (p + π)·I) = 0,     div v = div(k·∇p),     σ' follows the rheology (material.hpp).
//
// The agar lies under layer 0. It holds the solid, and lets in water at (k/ℓ)·(p_agar − p). Faces to
// air are free of traction and sealed. The four sides of the box are mirrors, so leave a margin of air
// around a free colony. A tile that no chain of faces joins to the agar is left out and loses its stress.
//
//   MixtureTileSolver solver;                     // work space only: keep it, and steps allocate nothing
//   MixtureMaterial<> material;                   // E, ν and the three laws
//   MixtureStress stress;                         // six arrays shaped like `inside`; move them with the tiles
//   const MixtureReport report = solver.step(
//       material, {.inside = inside, .solid = solid, .production = production, .duration = 0.1,
//                  .spacing = 40, .thickness = 10, .robin_length = radius, .agar_pressure = -6, .tolerance = 1e-3},
//       stress);                                  // updated in place, unless the step throws
//   const MixtureTile tile = solver.at({x, y, z});  // pressure, velocity, expansion, fluxes, in-plane stress
//   solver.columns().inflow(y, x);                // and the depth integral of the stress
//
// tile_step.hpp lists all inputs and outputs. The result depends on the arguments alone. However loose
// the tolerance, each tile's expansion matches the Darcy flow across its faces.
#pragma once

#include <memory>
#include <rugose/mixture/detail/biot_assembly.hpp>
#include <rugose/mixture/detail/biot_results.hpp>

namespace rugose {

/// The mixture's mechanics, for a caller who owns the arrays and moves the tiles.
class MixtureTileSolver {
 public:
  /// Memory that a step needs for each tile of the mixture, roughly.
  static constexpr double bytes_per_tile = 800;

  /// Solves one step and updates `stress`. `at` and `columns` then hold the rest of the result.
  template <class Rheology, class Permeability, class Osmosis>
  MixtureReport step(const MixtureMaterial<Rheology, Permeability, Osmosis>& material, const MixtureStep& input,
                     MixtureStress& stress) {
    detail::check_mixture_step(input, stress);
    Parts& parts = *parts_;
    parts.results.forget();
    parts.assembly.assemble(material, input, stress, parts.solver);
    MixtureReport report;
    parts.solver.solve(input.tolerance, input.slip, parts.assembly.guess(input, parts.solver), report);
    parts.results.gather(input, parts.assembly, parts.solver, stress, report);
    return report;
  }

  /// The last step's result. It is all zero outside the box, and before the first step.
  [[nodiscard]] MixtureTile at(Tile tile) const { return parts_->results.at(parts_->solver, tile); }
  /// The last step's result, summed over each column.
  [[nodiscard]] const MixtureColumns& columns() const { return parts_->results.columns(); }

 private:
  struct Parts {
    detail::BiotSolver solver;
    detail::BiotAssembly assembly;
    detail::BiotResults results;
  };
  std::unique_ptr<Parts> parts_ = std::make_unique<Parts>();  // They point at one another, so they must not move.
};

}  // namespace rugose
