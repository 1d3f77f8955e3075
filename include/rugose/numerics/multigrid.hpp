// Conjugate gradients preconditioned by one multigrid cycle: the default LinearSolver.
// It works in single precision, sums in double, and allocates only when the grid outgrows it.
#pragma once

#include <cmath>
#include <deque>
#include <optional>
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
    slice_sums_.resize(stencil.tiles->box().length);
  }

  int correct(const Stencil& stencil, Packed<float>& residual, Packed<double>& solution, double scale,
              double reduction) {
    const TileSet& tiles = *stencil.tiles;
    const double start = square_norm(tiles, residual);
    if (start == 0) return 0;
    for (std::size_t level = 0; level < depth_; ++level) {
      levels_[level].coarsen_sink(level == 0 ? stencil : levels_[level - 1].stencil);
    }
    double remaining = start;
    double curvature = 0;
    for (int iteration = 1; iteration <= most_iterations && std::isfinite(remaining); ++iteration) {
      // The flexible form of the weight, since rounding makes the cycle differ a little from call to call.
      const double overlap = precondition(stencil, residual, iteration > 1);
      if (iteration == 1) direction_.swap(preconditioned_);
      const auto [energy, descent] =
          turn_and_apply(stencil, residual, iteration == 1 ? std::nullopt : std::optional{-overlap / curvature});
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

  /// `finish(y)` is called on each slice as soon as the cycle is done with it.
  template <class Finish>
  void cycle(const Stencil& stencil, std::size_t level, const float* source, float* field, detail::SweepOrder first,
             const Finish& finish) {
    using detail::SweepOrder;
    const auto half = [&](SweepOrder sweep, int which) {
      return detail::half_sweep(stencil, source, field, sweep, which);
    };
    if (level == depth_) return detail::pipeline(*stencil.tiles, half(first, 0), half(first, 1), finish);
    detail::CoarseLevel& coarse = levels_[level];
    // Two sweeps each way halve the iterations of one, and the pipeline reads memory only once for both.
    const auto restrict = [&](int y) { coarse.restrict_residual(stencil, source, field, y); };
    detail::pipeline(*stencil.tiles, half(first, 0), half(first, 1), half(SweepOrder::forward, 0),
                     half(SweepOrder::forward, 1), restrict);
    cycle(coarse.stencil, level + 1, coarse.source.data(), coarse.field.data(), SweepOrder::from_zero, Nothing{});
    // Transfers are piecewise constant, so it takes a W-cycle on the small grids to keep the iteration
    // count level. A grid that has hardly shrunk is visited once, which bounds the cost.
    if (level > 0 && 3 * std::size_t{coarse.stencil.tiles->slots()} <= stencil.tiles->slots()) {
      cycle(coarse.stencil, level + 1, coarse.source.data(), coarse.field.data(), SweepOrder::forward, Nothing{});
    }
    const auto prolong = [&](int y) { coarse.prolong(field, y); };
    const auto back = half(SweepOrder::backward, 0), back_again = half(SweepOrder::backward, 1);
    detail::pipeline(*stencil.tiles, prolong, back, back_again, back, back_again, finish);
  }

  struct Nothing {
    void operator()(int /*y*/) const {}
  };

  static void accumulate(detail::Lanes<double>& sum, const float* left, const float* right) {
    RUGOSE_SIMD
    for (int lane = 0; lane < lanes; ++lane) sum[lane] += double{left[lane]} * right[lane];
  }

  [[nodiscard]] std::array<double, 2> sum_slices() const {
    std::array<double, 2> total{};
    for (const auto& [first, second] : slice_sums_) total = {total[0] + first, total[1] + second};
    return total;
  }

  static double square_norm(const TileSet& tiles, const Packed<float>& field) {
    return tiles.sum_chunks([&](TileSet::Chunk chunk) {
      detail::Lanes<double> sum{};
      for (std::size_t first = chunk.first; first < chunk.last; first += lanes)
        accumulate(sum, &field[first], &field[first]);
      return detail::sum_lanes(sum);
    });
  }

  /// One cycle on the residual. Returns the result's product with the last A·direction, if wanted.
  double precondition(const Stencil& stencil, const Packed<float>& residual, bool wanted) {
    cycle(stencil, 0, residual.data(), preconditioned_.data(), detail::SweepOrder::from_zero, [&](int y) {
      detail::Lanes<double> sum{};
      if (wanted) {
        stencil.tiles->for_slice_blocks(
            y, [&](std::size_t first) { accumulate(sum, &preconditioned_[first], &product_[first]); });
      }
      slice_sums_[y] = {detail::sum_lanes(sum), 0};
    });
    return sum_slices()[0];
  }

  /// direction = preconditioned + weight·direction, and product = A·direction.
  /// Returns direction·product and direction·residual.
  std::array<double, 2> turn_and_apply(const Stencil& stencil, const Packed<float>& residual,
                                       std::optional<double> weight) {
    const auto turn = [&](int y) {
      if (!weight) return;
      stencil.tiles->for_slice_blocks(y, [&, old = static_cast<float>(*weight)](std::size_t first) {
        float* direction = &direction_[first];
        const float* fresh = &preconditioned_[first];
        RUGOSE_SIMD
        for (int lane = 0; lane < lanes; ++lane) direction[lane] = fresh[lane] + old * direction[lane];
      });
    };
    const auto apply = [&](int y) {
      detail::Lanes<double> energy{}, descent{};
      stencil.tiles->for_slice_blocks(y, [&](std::size_t first) {
        detail::apply_block(stencil, direction_.data(), first, &product_[first]);
        accumulate(energy, &direction_[first], &product_[first]);
        accumulate(descent, &direction_[first], &residual[first]);
      });
      slice_sums_[y] = {detail::sum_lanes(energy), detail::sum_lanes(descent)};
    };
    detail::pipeline(*stencil.tiles, turn, apply);
    return sum_slices();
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
  std::vector<std::array<double, 2>> slice_sums_;
};

}  // namespace rugose
