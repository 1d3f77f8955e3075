// What a colony shows of itself: its row of series.csv, and its fields.
#pragma once

#include <rugose/analysis/colony_shape.hpp>
#include <rugose/analysis/detail/colony_accounts.hpp>
#include <rugose/analysis/detail/colony_raster.hpp>
#include <rugose/core/observation.hpp>
#include <rugose/hybrid/hybrid.hpp>

namespace rugose {
namespace detail {

inline Measurements count_cells(const Lattice& lattice, std::span<const Phenotype> phenotypes) {
  const auto counts = census(lattice);
  Measurements row{{"cells"}};
  for (std::size_t index = 0; index < phenotypes.size(); ++index) {
    row.push_back({std::string{phenotypes[index].name}, static_cast<double>(counts[kinds::living + index])});
    row.front().value += row.back().value;
  }
  row.push_back({"dead", static_cast<double>(counts[kinds::dead])});
  return row;
}

inline void measure_shape(const Lattice& lattice, TileSize tile, Measurements& row) {
  const Array2<int> heights = column_heights(lattice);
  const Outline outline = outline_of(heights);
  const double volume = std::accumulate(heights.begin(), heights.end(), 0.0);
  row.push_back({"radius", tile.width * outline.radius(), "um"});
  row.push_back({"height", tile.height * *std::ranges::max_element(heights.storage()), "um"});
  row.push_back({"mean_height", outline.area > 0 ? tile.height * volume / outline.area : 0, "um"});
  row.push_back({"roughness", outline.roughness()});
}

template <class CellModel, class RuleSet, class MethodSet>
Snapshot tissue_snapshot(const Tissue<CellModel, RuleSet, MethodSet>& tissue, const ColonyRaster& raster) {
  const auto in = [](const auto& values) { return [&values](Slot slot) { return values[slot]; }; };
  Snapshot view = raster.outline(tissue.phenotypes());
  if (tissue.params().lineages > 0) raster.add_lineages(view, tissue.lineage(), tissue.params().lineages);
  for (const Solute& solute : tissue.solutes()) {
    const SoluteParams& params = solute.params;
    raster.add(view, params.name, std::string{params.concentration_unit()}, in(solute.concentration),
               params.enters_agar());
  }
  for (std::size_t index = 0; index < tissue.variables().size(); ++index) {
    raster.add(view, text("cell_", tissue.variables()[index]), "", in(tissue.cells().columns[index]));
  }
  for (const std::string& name : tissue.field_names()) raster.add(view, name, "", in(tissue.field(name)));
  return view;
}

template <class CellModel, class RuleSet, class MethodSet>
Snapshot deferred_snapshot(const Colony<CellModel, RuleSet, MethodSet>& colony, Deferred /*tag*/) {
  const auto& tissue = colony.tissue();
  const Box& box = tissue.lattice().box();
  return tissue_snapshot(tissue, {tissue.lattice(), tissue.medium(), filled(box.length, box.width, 0)});
}

}  // namespace detail

/// The counts of cells, the colony's shape, and the budgets of cells and solutes.
template <class CellModel, class RuleSet, class MethodSet>
Measurements measure(const Tissue<CellModel, RuleSet, MethodSet>& tissue) {
  Measurements row = detail::count_cells(tissue.lattice(), tissue.phenotypes());
  detail::measure_shape(tissue.lattice(), tissue.params().box.tile_size(), row);
  detail::measure_tally(tissue.tally(), tissue.founders(), row);
  if constexpr (detail::Inhabitants<CellModel>::is_community) {
    for (const Solute& solute : tissue.solutes())
      detail::measure_budget(solute, tissue.medium(), -solute.budget.reacted, row);
    // Found in analysis/community.hpp.
    measure_species(tissue, row);
  } else {
    detail::measure_budget(tissue.solutes().front(), tissue.medium(), tissue.consumed(), row);
  }
  detail::measure_tanks(tissue.solutes(), row);
  detail::count_lineages(tissue.lattice(), tissue.lineage(), tissue.params().lineages, row);
  return row;
}

/// A colony's row of series.csv, which is that of its tissue.
template <class CellModel, class RuleSet, class MethodSet>
Measurements measure(const Colony<CellModel, RuleSet, MethodSet>& colony) {
  return measure(colony.tissue());
}

/// A colony's phenotypes, its solutes, the cells' states and your own fields, on a uniform grid. With mechanics, a
/// plate or a motion, include analysis/hybrid.hpp or analysis/moving_colony.hpp, which add their fields. Of a colony
/// that is split, each rank gets its own slab.
template <detail::Deferring Model>
Snapshot snapshot(const Model& colony) {
  return detail::laid_out(deferred_snapshot(colony, detail::Deferred{}));
}

}  // namespace rugose
