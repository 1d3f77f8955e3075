// From tiles to fields. The mixture and the plate live on a dense grid whose cells are `factor` tiles
// wide and one tile high. Arrays are indexed (z, y, x) or (y, x); units are µm, h and Pa.
#pragma once

#include <numbers>
#include <rugose/automaton/lattice.hpp>
#include <rugose/core/array.hpp>
#include <rugose/numerics/plane.hpp>
#include <rugose/solutes/medium.hpp>

namespace rugose {

/// The dense grid over a colony's box.
struct CoarseGrid {
  int factor = 1;           ///< Tiles along x and y in a cell.
  double tile = 1;          ///< The width of a tile.
  double tile_height = 1;   ///< The height of a tile, and so of a cell.
  std::size_t layers = 0;   ///< Cells along z.
  std::size_t rows = 0;     ///< Cells along y.
  std::size_t columns = 0;  ///< Cells along x.

  /// Over tiles that are cubes.
  CoarseGrid(const Box& box, double tile_size, int coarsening) : CoarseGrid{box, {tile_size, tile_size}, coarsening} {}
  /// Over flat tiles.
  CoarseGrid(const Box& box, TileSize size, int coarsening)
      : factor{coarsening},
        tile{size.width},
        tile_height{size.height},
        layers(box.height),
        rows(box.length / factor),
        columns(box.width / factor) {}

  /// The width of a cell.
  [[nodiscard]] double spacing() const { return factor * tile; }
  /// The grid of its columns.
  [[nodiscard]] PlaneGrid plane() const { return {static_cast<int>(columns), static_cast<int>(rows), spacing()}; }
  /// The flat index, in an array (y, x), of the column that holds a tile.
  [[nodiscard]] std::size_t column_of(Tile at) const { return at.y / factor * columns + at.x / factor; }
  /// The flat index, in an array (z, y, x), of the cell that holds a tile.
  [[nodiscard]] std::size_t cell_of(Tile at) const { return at.z * rows * columns + column_of(at); }

  /// Gives an array this grid's shape, and zeroes it.
  template <class Value>
  void clear(Array3<Value>& array) const {
    array.resize({layers, rows, columns});
    const std::size_t plane = rows * columns;
    parallel_for(
        layers, [&](std::size_t z) { std::fill_n(array.data() + z * plane, plane, Value{}); },
        plane < 4096 ? layers + 1 : 2);
  }
  template <class Value>
  void clear(Array2<Value>& array) const {
    array.resize({rows, columns});
    array.fill(0);
  }

  /// Calls `body(slot, tile)` for each occupied tile. All tiles of a coarse row go to one thread.
  template <class Body>
  void for_occupied(const Lattice& lattice, const Body& body) const {
    parallel_for(rows, [&](std::size_t row) {
      for (int y = static_cast<int>(row) * factor; y < static_cast<int>(row + 1) * factor; ++y) {
        lattice.tiles().for_slice_blocks(y, [&](std::size_t first) {
          Tile at = lattice.tiles().block(first).corner;
          for (std::size_t slot = first; slot < first + TileSet::lanes; ++slot, ++at.x) {
            if (lattice.kinds()[slot] != kinds::air) body(slot, at);
          }
        });
      }
    });
  }
};

/// Where the colony is.
struct ColonyExtent {
  /// Over tiles that are cubes.
  ColonyExtent(const Lattice& lattice, double tile, int coarsening) : ColonyExtent{lattice, {tile, tile}, coarsening} {}
  /// Over flat tiles.
  ColonyExtent(const Lattice& lattice, TileSize size, int coarsening) : grid{lattice.box(), size, coarsening} {
    survey(lattice);
  }

  CoarseGrid grid;              ///< Of the arrays below.
  Array3<std::uint8_t> inside;  ///< Cells that hold any occupied tile.
  Array3<> fill;                ///< The share of their tiles that is occupied.
  Array2<> thickness;           ///< Occupied volume over area.
  Array2<> cover;               ///< The share of each column's agar that the colony touches.
  double volume = 0;            ///< Of the occupied tiles.
  double area = 0;              ///< Of its contact with the agar.

