// What a colony shows of itself: its row of series.csv, and its fields.
#pragma once

#include <rugose/analysis/colony_shape.hpp>
#include <rugose/analysis/detail/colony_accounts.hpp>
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

/// Air, water, dead, the phenotypes, and last the agar.
inline std::vector<Category> tile_categories(std::span<const Phenotype> phenotypes) {
  std::vector<Category> categories{{"air", 0xFFFFFF}, {"water", 0x0072B2}, {"dead", 0x5A3210}};
  for (const Phenotype& phenotype : phenotypes) categories.push_back({std::string{phenotype.name}, phenotype.colour});
  categories.push_back({"agar", 0xE8E0CC});
  return categories;
}

/// Lays arrays by slot onto a uniform grid that also holds the top of the agar. Each column may be
/// shifted up or down, together with its agar.
class ColonyRaster {
 public:
  ColonyRaster(const Lattice& lattice, const Medium& medium, Array2<int> shifts)
      : lattice_{lattice}, medium_{medium}, shifts_{std::move(shifts)} {
    const auto [least, most] = std::ranges::minmax(shifts_.storage());
    const double depth = std::accumulate(medium.agar_layers().begin(), medium.agar_layers().end(), 0.0);
    lowest_ = least - static_cast<int>(std::min(4.0, std::floor(depth / medium.tile_height() + 1e-9)));
    layers_ = lattice.box().height + most - lowest_;
  }

  /// `value_of(slot)` is called for the colony's occupied tiles, and with `agar` for the agar's slots too.
  template <class Value, class ValueOf>
  [[nodiscard]] Array3<Value> lay(bool agar, const ValueOf& value_of) const {
    const Box& box = lattice_.box();
    auto values = Array3<Value>::from_shape({static_cast<std::size_t>(layers_), shifts_.shape(0), shifts_.shape(1)});
    prefer_huge_pages(values.data(), values.size() * sizeof(Value));
    parallel_for(layers_, [&](std::size_t z) { std::fill_n(&values(z, 0, 0), shifts_.size(), Value{}); });
    parallel_for(box.length, [&](std::size_t row) {
      const auto y = static_cast<int>(row);
      lattice_.tiles().for_slice_blocks(y, [&](std::size_t first) {
        Tile tile = lattice_.tiles().block(first).corner;
        for (auto slot = static_cast<Slot>(first); slot < first + TileSet::lanes; ++slot, ++tile.x) {
          if (lattice_.kinds()[slot] == kinds::air) continue;
          values(tile.z + shifts_(y, tile.x) - lowest_, y, tile.x) = static_cast<Value>(value_of(slot));
        }
      });
      for (int x = 0; x < box.width && agar && !medium_.agar_layers().empty(); ++x) {
        for (int z = lowest_; z < shifts_(y, x); ++z) {
          const int layer = medium_.layer_at_depth((shifts_(y, x) - z - 0.5) * medium_.tile_height());
          values(z - lowest_, y, x) = static_cast<Value>(value_of(medium_.whole().slot({x, y, layer})));
        }
      }
    });
    return values;
  }

  /// Adds a field that has no meaning in the agar.
  template <class ValueOf>
  void add(Snapshot& view, std::string name, std::string unit, const ValueOf& value_of) const {
    view.fields.push_back({std::move(name), std::move(unit), lay<float>(false, value_of), {}, false});
  }

  /// The grid, the phenotypes and the surface, with room for `more` fields: a vector that grows copies them.
  [[nodiscard]] Snapshot outline(std::span<const Phenotype> phenotypes, std::size_t more = 0) const {
    const Box& box = lattice_.box();
    const double tile = medium_.tile_size(), tile_height = medium_.tile_height();
    Snapshot view{.origin = {-tile * (box.width - 1) / 2, -tile * (box.length - 1) / 2, tile_height * (lowest_ + 0.5)},
                  .spacing = {tile, tile, tile_height},
                  .length_unit = "um"};
    const std::vector<Category> categories = tile_categories(phenotypes);
    const auto agar = static_cast<Kind>(categories.size() - 1);
    const auto kind_of = [&](Slot slot) { return slot < lattice_.tiles().slots() ? lattice_.kinds()[slot] : agar; };
    view.fields.reserve(1 + more);
    view.fields.push_back({"phenotype", "", lay<float>(true, kind_of), categories});
    view.filled = lay<std::uint8_t>(true, [&](Slot slot) { return kind_of(slot) == agar ? 2 : 1; });
    view.surface = {filled(box.length, box.width, 0.0F), filled(box.length, box.width, agar), categories};
    const Array2<int> heights = column_heights(lattice_);
    for (int y = 0; y < box.length; ++y) {
      for (int x = 0; x < box.width; ++x) {
        view.surface.height(y, x) = static_cast<float>(tile_height * (heights(y, x) + shifts_(y, x)));
        if (heights(y, x) > 0) view.surface.category(y, x) = lattice_.kind({x, y, heights(y, x) - 1});
      }
    }
    return view;
  }

