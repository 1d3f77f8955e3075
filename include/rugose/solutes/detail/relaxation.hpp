// In a short step a solute hardly leaves its tile. A few Gauss–Seidel sweeps then solve the linear system, in one pass
// over memory and without coarse grids.
#pragma once

#include <rugose/numerics/detail/pipeline.hpp>
#include <rugose/numerics/detail/smoother.hpp>
#include <rugose/solutes/solute.hpp>

namespace rugose::detail {

class Relaxation {
 public:
  /// So many sweeps cost about as much as two multigrid cycles.
  static constexpr int most_sweeps = 12;

  /// The sweeps that lower a residual by `reduction`, or zero if multigrid is quicker.
  static int sweeps_for(const Medium& medium, const Solute& solute, double dt, double reduction) {
    const SoluteParams& params = solute.params;
    const Box& box = solute.tiles(medium).box();
    if (box.periodic || params.air == AirFace::tank) return 0;
    const double fastest = std::max(params.diffusivity * std::max(params.biomass_ratio, 1.0), params.agar_diffusivity);
    const double width = medium.tile_size(),
                 height = std::min(medium.tile_height(), medium.thickness(box.depth > 0 ? -1 : 0));
    const double leaving = fastest * (4 / (width * width) + 2 / (height * height)), held = 1 / dt + params.decay;
    if (!(leaving < 3 * held)) return 0;
    // Jacobi's method would leave this share of an error, and by Young's theorem a sweep leaves its square.
    const double left = std::max(leaving / (leaving + held), 1e-6);
    const double sweeps = 1 + std::ceil(std::log(reduction) / (2 * std::log(left)));
    return sweeps <= most_sweeps ? static_cast<int>(sweeps) : 0;
  }

  /// Adds scale·A⁻¹·residual to the concentrations, and keeps them from turning negative.
  void correct(const Stencil& stencil, const Packed<float>& residual, Packed<double>& concentration, double scale,
               int sweeps) {
    const TileSet& tiles = *stencil.tiles;
    tiles.fit(change_);
    const auto half = [&](SweepOrder order, int which) {
      return half_sweep(stencil, stencil.sink.data(), residual.data(), change_.data(), order, which);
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
    for (int stage = 0; stage < 2 * sweeps; ++stage) stages_.emplace_back(halves[stage < 2 ? stage : 2 + stage % 2]);
    stages_.emplace_back(add);
    run_pipeline(tiles, stages_, change_.data());
  }

 private:
  Packed<float> change_;
  std::vector<AnyStage> stages_;
};

}  // namespace rugose::detail
