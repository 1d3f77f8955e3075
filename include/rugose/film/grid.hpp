// Finite volumes for a film: rings around an axis, one half of a symmetric strip, or a square.
// All walls are sealed. Lengths are in units of the starting radius R₀.
#pragma once

#include <numbers>
#include <rugose/core/memory.hpp>
#include <rugose/core/parameters.hpp>
#include <rugose/core/threads.hpp>

namespace rugose {

/// Rings around an axis, one half of a symmetric strip, or a square.
enum class FilmGeometry { radial, strip, plane };

/// The shape and size of a film's grid.
struct FilmDomain {
  FilmGeometry geometry = FilmGeometry::radial;
  double extent = 8;
  int cells = 800;
  int side_cells = 256;

  void describe(Parameters& list) {
    list.choice("geometry", geometry, {"radial", "strip", "plane"}, "A round colony, a long strip, or any shape");
    list.add("extent", extent, "", between(1, 1e6), "Distance from the centre to the wall", Origin::setting);
    list.when(geometry != FilmGeometry::plane, list.key("geometry is radial or strip"), [&] {
      list.add("cells", cells, "", between(4, 1e9), "Cells from the centre to the wall", Origin::setting);
    });
    list.when(geometry == FilmGeometry::plane, list.key("geometry is plane"), [&] {
      list.add("side_cells", side_cells, "", between(4, 8192), "Cells along a side of the square", Origin::setting);
    });
  }
};

namespace detail {
struct FilmFaces;
}

/// The cells of a film, numbered row by row, and sums over them.
class FilmGrid {
 public:
  /// Checks the domain, and that a film on it fits in memory.
  explicit FilmGrid(const FilmDomain& domain) : geometry_{validated(domain).geometry} {
    columns_ = plane() ? domain.side_cells : domain.cells;
    rows_ = plane() ? columns_ : 1;
    spacing_ = (plane() ? 2 : 1) * domain.extent / static_cast<double>(columns_);
    require_memory(bytes_per_cell * static_cast<double>(size()), plane() ? "grid.side_cells" : "grid.cells");
    area_.assign(columns_, plane() ? spacing_ * spacing_ : 2 * spacing_);
    opening_.assign(columns_, plane() ? 1 : 2 / spacing_);
    if (geometry_ != FilmGeometry::radial) return;
    for (std::size_t column = 0; column < columns_; ++column) {
      area_[column] = 2 * std::numbers::pi * position(column) * spacing_;
      opening_[column] = 2 * std::numbers::pi * static_cast<double>(column);
    }
  }

  /// That of its domain.
  [[nodiscard]] FilmGeometry geometry() const { return geometry_; }
  /// True for the square; the other geometries are lines.
  [[nodiscard]] bool plane() const { return geometry_ == FilmGeometry::plane; }
  /// The number of directions in which the film spreads.
  [[nodiscard]] int dimensions() const { return geometry_ == FilmGeometry::strip ? 1 : 2; }
  /// A line has one row.
  [[nodiscard]] std::size_t rows() const { return rows_; }
  /// Cells along x, or along the radius.
  [[nodiscard]] std::size_t columns() const { return columns_; }
  /// The number of cells.
  [[nodiscard]] std::size_t size() const { return rows_ * columns_; }
  /// The width of a cell.
  [[nodiscard]] double spacing() const { return spacing_; }

  /// The coordinate of a column's centre, or of a row's in the plane.
  [[nodiscard]] double position(std::size_t index) const {
    return (static_cast<double>(index) + 0.5 - (plane() ? static_cast<double>(columns_) / 2 : 0)) * spacing_;
  }

  /// Calls `body(cell, area)`. A strip's area counts both halves, for a unit length.
  template <class Body>
  void for_cells(const Body& body) const {
    parallel_for(rows_, [&](std::size_t row) {
      const std::size_t count = columns_, first = row * count;
      RUGOSE_SIMD
      for (std::size_t column = 0; column < count; ++column) body(first + column, area_[column]);
    });
  }

