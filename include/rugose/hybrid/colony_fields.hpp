// From tiles to fields. The mixture and the plate live on a dense grid whose cells are `factor` tiles
// wide and one tile high. Arrays are indexed (z, y, x) or (y, x); units are µm, h and Pa.
//
// In a colony that is split, every rank has the whole of an array (y, x), but only its own rows of one (z, y, x).
#pragma once

#include <numbers>
#include <rugose/automaton/lattice.hpp>
#include <rugose/core/array.hpp>
#include <rugose/numerics/plane.hpp>
#include <rugose/solutes/medium.hpp>

namespace rugose {

/// The dense grid over a colony's box.
struct CoarseGrid {
  int factor = 1;               ///< Tiles along x and y in a cell.
  double tile = 1;              ///< The width of a tile.
  double tile_height = 1;       ///< The height of a tile, and so of a cell.
  std::size_t layers = 0;       ///< Cells along z.
  std::size_t rows = 0;         ///< Cells along y.
  std::size_t columns = 0;      ///< Cells along x.
  std::size_t first_row = 0;    ///< The first of this rank's.
  std::size_t own_rows = rows;  ///< How many it has.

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
  [[nodiscard]] std::size_t cell_of(Tile at) const { return at.z * own_columns() + column_of(at) - first_column(); }
  /// The flat index, in an array (y, x), of this rank's first column.
  [[nodiscard]] std::size_t first_column() const { return first_row * columns; }
  /// The number of this rank's columns, which is that of the cells in a layer of an array (z, y, x).
  [[nodiscard]] std::size_t own_columns() const { return own_rows * columns; }

  /// Takes the layers and the slab that a lattice has now.
  void follow(const Lattice& lattice) {
    layers = lattice.box().height;
    first_row = lattice.tiles().slabs().first() / factor;
    own_rows = lattice.tiles().slabs().last() / factor - first_row;
  }

  /// Collective. Completes arrays by column, of which each rank has filled its own rows.
  template <class... Arrays>
  void gather(const Lattice& lattice, Arrays&... arrays) const {
    if (!lattice.tiles().slabs().split()) return;
    const Slabs slabs = lattice.tiles().slabs().coarsened(factor);
    (slabs.gather(arrays), ...);
  }

  /// Gives an array this grid's shape, and zeroes it.
  template <class Value>
  void clear(Array3<Value>& array) const {
    array.resize({layers, own_rows, columns});
    const std::size_t plane = own_columns();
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
    const Slabs& slabs = lattice.tiles().slabs();
    parallel_for(slabs.count() / factor, [&](std::size_t index) {
      const std::size_t row = slabs.first() / factor + index;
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
    grid.follow(lattice);
    grid.clear(inside);
    grid.clear(fill);
    grid.clear(thickness);
    grid.clear(cover);
    grid.for_occupied(lattice, [&](std::size_t /*slot*/, Tile at) { fill.flat(grid.cell_of(at)) += 1; });
    const double tiles_per_cell = grid.factor * grid.factor;
    const std::size_t first = grid.first_column(), plane = grid.own_columns();
    std::uint64_t tiles = 0, on_agar = 0;
    for (std::size_t cell = 0; cell < fill.size(); ++cell) {
      if (fill.flat(cell) == 0) continue;
      tiles += static_cast<std::uint64_t>(fill.flat(cell));
      if (cell < plane) on_agar = tiles;
      fill.flat(cell) /= tiles_per_cell;
      inside.flat(cell) = 1;
      thickness.flat(first + cell % plane) += fill.flat(cell) * grid.tile_height;
    }
    std::copy_n(fill.data(), plane, cover.data() + first);
    grid.gather(lattice, thickness, cover);
    Ranks& ranks = lattice.tiles().slabs().ranks();
    volume = static_cast<double>(ranks.total(tiles)) * tile * tile * grid.tile_height;
    area = static_cast<double>(ranks.total(on_agar)) * tile * tile;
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
