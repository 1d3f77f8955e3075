// Moves a sheet's columns by a displacement of less than a cell, and shares them out over the grid again.
//
// The move is made along x and along y in turn. In each sweep a cell is stretched between its displaced faces, and what
// then overhangs passes to a neighbour. So volumes are conserved, the cover stays within 0 and 1, the edge stays sharp,
// and sheets that meet become one. Fields are linear within a cell, which is of second order. That matters most at
// the edge, from whose thin wedge the colony descends.
#pragma once

#include <Eigen/Core>
#include <rugose/sheet/detail/outline.hpp>

namespace rugose::detail {

class SheetTransport {
 public:
  explicit SheetTransport(const PlaneGrid& grid)
      : grid_{grid},
        centroids_{filled(grid.length, grid.width, Offset{})},
        faces_{filled(grid.length + 1, grid.width + 1, Face{})} {}

  /// The sheet moves by `velocity`·`step`, and must stay within `window`. Heights come as if the area did not change.
  void move(Array2<SheetColumn>& columns, Window window, const Array2<SheetVelocity>& velocity, double step,
            bool x_first) {
    const double scale = step / grid_.spacing;
    for (const bool first : {true, false}) {
      const int axis = first == x_first ? 0 : 1;
      sweep(columns, window, axis,
            [&](int row, int column) { return face_shift(velocity, scale, axis, row, column, !first); });
    }
  }

 private:
  /// Height, soft height and strain.
  using Values = Eigen::Array<double, 5, 1>;

  /// A part of a cell, with the integrals of its values.
  struct Piece {
    double area = 0;
    Values amounts = Values::Zero();

    void add(const Piece& other, double sign) {
      area += sign * other.area;
      amounts += sign * other.amounts;
    }

    /// Volumes stay as they are, while the strain goes with the area.
    [[nodiscard]] Piece stretched(double factor) const {
      Piece result{factor * area, amounts};
      result.amounts.tail<3>() *= factor;
      return result;
    }
  };

  /// The low face of the cell with the same index.
  struct Face {
    double shift = 0;  ///< In cells.
    Piece passing;     ///< As it was before the stretch.
  };

  static Values values_of(const SheetColumn& column) {
    return {column.height, column.soft_height, column.strain.xx, column.strain.yy, column.strain.xy};
  }

  /// How far the material at a face moves along `axis`. After the first sweep, that material has come from elsewhere.
  [[nodiscard]] double face_shift(const Array2<SheetVelocity>& velocity, double scale, int axis, int row, int column,
                                  bool second_sweep) const {
    const auto corner = [&](int along_face) {
      return axis == 0 ? cell_of(velocity, row + along_face, column) : cell_of(velocity, row, column + along_face);
    };
    const SheetVelocity low = corner(0), high = corner(1);
    const Offset first{scale * low.x, scale * low.y}, last{scale * high.x, scale * high.y};
    const int other = 1 - axis;
    const double origin = second_sweep ? (0.5 - first[other]) / (1 + last[other] - first[other]) : 0.5;
    return std::clamp(first[axis] + origin * (last[axis] - first[axis]), -1.0, 1.0);
  }

  template <class Shift>
  void sweep(Array2<SheetColumn>& columns, Window window, int axis, const Shift& shift_at) {
    const int up = axis, right = 1 - axis;
    const Window faces{window.south, window.north + up, window.west, window.east + right};
    faces.for_each([&](int row, int column) {
      const bool inner = window.contains(row, column) && window.contains(row - up, column - right);
      cell_of(faces_, row, column).shift = inner ? shift_at(row, column) : 0;
      if (window.contains(row, column)) cell_of(centroids_, row, column) = covered_centroid(columns, row, column);
    });
    const auto stretch_of = [&](int row, int column) {
      const double width = 1 + cell_of(faces_, row + up, column + right).shift - cell_of(faces_, row, column).shift;
      return std::max(width, least_stretch);
    };
    faces.for_each([&](int row, int column) {
      Face& face = cell_of(faces_, row, column);
      const int back = face.shift > 0 ? 1 : 0, from_row = row - back * up, from_column = column - back * right;
      face.passing = {};
      if (face.shift == 0 || cell_of(columns, from_row, from_column).cover == 0) return;
      const double depth = face.shift / stretch_of(from_row, from_column);
      face.passing = overhang(columns, window, axis, from_row, from_column, std::clamp(depth, -1.0, 1.0));
    });
    window.for_each([&](int row, int column) {
      SheetColumn& own = cell_of(columns, row, column);
      const Face &low = cell_of(faces_, row, column), &high = cell_of(faces_, row + up, column + right);
      if (own.cover + low.passing.area + high.passing.area == 0) return;
      Piece kept{own.cover, own.cover * values_of(own)};
      if (low.shift < 0) kept.add(low.passing, -1);
      if (high.shift > 0) kept.add(high.passing, -1);
      kept = kept.stretched(stretch_of(row, column));
      if (low.shift > 0) kept.add(low.passing.stretched(stretch_of(row - up, column - right)), 1);
      if (high.shift < 0) kept.add(high.passing.stretched(stretch_of(row + up, column + right)), 1);
      own = column_of(kept);
    });
  }

