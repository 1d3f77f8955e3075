// Closed forms for a thin film that grows at the constant rate g and draws water from the agar.
// With z the height above the agar and Z = g·μ_f / (ξ²·(1 − φ∞)²):
//
//   p = Z·(h − z)² / 2                      φ = φ∞ + (Z/Π)·(z·h − z²/2 + R·h)
//   u_x = (Z/μ_s)·R·h_x·(z²/2 − z·h)        u_z = g·t·z        v = ∂u/∂t
//   h = h₀·e^(gt)·(R₀/R)²·(1 − 3r²/2R²)^⅓   (R/R₀)⁷ = 1 + (7/3)·(5/2)·K·(e^(3gt) − 1)
//   K = Z·h₀³ / (3·μ_s·R₀)
//
// SelfSimilarFilm is in units of h₀, R₀ and 1/g. FilmAsymptotics is in um, h and Pa.
#pragma once

#include <algorithm>
#include <atomic>
#include <cmath>
#include <memory>
#include <rugose/core/parameters.hpp>

namespace rugose {

/// Solves h_t = h + factor·K·R·div(h³ ∇h) exactly, from h = R = 1 at the centre at t = 0.
struct SelfSimilarFilm {
  double spreading = 1e-5;  ///< K
  double factor = 2.5;      ///< 1 + 3/2 in the paper's simplified equation; 1 in Seminara's.
  int dimensions = 2;       ///< 2 for a disc, 1 for a strip.

  /// The front and the half-height radius, over R: √(2/3) and √(7/12).
  static constexpr double front_ratio = 0.816496580927726, half_height_ratio = 0.7637626158259734;

  /// The scale R, which is not the front.
  [[nodiscard]] double radius(double time) const {
    if (spreading == 0) return 1;
    // Factored, so that e^(3t) cannot overflow.
    const double late = power() / 3 * factor * spreading * -std::expm1(-3 * time);
    return std::exp(3 * time / power()) * std::pow(late + std::exp(-3 * time), 1 / power());
  }
  /// dR/dt
  [[nodiscard]] double radius_rate(double time) const {
    const double scale = radius(time);
    return factor * spreading * std::exp(3 * time - (power() - 1) * std::log(scale));
  }

  /// Zero beyond the front.
  [[nodiscard]] double height(double distance, double time) const {
    const double scale = radius(time), place = distance / scale;
    return std::exp(time - dimensions * std::log(scale)) * std::cbrt(std::max(1 - 1.5 * place * place, 0.0));
  }

 private:
  [[nodiscard]] double power() const { return 3 * dimensions + 1; }
};

/// The defaults are the paper's, from its figure of wrinkles in a growing film.
struct FilmMaterial {
  double growth_rate = 1 / 2.3;
  double fluid_viscosity = 8.9e-4 / 3600;
  double mesh_size = 0.07;
  double solid_fraction = 0.2;
  double osmotic_pressure = 30;
  double shear_modulus = 8920;
  double height = 100;
  double radius = 1000;

  void describe(Parameters& list) {
    list.add("growth_rate", growth_rate, "1/h", positive, "Growth rate g", Origin::paper);
    list.add("fluid_viscosity", fluid_viscosity, "Pa*h", positive, "Viscosity of the fluid", Origin::paper);
    list.add("mesh_size", mesh_size, "um", positive, "Mesh size of the matrix", Origin::paper);
    list.add("solid_fraction", solid_fraction, "", Range{0, 1}, "Background solid fraction", Origin::paper);
    list.add("osmotic_pressure", osmotic_pressure, "Pa", positive, "Osmotic pressure of pure solid", Origin::paper);
    list.add("shear_modulus", shear_modulus, "Pa", positive, "Shear modulus of the solid", Origin::paper);
    list.add("height", height, "um", positive, "Height at the centre at the start", Origin::paper);
    list.add("radius", radius, "um", positive, "Radius R at the start", Origin::paper);
  }
};

/// One column of a film. Pressure and solid fraction need only its first two members.
struct FilmColumn {
  double height = 0;       ///< h, um
  double radius = 0;       ///< R of the whole colony, um
  double slope = 0;        ///< ∂h/∂x
  double height_rate = 0;  ///< ∂h/∂t, um/h
  double radius_rate = 0;  ///< dR/dt, um/h
  double slope_rate = 0;   ///< ∂²h/∂x∂t, 1/h
};

/// A displacement or a velocity in a vertical slice.
struct FilmVector {
  double horizontal = 0, vertical = 0;  ///< Along x and along z.
};

/// Cheap to copy and safe to share among threads. The first use outside the formulas' range warns,
/// once for an object and its copies.
class FilmAsymptotics {
 public:
  /// Checks the material, which must give a finite K above 0.
  explicit FilmAsymptotics(const FilmMaterial& material = {}) : material_{validated(material)} {
    if (!positive.contains(spreading_number())) {
      throw InputError(
          detail::text("the material gives K = ", spreading_number(), ", which must be ", positive.text()));
    }
  }

