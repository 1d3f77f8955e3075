// Lays an inoculum into a lattice.
#pragma once

#include <map>
#include <rugose/automaton/inoculum.hpp>
#include <rugose/automaton/lattice.hpp>
#include <rugose/automaton/rules.hpp>

namespace rugose {
namespace detail {

inline Kind kind_named(const std::string& name, std::span<const Phenotype> phenotypes) {
  if (name == "dead") return kinds::dead;
  if (name == "water") return kinds::water;
  std::vector<std::string_view> names;
  for (const Phenotype& phenotype : phenotypes) {
    if (name.empty() || name == phenotype.name) return static_cast<Kind>(kinds::living + names.size());
    names.push_back(phenotype.name);
  }
  throw InputError(text("there is no phenotype \"", name, "\"; there are ", join(names), ", dead and water"));
}

/// For an inoculum that has given no cell. `thickest` is its greatest number of layers over the middle of a tile.
inline void require_no_seed_lost(const Inoculum& inoculum, double thickest) {
  constexpr std::string_view advice = ", so it rounds to no cells; enlarge it, or lower box.tile";
  if (thickest > 0) throw InputError(text("the inoculum is at most ", thickest, " tiles high", advice));
  if (inoculum.reach_x > 0 && inoculum.reach_y > 0)
    throw InputError(text("the inoculum covers the middle of no tile", advice));
}

/// What the model that a seed is for will need, beyond the lattice.
struct BytesNeeded {
  double per_cell = 0, per_column = 0;
};

/// As `sow`, in the sides of `box`. `unnamed(tile)` is the kind of a cell that the inoculum gives no phenotype.
/// `slabs_for(cells)` splits the box, given the number of cells in each slice.
inline Lattice sow_in(Box box, const Inoculum& inoculum, std::span<const Phenotype> phenotypes, BytesNeeded bytes,
                      FunctionRef<Kind(Tile)> unnamed, FunctionRef<Slabs(std::span<const double>)> slabs_for) {
  const int width = box.width, length = box.length;
  if (2 * inoculum.reach_x > width || 2 * inoculum.reach_y > length) {
    throw InputError(text("the inoculum spans ", 2 * inoculum.reach_x, " by ", 2 * inoculum.reach_y,
                          " tiles, but box.width and box.length give only ", width, " by ", length));
  }
  std::vector<int> layers(static_cast<std::size_t>(width) * length, 0);
  std::vector<double> cells(length, 0);
  double thickest = 0;
  for (int y = 0; y < length && inoculum.layers; ++y) {
    for (int x = 0; x < width; ++x) {
      const double value = inoculum.layers(x - (width - 1) / 2.0, y - (length - 1) / 2.0);
      if (!between(0, highest_seed).contains(value)) {
        throw InputError(
            text("the inoculum has ", value, " layers at (", x, ", ", y, "), but may have 0 to ", highest_seed));
      }
      const int count = layers[static_cast<std::size_t>(y) * width + x] = static_cast<int>(std::lround(value));
      box.height = std::max(box.height, count);
      cells[y] += count;
      thickest = std::max(thickest, value);
    }
  }
  if (box.height == 0 && inoculum.cells.empty()) require_no_seed_lost(inoculum, thickest);
  std::map<std::uint64_t, Kind> singles;  // Air stands for a cell without a phenotype.
  for (const auto& [tile, phenotype] : inoculum.cells) {
    const std::string cell = text("the cell at (", tile.x, ", ", tile.y, ", ", tile.z, ")");
    if (!Box{width, length, highest_seed}.contains(tile)) throw InputError(cell + " lies outside the box");
    if (!singles.emplace(tile.key(), phenotype.empty() ? kinds::air : kind_named(phenotype, phenotypes)).second) {
      throw InputError(cell + " is given twice");
    }
    box.height = std::max(box.height, tile.z + 1);
    cells[tile.y] += 1;
  }
  const Slabs slabs = slabs_for(cells);
  const double own_cells = std::accumulate(cells.begin() + slabs.first(), cells.begin() + slabs.last(), 0.0);
  require_memory(
      own_cells * bytes.per_cell + (bytes.per_column + 5.0 * box.height) * width * slabs.count(),
      box.depth > 0 ? "the inoculum, box.width, box.length and agar.depth" : "the inoculum, box.width and box.length");
  const auto kind_at = [&](Tile tile) {
    const auto single = singles.find(tile.key());
    const bool listed = single != singles.end();
    if (listed && single->second != kinds::air) return single->second;
    if (!listed && tile.z >= layers[static_cast<std::size_t>(tile.y) * width + tile.x]) return kinds::air;
    const auto [x, y, z] = middle_of(tile, box, 1, 1);
    const std::string name = inoculum.phenotype ? inoculum.phenotype(x, y, z) : "";
    return name.empty() ? unnamed(tile) : kind_named(name, phenotypes);
  };
  return {box, slabs, kind_at};
}

}  // namespace detail

/// A lattice of `width` × `length` tiles. `bytes_per_cell` is what the caller will need, so that a
/// seed too large for the machine is refused before it is laid. So is one that is too small or too thin to give a
/// single cell, unless it has no size at all.
inline Lattice sow(const Inoculum& inoculum, int width, int length, std::span<const Phenotype> phenotypes,
                   double bytes_per_cell = 16) {
  return detail::sow_in(
      {width, length}, inoculum, phenotypes, {.per_cell = bytes_per_cell}, [](Tile) { return kinds::living; },
      [length](std::span<const double> /*cells*/) { return Slabs{length}; });
}

}  // namespace rugose
