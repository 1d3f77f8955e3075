// One coarser operator of the multigrid hierarchy, and the transfers to and from it.
//
// A coarse face conducts as much as its fine faces together, scaled by the distance between centres;
// air needs no special case, since its faces conduct nothing. Faces to a fixed value, at a wall or the surface, are
// scaled likewise. Left in the sink, which is only summed, they would double in strength on each grid.
#pragma once

#include <rugose/numerics/detail/coarse_shape.hpp>
#include <rugose/numerics/detail/product.hpp>

namespace rugose::detail {

/// How a coarse field is spread over the fine tiles.
enum class Interpolation {
  constant,  ///< The transpose of the restriction, as a symmetric cycle needs.
  linear     ///< Across each face that conducts. It reads the field's ghosts.
};

class CoarseLevel {
 public:
  /// Which of a coarse tile's eight fine ones count, as a mask with a bit at x + 2y + 4z.
  static constexpr unsigned all_tiles = 0xFF, western_tiles = 0x55, southern_tiles = 0x33, lower_tiles = 0x0F;

  struct ValuesOf {
    const float* values;
    Floats operator()(std::size_t slot) const {
      prefetch_ahead(values + slot);
      return floats_at(values + slot);
    }
  };

  Stencil stencil;
  Packed<float> source, field;

  /// Builds all coefficients but the sink, and the grid unless it is one of the last two.
  void coarsen(const Stencil& fine) {
    if (!shape().made_from(fine)) current_ = 1 - current_;
    if (!shape().made_from(fine)) shapes_[current_].coarsen(fine);
    fine.sealed_sides ? stencil.fit_without_wall(shape().tiles()) : stencil.fit(shape().tiles());
    shape().tiles().fit(source, field);
    stencil.spacing = 2 * fine.spacing;
    stencil.thickness.resize(shape().thickness().size());
    std::ranges::copy(shape().thickness(), stencil.thickness.begin());
    const Box& box = fine.tiles->box();
    const float wall_scale = box.width > 1 && box.length > 1 ? 0.5F : 1;
    const bool has_surface = !fine.surface.empty();
    if (has_surface) stencil.fit_surface();
    for_blocks(fine, [&](std::size_t first) {
      gather<western_tiles>(first, &stencil.west[first], ValuesOf{fine.west.data()}, 0.5F);
      gather<southern_tiles>(first, &stencil.south[first], ValuesOf{fine.south.data()}, 0.5F);
      gather<lower_tiles>(first, &stencil.below[first], ValuesOf{fine.below.data()}, shape().face_scale(first));
      if (!fine.sealed_sides) gather(first, &stencil.wall[first], ValuesOf{fine.wall.data()}, wall_scale);
      if (!has_surface) return;
      gather(first, &stencil.surface[first], ValuesOf{fine.surface.data()}, shape().surface_scale(first));
    });
    coarsen_seams(fine);
    stencil.share();
  }

  void coarsen_sink(const Stencil& fine) {
    for_blocks(fine, [&](std::size_t first) {
      float* sink = &stencil.sink[first];
      gather(first, sink, ValuesOf{fine.sink.data()});
      if (stencil.surface.empty()) return;
      // The sum holds the fine surface in full, where the coarse one belongs.
      const float excess = 1 / shape().surface_scale(first) - 1;
      const float* surface = &stencil.surface[first];
      RUGOSE_SIMD
      for (int lane = 0; lane < lanes; ++lane) sink[lane] -= excess * surface[lane];
    });
  }

  /// The stage that sets source to the fine residual, summed over each coarse tile.
  auto restriction(const Stencil& fine, const float* fine_source, const float* fine_field) {
    return OnPairs{
        [this, &fine, fine_source, fine_field](int y) { restrict_residual(fine, fine_source, fine_field, y); }};
  }

  /// Sets source to the fine source, summed over each coarse tile.
  void restrict_source(const Stencil& fine, const float* fine_source) {
    for_blocks(fine, [&](std::size_t first) { gather(first, &source[first], ValuesOf{fine_source}); });
  }

