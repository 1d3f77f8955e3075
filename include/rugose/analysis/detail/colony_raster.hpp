// From a colony's arrays by slot to the uniform grid of a Snapshot.
#pragma once

#include <memory>
#include <rugose/analysis/detail/raster_grid.hpp>
#include <rugose/core/detail/deferred_snapshot.hpp>
#include <rugose/hybrid/detail/roster.hpp>

namespace rugose::detail {

/// Air, water, dead, the phenotypes, and last the agar.
inline std::vector<Category> tile_categories(std::span<const Phenotype> phenotypes) {
  std::vector<Category> categories{{"air", 0xFFFFFF}, {"water", 0x0072B2}, {"dead", 0x5A3210}};
  for (const Phenotype& phenotype : phenotypes) categories.push_back({std::string{phenotype.name}, phenotype.colour});
  categories.push_back({"agar", 0xE8E0CC});
  return categories;
}

/// Makes the fields of a snapshot. They are deferred, so they keep their `value_of` and refer to the colony.
class ColonyRaster {
 public:
  ColonyRaster(const Lattice& lattice, const Medium& medium, Array2<int> shifts)
      : grid_{std::make_shared<const RasterGrid>(lattice, medium, std::move(shifts))} {}

  /// Adds a field. Unless it has a meaning `in_agar`, `value_of(slot)` is called only for occupied tiles.
  template <class ValueOf>
  void add(Snapshot& view, std::string name, std::string unit, const ValueOf& value_of, bool in_agar = false) const {
    Field& field = view.fields.emplace_back();
    field.name = std::move(name);
    field.unit = std::move(unit);
    field.in_agar = in_agar;
    field.deferred.shape = grid_->shape;
    field.deferred.read = [grid = grid_, value_of, in_agar](std::size_t z, std::size_t y, std::size_t x,
                                                            std::span<float> values) {
      grid->read(z, y, x, values, in_agar, value_of);
    };
  }

  /// The grid, the phenotypes and the surface.
  [[nodiscard]] Snapshot outline(std::span<const Phenotype> phenotypes) const {
    const Lattice& lattice = grid_->lattice;
    const Box& box = lattice.box();
    const double tile = grid_->medium.tile_size(), tile_height = grid_->medium.tile_height();
    Snapshot view{
        .origin = {-tile * (box.width - 1) / 2, -tile * (box.length - 1) / 2, tile_height * (grid_->lowest + 0.5)},
        .spacing = {tile, tile, tile_height},
        .length_unit = "um"};
    const std::vector<Category> categories = tile_categories(phenotypes);
    const auto agar = static_cast<Kind>(categories.size() - 1);
    const auto kind_of = [&kinds = lattice.kinds(), agar, slots = lattice.tiles().slots()](Slot slot) {
      return slot < slots ? kinds[slot] : agar;
    };
    add(view, "phenotype", "", kind_of, true);
    view.fields.back().categories = categories;
    view.deferred = {.slabs = lattice.tiles().slabs(), .widest_layer = widest_layer()};
    view.deferred.filled = [grid = grid_, slots = lattice.tiles().slots()](std::size_t z, std::size_t y, std::size_t x,
                                                                           std::span<float> values) {
      grid->read(z, y, x, values, true, [slots](Slot slot) { return slot < slots ? 1 : 2; });
    };
    view.surface = {filled(box.length, box.width, 0.0F), on_top(kind_of, agar), categories};
    for (std::size_t column = 0; column < grid_->heights.size(); ++column) {
      view.surface.height.flat(column) =
          static_cast<float>(tile_height * (grid_->heights.flat(column) + grid_->shifts.flat(column)));
    }
    return view;
  }

  /// In µm, without the shifts.
  [[nodiscard]] Array2<> column_tops() const {
    Array2<> tops = filled(grid_->shape[1], grid_->shape[2], grid_->medium.tile_height());
    for (std::size_t column = 0; column < tops.size(); ++column) tops.flat(column) *= grid_->heights.flat(column);
    return tops;
  }

  /// Adds the field "lineage", for labels from 1 to `count`.
  void add_lineages(Snapshot& view, const Packed<std::uint8_t>& lineage, int count) const {
    std::vector<Category> categories{{"air", 0xFFFFFF}};
    for (int label = 1; label <= count; ++label) {
      categories.push_back({text("lineage_", label), distinct_colour(label - 1)});
    }
    categories.push_back({"water", 0xB0B0B0});
    categories.push_back(view.surface.categories.back());
    const auto category_of = [&lineage, &lattice = grid_->lattice, water = count + 1, agar = count + 2](Slot slot) {
      if (slot >= lattice.tiles().slots()) return agar;
      return lattice.kinds()[slot] == kinds::water ? water : lineage[slot];
    };
    add(view, "lineage", "", category_of, true);
    view.fields.back().categories = std::move(categories);
    view.fields.back().deferred.top = on_top(category_of, static_cast<std::uint8_t>(count + 2));
  }

 private:
  /// Collective. The category of each column's uppermost tile, or `bare`.
  [[nodiscard]] Array2<std::uint8_t> on_top(FunctionRef<int(Slot)> category_of, std::uint8_t bare) const {
    const TileSet& tiles = grid_->lattice.tiles();
    Array2<std::uint8_t> top = filled(grid_->shape[1], grid_->shape[2], bare);
    for (int y = tiles.slabs().first(); y < tiles.slabs().last(); ++y) {
      for (int x = 0; x < tiles.box().width; ++x) {
        const int height = grid_->heights(y, x);
        if (height > 0) top(y, x) = static_cast<std::uint8_t>(category_of(tiles.slot({x, y, height - 1})));
      }
    }
    tiles.slabs().gather(top);
    return top;
  }

  /// Collective. The lowest of the layers that hold the most tiles.
  [[nodiscard]] std::size_t widest_layer() const {
    const std::vector<std::uint64_t> by_rank = joined(grid_->lattice.tiles().slabs().ranks(), grid_->tiles_by_layer());
    std::vector<std::uint64_t> counts(grid_->shape[0]);
    for (std::size_t at = 0; at < by_rank.size(); ++at) counts[at % counts.size()] += by_rank[at];
    return static_cast<std::size_t>(std::ranges::max_element(counts) - counts.begin());
  }

  std::shared_ptr<const RasterGrid> grid_;
};

}  // namespace rugose::detail
