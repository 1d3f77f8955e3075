// The mechanics of a colony of tiles: the full mixture, or the formulas for a flat column.
#pragma once

#include <rugose/hybrid/uptake.hpp>
#include <rugose/mixture/tile_solver.hpp>

namespace rugose {

/// What every mechanics policy has.
template <WaterUptake Uptake, class Material>
struct MechanicsParams {
  Material material = {};
  Uptake uptake = {};
  double agar_fraction = 0.2;
  double eps_fraction = 0.2;
  double dissolution_rate = 0.5;
  double filter = 0.05;

  void describe(Parameters& list) {
    list.section("mixture", [&] {
      list.include(material);
      list.add("filter", filter, "", between(0, 10), "Weight of the total-variation filter, over a field's mean",
               Origin::setting);
    });
    describe_water(list);
  }

  /// The keys `water.*`.
  void describe_water(Parameters& list) {
    list.section("water", [&] {
      list.include(uptake);
      list.add("agar_fraction", agar_fraction, "", between(0.01, 0.9),
               "Solid fraction at which biomass balances the agar's osmotic pressure", Origin::paper);
      list.add("eps_fraction", eps_fraction, "", between(0.01, 1), "The same for EPS, which swells to it");
      list.add("dissolution_rate", dissolution_rate, "1/h", between(0, 1e3),
               "Rate at which dead cells give way to water");
    });
  }
};

namespace detail {

/// Each column swells upwards as if it were part of a flat film. With s the swelling,
///   v_z = ∫₀ᶻ s,   q_z = ∫_z^h s,   p = p_agar − q(0)·ℓ/k − ∫₀ᶻ q/k,   σ′ = −2μ·s − σ/τ in the plane.
/// For uniform s the first three are the closed forms of the paper's Appendix.
template <class Material>
void solve_column(const Material& material, const MechanicsInput& input, std::size_t column, MixtureStress& stress,
                  MechanicalFields& fields) {
  const ColonyExtent& colony = input.colony;
  const RheologyStep law = material.rheology.over(input.dt);
  const double share = std::isinf(input.contact.length) ? 0 : law.stress_free;
  const std::size_t plane = colony.grid.own_columns(), bottom = column - colony.grid.first_column();
  const auto height_of = [&](std::size_t cell) { return colony.fill.flat(cell) * colony.grid.tile_height; };
  double inflow = 0;
  for (std::size_t cell = bottom; cell < colony.fill.size(); cell += plane)
    inflow += share * input.swelling.flat(cell) * height_of(cell);
  fields.inflow.flat(column) = inflow;
  double pressure = input.contact.pressures ? input.contact.pressures->flat(column) : input.contact.pressure;
  if (inflow != 0) pressure -= inflow * input.contact.length / material.permeability(fields.solid.flat(bottom));
  double risen = 0;
  for (std::size_t cell = bottom; cell < colony.fill.size(); cell += plane) {
    if (colony.inside.flat(cell) == 0) continue;
    const double rate = share * input.swelling.flat(cell), height = height_of(cell), solid = fields.solid.flat(cell);
    const double resistance = height / material.permeability(solid);
    fields.expansion.flat(cell) = rate;
    fields.flux[2].flat(cell) = inflow - risen;
    fields.velocity[2].flat(cell) = risen + rate * height / 2;
    fields.pressure.flat(cell) = pressure - (inflow - risen - rate * height / 4) * resistance / 2;
    pressure -= (inflow - risen - rate * height / 2) * resistance;
    risen += rate * height;

    // The column is free of vertical load, so its total stress in the plane is σ′_xx − σ′_zz.
    const double total = law.retained * (stress[0].flat(cell) - stress[2].flat(cell)) -
                         2 * material.shear_modulus() * law.shear * rate * input.dt;
    const double isotropic = fields.pressure.flat(cell) + material.osmosis(solid);
    stress[0].flat(cell) = stress[1].flat(cell) = total + isotropic;
    stress[2].flat(cell) = isotropic;
    fields.in_plane_stress.flat(cell) = total;
    for (const std::size_t axis : {0, 1}) fields.membrane_force[axis].flat(column) += total * height;
  }
}

template <class Material>
void solve_columns(const Material& material, const MechanicsInput& input, MixtureStress& stress,
                   MechanicalFields& fields) {
  const CoarseGrid& grid = input.colony.grid;
  const auto solve = [&](std::size_t own) { solve_column(material, input, grid.first_column() + own, stress, fields); };
  parallel_for(grid.own_columns(), solve, 256);
}

}  // namespace detail

/// The cheap choice: columns do not feel each other, and their solid does not yield to suction, so
/// drying agar changes their pressure and not the water that they draw.
template <WaterUptake Uptake = RobinUptake, class Material = MixtureMaterial<>>
struct ColumnFormulas : MechanicsParams<Uptake, Material> {
  /// It needs none.
  struct Workspace {};

