// One round of births, of which all are placed at once. automaton/lockstep.hpp has the rule.
#pragma once

#include <rugose/automaton/detail/outlook.hpp>
#include <rugose/automaton/detail/slice_post.hpp>
#include <rugose/automaton/placement.hpp>

namespace rugose::detail {

class LockstepRound {
 public:
  /// Follows `lattice.begin_births`. `kind` is the one that was given there.
  LockstepRound(Lattice& lattice, NearestAir rule, Kind kind, Dice dice)
      : lattice_{lattice},
        rule_{rule},
        dice_{dice},
        purpose_{kind == kinds::water ? Purpose::water : Purpose::placement},
        backwards_{dice.stream(kind, Purpose::order).below(2) == 1},
        post_{lattice},
        buried_(lattice.box().length),
        reabsorbed_(lattice.box().length, 0) {}

  /// Collective. Ends the lattice's round, and returns how many dead cells were replaced on this rank.
  std::uint64_t place() {
    // Pushes aim at the air as it is now, as those of NearestAir do. Were they to see the daughters that take free
    // tiles first, a flat colony would spread less. The air straight above is never further than the box is high.
    const Outlook at_start{lattice_, lattice_.box().height + near, false};
    for (std::size_t number = 0; number < lattice_.births().size(); ++number) {
      const Tile home = lattice_.births()[number].parent_tile;
      post_.send(home.y, {lattice_.child_label(number), home, home, {}});
    }
    // Each contested tile has a winner, so the losers soon run out of tiles to try.
    for (std::uint64_t attempt = 0; post_.deliver(); ++attempt) {
      choose_free_tiles(attempt);
      if (!post_.deliver()) break;
      for_due([this](int y, const Walker& walker) { take_or_return(y, walker); });
    }
    aim_pushes(at_start);
    while (post_.deliver()) for_due([this](int y, const Walker& walker) { push_through_slice(y, walker); });
    lattice_.labels_.rewrite_slices([](int /*y*/) {});
    lattice_.repack();
    lattice_.admit(post_.migration());
    return std::accumulate(reabsorbed_.begin(), reabsorbed_.end(), std::uint64_t{0});
  }

 private:
  /// A tile may be taken if it shares a face with the colony, so a parent looks two tiles far.
  static constexpr int near = 2;
  static constexpr std::uint64_t pushing = 255;  ///< In place of the number of an attempt.

  template <class Body>
  void for_slices(const Body& body) const {
    const Slabs& slabs = lattice_.tiles().slabs();
    parallel_for(
        slabs.count(), [&](std::size_t index) { body(slabs.first() + static_cast<int>(index)); },
        lattice_.tiles().worth_threads() ? 2 : SIZE_MAX);
  }

  /// A coin has picked the direction, so that no side of the colony always moves first.
  template <class Body>
  void for_due(const Body& body) {
    for_slices([&](int y) { post_.for_due(y, backwards_, [&](const Walker& walker) { body(y, walker); }); });
  }

  [[nodiscard]] RandomStream stream(const Walker& walker, std::uint64_t attempt) const {
    return dice_.stream(walker.home.key() | attempt << 48U, purpose_);
  }

  void choose_free_tiles(std::uint64_t attempt) {
    const Outlook outlook{lattice_, near, true};
    for_due([&](int y, Walker walker) {
      RandomStream random = stream(walker, attempt);
      const auto step = free_step(outlook, walker.home, lattice_.kind_of_label(walker.label), random);
      if (!step) return buried_[y].push_back(walker);
      walker.next = lattice_.wrapped(walker.home + *step);
      post_.send(y, walker);
    });
  }

  void take_or_return(int y, Walker walker) {
    const Kind found = lattice_.kind(walker.next);
    if (found != kinds::air && (found >= kinds::living || lattice_.kind_of_label(walker.label) < kinds::living)) {
      walker.next = walker.home;
      return post_.send(y, walker);
    }
    if (found == kinds::dead) ++reabsorbed_[y];
    lattice_.birth_of(walker.label).replaced = std::exchange(lattice_.labels_[walker.next], walker.label);
  }

  void aim_pushes(const Outlook& outlook) {
    for_slices([&](int y) {
      for (Walker walker : buried_[y]) {
        RandomStream random = stream(walker, pushing);
        const Move move = push_to_air(outlook, walker.home, rule_.sideways, random);
        walker.ray = Ray{move.direction};
        walker.next = lattice_.wrapped(walker.home + move.sidestep);
        if (move.sidestep == Tile{}) advance(walker);
        post_.send(y, walker);
      }
    });
  }

  /// A push that meets a wall or the agar goes on upwards.
  void advance(Walker& walker) const {
    Tile next = walker.next + walker.ray.step();
    if (!lattice_.inside(next) || walker.ray.is_lost_in(lattice_.box())) {
      walker.ray = Ray{};
      next = walker.next + walker.ray.step();
    }
    walker.next = lattice_.wrapped(next);
  }

  /// The walker takes each tile on its way, and what was there walks on in its place.
  void push_through_slice(int y, Walker walker) {
    while (walker.next.y == y && walker.next.z < lattice_.box().height) {
      std::swap(walker.label, lattice_.labels_[walker.next]);
      if (walker.label == 0) return;
      advance(walker);
    }
    post_.send(y, walker);
  }

  Lattice& lattice_;
  NearestAir rule_;
  Dice dice_;
  Purpose purpose_;
  bool backwards_;
  SlicePost post_;
  std::vector<std::vector<Walker>> buried_;  ///< By slice: those that have no free tile beside their parent.
  std::vector<std::uint64_t> reabsorbed_;    ///< By slice.
};

}  // namespace rugose::detail
