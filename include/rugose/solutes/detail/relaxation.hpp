// In a short step a solute hardly leaves its tile. A few sweeps of over-relaxation then solve the linear system, in one
// pass over memory and without coarse grids.
#pragma once

#include <rugose/numerics/detail/pipeline.hpp>
#include <rugose/numerics/detail/smoother.hpp>
#include <rugose/solutes/solute.hpp>

namespace rugose::detail {

class Relaxation {
 public:
  struct Plan {
    int sweeps = 0;   ///< Zero if multigrid is quicker.
    float share = 0;  ///< Of the sideways conductances, by which to over-relax.
  };

  /// So many sweeps cost about as much as two multigrid cycles.
  static constexpr int most_sweeps = 16;

  /// How to lower a residual by `reduction`.
  static Plan plan(const Medium& medium, const Solute& solute, double dt, double reduction) {
    const SoluteParams& params = solute.params;
    const Box& box = solute.tiles(medium).box();
    if (box.periodic || params.air == AirFace::tank) return {};
    const double fastest = std::max(params.diffusivity * std::max(params.biomass_ratio, 1.0), params.agar_diffusivity);
    const double width = medium.tile_size(),
                 height = std::min(medium.tile_height(), medium.thickness(box.depth > 0 ? -1 : 0));
    const double sideways = 4 * fastest / (width * width), leaving = sideways + 2 * fastest / (height * height);
    const double held = 1 / dt + params.decay;
    if (!(leaving < 7 * held)) return {};  // Which also keeps the plan's share below ½.
    // Jacobi's method would leave this fraction of an error. By Young's theorem a plain sweep leaves its square, and
    // one with the best factor ω leaves ω − 1. One share gives that factor only to cubes with all six neighbours, and
    // it gains nothing where a plain sweep leaves next to nothing.
    const double jacobi = std::max(leaving / (leaving + held), 1e-6);
    const bool cubes = box.depth == 0 && box.height > 2 && height == width && jacobi > 0.01;
    const double omega = cubes ? 2 / (1 + std::sqrt(1 - jacobi * jacobi)) : 1;
    constexpr double slow_start = 1.3;  // The best ω damps critically, so k sweeps leave about k·(ω − 1)^k.
    const double gain = cubes ? std::log(omega - 1) / slow_start : 2 * std::log(jacobi);
    const double sweeps = 1 + std::ceil(std::log(reduction) / gain);
    if (sweeps > most_sweeps) return {};
    return {static_cast<int>(sweeps), cubes ? static_cast<float>((1 - 1 / omega) * (leaving + held) / sideways) : 0};
  }

  /// Adds scale·A⁻¹·residual to the concentrations, and keeps them from turning negative.
  void correct(const Stencil& stencil, const Packed<float>& residual, Packed<double>& concentration, double scale,
               Plan plan) {
    const TileSet& tiles = *stencil.tiles;
    tiles.fit(change_);
    const auto half = [&](SweepOrder order, int which) {
      return half_sweep(stencil, stencil.sink.data(), residual.data(), change_.data(), order, which, plan.share);
    };
    const std::array halves{half(SweepOrder::from_zero, 0), half(SweepOrder::from_zero, 1),
                            half(SweepOrder::forward, 0), half(SweepOrder::forward, 1)};
    const auto add = [&tiles, scale, values = concentration.data(), change = change_.data()](int y) {
      tiles.for_slice_blocks(y, [=](std::size_t first) {
        RUGOSE_SIMD
        for (std::size_t lane = 0; lane < lanes; ++lane) {
          const double value = values[first + lane] + scale * change[first + lane];
          values[first + lane] = value < 0 ? 0 : value;
        }
      });
    };
    stages_.clear();
    stages_.reserve(2 * most_sweeps + 1);
    for (int stage = 0; stage < 2 * plan.sweeps; ++stage)
      stages_.emplace_back(halves[stage < 2 ? stage : 2 + stage % 2]);
    stages_.emplace_back(add);
    run_pipeline(tiles, stages_, change_.data());
  }

 private:
  Packed<float> change_;
  std::vector<AnyStage> stages_;
};

}  // namespace rugose::detail
