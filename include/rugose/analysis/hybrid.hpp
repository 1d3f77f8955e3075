// What the whole hybrid model shows of itself, beyond what a colony does. Including this header brings
// in every part of that model.
#pragma once

#include <rugose/analysis/colony.hpp>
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
  row.push_back({"volume", colony.volume, "um^3"});
  row.push_back({"water_drawn", budget.drawn, "um^3"});
  row.push_back({"volume_remainder", budget.remainder, "um^3"});
  row.push_back({"volume_imbalance", colony.volume + budget.remainder - budget.initial - budget.drawn, "um^3"});
}

}  // namespace detail

template <class CellModel, class RuleSet, class Mechanics, class PlateModel, class MethodSet>
  requires Hybrid<CellModel, RuleSet, Mechanics, PlateModel, MethodSet>::has_fields
Measurements measure(const Hybrid<CellModel, RuleSet, Mechanics, PlateModel, MethodSet>& model) {
  Measurements row = measure(model.tissue());
  if constexpr (requires { model.swelling(); }) {
    detail::measure_swelling(model.tissue().lattice(), model.extent(), model.swelling().fields(),
                             model.swelling().budget(), row);
  }
  if constexpr (requires { model.buckling(); }) {
    const ColonyExtent& colony = model.extent();
    detail::measure_wrinkles(model.buckling().plate(), colony.cover,
                             std::max(colony.mean_thickness(), colony.grid.tile), row);
  }
  return row;
}

template <class CellModel, class RuleSet, class Mechanics, class PlateModel, class MethodSet>
  requires Hybrid<CellModel, RuleSet, Mechanics, PlateModel, MethodSet>::has_fields
Snapshot snapshot(const Hybrid<CellModel, RuleSet, Mechanics, PlateModel, MethodSet>& model) {
  const auto& tissue = model.tissue();
  const CoarseGrid& grid = model.extent().grid;
  Array2<int> shifts = filled(tissue.lattice().box().length, tissue.lattice().box().width, 0);
  if constexpr (requires { model.buckling(); }) shifts = model.buckling().shifts(grid);
  const detail::ColonyRaster raster{tissue.lattice(), tissue.medium(), std::move(shifts)};
  constexpr std::size_t mechanical_fields = 5;
  Snapshot view = detail::tissue_snapshot(tissue, raster, mechanical_fields);
  if constexpr (requires { model.swelling(); }) {
    const MechanicalFields& fields = model.swelling().fields();
    const auto add = [&](const char* name, const char* unit, const auto& value_of) {
      view.fields.push_back({name, unit, raster.lay<float>(false, value_of), {}, false});
    };
    const auto coarse = [&](const Array3<>& values) {
      return [&, layer = grid.rows * grid.columns](Slot slot) {
        // A tile of water that was laid after the solve takes the values beneath it.
        std::size_t cell = grid.cell_of(tissue.tiles().tile(slot));
        while (cell >= layer && (cell >= values.size() || fields.solid.flat(cell) == 0)) cell -= layer;
        return values.flat(cell);
      };
    };
    add("solid_fraction", "", coarse(fields.solid));
    add("pressure", "Pa", coarse(fields.pressure));
    add("in_plane_stress", "Pa", coarse(fields.in_plane_stress));
    add("vertical_velocity", "um/h", coarse(fields.velocity[2]));
    add("vertical_displacement", "um", [&](Slot slot) { return model.swelling().displacement(2)[slot]; });
  }
  return view;
}

}  // namespace rugose
