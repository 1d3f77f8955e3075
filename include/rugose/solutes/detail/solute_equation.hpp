// The finite-volume balance of one solute over one implicit step: its residual, and its Jacobian as a Stencil.
#pragma once

#include <rugose/numerics/detail/seams.hpp>
#include <rugose/solutes/detail/conductance.hpp>
#include <rugose/solutes/detail/tank.hpp>

namespace rugose::detail {

/// A reaction that is given by slot, and so has no slope.
struct FixedSource {
  const double* rates;
  double operator()(std::size_t slot, double /*concentration*/) const { return rates[slot]; }
};

/// It refers to the solute that was last given to `assemble`, and keeps its arrays for the next one.
class SoluteEquation {
 public:
  /// Sums over all tiles, in mM·µm³/h. `defect` is the residual's 1-norm, and `gross` the size of the terms that
  /// cancel in it. `unbooked` is its signed sum, which the budget misses; it falls by α·`stiffness` if all
  /// concentrations grow by the share α. `starved` is the uptake in tiles that hold nothing.
  enum Sum { defect, gross, stiffness, turnover, unbooked, supplied, reacted, decayed, starved, sum_count };
  using Sums = std::array<double, sum_count>;

  /// What a pass over the tiles finds. Each includes those before it.
  enum class Extent {
    budget,    ///< The sums from `turnover` on, which need no neighbours.
    residual,  ///< The residual and the other sums, with the sink of the last Jacobian.
    jacobian
  };

  Stencil stencil;
  Packed<float> residual;
  double scale = 1;               ///< Residuals are stored over this, to suit single precision.
  double strength = 1;            ///< Multiplies the reaction.
  bool solver_reads_wall = true;  ///< Even if the sides are sealed.

  /// `previous` holds the concentrations at the start of the step, and `solute.bulk` the tank's.
  /// With `as_before`, the medium and the solute's parameters are those of the last call.
  void assemble(const Medium& medium, const Solute& solute, const Packed<double>& previous, double dt, bool as_before) {
    medium_ = &medium;
    solute_ = &solute;
    previous_ = previous.data();
    inverse_dt_ = 1 / dt;
    scale = 1;
    if (!as_before) {
      fill_conductances(medium, solute, stencil, solver_reads_wall);
      stencil.tiles->fit(residual);
    }
    if (has_tank()) tank_.assemble(medium, solute, stencil, inverse_dt_);
  }

  [[nodiscard]] bool has_tank() const { return solute_->params.air == AirFace::tank; }
  [[nodiscard]] Tank& tank() { return tank_; }
  /// The concentration beyond the faces to the air, as of the last `linearise`.
  [[nodiscard]] double outside() const { return outside_; }

  /// One pass at the solute's present concentrations.
  template <class Function>
  Sums linearise(const Function& reaction, Extent extent) {
    const auto react_in_run = [&](std::size_t first, std::span<Reacting> results) {
      for (Reacting& result : results)
        react(reaction, std::exchange(first, first + lanes), extent == Extent::jacobian, result);
    };
    return pass(react_in_run, extent);
  }

 private:
  /// The reaction in one block, and how fast it falls as c rises.
  struct Reacting {
    alignas(64) Lanes<double> rate, slope;
  };
  /// Fills those of the blocks from a slot on. One block's divisions would keep the processor waiting.
  using React = FunctionRef<void(std::size_t, std::span<Reacting>)>;
  using LaneSums = std::array<Lanes<double>, sum_count>;

  /// A reaction that rises with c, as Haldane's law can, gets the slope zero, which keeps the matrix definite.
  template <class Function>
  void react(const Function& reaction, std::size_t first, bool with_slope, Reacting& result) const {
    const auto evaluate = [&](const double* concentration, double* rate) {
      if constexpr (std::is_invocable_r_v<double, const Function&, std::size_t, double>) {
        RUGOSE_SIMD_MAY_THROW
        for (std::size_t lane = 0; lane < lanes; ++lane) rate[lane] = reaction(first + lane, concentration[lane]);
      } else {
        reaction(first, concentration, rate);
      }
    };
    const double* own = &solute_->concentration[first];
    evaluate(own, result.rate.data());
    if (!with_slope) return;
    if constexpr (std::same_as<Function, FixedSource>) return result.slope.fill(0);
    alignas(64) Lanes<double> nudged, nudged_rate;
    RUGOSE_SIMD
    for (int lane = 0; lane < lanes; ++lane) nudged[lane] = own[lane] + (1e-7 * own[lane] + 1e-12);
    evaluate(nudged.data(), nudged_rate.data());
    RUGOSE_SIMD
    for (int lane = 0; lane < lanes; ++lane) {
      const double fall = (result.rate[lane] - nudged_rate[lane]) / (nudged[lane] - own[lane]);
      result.slope[lane] = fall > 0 ? fall : 0;
    }
  }

  Sums pass(React react_in_run, Extent extent) {
    outside_ = has_tank() ? tank_.bulk(stencil, solute_->concentration) : solute_->params.air_concentration;
    const auto in_chunk = extent == Extent::jacobian   ? &SoluteEquation::pass_chunk<Extent::jacobian>
                          : extent == Extent::residual ? &SoluteEquation::pass_chunk<Extent::residual>
                                                       : &SoluteEquation::pass_chunk<Extent::budget>;
    Sums sums = stencil.tiles->sum_chunks([&](TileSet::Chunk chunk) { return (this->*in_chunk)(chunk, react_in_run); });
    if (has_tank()) sums[stiffness] -= tank_.give(outside_);
    return sums;
  }

