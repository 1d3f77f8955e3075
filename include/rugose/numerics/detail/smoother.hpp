// Gauss–Seidel in four colours: rows alternate like a chessboard, and within a row the even tiles
// go before the odd. It smooths as well as red–black, but reads each row from memory only once.
//
// It over-relaxes by taking a share of each tile's sideways conductances off both sides of its equation. Unlike a fixed
// factor ω, that still solves a lone tile, or one that its sink rules, in a single sweep.
#pragma once

#include <rugose/numerics/detail/floats.hpp>
#include <rugose/numerics/stencil.hpp>

namespace rugose::detail {

/// A backward sweep is the adjoint of a forward one, which keeps the V-cycle symmetric.
enum class SweepOrder { from_zero, forward, backward };

/// Added to every diagonal, to keep 0/0 out of air tiles, whose source is zero.
inline constexpr float air_diagonal = 1e-30F;

/// The share that smooths best. On cubic tiles it amounts to ω = 1.22. Sweeps converge for any share below ½.
inline constexpr float smoothing_share = 0.27F;

/// Relaxes the tiles of a chunk whose x has the given parity, and one register behind them the others.
template <bool OwnIsZero, bool OthersAreZero>
void relax_chunk(const Stencil& stencil, const float* sinks, const float* source, float* field, TileSet::Chunk chunk,
                 int parity, float share) {
  Floats late{};
  for (std::size_t lane = 0; lane < float_lanes; ++lane) late[lane] = static_cast<float>((lane + parity) & 1U);
  const auto is_late = late > 0;

  const float *wests = stencil.west.data(), *souths = stencil.south.data(), *belows = stencil.below.data();
  const float* walls = stencil.wall.data();
  const Slot wall_mask = stencil.sealed_sides ? 0 : ~Slot{0};
  const TileSet::Block* block = &stencil.tiles->block(chunk.first);
  struct Row {
    Floats west{}, east{}, known{}, inverse{}, halfway{};
  } last;
  Floats before{}, halfway_before{}, unused{};
  Floats own = OwnIsZero ? Floats{} : floats_at(field + chunk.first), west = floats_at(wests + chunk.first);
  Floats* result = &unused;
  const auto finish = [&](Floats halfway_after) {
    const Floats sum = last.known + last.west * to_west(halfway_before, last.halfway) +
                       last.east * to_east(last.halfway, halfway_after);
    *result = is_late ? last.inverse * sum : last.halfway;
  };
#pragma GCC unroll 2  // The values that ride along then change registers without being copied.
  for (std::size_t first = chunk.first; first < chunk.last; first += lanes, ++block) {
    for (std::size_t lane = 0; lane < lanes; lane += float_lanes) {
      const std::size_t slot = first + lane;
      const Floats next_west = floats_at(wests + slot + float_lanes), east = to_east(west, next_west);
      const Floats south = floats_at(souths + slot), north = floats_at(souths + block->north + lane);
      const Floats below = floats_at(belows + slot), above = floats_at(belows + block->above + lane);
      const Floats loss = floats_at(walls + (block->wall & wall_mask) + lane) + floats_at(sinks + slot) + air_diagonal;
      const Floats sideways = (west + east) + (south + north);
      const Floats inverse = 1 / ((1 - share) * sideways + ((below + above) + loss));
      Floats known = floats_at(source + slot);
      if constexpr (!OthersAreZero) {
        known += south * floats_at(field + block->south + lane) + north * floats_at(field + block->north + lane) +
                 below * floats_at(field + block->below + lane) + above * floats_at(field + block->above + lane);
      }
      if constexpr (!OwnIsZero) known -= sideways * (share * own);
      Floats sum = known, after{};
      if constexpr (!OwnIsZero) {
        after = floats_at(field + slot + float_lanes);
        sum += west * to_west(before, own) + east * to_east(own, after);
      }
      // The late lanes of `halfway` mean nothing, and are never used.
      const Floats halfway = inverse * sum;
      finish(halfway);
      halfway_before = last.halfway;
      last = {west, east, known, inverse, halfway};
      result = &floats_at(field + slot);
      before = std::exchange(own, after);
      west = next_west;
    }
  }
  finish(Floats{});
}

/// One of the two halves of a sweep over A·field = source, as a stage of a pipeline. `sink` stands for the stencil's.
inline auto half_sweep(const Stencil& stencil, const float* sink, const float* source, float* field, SweepOrder sweep,
                       int half, float share = smoothing_share) {
  return [=, &stencil](int y) {
    const int start = sweep == SweepOrder::backward ? 1 : 0;
    const auto relax = sweep != SweepOrder::from_zero ? relax_chunk<false, false>
                       : half == 0                    ? relax_chunk<true, true>
                                                      : relax_chunk<true, false>;
    stencil.tiles->for_slice(y, start ^ half,
                             [&](TileSet::Chunk chunk) { relax(stencil, sink, source, field, chunk, start, share); });
  };
}

}  // namespace rugose::detail
