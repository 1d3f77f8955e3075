// The conductances of one solute, in µm³/h: harmonic means across faces, and none to air.
#pragma once

#include <rugose/numerics/stencil.hpp>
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

/// Fills all of the stencil but its sink.
inline void fill_conductances(const Medium& medium, const Solute& solute, Stencil& stencil) {
  const TileSet& tiles = solute.tiles(medium);
  const Box& box = tiles.box();
  const double size = medium.tile_size();
  stencil.fit(tiles);
  stencil.sealed_sides = solute.params.sides == Wall::sealed || box.depth == 0;
  stencil.spacing = size;
  stencil.thickness.clear();
  for (int z = -box.depth; z < box.height; ++z) stencil.thickness.push_back(medium.thickness(z));

  Packed<float>& diffusivity = stencil.sink;  // Borrowed until the sink is known.
  fill_diffusivity(medium, solute, diffusivity);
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
}

}  // namespace detail
}  // namespace rugose
