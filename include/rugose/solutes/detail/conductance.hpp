// The conductances of one solute, in µm³/h: harmonic means across faces, and half a tile to the air if
// that face is open.
#pragma once

#include <rugose/numerics/stencil.hpp>
#include <rugose/solutes/detail/cavities.hpp>
#include <rugose/solutes/solute.hpp>

namespace rugose {

namespace detail {

inline void fill_diffusivity(const Medium& medium, const Solute& solute, Packed<float>& diffusivity) {
  const TileSet& tiles = solute.tiles(medium);
  const auto in_fluid = static_cast<float>(solute.params.diffusivity);
  const auto in_agar = static_cast<float>(solute.params.agar_diffusivity);
  const auto ratio = static_cast<float>(solute.params.biomass_ratio);
  tiles.for_chunks([&, in_fluid, in_agar, ratio](TileSet::Chunk chunk) {
    for (std::size_t first = chunk.first; first < chunk.last; first += lanes) {
      float* result = &diffusivity[first];
      if (first < tiles.upper_slots()) {
        const float* fluid = &medium.fluid_fraction()[first];
        RUGOSE_SIMD
        for (int lane = 0; lane < lanes; ++lane) {
          const bool wet = fluid[lane] >= 0;
          result[lane] = (wet ? in_fluid : 0) * effective_diffusivity(wet ? fluid[lane] : 1, ratio);
        }
      } else {
        const int inside = tiles.box().width - tiles.block(first).corner.x;
        RUGOSE_SIMD
        for (int lane = 0; lane < lanes; ++lane) result[lane] = lane < inside ? in_agar : 0;
      }
    }
  });
}

/// Two half tiles in series: area / (near / own + far / other), and zero if either is zero.
inline void in_series(const float* own, const float* other, double area, double near, double far, float* result) {
  const auto own_weight = static_cast<float>(far / area), other_weight = static_cast<float>(near / area);
  RUGOSE_SIMD
  for (int lane = 0; lane < lanes; ++lane) {
    result[lane] = own[lane] * (other[lane] / (own_weight * own[lane] + other_weight * other[lane] + 1e-30F));
  }
}

/// 1 for each tile of air in a block above the agar, which need not be stored.
inline Lanes<float> air_in_block(const Medium& medium, std::size_t first) {
  const float* fluid = &medium.fluid_fraction()[first];
  Lanes<float> air;
  RUGOSE_SIMD
  for (int lane = 0; lane < lanes; ++lane) air[lane] = first == 0 || fluid[lane] < 0 ? 1 : 0;
  return air;
}

/// How many of the four upright faces of each tile in a block of the colony meet air. The box's sides are not air.
inline Lanes<float> upright_faces_to_air(const Medium& medium, std::size_t first) {
  const TileSet& tiles = medium.colony();
  const Box& box = tiles.box();
  const Tile corner = tiles.block(first).corner;
  const int x = corner.x, y = corner.y, z = corner.z;
  const auto is_air = [&](int column) -> float {
    const bool beyond = column < 0 || column >= box.width;
    if (beyond && !box.periodic) return 0;
    return medium.wet(tiles.slot({(column + box.width) % box.width, y, z})) ? 0 : 1;
  };
  std::array<float, lanes + 2> row{is_air(x - 1)};
  std::ranges::copy(air_in_block(medium, first), row.begin() + 1);
  const int inside = std::min(lanes, box.width - x);
  row[inside + 1] = is_air(x + inside);
  Lanes<float> count;
  for (int lane = 0; lane < lanes; ++lane) count[lane] = row[lane] + row[lane + 2];
  for (const int beside : {y - 1, y + 1}) {
    if ((beside < 0 || beside >= box.length) && !box.periodic) continue;
    const Lanes<float> air = air_in_block(medium, tiles.slot({x, (beside + box.length) % box.length, z}));
    for (int lane = 0; lane < lanes; ++lane) count[lane] += air[lane];
  }
  return count;
}

/// The conductance from the middle of each tile of a block to the air: around the colony, and over bare agar.
inline void fill_surface(const Medium& medium, const TileSet::Block& block, std::size_t first, const float* diffusivity,
                         float* surface) {
  const int z = block.corner.z;
  const double size = medium.tile_size(), height = medium.thickness(z);
  const auto through_top = static_cast<float>(2 * size * size / height), through_side = static_cast<float>(2 * height);
  const Lanes<float> tops = z >= -1 ? air_in_block(medium, block.above) : Lanes<float>{};
  const Lanes<float> bottoms = z > 0 ? air_in_block(medium, block.below) : Lanes<float>{};
  const Lanes<float> sides = z >= 0 ? upright_faces_to_air(medium, first) : Lanes<float>{};
  RUGOSE_SIMD
  for (int lane = 0; lane < lanes; ++lane) {
    surface[lane] = diffusivity[lane] * (through_top * (tops[lane] + bottoms[lane]) + through_side * sides[lane]);
  }
}

/// Counts the faces of the tiles around each cavity again, without those to it.
inline void close_cavities(const Medium& medium, const TileSet& tiles, const Packed<float>& diffusivity,
                           Packed<float>& surface) {
  const Cavities cavities{medium};
  const double size = medium.tile_size();
  const auto count_again = [&](Tile tile) {
    const Slot slot = tiles.slot(tile);
    if (!tiles.slabs().owns(tile.y) || !medium.wet(slot)) return;
    const double height = medium.thickness(tile.z);
    double open = 0;
    cavities.for_neighbours(tile, [&](Tile next) {
      if (cavities.is_outside_air(next)) open += next.z == tile.z ? 2 * height : 2 * size * size / height;
    });
    surface[slot] = static_cast<float>(open) * diffusivity[slot];
  };
  for (const Tile hole : cavities.tiles()) cavities.for_neighbours(hole, count_again);
}

/// Fills all of the stencil but its sink. Unless the solver `reads_wall`, sealed sides take no memory.
inline void fill_conductances(const Medium& medium, const Solute& solute, Stencil& stencil, bool reads_wall = true) {
  const TileSet& tiles = solute.tiles(medium);
  const Box& box = tiles.box();
  const double size = medium.tile_size();
  if (box.periodic && box.depth > 0 && solute.params.sides == Wall::fixed) {
    throw InputError(solute.params.name + ".sides is fixed, but a periodic box has no sides");
  }
  const bool open_to_air = solute.params.air != AirFace::sealed;
  const bool sealed_sides = solute.params.sides == Wall::sealed || box.depth == 0,
             has_wall = reads_wall || !sealed_sides;
  has_wall ? stencil.fit(tiles) : stencil.fit_without_wall(tiles);
  if (open_to_air) stencil.fit_surface();
  stencil.sealed_sides = sealed_sides;
  stencil.spacing = size;
  stencil.thickness.clear();
  for (int z = -box.depth; z < box.height; ++z) stencil.thickness.push_back(medium.thickness(z));

  Packed<float>& diffusivity = stencil.sink;  // Borrowed until the sink is known.
  fill_diffusivity(medium, solute, diffusivity);
  tiles.share(diffusivity.data());
  tiles.for_chunks([&](TileSet::Chunk chunk) {
    for (std::size_t first = chunk.first; first < chunk.last; first += lanes) {
      const TileSet::Block& block = tiles.block(first);
      const auto [x, y, z] = block.corner;
      const float* own = &diffusivity[first];
      const double height = medium.thickness(z);
      in_series(own, own - 1, size * height, size / 2, size / 2, &stencil.west[first]);
      if (tiles.block(first - 1).corner != Tile{x - lanes, y, z}) stencil.west[first] = 0;
      in_series(own, &diffusivity[block.south], size * height, size / 2, size / 2, &stencil.south[first]);
      if (z > -box.depth) {
        in_series(own, &diffusivity[block.below], size * size, height / 2, medium.thickness(z - 1) / 2,
                  &stencil.below[first]);
      } else {
        const double open = solute.params.bottom == Wall::fixed ? 2 * size * size / height : 0;
        for (int lane = 0; lane < lanes; ++lane) stencil.below[first + lane] = static_cast<float>(open) * own[lane];
      }
      if (open_to_air) fill_surface(medium, block, first, own, &stencil.surface[first]);
      if (!has_wall) continue;
      const auto open = static_cast<float>(z < 0 && solute.params.sides == Wall::fixed ? 2 * height : 0);
      const int end_walls = int{y == 0} + int{y == box.length - 1};
      const int first_lane = -x, last_lane = box.width - 1 - x;
      float* wall = &stencil.wall[first];
      RUGOSE_SIMD
      for (int lane = 0; lane < lanes; ++lane) {
        wall[lane] =
            open * own[lane] * static_cast<float>(end_walls + int{lane == first_lane} + int{lane == last_lane});
      }
    }
  });
  if (open_to_air) close_cavities(medium, tiles, diffusivity, stencil.surface);
  stencil.join_sides([&](Slot one, Slot other, int z) {
    const double sum = double{diffusivity[one]} + diffusivity[other];
    return sum > 0 ? 2 * medium.thickness(z) * diffusivity[one] * diffusivity[other] / sum : 0;
  });
  stencil.share();
}

}  // namespace detail
}  // namespace rugose
