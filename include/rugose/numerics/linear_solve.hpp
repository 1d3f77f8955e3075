// A·u = source to double precision, by refining a LinearSolver's single-precision corrections.
#pragma once

#include <cmath>
#include <rugose/numerics/detail/seams.hpp>

namespace rugose {

/// How a linear solve went.
struct SolveReport {
  int iterations = 0;   ///< Of the solver, over all rounds of refinement.
  double residual = 0;  ///< 2-norm, relative to the source's.
};

/// Starts from `solution` as it is. Throws a RunError if the residual does not reach `tolerance`.
template <LinearSolver Solver>
SolveReport solve(Solver& solver, const Stencil& stencil, const Packed<double>& source, Packed<double>& solution,
                  double tolerance) {
  using detail::lanes;
  const TileSet& tiles = *stencil.tiles;
  if (source.size() != tiles.slots() || solution.size() != tiles.slots()) {
    throw InputError("the source and the solution need one value for each slot of the stencil's tiles");
  }
  detail::require_support<Solver>(stencil);
  const std::array<double, 2> sizes = tiles.sum_chunks([&](TileSet::Chunk chunk) {
    detail::Lanes<double> square{}, guess{};
    for (std::size_t first = chunk.first; first < chunk.last; first += lanes) {
      RUGOSE_SIMD
      for (std::size_t lane = 0; lane < lanes; ++lane) {
        square[lane] += source[first + lane] * source[first + lane];
        guess[lane] += std::abs(solution[first + lane]);
      }
    }
    return std::array{detail::sum_lanes(square), detail::sum_lanes(guess)};
  });
  const double scale = std::sqrt(sizes[0]);
  if (scale == 0) {
    std::fill(solution.begin(), solution.end(), 0.0);
    return {};
  }
  Packed<float> residual;
  tiles.fit(residual);
  solver.prepare(stencil);
  SolveReport report;
  for (int round = 0; round < 20; ++round) {
    const bool from_zero = round == 0 && sizes[1] == 0;
    tiles.share(solution.data());
    report.residual = std::sqrt(tiles.sum_chunks([&, inverse = 1 / scale](TileSet::Chunk chunk) {
      detail::Lanes<double> square{}, product{};
      for (std::size_t first = chunk.first; first < chunk.last; first += lanes) {
        const TileSet::Block& block = tiles.block(first);
        detail::prefetch_ahead(&source[first], &residual[first]);
        if (!from_zero) {
          detail::prefetch_ahead(&solution[block.north], &stencil.west[first], &stencil.south[block.north],
                                 &stencil.below[first], &stencil.below[block.above], &stencil.sink[first]);
          detail::apply_with_seams(stencil, solution.data(), first, product.data());
        }
        RUGOSE_SIMD
        for (std::size_t lane = 0; lane < lanes; ++lane) {
          const double rest = (source[first + lane] - product[lane]) * inverse;
          residual[first + lane] = static_cast<float>(rest);
          square[lane] += rest * rest;
        }
      }
      return detail::sum_lanes(square);
    }));
    if (report.residual <= tolerance) return report;
    const double reduction = std::max(0.9 * tolerance / report.residual, 1e-5);
    report.iterations += solver.correct(stencil, residual, solution, scale, reduction);
  }
  throw RunError(detail::text("the linear solve stalled at a residual of ", report.residual, ", above ", tolerance));
}

}  // namespace rugose
