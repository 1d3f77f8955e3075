// What drives the plate: residual stress σ⁰, residual strain ε⁰ and the moment C_M. Compression and
// growth are both negative. A load is a callable of `(x, y, time)`, with the origin at the centre
// of the grid, or of `(row, column)`. It returns a PlateLoad, or a number for an isotropic stress.
// Threads call it at once. A load that has `radius(time)` is a lone colony of that radius.
#pragma once

#include <rugose/core/array.hpp>
#include <rugose/core/random.hpp>
#include <rugose/plate/params.hpp>

namespace rugose {

/// The load at one point.
struct PlateLoad {
  PlaneTensor<> stress = {};  ///< Pa
  PlaneTensor<> strain = {};  ///< ε⁰; growth is negative.
  double moment = 0;          ///< The curvature Δξ that the plate would take if free, 1/µm.
};

namespace detail {

inline PlateLoad as_plate_load(double stress) { return {.stress = {stress, stress, 0}}; }
inline PlateLoad as_plate_load(const PlateLoad& load) { return load; }

template <class Load>
concept LoadOfPlace = requires(const Load& load, double place) { as_plate_load(load(place, place, place)); };
template <class Load>
concept LoadOfIndex = requires(const Load& load, std::size_t index) { as_plate_load(load(index, index)); };

template <class Values>
void require_plate_shape(const Values& values, const PlateGrid& grid, std::string_view name) {
  const auto rows = static_cast<std::size_t>(values.shape()[0]), columns = static_cast<std::size_t>(values.shape()[1]);
  if (std::cmp_equal(rows, grid.length) && std::cmp_equal(columns, grid.width)) return;
  throw InputError(text("the ", name, " has ", rows, " rows of ", columns, " values, but the plate's grid has ",
                        grid.length, " rows of ", grid.width));
}

}  // namespace detail

/// A callable of `(x, y, time)` or of `(row, column)` that returns a PlateLoad, or a number for an isotropic stress.
template <class Load>
concept PlateLoading = std::copy_constructible<Load> && (detail::LoadOfPlace<Load> || detail::LoadOfIndex<Load>);

/// The same stress in both directions, everywhere.
struct UniformLoad {
  double stress = 0;
  double operator()(double /*x*/, double /*y*/, double /*time*/) const { return stress; }
};

/// A load given as arrays (y, x) on the plate's grid. An empty array is zero.
struct ArrayLoad {
  PlaneTensor<Array2<>> stress = {}, strain = {};  ///< σ⁰ in Pa, and ε⁰.
  Array2<> moment = {};                            ///< C_M, 1/µm

  PlateLoad operator()(std::size_t row, std::size_t column) const {
    const auto at = [&](const Array2<>& values) { return values.size() == 0 ? 0 : values(row, column); };
    return {{at(stress.xx), at(stress.yy), at(stress.xy)}, {at(strain.xx), at(strain.yy), at(strain.xy)}, at(moment)};
  }

  /// Throws an InputError if an array has another shape than the grid.
  void check(const PlateGrid& grid) const {
    for (const Array2<>* values : {&stress.xx, &stress.yy, &stress.xy, &strain.xx, &strain.yy, &strain.xy, &moment}) {
      if (values->size() > 0) detail::require_plate_shape(*values, grid, "load");
    }
  }
};

/// A disc of uniform stress whose edge advances steadily. The defaults are the paper's, in its dimensionless form.
struct FrontLoad {
  double stress = -0.1;
  double initial_radius = 16;
  double speed = 1.0 / 14;
  double edge = 2;  ///< The width over which the stress falls smoothly to zero.

  void describe(Parameters& list) {
    list.add("plate.stress", stress, "", any_finite, "Residual stress; compression is negative", Origin::paper);
    list.add("front.radius", initial_radius, "", positive, "Radius of the colony at the start");
    list.add("front.speed", speed, "", non_negative, "Speed of its edge", Origin::paper);
    list.add("front.edge", edge, "", positive, "Width over which the stress falls to zero", Origin::setting);
  }

  /// Where the stress is half that at the centre.
  [[nodiscard]] double radius(double time) const { return initial_radius + speed * time; }

  double operator()(double x, double y, double time) const {
    const double inside = std::clamp((radius(time) - std::sqrt(x * x + y * y)) / edge + 0.5, 0.0, 1.0);
    return stress * inside * inside * (3 - 2 * inside);
  }
};

/// The pressure in the paper's self-similar film of height H(r, t) and radius scale R(t):
///
///   σ⁰ = −(A H²/2 + A R H + Π φ),   A = g μ_f / (ξ (1 − φ))²,   and zero beyond the film.
struct PressureLoad {
  double growth_rate = 1 / 2.3;
  double initial_height = 100;
  double initial_radius = 1000;
  double spreading = 1e-5;
  double fluid_viscosity = 8.9e-4 / 3600;
  double pore_size = 0.07;
  double solid_fraction = 0.2;
  double osmotic_pressure = 30;

  void describe(Parameters& list) {
    list.section("film", [&] {
      list.add("growth_rate", growth_rate, "1/h", positive, "Growth rate g", Origin::paper);
      list.add("height", initial_height, "um", positive, "Central height at the start", Origin::paper);
      list.add("radius", initial_radius, "um", positive, "Radius scale R at the start", Origin::paper);
      list.add("K", spreading, "", non_negative, "Spreading number K", Origin::paper);
      list.add("fluid_viscosity", fluid_viscosity, "Pa*h", non_negative, "Viscosity of water", Origin::paper);
      list.add("pore_size", pore_size, "um", positive, "Mesh size of the matrix", Origin::paper);
      list.add("solid_fraction", solid_fraction, "", {0, 1, true, false}, "Volume fraction of biomass", Origin::paper);
      list.add("osmotic_pressure", osmotic_pressure, "Pa", non_negative, "Osmotic coefficient", Origin::paper);
    });
  }

  /// Where the height falls to zero.
  [[nodiscard]] double radius(double time) const { return std::sqrt(2.0 / 3) * radius_scale(time); }

  /// The load at one time, as a function of (x, y). The plate prefers this, which spares it the powers of time.
  [[nodiscard]] auto at(double time) const {
    const double scale = radius_scale(time), pore = pore_size * (1 - solid_fraction);
    const double centre = initial_height * std::exp(growth_rate * time) * std::pow(initial_radius / scale, 2);
    const double drag = growth_rate * fluid_viscosity / (pore * pore), osmotic = osmotic_pressure * solid_fraction;
    return [=](double x, double y) {
      const double inside = 1 - 1.5 * (x * x + y * y) / (scale * scale);
      if (inside <= 0) return 0.0;
      const double height = centre * std::cbrt(inside);
      return -(drag * height * (height / 2 + scale) + osmotic);
    };
  }

  double operator()(double x, double y, double time) const { return at(time)(x, y); }

 private:
  [[nodiscard]] double radius_scale(double time) const {
    return initial_radius * std::pow(1 + 35.0 / 6 * spreading * std::expm1(3 * growth_rate * time), 1.0 / 7);
  }
};

/// Gaussian white noise within `radius` of the centre, as a first deflection.
inline Array2<> plate_noise(const PlateGrid& grid, double deviation, std::uint64_t seed, double radius = infinity) {
  Array2<> noise = filled(grid.length, grid.width, 0.0);
  for (std::size_t index = 0; index < noise.size(); ++index) {
    if (std::hypot(grid.x(index % grid.width), grid.y(index / grid.width)) > radius) continue;
    noise.flat(index) = deviation * RandomStream{seed, index, 0, Purpose::noise}.normal();
  }
  return noise;
}

}  // namespace rugose
