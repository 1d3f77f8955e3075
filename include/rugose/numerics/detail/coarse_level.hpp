// One coarser operator of the multigrid hierarchy, and the transfers to and from it.
//
// A coarse face conducts as much as its fine faces together, scaled by the distance between centres;
// air needs no special case, since its faces conduct nothing. Faces to a fixed value, at a wall or the surface, are
// scaled likewise. Left in the sink, which is only summed, they would double in strength on each grid.
#pragma once

#include <rugose/numerics/detail/coarse_shape.hpp>
#include <rugose/numerics/detail/seams.hpp>

namespace rugose::detail {

class CoarseLevel {
 public:
  Stencil stencil;
  Packed<float> source, field;

  /// Builds all coefficients but the sink, and the grid unless it is one of the last two.
  void coarsen(const Stencil& fine) {
    if (!shape().made_from(fine)) current_ = 1 - current_;
    if (!shape().made_from(fine)) shapes_[current_].coarsen(fine);
    stencil.fit(shape().tiles());
    shape().tiles().fit(source, field);
    stencil.sealed_sides = fine.sealed_sides;
    stencil.spacing = 2 * fine.spacing;
    stencil.thickness.resize(shape().thickness().size());
    std::ranges::copy(shape().thickness(), stencil.thickness.begin());
    const Box& box = fine.tiles->box();
    const float wall_scale = box.width > 1 && box.length > 1 ? 0.5F : 1;
    const bool has_surface = !fine.surface.empty();
    if (has_surface) stencil.fit_surface();
    for_blocks(fine, [&](std::size_t first) {
      gather<true>(first, every_child, copy_of(fine.west), 0.5F, &stencil.west[first]);
      gather(first, southern_children, copy_of(fine.south), 0.5F, &stencil.south[first]);
      gather(first, lower_children, copy_of(fine.below), shape().face_scale(first), &stencil.below[first]);
      gather(first, fine.sealed_sides ? 0 : every_child, copy_of(fine.wall), wall_scale, &stencil.wall[first]);
      if (!has_surface) return;
      gather(first, every_child, copy_of(fine.surface), shape().surface_scale(first), &stencil.surface[first]);
    });
    coarsen_seams(fine);
  }

  void coarsen_sink(const Stencil& fine) {
    for_blocks(fine, [&](std::size_t first) {
      float* sink = &stencil.sink[first];
      gather(first, every_child, copy_of(fine.sink), 1, sink);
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

  /// Adds each coarse value to its fine tiles in the slice y.
  void prolong(float* fine_field, int y) const {
    stencil.tiles->for_slice_blocks(y / 2, [&](std::size_t first) {
      alignas(64) std::array<float, std::size_t{2} * lanes> spread;
      for (std::size_t lane = 0; lane < lanes; ++lane) spread[2 * lane] = spread[2 * lane + 1] = field[first + lane];
      for (const std::size_t index : {0, 1, 4, 5}) {
        const Slot child = shape().children(first)[index + std::size_t{2} * (y % 2)];
        if (child == 0) continue;
        const float* half = &spread[index % 2 * lanes];
        float* target = fine_field + child;
        RUGOSE_SIMD
        for (int lane = 0; lane < lanes; ++lane) target[lane] += half[lane];
      }
    });
  }

 private:
  /// Masks that pick among a block's children.
  static constexpr unsigned every_child = 0xFF, southern_children = 0x33, lower_children = 0x0F;

  struct CopyOf {
    const float* values;
    void operator()(std::size_t child, float* sum) const {
      RUGOSE_SIMD
      for (int lane = 0; lane < lanes; ++lane) sum[lane] += (values + child)[lane];
    }
  };
  static CopyOf copy_of(const Packed<float>& values) { return {values.data()}; }

  [[nodiscard]] const CoarseShape& shape() const { return shapes_[current_]; }

  /// Each block is visited by the thread that has its children.
  template <class Body>
  void for_blocks(const Stencil& fine, const Body& body) const {
    pipeline(*fine.tiles, OnPairs{[&](int y) { stencil.tiles->for_slice_blocks(y, body); }});
  }

  void coarsen_seams(const Stencil& fine) {
    const Box& box = stencil.tiles->box();
    fine.for_seams([&](int axis, Tile tile, Slot /*slot*/, Slot /*opposite*/) {
      if ((axis == 0 ? box.width : box.length) == 1) return;  // The seam now lies within one tile.
      const Tile parent = shape().parent(fine.tiles->box(), tile);
      stencil.seams[axis][stencil.seam_index(axis, parent)] += 0.5F * fine.seams[axis][fine.seam_index(axis, tile)];
    });
  }

  void restrict_residual(const Stencil& fine, const float* fine_source, const float* fine_field, int y) {
    const auto residual = [&](std::size_t child, float* sum) {
      alignas(64) Lanes<float> product;
      apply_with_seams(fine, fine_field, child, product.data());
      RUGOSE_SIMD
      for (int lane = 0; lane < lanes; ++lane) sum[lane] += (fine_source + child)[lane] - product[lane];
    };
    stencil.tiles->for_slice_blocks(
        y, [&](std::size_t first) { gather(first, every_child, residual, 1, &source[first]); });
  }

  /// Sums what `add` gives over the chosen children, and then over pairs of lanes.
  template <bool EvenLanesOnly = false, class Add>
  void gather(std::size_t first, unsigned chosen, const Add& add, float scale, float* result) const {
    alignas(64) std::array<float, std::size_t{2} * lanes> sum{};
    const CoarseShape::Children& children = shape().children(first);
    for (std::size_t index = 0; index < 8; ++index) {
      if (children[index] != 0 && (chosen >> index & 1U) != 0) add(children[index], &sum[index % 2 * lanes]);
    }
    RUGOSE_SIMD
    for (std::size_t lane = 0; lane < lanes; ++lane) {
      result[lane] = scale * (EvenLanesOnly ? sum[2 * lane] : sum[2 * lane] + sum[2 * lane + 1]);
    }
  }

  // Solutes that enter the agar and solutes that stay in the colony take turns with one solver.
  std::array<CoarseShape, 2> shapes_;
  std::size_t current_ = 0;
};

}  // namespace rugose::detail
