// Conservative upwind transport of a solute by the flow of water through the colony.
#pragma once

#include <rugose/numerics/stencil.hpp>
#include <rugose/solutes/medium.hpp>

namespace rugose {

/// Volume flux, in µm/h, along +x, +y and +z through the three low faces of each slot of the colony.
/// At z = 0, `below` is the water drawn from the agar. Faces to air carry nothing, whatever is given.
/// In a periodic box, the low faces at x = 0 and y = 0 are those to the opposite side.
struct Flow {
  Packed<float> west, south, below;  ///< Through the faces towards −x, −y and −z.
};

namespace detail {

/// The flow into the tiles of one block of the colony through each of their six faces, and zero
/// where a face is closed.
struct BlockInflow {
  std::array<std::size_t, 6> neighbours;  ///< The slot beyond each face of the block's first tile.
  alignas(64) std::array<Lanes<float>, 6> inwards;

  /// A face that joins the ends of a row along x, in a periodic box.
  struct Seam {
    int lane = 0;
    Slot other = 0;
    float inwards = 0;
  };
  std::array<Seam, 2> seams{};

  BlockInflow(const Medium& medium, const TileSet& tiles, const Flow& flow, std::size_t first) {
    TileSet::Block block = tiles.block(first);
    if (tiles.box().periodic && block.wall != 0) join_sides(medium, flow, first, block);
    neighbours = {first - 1, first + 1, block.south, block.north, block.below, block.above};
    const std::array<const float*, 6> faces{&flow.west[first],        &flow.west[first + 1], &flow.south[first],
                                            &flow.south[block.north], &flow.below[first],    &flow.below[block.above]};
    const float* own = &medium.fluid_fraction()[first];
    for (std::size_t face = 0; face < 6; ++face) {
      // Agar is wet wherever the tile above it is.
      const float* other = neighbours[face] < tiles.upper_slots() ? &medium.fluid_fraction()[neighbours[face]] : own;
      const float sign = neighbours[face] == 0 ? 0 : 1 - 2 * static_cast<float>(face % 2);
      RUGOSE_SIMD
      for (int lane = 0; lane < lanes; ++lane) {
        const float flux = sign * faces[face][lane];
        inwards[face][lane] = std::min(own[lane], other[lane]) >= 0 ? flux : 0;
      }
    }
    if (tiles.slot(block.corner + Tile{-1}) == 0) inwards[0].front() = 0;
    if (tiles.slot(block.corner + Tile{lanes}) == 0) inwards[1].back() = 0;
  }

 private:
  void join_sides(const Medium& medium, const Flow& flow, std::size_t first, TileSet::Block& block) {
    const TileSet& tiles = medium.colony();
    const Box& box = tiles.box();
    const auto [x, y, z] = block.corner;
    if (y == 0) block.south = tiles.slot({x, box.length - 1, z});
    if (y == box.length - 1) block.north = tiles.slot({x, 0, z});
    const Slot start = tiles.slot({0, y, z}), end = tiles.slot({box.width - 1, y, z});
    if (!medium.wet(start) || !medium.wet(end)) return;
    if (start == first) seams[0] = {0, end, flow.west[start]};
    if (x + lanes >= box.width) seams[1] = {box.width - 1 - x, start, -flow.west[start]};
  }
};

/// The greatest rate at which a tile of the colony, or of the agar's top layer, is emptied.
inline double fastest_outflow(const Medium& medium, const TileSet& tiles, const Flow& flow) {
  // Rates are summed in tile widths per hour, so a flux along z weighs more in a flat tile.
  const double width = medium.tile_size();
  const auto aspect = static_cast<float>(width / medium.tile_height());
  const auto agar_aspect = static_cast<float>(tiles.box().depth > 0 ? width / medium.thickness(-1) : 0);
  const auto chunks = medium.colony().chunks();
  const auto in_chunk = [&](std::size_t index) {
    Lanes<float> most{}, all{};
    for (std::size_t first = chunks[index].first; first < chunks[index].last; first += lanes) {
      BlockInflow block{medium, tiles, flow, first};
      for (std::size_t face = 0; face < 2; ++face) {
        block.inwards[face][block.seams[face].lane] += block.seams[face].inwards;
      }
      RUGOSE_SIMD
      for (int lane = 0; lane < lanes; ++lane) {
        float leaving = 0;
        for (std::size_t face = 0; face < 6; ++face) {
          const float flux = block.inwards[face][lane];
          leaving += (face < 4 ? 1 : aspect) * ((std::abs(flux) - flux) / 2);
        }
        most[lane] = std::max(most[lane], std::max(leaving, agar_aspect * block.inwards[4][lane]));
        all[lane] += leaving;
      }
    }
    return std::isfinite(sum_lanes(all)) ? std::ranges::max(most) : infinity;
  };
  const auto larger = [](double one, double other) { return std::max(one, other); };
  return parallel_reduce(chunks.size(), 0.0, in_chunk, larger) / width;
}

/// Moves `values`, which lie on `tiles`, for the time dt. The steps are short enough that no tile gives
/// more than it has. Water from the agar brings the top layer's concentration, if the solute is there.
inline void advect(const Medium& medium, const TileSet& tiles, const Flow& flow, double dt, Packed<double>& values,
                   Packed<double>& spare) {
  const TileSet& colony = medium.colony();
  const double agar_ratio = tiles.box().depth > 0 ? medium.tile_height() / medium.thickness(-1) : 0;
  const double steps = std::ceil(fastest_outflow(medium, tiles, flow) * dt / 0.99);
  if (!(steps < 1e4)) throw RunError(text("the flow crosses ", steps, " tiles in one step"));

  for (int step = 0; step < steps; ++step) {
    const double sideways = dt / steps / medium.tile_size(), upwards = dt / steps / medium.tile_height();
    colony.fill(spare, [&](std::size_t slot) { return values[slot]; });
    colony.for_chunks([&](TileSet::Chunk chunk) {
      for (std::size_t first = chunk.first; first < chunk.last; first += lanes) {
        const BlockInflow block{medium, tiles, flow, first};
        const double* own = &spare[first];
        double* result = &values[first];
        for (std::size_t face = 0; face < 6; ++face) {
          // A tile of agar has one neighbour here, so it needs no copy.
          const bool agar = block.neighbours[face] >= colony.slots();
          double* other = &(agar ? values : spare)[block.neighbours[face]];
          const double reach = face < 4 ? sideways : upwards;
          Lanes<double> gain;
          RUGOSE_SIMD
          for (int lane = 0; lane < lanes; ++lane) {
            const double flux = block.inwards[face][lane], inside = own[lane], outside = other[lane];
            gain[lane] = reach * flux * (flux > 0 ? outside : inside);
            result[lane] += gain[lane];
          }
          for (int lane = 0; agar && lane < lanes; ++lane) other[lane] -= agar_ratio * gain[lane];
        }
        for (const BlockInflow::Seam& seam : block.seams) {
          result[seam.lane] += sideways * seam.inwards * (seam.inwards > 0 ? spare[seam.other] : own[seam.lane]);
        }
      }
    });
  }
}

}  // namespace detail
}  // namespace rugose