  template <Extent Wanted>
  [[gnu::flatten]] Sums pass_chunk(TileSet::Chunk chunk, React react_in_run) {
    alignas(64) LaneSums partial{};
    static constexpr Reacting in_agar{};
    const bool in_colony = chunk.first < stencil.tiles->upper_slots();
    std::array<Reacting, 8> run;
    for (std::size_t first = chunk.first; first < chunk.last;) {
      const std::span blocks{run.data(), std::min(run.size(), (chunk.last - first) / lanes)};
      if (in_colony) react_in_run(first, blocks);
      for (const Reacting& found : blocks) {
        const Reacting& reacting = in_colony ? found : in_agar;
        is_open(first) ? pass_block<Wanted, true>(first, reacting, partial)
                       : pass_block<Wanted, false>(first, reacting, partial);
        first += lanes;
      }
    }
    Sums sums{};
    for (std::size_t sum = 0; sum < sum_count; ++sum) sums[sum] = sum_lanes(partial[sum]);
    return sums;
  }

  /// Whether a block may have a face to a fixed wall, the air or the opposite side. Most have none.
  [[nodiscard]] bool is_open(std::size_t first) const {
    const TileSet::Block& block = stencil.tiles->block(first);
    const Box& box = stencil.tiles->box();
    const bool at_open_side = block.wall != 0 && (box.periodic || !stencil.sealed_sides);
    return at_open_side || block.corner.z == -box.depth || !stencil.surface.empty();
  }

  template <Extent Wanted, bool Open>
  void pass_block(std::size_t first, const Reacting& reacting, LaneSums& sums) {
    const BlockFaces faces{stencil, first};
    const Tile corner = stencil.tiles->block(first).corner;
    const Box& box = stencil.tiles->box();
    const double volume = medium_->volume(corner.z), lowest = corner.z == -box.depth ? 1 : 0;
    const double storage = volume * inverse_dt_, decay = volume * solute_->params.decay, reactor = volume * strength;
    const double supply = solute_->params.supply, outside = outside_, inverse_scale = 1 / scale;
    const double *field = solute_->concentration.data(), *own = field + first, *before = previous_ + first;
    const float* below = &stencil.below[first];
    const float* surface = stencil.surface.empty() ? stencil.below.data() : &stencil.surface[first];
    // Negative in air, which must add nothing to the sinks of the coarse grids.
    const float* fluid =
        corner.z >= 0 ? &medium_->fluid_fraction()[first] : &end_of_row[lanes - std::min(lanes, box.width - corner.x)];
    float *rests = &residual[first], *sink = &stencil.sink[first];
    const TileSet::Block& block = stencil.tiles->block(first);
    prefetch_ahead(before, field + block.north, fluid, sink, rests, below, &stencil.west[first],
                   &stencil.south[block.north], &stencil.below[block.above]);
    alignas(64) Lanes<double> seams{};
    if (Open && Wanted != Extent::budget && box.periodic) add_seam_inflow(stencil, field, first, seams.data());
    RUGOSE_SIMD
    for (int lane = 0; lane < lanes; ++lane) {
      const bool wet = fluid[lane] >= 0;
      const double rate = reacting.rate[lane], made = wet ? reactor * rate : 0;
      const double stored = storage * (own[lane] - before[lane]), lost = decay * own[lane];
      double gained = made - lost - stored, moved = std::abs(stored) + std::abs(made) + lost;
      double bottom = 0, wall = 0, air = 0;
      if constexpr (Open) {
        bottom = lowest * below[lane];
        wall = faces.wall(lane);
        air = surface[lane];
        const double entering = (wall + bottom) * (supply - own[lane]), from_air = air * (outside - own[lane]);
        gained += entering + from_air;
        moved += std::abs(entering) + std::abs(from_air);
        sums[supplied][lane] += entering + from_air;
      }
      sums[turnover][lane] += moved;
      sums[unbooked][lane] += gained;
      sums[reacted][lane] += made;
      sums[decayed][lane] += lost;
      if constexpr (Wanted == Extent::jacobian) {
        const double slope = reacting.slope[lane];
        sink[lane] = static_cast<float>(wet ? storage + decay + reactor * slope + air : 0);
        sums[starved][lane] += own[lane] > 0 ? 0 : (std::abs(made) - made) / 2;
      }
      if constexpr (Wanted != Extent::budget) {
        // The faces' inflow has the bottom lead to zero, which `gained` has counted already.
        double rest = faces.inflow(field, lane) + gained, held = sink[lane];
        if constexpr (Open) {
          rest += seams[lane] + bottom * own[lane];
          held += wall + bottom;
        }
        rests[lane] = static_cast<float>(rest * inverse_scale);
        sums[defect][lane] += std::abs(rest);
        sums[gross][lane] += (held - bottom + faces.total(lane)) * own[lane];
        sums[stiffness][lane] += held * own[lane];
      }
    }
  }

  /// A window into it gives a block of agar its wet lanes.
  static constexpr auto end_of_row = [] {
    std::array<float, std::size_t{2} * lanes> fluid{};
    std::fill_n(fluid.begin() + lanes, lanes, Medium::air);
    return fluid;
  }();

  const Medium* medium_ = nullptr;
  const Solute* solute_ = nullptr;
  const double* previous_ = nullptr;
  double inverse_dt_ = 0, outside_ = 0;
  Tank tank_;
};

}  // namespace rugose::detail
