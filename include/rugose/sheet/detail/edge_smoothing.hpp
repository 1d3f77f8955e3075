// Holds the sheet's edge back where it bulges, and lets it catch up where it is dented:
//
//   extra normal speed = −ℓ·v̄·(κ − κ̄),     κ the curvature of the outline,
//
// as for a flame with a Markstein length ℓ. Bars are means along one colony's edge, so its area stays, and a circle
// feels nothing.
//
// Growth at a free edge magnifies each short ripple of the outline, some thousandfold in two days. Without this, the
// grid's own ripples would become lobes and creases. Material is kept: it joins or leaves the cells around.
#pragma once

#include <numbers>
#include <rugose/sheet/detail/colonies.hpp>
#include <rugose/sheet/detail/outline.hpp>
#include <vector>

namespace rugose::detail {

/// The curvature at a point of the edge, in 1/cell. Around a straight edge, a Gaussian mean of the cover is one half;
/// a curvature κ lowers it by κ·deviation / 2√(2π).
inline double edge_curvature(const Array2<SheetColumn>& columns, Window window, int row, int column, Offset point) {
  constexpr int reach = 6;
  constexpr double deviation = 1.5;
  std::array<std::array<double, 2 * reach + 1>, 2> weights{};
  std::array<double, 2> totals{};
  for (const int axis : {0, 1}) {
    for (int step = -reach; step <= reach; ++step) {
      const double distance = (step - point[axis]) / deviation;
      totals[axis] += weights[axis][step + reach] = std::exp(-distance * distance / 2);
    }
  }
  double mean = 0;
  for (int other_row = std::max(row - reach, window.south); other_row < std::min(row + reach + 1, window.north);
       ++other_row) {
    for (int other = std::max(column - reach, window.west); other < std::min(column + reach + 1, window.east);
         ++other) {
      mean += weights[1][other_row - row + reach] * weights[0][other - column + reach] *
              cell_of(columns, other_row, other).cover;
    }
  }
  return (0.5 - mean / (totals[0] * totals[1])) * 2 * std::sqrt(2 * std::numbers::pi) / deviation;
}

/// Changes one cover, and scales the heights of that cell and its neighbours so that their volumes stay.
inline void change_cover(Array2<SheetColumn>& columns, Window window, int row, int column, double cover) {
  const auto for_block = [&](const auto& body) {
    for (int north = -1; north <= 1; ++north) {
      for (int east = -1; east <= 1; ++east) {
        if (window.contains(row + north, column + east)) body(cell_of(columns, row + north, column + east));
      }
    }
  };
  const auto volumes = [&] {
    std::array<double, 2> sums{};
    for_block([&](const SheetColumn& one) {
      sums = {sums[0] + one.cover * one.height, sums[1] + one.cover * one.soft_height};
    });
    return sums;
  };
  SheetColumn& own = cell_of(columns, row, column);
  const std::array<double, 2> before = volumes();
  const double old_cover = std::exchange(own.cover, cover);
  const std::array<double, 2> after = volumes();
  // A lone speck has nowhere to put its material.
  if (after[0] < before[0] / 2 || after[1] < before[1] / 2) {
    own.cover = old_cover;
    return;
  }
  for_block([&](SheetColumn& one) {
    one.height *= before[0] / after[0];
    if (after[1] > 0) one.soft_height *= before[1] / after[1];
  });
  if (cover == 0) own = {};
}

/// `mobility` is ℓ·dt/spacing², so that its product with a speed and a curvature is a distance in cells.
inline void smooth_edge(Array2<SheetColumn>& columns, Window window, const Array2<SheetVelocity>& velocity,
                        double mobility) {
  struct EdgeCell {
    int row, column, colony;
    EdgeLine line;
    double curvature;
  };
  std::vector<EdgeCell> edge;
  /// The integrals of 1, κ and |v| along a colony's edge.
  struct Integrals {
    double length = 1e-300, curvature = 0, speed = 0;
  };
  const Colonies colonies{columns, window};
  std::vector<Integrals> integrals(colonies.count());
  for (int row = window.south; row < window.north; ++row) {
    for (int column = window.west; column < window.east; ++column) {
      const SheetColumn& own = cell_of(columns, row, column);
      if (own.cover == 0 || is_full(own)) continue;
      const std::optional<EdgeLine> line = edge_line(columns, row, column);
      if (!line) continue;
      const EdgeLine::Segment segment = line->segment();
      const SheetVelocity v = velocity_in_cell(velocity, row, column);
      edge.push_back(
          {row, column, colonies.at(row, column), *line, edge_curvature(columns, window, row, column, segment.middle)});
      Integrals& sums = integrals[edge.back().colony];
      sums.length += segment.length;
      sums.curvature += segment.length * edge.back().curvature;
      sums.speed += segment.length * std::hypot(v.x, v.y);
    }
  }
  for (const EdgeCell& cell : edge) {
    const Integrals& sums = integrals[cell.colony];
    const double retreat = mobility * sums.speed / sums.length * (cell.curvature - sums.curvature / sums.length);
    const double limit = cell.line.limit - retreat * std::hypot(cell.line.outward[0], cell.line.outward[1]);
    const double cover = Patch{}.cut(cell.line.outward, limit).moments().area;
    change_cover(columns, window, cell.row, cell.column, cover < 1e-9 ? 0 : std::min(cover, 1.0));
  }
}

}  // namespace rugose::detail
