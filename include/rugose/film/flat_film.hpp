// The vertical growth of a wide, flat film, in um, h and mM. Nutrient enters from the agar, and
// settles much faster than the film grows:
//
//   dh/dt = rate·∫ f(c) dz − loss·h,   diffusivity·c'' = uptake·f(c),   c(0) = supply,   c'(h) = 0.
//
// With the constant law this is dh/dt = rate·min(h, L) − loss·h, with L² = 2·diffusivity·supply / uptake.
#pragma once

#include <rugose/core/run.hpp>
#include <rugose/film/detail/active_layer.hpp>

namespace rugose {

/// A wide, flat film that grows upwards only, fed through its base.
template <GrowthLaw Law = Monod>
class FlatFilm {
 public:
  struct Params {
    Law law = {};
    double initial_height = 0.3;
    double growth_rate = 0.7;
    double loss_rate = 0.03;
    double supply = 10;
    double diffusivity = 1e6;
    double uptake = 5e4;

    void describe(Parameters& list) {
      list.add("film.initial_height", initial_height, "um", between(1e-6, 1e6), "Height at the start");
      list.section("growth", [&] {
        list.add("rate", growth_rate, "1/h", between(0, 100), "Greatest growth rate");
        list.include(law);
        list.add("loss", loss_rate, "1/h", between(0, 100), "Rate at which biomass is lost");
      });
      list.section("nutrient", [&] {
        list.add("supply", supply, "mM", between(0, 1e12), "Concentration at the agar's surface");
        list.add("diffusivity", diffusivity, "um^2/h", between(1e-6, 1e12), "Diffusivity in the film");
        list.add("uptake", uptake, "mM/h", between(1e-6, 1e12), "Greatest rate of uptake in the film");
      });
    }
  };

  explicit FlatFilm(const Params& params = {})
      : params_{validated(params)},
        layer_{params.law, params.supply},
        length_{std::sqrt(params.diffusivity / params.uptake)},
        // Fixed steps keep the height smooth in the parameters, which a fit needs.
        step_{0.05 / std::max(params.growth_rate * layer_.peak_feeding() + params.loss_rate, 1e-9)} {}

  [[nodiscard]] const Params& params() const { return params_; }
  [[nodiscard]] double time() const { return time_; }

  /// In um.
  [[nodiscard]] double height() const {
    return params_.initial_height * std::exp(stepped(std::clamp(time_ - steps_ * step_, 0.0, step_)));
  }
  /// ∫ f dz: the thickness of fully fed film that would grow as fast.
  [[nodiscard]] double active_thickness() const {
    const double now = height();
    return now * layer_.mean_feeding(now / length_);
  }

  void advance_to(double target) {
    detail::require_later("the flat film", time_, target);
    for (const double needed = std::floor(target / step_); steps_ < needed; ++steps_) {
      const double next = stepped(step_);
      // A film that has settled or vanished needs no more steps. In doubles, exp(−800) is zero.
      if (next == growth_ || growth_ < -800) steps_ = needed - 1;
      growth_ = next;
    }
    time_ = target;
  }

  void persist(Archive& archive) {
    archive("time", time_);
    archive("steps", steps_);
    archive("growth", growth_);
  }

 private:
  /// The classical Runge–Kutta step for ln h, which is exact while growth is exponential.
  [[nodiscard]] double stepped(double step) const {
    const auto rate = [this](double growth) {
      return params_.growth_rate * layer_.mean_feeding(params_.initial_height * std::exp(growth) / length_) -
             params_.loss_rate;
    };
    const double k1 = rate(growth_), k2 = rate(growth_ + step / 2 * k1);
    const double k3 = rate(growth_ + step / 2 * k2), k4 = rate(growth_ + step * k3);
    return growth_ + step / 6 * (k1 + 2 * (k2 + k3) + k4);
  }

  Params params_;
  detail::ActiveLayer layer_;
  double length_, step_;
  double time_ = 0, steps_ = 0;
  double growth_ = 0;  ///< ln(h / initial height) after the last whole step.
};

}  // namespace rugose
