// Line relaxation along z, for tiles that are flatter than wide. Such tiles are coupled far more strongly along z
// than sideways, and a point smoother would leave every error that is smooth in z, however rough along x and y.
//
// Each column is solved exactly, by the Thomas algorithm. Even and odd slices take turns, as in zebra
// Gauss–Seidel. Within a slice all columns are relaxed at once, as in damped Jacobi, so no lane of a register idles.
// Unlike the LineSmoother of the mixture's preconditioner, it works in place and sets air to zero, as a solver must.
#pragma once

#include <rugose/numerics/detail/pipeline.hpp>
#include <rugose/numerics/detail/smoother.hpp>

namespace rugose::detail {

class ColumnSmoother {
 public:
  /// Factorises the columns, with `sink` for the stencil's. It must be called again whenever either changes.
  void factorise(const Stencil& stencil, const float* sink) {
    const Box& box = stencil.tiles->box();
    layers_ = box.depth + box.height;
    rows_.resize(static_cast<std::size_t>(box.length) * layers_);
    stencil.tiles->fit(inverse_pivots_);
    const std::size_t row_slots = (box.width + lanes - 1) / lanes * std::size_t{lanes};
    grounded_.resize(row_slots * box.length);
    pipeline(*stencil.tiles, [&](int y) {
      find_rows(*stencil.tiles, y);
      for (const Row row : rows_of(y)) factorise_row(stencil, sink, row, grounded_.data() + row_slots * y);
    });
  }

  /// One of the two halves of a sweep over A·field = source, as a stage of a pipeline.
  auto half_sweep(const Stencil& stencil, const float* source, float* field, SweepOrder sweep, int half) const {
    return [=, this, &stencil](int y) {
      if (y % 2 != (sweep == SweepOrder::backward ? 1 - half : half)) return;
      const auto eliminate_row = sweep != SweepOrder::from_zero ? &ColumnSmoother::eliminate<false, false>
                                 : half == 0                    ? &ColumnSmoother::eliminate<true, true>
                                                                : &ColumnSmoother::eliminate<true, false>;
      const std::span<const Row> rows = rows_of(y);
      for (const Row row : rows) (this->*eliminate_row)(stencil, source, field, row);
      for (std::size_t layer = rows.size(); layer-- > 0;) substitute(stencil, field, rows[layer]);
    };
  }

 private:
  /// The slots of one y and z, which lie side by side.
  using Row = TileSet::Chunk;

  /// The share of the conductances along x that is added to the diagonal, and made up for with the old value. By local
  /// Fourier analysis a sweep then leaves at most 0.39 of a rough error. Undamped, a single slice would leave all of
  /// it.
  static constexpr float damping = 0.25F;

  /// From the lowest up.
  [[nodiscard]] std::span<const Row> rows_of(int y) const { return {rows_.data() + layers_ * y, layers_}; }

  void find_rows(const TileSet& tiles, int y) {
    Row* rows = rows_.data() + layers_ * y;
    std::fill_n(rows, layers_, Row{});
    tiles.for_slice_blocks(y, [&](std::size_t first) {
      Row& row = rows[tiles.block(first).corner.z + tiles.box().depth];
      if (row.first == 0) row.first = static_cast<Slot>(first);
      row.last = static_cast<Slot>(first + lanes);
    });
  }

  /// A pivot is the link upwards plus an excess, which is a sum of positive terms. Taken as a difference, as is usual,
  /// it would lose a weak sink to rounding. `grounded` holds, for each x, the excess over the pivot of the layer below.
  void factorise_row(const Stencil& stencil, const float* sinks, Row row, float* grounded) {
    for (std::size_t first = row.first; first < row.last; first += lanes) {
      const TileSet::Block& block = stencil.tiles->block(first);
      const BlockFaces faces{stencil, first};
      const float *west = &stencil.west[first], *south = &stencil.south[first], *north = &stencil.south[block.north];
      const float *below = &stencil.below[first], *above = &stencil.below[block.above], *sink = sinks + first;
      float *inverse = &inverse_pivots_[first], *share = grounded + block.corner.x;
      if (block.below == 0) std::fill_n(share, lanes, 1.0F);
      RUGOSE_SIMD
      for (int lane = 0; lane < lanes; ++lane) {
        const float excess = (1 + damping) * (west[lane] + west[lane + 1]) + south[lane] + north[lane] +
                             faces.wall(lane) + sink[lane] + below[lane] * share[lane] + air_diagonal;
        inverse[lane] = 1 / (excess + above[lane]);
        share[lane] = excess * inverse[lane];
      }
    }
  }

  /// The upward pass of the Thomas algorithm, in place.
  template <bool OwnIsZero, bool OthersAreZero>
  void eliminate(const Stencil& stencil, const float* source, float* field, Row row) const {
    const float *wests = stencil.west.data(), *souths = stencil.south.data(), *belows = stencil.below.data();
    const float* inverses = inverse_pivots_.data();
    const TileSet::Block* block = &stencil.tiles->block(row.first);
    // The old values ride along in registers, since the new ones overwrite them.
    Floats before{}, own = floats_at(field + row.first), west = floats_at(wests + row.first);
    for (std::size_t first = row.first; first < row.last; first += lanes, ++block) {
      for (std::size_t lane = 0; lane < lanes; lane += float_lanes) {
        const std::size_t slot = first + lane;
        Floats sum = floats_at(source + slot) + floats_at(belows + slot) * floats_at(field + block->below + lane);
        if constexpr (!OthersAreZero) {
          sum += floats_at(souths + slot) * floats_at(field + block->south + lane) +
                 floats_at(souths + block->north + lane) * floats_at(field + block->north + lane);
        }
        if constexpr (!OwnIsZero) {
          const Floats after = floats_at(field + slot + float_lanes), next_west = floats_at(wests + slot + float_lanes);
          const Floats kept = damping * own;
          sum += west * (to_west(before, own) + kept) + to_east(west, next_west) * (to_east(own, after) + kept);
          before = std::exchange(own, after);
          west = next_west;
        }
        floats_at(field + slot) = floats_at(inverses + slot) * sum;
      }
    }
  }

  /// The downward pass.
  void substitute(const Stencil& stencil, float* field, Row row) const {
    const float *belows = stencil.below.data(), *inverses = inverse_pivots_.data();
    const TileSet::Block* block = &stencil.tiles->block(row.first);
    for (std::size_t first = row.first; first < row.last; first += lanes, ++block) {
      for (std::size_t lane = 0; lane < lanes; lane += float_lanes) {
        const std::size_t slot = first + lane, above = block->above + lane;
        floats_at(field + slot) += floats_at(inverses + slot) * floats_at(belows + above) * floats_at(field + above);
      }
    }
  }

  std::size_t layers_ = 0;
  std::vector<Row> rows_;
  Packed<float> inverse_pivots_, grounded_;
};

}  // namespace rugose::detail
