// Conjugate gradients preconditioned by one multigrid cycle: the default LinearSolver.
// It works in single precision, sums in double, and allocates only when the grid outgrows it.
#pragma once

#include <cmath>
#include <deque>
#include <numeric>
#include <rugose/core/parameters.hpp>
#include <rugose/numerics/detail/coarse_level.hpp>
#include <rugose/numerics/detail/column_smoother.hpp>
#include <rugose/numerics/detail/lagged_seams.hpp>

namespace rugose {

/// The default LinearSolver. It smooths by points on cubic tiles, and by vertical lines on flat ones.
class Multigrid {
 public:
  static constexpr bool supports_periodic = true;  ///< For boxes of any width and length.
  int most_iterations = 500;

  void describe(Parameters& list) {
    list.add("max_iterations", most_iterations, "", at_least(1), "Iterations before a linear solve fails",
             Origin::setting);
    list.alias("most_iterations", "max_iterations");
  }

  void prepare(const Stencil& stencil) {
    depth_ = 0;
    for (const Stencil* fine = &stencil; !single_tile(fine->tiles->box()); fine = &levels_[depth_++].stencil) {
      if (depth_ == levels_.size()) levels_.emplace_back();
      levels_[depth_].coarsen(*fine);
    }
    stencil.tiles->fit(work_, direction_);
    const bool flat_tiles = stencil.tiles->box().height > 0 && stencil.layer_thickness(0) < stencil.spacing;
    line_levels_ = flat_tiles ? depth_ : 0;
    if (lines_.size() < line_levels_) lines_.resize(line_levels_);
    if (stencil.tiles->box().periodic && seams_.size() <= depth_) seams_.resize(depth_ + 1);
    slice_sums_.resize(stencil.tiles->box().length);
  }

  int correct(const Stencil& stencil, Packed<float>& residual, Packed<double>& solution, double scale,
              double reduction) {
    const TileSet& tiles = *stencil.tiles;
    const double start = square_norm(tiles, residual);
    if (start == 0) return 0;
    for (std::size_t level = 0; level <= depth_; ++level) take_sink(stencil_at(level, stencil), level);
    double remaining = start;
    // With z the preconditioned residual r, and p the direction: ρ = r·z, β = ρ/ρ_last and α = r·p / p·Ap.
    double last_rho = 0, r_dot_last_p = 0;
    for (int iteration = 1; iteration <= most_iterations && std::isfinite(remaining); ++iteration) {
      const double rho = precondition(stencil, residual);
      const double beta = iteration == 1 ? 0 : rho / last_rho;
      const double curvature = update_direction(stencil, static_cast<float>(beta));
      // The textbook has r·p = ρ. In single precision r is not quite orthogonal to the last p, so that term stays.
      const double alpha = (rho + beta * r_dot_last_p) / curvature;
      const auto sums = descend(tiles, alpha, scale, residual, solution);
      remaining = sums[0];
      r_dot_last_p = sums[1];
      last_rho = rho;
      if (remaining <= reduction * reduction * start) return iteration;
    }
    throw RunError(detail::text("multigrid did not converge within ", most_iterations,
                                " iterations: the residual stands at ", std::sqrt(remaining / start),
                                " of its start, and should reach ", reduction));
  }

 private:
  static constexpr int lanes = TileSet::lanes;

  static bool single_tile(const Box& box) { return box.width <= 1 && box.length <= 1 && box.height + box.depth <= 1; }

  [[nodiscard]] const Stencil& stencil_at(std::size_t level, const Stencil& finest) const {
    return level == 0 ? finest : levels_[level - 1].stencil;
  }

  /// The sink as a level's smoother sees it.
  [[nodiscard]] const float* smoothing_sink(const Stencil& stencil, std::size_t level) const {
    return stencil.tiles->box().periodic ? seams_[level].sink() : stencil.sink.data();
  }

  /// Renews all that depends on a level's sink.
  void take_sink(const Stencil& stencil, std::size_t level) {
    if (stencil.tiles->box().periodic) seams_[level].prepare(stencil);
    if (level < line_levels_) lines_[level].factorise(stencil, smoothing_sink(stencil, level));
    if (level < depth_) levels_[level].coarsen_sink(stencil);
  }

  /// The stage `before`, two sweeps, and the stage `after`. Two sweeps each way halve the iterations of one, and the
  /// pipeline reads memory only once for both.
  template <class Before, class After>
  void smooth(const Stencil& stencil, std::size_t level, const float* source, float* field,
              std::array<detail::SweepOrder, 2> sweeps, const Before& before, const After& after) {
    const TileSet& tiles = *stencil.tiles;
    const bool periodic = tiles.box().periodic;
    if (periodic) source = seams_[level].take_source(tiles, source);
    const auto half = [&, sink = smoothing_sink(stencil, level)](detail::SweepOrder sweep, int which) {
      return [=, this, &stencil](int y) {
        if (level < line_levels_) return lines_[level].half_sweep(stencil, source, field, sweep, which)(y);
        detail::half_sweep(stencil, sink, source, field, sweep, which)(y);
      };
    };
    if (!periodic) {
      return detail::pipeline(tiles, before, half(sweeps[0], 0), half(sweeps[0], 1), half(sweeps[1], 0),
                              half(sweeps[1], 1), after);
    }
    // The first slice needs the last, so each pass must end before the next begins.
    detail::pipeline(tiles, before);
    for (const detail::SweepOrder sweep : sweeps) {
      if (sweep != detail::SweepOrder::from_zero) seams_[level].lag(field);
      detail::pipeline(tiles, half(sweep, 0), half(sweep, 1));
    }
    detail::pipeline(tiles, after);
  }

