// What loads the plate. Each policy gives the residual stress or strain of every column of the coarse
// grid. A force per length is divided by the plate's one thickness, so the load is zero outside the colony.
#pragma once

#include <optional>
#include <rugose/core/archive.hpp>
#include <rugose/film/asymptotics.hpp>
#include <rugose/hybrid/colony_fields.hpp>
#include <rugose/plate/loads.hpp>

namespace rugose {

/// The plate's grid, which has a point for each column of the coarse grid.
inline PlateGrid plate_grid(const CoarseGrid& grid) { return grid.plane(); }

/// `fill` sets one PlateLoad for each column, x running fastest. The colony has a thickness above zero.
template <class Policy>
concept ResidualLoad =
    requires(Policy& policy, const LoadSources& sources, std::span<PlateLoad> loads) { policy.fill(sources, loads); };

/// The depth average of the mixture's total in-plane stress.
struct MixtureStressLoad {
  /// As a ResidualLoad does.
  static void fill(const LoadSources& sources, std::span<PlateLoad> loads) {
    const auto& force = sources.mechanical_fields().membrane_force;
    const double thickness = sources.colony.mean_thickness();
    for (std::size_t column = 0; column < loads.size(); ++column) {
      loads[column] = {.stress = {force[0].flat(column) / thickness, force[1].flat(column) / thickness,
                                  force[2].flat(column) / thickness}};
    }
  }
};

/// The paper's −∫(p_f + π) dz. It leaves out the solid's stress, and is a few pascals at the measured constants.
struct PressureAverageLoad {
  /// As a ResidualLoad does.
  static void fill(const LoadSources& sources, std::span<PlateLoad> loads) {
    const Array2<>& integral = sources.mechanical_fields().pressure_integral;
    for (std::size_t column = 0; column < loads.size(); ++column) {
      loads[column] = detail::as_plate_load(-integral.flat(column) / sources.colony.mean_thickness());
    }
  }
};

/// A growth strain: each division, less each death, stretches its column alike in all
/// three directions, and the stretch fades.
class GrowthStrainLoad {
 public:
  double memory = 0.3;

  void describe(Parameters& list) {
    list.add("strain_memory", memory, "h", positive_or_infinite, "Time in which the growth strain fades");
  }

  /// As a ResidualLoad does.
  void fill(const LoadSources& sources, std::span<PlateLoad> loads) {
    const CoarseGrid& grid = sources.colony.grid;
    const double ratio = sources.dt / memory, kept = std::exp(-ratio),
                 gained = ratio > 0 ? -std::expm1(-ratio) / ratio : 1;
    added_.resize(loads.size());
    for (std::size_t column = 0; column < loads.size(); ++column) {
      const double tiles = sources.pushes.flat(column) - sources.deaths.flat(column);
      added_[column] = kept * added_[column] + gained * tiles * grid.tile / (grid.factor * grid.factor);
      const double strain = -added_[column] / (3 * sources.colony.mean_thickness());
      loads[column] = {.strain = {strain, strain, 0}};
    }
  }

  void persist(Archive& archive) { archive("added", added_); }

 private:
  std::vector<double> added_;  ///< Volume per area.
};

/// The paper's −A·h²/2 − A·R·h − Π·φ∞ for a film that grows at a constant rate, on the colony's own shape.
struct AsymptoticColumnLoad {
  FilmMaterial film = {};  ///< The formula's own constants, since it needs no mixture.

  void describe(Parameters& list) {
    list.add("film_growth_rate", film.growth_rate, "1/h", positive, "Growth rate g of the asymptotic formula",
             Origin::paper);
  }

  /// As a ResidualLoad does.
  void fill(const LoadSources& sources, std::span<PlateLoad> loads) {
    if (!formulas_) formulas_.emplace(film);
    for (std::size_t column = 0; column < loads.size(); ++column) {
      const double height = sources.colony.thickness.flat(column);
      const double pressure =
          film.osmotic_pressure * formulas_->solid_fraction({height, sources.colony.radius()}, height);
      loads[column] = detail::as_plate_load(-pressure * height / sources.colony.mean_thickness());
    }
  }

 private:
  std::optional<FilmAsymptotics> formulas_;  // Kept, so that it warns only once.
};

/// The paper's empirical fit: a fixed stress behind a circular front. Nothing in it comes from the cells.
struct EmpiricalFrontLoad {
  double stress = -2500;
  double radius = 500;
  double speed = 220;

  void describe(Parameters& list) {
    list.add("front_stress", stress, "Pa", any_finite, "Stress behind the front", Origin::paper);
    list.add("front_radius", radius, "um", non_negative, "Radius of the front at the start");
    list.add("front_speed", speed, "um/h", non_negative, "Speed of the front");
  }

  /// As a ResidualLoad does.
  void fill(const LoadSources& sources, std::span<PlateLoad> loads) const {
    const CoarseGrid& grid = sources.colony.grid;
    const PlateGrid places = plate_grid(grid);
    for (std::size_t column = 0; column < loads.size(); ++column) {
      const bool behind =
          std::hypot(places.x(column % grid.columns), places.y(column / grid.columns)) < radius + speed * sources.time;
      loads[column] = detail::as_plate_load(behind ? stress * sources.colony.cover.flat(column) : 0);
    }
  }
};

/// Any of the five, chosen at run time.
struct ChosenResidualLoad {
  /// The values of `plate.load`.
  enum class Kind { stress, pressure, strain, asymptotic, front };
  Kind kind = Kind::stress;
  GrowthStrainLoad strain = {};
  AsymptoticColumnLoad asymptotic = {};
  EmpiricalFrontLoad front = {};

  void describe(Parameters& list) {
    list.choice(
        "load", kind, {"stress", "pressure", "strain", "asymptotic", "front"},
        "The mixture's stress or pressure, a strain from pushes and deaths, the Appendix's formula, or a set front");
    list.when(kind == Kind::strain, list.key("load is strain"), [&] { list.include(strain); });
    list.when(kind == Kind::asymptotic, list.key("load is asymptotic"), [&] { list.include(asymptotic); });
    list.when(kind == Kind::front, list.key("load is front"), [&] { list.include(front); });
  }

  /// As a ResidualLoad does.
  void fill(const LoadSources& sources, std::span<PlateLoad> loads) {
    switch (kind) {
      case Kind::pressure: return PressureAverageLoad::fill(sources, loads);
      case Kind::strain: return strain.fill(sources, loads);
      case Kind::asymptotic: return asymptotic.fill(sources, loads);
      case Kind::front: return front.fill(sources, loads);
      default: return MixtureStressLoad::fill(sources, loads);
    }
  }

  void persist(Archive& archive) { strain.persist(archive); }
};

}  // namespace rugose
