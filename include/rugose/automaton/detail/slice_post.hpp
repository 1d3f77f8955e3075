// The walkers of a round in lockstep, between one turn and the next.
//
// A slice gets those from the slice before it, then its own, then those from the slice after it, each in the order in
// which they were sent. That order does not depend on which rank or thread has which slice.
#pragma once

#include <rugose/automaton/detail/migration.hpp>
#include <rugose/automaton/detail/ray.hpp>

namespace rugose::detail {

/// Contents that have no tile at present.
struct Walker {
  Slot label;
  Tile next;  ///< The tile that it enters next.
  Tile home;  ///< Where its birth's parent lay at the start.
  Ray ray;    ///< Of a push.
};

class SlicePost {
 public:
  explicit SlicePost(Lattice& lattice)
      : lattice_{lattice},
        slabs_{lattice.tiles().slabs()},
        migration_{lattice, lattice.births_},
        sent_(slabs_.length()),
        due_(slabs_.length()) {
    for (const Traffic halo = Traffic::halo(slabs_, 1, lattice.box().periodic); const auto& run : halo.arrivals()) {
      neighbours_.push_back(run.rank);
    }
  }

  [[nodiscard]] const Migration& migration() const { return migration_; }

  /// From the slice y to the one that holds the walker's next tile. Threads may send from different slices at once.
  void send(int y, const Walker& walker) {
    const int side = walker.next.y == y ? own : (walker.next.y == wrapped(y + 1) ? north : south);
    sent_[y][side].push_back(walker);
  }

  /// Collective. Ends a turn, and makes the box as high as the walkers need. False if there are none.
  bool deliver() {
    int height = 0;
    for (int y = slabs_.first(); y < slabs_.last(); ++y) {
      for (const std::vector<Walker>& list : sent_[y]) {
        for (const Walker& walker : list) height = std::max(height, walker.next.z + 1);
      }
    }
    height = std::ranges::max(slabs_.ranks().all(height));
    if (height > lattice_.box().height) lattice_.labels_.set_height(height);
    if (slabs_.split() && height > 0) cross_ranks();
    sent_.swap(due_);
    for (Outbox& lists : sent_) {
      for (std::vector<Walker>& list : lists) list.clear();
    }
    return height > 0;
  }

  /// Calls `body(walker)` for those that the last turn has sent to the slice y, forwards or backwards.
  template <class Body>
  void for_due(int y, bool backwards, const Body& body) const {
    for (const int turn : {0, 1, 2}) {
      const int side = backwards ? turn : 2 - turn, from = wrapped(y + own - side);
      if (from < 0 || from >= slabs_.length()) continue;
      const std::vector<Walker>& list = due_[from][side];
      for (std::size_t at = 0; at < list.size(); ++at) body(list[backwards ? list.size() - 1 - at : at]);
    }
  }

 private:
  static constexpr int south = 0, own = 1, north = 2;
  using Outbox = std::array<std::vector<Walker>, 3>;

  struct Parcel {
    Walker walker;
    Migration::Passport passport;
    int from, side;
  };

  [[nodiscard]] int wrapped(int y) const { return lattice_.wrapped({0, y, 0}).y; }

  void cross_ranks() {
    Mail<Parcel> mail(slabs_.ranks().size());
    for (const auto& [y, side] : {std::pair{slabs_.first(), south}, {slabs_.last() - 1, north}}) {
      if (!slabs_.owns(y)) continue;
      for (const Walker& walker : sent_[y][side]) {
        if (slabs_.owns(walker.next.y)) continue;
        mail[slabs_.owner(walker.next.y)].push_back(
            {walker, migration_.see_off(lattice_.source_of(walker.label)), y, side});
      }
    }
    for (std::vector<Parcel>& parcels : detail::deliver(slabs_.ranks(), mail, neighbours_)) {
      for (Parcel& parcel : parcels) {
        parcel.walker.label = lattice_.child_label(migration_.take_in(parcel.passport) - lattice_.tiles().slots());
        sent_[parcel.from][parcel.side].push_back(parcel.walker);
      }
    }
  }

  Lattice& lattice_;
  Slabs slabs_;
  Migration migration_;
  std::vector<int> neighbours_;
  std::vector<Outbox> sent_, due_;  ///< By the slice that they come from, and the side by which they leave it.
};

}  // namespace rugose::detail
