#include <rugose/analysis/hybrid.hpp>
#include <rugose/analysis/wrinkling_mixture.hpp>
#include <rugose/cli/cell_setup.hpp>
#include <rugose/cli/split.hpp>

#include "film_seed.hpp"

namespace rugose::cli {
namespace {

using WholeModel = Hybrid<Deb<ChosenLaw>, SubtilisRules, ChosenMechanics,
                          Wrinkling<ChosenResidualLoad, ChosenSubstrate>, SplitMethods<>>;

/// A flat disc of the mixture, with a rim that falls off over one column.
struct ContinuumSetup {
  using Model = WrinklingMixture<MixtureMaterial<>, ChosenLaw, ChosenSubstrate>;
  static constexpr std::string_view time_unit = "h";
  Model::Params params;
  int width = 96, length = 96;
  double height = 20, radius = 2000;

  void describe(Parameters& list) {
    params.describe(list);
    list.add("grid.width", width, "", between(2, 8000), "Columns along x", Origin::setting);
    list.add("grid.length", length, "", between(2, 8000), "Columns along y", Origin::setting);
    list.add("film.height", height, "um", positive, "Height at the start", Origin::setting);
    list.add("film.radius", radius, "um", positive_or_infinite, "Radius of the disc; inf fills the box",
             Origin::setting);
  }

  [[nodiscard]] Model build() const {
    detail::require_mixture_memory(static_cast<double>(width) * length, params.mixture.grid.layers,
                                   "grid.width, grid.length and grid.layers");
    const PlateGrid grid{width, length, params.mixture.grid.spacing};
    Array2<> thickness = filled(length, width, 0.0);
    for (int y = 0; y < length; ++y) {
      for (int x = 0; x < width; ++x) {
        thickness(y, x) =
            height * std::clamp(0.5 + (radius - std::hypot(grid.x(x), grid.y(y))) / grid.spacing, 0.0, 1.0);
      }
    }
    require_film(thickness);
    return {params, thickness};
  }
};

const Registration<ContinuumSetup> continuum{"continuum"};
const Registration<CellSetup<WholeModel>> hybrid{"hybrid"}, hybrid_large{"hybrid-large"};

}  // namespace
}  // namespace rugose::cli
