// Runs several passes over a grid as one, each trailing the last by one slice, so that a slice is
// still in the cache when the next pass needs it.
//
// Each thread takes a band of slices. Neighbouring bands run in opposite directions, so that they reach
// their common edge together, and there each stage waits for the neighbour's stage before it.
//
// On a grid that is split over ranks, each stage first stays one slice further from the slab's ends than the last, and
// so needs no message. The wedges that this leaves are done afterwards, with an exchange of ghosts before each stage.
#pragma once

#include <rugose/core/tile_set.hpp>

namespace rugose::detail {

/// A last stage that is called with n once the slices 2n and 2n + 1 are both ready, and writes neither.
template <class Stage>
struct OnPairs {
  Stage on_pair;
};

template <class Stage>
OnPairs(Stage) -> OnPairs<Stage>;

/// A stage of any type, so that the schedule is compiled once.
struct AnyStage {
  FunctionRef<void(int)> call;
  bool on_pairs = false;

  template <class Stage>
  AnyStage(const Stage& stage) : call{stage} {}
  template <class Stage>
  AnyStage(const OnPairs<Stage>& stage) : call{stage.on_pair}, on_pairs{true} {}
};

inline constexpr auto no_stage = [](int /*y*/) {};

/// The slices that a stage can do before it needs the ghosts.
struct Interior {
  int first, last;

  Interior(const Slabs& slabs, const AnyStage& stage, int order) : first{slabs.first()}, last{slabs.last()} {
    const int margin = stage.on_pairs ? order + order % 2 : order;
    if (first > 0) first = std::min(first + margin, last);
    if (last < slabs.length()) last = std::max(last - margin, first);
  }

  [[nodiscard]] bool contains(int y) const { return y >= first && y < last; }
};

/// The slices of one thread, and its hand-overs with the threads beside it.
class Band {
 public:
  /// Stages that are done with the slice at one edge of a band.
  struct alignas(128) Edge {
    std::atomic<int> stages{0};
  };
  using Edges = std::array<Edge, std::size_t{2} * most_shares>;

  /// A band needs a pair of slices, and enough work to outweigh its hand-overs.
  static int count(const TileSet& tiles, int threads) {
    return std::clamp(std::min(tiles.slabs().count() / 2, static_cast<int>(tiles.slots() / 2048)), 1,
                      std::min(threads, most_shares));
  }

  /// Bands hold about equally many slots. Each starts at an even y, so that no pair of slices is split.
  Band(const TileSet& tiles, int index, int bands, Edge* edges) : slabs_{tiles.slabs()}, high_{slabs_.first()} {
    const auto before = tiles.slots_before_slice();
    for (int band = 0; band <= index; ++band) {
      const std::size_t wanted = before.back() * (band + 1) / bands;
      const int nearest_even = static_cast<int>(std::ranges::upper_bound(before, wanted) - before.begin()) / 2 * 2;
      const int later = bands - 1 - band;
      low_ = high_;
      high_ = later == 0 ? slabs_.last() : std::clamp(nearest_even, low_ + 2, slabs_.last() / 2 * 2 - 2 * later);
    }
    rising_ = bands == 1 || index % 2 == 1;
    if (index > 0) lower_ = edges + std::ptrdiff_t{2} * index;
    if (index + 1 < bands) upper_ = edges + std::ptrdiff_t{2} * index + 1;
  }

  void sweep(std::span<const AnyStage> stages) {
    const int width = high_ - low_, count = static_cast<int>(stages.size());
    for (int front = 0; front < width + count - 1; ++front) {
      for (int order = std::max(0, front - width + 1); order < std::min(count, front + 1); ++order) {
        visit(stages[order], order, rising_ ? low_ + (front - order) : high_ - 1 - (front - order));
      }
    }
  }

 private:
  void visit(const AnyStage& stage, int order, int y) {
    Edge* edge = y == low_ ? lower_ : (y == high_ - 1 ? upper_ : nullptr);
    if (edge != nullptr && order > 0) await(y == low_ ? edge[-1] : edge[1], order);
    const bool ends_pair = rising_ ? y % 2 == 1 || y + 1 == slabs_.last() : y % 2 == 0;
    if ((ends_pair || !stage.on_pairs) && Interior{slabs_, stage, order}.contains(y)) {
      stage.call(stage.on_pairs ? y / 2 : y);
    }
    if (edge != nullptr) edge->stages.store(order + 1, std::memory_order_release);
  }

  static void await(const Edge& neighbour, int stages) {
    wait_until([&] { return neighbour.stages.load(std::memory_order_acquire) >= stages; });
  }

  const Slabs& slabs_;
  int low_ = 0, high_;
  bool rising_ = true;
  Edge *lower_ = nullptr, *upper_ = nullptr;
};

inline void sweep_bands(const TileSet& tiles, std::span<const AnyStage> stages) {
  if (Band::count(tiles, thread_count()) == 1) return Band{tiles, 0, 1, nullptr}.sweep(stages);
  Band::Edges edges;
  run_on_team([&, stages](int member, int members) {
    const int bands = Band::count(tiles, members);
    if (member < bands) Band{tiles, member, bands, edges.data()}.sweep(stages);
  });
}

inline void sweep_wedges(const TileSet& tiles, std::span<const AnyStage> stages, float* field) {
  const Slabs& slabs = tiles.slabs();
  for (int order = 1; order < std::ssize(stages); ++order) {
    tiles.share(field);
    const AnyStage& stage = stages[order];
    const Interior done{slabs, stage, order};
    const int southern = done.first - slabs.first(), northern = slabs.last() - done.last;
    const auto visit = [&](std::size_t item) {
      const int index = static_cast<int>(item),
                y = index < southern ? slabs.first() + index : done.last + index - southern;
      if (!stage.on_pairs || y % 2 == 0) stage.call(stage.on_pairs ? y / 2 : y);
    };
    parallel_for(southern + northern, visit, tiles.worth_threads() ? 2 : SIZE_MAX);
  }
}

/// On a grid that is split, `field` is the one array whose neighbouring slices the stages after the first may read.
[[gnu::noinline]] inline void run_pipeline(const TileSet& tiles, std::span<const AnyStage> stages, float* field) {
  sweep_bands(tiles, stages);
  if (tiles.slabs().split()) sweep_wedges(tiles, stages, field);
}

/// Gives the same result as calling each `stage(y)` for all y, stage after stage, provided that the
/// calls of one stage are independent and write slice y from the slices y − 1 to y + 1. None may throw.
/// A grid that is split takes only one stage here.
template <class... Stages>
void pipeline(const TileSet& tiles, const Stages&... stages) {
  sweep_bands(tiles, std::array{AnyStage{stages}...});
}

}  // namespace rugose::detail