  static SheetColumn column_of(const Piece& piece) {
    // What is left of a cell that has been emptied is rounding.
    if (piece.area < 1e-11 || !(piece.amounts[0] > 0)) return {};
    const double cover = std::min(piece.area, 1.0);
    const Values mean = piece.amounts * (1 / cover);
    return {cover, mean[0], std::max(mean[1], 0.0), {mean[2], mean[3], mean[4]}};
  }

  /// The strip of a cell within `depth` of its high face or, if that is negative, of its low one.
  [[nodiscard]] Piece overhang(const Array2<SheetColumn>& columns, Window window, int axis, int row, int column,
                               double depth) const {
    const int up = axis, right = 1 - axis;
    const SheetColumn& own = cell_of(columns, row, column);
    const double side = depth > 0 ? 1 : -1, width = std::abs(depth);
    if (is_full(own) && window.contains(row - up, column - right) && window.contains(row + up, column + right)) {
      const SheetColumn &before = cell_of(columns, row - up, column - right),
                        &after = cell_of(columns, row + up, column + right);
      if (is_full(before) && is_full(after)) {
        const Values mean = values_of(own), slope = limited_slope(mean - values_of(before), values_of(after) - mean);
        return {width * own.cover, width * own.cover * (mean + side * (1 - width) / 2 * slope)};
      }
    }
    const Patch patch = covered_patch(columns, row, column);
    const Patch::Moments all = patch.moments(), strip = patch.cut({-side * right, -side * up}, width - 0.5).moments();
    if (strip.area == 0 || all.area == 0) return {};
    const std::array<Values, 2> gradient = gradient_at_edge(columns, window, row, column, patch);
    const double area = own.cover * std::min(strip.area / all.area, 1.0);
    return {area, area * (values_of(own) + gradient[0] * (strip.centroid[0] - all.centroid[0]) +
                          gradient[1] * (strip.centroid[1] - all.centroid[1]))};
  }

  /// The monotonised central slope, which makes no new extremes.
  static Values limited_slope(const Values& behind, const Values& ahead) {
    const Values most = 2 * behind.min(ahead).max(0.0), least = 2 * behind.max(ahead).min(0.0);
    return ((behind + ahead) / 2).min(most).max(least);
  }

  /// By least squares through the centroids of the covered neighbours. The edge is an extreme of most fields, so the
  /// usual limiters would flatten it; this one only bounds the rise within the patch.
  [[nodiscard]] std::array<Values, 2> gradient_at_edge(const Array2<SheetColumn>& columns, Window window, int row,
                                                       int column, const Patch& patch) const {
    const Values own = values_of(cell_of(columns, row, column));
    const Offset centre = cell_of(centroids_, row, column);
    PlaneTensor<> normal{1e-3, 1e-3, 0};  // Leaves no slope in a direction that has no neighbours.
    Values along_x = Values::Zero(), along_y = Values::Zero(), bound = Values::Zero();
    for (int north = -1; north <= 1; ++north) {
      for (int east = -1; east <= 1; ++east) {
        if (!window.contains(row + north, column + east)) continue;
        const SheetColumn& other = cell_of(columns, row + north, column + east);
        if (other.cover == 0) continue;
        const Offset& centroid = cell_of(centroids_, row + north, column + east);
        const double x = east + centroid[0] - centre[0], y = north + centroid[1] - centre[1];
        const Values rise = values_of(other) - own;
        normal = {normal.xx + other.cover * x * x, normal.yy + other.cover * y * y, normal.xy + other.cover * x * y};
        along_x += other.cover * x * rise;
        along_y += other.cover * y * rise;
        bound = bound.max(rise.abs());
      }
    }
    const double determinant = normal.xx * normal.yy - normal.xy * normal.xy;
    const Values slope_x = (normal.yy * along_x - normal.xy * along_y) / determinant;
    const Values slope_y = (normal.xx * along_y - normal.xy * along_x) / determinant;
    bound.head<2>() = bound.head<2>().min(own.head<2>() / 2);  // Heights stay positive.
    Values reach = Values::Constant(1e-300);
    for (const Offset& corner : patch) {
      reach = reach.max((slope_x * (corner[0] - centre[0]) + slope_y * (corner[1] - centre[1])).abs());
    }
    const Values share = bound.min(reach) / reach;
    return {share * slope_x, share * slope_y};
  }

  static constexpr double least_stretch = 1e-3;

  PlaneGrid grid_;
  Array2<Offset> centroids_;
  Array2<Face> faces_;
};

}  // namespace rugose::detail
