// The linear system of a sliding step: plane stress on square bilinear elements, with a spring at each node.
//
//   Σ_cells modulus·K·v + support·v = force
//
// K is the stiffness matrix of a unit square. A cell's modulus may be zero, so the sheet may have any outline. It is
// solved by conjugate gradients with a multigrid cycle, and no matrix is stored.
#pragma once

#include <array>
#include <cmath>
#include <deque>
#include <rugose/core/memory.hpp>
#include <rugose/core/threads.hpp>
#include <rugose/numerics/detail/dot_product.hpp>
#include <rugose/numerics/plane.hpp>

namespace rugose::detail {

/// The x and y parts of a vector at each node.
using NodeVectors = std::array<Packed<double>, 2>;

/// One grid. A cell has the index of its south-west node, and a frame of unused nodes spares the loops any branch.
struct SlidingLevel {
  int columns = 0, rows = 0;  ///< Of cells.
  double poisson = 0;
  Packed<double> modulus;
  PlaneTensor<Packed<double>> support;

  void resize(int cell_columns, int cell_rows) {
    columns = cell_columns;
    rows = cell_rows;
    for (Packed<double>* values : {&modulus, &support.xx, &support.yy, &support.xy}) clear(*values);
  }

  [[nodiscard]] std::size_t stride() const { return columns + 3; }
  [[nodiscard]] std::size_t size() const { return stride() * (rows + 3); }
  [[nodiscard]] std::size_t index(int row, int column) const { return (row + 1) * stride() + column + 1; }

  void clear(Packed<double>& values) const {
    // Room to spare, since a colony's grid grows a little in most steps.
    if (values.capacity() < size()) values.reserve(size() + size() / 2);
    values.assign(size(), 0);
  }
  void clear(NodeVectors& vectors) const {
    for (Packed<double>& part : vectors) clear(part);
  }

  /// Calls `body(row, first, last)` with the indices of each row of nodes.
  template <class Body>
  void for_rows(const Body& body) const {
    parallel_for(
        rows + 1, [&](int row) { body(row, index(row, 0), index(row, columns + 1)); }, least_rows());
  }

  /// The same, and sums what `body` returns.
  template <class Body>
  [[nodiscard]] auto sum_rows(const Body& body) const {
    return parallel_sum(
        rows + 1, [&](int row) { return body(row, index(row, 0), index(row, columns + 1)); }, least_rows());
  }

  /// Puts the product of the matrix and `vectors` into `product`, for the nodes from `first` to `last`.
  void multiply(const NodeVectors& vectors, NodeVectors& product, std::size_t first, std::size_t last) const {
    const double *u = vectors[0].data(), *v = vectors[1].data(), *stiffness = modulus.data();
    const double *xx = support.xx.data(), *yy = support.yy.data(), *xy = support.xy.data();
    double *along_x = product[0].data(), *along_y = product[1].data();
    const double nu = poisson;
    const auto up = static_cast<std::ptrdiff_t>(stride());
    RUGOSE_SIMD
    for (auto node = static_cast<std::ptrdiff_t>(first); node < static_cast<std::ptrdiff_t>(last); ++node) {
      const auto pull = [=](const double* own, const double* other, std::ptrdiff_t along, std::ptrdiff_t across) {
        const double rising = stiffness[node] * corner_force(own + node, other + node, along, across, nu, 1) +
                              stiffness[node - up - 1] * corner_force(own + node, other + node, -along, -across, nu, 1);
        return rising + stiffness[node - along] * corner_force(own + node, other + node, -along, across, nu, -1) +
               stiffness[node - across] * corner_force(own + node, other + node, along, -across, nu, -1);
      };
      along_x[node] = xx[node] * u[node] + xy[node] * v[node] - pull(u, v, 1, up);
      along_y[node] = xy[node] * u[node] + yy[node] * v[node] - pull(v, u, up, 1);
    }
  }

  /// The 2 × 2 block on the matrix's diagonal.
  [[nodiscard]] PlaneTensor<> diagonal(std::size_t node) const {
    const double rising = modulus[node] + modulus[node - stride() - 1];
    const double falling = modulus[node - 1] + modulus[node - stride()];
    const double direct = (rising + falling) * (3 - poisson) / 6;
    return {direct + support.xx[node], direct + support.yy[node],
            (rising - falling) * (1 + poisson) / 8 + support.xy[node]};
  }

 private:
  /// One component of the force of a unit cell on a corner. `own` and `other` point at that component of the corner's
  /// displacement and at the other one; `along` and `across` lead to the next corners. `mirror` is −1 if just one of
  /// them runs backwards.
  [[gnu::always_inline]] static double corner_force(const double* own, const double* other, std::ptrdiff_t along,
                                                    std::ptrdiff_t across, double poisson, double mirror) {
    const double shear = (1 - poisson) / 2;
    const double own_along = own[along] - own[0], own_across = own[across] - own[0];
    const double own_twist = own[along + across] - own[across] - own_along;
    const double other_along = other[along] - other[0], other_across = other[across] - other[0];
    const double other_twist = other[along + across] - other[across] - other_along;
    return own_along / 2 + shear / 2 * own_across + (1 + shear) / 6 * own_twist +
           mirror * (poisson / 2 * other_across + shear / 2 * other_along + (poisson + shear) / 4 * other_twist);
  }

