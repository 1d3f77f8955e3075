// Conjugate gradients preconditioned by one multigrid cycle: the default LinearSolver.
// It works in single precision, sums in double, and allocates only when the grid outgrows it.
#pragma once

#include <cmath>
#include <deque>
#include <rugose/numerics/coarse_level.hpp>
#include <rugose/numerics/smoother.hpp>

namespace rugose {

class Multigrid {
 public:
  int most_iterations = 500;

  void prepare(const Stencil& stencil) {
    depth_ = 0;
    for (const Stencil* fine = &stencil; !single_tile(fine->tiles->box()); fine = &levels_[depth_++].stencil) {
      if (depth_ == levels_.size()) levels_.emplace_back();
      levels_[depth_].coarsen(*fine);
    }
    for (Packed<float>* field : {&preconditioned_, &direction_, &product_}) stencil.tiles->fit(*field);
  }

  int correct(const Stencil& stencil, Packed<float>& residual, Packed<double>& solution, double scale,
              double reduction) {
    const TileSet& tiles = *stencil.tiles;
    const double start = dot(tiles, residual, residual);
    if (start == 0) return 0;
    for (std::size_t level = 0; level < depth_; ++level) {
      levels_[level].coarsen_sink(level == 0 ? stencil : levels_[level - 1].stencil);
    }
    double remaining = start;
    double curvature = 0;
    for (int iteration = 1; iteration <= most_iterations && std::isfinite(remaining); ++iteration) {
      cycle(stencil, 0, residual.data(), preconditioned_.data(), detail::Sweep::from_zero);
      if (iteration == 1) {
        direction_.swap(preconditioned_);
      } else {
        // The flexible form, since rounding makes the cycle differ a little from call to call.
        turn(tiles, static_cast<float>(-dot(tiles, preconditioned_, product_) / curvature));
      }
      const auto [energy, descent] = apply(stencil, residual);
      curvature = energy;
      remaining = descend(tiles, descent / curvature, scale, residual, solution);
      if (remaining <= reduction * reduction * start) return iteration;
    }
    throw RunError(detail::text("multigrid did not converge within ", most_iterations,
                                " iterations: the residual stands at ", std::sqrt(remaining / start),
                                " of its start, and should reach ", reduction));
  }

 private:
  static constexpr int lanes = TileSet::lanes;

  static bool single_tile(const Box& box) { return box.width <= 1 && box.length <= 1 && box.height + box.depth <= 1; }

  void cycle(const Stencil& stencil, std::size_t level, const float* source, float* field, detail::Sweep first) {
    detail::smooth(stencil, source, field, first);
    if (level == depth_) return;
    detail::CoarseLevel& coarse = levels_[level];
    coarse.restrict_residual(stencil, source, field);
    cycle(coarse.stencil, level + 1, coarse.source.data(), coarse.field.data(), detail::Sweep::from_zero);
    // Transfers are piecewise constant, so it takes a W-cycle to keep the iteration count level.
    // A grid that has hardly shrunk is visited once, which bounds the cost.
    if (3 * std::size_t{coarse.stencil.tiles->slots()} <= stencil.tiles->slots()) {
      cycle(coarse.stencil, level + 1, coarse.source.data(), coarse.field.data(), detail::Sweep::forward);
    }
    coarse.prolong(field);
    detail::smooth(stencil, source, field, detail::Sweep::backward);
  }

  static double dot(const TileSet& tiles, const Packed<float>& left, const Packed<float>& right) {
    return tiles.sum_chunks([&](TileSet::Chunk chunk) {
      detail::Lanes<double> sum{};
      for (std::size_t first = chunk.first; first < chunk.last; first += lanes) {
        const float *one = &left[first], *other = &right[first];
        RUGOSE_SIMD
        for (int lane = 0; lane < lanes; ++lane) sum[lane] += double{one[lane]} * other[lane];
      }
      return detail::sum_lanes(sum);
    });
  }

  void turn(const TileSet& tiles, float weight) {
    tiles.for_chunks([weight, direction = direction_.data(), fresh = preconditioned_.data()](TileSet::Chunk chunk) {
      RUGOSE_SIMD
      for (std::size_t slot = chunk.first; slot < chunk.last; ++slot) {
        direction[slot] = fresh[slot] + weight * direction[slot];
      }
    });
  }

  /// product = A·direction. Returns direction·product and direction·residual.
  std::array<double, 2> apply(const Stencil& stencil, const Packed<float>& residual) {
    return stencil.tiles->sum_chunks([&](TileSet::Chunk chunk) {
      detail::Lanes<double> energy{}, descent{};
      for (std::size_t first = chunk.first; first < chunk.last; first += lanes) {
        const float *direction = &direction_[first], *left = &residual[first];
        float* product = &product_[first];
        detail::apply_block(stencil, direction_.data(), first, product);
        RUGOSE_SIMD
        for (int lane = 0; lane < lanes; ++lane) {
          energy[lane] += double{direction[lane]} * product[lane];
          descent[lane] += double{direction[lane]} * left[lane];
        }
      }
      return std::array{detail::sum_lanes(energy), detail::sum_lanes(descent)};
    });
  }

  /// Moves along the direction, and returns the square of the residual's new norm.
  double descend(const TileSet& tiles, double length, double scale, Packed<float>& residual, Packed<double>& solution) {
    return tiles.sum_chunks([&, length, scale](TileSet::Chunk chunk) {
      detail::Lanes<double> square{};
      for (std::size_t first = chunk.first; first < chunk.last; first += lanes) {
        const float *direction = &direction_[first], *product = &product_[first];
        float* left = &residual[first];
        double* result = &solution[first];
        RUGOSE_SIMD
        for (int lane = 0; lane < lanes; ++lane) {
          const double rest = left[lane] - length * product[lane];
          result[lane] += scale * length * direction[lane];
          left[lane] = static_cast<float>(rest);
          square[lane] += rest * rest;
        }
      }
      return detail::sum_lanes(square);
    });
  }

  std::deque<detail::CoarseLevel> levels_;  // A deque, because each level's stencil points at its own tiles.
  std::size_t depth_ = 0;
  Packed<float> preconditioned_, direction_, product_;
};

}  // namespace rugose
