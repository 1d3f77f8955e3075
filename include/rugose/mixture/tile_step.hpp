// What one step of the mixture on a set of tiles takes and gives. tile_solver.hpp shows its use.
// Units are µm, h and Pa. Arrays are indexed (z, y, x) or (y, x), and are read only where a tile is inside.
#pragma once

#include <array>
#include <cstdint>
#include <rugose/core/array.hpp>
#include <rugose/core/parameters.hpp>

namespace rugose {

/// The effective stress σ' at the centres of the tiles: xx, yy, zz, xy, xz, yz. Compression is negative.
using MixtureStress = std::array<Array3<>, 6>;

/// The inputs of one step. It refers to the caller's arrays, and copies none.
struct MixtureStep {
  const Array3<std::uint8_t>& inside;  ///< Not zero for the tiles of the mixture.
  const Array3<>& solid;               ///< Solid fraction, from 0 to 1.
  const Array3<>& production;          ///< Stress-free volume made per volume and hour.
  double duration = 0.1;               ///< Of the step.
  double spacing = 10;                 ///< Of tiles along x and y.
  double thickness = 10;               ///< Of a layer.

  /// Water enters at (k/ℓ)·(agar pressure − p). Zero drains freely, and infinity seals the agar face.
  double robin_length = 1000;
  double agar_pressure = 0;  ///< The model's value is −π(φ_∞).
  double tolerance = 1e-6;   ///< On the residual's energy norm, relative to the load's.

  const Array2<>* agar_pressures = nullptr;    ///< One for each column, in place of `agar_pressure`.
  const Array3<>* stiffness = nullptr;         ///< Young's modulus over the material's.
  const Array3<>* osmotic_fraction = nullptr;  ///< What the osmotic law sees, in place of `solid`.
  const Array3<>* fill = nullptr;              ///< A tile's volume over a whole tile's, where the surface cuts it.
  const Array2<int>* floor = nullptr;          ///< Layers of agar under each column, in place of none.
  /// Read as the first guess and overwritten. Pass it empty at first. It belongs to the grid, not to the tiles.
  Array1<float>* warm_start = nullptr;

  double air_pressure = 0;          ///< A load on the air face.
  std::array<double, 2> stretch{};  ///< Rates of strain along x and y, imposed by the agar and the walls.
  bool slip = false;                ///< True lets the solid slide along the agar.
};

/// The result in one tile. Vectors are (x, y, z); a tile's low faces are those towards −x, −y and −z.
struct MixtureTile {
  bool solved = false;                      ///< False in air, and in tiles cut off from the agar.
  double pressure = 0;                      ///< Pore pressure p_f.
  double expansion = 0;                     ///< Divergence of the solid's velocity, in 1/h.
  std::array<double, 3> velocity{};         ///< Of the solid, at the centre, less the imposed stretch.
  std::array<double, 3> face_velocity{};    ///< Of the solid, across the low faces. Set in air beside a tile too.
  std::array<double, 3> flux{};             ///< Darcy flow across the low faces, over a whole face's area, in µm/h.
  std::array<double, 3> in_plane_stress{};  ///< Total stress σ' − (p_f + π)·I: xx, yy, xy.
};

/// The result over each column, indexed (y, x).
struct MixtureColumns {
  Array2<> inflow;                         ///< Water drawn from the agar, per area: µm/h.
  Array2<> thickness;                      ///< Of the solved tiles together.
  std::array<Array2<>, 3> membrane_force;  ///< Depth integral of the total stress xx, yy, xy: Pa·µm.
};

/// How a step's solve went, and its totals.
struct MixtureReport {
  int iterations = 0;        ///< Of MINRES.
  double residual = 0;       ///< As `MixtureStep::tolerance` measures it.
  std::size_t tiles = 0;     ///< Solved.
  std::size_t detached = 0;  ///< Inside, but joined to the agar by no chain of faces.
  double inflow = 0;         ///< µm³/h through the agar face.
  double volume_gain = 0;    ///< µm³/h, the integral of the expansion.
};

namespace detail {

inline void check_mixture_step(const MixtureStep& step, const MixtureStress& stress) {
  const auto number = [](std::string_view name, double value, Range range) {
    require_in(range, value, "", "the mixture step's ", name);
  };
  number("duration", step.duration, positive);
  number("spacing", step.spacing, positive);
  number("thickness", step.thickness, positive);
  number("robin_length", step.robin_length, between(0, infinity));
  number("tolerance", step.tolerance, between(1e-12, 0.1));
  number("agar_pressure", step.agar_pressure, any_finite);
  number("air_pressure", step.air_pressure, any_finite);
  for (const double rate : step.stretch) number("stretch", rate, any_finite);

  const auto shaped = [&](std::string_view name, const auto* array) {
    if (!array || std::equal(array->shape().rbegin(), array->shape().rend(), step.inside.shape().rbegin())) return;
    throw InputError(text("the mixture step's ", name, " has the shape (", join(array->shape()),
                          "), but inside has the shape (", join(step.inside.shape()), ")"));
  };
  shaped("solid", &step.solid);
  shaped("production", &step.production);
  shaped("agar_pressures", step.agar_pressures);
  shaped("stiffness", step.stiffness);
  shaped("osmotic_fraction", step.osmotic_fraction);
  shaped("fill", step.fill);
  shaped("floor", step.floor);
  for (const Array3<>& component : stress) shaped("stress", &component);
}

}  // namespace detail
}  // namespace rugose
