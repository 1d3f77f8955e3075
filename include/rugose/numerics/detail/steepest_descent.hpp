// Steepest descent, preconditioned by a sawtooth cycle: the multigrid's quickest iteration.
//
// It passes over the finest grid once an iteration, where conjugate gradients pass four times. The pass takes the
// coarse grid's correction, smooths it into a direction p, and lowers the residual by q = A·p. The best step along p is
// not 1 but 1 + extra, and is known only once the pass has ended. So extra·p becomes the start of the next direction.
#pragma once

#include <rugose/numerics/detail/correction.hpp>
#include <rugose/numerics/detail/multigrid_cycle.hpp>

namespace rugose::detail {

class SteepestDescent {
 public:
  /// Hands the residual to the coarse grid, and returns the square of its norm.
  double start(const Correction& problem, CoarseLevel& coarse, Norm norm) {
    norm_ = norm;
    coarse.stencil.tiles->fit(coarse_product_);
    sums_.resize(coarse.stencil.tiles->box().length);
    pipeline(*problem.stencil.tiles, OnPairs{[&, residual = problem.residual.data()](int pair) {
      DoubleSum square;
      Floats size{};
      coarse.stencil.tiles->for_slice_blocks(pair, [&](std::size_t first) {
        coarse.gather(first, &coarse.source[first], [&](std::size_t slot) {
          square.add_product(floats_at(residual + slot), floats_at(residual + slot));
          size += magnitude(floats_at(residual + slot));
          return floats_at(residual + slot);
        });
      });
      sums_[pair] = {square.total(), sum_of(size)};
    }});
    return square_of_norm(total(coarse));
  }

  /// Follows `start`, and goes on until the problem is solved or conjugate gradients would be quicker.
  void iterate(const Correction& problem, MultigridCycle& cycle, int coarse_cycles, Progress& progress) {
    using enum SweepOrder;
    CoarseLevel& coarse = cycle.coarse();
    double extra = 0, unit = 1;
    const auto begin = [&](int y) {
      if (progress.iterations() > 0) take_step(problem, y);
      coarse.prolong(problem.direction.data(), y, static_cast<float>(extra), Interpolation::linear);
    };
    const OnPairs end{[&](int pair) { multiply(problem, coarse, unit, pair); }};
    while (true) {
      unit = std::min(1 / std::sqrt(progress.square()), 1e30);
      cycle.solve_coarse(1, coarse_cycles);
      cycle.smooth(0, problem.residual.data(), problem.direction.data(), begin,
                   {backward, backward, backward, backward}, end);
      const Sums sums = total(coarse);
      extra = sums[p_d] / sums[p_q];
      progress.record(square_of_norm(sums) / (unit * unit));
      // The first iteration says little: it may even raise the norm of a smooth residual.
      if (progress.done() || (progress.iterations() > 2 && progress.rate(2) > slowest_rate)) break;
      step_on_coarse_grid(problem, coarse, static_cast<float>(extra));
    }
    pipeline(*problem.stencil.tiles, [&](int y) { take_step(problem, y); });
  }

 private:
  /// Here conjugate gradients need half the iterations, at twice the cost of each.
  static constexpr double slowest_rate = 0.5;

  /// Scalar products, and the 1-norm of d, which is the residual after a step of 1.
  enum Sum { d_d, d_size, p_d, p_q, sum_count };
  using Sums = std::array<double, sum_count>;

  [[nodiscard]] double square_of_norm(const Sums& sums) const {
    return norm_ == Norm::two ? sums[d_d] : sums[d_size] * sums[d_size];
  }

  Sums total(const CoarseLevel& coarse) { return sum_slices(coarse.stencil.tiles->slabs(), std::span{sums_}); }

  [[gnu::noinline]] static void take_step(const Correction& problem, int y) {
    const float* direction = problem.direction.data();
    double* solution = problem.solution.data();
    problem.stencil.tiles->for_slice_blocks(y, [=, scale = problem.scale](std::size_t first) {
      prefetch_ahead(solution + first, direction + first);
      RUGOSE_SIMD
      for (int lane = 0; lane < lanes; ++lane) (solution + first)[lane] += scale * (direction + first)[lane];
    });
  }

  /// For two slices: d, the sums, and both d and q on the coarse grid. The sums are of vectors times `unit`, which
  /// keeps them within the range of single precision.
  void multiply(const Correction& problem, CoarseLevel& coarse, double unit, int pair) {
    float* residual = problem.residual.data();
    const float* direction = problem.direction.data();
    const Product times{problem.stencil, direction};
    const auto factor = static_cast<float>(unit);
    Floats dd{}, pd{}, pq{}, size{};
    coarse.stencil.tiles->for_slice_blocks(pair, [&](std::size_t first) {
      coarse.gather(first, &coarse_product_[first], [&](std::size_t slot) {
        const Floats result = times(slot);
        const Floats d = factor * (floats_at(residual + slot) -= result);
        const Floats p = factor * floats_at(direction + slot), q = factor * result;
        dd += d * d;
        size += magnitude(d);
        pd += p * d;
        pq += p * q;
        return result;
      });
      coarse.gather(first, &coarse.source[first], CoarseLevel::ValuesOf{residual});
    });
    sums_[pair] = {sum_of(dd), sum_of(size), sum_of(pd), sum_of(pq)};
  }

  void step_on_coarse_grid(const Correction& problem, CoarseLevel& coarse, float extra) const {
    coarse.for_blocks(problem.stencil, [&, extra](std::size_t first) {
      for (std::size_t slot = first; slot < first + lanes; slot += float_lanes) {
        floats_at(&coarse.source[slot]) -= extra * floats_at(&coarse_product_[slot]);
      }
    });
  }

  Norm norm_ = Norm::two;
  Packed<float> coarse_product_;
  std::vector<Sums> sums_;  ///< By pair of slices, so that their order does not depend on threads or ranks.
};

}  // namespace rugose::detail