  /// Adds the field "lineage", and colours the surface by it.
  void add_lineages(Snapshot& view, const Packed<std::uint8_t>& lineage, int count) const {
    std::vector<Category> categories{{"air", 0xFFFFFF}};
    for (int label = 1; label <= count; ++label)
      categories.push_back({text("lineage_", label), distinct_colour(label - 1)});
    const auto unlabelled = static_cast<std::uint8_t>(count + 1), agar = static_cast<std::uint8_t>(count + 2);
    categories.push_back({"water", 0xB0B0B0});
    categories.push_back(view.surface.categories.back());
    const auto category_of = [&](Slot slot) {
      if (slot >= lineage.size()) return agar;
      return lattice_.kinds()[slot] == kinds::water ? unlabelled : lineage[slot];
    };
    view.fields.push_back({"lineage", "", lay<float>(true, category_of), categories});
    const Array2<int> heights = column_heights(lattice_);
    for (int y = 0; y < lattice_.box().length; ++y) {
      for (int x = 0; x < lattice_.box().width; ++x) {
        view.surface.category(y, x) =
            heights(y, x) > 0 ? category_of(lattice_.tiles().slot({x, y, heights(y, x) - 1})) : agar;
      }
    }
    view.surface.categories = categories;
  }

 private:
  const Lattice& lattice_;
  const Medium& medium_;
  Array2<int> shifts_;
  int lowest_ = 0, layers_ = 0;
};

template <class CellModel, class RuleSet, class MethodSet>
Snapshot tissue_snapshot(const Tissue<CellModel, RuleSet, MethodSet>& tissue, const ColonyRaster& raster,
                         std::size_t more = 0) {
  const std::vector<std::string> own_fields = tissue.field_names();
  const int lineages = tissue.params().lineages;
  Snapshot view = raster.outline(tissue.phenotypes(), (lineages > 0 ? 1 : 0) + tissue.solutes().size() +
                                                          tissue.variables().size() + own_fields.size() + more);
  if (lineages > 0) raster.add_lineages(view, tissue.lineage(), lineages);
  for (const Solute& solute : tissue.solutes()) {
    const auto value_of = [&](Slot slot) { return solute.concentration[slot]; };
    const bool in_agar = solute.params.enters_agar();
    view.fields.push_back({solute.params.name,
                           std::string{solute.params.concentration_unit()},
                           raster.lay<float>(in_agar, value_of),
                           {},
                           in_agar});
  }
  for (std::size_t index = 0; index < tissue.variables().size(); ++index) {
    const Packed<double>& values = tissue.cells().columns[index];
    raster.add(view, text("cell_", tissue.variables()[index]), "", [&](Slot slot) { return values[slot]; });
  }
  for (const std::string& name : own_fields) {
    raster.add(view, name, "", [&values = tissue.field(name)](Slot slot) { return values[slot]; });
  }
  return view;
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

/// The phenotypes, the solutes, the cells' states and your own fields, on a uniform grid.
template <class CellModel, class RuleSet, class MethodSet>
Snapshot snapshot(const Colony<CellModel, RuleSet, MethodSet>& colony) {
  const auto& tissue = colony.tissue();
  const Box& box = tissue.lattice().box();
  return detail::tissue_snapshot(tissue, {tissue.lattice(), tissue.medium(), filled(box.length, box.width, 0)});
}

}  // namespace rugose