  /// Adds the field to `kept` times the fine one, in the slice y. At zero that may hold anything, even NaN.
  [[gnu::noinline]] void prolong(float* fine_field, int y, float kept = 1,
                                 Interpolation how = Interpolation::constant) const {
    const bool linear = how == Interpolation::linear;
    const float* values = field.data();
    const float quarter = linear ? 0.25F : 0;
    const bool northern = y % 2 == 1;
    stencil.tiles->for_slice_blocks(y / 2, [&](std::size_t first) {
      const TileSet::Block& block = stencil.tiles->block(first);
      const Slot* children = &shape().children(first)[northern ? 2 : 0];
      prefetch_ahead(values + first, values + block.north, &stencil.west[first], &stencil.south[block.north],
                     &stencil.below[first]);
      const auto [downwards, upwards] = linear ? shape().child_offsets(first) : std::array<float, 2>{};
      for (std::size_t lane = 0; lane < lanes; lane += float_lanes) {
        const std::size_t slot = first + lane, beside = (northern ? block.north : block.south) + lane;
        const Floats own = floats_at(values + slot), west = floats_at(&stencil.west[slot]);
        const auto rise = [own](Floats face, Floats other) { return face > 0 ? other - own : Floats{}; };
        const Floats middle =
            own + quarter * rise(floats_at(&stencil.south[northern ? beside : slot]), floats_at(values + beside));
        const Floats even = middle + quarter * rise(west, to_west(floats_at(values + slot - float_lanes), own));
        const Floats odd = middle + quarter * rise(to_east(west, floats_at(&stencil.west[slot + float_lanes])),
                                                   to_east(own, floats_at(values + slot + float_lanes)));
        const auto add = [&](Slot child, std::size_t fine_lane, Floats change) {
          if (child == 0) return;
          prefetch_ahead(fine_field + child);
          Floats& target = floats_at(fine_field + child + fine_lane % lanes);
          target = kept != 0 ? kept * target + change : change;
        };
        const auto spread = [&](const Slot* row, Floats along_z) {
          const std::size_t low = 2 * lane, high = low + float_lanes;
          add(row[low / lanes], low, interleave<0>(even + along_z, odd + along_z));
          add(row[high / lanes], high, interleave<float_lanes / 2>(even + along_z, odd + along_z));
        };
        spread(children, downwards * rise(floats_at(&stencil.below[slot]), floats_at(values + block.below + lane)));
        spread(children + 4,
               upwards * rise(floats_at(&stencil.below[block.above + lane]), floats_at(values + block.above + lane)));
      }
    });
  }

  /// Sums `value(slot)`, a register of the fine grid, over each tile of a coarse block.
  template <unsigned Chosen = all_tiles, class Value>
  [[gnu::always_inline]] void gather(std::size_t first, float* result, const Value& value, float scale = 1) const {
    const CoarseShape::Children& children = shape().children(first);
    std::array<Floats, 2 * lanes / float_lanes> sums;
    for (std::size_t part = 0; part < sums.size(); ++part) {
      const std::size_t lane = part * float_lanes;
      Floats sum{};
      for (std::size_t row = 0; row < 8; row += 2) {
        const Slot child = children[row + lane / lanes];
        if ((Chosen >> row & 1U) != 0 && child != 0) sum += value(child + lane % lanes);
      }
      sums[part] = sum;
    }
    for (std::size_t part = 0; part < sums.size(); part += 2) {
      const Floats even = pick<0, 2>(sums[part], sums[part + 1]), odd = pick<1, 2>(sums[part], sums[part + 1]);
      floats_at(result + part / 2 * float_lanes) = scale * (Chosen == western_tiles ? even : even + odd);
    }
  }

  /// Each block is visited by the thread that has its children.
  template <class Body>
  void for_blocks(const Stencil& fine, const Body& body) const {
    pipeline(*fine.tiles, OnPairs{[&](int y) { stencil.tiles->for_slice_blocks(y, body); }});
  }

 private:
  [[nodiscard]] const CoarseShape& shape() const { return shapes_[current_]; }

  void coarsen_seams(const Stencil& fine) {
    const Box& box = stencil.tiles->box();
    fine.for_seams([&](int axis, Tile tile, Slot /*slot*/, Slot /*opposite*/) {
      if ((axis == 0 ? box.width : box.length) == 1) return;  // The seam now lies within one tile.
      if (!fine.tiles->slabs().owns(tile.y)) return;
      const Tile parent = shape().parent(fine.tiles->box(), tile);
      stencil.seams[axis][stencil.seam_index(axis, parent)] += 0.5F * fine.seams[axis][fine.seam_index(axis, tile)];
    });
  }

  void restrict_residual(const Stencil& fine, const float* fine_source, const float* fine_field, int y) {
    const Product times{fine, fine_field};
    stencil.tiles->for_slice_blocks(y, [&](std::size_t first) {
      gather(first, &source[first], [&](std::size_t slot) { return floats_at(fine_source + slot) - times(slot); });
    });
  }

  // Solutes that enter the agar and solutes that stay in the colony take turns with one solver.
  std::array<CoarseShape, 2> shapes_;
  std::size_t current_ = 0;
};

}  // namespace rugose::detail
