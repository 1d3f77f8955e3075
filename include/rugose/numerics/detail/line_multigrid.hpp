// One multigrid cycle for a Stencil, as a fixed, symmetric, positive definite preconditioner.
//
// The smoother solves whole vertical lines, so flat tiles cost no more iterations than cubes. Planes
// of even and odd y take turns, and the lines of a plane are solved side by side in SIMD lanes.
#pragma once

#include <deque>
#include <rugose/numerics/detail/coarse_level.hpp>
#include <rugose/numerics/detail/minres.hpp>
#include <rugose/numerics/detail/pipeline.hpp>

namespace rugose::detail {

class LineSmoother {
 public:
  void prepare(const Stencil& stencil) {
    sort_blocks(*stencil.tiles);
    stencil.tiles->fit(inverse_pivot_);
    stencil.tiles->fit(change_);
    pipeline(*stencil.tiles, [&](int y) {
      for (const Slot first : plane(y)) factorise(stencil, first);
    });
  }

  /// Relaxes the lines of one plane. `AllZero` skips the product with a field known to be zero.
  template <bool AllZero = false>
  void relax(const Stencil& stencil, const float* source, float* field, int y) {
    const std::span<const Slot> blocks = plane(y);
    for (const Slot first : blocks) eliminate<AllZero>(stencil, source, field, first);
    for (std::size_t left = blocks.size(); left > 0; --left) substitute(stencil, field, blocks[left - 1]);
  }

 private:
  /// Neighbours in x are updated at once, which overshoots unless their share of the diagonal is raised.
  static constexpr float damping = 1.2F;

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

  [[nodiscard]] std::span<const Slot> plane(int y) const {
    return std::span{blocks_}.subspan(starts_[y], starts_[y + 1] - starts_[y]);
  }

  /// Carries what each pivot has beyond its upward link, so that a weak sink is not lost to cancellation.
  void factorise(const Stencil& stencil, std::size_t first) {
    const TileSet::Block& block = stencil.tiles->block(first);
    for (std::size_t lane = 0; lane < lanes; ++lane) {
      const std::size_t slot = first + lane, under = block.below + lane;
      const float grounded = block.below == 0 ? 1 : change_[under] * inverse_pivot_[under];
      change_[slot] = damping * (stencil.west[slot] + stencil.west[slot + 1]) + stencil.south[slot] +
                      stencil.south[block.north + lane] + stencil.wall[stencil.sealed_sides ? 0 : slot] +
                      stencil.sink[slot] + stencil.below[slot] * grounded;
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
  /// If `anchors`, the sink stands for links to fixed neighbours, which lie twice as far on each coarser grid.
  void prepare(const Stencil& stencil, bool anchors) {
    finest_.prepare(stencil);
    depth_ = 0;
    for (const Stencil* fine = &stencil; !single_line(fine->tiles->box()); fine = &levels_[depth_++].grid.stencil) {
      if (depth_ == levels_.size()) levels_.emplace_back();
      Level& level = levels_[depth_];
      level.grid.coarsen(*fine);
      level.grid.coarsen_sink(*fine);
      if (anchors) {
        for (float& sink : level.grid.stencil.sink) sink /= 2;
      }
      level.smoother.prepare(level.grid.stencil);
    }
  }

  /// field ≈ A⁻¹·source. Slots that are no part of the problem get values that mean nothing.
  void apply(const Stencil& stencil, const Packed<float>& source, Packed<float>& field) {
    cycle(stencil, finest_, 0, source.data(), field.data(), true);
  }

 private:
  struct Level {
    CoarseLevel grid;
    LineSmoother smoother;
  };

  static bool single_line(const Box& box) { return box.width <= 1 && box.length <= 1; }

  void cycle(const Stencil& stencil, LineSmoother& smoother, std::size_t depth, const float* source, float* field,
             bool from_zero) {
    const TileSet& tiles = *stencil.tiles;
    const auto planes = [&](int parity) {
      return [&, parity](int y) {
        if (y % 2 == parity) smoother.relax(stencil, source, field, y);
      };
    };
    const auto begin = [&](int y) {
      if (!from_zero) return planes(0)(y);
      tiles.for_slice_blocks(y, [&](std::size_t first) { std::fill_n(field + first, lanes, 0.0F); });
      if (y % 2 == 0) smoother.relax<true>(stencil, source, field, y);
    };
    if (depth == depth_) return begin(0);
    Level& coarse = levels_[depth];
    CoarseLevel& grid = coarse.grid;
    pipeline(tiles, begin, planes(1), grid.restriction(stencil, source, field));
    // The coarse grid corrects by up to twice too much. Two visits keep that from compounding.
    cycle(grid.stencil, coarse.smoother, depth + 1, grid.source.data(), grid.field.data(), true);
    if (depth + 1 < depth_)
      cycle(grid.stencil, coarse.smoother, depth + 1, grid.source.data(), grid.field.data(), false);
    pipeline(
        tiles, [&](int y) { grid.prolong(field, y); }, planes(1), planes(0));
  }

  LineSmoother finest_;
  std::deque<Level> levels_;  // A deque, because each level's stencil points at its own tiles.
  std::size_t depth_ = 0;
};

/// Solves A·change = residual, both of which `minres` holds, until the residual has fallen by `reduction`.
inline void solve_scalar(Minres<1>& minres, LineMultigrid& multigrid, const Stencil& stencil, double reduction) {
  const auto apply = [&](const auto& field, auto& product) {
    stencil.tiles->for_chunks([&](TileSet::Chunk chunk) {
      for (std::size_t first = chunk.first; first < chunk.last; first += lanes) {
        apply_block(stencil, field[0].data(), first, &product[0][first]);
      }
    });
  };
  const auto cycle = [&](const auto& source, auto& field) { multigrid.apply(stencil, source[0], field[0]); };
  minres.iterate(apply, cycle, reduction * minres.start(cycle), 40);
}

}  // namespace rugose::detail
