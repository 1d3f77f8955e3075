// Runs several passes over a grid as one, each trailing the last by one slice, so that a slice is
// still in the cache when the next pass needs it.
#pragma once

#include <rugose/core/tile_set.hpp>

namespace rugose::detail {

/// Gives the same result as calling each `stage(y)` for all y, stage after stage, provided that the
/// calls of one stage are independent and write slice y from the slices y − 1 to y + 1. Bands
/// begin at even y, so the first, third or fifth stage may also work on pairs of slices.
///
/// Threads take bands of slices. Each later stage keeps further from its band's ends, and a second
/// round fills in the seams.
template <class... Stages>
void pipeline(const TileSet& tiles, const Stages&... stages) {
  constexpr int deepest = sizeof...(Stages) - 1;
  const int length = tiles.box().length;
  // The stage that trails by `trail` covers from first + inset_first·trail to last − inset_last·trail.
  const auto sweep = [&](int first, int inset_first, int last, int inset_last) {
    for (int front = first; front < last + (1 - inset_last) * deepest; ++front) {
      int trail = 0;
      const auto advance = [&](const auto& stage) {
        const int y = front - trail;
        if (y >= first + inset_first * trail && y < last - inset_last * trail) stage(y);
        ++trail;
      };
      (advance(stages), ...);
    }
  };
  const int threads = tiles.worth_threads() ? thread_count() : 1;
  const int bands = threads == 1 ? 1 : std::min(2 * threads, length / (2 * deepest + 4)) / threads * threads;
  if (bands == 0) {
    (parallel_for(
         length, [&](std::size_t y) { stages(static_cast<int>(y)); }, 2),
     ...);
    return;
  }
  const auto edge = [&](std::size_t band) {
    return std::cmp_equal(band, bands) ? length : length * static_cast<int>(band) / bands / 2 * 2;
  };
  const auto interior = [&](std::size_t band) {
    sweep(edge(band), band == 0 ? 0 : 1, edge(band + 1), std::cmp_equal(band + 1, bands) ? 0 : 1);
  };
  parallel_for(bands, interior, 2);
  parallel_for(
      bands - 1, [&](std::size_t seam) { sweep(edge(seam + 1), -1, edge(seam + 1), -1); }, 2);
}

}  // namespace rugose::detail
