// What a moving colony shows of itself, beyond what one that stays does.
#pragma once

#include <rugose/analysis/colony.hpp>
#include <rugose/analysis/detail/colony_mechanics.hpp>
#include <rugose/analysis/wrinkles.hpp>
#include <rugose/hybrid/moving.hpp>

namespace rugose {
namespace detail {

/// The rms deflection is a mean over the colony. Its edge is the outer third of its radius.
inline void measure_moving_wrinkles(const Array2<>& deflection, const Array2<int>& heights, double tile, double floor,
                                    Measurements& row) {
  double square = 0, area = 0;
  for (std::size_t column = 0; column < heights.size(); ++column) {
    if (heights.flat(column) == 0) continue;
    square += deflection.flat(column) * deflection.flat(column);
    area += 1;
  }
  const double rms = area > 0 ? std::sqrt(square / area) : 0, radius = tile * std::sqrt(area / std::numbers::pi);
  const bool wrinkled = rms > floor;
  row.push_back({"rms_deflection", rms, "um"});
  row.push_back({"wavelength", wrinkled ? wrinkle_wavelength(deflection, tile) : 0, "um"});
  row.push_back({"edge_radial_share", wrinkled ? radial_wrinkle_share(deflection, tile, 2 * radius / 3) : 0.5});
}

/// Tiles arrive in a column at random. Twice the mean over each column's neighbours leaves the sheet that they stand
/// for.
inline Array2<> levelled(Array2<> heights) {
  for (int pass = 0; pass < 2; ++pass) {
    const Array2<> before = heights;
    for (std::size_t y = 1; y + 1 < heights.shape(0); ++y) {
      for (std::size_t x = 1; x + 1 < heights.shape(1); ++x) {
        const auto along_x = [&](std::size_t row) { return before(row, x - 1) + before(row, x) + before(row, x + 1); };
        heights(y, x) = (along_x(y - 1) + along_x(y) + along_x(y + 1)) / 9;
      }
    }
  }
  return heights;
}

/// The surface is smoothed over two columns each way, and lifted by the wrinkles.
template <class CellModel, class RuleSet, class Mechanics, class PlateModel, class MethodSet, class Motion>
  requires(!std::same_as<Motion, NoMotion>)
Snapshot deferred_snapshot(const Hybrid<CellModel, RuleSet, Mechanics, PlateModel, MethodSet, Motion>& model,
                           Deferred /*tag*/) {
  const auto& tissue = model.tissue();
  const CoarseGrid& grid = model.extent().grid;
  const Array2<> deflection = tile_deflection(model);
  const ColonyRaster raster{tissue.lattice(), tissue.medium(), in_whole_tiles(deflection, grid.tile_height)};
  Snapshot view = tissue_snapshot(tissue, raster);
  set_surface(view, levelled(raster.column_tops()), deflection);
  if constexpr (requires { model.swelling(); }) {
    const MechanicalFields& fields = model.swelling().fields();
    const auto coarse = [&](const Array3<>& values) { return by_slot(values, fields, grid, tissue.tiles()); };
    raster.add(view, "solid_fraction", "", coarse(fields.solid));
    raster.add(view, "pressure", "Pa", coarse(fields.pressure));
    raster.add(view, "vertical_velocity", "um/h", coarse(fields.velocity[2]));
  }
  if constexpr (requires { model.moving().solver().in_plane_stress(tissue.lattice(), 0); }) {
    raster.add(view, "in_plane_stress", "Pa",
               [&model](Slot slot) { return model.moving().solver().in_plane_stress(model.tissue().lattice(), slot); });
  }
  return view;
}

}  // namespace detail

/// The row of series.csv of a colony with a motion policy.
template <class CellModel, class RuleSet, class Mechanics, class PlateModel, class MethodSet, class Motion>
  requires(!std::same_as<Motion, NoMotion>)
Measurements measure(const Hybrid<CellModel, RuleSet, Mechanics, PlateModel, MethodSet, Motion>& model) {
  const Lattice& lattice = model.tissue().lattice();
  const auto& moving = model.moving();
  Measurements row = measure(model.tissue());
  row.push_back({"front_speed", moving.front_speed(), "um/h"});
  const auto [firm, debris, stress] = lattice.tiles().sum_chunks([&](TileSet::Chunk chunk) {
    std::array<double, 3> sums{};
    for (Slot slot = chunk.first; slot < chunk.last; ++slot) {
      if (lattice.kinds()[slot] == kinds::air) continue;
      const bool soft = moving.is_debris(lattice, slot);
      sums[soft ? 1 : 0] += 1;
      if constexpr (requires { moving.solver().in_plane_stress(lattice, slot); }) {
        sums[2] += soft ? 0 : moving.solver().in_plane_stress(lattice, slot);
      }
    }
    return sums;
  });
  row.push_back({"soft_volume", debris * model.tissue().medium().volume(0), "um^3"});
  if constexpr (requires { moving.solver().in_plane_stress(lattice, 0); }) {
    row.push_back({"in_plane_stress", firm > 0 ? stress / firm : 0, "Pa"});
  }
  if constexpr (requires { model.swelling(); }) {
    row.push_back({"water_tiles", static_cast<double>(census(lattice)[kinds::water])});
    detail::measure_volume(model.extent(), model.swelling().budget(), row);
  }
  if constexpr (requires { model.buckling(); }) {
    // What is left of the wrinkles' noise has no pattern to measure.
    double floor = 0;
    if constexpr (requires { model.buckling().wrinkles(); }) floor = model.params().plate.wrinkles.noise;
    detail::measure_moving_wrinkles(detail::tile_deflection(model), column_heights(lattice), model.extent().grid.tile,
                                    floor, row);
  }
  return row;
}

}  // namespace rugose