  /// A grid of a few thousand nodes is not worth waking the threads for.
  [[nodiscard]] std::size_t least_rows() const { return 4096 / stride() + 2; }
};

class SlidingSolver {
 public:
  /// Solves until the error's energy norm has fallen by about `reduction`. Spoils `force`, and returns the iterations.
  int solve(const SlidingLevel& system, NodeVectors& force, NodeVectors& solution, double reduction) {
    prepare(system);
    for (NodeVectors* vectors : {&solution, &direction_}) system.clear(*vectors);
    NodeVectors &correction = work_[0].solution, &product = work_[0].spare;
    double first_rho = 0, last_rho = 0;
    for (int iteration = 0; iteration < most_iterations; ++iteration) {
      cycle(system, force, 0);
      const double rho = system.sum_rows(
          [&](int /*row*/, std::size_t first, std::size_t last) { return dot(force, correction, first, last); });
      if (iteration == 0) first_rho = rho;
      if (!std::isfinite(rho)) break;
      if (rho == 0) return iteration;
      const double beta = iteration == 0 ? 0 : rho / last_rho;
      system.for_rows([&](int /*row*/, std::size_t first, std::size_t last) {
        combine(beta, direction_, 1, correction, first, last);
      });
      const double alpha = rho / system.sum_rows([&](int /*row*/, std::size_t first, std::size_t last) {
        system.multiply(direction_, product, first, last);
        return dot(direction_, product, first, last);
      });
      system.for_rows([&](int /*row*/, std::size_t first, std::size_t last) {
        combine(1, solution, alpha, direction_, first, last);
        combine(1, force, -alpha, product, first, last);
      });
      // The cycle is spent already, so its step is taken even if it finds the goal reached.
      if (rho <= reduction * reduction * first_rho) return iteration + 1;
      last_rho = rho;
    }
    throw RunError("the sliding of the sheet did not converge; its friction may be too small beside its stiffness");
  }

 private:
  static constexpr int most_iterations = 1000;
  /// Two Jacobi sweeps with these weights are Chebyshev's best on eigenvalues from 0.6 to 2.7. None is higher.
  static constexpr double first_weight = 0.418, second_weight = 1.102;

  struct Work {
    SlidingLevel coarser;
    PlaneTensor<Packed<double>> inverse;  ///< Of the diagonal blocks; zero where there is no sheet.
    NodeVectors solution, spare, coarse_force;
  };

  /// target = keep·target + weight·added
  static void combine(double keep, NodeVectors& target, double weight, const NodeVectors& added, std::size_t first,
                      std::size_t last) {
    for (const int axis : {0, 1}) {
      double* to = target[axis].data();
      const double* from = added[axis].data();
      RUGOSE_SIMD
      for (std::size_t node = first; node < last; ++node) to[node] = keep * to[node] + weight * from[node];
    }
  }

  static double dot(const NodeVectors& a, const NodeVectors& b, std::size_t first, std::size_t last) {
    return dot_product(&a[0][first], &b[0][first], last - first) +
           dot_product(&a[1][first], &b[1][first], last - first);
  }

  /// target = weight·inverse·residual. The two may be the same.
  static void divide(const PlaneTensor<Packed<double>>& inverse, double weight, const NodeVectors& residual,
                     NodeVectors& target, std::size_t first, std::size_t last) {
    const double *xx = inverse.xx.data(), *yy = inverse.yy.data(), *xy = inverse.xy.data();
    const double *from_x = residual[0].data(), *from_y = residual[1].data();
    double *to_x = target[0].data(), *to_y = target[1].data();
    RUGOSE_SIMD
    for (std::size_t node = first; node < last; ++node) {
      const double x = weight * from_x[node], y = weight * from_y[node];
      to_x[node] = xx[node] * x + xy[node] * y;
      to_y[node] = xy[node] * x + yy[node] * y;
    }
  }

  static bool coarsest(const SlidingLevel& level) { return level.columns == 1 && level.rows == 1; }

