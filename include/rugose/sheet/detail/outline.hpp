// Where the sheet lies within a cell that it covers in part. Its edge is taken to be straight there, as in the
// volume-of-fluid method with Youngs' normal. Coordinates are in cells, from the cell's centre.
#pragma once

#include <algorithm>
#include <array>
#include <optional>
#include <rugose/sheet/column.hpp>
#include <rugose/sheet/detail/window.hpp>

namespace rugose::detail {

using Offset = std::array<double, 2>;

inline bool is_full(const SheetColumn& column) { return column.cover > 1 - 1e-9; }

/// The mean of a cell's four corners.
inline SheetVelocity velocity_in_cell(const Array2<SheetVelocity>& velocity, int row, int column) {
  const SheetVelocity *south = &cell_of(velocity, row, column), *north = &cell_of(velocity, row + 1, column);
  return {(south[0].x + south[1].x + north[0].x + north[1].x) / 4,
          (south[0].y + south[1].y + north[0].y + north[1].y) / 4};
}

/// A convex part of the unit square.
class Patch {
 public:
  struct Moments {
    double area;
    Offset centroid;
  };

  /// The part in which normal·position ≤ limit.
  [[nodiscard]] Patch cut(Offset normal, double limit) const {
    const auto beyond = [&](const Offset& corner) { return normal[0] * corner[0] + normal[1] * corner[1] - limit; };
    Patch kept;
    kept.count_ = 0;
    for (std::size_t index = 0; index < count_; ++index) {
      const Offset &from = corners_[index], &to = corners_[(index + 1) % count_];
      if (beyond(from) <= 0) kept.add(from);
      if ((beyond(from) <= 0) == (beyond(to) <= 0)) continue;
      const double share = beyond(from) / (beyond(from) - beyond(to));
      kept.add({from[0] + share * (to[0] - from[0]), from[1] + share * (to[1] - from[1])});
    }
    return kept;
  }

  /// By triangles that fan out from the first corner, so that a sliver keeps its digits.
  [[nodiscard]] Moments moments() const {
    const Offset& base = corners_[0];
    double area = 0, x = 0, y = 0;
    for (std::size_t index = 2; index < count_; ++index) {
      const Offset a{corners_[index - 1][0] - base[0], corners_[index - 1][1] - base[1]};
      const Offset b{corners_[index][0] - base[0], corners_[index][1] - base[1]};
      const double triangle = std::abs(a[0] * b[1] - a[1] * b[0]) / 2;
      area += triangle;
      x += triangle * (a[0] + b[0]) / 3;
      y += triangle * (a[1] + b[1]) / 3;
    }
    return {area, area > 0 ? Offset{base[0] + x / area, base[1] + y / area} : base};
  }

  [[nodiscard]] const Offset* begin() const { return corners_.data(); }
  [[nodiscard]] const Offset* end() const { return corners_.data() + count_; }

 private:
  void add(Offset corner) {
    if (count_ < corners_.size()) corners_[count_++] = corner;
  }

  std::array<Offset, 8> corners_{{{-0.5, -0.5}, {0.5, -0.5}, {0.5, 0.5}, {-0.5, 0.5}}};
  std::size_t count_ = 4;
};

/// The limit at which the line of a given normal, with |n_x| + |n_y| = 1, leaves `cover` of the square behind it.
inline double limit_for_cover(Offset normal, double cover) {
  if (cover > 0.5) return -limit_for_cover(normal, 1 - cover);
  const double lesser = std::min(std::abs(normal[0]), std::abs(normal[1])), greater = 1 - lesser;
  const bool triangle = 2 * greater * cover < lesser;
  return (triangle ? std::sqrt(2 * lesser * greater * cover) : greater * cover + lesser / 2) - 0.5;
}

/// The sheet lies where outward·position ≤ limit.
struct EdgeLine {
  Offset outward;
  double limit;

  struct Segment {
    Offset middle;
    double length;
  };

  /// The part that crosses the cell.
  [[nodiscard]] Segment segment() const {
    const int steep = std::abs(outward[0]) > std::abs(outward[1]) ? 0 : 1, other = 1 - steep;
    const double slope = std::max(std::abs(outward[other]), 1e-12) * (outward[other] < 0 ? -1 : 1);
    const auto end = [&](double side) { return std::clamp((limit - side * outward[steep]) / slope, -0.5, 0.5); };
    Offset point{};
    point[other] = (end(-0.5) + end(0.5)) / 2;
    point[steep] = (limit - outward[other] * point[other]) / outward[steep];
    return {point, std::abs(end(0.5) - end(-0.5)) * std::hypot(1, outward[other] / outward[steep])};
  }
};

/// None in a full cell, or if the neighbours show no direction.
inline std::optional<EdgeLine> edge_line(const Array2<SheetColumn>& columns, int row, int column) {
  const SheetColumn& own = cell_of(columns, row, column);
  if (is_full(own)) return {};
  const auto last_row = static_cast<int>(columns.shape()[0]) - 1,
             last_column = static_cast<int>(columns.shape()[1]) - 1;
  const auto cover = [&](int north, int east) {
    return cell_of(columns, std::clamp(row + north, 0, last_row), std::clamp(column + east, 0, last_column)).cover;
  };
  Offset outward{};
  for (const int side : {-1, 0, 1}) {
    const double weight = side == 0 ? 2 : 1;
    outward[0] += weight * (cover(side, -1) - cover(side, 1));
    outward[1] += weight * (cover(-1, side) - cover(1, side));
  }
  const double size = std::abs(outward[0]) + std::abs(outward[1]);
  if (size < 1e-12) return {};
  outward = {outward[0] / size, outward[1] / size};
  return EdgeLine{outward, limit_for_cover(outward, own.cover)};
}

/// Without an edge this is the whole square, over which the cover is spread evenly.
inline Patch covered_patch(const Array2<SheetColumn>& columns, int row, int column) {
  const std::optional<EdgeLine> edge = edge_line(columns, row, column);
  return edge ? Patch{}.cut(edge->outward, edge->limit) : Patch{};
}

inline Offset covered_centroid(const Array2<SheetColumn>& columns, int row, int column) {
  const SheetColumn& own = cell_of(columns, row, column);
  return own.cover == 0 || is_full(own) ? Offset{} : covered_patch(columns, row, column).moments().centroid;
}

}  // namespace rugose::detail
