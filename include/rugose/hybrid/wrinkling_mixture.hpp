// The continuum model without cells, in µm, h and Pa. The mixture's membrane force loads the plate, and
// the plate's deflection is the mixture's bottom surface.
#pragma once

#include <rugose/hybrid/colony_plate.hpp>
#include <rugose/mixture/mixture.hpp>
#include <rugose/plate/plate.hpp>

namespace rugose {

/// A Mixture on a Plate, which its membrane force loads.
template <class Material = MixtureMaterial<>, GrowthLaw Law = Monod, Substrate Agar = DeepSubstrate>
class WrinklingMixture {
 public:
  struct Params {
    MixtureParams<Material, Law> mixture;
    ColonyPlateParams<Agar> plate;  ///< Its elasticity is the mixture's.
    double agar_depth = 7000;
    std::uint64_t seed = 1;

    void describe(Parameters& list) {
      list.add("seed", seed, "", any_finite, "Seed of the perturbation from which the plate buckles", Origin::setting);
      list.include(mixture);
      plate.describe(list, false);
      list.add("substrate.depth", agar_depth, "um", positive, "Depth of the agar");
    }
  };

  /// `thickness` is indexed (y, x). Leave a margin around the film: the plate is periodic.
  WrinklingMixture(const Params& params, const Array2<>& thickness, const MixtureComposition& composition = {})
      : params_{validated(params)},
        mixture_{params.mixture, thickness, composition},
        plate_{plate_under(params, thickness)} {}

  [[nodiscard]] const Params& params() const { return params_; }
  /// The film.
  [[nodiscard]] const Mixture<Material, Law>& mixture() const { return mixture_; }
  /// The plate, and its deflection.
  [[nodiscard]] const Plate<Agar>& plate() const { return plate_; }
  [[nodiscard]] double time() const { return mixture_.time(); }
  [[nodiscard]] double time_step() const { return mixture_.time_step(); }
  [[nodiscard]] std::string stop_reason() const { return mixture_.stop_reason(); }

  /// The mean by volume, which a thin fringe does not drag down.
  [[nodiscard]] double mean_thickness() const {
    double sum = 0, square = 0;
    for (const double height : mixture_.fields().thickness.storage()) {
      sum += height;
      square += height * height;
    }
    return sum > 0 ? square / sum : 0;
  }

  void advance_to(double target) {
    detail::require_target(target);
    while (!detail::reached(time(), target) && stop_reason().empty()) {
      mixture_.advance_to(std::min(target, detail::next_multiple(time(), time_step())));
      deflect();
    }
  }

  void persist(Archive& archive) {
    archive.group("mixture", mixture_);
    archive.group("plate", plate_);
  }

 private:
  static PlateParams<Agar> plate_under(Params params, const Array2<>& thickness) {
    params.plate.match(params.mixture.material);
    const PlateGrid grid{static_cast<int>(thickness.shape(1)), static_cast<int>(thickness.shape(0)),
                         params.mixture.grid.spacing};
    return params.plate.on(grid, params.agar_depth, params.seed);
  }

  void deflect() {
    const double mean = mean_thickness();
    if (mean == 0) return;
    std::array<Array2<>, 3> stress = mixture_.in_plane_stress();
    for (Array2<>& component : stress) component *= mixture_.fields().thickness / mean;
    plate_.set_thickness(mean);
    plate_.set_load(ArrayLoad{.stress = {std::move(stress[0]), std::move(stress[1]), std::move(stress[2])}});
    plate_.equilibrate();
    mixture_.set_bottom(plate_.deflection());
  }

  Params params_;
  Mixture<Material, Law> mixture_;
  Plate<Agar> plate_;
};

}  // namespace rugose