  /// Sums the nodes around each coarse one, with the weights of bilinear interpolation.
  static void restrict_nodes(const SlidingLevel& fine, const Packed<double>& from, const SlidingLevel& coarse,
                             Packed<double>& to) {
    coarse.for_rows([&](int row, std::size_t first, std::size_t /*last*/) {
      // With an odd number of fine cells, the last coarse node lies in the frame, and has nothing beyond it.
      const double* middle = &from[fine.index(2 * row, 0)];
      const double *below = middle - fine.stride(), *above = 2 * row > fine.rows ? middle : middle + fine.stride();
      const auto stack = [&](int column) { return middle[column] + (below[column] + above[column]) / 2; };
      RUGOSE_SIMD
      for (int column = 0; column < coarse.columns; ++column) {
        to[first + column] = stack(2 * column) + (stack(2 * column - 1) + stack(2 * column + 1)) / 2;
      }
      to[first + coarse.columns] = stack(2 * coarse.columns) + stack(2 * coarse.columns - 1) / 2;
    });
  }

  static void add_interpolated(const SlidingLevel& coarse, const NodeVectors& from, const SlidingLevel& fine,
                               NodeVectors& to) {
    fine.for_rows([&](int row, std::size_t first, std::size_t /*last*/) {
      for (const int axis : {0, 1}) {
        const double *below = &from[axis][coarse.index(row / 2, 0)],
                     *above = &from[axis][coarse.index((row + 1) / 2, 0)];
        double* target = &to[axis][first];
        const auto mean = [&](int column) { return (below[column] + above[column]) / 2; };
        RUGOSE_SIMD
        for (int column = 0; column < coarse.columns; ++column) {
          target[2 * column] += mean(column);
          target[2 * column + 1] += (mean(column) + mean(column + 1)) / 2;
        }
        if (fine.columns % 2 == 0) target[fine.columns] += mean(coarse.columns);
      }
    });
  }

  static void coarsen(const SlidingLevel& fine, SlidingLevel& coarse) {
    coarse.resize((fine.columns + 1) / 2, (fine.rows + 1) / 2);
    coarse.poisson = fine.poisson;
    coarse.for_rows([&](int row, std::size_t first, std::size_t /*last*/) {
      for (int column = 0; column < coarse.columns && row < coarse.rows; ++column) {
        const double *south = &fine.modulus[fine.index(2 * row, 2 * column)], *north = south + fine.stride();
        coarse.modulus[first + column] = (south[0] + south[1] + north[0] + north[1]) / 4;
      }
    });
    restrict_nodes(fine, fine.support.xx, coarse, coarse.support.xx);
    restrict_nodes(fine, fine.support.yy, coarse, coarse.support.yy);
    restrict_nodes(fine, fine.support.xy, coarse, coarse.support.xy);
  }

  void prepare(const SlidingLevel& level, std::size_t depth = 0) {
    if (depth == work_.size()) work_.emplace_back();
    Work& work = work_[depth];
    for (Packed<double>* values : {&work.inverse.xx, &work.inverse.yy, &work.inverse.xy}) level.clear(*values);
    for (NodeVectors* vectors : {&work.solution, &work.spare}) level.clear(*vectors);
    level.for_rows([&](int /*row*/, std::size_t first, std::size_t last) {
      RUGOSE_SIMD
      for (std::size_t node = first; node < last; ++node) {
        const PlaneTensor<> block = level.diagonal(node);
        const double determinant = block.xx * block.yy - block.xy * block.xy;
        const double scale = determinant > 0 ? 1 / determinant : 0;
        work.inverse.xx[node] = scale * block.yy;
        work.inverse.yy[node] = scale * block.xx;
        work.inverse.xy[node] = -scale * block.xy;
      }
    });
    if (coarsest(level)) return;
    coarsen(level, work.coarser);
    work.coarser.clear(work.coarse_force);
    prepare(work.coarser, depth + 1);
  }

  /// One symmetric V-cycle from zero, into this depth's `solution`.
  void cycle(const SlidingLevel& level, const NodeVectors& force, std::size_t depth) {
    Work& work = work_[depth];
    const auto find_residual = [&](int /*row*/, std::size_t first, std::size_t last) {
      level.multiply(work.solution, work.spare, first, last);
      combine(-1, work.spare, 1, force, first, last);
    };
    const auto sweep = [&](double weight) {
      level.for_rows([&](int row, std::size_t first, std::size_t last) {
        find_residual(row, first, last);
        divide(work.inverse, weight, work.spare, work.spare, first, last);
        combine(1, work.spare, 1, work.solution, first, last);
      });
      work.solution.swap(work.spare);
    };
    level.for_rows([&](int /*row*/, std::size_t first, std::size_t last) {
      divide(work.inverse, first_weight, force, work.solution, first, last);
    });
    sweep(second_weight);
    if (!coarsest(level)) {
      level.for_rows(find_residual);
      for (const int axis : {0, 1}) restrict_nodes(level, work.spare[axis], work.coarser, work.coarse_force[axis]);
      cycle(work.coarser, work.coarse_force, depth + 1);
      add_interpolated(work.coarser, work_[depth + 1].solution, level, work.solution);
    }
    sweep(second_weight);
    sweep(first_weight);
  }

  std::deque<Work> work_;
  NodeVectors direction_;
};

}  // namespace rugose::detail
