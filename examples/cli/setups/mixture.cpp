#include <rugose/analysis/mixture.hpp>
#include <rugose/cli/setup.hpp>

#include "film_seed.hpp"

namespace rugose::cli {
namespace {

/// A flat film or a cap, with a row of dead regions along x through its middle.
struct MixtureSetup {
  using Model = Mixture<MixtureMaterial<ChosenRheology>, ChosenLaw>;
  static constexpr std::string_view time_unit = "h";
  Model::Params params;
  int width = 1, length = 1;
  double height = 100, radius = infinity, solid_fraction = 0.2;
  int dead_regions = 0;
  double dead_radius = 50, dead_share = 0.9;

  void describe(Parameters& list) {
    params.describe(list);
    list.section("grid", [&] {
      list.add("width", width, "", between(1, 8000), "Columns along x", Origin::setting);
      list.add("length", length, "", between(1, 8000), "Columns along y; 1 makes a slice", Origin::setting);
    });
    list.section("film", [&] {
      list.add("height", height, "um", positive, "Height at the start", Origin::paper);
      list.add("radius", radius, "um", positive_or_infinite, "Radius of a parabolic cap; inf is flat", Origin::setting);
      list.add("solid_fraction", solid_fraction, "", {0, 1, false, false}, "Solid fraction at the start",
               Origin::paper);
      list.when(params.populations.mortal(), "populations.form is three-type or combined", [&] {
        list.add("dead_regions", dead_regions, "", between(0, 100), "Dead regions at the start", Origin::setting);
        list.when(dead_regions > 0, "film.dead_regions is above 0", [&] {
          list.add("dead_radius", dead_radius, "um", positive, "Radius of each", Origin::setting);
          list.add("dead_share", dead_share, "", fraction, "Share of the solid that is dead in them", Origin::setting);
        });
      });
    });
  }

  [[nodiscard]] Model build() const {
    detail::require_mixture_memory(static_cast<double>(width) * length, params.grid.layers,
                                   "grid.width, grid.length and grid.layers");
    Array2<> thickness = filled(length, width, 0.0);
    for (int y = 0; y < length; ++y) {
      for (int x = 0; x < width; ++x) {
        const double distance = params.grid.spacing * std::hypot(x - (width - 1) / 2.0, y - (length - 1) / 2.0);
        thickness(y, x) = height * std::max(1 - std::pow(distance / radius, 2), 0.0);
      }
    }
    require_film(thickness);
    return {params, thickness, [this](double x, double y, double z) { return makeup(x, y, z); }};
  }

  [[nodiscard]] MixtureMakeup makeup(double x, double y, double z) const {
    const double spacing = params.grid.spacing, span = std::min(width * spacing, 2 * radius);
    double dead = 0;
    for (int region = 0; params.populations.mortal() && region < dead_regions; ++region) {
      const double centre = width * spacing / 2 + span * ((region + 1.0) / (dead_regions + 1) - 0.5);
      const double distance = std::hypot(x - centre, y - length * spacing / 2, z - 0.4 * height);
      dead = std::max(dead, dead_share * std::exp(-std::pow(distance / dead_radius, 4)));
    }
    return {{.undifferentiated = solid_fraction * (1 - dead), .dead = solid_fraction * dead}};
  }
};

const Registration<MixtureSetup> column{"column"}, necrosis{"necrosis"}, populations{"populations"};

}  // namespace
}  // namespace rugose::cli
