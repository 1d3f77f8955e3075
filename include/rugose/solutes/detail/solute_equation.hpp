// The finite-volume balance of one solute over one implicit step: its residual, and its Jacobian as a Stencil.
#pragma once

#include <rugose/numerics/detail/seams.hpp>
#include <rugose/solutes/detail/conductance.hpp>
#include <rugose/solutes/detail/tank.hpp>

namespace rugose::detail {

/// It refers to the solute that was last given to `assemble`, and keeps its arrays for the next one.
class SoluteEquation {
 public:
  /// Sums over all tiles, in mM·µm³/h. `defect` is the residual's 1-norm, and `gross` the size of the terms that
  /// cancel in it. `starved` is the uptake in tiles that hold nothing.
  enum Sum { defect, turnover, gross, supplied, reacted, decayed, starved, sum_count };
  using Sums = std::array<double, sum_count>;

  Stencil stencil;
  Packed<float> residual;
  double scale = 1;     ///< Residuals are stored over this, to suit single precision.
  double strength = 1;  ///< Multiplies the reaction.

  /// `previous` holds the concentrations at the start of the step, and `solute.bulk` the tank's.
  void assemble(const Medium& medium, const Solute& solute, const Packed<double>& previous, double dt) {
    medium_ = &medium;
    solute_ = &solute;
    previous_ = previous.data();
    inverse_dt_ = 1 / dt;
    scale = 1;
    fill_conductances(medium, solute, stencil);
    stencil.tiles->fit(residual);
    if (has_tank()) tank_.assemble(medium, solute, stencil, inverse_dt_);
  }

  [[nodiscard]] bool has_tank() const { return solute_->params.air == AirFace::tank; }
  [[nodiscard]] Tank& tank() { return tank_; }
  /// The concentration beyond the faces to the air, as of the last `linearise`.
  [[nodiscard]] double outside() const { return outside_; }

  /// Fills the residual and the sink at the solute's present concentrations.
  template <class Function>
  Sums linearise(const Function& reaction) {
    outside_ = has_tank() ? tank_.bulk(stencil, solute_->concentration) : solute_->params.air_concentration;
    return stencil.tiles->sum_chunks([&](TileSet::Chunk chunk) {
      std::array<Lanes<double>, sum_count> partial{};
      alignas(64) Lanes<double> rate{}, slope{};
      for (std::size_t first = chunk.first; first < chunk.last; first += lanes) {
        if (first < stencil.tiles->upper_slots()) react(reaction, first, rate.data(), slope.data());
        linearise_block(first, rate.data(), slope.data(), partial);
      }
      Sums sums{};
      for (std::size_t sum = 0; sum < sum_count; ++sum) sums[sum] = sum_lanes(partial[sum]);
      return sums;
    });
  }

 private:
  /// The reaction in one block of the colony, and how fast it falls as c rises. A rise, as in
  /// Haldane's law, counts as zero, which keeps the matrix definite.
  template <class Function>
  void react(const Function& reaction, std::size_t first, double* rate, double* slope) const {
    const double* own = &solute_->concentration[first];
    const float* fluid = &medium_->fluid_fraction()[first];
    alignas(64) Lanes<double> nudge, nudged, nudged_rate;
    RUGOSE_SIMD
    for (int lane = 0; lane < lanes; ++lane) {
      nudge[lane] = 1e-7 * own[lane] + 1e-12;
      nudged[lane] = own[lane] + nudge[lane];
    }
    if constexpr (std::is_invocable_r_v<double, const Function&, std::size_t, double>) {
      RUGOSE_SIMD_MAY_THROW
      for (std::size_t lane = 0; lane < lanes; ++lane) {
        rate[lane] = reaction(first + lane, own[lane]);
        nudged_rate[lane] = reaction(first + lane, nudged[lane]);
      }
    } else {
      reaction(first, own, rate);
      reaction(first, nudged.data(), nudged_rate.data());
    }
    RUGOSE_SIMD
    for (int lane = 0; lane < lanes; ++lane) slope[lane] = (rate[lane] - nudged_rate[lane]) / nudge[lane];
    RUGOSE_SIMD
    for (int lane = 0; lane < lanes; ++lane) {
      const double value = rate[lane], fall = slope[lane] > 0 ? slope[lane] : 0;
      rate[lane] = fluid[lane] >= 0 ? strength * value : 0;
      slope[lane] = fluid[lane] >= 0 ? strength * fall : 0;
    }
  }

  void linearise_block(std::size_t first, const double* rate, const double* slope,
                       std::array<Lanes<double>, sum_count>& sums) {
    const BlockFaces faces{stencil, first};
    const int z = stencil.tiles->block(first).corner.z;
    const double volume = medium_->volume(z), lowest = z == -stencil.tiles->box().depth ? 1 : 0;
    const double storage = volume * inverse_dt_, decay = volume * solute_->params.decay;
    const double supply = solute_->params.supply, outside = outside_, inverse_scale = 1 / scale;
    const double *field = solute_->concentration.data(), *own = field + first, *before = previous_ + first;
    const float* below = &stencil.below[first];
    const float* surface = stencil.surface.empty() ? stencil.below.data() : &stencil.surface[first];
    float *rests = &residual[first], *sink = &stencil.sink[first];
    alignas(64) Lanes<double> seams{};
    if (stencil.tiles->box().periodic) add_seam_inflow(stencil, field, first, seams.data());
    // Air must add nothing to the sinks of the coarse grids.
    alignas(64) Lanes<double> wet;
    if (z >= 0) {
      const float* fluid = &medium_->fluid_fraction()[first];
      RUGOSE_SIMD
      for (int lane = 0; lane < lanes; ++lane) wet[lane] = fluid[lane] >= 0 ? 1 : 0;
    } else {
      const int inside = stencil.tiles->box().width - stencil.tiles->block(first).corner.x;
      RUGOSE_SIMD
      for (int lane = 0; lane < lanes; ++lane) wet[lane] = lane < inside ? 1 : 0;
    }
    RUGOSE_SIMD
    for (int lane = 0; lane < lanes; ++lane) {
      const double stored = storage * (own[lane] - before[lane]);
      const double made = volume * rate[lane];
      const double lost = decay * own[lane];
      const double bottom = lowest * below[lane], wall = faces.wall(lane);
      const double entering = (wall + bottom) * (supply - own[lane]);
      const double from_air = surface[lane] * (outside - own[lane]);
      const double diffusing = faces.inflow(field, lane) + seams[lane] + bottom * supply + wall * (supply - own[lane]);
      const double rest = diffusing + from_air + made - lost - stored;
      const double diagonal = wet[lane] * (storage + decay + volume * slope[lane]) + surface[lane];
      rests[lane] = static_cast<float>(rest * inverse_scale);
      sink[lane] = static_cast<float>(diagonal);
      sums[defect][lane] += std::abs(rest);
      sums[turnover][lane] += std::abs(stored) + std::abs(made) + lost + std::abs(entering) + std::abs(from_air);
      sums[gross][lane] += (diagonal + faces.total(lane) + wall) * own[lane];
      sums[supplied][lane] += entering + from_air;
      sums[reacted][lane] += made;
      sums[decayed][lane] += lost;
      sums[starved][lane] += own[lane] > 0 ? 0 : (std::abs(made) - made) / 2;
    }
  }

  const Medium* medium_ = nullptr;
  const Solute* solute_ = nullptr;
  const double* previous_ = nullptr;
  double inverse_dt_ = 0, outside_ = 0;
  Tank tank_;
};

}  // namespace rugose::detail
