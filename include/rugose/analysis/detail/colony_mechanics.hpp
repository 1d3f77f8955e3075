// What glued and moving colonies share in showing their water and their plate.
#pragma once

#include <rugose/analysis/colony_shape.hpp>
#include <rugose/core/observation.hpp>
#include <rugose/hybrid/detail/plate_columns.hpp>
#include <rugose/hybrid/volume_budget.hpp>

namespace rugose::detail {

inline void measure_volume(const ColonyExtent& colony, const VolumeBudget& budget, Measurements& row) {
  row.push_back({"volume", colony.volume, "um^3"});
  row.push_back({"water_drawn", budget.drawn, "um^3"});
  row.push_back({"volume_remainder", budget.remainder, "um^3"});
  row.push_back({"volume_imbalance", colony.volume + budget.remainder - budget.initial - budget.drawn, "um^3"});
}

/// Reads one of `fields` by slot. A tile that was laid after the solve takes the values beneath it.
inline auto by_slot(const Array3<>& values, const MechanicalFields& fields, const CoarseGrid& grid,
                    const TileSet& tiles) {
  return [&, layer = grid.own_columns()](Slot slot) {
    std::size_t cell = grid.cell_of(tiles.tile(slot));
    while (cell >= layer && (cell >= values.size() || fields.solid.flat(cell) == 0)) cell -= layer;
    return values.flat(cell);
  };
}

/// The deflection under each column of tiles.
template <class Model>
Array2<> tile_deflection(const Model& model) {
  const Box& box = model.tissue().lattice().box();
  if constexpr (!Model::wrinkles) {
    return filled(box.length, box.width, 0.0);
  } else if constexpr (requires { model.buckling().wrinkles(); }) {
    return model.buckling().deflection();
  } else {
    return on_tiles(model.buckling().deflection(), model.extent().grid);
  }
}

/// The fields shift by whole tiles, but the surface need not.
inline void set_surface(Snapshot& view, const Array2<>& heights, const Array2<>& deflection) {
  for (std::size_t column = 0; column < heights.size(); ++column) {
    view.surface.height.flat(column) = static_cast<float>(heights.flat(column) + deflection.flat(column));
  }
}

}  // namespace rugose::detail
