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
  double start(const Correction& problem, CoarseLevel& coarse) {
    coarse.stencil.tiles->fit(coarse_product_);
    sums_.resize(coarse.stencil.tiles->box().length);
    pipeline(*problem.stencil.tiles, OnPairs{[&, residual = problem.residual.data()](int pair) {
      DoubleSum square;
      coarse.stencil.tiles->for_slice_blocks(pair, [&](std::size_t first) {
        coarse.gather(first, &coarse.source[first], [&](std::size_t slot) {
          square.add_product(floats_at(residual + slot), floats_at(residual + slot));
          return floats_at(residual + slot);
        });
      });
      sums_[pair] = {square.total()};
    }});
    return total(coarse)[0];
  }

  /// Follows `start`, and goes on until the problem is solved or conjugate gradients would be quicker.
  void iterate(const Correction& problem, MultigridCycle& cycle, Progress& progress) {
    using enum SweepOrder;
    CoarseLevel& coarse = cycle.coarse();
    double extra = 0, unit = 1;
    const auto begin = [&](int y) {
      if (progress.iterations() > 0) take_step(problem, 1, y);
      coarse.prolong(problem.direction.data(), y, static_cast<float>(extra));
    };
    const OnPairs end{[&](int pair) { multiply(problem, coarse, unit, pair); }};
    while (true) {
      unit = std::min(1 / std::sqrt(progress.square()), 1e30);
      cycle.solve_coarse();
      cycle.smooth(0, problem.residual.data(), problem.direction.data(), begin,
                   {backward, backward, backward, backward}, end);
      const auto [dd, dq, qq, pd, pq] = total(coarse);
      extra = pd / pq;
      // The terms may cancel, so the first is raised by more than the rounding of the sums.
      progress.record((1.001 * dd - 2 * extra * dq + extra * extra * qq) / (unit * unit));
      // The first iteration says little: it may even raise the norm of a smooth residual.
      if (progress.done() || (progress.iterations() > 2 && progress.rate(2) > slowest_rate)) break;
      step_on_coarse_grid(problem, coarse, static_cast<float>(extra));
    }
    // Another method needs the solution that matches the stored residual.
    pipeline(*problem.stencil.tiles, [&](int y) { take_step(problem, progress.done() ? 1 + extra : 1, y); });
  }

 private:
  /// Here conjugate gradients need half the iterations, at twice the cost of each.
  static constexpr double slowest_rate = 0.5;

  /// d·d, d·q, q·q, p·d and p·q, where d is the residual after a step of 1.
  using Sums = std::array<double, 5>;

  Sums total(const CoarseLevel& coarse) { return sum_slices(coarse.stencil.tiles->slabs(), std::span{sums_}); }

  [[gnu::noinline]] static void take_step(const Correction& problem, double step, int y) {
    const float* direction = problem.direction.data();
    double* solution = problem.solution.data();
    const double scaled = problem.scale * step;
    problem.stencil.tiles->for_slice_blocks(y, [=](std::size_t first) {
      RUGOSE_SIMD
      for (int lane = 0; lane < lanes; ++lane) (solution + first)[lane] += scaled * (direction + first)[lane];
    });
  }

  /// For two slices: d, the sums, and both d and q on the coarse grid. The sums are of vectors times `unit`, which
  /// keeps them within the range of single precision.
  void multiply(const Correction& problem, CoarseLevel& coarse, double unit, int pair) {
    float* residual = problem.residual.data();
    const float* direction = problem.direction.data();
    const Product times{problem.stencil, direction};
    const auto factor = static_cast<float>(unit);
    Floats dd{}, dq{}, qq{}, pd{}, pq{};
    coarse.stencil.tiles->for_slice_blocks(pair, [&](std::size_t first) {
      coarse.gather(first, &coarse_product_[first], [&](std::size_t slot) {
        const Floats result = times(slot);
        const Floats d = factor * (floats_at(residual + slot) -= result);
        const Floats p = factor * floats_at(direction + slot), q = factor * result;
        dd += d * d;
        dq += d * q;
        qq += q * q;
        pd += p * d;
        pq += p * q;
        return result;
      });
      coarse.gather(first, &coarse.source[first], CoarseLevel::ValuesOf{residual});
    });
    sums_[pair] = {sum_of(dd), sum_of(dq), sum_of(qq), sum_of(pd), sum_of(pq)};
  }

  void step_on_coarse_grid(const Correction& problem, CoarseLevel& coarse, float extra) const {
    coarse.for_blocks(problem.stencil, [&, extra](std::size_t first) {
      for (std::size_t slot = first; slot < first + lanes; slot += float_lanes) {
        floats_at(&coarse.source[slot]) -= extra * floats_at(&coarse_product_[slot]);
      }
    });
  }

  Packed<float> coarse_product_;
  std::vector<Sums> sums_;  ///< By pair of slices, so that their order does not depend on threads or ranks.
};

}  // namespace rugose::detail