  /// `finish(y)` is called on each slice as soon as the cycle is done with it.
  template <class Finish>
  void cycle(const Stencil& stencil, std::size_t level, const float* source, float* field, detail::SweepOrder first,
             const Finish& finish) {
    using enum detail::SweepOrder;
    if (level == depth_) return smooth(stencil, level, source, field, {first, backward}, Nothing{}, finish);
    detail::CoarseLevel& coarse = levels_[level];
    smooth(stencil, level, source, field, {first, forward}, Nothing{}, coarse.restriction(stencil, source, field));
    cycle(coarse.stencil, level + 1, coarse.source.data(), coarse.field.data(), from_zero, Nothing{});
    // Transfers are piecewise constant, so it takes a W-cycle on the small grids to keep the iteration
    // count level. A grid that has hardly shrunk is visited once, which bounds the cost.
    if (level > 0 && 3 * std::size_t{coarse.stencil.tiles->slots()} <= stencil.tiles->slots()) {
      cycle(coarse.stencil, level + 1, coarse.source.data(), coarse.field.data(), forward, Nothing{});
    }
    const auto prolong = [&coarse, field](int y) { coarse.prolong(field, y); };
    smooth(stencil, level, source, field, {backward, backward}, prolong, finish);
  }

  struct Nothing {
    void operator()(int /*y*/) const {}
  };

  static void accumulate(detail::Lanes<double>& sum, const float* left, const float* right) {
    RUGOSE_SIMD
    for (int lane = 0; lane < lanes; ++lane) sum[lane] += double{left[lane]} * right[lane];
  }

  [[nodiscard]] double sum_slices() const { return std::accumulate(slice_sums_.begin(), slice_sums_.end(), 0.0); }

  static double square_norm(const TileSet& tiles, const Packed<float>& field) {
    return tiles.sum_chunks([&](TileSet::Chunk chunk) {
      detail::Lanes<double> sum{};
      for (std::size_t first = chunk.first; first < chunk.last; first += lanes)
        accumulate(sum, &field[first], &field[first]);
      return detail::sum_lanes(sum);
    });
  }

  /// work = one cycle on the residual. Returns work·residual.
  double precondition(const Stencil& stencil, const Packed<float>& residual) {
    const auto dot = [tiles = stencil.tiles, work = work_.data(), rest = residual.data(),
                      sums = slice_sums_.data()](int y) {
      detail::Lanes<double> sum{};
      tiles->for_slice_blocks(y, [&](std::size_t first) { accumulate(sum, work + first, rest + first); });
      sums[y] = detail::sum_lanes(sum);
    };
    cycle(stencil, 0, residual.data(), work_.data(), detail::SweepOrder::from_zero, dot);
    return sum_slices();
  }

  /// direction = work + beta·direction, and then work = A·direction. Returns direction·work.
  double update_direction(const Stencil& stencil, float beta) {
    // At β = 0, the old direction may be anything, even NaN.
    if (beta == 0) direction_.swap(work_);
    float *direction = direction_.data(), *work = work_.data();
    const auto update = [=, tiles = stencil.tiles](int y) {
      if (beta == 0) return;
      tiles->for_slice_blocks(y, [=](std::size_t first) {
        RUGOSE_SIMD
        for (int lane = 0; lane < lanes; ++lane) {
          (direction + first)[lane] = (work + first)[lane] + beta * (direction + first)[lane];
        }
      });
    };
    const auto apply = [=, &stencil, sums = slice_sums_.data()](int y) {
      detail::Lanes<double> energy{};
      stencil.tiles->for_slice_blocks(y, [&](std::size_t first) {
        detail::apply_with_seams(stencil, direction, first, work + first);
        accumulate(energy, direction + first, work + first);
      });
      sums[y] = detail::sum_lanes(energy);
    };
    if (stencil.tiles->box().periodic) {
      detail::pipeline(*stencil.tiles, update);
      detail::pipeline(*stencil.tiles, apply);
    } else {
      detail::pipeline(*stencil.tiles, update, apply);
    }
    return sum_slices();
  }

  /// Moves along the direction. Returns the new residual's products with itself and with the direction.
  std::array<double, 2> descend(const TileSet& tiles, double alpha, double scale, Packed<float>& residual,
                                Packed<double>& solution) {
    return tiles.sum_chunks([&, alpha, scale](TileSet::Chunk chunk) {
      detail::Lanes<double> square{}, along{};
      for (std::size_t first = chunk.first; first < chunk.last; first += lanes) {
        const float *direction = &direction_[first], *product = &work_[first];
        float* left = &residual[first];
        double* result = &solution[first];
        RUGOSE_SIMD
        for (int lane = 0; lane < lanes; ++lane) {
          const double rest = left[lane] - alpha * product[lane];
          result[lane] += scale * alpha * direction[lane];
          left[lane] = static_cast<float>(rest);
          square[lane] += rest * rest;
          along[lane] += rest * direction[lane];
        }
      }
      return std::array{detail::sum_lanes(square), detail::sum_lanes(along)};
    });
  }

  std::deque<detail::CoarseLevel> levels_;  // A deque, because each level's stencil points at its own tiles.
  std::size_t depth_ = 0;
  std::vector<detail::ColumnSmoother> lines_;
  std::size_t line_levels_ = 0;  ///< So many of the finest grids are smoothed by lines, and the others by points.
  std::vector<detail::LaggedSeams> seams_;  ///< By level, in a periodic box.
  Packed<float> work_, direction_;
  std::vector<double> slice_sums_;
};

}  // namespace rugose
