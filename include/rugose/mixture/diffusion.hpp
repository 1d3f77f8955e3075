// One implicit step of c_t = div(d·∇c) + r(c) − decay·c on the mixture's columns, in µm, h and mM.
// The air face is sealed, and the agar face sealed or held at the supply.
#pragma once

#include <rugose/mixture/detail/staggered_grid.hpp>
#include <rugose/mixture/fields.hpp>
#include <rugose/numerics/detail/line_multigrid.hpp>
#include <rugose/numerics/detail/minres.hpp>
#include <rugose/numerics/detail/reaction_diffusion.hpp>

namespace rugose {

/// Amounts since the start, in mM·µm³. The stored amount is initial + supplied + reacted.
struct MixtureSoluteBudget {
  double initial = 0;
  double supplied = 0;  ///< Net, through the agar face.
  double reacted = 0;   ///< Net of uptake, production and decay.
};

namespace detail {

class MixtureDiffusion {
 public:
  using Site = StaggeredGrid::Site;

  /// Takes the tiles, their sizes and the duration from `step`.
  void shape(const MixtureStep& step) {
    grid_.assign(step);
    duration_ = step.duration;
    stencil_.tiles = &grid_.tiles();
    stencil_.spacing = step.spacing;
    stencil_.thickness.assign(grid_.tiles().box().height, step.thickness);
    minres_.fit(grid_.tiles());
  }

  /// `reaction(index, c)` is r. Newton's method runs until the step's own budget closes in every tile.
  template <class Reaction>
  void advance(std::string_view name, const MixtureSolute& solute, const MixtureFields& fields, Array3<>& concentration,
               const Reaction& reaction, MixtureSoluteBudget& budget) {
    fill_conductances(solute, fields, concentration);
    const auto rate = [&](std::size_t index, double value) { return reaction(index, value) - solute.decay * value; };
    const auto evaluate = [&] {
      const Sums sums = grid_.tiles().sum_chunks([&](TileSet::Chunk chunk) {
        Sums part{};
        grid_.for_sites(chunk, [&](const Site& at) {
          residual_[at.slot] = 0;
          if (!grid_.holds(at.place)) return;
          const double now = value_[at.slot], nudge = 1e-6 * now + 1e-12, made = rate(at.index, now);
          const double slope = std::min((rate(at.index, now + nudge) - made) / nudge, 0.0);
          linearise(at, fields.fill.flat(at.index), concentration.flat(at.index), made, slope, solute.supply, part);
        });
        return part;
      });
      return Balance{sums[defect], tolerance * sums[size] + 1e-200, sums[supplied], sums[reacted]};
    };
    // Where a solute runs out, the edge of the starved zone may move by only a layer in an iteration.
    const int max_iterations = 100 + 2 * grid_.size().z;
    const NewtonResult result = solve_by_newton(
        evaluate, [&](const Balance& balance) { correct(balance.residual); }, max_iterations);
    if (!result.converged()) {
      throw RunError(text("the mixture's ", name, " did not converge: shorten time.step, or smooth the growth law"));
    }
    result.balance.book(budget, stencil_.spacing * stencil_.spacing * stencil_.thickness[0]);
    grid_.for_sites([&](const Site& at) {
      if (grid_.holds(at.place)) concentration.flat(at.index) = value_[at.slot];
    });
  }

 private:
  static constexpr double tolerance = 1e-9;
  enum Sum { defect, size, supplied, reacted };
  using Sums = std::array<double, 4>;

  void fill_conductances(const MixtureSolute& solute, const MixtureFields& fields, const Array3<>& concentration) {
    for (auto* field : {&stencil_.west, &stencil_.south, &stencil_.below, &stencil_.wall, &stencil_.sink, &to_agar_}) {
      grid_.clear(*field);
    }
    grid_.clear(value_);
    grid_.clear(residual_);
    const auto diffusivity = [&](std::size_t index) {
      return duration_ * solute.diffusivity * effective_diffusivity(fields.fluid.flat(index), solute.biomass_ratio);
    };
    const std::array faces{&stencil_.west, &stencil_.south, &stencil_.below};
    const double layer = stencil_.thickness[0];
    grid_.for_sites([&](const Site& at) {
      if (!grid_.holds(at.place)) return;
      value_[at.slot] = concentration.flat(at.index);
      const double own = diffusivity(at.index), fill = fields.fill.flat(at.index);
      for (int axis = 0; axis < 3; ++axis) {
        if (!grid_.holds(at.place - grid_.stride(axis))) continue;
        const std::size_t back = grid_.index(at.tile + face_steps[2 * axis]);
        const double spacing = axis == 2 ? layer : stencil_.spacing;
        const double link = face_conductivity(own, fill, diffusivity(back), fields.fill.flat(back), axis);
        (*faces[axis])[at.slot] = static_cast<float>(link / (spacing * spacing));
      }
      if (solute.bottom == Wall::fixed && grid_.matter(at.place - grid_.stride(2)) == StaggeredGrid::agar) {
        to_agar_[at.slot] = static_cast<float>(2 * own / (fill * layer * layer));
      }
    });
  }

  void linearise(const Site& at, double fill, double before, double rate, double slope, double supply, Sums& sums) {
    const int lane = static_cast<int>(at.slot % lanes);
    const BlockFaces faces{stencil_, at.slot - lane};
    const double now = value_[at.slot], made = duration_ * fill * rate, drawn = to_agar_[at.slot] * (supply - now);
    residual_[at.slot] = fill * (before - now) + made + drawn + faces.inflow(value_.data(), lane);
    stencil_.sink[at.slot] = static_cast<float>(fill * (1 - duration_ * slope) + to_agar_[at.slot]);
    sums[defect] += std::abs(residual_[at.slot]);
    // The last term is what rounding leaves of the flows.
    sums[size] += fill * now + std::abs(made) + 1e-6 * (faces.total(lane) + to_agar_[at.slot]) * now;
    sums[supplied] += drawn;
    sums[reacted] += made;
  }

  void correct(double scale) {
    const TileSet& tiles = grid_.tiles();
    multigrid_.prepare(stencil_, false);
    tiles.fill(minres_.residual()[0], [&](std::size_t slot) { return residual_[slot] / scale; });
    solve_scalar(minres_, multigrid_, stencil_, 1e-4);
    grid_.for_sites([&](const Site& at) {
      if (grid_.holds(at.place))
        value_[at.slot] = std::max(value_[at.slot] + scale * minres_.change()[0][at.slot], 0.0);
    });
  }

  StaggeredGrid grid_;
  Stencil stencil_;
  double duration_ = 0;
  Packed<float> to_agar_;
  Packed<double> value_, residual_;
  LineMultigrid multigrid_;
  Minres<1> minres_;
};

}  // namespace detail
}  // namespace rugose
