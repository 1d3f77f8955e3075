// The faces that join opposite sides of a periodic box, block by block.
#pragma once

#include <rugose/numerics/stencil.hpp>

namespace rugose::detail {

/// Calls `body(lane, conductance, other)` for each seam of a block's tiles, with the slot across it.
/// The box must be periodic.
template <class Body>
void for_block_seams(const Stencil& stencil, std::size_t first, const Body& body) {
  const TileSet& tiles = *stencil.tiles;
  if (tiles.block(first).wall == 0) return;
  const Box& box = tiles.box();
  const Tile corner = tiles.block(first).corner;
  const int last_lane = box.width - 1 - corner.x;
  const float along_x = stencil.seams[0][stencil.seam_index(0, corner)];
  if (corner.x == 0) body(0, along_x, tiles.slot({box.width - 1, corner.y, corner.z}));
  if (last_lane < lanes) body(last_lane, along_x, tiles.slot({0, corner.y, corner.z}));
  if (corner.y > 0 && corner.y < box.length - 1) return;
  const float* along_y = &stencil.seams[1][stencil.seam_index(1, corner)];
  const Slot opposite = tiles.slot({corner.x, box.length - 1 - corner.y, corner.z});
  for (int lane = 0; lane < lanes && lane <= last_lane; ++lane) body(lane, along_y[lane], opposite + lane);
}

/// Adds the net flow through the seams to each tile of a block. The box must be periodic.
template <class Real>
void add_seam_inflow(const Stencil& stencil, const Real* field, std::size_t first, Real* inflow) {
  for_block_seams(stencil, first, [&](int lane, float conductance, Slot other) {
    inflow[lane] += conductance * (field[other] - field[first + lane]);
  });
}

/// A·field on one block, of any box.
template <class Real>
inline void apply_with_seams(const Stencil& stencil, const Real* field, std::size_t first, Real* result) {
  apply_block(stencil, field, first, result);
  if (!stencil.tiles->box().periodic) return;
  for_block_seams(stencil, first, [&](int lane, float conductance, Slot other) {
    result[lane] += conductance * (field[first + lane] - field[other]);
  });
}

}  // namespace rugose::detail