  /// The volume over the area.
  [[nodiscard]] double mean_thickness() const { return area > 0 ? volume / area : 0; }
  /// That of a disc of the same area.
  [[nodiscard]] double radius() const { return std::sqrt(area / std::numbers::pi); }

  /// Measures the lattice anew.
  void survey(const Lattice& lattice) {
    const double tile = grid.tile;
    grid.layers = lattice.box().height;
    grid.clear(inside);
    grid.clear(fill);
    grid.clear(thickness);
    grid.clear(cover);
    grid.for_occupied(lattice, [&](std::size_t /*slot*/, Tile at) { fill.flat(grid.cell_of(at)) += 1; });
    const double tiles_per_cell = grid.factor * grid.factor;
    volume = area = 0;
    for (std::size_t cell = 0; cell < fill.size(); ++cell) {
      if (fill.flat(cell) == 0) continue;
      volume += fill.flat(cell) * tile * tile * grid.tile_height;
      if (cell < cover.size()) area += fill.flat(cell) * tile * tile;
      fill.flat(cell) /= tiles_per_cell;
      inside.flat(cell) = 1;
      thickness.flat(cell % thickness.size()) += fill.flat(cell) * grid.tile_height;
    }
    std::copy_n(fill.data(), cover.size(), cover.data());
  }
};

/// Water enters at (k/ℓ)·(p_agar − p).
struct AgarContact {
  double length = 0;                    ///< ℓ; infinity seals the face.
  double pressure = 0;                  ///< p_agar
  const Array2<>* pressures = nullptr;  ///< One for each column, in place of `pressure`.
};

/// What a mechanics policy is given in one step.
struct MechanicsInput {
  const ColonyExtent& colony;  ///< Where the colony is.
  const Array3<>& swelling;    ///< Stress-free volume made per occupied volume and hour.
  AgarContact contact;         ///< From the policy's `uptake`.
  double dt = 0;               ///< The length of the step.
};

/// What the mechanics of one step gives. Vectors are (x, y, z), and tensors (xx, yy, xy).
struct MechanicalFields {
  Array3<> solid;                          ///< Filtered solid fraction.
  Array3<> pressure;                       ///< Pore pressure p_f.
  Array3<> expansion;                      ///< Divergence of the solid's velocity.
  Array3<> in_plane_stress;                ///< Mean of the total stresses xx and yy.
  std::array<Array3<>, 3> velocity;        ///< Of the solid.
  std::array<Array3<>, 3> flux;            ///< Darcy flow through each cell's low faces.
  Array2<> inflow;                         ///< Water drawn from the agar, per area.
  Array2<> pressure_integral;              ///< Depth integral of p_f + π.
  std::array<Array2<>, 3> membrane_force;  ///< Depth integral of the total in-plane stress.

  /// Calls `visit(name, array)` for each field.
  template <class Visit>
  void for_each(const Visit& visit) {
    visit("solid", solid);
    visit("pressure", pressure);
    visit("expansion", expansion);
    visit("in_plane_stress", in_plane_stress);
    visit("inflow", inflow);
    visit("pressure_integral", pressure_integral);
    constexpr std::array velocities{"velocity_x", "velocity_y", "velocity_z"}, fluxes{"flux_x", "flux_y", "flux_z"},
        forces{"force_xx", "force_yy", "force_xy"};
    for (std::size_t index = 0; index < 3; ++index) {
      visit(velocities[index], velocity[index]);
      visit(fluxes[index], flux[index]);
      visit(forces[index], membrane_force[index]);
    }
  }
};

/// What a plate, or its residual load, is given in one step.
struct LoadSources {
  const ColonyExtent& colony;         ///< Where the colony is.
  const MechanicalFields* mechanics;  ///< Null if the model has none.
  const Array2<>& pushes;             ///< Divisions in each column in this step.
  const Array2<>& deaths;             ///< Deaths, likewise.
  double time = 0;                    ///< At the end of the step.
  double dt = 0;                      ///< The length of the step.

  /// `mechanics`, or an InputError if there is none.
  [[nodiscard]] const MechanicalFields& mechanical_fields() const {
    if (mechanics == nullptr)
      throw InputError("this residual load comes from the mixture, so it needs a mechanics policy");
    return *mechanics;
  }
};

}  // namespace rugose