  /// As ColonyMechanics asks.
  void solve(Workspace& /*workspace*/, const MechanicsInput& input, MixtureStress& stress,
             MechanicalFields& fields) const {
    detail::solve_columns(this->material, input, stress, fields);
  }
};

/// The solid–fluid mixture in three dimensions.
template <WaterUptake Uptake = RobinUptake, class Material = MixtureMaterial<>>
struct Poroelastic : MechanicsParams<Uptake, Material> {
  using Workspace = MixtureTileSolver;  ///< Keeps its arrays between steps.
  double tolerance = 1e-3;              ///< The key `mixture.tolerance`.

  void describe(Parameters& list) {
    MechanicsParams<Uptake, Material>::describe(list);
    describe_tolerance(list);
  }

  /// As ColonyMechanics asks.
  void solve(Workspace& solver, const MechanicsInput& input, MixtureStress& stress, MechanicalFields& fields) const {
    const ColonyExtent& colony = input.colony;
    solver.step(this->material,
                {.inside = colony.inside,
                 .solid = fields.solid,
                 .production = input.swelling,
                 .duration = input.dt,
                 .spacing = colony.grid.spacing(),
                 .thickness = colony.grid.tile,
                 .robin_length = input.contact.length,
                 .agar_pressure = input.contact.pressure,
                 .tolerance = tolerance,
                 .agar_pressures = input.contact.pressures,
                 .fill = &colony.fill},
                stress);
    parallel_for(colony.grid.layers * colony.grid.rows, [&](std::size_t row) {
      for (std::size_t x = 0; x < colony.grid.columns; ++x) {
        const std::size_t cell = row * colony.grid.columns + x;
        if (colony.inside.flat(cell) == 0) continue;
        const MixtureTile tile = solver.at(
            {static_cast<int>(x), static_cast<int>(row % colony.grid.rows), static_cast<int>(row / colony.grid.rows)});
        fields.pressure.flat(cell) = tile.pressure;
        fields.expansion.flat(cell) = tile.expansion;
        fields.in_plane_stress.flat(cell) = (tile.in_plane_stress[0] + tile.in_plane_stress[1]) / 2;
        for (std::size_t axis = 0; axis < 3; ++axis) {
          fields.velocity[axis].flat(cell) = tile.velocity[axis];
          fields.flux[axis].flat(cell) = tile.flux[axis];
        }
      }
    });
    fields.inflow = solver.columns().inflow;
    fields.membrane_force = solver.columns().membrane_force;
  }

 protected:
  void describe_tolerance(Parameters& list) {
    list.add("mixture.tolerance", tolerance, "", between(1e-10, 0.1), "Relative residual of the mixture's solve",
             Origin::setting);
  }
};

/// Either of the two, with any uptake, chosen at run time.
struct ChosenMechanics : Poroelastic<ChosenUptake> {
  /// The values of `mixture.model`.
  enum class Kind { poroelastic, columns };
  Kind kind = Kind::poroelastic;

  void describe(Parameters& list) {
    list.choice("mixture.model", kind, {"poroelastic", "columns"},
                "The mixture in three dimensions, or flat-column formulas");
    MechanicsParams::describe(list);
    list.when(kind == Kind::poroelastic, "mixture.model is poroelastic", [&] { describe_tolerance(list); });
  }

  /// As ColonyMechanics asks.
  void solve(Workspace& solver, const MechanicsInput& input, MixtureStress& stress, MechanicalFields& fields) const {
    if (kind == Kind::columns) return detail::solve_columns(material, input, stress, fields);
    Poroelastic::solve(solver, input, stress, fields);
  }
};

}  // namespace rugose
