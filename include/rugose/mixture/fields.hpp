// The state of the continuum simulator: columns of tiles on a fixed grid, indexed (z, y, x).
//
// A column stands on its floor, the bottom surface rounded to whole layers. Its tiles are full but for
// the top one, which takes from half a layer to one and a half, so the surface moves smoothly.
#pragma once

#include <rugose/core/threads.hpp>
#include <rugose/core/tile_set.hpp>
#include <rugose/mixture/params.hpp>
#include <rugose/mixture/tile_step.hpp>

namespace rugose {

/// Fields are zero in air. Those that the chosen populations do not use are empty.
struct MixtureFields {
  Array2<> thickness;  ///< h − ξ, in µm.
  Array2<> bottom;     ///< ξ, in µm.
  Array2<int> floor;   ///< The layer in which each column starts.
  Array3<> fill;       ///< A tile's volume over a whole tile's.

  Array3<> undifferentiated, surfactin_producers, eps_producers, inert, dead, fluid;  ///< Volume fractions.
  Array3<> nutrient, waste, comx, surfactin;                                          ///< mM

  Array3<> stiffness;                    ///< Young's modulus over the material's, carried by the solid.
  Array3<> pressure;                     ///< Pore pressure p_f, in Pa.
  MixtureStress effective_stress;        ///< σ', in Pa.
  std::array<Array3<>, 3> displacement;  ///< Of the solid since the start: x, y, z in µm.
  std::array<Array3<>, 3> solid_velocity, fluid_velocity;  ///< µm/h

  /// The solid's fractions at a flat index.
  [[nodiscard]] PopulationFractions fractions(std::size_t index) const {
    return {undifferentiated.flat(index), value(surfactin_producers, index), value(eps_producers, index),
            value(inert, index), value(dead, index)};
  }

  /// Zero if the field is not in use.
  static double value(const Array3<>& field, std::size_t index) { return field.size() == 0 ? 0 : field.flat(index); }
};

namespace detail {

/// Calls `visit(name, unit, array)` for all that travels with the solid, in use or not. The fractions come first.
template <class Visit, class Fields>
void for_mixture_fields(Fields& fields, const Visit& visit) {
  struct Entry {
    const char *name, *unit;
    decltype(&fields.fill) array;
  };
  // A table, so that `visit` is compiled once.
  const std::array<Entry, 27> entries{{
      {"undifferentiated", "", &fields.undifferentiated},
      {"surfactin_producers", "", &fields.surfactin_producers},
      {"eps_producers", "", &fields.eps_producers},
      {"inert", "", &fields.inert},
      {"dead", "", &fields.dead},
      {"fluid", "", &fields.fluid},
      {"nutrient", "mM", &fields.nutrient},
      {"waste", "mM", &fields.waste},
      {"comx", "mM", &fields.comx},
      {"surfactin", "mM", &fields.surfactin},
      {"stiffness", "", &fields.stiffness},
      {"pressure", "Pa", &fields.pressure},
      {"effective_stress_xx", "Pa", &fields.effective_stress[0]},
      {"effective_stress_yy", "Pa", &fields.effective_stress[1]},
      {"effective_stress_zz", "Pa", &fields.effective_stress[2]},
      {"effective_stress_xy", "Pa", &fields.effective_stress[3]},
      {"effective_stress_xz", "Pa", &fields.effective_stress[4]},
      {"effective_stress_yz", "Pa", &fields.effective_stress[5]},
      {"displacement_x", "um", &fields.displacement[0]},
      {"solid_velocity_x", "um/h", &fields.solid_velocity[0]},
      {"fluid_velocity_x", "um/h", &fields.fluid_velocity[0]},
      {"displacement_y", "um", &fields.displacement[1]},
      {"solid_velocity_y", "um/h", &fields.solid_velocity[1]},
      {"fluid_velocity_y", "um/h", &fields.fluid_velocity[1]},
      {"displacement_z", "um", &fields.displacement[2]},
      {"solid_velocity_z", "um/h", &fields.solid_velocity[2]},
      {"fluid_velocity_z", "um/h", &fields.fluid_velocity[2]},
  }};
  for (const Entry& entry : entries) visit(entry.name, entry.unit, *entry.array);
}

inline auto solid_fractions_of(MixtureFields& fields) {
  return std::array{&fields.undifferentiated, &fields.surfactin_producers, &fields.eps_producers, &fields.inert,
                    &fields.dead};
}

inline std::array<double, 5> as_array(const PopulationFractions& parts) {
  return {parts.undifferentiated, parts.surfactin, parts.eps, parts.inert, parts.dead};
}

/// Calls `body(tile, index)` for the whole box, one plane of constant y to a thread.
template <class Body>
void for_mixture_box(const Array3<>& box, const Body& body) {
  const std::size_t layers = box.shape(0), rows = box.shape(1), columns = box.shape(2);
  const auto plane = [&](std::size_t y) {
    for (std::size_t z = 0; z < layers; ++z) {
      for (std::size_t x = 0; x < columns; ++x) {
        body(Tile{static_cast<int>(x), static_cast<int>(y), static_cast<int>(z)}, (z * rows + y) * columns + x);
      }
    }
  };
  parallel_for(rows, plane, box.size() < 8192 ? rows + 1 : 2);
}

/// The tiles that a column of this many layers takes, and the fill of one of them.
struct ColumnTiles {
  double layers;
  int count;

  ColumnTiles(double thickness, const MixtureGrid& grid)
      : layers{thickness / grid.thickness},
        count{layers > 0 ? static_cast<int>(std::clamp<double>(std::round(layers), 1, grid.layers)) : 0} {}

  [[nodiscard]] double fill(int level) const { return level >= count ? 0 : level + 1 < count ? 1 : layers - level; }
};

/// Moves each column to a new floor, in a box with `layers` above the highest floor.
inline void restack_columns(Array3<>& field, const Array2<int>& from, const Array2<int>& to, int layers) {
  Array3<> moved = filled(layers + std::ranges::max(to.storage()), to.shape(0), to.shape(1), 0.0);
  for_mixture_box(moved, [&](Tile tile, std::size_t index) {
    const int level = tile.z - to(tile.y, tile.x);
    if (level >= 0 && level < layers) moved.flat(index) = field(level + from(tile.y, tile.x), tile.y, tile.x);
  });
  field = std::move(moved);
}

}  // namespace detail
}  // namespace rugose
