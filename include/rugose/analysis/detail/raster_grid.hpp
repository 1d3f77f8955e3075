// Which slot lies at each point of a uniform grid over a colony and the top of its agar. A snapshot has a dozen fields
// or more, so the slots are looked up once, and kept as runs along x.
#pragma once

#include <rugose/analysis/colony_shape.hpp>
#include <rugose/solutes/medium.hpp>

namespace rugose::detail {

/// Only this rank's rows can be read.
class RasterGrid {
 public:
  const Lattice& lattice;
  const Medium& medium;
  Array2<int> shifts;   ///< Each column is moved up by so many tiles, together with its agar.
  Array2<int> heights;  ///< In tiles, without the shift.
  int lowest = 0;       ///< The level of the first layer.
  std::array<std::size_t, 3> shape{};

  RasterGrid(const Lattice& cells, const Medium& ground, Array2<int> column_shifts)
      : lattice{cells}, medium{ground}, shifts{std::move(column_shifts)}, heights{column_heights(cells)} {
    const auto [least, most] = std::ranges::minmax(shifts.storage());
    const double depth = std::accumulate(medium.agar_layers().begin(), medium.agar_layers().end(), 0.0);
    lowest = least - static_cast<int>(std::min(4.0, std::floor(depth / medium.tile_height() + 1e-9)));
    shape = {static_cast<std::size_t>(lattice.box().height + most - lowest), shifts.shape(0), shifts.shape(1)};
    for (int tiles = 0; tiles < most - lowest && !medium.agar_layers().empty(); ++tiles) {
      agar_layers_.push_back(medium.layer_at_depth((tiles + 0.5) * medium.tile_height()));
    }
    slices_.resize(shape[1]);
    const Slabs& slabs = lattice.tiles().slabs();
    parallel_for(slabs.count(), [&](std::size_t index) { find_runs(slabs.first() + static_cast<int>(index)); });
  }

  /// Fills `values` with a row from `first` on: `value_of(slot)` in occupied tiles and, if wanted, in the `agar`.
  template <class ValueOf>
  void read(std::size_t z, std::size_t y, std::size_t first, std::span<float> values, bool agar,
            const ValueOf& value_of) const {
    std::ranges::fill(values, 0.0F);
    const std::size_t last = first + values.size();
    for (const Run& run : runs_from(z, y, first)) {
      if (run.first >= last) break;
      if (!agar && in_agar(run)) continue;
      for (std::size_t x = std::max<std::size_t>(first, run.first); x < std::min<std::size_t>(last, run.last); ++x) {
        values[x - first] = static_cast<float>(value_of(run.slot + static_cast<Slot>(x - run.first)));
      }
    }
  }

  /// The occupied tiles in each layer of this rank's rows.
  [[nodiscard]] std::vector<std::uint64_t> tiles_by_layer() const {
    std::vector<std::uint64_t> counts(shape[0]);
    for (int y = lattice.tiles().slabs().first(); y < lattice.tiles().slabs().last(); ++y) {
      for (std::size_t z = 0; z < counts.size(); ++z) {
        for (const Run& run : runs_from(z, y, 0)) counts[z] += in_agar(run) ? 0 : run.last - run.first;
      }
    }
    return counts;
  }

 private:
  /// The points from x = `first` up to `last` have the slots from `slot` on.
  struct Run {
    Slot slot;
    std::uint16_t first, last;
  };
  static_assert(TileSet::widest <= UINT16_MAX);

  struct Slice {
    std::vector<Run> runs;
    std::vector<std::size_t> row_starts;
  };

  [[nodiscard]] bool in_agar(const Run& run) const { return run.slot >= lattice.tiles().slots(); }

  /// Those of a row that end after x.
  [[nodiscard]] std::span<const Run> runs_from(std::size_t z, std::size_t y, std::size_t x) const {
    const Slice& slice = slices_[y];
    const Run *begin = slice.runs.data() + slice.row_starts[z], *end = slice.runs.data() + slice.row_starts[z + 1];
    return {x == 0 ? begin : std::partition_point(begin, end, [x](const Run& run) { return run.last <= x; }), end};
  }

  /// Zero for air. Layers are counted from the column's own agar.
  [[nodiscard]] Slot slot_at(int x, int y, int layer) const {
    if (layer < 0) return agar_layers_.empty() ? 0 : medium.whole().slot({x, y, agar_layers_[-1 - layer]});
    const Slot slot = lattice.tiles().slot({x, y, layer});
    return lattice.kinds()[slot] == kinds::air ? 0 : slot;
  }

  void find_runs(int y) {
    auto& [runs, row_starts] = slices_[y];
    const int *shift = &shifts(y, 0), *height = &heights(y, 0), width = lattice.box().width;
    for (int level = lowest; level < lowest + static_cast<int>(shape[0]); ++level) {
      row_starts.push_back(runs.size());
      Slot before = 0;
      for (int x = 0; x < width; ++x) {
        const Slot slot = level - shift[x] < height[x] ? slot_at(x, y, level - shift[x]) : 0;
        const bool starts_run = slot != std::exchange(before, slot) + 1;
        if (slot == 0) continue;
        if (starts_run) runs.push_back({slot, static_cast<std::uint16_t>(x), 0});
        runs.back().last = static_cast<std::uint16_t>(x + 1);
      }
    }
    row_starts.push_back(runs.size());
  }

  std::vector<int> agar_layers_;  ///< The medium's layer at each depth in tiles. Empty if there is no agar.
  std::vector<Slice> slices_;     ///< By y.
};

}  // namespace rugose::detail