  /// The sum of `body(cell, area)`.
  template <class Body>
  [[nodiscard]] double sum(const Body& body) const {
    return parallel_sum(rows_, [&](std::size_t row) {
      // Separate sums let the loop vectorise in a fixed order.
      constexpr std::size_t width = 8;
      std::array<double, width> part{};
      const std::size_t first = row * columns_, whole = columns_ - columns_ % width;
      for (std::size_t block = 0; block < whole; block += width) {
        RUGOSE_SIMD
        for (std::size_t lane = 0; lane < width; ++lane) part[lane] += body(first + block + lane, area_[block + lane]);
      }
      double total = 0;
      for (std::size_t column = whole; column < columns_; ++column) total += body(first + column, area_[column]);
      for (const double value : part) total += value;
      return total;
    });
  }

  /// The integral of a field over the domain.
  [[nodiscard]] double integral(const double* field) const {
    return sum([field](std::size_t cell, double area) { return area * field[cell]; });
  }

  /// The largest value beside a wall.
  [[nodiscard]] double at_wall(const double* field) const {
    double most = field[size() - 1];
    for (std::size_t index = 0; plane() && index < columns_; ++index) {
      const std::size_t first = index * columns_;
      most = std::max({most, field[index], field[size() - 1 - index], field[first], field[first + columns_ - 1]});
    }
    return most;
  }

  [[deprecated("only the film's solver needs faces")]] [[nodiscard]] std::size_t faces() const;
  [[deprecated("only the film's solver needs faces")]] [[nodiscard]] std::size_t south_face(std::size_t cell) const;
  [[deprecated("only the film's solver needs faces")]] [[nodiscard]] double gain(const Packed<double>& flow,
                                                                                 std::size_t cell) const;
  template <class Body>
  [[deprecated("only the film's solver needs faces")]] void for_faces(const Body& body) const;

 private:
  friend struct detail::FilmFaces;
  static constexpr double bytes_per_cell = 330;  // The whole simulator's, with nutrient and multigrid.
  FilmGeometry geometry_;
  std::size_t rows_ = 1, columns_ = 1;
  double spacing_ = 1;
  Packed<double> area_, opening_;
};

namespace detail {

/// The faces between a grid's cells. A face has the number of the cell on its high side, plus `size() + 1` if it lies
/// across y. Walls have numbers too, and their entries stay zero.
struct FilmFaces {
  static std::size_t count(const FilmGrid& grid) { return 2 * grid.size() + grid.columns() + 1; }
  static std::size_t south_of(const FilmGrid& grid, std::size_t cell) { return grid.size() + 1 + cell; }

  /// Calls `body(face, low cell, high cell, length over spacing)` for each face between two cells.
  template <class Body>
  static void for_each(const FilmGrid& grid, const Body& body) {
    parallel_for(grid.rows(), [&](std::size_t row) {
      const std::size_t columns = grid.columns(), first = row * columns, south = south_of(grid, 0);
      RUGOSE_SIMD
      for (std::size_t cell = first + 1; cell < first + columns; ++cell)
        body(cell, cell - 1, cell, grid.opening_[cell - first]);
      if (row == 0) return;
      RUGOSE_SIMD
      for (std::size_t cell = first; cell < first + columns; ++cell) body(south + cell, cell - columns, cell, 1.0);
    });
  }

  /// What a cell gains from `flow`, which runs from the low side of each face to the high one.
  static double net_inflow(const FilmGrid& grid, const Packed<double>& flow, std::size_t cell) {
    const std::size_t south = south_of(grid, cell);
    return (flow[cell] - flow[cell + 1]) + (flow[south] - flow[south + grid.columns()]);
  }
};

}  // namespace detail

inline std::size_t FilmGrid::faces() const { return detail::FilmFaces::count(*this); }
inline std::size_t FilmGrid::south_face(std::size_t cell) const { return detail::FilmFaces::south_of(*this, cell); }
inline double FilmGrid::gain(const Packed<double>& flow, std::size_t cell) const {
  return detail::FilmFaces::net_inflow(*this, flow, cell);
}
template <class Body>
void FilmGrid::for_faces(const Body& body) const {
  detail::FilmFaces::for_each(*this, body);
}

}  // namespace rugose