  /// The same film at another growth rate, which may be zero: for columns that are fed unequally.
  [[nodiscard]] FilmAsymptotics growing_at(double growth_rate) const {
    require("growth_rate", growth_rate, non_negative);
    FilmAsymptotics other = *this;
    other.material_.growth_rate = growth_rate;
    return other;
  }

  /// The material that it was built with, at the present growth rate.
  [[nodiscard]] const FilmMaterial& material() const { return material_; }

  /// K
  [[nodiscard]] double spreading_number() const {
    return pressure_curvature() * std::pow(material_.height, 3) / (3 * material_.shear_modulus * material_.radius);
  }
  /// h₀² / 2R₀², the weight of the Darcy term.
  [[nodiscard]] double darcy_number() const { return std::pow(material_.height / material_.radius, 2) / 2; }

  /// The self-similar film's column at `distance` from the centre. Beyond the front it has no height.
  [[nodiscard]] FilmColumn column(double distance, double time) const {
    require("distance", distance, any_finite);
    require("time", time, non_negative);
    const SelfSimilarFilm film{spreading_number()};
    const double rate = material_.growth_rate;
    FilmColumn column{.height = material_.height * film.height(distance / material_.radius, rate * time),
                      .radius = material_.radius * film.radius(rate * time),
                      .radius_rate = material_.radius * rate * film.radius_rate(rate * time)};
    const double square = column.radius * column.radius, cube = 1 - 1.5 * distance * distance / square;
    if (column.height == 0 || cube <= 0) return column;
    const double widening = column.radius_rate / column.radius, cube_rate = 2 * (1 - cube) * widening / cube;
    const double rising = rate - 2 * widening + cube_rate / 3;
    column.slope = -column.height * distance / (square * cube);
    column.height_rate = column.height * rising;
    column.slope_rate = column.slope * (rising - 2 * widening - cube_rate);
    return column;
  }

  /// The fluid's pressure at the height z, less that at the top.
  [[nodiscard]] double pressure(const FilmColumn& column, double z) const {
    check(column, z);
    return pressure_curvature() * (column.height - z) * (column.height - z) / 2;
  }

  /// The pressure's average over the depth.
  [[nodiscard]] double mean_pressure(const FilmColumn& column) const { return pressure(column, 0) / 3; }

  /// φ at the height z. A value above 1 is returned as it is, with a warning.
  [[nodiscard]] double solid_fraction(const FilmColumn& column, double z) const {
    check(column, z);
    const double value = fraction_at(column, z);
    if (value > 1 && !warned_->fraction.test_and_set()) {
      warn(detail::text("the asymptotic solid fraction is ", value, ", above 1, in a column ", column.height,
                        " um high: the formula needs a larger osmotic_pressure or a smaller film"));
    }
    return value;
  }

  /// The solid's displacement after `time`.
  [[nodiscard]] FilmVector displacement(const FilmColumn& column, double z, double time) const {
    check(column, z);
    require("time", time, non_negative);
    return {compliance() * column.radius * column.slope * z * (z / 2 - column.height),
            material_.growth_rate * time * z};
  }

  /// The solid's velocity.
  [[nodiscard]] FilmVector velocity(const FilmColumn& column, double z) const {
    check(column, z);
    const double drive = column.radius * column.slope;
    const double drive_rate = column.radius_rate * column.slope + column.radius * column.slope_rate;
    return {compliance() * z * (drive_rate * (z / 2 - column.height) - drive * column.height_rate),
            material_.growth_rate * z};
  }

  /// Whether the column is thin and its solid fraction stays below 1. Never warns.
  [[nodiscard]] bool in_range(const FilmColumn& column) const {
    return column.height <= column.radius && fraction_at(column, column.height) <= 1;
  }

 private:
  struct Warned {
    std::atomic_flag fraction, thickness;
  };

  /// Z, in Pa/um².
  [[nodiscard]] double pressure_curvature() const {
    const double opening = material_.mesh_size * (1 - material_.solid_fraction);
    return material_.growth_rate * material_.fluid_viscosity / (opening * opening);
  }
  [[nodiscard]] double compliance() const { return pressure_curvature() / material_.shear_modulus; }

  [[nodiscard]] double fraction_at(const FilmColumn& column, double z) const {
    return material_.solid_fraction + pressure_curvature() / material_.osmotic_pressure *
                                          (z * (column.height - z / 2) + column.radius * column.height);
  }

  static void require(std::string_view name, double value, Range range) { detail::require_in(range, value, "", name); }

  void check(const FilmColumn& column, double z) const {
    require("the column's height", column.height, non_negative);
    require("the column's radius", column.radius, positive);
    require("the sum of the column's slope and rates",
            column.slope + column.height_rate + column.radius_rate + column.slope_rate, any_finite);
    require("z", z, between(0, column.height * (1 + 1e-12)));
    if (column.height > column.radius && !warned_->thickness.test_and_set()) {
      warn(detail::text("the asymptotic formulas are for thin films, but a column is ", column.height,
                        " um high in a colony of radius ", column.radius, " um"));
    }
  }

  FilmMaterial material_;
  std::shared_ptr<Warned> warned_ = std::make_shared<Warned>();
};

}  // namespace rugose
