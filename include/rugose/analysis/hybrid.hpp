// What the whole hybrid model shows of itself, beyond what a colony does. Including this header brings
// in every part of that model.
#pragma once

#include <rugose/analysis/colony.hpp>
#include <rugose/analysis/detail/colony_mechanics.hpp>
#include <rugose/analysis/detail/colony_wrinkles.hpp>
#include <rugose/hybrid/swelling.hpp>
#include <rugose/hybrid/wrinkling.hpp>

namespace rugose {
namespace detail {

inline void measure_swelling(const Lattice& lattice, const ColonyExtent& colony, const MechanicalFields& fields,
                             const VolumeBudget& budget, Measurements& row) {
  double force = 0;
  for (const std::size_t axis : {0, 1})
    force += std::accumulate(fields.membrane_force[axis].begin(), fields.membrane_force[axis].end(), 0.0) / 2;
  const double area = colony.grid.spacing() * colony.grid.spacing();
  row.push_back({"water_tiles", static_cast<double>(census(lattice)[kinds::water])});
  row.push_back({"in_plane_stress", colony.volume > 0 ? force * area / colony.volume : 0, "Pa"});
  measure_volume(colony, budget, row);
}

/// The plate shifts the fields by whole tiles.
template <class CellModel, class RuleSet, class Mechanics, class PlateModel, class MethodSet>
  requires Hybrid<CellModel, RuleSet, Mechanics, PlateModel, MethodSet>::has_fields
Snapshot deferred_snapshot(const Hybrid<CellModel, RuleSet, Mechanics, PlateModel, MethodSet>& model,
                           Deferred /*tag*/) {
  const auto& tissue = model.tissue();
  const CoarseGrid& grid = model.extent().grid;
  const Array2<> deflection = tile_deflection(model);
  const ColonyRaster raster{tissue.lattice(), tissue.medium(), in_whole_tiles(deflection, grid.tile)};
  Snapshot view = tissue_snapshot(tissue, raster);
  set_surface(view, raster.column_tops(), deflection);
  if constexpr (requires { model.swelling(); }) {
    const MechanicalFields& fields = model.swelling().fields();
    const auto coarse = [&](const Array3<>& values) { return by_slot(values, fields, grid, tissue.tiles()); };
    raster.add(view, "solid_fraction", "", coarse(fields.solid));
    raster.add(view, "pressure", "Pa", coarse(fields.pressure));
    raster.add(view, "in_plane_stress", "Pa", coarse(fields.in_plane_stress));
    raster.add(view, "vertical_velocity", "um/h", coarse(fields.velocity[2]));
    raster.add(view, "vertical_displacement", "um",
               [&model](Slot slot) { return model.swelling().displacement(2)[slot]; });
  }
  return view;
}

}  // namespace detail

/// The row of series.csv of a glued colony with mechanics or a plate.
template <class CellModel, class RuleSet, class Mechanics, class PlateModel, class MethodSet>
  requires Hybrid<CellModel, RuleSet, Mechanics, PlateModel, MethodSet>::has_fields
Measurements measure(const Hybrid<CellModel, RuleSet, Mechanics, PlateModel, MethodSet>& model) {
  Measurements row = measure(model.tissue());
  if constexpr (requires { model.swelling(); }) {
    detail::measure_swelling(model.tissue().lattice(), model.extent(), model.swelling().fields(),
                             model.swelling().budget(), row);
  }
  if constexpr (detail::GluedPlate<PlateModel>) {
    const ColonyExtent& colony = model.extent();
    detail::measure_wrinkles(model.buckling().plate(), colony.cover,
                             std::max(colony.mean_thickness(), colony.grid.tile), row);
  } else if constexpr (requires { model.buckling(); }) {
    detail::measure_deflection(model.buckling().deflection(), model.extent().cover, model.extent().grid.spacing(), row);
  }
  return row;
}

}  // namespace rugose
