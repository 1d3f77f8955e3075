// Gauss–Seidel in four colours: rows alternate like a chessboard, and within a row the even tiles
// go before the odd. It smooths as well as red–black, but reads each row from memory only once.
#pragma once

#include <rugose/numerics/pipeline.hpp>
#include <rugose/numerics/stencil.hpp>

namespace rugose::detail {

/// A backward sweep is the adjoint of a forward one, which keeps the V-cycle symmetric.
enum class SweepOrder { from_zero, forward, backward };

template <bool OtherRowsAreZero>
void relax_chunk(const Stencil& stencil, const float* source, float* field, TileSet::Chunk chunk, int parity) {
  constexpr std::size_t most = TileSet::chunk_blocks * lanes + TileSet::widest;
  // Keeps 0/0 out of air tiles, whose source is zero.
  constexpr float tiny = 1e-30F;
  alignas(64) std::array<float, most> known, inverse;
  alignas(64) std::array<float, most + std::size_t{2} * lanes> padded;
  float* halfway = padded.data() + lanes;
  const std::size_t count = chunk.last - chunk.first;
  halfway[-1] = halfway[count] = 0;

  alignas(64) Lanes<float> early, late;
  for (int lane = 0; lane < lanes; ++lane) {
    late[lane] = static_cast<float>((lane + parity) & 1);
    early[lane] = 1 - late[lane];
  }

  for (std::size_t offset = 0; offset < count; offset += lanes) {
    const std::size_t first = chunk.first + offset;
    const BlockFaces faces{stencil, first};
    const float *west = &stencil.west[first], *sink = &stencil.sink[first];
    const float *own = field + first, *given = source + first;
    float *sums = &known[offset], *inverses = &inverse[offset], *result = halfway + offset;
    RUGOSE_SIMD
    for (int lane = 0; lane < lanes; ++lane) {
      const float sum = OtherRowsAreZero ? given[lane] : given[lane] + faces.from_other_rows(field, lane);
      const float scale = 1 / (faces.total(lane) + (faces.wall(lane) + sink[lane] + tiny));
      const float relaxed = scale * (sum + west[lane] * own[lane - 1] + west[lane + 1] * own[lane + 1]);
      sums[lane] = sum;
      inverses[lane] = scale;
      result[lane] = early[lane] * relaxed + late[lane] * own[lane];
    }
  }
  for (std::size_t offset = 0; offset < count; offset += lanes) {
    const float *west = &stencil.west[chunk.first + offset], *own = halfway + offset;
    const float *sums = &known[offset], *inverses = &inverse[offset];
    float* result = field + chunk.first + offset;
    RUGOSE_SIMD
    for (int lane = 0; lane < lanes; ++lane) {
      const float relaxed = inverses[lane] * (sums[lane] + west[lane] * own[lane - 1] + west[lane + 1] * own[lane + 1]);
      result[lane] = late[lane] * relaxed + early[lane] * own[lane];
    }
  }
}

/// One of the two halves of a sweep over A·field = source, as a stage of a pipeline.
inline auto half_sweep(const Stencil& stencil, const float* source, float* field, SweepOrder sweep, int half) {
  return [=, &stencil](int y) {
    const int start = sweep == SweepOrder::backward ? 1 : 0;
    stencil.tiles->for_slice(y, start ^ half, [&](TileSet::Chunk chunk) {
      if (sweep == SweepOrder::from_zero) std::fill(field + chunk.first, field + chunk.last, 0.0F);
      if (sweep == SweepOrder::from_zero && half == 0) {
        relax_chunk<true>(stencil, source, field, chunk, start);
      } else {
        relax_chunk<false>(stencil, source, field, chunk, start);
      }
    });
  };
}

inline void smooth(const Stencil& stencil, const float* source, float* field, SweepOrder sweep) {
  pipeline(*stencil.tiles, half_sweep(stencil, source, field, sweep, 0), half_sweep(stencil, source, field, sweep, 1));
}

}  // namespace rugose::detail
