// The symmetric positive definite system behind each implicit step of a film:
//
//   diagonal_i·x_i + Σ_faces weight·(x_i − x_neighbour) = source_i.
//
// A line is solved by elimination and a plane by multigrid. Either way Σ diagonal·x = Σ source to
// rounding, which is what conserves mass.
#pragma once

#include <rugose/film/grid.hpp>
#include <rugose/numerics/multigrid.hpp>

namespace rugose::detail {

class FilmSystem {
 public:
  Packed<double> diagonal, source;  ///< By cell.
  Packed<double> weight, flow;      ///< By face. `flow` is room for building the source.

  explicit FilmSystem(const FilmGrid& grid) {
    diagonal.assign(grid.size(), 0);
    source.assign(grid.size(), 0);
    weight.assign(FilmFaces::count(grid), 0);
    flow.assign(FilmFaces::count(grid), 0);
    if (!grid.plane()) {
      multiplier_.assign(grid.size(), 0);
      return;
    }
    const auto side = static_cast<int>(grid.columns());
    tiles_.assign({.width = side, .length = side, .height = 1}, [](Tile) { return true; });
    stencil_.thickness = {1};
    for (Packed<float>* field :
         {&stencil_.west, &stencil_.south, &stencil_.below, &stencil_.wall, &stencil_.sink, &residual_}) {
      field->assign(tiles_.slots(), 0);
    }
    solution_.assign(tiles_.slots(), 0);
  }

  void solve(const FilmGrid& grid, Packed<double>& result) {
    if (grid.plane()) return solve_plane(grid, result);
    solve_line(result);
  }

 private:
  /// The solution is a correction of second order in the step, so few digits are needed.
  static constexpr double reduction = 1e-4;

  /// The Thomas algorithm from both ends at once, since each sweep waits on its own divisions. Pivots are
  /// built from sums of positive terms, so a diagonal far below the weights is not lost.
  void solve_line(Packed<double>& result) {
    struct Carry {
      double diagonal = 0, source = 0;
    } rising, falling;
    const auto eliminate = [&](Carry& sweep, std::size_t cell, double onward) {
      const double pivot = diagonal[cell] + sweep.diagonal, load = source[cell] + sweep.source;
      const double inverse = 1 / (pivot + onward), share = onward * inverse;
      multiplier_[cell] = share;
      result[cell] = load * inverse;
      sweep = {pivot * share, load * share};
    };
    const std::size_t last = diagonal.size() - 1, middle = last / 2;
    const bool uneven = last % 2 == 1;
    for (std::size_t cell = 0; cell < middle; ++cell) {
      eliminate(rising, cell, weight[cell + 1]);
      eliminate(falling, last - cell, weight[last - cell]);
    }
    if (uneven) eliminate(falling, middle + 1, weight[middle + 1]);
    double low = result[middle] =
        (source[middle] + rising.source + falling.source) / (diagonal[middle] + rising.diagonal + falling.diagonal);
    double high = uneven ? result[middle + 1] += multiplier_[middle + 1] * low : low;
    for (std::size_t cell = middle; cell-- > 0;) {
      low = result[cell] += multiplier_[cell] * low;
      high = result[last - cell] += multiplier_[last - cell] * high;
    }
  }

  template <class Body>
  void for_slots(const FilmGrid& grid, const Body& body) const {
    parallel_for(grid.rows(), [&](std::size_t row) {
      const std::size_t count = grid.columns(), first = tiles_.slot({0, static_cast<int>(row), 0});
      RUGOSE_SIMD
      for (std::size_t column = 0; column < count; ++column) body(first + column, row * count + column);
    });
  }

  void solve_plane(const FilmGrid& grid, Packed<double>& result) {
    const double size = grid.sum([&](std::size_t cell, double) { return std::abs(source[cell]); });
    // Zero has the solution zero, and what is not finite is passed on for the step to be rejected.
    if (!positive.contains(size)) return std::fill(result.begin(), result.end(), size);
    for_slots(grid, [&, inverse = 1 / size](std::size_t slot, std::size_t cell) {
      stencil_.west[slot] = static_cast<float>(weight[cell]);
      stencil_.south[slot] = static_cast<float>(weight[FilmFaces::south_of(grid, cell)]);
      stencil_.sink[slot] = static_cast<float>(diagonal[cell]);
      residual_[slot] = static_cast<float>(source[cell] * inverse);
      solution_[slot] = 0;
    });
    stencil_.tiles = &tiles_;
    multigrid_.prepare(stencil_);
    multigrid_.correct(stencil_, residual_, solution_, size, reduction);
    for_slots(grid, [&](std::size_t slot, std::size_t cell) { result[cell] = solution_[slot]; });

    // What the iteration left of the sum is spread in proportion to the solution.
    const double rest =
        grid.sum([&](std::size_t cell, double) { return source[cell] - diagonal[cell] * result[cell]; });
    const double moved = grid.sum([&](std::size_t cell, double) { return diagonal[cell] * std::abs(result[cell]); });
    if (moved == 0) return;
    grid.for_cells(
        [&, share = rest / moved](std::size_t cell, double) { result[cell] += share * std::abs(result[cell]); });
  }

  Packed<double> multiplier_, solution_;
  Packed<float> residual_;
  TileSet tiles_;
  Stencil stencil_;
  Multigrid multigrid_;
};

}  // namespace rugose::detail
