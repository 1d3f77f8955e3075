// The film that the continuum simulator starts from, and the bottom that it stands on. Lengths are in µm.
#pragma once

#include <functional>
#include <rugose/mixture/fields.hpp>
#include <rugose/mixture/tile_solver.hpp>

namespace rugose {

/// What the film is made of at one point.
struct MixtureMakeup {
  PopulationFractions fractions;  ///< Of the solid. The rest is fluid.
  double stiffness = 1;           ///< Young's modulus over the material's.
};

/// Called with x and y from the box's corner, and the height above the bottom.
using MixtureComposition = std::function<MixtureMakeup(double x, double y, double z)>;

namespace detail {

inline void require_mixture_memory(double columns, double layers, std::string_view keys) {
  constexpr double bytes_of_fields = 600;
  require_memory(columns * (layers + 1) * (MixtureTileSolver::bytes_per_tile + bytes_of_fields), keys);
}

inline void check_mixture_thickness(const Array2<>& thickness, const MixtureGrid& grid) {
  if (thickness.size() == 0 || std::max(thickness.shape(0), thickness.shape(1)) >= TileSet::widest) {
    throw InputError(text("the film needs from 1 to ", TileSet::widest - 1, " columns along x and along y"));
  }
  for (const double value : thickness.storage()) {
    if (between(0, grid.layers * grid.thickness).contains(value)) continue;
    throw InputError(text("the film starts ", value,
                          " um thick, but must be from 0 to grid.layers times grid.thickness, ",
                          grid.layers * grid.thickness, " um"));
  }
  // A row is stored in whole blocks.
  const std::size_t stored = (thickness.shape(1) / TileSet::lanes + 1) * TileSet::lanes;
  require_mixture_memory(static_cast<double>(thickness.shape(0) * stored), grid.layers,
                         "the film's extent and grid.layers");
}

inline void place_makeup(const MixtureMakeup& makeup, MixtureFields& fields, std::size_t index) {
  const std::array<double, 5> parts = as_array(makeup.fractions);
  const auto solids = solid_fractions_of(fields);
  for (std::size_t part = 0; part < parts.size(); ++part) {
    if (!non_negative.contains(parts[part]) || makeup.fractions.solid() >= 1) {
      throw InputError(text("the film starts with the fractions ", join(parts),
                            ", but none may be negative and their sum must be below 1"));
    }
    if (solids[part]->size() > 0) {
      solids[part]->flat(index) = parts[part];
    } else if (parts[part] > 0) {
      throw InputError(text("the film starts with ", part < 3 ? "producers" : "inert or dead cells",
                            ", which populations.form does not have"));
    }
  }
  if (!positive.contains(makeup.stiffness)) {
    throw InputError(
        text("the film starts with a stiffness of ", makeup.stiffness, ", which must be ", positive.text()));
  }
  fields.fluid.flat(index) = 1 - makeup.fractions.solid();
  fields.stiffness.flat(index) = makeup.stiffness;
}

/// A film at rest on a flat bottom, free of total stress.
template <class Params>
MixtureFields sow_mixture(const Params& params, const Array2<>& thickness, const MixtureComposition& composition) {
  const MixtureGrid& grid = params.grid;
  check_mixture_thickness(thickness, grid);
  const std::size_t rows = thickness.shape(0), columns = thickness.shape(1);
  MixtureFields fields;
  fields.thickness = thickness;
  fields.bottom = filled(rows, columns, 0.0);
  fields.floor = filled(rows, columns, 0);
  fields.fill = filled(grid.layers, rows, columns, 0.0);
  for_mixture_fields(fields, [&](const char*, const char*, Array3<>& field) { field = fields.fill; });
  const auto drop = [](std::initializer_list<Array3<>*> unused) {
    for (Array3<>* field : unused) *field = filled(0, 0, 0, 0.0);
  };
  if (!params.nutrient_limited) drop({&fields.nutrient});
  if (!params.populations.mortal()) drop({&fields.inert, &fields.dead, &fields.waste});
  if (!params.populations.differentiating()) {
    drop({&fields.surfactin_producers, &fields.eps_producers, &fields.comx, &fields.surfactin});
  }
  const std::array solutes{std::pair{&fields.nutrient, params.nutrient.supply},
                           std::pair{&fields.waste, params.waste.supply}, std::pair{&fields.comx, params.comx.supply},
                           std::pair{&fields.surfactin, params.surfactin.supply}};
  for (std::size_t index = 0; index < fields.fill.size(); ++index) {
    const std::size_t column = index % thickness.size(), row = column / columns;
    const auto level = static_cast<int>(index / thickness.size());
    const double fill = fields.fill.flat(index) = ColumnTiles{thickness.flat(column), grid}.fill(level);
    if (fill == 0) continue;
    const double x = (static_cast<double>(column % columns) + 0.5) * grid.spacing;
    const double y = (static_cast<double>(row) + 0.5) * grid.spacing, z = (level + fill / 2) * grid.thickness;
    const MixtureMakeup makeup = composition ? composition(x, y, z) : MixtureMakeup{{params.background_fraction}};
    place_makeup(makeup, fields, index);
    fields.pressure.flat(index) = -params.material.osmosis(makeup.fractions.active());
    for (const auto& [field, start] : solutes) {
      if (field->size() > 0) field->flat(index) = start;
    }
  }
  return fields;
}

inline void set_mixture_bottom(MixtureFields& fields, const MixtureGrid& grid, const Array2<>& bottom) {
  if (bottom.shape() != fields.bottom.shape()) {
    throw InputError(text("the bottom has the shape (", join(bottom.shape()), "), but the film has the shape (",
                          join(fields.bottom.shape()), ")"));
  }
  if (!std::ranges::all_of(bottom.storage(), [](double value) { return std::isfinite(value); })) {
    throw InputError("the bottom holds a value that is not finite");
  }
  const auto range = std::ranges::minmax(bottom.storage());
  const double lowest = std::round(range.min / grid.thickness);
  require_mixture_memory(static_cast<double>(bottom.size()), grid.layers + (range.max - range.min) / grid.thickness,
                         "the bottom's relief and grid.layers");
  Array2<int> floor = fields.floor;
  for (std::size_t column = 0; column < floor.size(); ++column) {
    floor.flat(column) = static_cast<int>(std::round(bottom.flat(column) / grid.thickness) - lowest);
  }
  fields.bottom = bottom;
  if (std::ranges::equal(floor.storage(), fields.floor.storage())) return;
  restack_columns(fields.fill, fields.floor, floor, grid.layers);
  for_mixture_fields(fields, [&](const char*, const char*, Array3<>& field) {
    if (field.size() > 0) restack_columns(field, fields.floor, floor, grid.layers);
  });
  fields.floor = std::move(floor);
}

}  // namespace detail
}  // namespace rugose
