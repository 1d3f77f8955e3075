// The three laws of a sliding sheet: how it grows, how its strain relaxes, and how the agar holds it back.
// Each is a callable, which threads call at once. It may also have `describe`, for keys of its own.
// Units are µm, h and Pa.
#pragma once

#include <concepts>
#include <rugose/core/parameters.hpp>

namespace rugose {

/// What a law sees of the sheet. The round solver puts the radius in `x`, and zero in `y`.
struct SheetPoint {
  double x = 0, y = 0;
  double time = 0;        ///< In the middle of the step.
  double thickness = 0;   ///< H, the natural thickness.
  double soft_layer = 0;  ///< b, the natural thickness of the debris below.
};

/// Shares of the volume per hour. Neither may be negative.
struct SheetRates {
  double growth = 0;  ///< g
  double loss = 0;    ///< m, which becomes the soft layer.
};

/// `growth(point)` gives the rates with food in plenty. A GrowthLaw of the nutrient then scales g.
template <class Growth>
concept SheetGrowth = std::copy_constructible<Growth> && requires(const Growth& growth, const SheetPoint& point) {
  { growth(point) } -> std::same_as<SheetRates>;
};

/// `relaxation(g, point)` gives the rate at which the mismatch strain decays, in 1/h.
template <class Relaxation>
concept SheetRelaxation =
    std::copy_constructible<Relaxation> && std::is_invocable_r_v<double, const Relaxation&, double, const SheetPoint&>;

/// `friction(speed, point)` gives the size of the traction, in Pa. It must rise continuously from zero with the speed.
/// No derivative is needed.
template <class Friction>
concept SheetFriction =
    std::copy_constructible<Friction> && std::is_invocable_r_v<double, const Friction&, double, const SheetPoint&>;

/// Only a layer of depth L grows: g = g₀·(L/H)·tanh(H/L).
struct DepthLimitedGrowth {
  double rate = 1;
  double active_depth = 10;
  double loss = 0.03;
  double stop_time = infinity;

  SheetRates operator()(const SheetPoint& point) const {
    if (point.time >= stop_time) return {};
    const double depths = point.thickness / active_depth;
    return {depths < 1e-8 ? rate : rate * std::tanh(depths) / depths, loss};
  }

  void describe(Parameters& list) {
    list.add("rate", rate, "1/h", non_negative, "Growth rate g0 of a thin, well-fed sheet");
    list.add("active_depth", active_depth, "um", positive_or_infinite, "Depth L of the layer that grows");
    list.add("loss", loss, "1/h", non_negative, "Rate m at which the sheet turns into the soft layer");
    list.add("stop_time", stop_time, "h", {0, infinity, true, true}, "Growth and loss stop at this time",
             Origin::setting);
  }
};

/// Dividing cells rearrange, so strain relaxes at the rate β·g, and stays once growth has stopped.
struct RelaxationByGrowth {
  double fluidity = 2;

  double operator()(double growth, const SheetPoint& /*point*/) const { return fluidity * growth; }

  void describe(Parameters& list) {
    list.add("fluidity", fluidity, "", non_negative, "Relaxation rate over growth rate, beta", Origin::fitted);
  }
};

/// ξ·v + τ·v/√(v² + v₀²): viscous friction, and a threshold below which the sheet only creeps.
struct ThresholdFriction {
  static constexpr double creep_speed = 0.1;  ///< v₀, µm/h
  double viscous = 0.22;
  double threshold = 25;

  double operator()(double speed, const SheetPoint& /*point*/) const {
    return speed * (viscous + threshold / std::sqrt(speed * speed + creep_speed * creep_speed));
  }

  void describe(Parameters& list) {
    list.add("friction", viscous, "Pa*h/um", positive, "Traction over sliding speed, xi", Origin::fitted);
    list.add("threshold", threshold, "Pa", non_negative, "Traction tau that starts the sliding", Origin::fitted);
  }
};

}  // namespace rugose
