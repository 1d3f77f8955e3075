// A coarse level of a grid that is split, moved into slabs that suit it.
//
// A coarse level is made where its fine tiles lie. But it can be coarsened in turn only if its slabs start at even
// slices, and a small slab spends more time on messages than on work. So such a level moves to fewer ranks, and the
// coarsest end up on one. No number changes on the way.
#pragma once

#include <rugose/numerics/stencil.hpp>

namespace rugose::detail {

class RegroupedLevel {
 public:
  Stencil stencil;
  Packed<float> source, field;

  /// False if the level can stay where it was made.
  [[nodiscard]] bool active() const { return active_; }

  /// Collective. Takes all but the sink.
  void take_operator(const Stencil& made) { active_ = made.tiles->slabs().split() && regroup(made); }

  /// Collective.
  void take_sink(const Stencil& made) {
    if (active_) made.tiles->hand_over(made.sink, tiles_, stencil.sink);
  }

 private:
  static constexpr std::size_t least_slots = 8192;

  /// Each rank keeps the end of its slab, or leaves the slab to a later rank if it is small.
  static Slabs slabs_for(const TileSet& tiles) {
    const Slabs& made = tiles.slabs();
    std::vector<int> starts{0};
    std::size_t held = 0, left = tiles.total_slots();
    int y = 0;
    for (int rank = 1; rank < made.ranks().size(); ++rank) {
      const int wanted = made.start(rank) == made.length() ? made.length() : made.start(rank) / 2 * 2;
      for (; y < wanted; ++y) held += tiles.slots_in_slice(y);
      const bool keeps = y == made.length() || (held >= least_slots && left - held >= least_slots);
      starts.push_back(keeps ? y : starts.back());
      if (keeps) left -= std::exchange(held, 0);
    }
    starts.push_back(made.length());
    return {made.ranks(), std::move(starts)};
  }

  [[gnu::noinline]] bool regroup(const Stencil& made) {
    const TileSet& from = *made.tiles;
    const Slabs slabs = slabs_for(from);
    if (slabs == from.slabs()) return false;
    if (std::exchange(made_fingerprint_, from.fingerprint()) != from.fingerprint()) tiles_.assign_like(from, slabs);
    made.sealed_sides ? stencil.fit_without_wall(tiles_) : stencil.fit(tiles_);
    tiles_.fit(source, field);
    stencil.spacing = made.spacing;
    stencil.thickness = made.thickness;
    stencil.seams = made.seams;
    for (const auto part : {&Stencil::west, &Stencil::south, &Stencil::below}) {
      from.hand_over(made.*part, tiles_, stencil.*part);
    }
    if (!made.sealed_sides) from.hand_over(made.wall, tiles_, stencil.wall);
    if (!made.surface.empty()) from.hand_over(made.surface, tiles_, stencil.surface);
    tiles_.share(stencil.south.data());
    return true;
  }

  TileSet tiles_;
  std::uint64_t made_fingerprint_ = 0;
  bool active_ = false;
};

}  // namespace rugose::detail
