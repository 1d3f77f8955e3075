// Runs several passes over a grid as one, each trailing the last by one slice, so that a slice is
// still in the cache when the next pass needs it.
//
// Each thread takes a band of slices. Neighbouring bands run in opposite directions, so that they reach
// their common edge together, and there each stage waits for the neighbour's stage before it.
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

/// A stage behind a pointer, so that the schedule is compiled once, and one thread runs the very code
/// that many do.
struct AnyStage {
  const void* body;
  void (*call)(const void* body, int index);
  bool on_pairs = false;

  template <class Stage>
  explicit AnyStage(const Stage& stage) : body{&stage}, call{&invoke<Stage>} {}
  template <class Stage>
  explicit AnyStage(const OnPairs<Stage>& stage) : body{&stage.on_pair}, call{&invoke<Stage>}, on_pairs{true} {}

  template <class Stage>
  [[gnu::noinline]] static void invoke(const void* body, int index) {
    (*static_cast<const Stage*>(body))(index);
  }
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
    return std::clamp(std::min(tiles.box().length / 2, static_cast<int>(tiles.slots() / 4096)), 1,
                      std::min(threads, most_shares));
  }

  Band(const TileSet& tiles, int index, int bands, const TeamPace& pace, Edge* edges) : length_{tiles.box().length} {
    const auto before = tiles.slots_before_slice();
    for (int band = 0; band <= index; ++band) {
      const auto wanted =
          static_cast<std::size_t>(pace.part_before(band + 1, bands) * static_cast<double>(before.back()));
      const int nearest_even = static_cast<int>(std::ranges::upper_bound(before, wanted) - before.begin()) / 2 * 2;
      const int later = bands - 1 - band;
      low_ = high_;
      high_ = later == 0 ? length_ : std::clamp(nearest_even, low_ + 2, length_ / 2 * 2 - 2 * later);
    }
    slots_ = before[high_] - before[low_];
    rising_ = bands == 1 || index % 2 == 1;
    if (index > 0) lower_ = edges + std::ptrdiff_t{2} * index;
    if (index + 1 < bands) upper_ = edges + std::ptrdiff_t{2} * index + 1;
  }

  [[nodiscard]] std::size_t slots() const { return slots_; }

  /// Returns the seconds spent waiting.
  double sweep(std::span<const AnyStage> stages) {
    const int width = high_ - low_, count = static_cast<int>(stages.size());
    for (int front = 0; front < width + count - 1; ++front) {
      for (int order = std::max(0, front - width + 1); order < std::min(count, front + 1); ++order) {
        visit(stages[order], order, rising_ ? low_ + (front - order) : high_ - 1 - (front - order));
      }
    }
    return waited_;
  }

 private:
  void visit(const AnyStage& stage, int order, int y) {
    Edge* edge = y == low_ ? lower_ : (y == high_ - 1 ? upper_ : nullptr);
    if (edge != nullptr && order > 0) await(y == low_ ? edge[-1] : edge[1], order);
    if (!stage.on_pairs) {
      stage.call(stage.body, y);
    } else if (rising_ ? y % 2 == 1 || y + 1 == length_ : y % 2 == 0) {
      stage.call(stage.body, y / 2);
    }
    if (edge != nullptr) edge->stages.store(order + 1, std::memory_order_release);
  }

  void await(const Edge& neighbour, int stages) {
    const auto done = [&] { return neighbour.stages.load(std::memory_order_acquire) >= stages; };
    if (done()) return;
    const double start = clock_seconds();
    wait_until(done);
    waited_ += clock_seconds() - start;
  }

  int length_, low_ = 0, high_ = 0;
  std::size_t slots_ = 0;
  bool rising_ = true;
  Edge *lower_ = nullptr, *upper_ = nullptr;
  double waited_ = 0;
};

[[gnu::noinline]] inline void run_pipeline(const TileSet& tiles, std::span<const AnyStage> stages) {
  if (Band::count(tiles, thread_count()) > 1) {
    Band::Edges edges;

    std::array<double, most_shares> rates;
    int bands = 0;
    double seconds = 0;
    const auto job = [&, &pace = team_pace, stages](int member, int members) {
      const int count = Band::count(tiles, members);
      if (member >= count) return 0.0;
      const double start = clock_seconds();
      Band band{tiles, member, count, pace, edges.data()};
      const double waited = band.sweep(stages), busy = clock_seconds() - start - waited;
      rates[member] = static_cast<double>(band.slots()) / busy;
      if (member == 0) {
        bands = count;
        seconds = busy;
      }
      return busy * count;
    };
    if (run_on_team(job)) return team_pace.record(std::span{rates}.first(bands), seconds);
  }
  Band{tiles, 0, 1, team_pace, nullptr}.sweep(stages);
}

/// Gives the same result as calling each `stage(y)` for all y, stage after stage, provided that the
/// calls of one stage are independent and write slice y from the slices y − 1 to y + 1. None may throw.
template <class... Stages>
void pipeline(const TileSet& tiles, const Stages&... stages) {
  run_pipeline(tiles, std::array{AnyStage{stages}...});
}

}  // namespace rugose::detail
