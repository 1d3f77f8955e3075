// Conservative upwind transport of a solute by the flow of water through the colony.
#pragma once

#include <rugose/solutes/medium.hpp>

namespace rugose {

/// Volume flux, in µm/h, along +x, +y and +z through the three low faces of each slot of the colony.
/// At z = 0, `below` is the water drawn from the agar. Faces to air carry nothing, whatever is given.
struct Flow {
  Packed<float> west, south, below;
};

namespace detail {

/// Moves `values`, which lie on `tiles`, for the time dt. The steps are short enough that no tile gives
/// more than it has. Water from the agar brings the top layer's concentration, if the solute is there.
inline void advect(const Medium& medium, const TileSet& tiles, const Flow& flow, double dt, Packed<double>& values,
                   Packed<double>& spare) {
  const TileSet& colony = medium.colony();
  const bool in_agar = tiles.box().depth > 0;
  // `visit(other slot, flux into this tile)` for each open face of a slot in the colony.
  const auto for_faces = [&](Slot slot, const auto& visit) {
    const TileSet::Block& block = tiles.block(slot);
    const Slot lane = slot % TileSet::lanes;
    const auto face = [&](Slot other, float inwards) {
      if (other >= TileSet::lanes && medium.wet(other)) visit(other, inwards);
    };
    const auto beside = [&](int step) {
      const Slot other = slot + step;
      return other / TileSet::lanes == slot / TileSet::lanes ? other : tiles.slot(tiles.tile(slot) + Tile{step});
    };
    face(beside(-1), flow.west[slot]);
    face(beside(1), -flow.west[slot + 1]);
    face(block.south + lane, flow.south[slot]);
    face(block.north + lane, -flow.south[block.north + lane]);
    face(block.below + lane, flow.below[slot]);
    face(block.above + lane, -flow.below[block.above + lane]);
  };
  const double size = medium.tile_size(), agar_ratio = in_agar ? size / medium.thickness(-1) : 0;
  const auto fastest_in = [&](std::size_t index) {
    double most = 0;
    for (Slot slot = colony.chunks()[index].first; slot < colony.chunks()[index].last; ++slot) {
      // A bound on the outflow that needs no look at the neighbours' contents.
      const TileSet::Block& block = colony.block(slot);
      const Slot lane = slot % TileSet::lanes;
      double leaving = 0;
      for (const float outwards : {-flow.west[slot], flow.west[slot + 1], -flow.south[slot],
                                   flow.south[block.north + lane], -flow.below[slot], flow.below[block.above + lane]}) {
        leaving += std::max(outwards, 0.0F);
      }
      most = std::max({most, leaving, agar_ratio * flow.below[slot]});
      if (!std::isfinite(leaving)) return infinity;
    }
    return most;
  };
  const double fastest = parallel_reduce(colony.chunks().size(), 0.0, fastest_in,
                                         [](double one, double other) { return std::max(one, other); });
  const double steps = std::ceil(fastest * dt / size / 0.99);
  if (!(steps < 1e4)) throw RunError(text("the flow crosses ", steps, " tiles in one step"));

  for (int step = 0; step < steps; ++step) {
    const double reach = dt / steps / size;
    tiles.fill(spare, [&](std::size_t slot) { return values[slot]; });
    colony.for_chunks([&](TileSet::Chunk chunk) {
      for (Slot slot = chunk.first; slot < chunk.last; ++slot) {
        if (!medium.wet(slot)) continue;
        for_faces(slot, [&](Slot other, float inwards) {
          const double gain = reach * inwards * spare[inwards > 0 ? other : slot];
          values[slot] += gain;
          if (other >= colony.slots()) values[other] -= agar_ratio * gain;
        });
      }
    });
  }
}

}  // namespace detail
}  // namespace rugose
