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

/// The slices of one thread, and its hand-overs with the threads beside it.
class Band {
 public:
  static constexpr int most = 64;

  /// Stages that are done with the slice at one edge of a band.
  struct alignas(128) Edge {
    int stages;
  };
  using Edges = std::array<Edge, std::size_t{2} * most>;

  /// A band needs a pair of slices, and enough work to outweigh its hand-overs.
  static int count(const TileSet& tiles, int threads) {
    return std::clamp(std::min(tiles.box().length / 2, static_cast<int>(tiles.slots() / 4096)), 1,
                      std::min(threads, most));
  }

  Band(const TileSet& tiles, int index, int bands, Edge* edges) : length_{tiles.box().length} {
    for (int band = 0; band <= index; ++band) {
      const int later = bands - 1 - band, even = (tiles.slice_at_share(band + 1, bands) + 1) / 2 * 2;
      low_ = high_;
      high_ = later == 0 ? length_ : std::clamp(even, low_ + 2, length_ / 2 * 2 - 2 * later);
    }
    rising_ = bands == 1 || index % 2 == 1;
    if (index > 0) lower_ = edges + std::ptrdiff_t{2} * index;
    if (index + 1 < bands) upper_ = edges + std::ptrdiff_t{2} * index + 1;
  }

  [[nodiscard]] int width() const { return high_ - low_; }
  [[nodiscard]] double seconds_waited() const { return waited_; }

  /// Calls stage number `order` on the slice that lies `step` slices into the band, if there is one.
  template <class Stage>
  void visit(const Stage& stage, int order, int step) {
    if (step < 0 || step >= width()) return;
    const int y = rising_ ? low_ + step : high_ - 1 - step;
    Edge* edge = y == low_ ? lower_ : (y == high_ - 1 ? upper_ : nullptr);
    if (edge != nullptr && order > 0) await(y == low_ ? edge[-1] : edge[1], order);
    if constexpr (requires { stage.on_pair; }) {
      if (rising_ ? y % 2 == 1 || y + 1 == length_ : y % 2 == 0) stage.on_pair(y / 2);
    } else {
      stage(y);
    }
    if (edge != nullptr) std::atomic_ref{edge->stages}.store(order + 1, std::memory_order_release);
  }

 private:
  void await(Edge& neighbour, int stages) {
    const auto done = [&] { return std::atomic_ref{neighbour.stages}.load(std::memory_order_acquire) >= stages; };
    if (done()) return;
    const double start = clock_seconds();
    wait_until(done);
    waited_ += clock_seconds() - start;
  }

  int length_, low_ = 0, high_ = 0;
  bool rising_ = true;
  Edge *lower_ = nullptr, *upper_ = nullptr;
  double waited_ = 0;
};

/// Takes the stages as one function of a band, so that this is compiled once, and one thread runs the
/// very code that many do.
inline void run_bands(const TileSet& tiles, const void* stages, void (*call)(const void*, Band&)) {
  if (const int wanted = Band::count(tiles, thread_count()); wanted > 1) {
    Band::Edges edges;
    for (int edge = 0; edge < 2 * wanted; ++edge) edges[edge].stages = 0;
    const auto job = [&tiles, stages, call, edges = edges.data()](int member, int members) {
      const int bands = Band::count(tiles, members);
      if (member >= bands) return 0.0;
      const double start = clock_seconds();
      Band band{tiles, member, bands, edges};
      call(stages, band);
      return (clock_seconds() - start - band.seconds_waited()) * bands;
    };
    if (run_on_team(job)) return;
  }
  Band whole{tiles, 0, 1, nullptr};
  void (*volatile same)(const void*, Band&) = call;
  same(stages, whole);
}

/// Gives the same result as calling each `stage(y)` for all y, stage after stage, provided that the
/// calls of one stage are independent and write slice y from the slices y − 1 to y + 1. None may throw.
template <class... Stages>
void pipeline(const TileSet& tiles, const Stages&... stages) {
  const auto sweep = [stages...](Band& band) {
    for (int front = 0; front < band.width() + int{sizeof...(Stages)} - 1; ++front) {
      int order = 0;
      ((band.visit(stages, order, front - order), ++order), ...);
    }
  };
  run_bands(tiles, &sweep,
            [](const void* erased, Band& band) { (*static_cast<const decltype(sweep)*>(erased))(band); });
}

}  // namespace rugose::detail
