// One multigrid cycle for a Stencil, as a fixed, symmetric, positive definite preconditioner.
//
// The smoother solves whole vertical lines, so flat tiles cost no more iterations than cubes. Planes
// of even and odd y take turns, and the lines of a plane are solved side by side in SIMD lanes.
#pragma once

#include <deque>
#include <rugose/numerics/coarse_level.hpp>

namespace rugose::detail {

class LineSmoother {
 public:
  void prepare(const Stencil& stencil) {
    sort_blocks(*stencil.tiles);
    stencil.tiles->fit(inverse_pivot_);
    stencil.tiles->fit(change_);
    for (const int parity : {0, 1}) {
      for_planes(parity, [&](std::span<const Slot> plane) {
        for (const Slot first : plane) factorise(stencil, first);
      });
    }
  }

  /// Relaxes the planes of one parity. `AllZero` skips the product with a field known to be zero.
  template <bool AllZero = false>
  void relax(const Stencil& stencil, const float* source, float* field, int parity) {
    for_planes(parity, [&](std::span<const Slot> plane) {
      for (const Slot first : plane) eliminate<AllZero>(stencil, source, field, first);
    });
    // A loop of its own, since the ends of a row read the slots of other planes.
    for_planes(parity, [&](std::span<const Slot> plane) {
      for (auto first = plane.rbegin(); first != plane.rend(); ++first) substitute(stencil, field, *first);
    });
  }

 private:
  /// Neighbours in x are updated at once, which overshoots unless their share of the diagonal is raised.
  static constexpr float damping = 1.3F;

  /// Lists the blocks by y, and within one y from the bottom up.
  void sort_blocks(const TileSet& tiles) {
    const Box& box = tiles.box();
    blocks_.clear();
    starts_.assign(1, 0);
    for (int y = 0; y < box.length; ++y) {
      for (int z = -box.depth; z < box.height; ++z) {
        for (int x = 0; x < box.width; x += lanes) {
          if (const Slot first = tiles.slot({x, y, z}); first != 0) blocks_.push_back(first);
        }
      }
      starts_.push_back(blocks_.size());
    }
  }

  template <class Body>
  void for_planes(std::size_t parity, const Body& body) const {
    const std::size_t count = (starts_.size() - parity) / 2;
    const auto visit = [&](std::size_t index) {
      const std::size_t y = 2 * index + parity;
      body(std::span{blocks_}.subspan(starts_[y], starts_[y + 1] - starts_[y]));
    };
    parallel_for(count, visit, blocks_.size() < 512 ? count + 1 : 2);
  }

  /// Carries what each pivot has beyond its upward link, so that a weak sink is not lost to cancellation.
  void factorise(const Stencil& stencil, std::size_t first) {
    const TileSet::Block& block = stencil.tiles->block(first);
    for (std::size_t lane = 0; lane < lanes; ++lane) {
      const std::size_t slot = first + lane, under = block.below + lane;
      const float grounded = block.below == 0 ? 1 : change_[under] * inverse_pivot_[under];
      change_[slot] = damping * (stencil.west[slot] + stencil.west[slot + 1]) + stencil.south[slot] +
                      stencil.south[block.north + lane] + stencil.wall[slot] + stencil.sink[slot] +
                      stencil.below[slot] * grounded;
      const float pivot = change_[slot] + stencil.below[block.above + lane];
      inverse_pivot_[slot] = pivot > 1e-30F ? 1 / pivot : 0;
    }
  }

  template <bool AllZero>
  void eliminate(const Stencil& stencil, const float* source, const float* field, std::size_t first) {
    alignas(64) Lanes<float> product{};
    if constexpr (!AllZero) apply_block(stencil, field, first, product.data());
    const float *under = &change_[stencil.tiles->block(first).below], *link = &stencil.below[first];
    const float *inverse = &inverse_pivot_[first], *given = source + first;
    float* change = &change_[first];
    RUGOSE_SIMD
    for (int lane = 0; lane < lanes; ++lane) {
      change[lane] = inverse[lane] * (given[lane] - product[lane] + link[lane] * under[lane]);
    }
  }

  void substitute(const Stencil& stencil, float* field, std::size_t first) {
    const Slot above = stencil.tiles->block(first).above;
    const float *over = &change_[above], *link = &stencil.below[above], *inverse = &inverse_pivot_[first];
    float *change = &change_[first], *own = field + first;
    RUGOSE_SIMD
    for (int lane = 0; lane < lanes; ++lane) {
      change[lane] += inverse[lane] * link[lane] * over[lane];
      own[lane] += change[lane];
    }
  }

  std::vector<Slot> blocks_;
  std::vector<std::size_t> starts_;
  Packed<float> inverse_pivot_, change_;
};

class LineMultigrid {
 public:
  void prepare(const Stencil& stencil) {
    finest_.prepare(stencil);
    depth_ = 0;
    for (const Stencil* fine = &stencil; !single_line(fine->tiles->box()); fine = &levels_[depth_++].grid.stencil) {
      if (depth_ == levels_.size()) levels_.emplace_back();
      Level& level = levels_[depth_];
      level.grid.coarsen(*fine);
      level.grid.coarsen_sink(*fine);
      level.smoother.prepare(level.grid.stencil);
    }
  }

  /// field ≈ A⁻¹·source. Slots that are no part of the problem get values that mean nothing.
  void apply(const Stencil& stencil, const Packed<float>& source, Packed<float>& field) {
    cycle(stencil, finest_, 0, source, field, true);
  }

 private:
  struct Level {
    CoarseLevel grid;
    LineSmoother smoother;
  };

  static bool single_line(const Box& box) { return box.width <= 1 && box.length <= 1; }

  void cycle(const Stencil& stencil, LineSmoother& smoother, std::size_t depth, const Packed<float>& source,
             Packed<float>& field, bool from_zero) {
    if (from_zero) {
      std::fill(field.begin(), field.end(), 0.0F);
      smoother.relax<true>(stencil, source.data(), field.data(), 0);
    } else {
      smoother.relax(stencil, source.data(), field.data(), 0);
    }
    if (depth == depth_) return;
    smoother.relax(stencil, source.data(), field.data(), 1);
    Level& coarse = levels_[depth];
    coarse.grid.restrict_residual(stencil, source.data(), field.data());
    // The coarse grid corrects by up to twice too much. Two visits keep that from compounding.
    cycle(coarse.grid.stencil, coarse.smoother, depth + 1, coarse.grid.source, coarse.grid.field, true);
    if (depth + 1 < depth_) {
      cycle(coarse.grid.stencil, coarse.smoother, depth + 1, coarse.grid.source, coarse.grid.field, false);
    }
    coarse.grid.prolong(field.data());
    for (const int parity : {1, 0}) smoother.relax(stencil, source.data(), field.data(), parity);
  }

  LineSmoother finest_;
  std::deque<Level> levels_;  // A deque, because each level's stencil points at its own tiles.
  std::size_t depth_ = 0;
};

}  // namespace rugose::detail
