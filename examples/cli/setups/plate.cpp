#include <rugose/analysis/plate.hpp>
#include <rugose/cli/setup.hpp>

namespace rugose::cli {
namespace {

/// The paper's uniform compression, as a key.
struct EvenLoad : UniformLoad {
  EvenLoad() : UniformLoad{-0.1} {}

  void describe(Parameters& list) {
    list.add("plate.stress", stress, "", any_finite, "Residual stress; compression is negative", Origin::paper);
  }
};

/// A plate that starts from noise on the colony, under one of the ready loads.
template <class Params, class Load>
struct PlateSetup {
  static constexpr bool scaled = std::is_same_v<Params, ScaledPlateParams<ChosenSubstrate>>;
  static constexpr std::string_view time_unit = scaled ? "" : "h";
  Params params;
  Load load;
  double noise = 1e-3;

  void describe(Parameters& list) {
    list.add("seed", params.seed, "", any_finite, "Seed of the noise", Origin::setting);
    list.add("plate.noise", noise, scaled ? "" : "um", non_negative, "Standard deviation of the first deflection",
             Origin::setting);
    load.describe(list);
    if constexpr (scaled) {
      params.describe(list);
    } else {
      params.describe_motion(list);
    }
  }

  [[nodiscard]] Plate<ChosenSubstrate> build() const {
    Plate plate{params};
    plate.set_load(load);
    const double radius = plate.load_radius();
    plate.set_deflection(plate_noise(params.grid, noise, params.seed, radius > 0 ? radius : infinity));
    return plate;
  }
};

using OnsetSetup = PlateSetup<PlateParams<ChosenSubstrate>, PressureLoad>;

const Registration<PlateSetup<ScaledPlateParams<ChosenSubstrate>, EvenLoad>> coarsening{"coarsening"};
const Registration<PlateSetup<ScaledPlateParams<ChosenSubstrate>, FrontLoad>> wrinkles{"wrinkles"};
const Registration<OnsetSetup> wrinkle_onset{"wrinkle-onset"};
const Registration<OnsetSetup> wrinkle_onset_printed{"wrinkle-onset-printed"};

}  // namespace
}  // namespace rugose::cli
