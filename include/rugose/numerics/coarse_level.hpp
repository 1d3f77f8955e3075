// One coarser grid of the multigrid hierarchy, and the transfers to and from it.
//
// Tiles merge in twos along x and y. Layers merge only while they are about as thin as a tile is
// wide, so the thick layers of a graded agar wait until the grid has caught up with them, and a
// point smoother is enough. A coarse face conducts as much as its fine faces together, scaled by
// the distance between centres; air needs no special case, since its faces conduct nothing.
#pragma once

#include <rugose/numerics/stencil.hpp>

namespace rugose::detail {

class CoarseLevel {
 public:
  Stencil stencil;
  Packed<float> source, field;

  /// Builds the grid, and all coefficients but the sink.
  void coarsen(const Stencil& fine) {
    const TileSet& fine_tiles = *fine.tiles;
    const Box box = merge_layers(fine);
    tiles_.assign(box, [&](Tile corner) { return children_of(fine_tiles, corner, box.depth) != Children{}; });
    stencil.fit(tiles_);
    stencil.sealed_sides = fine.sealed_sides;
    tiles_.fit(source);
    tiles_.fit(field);
    children_.resize(tiles_.slots() / lanes);
    for_blocks([&](std::size_t first) {
      children_[first / lanes] = children_of(fine_tiles, tiles_.block(first).corner, box.depth);
      coarsen_faces(fine, first);
    });
  }

  void coarsen_sink(const Stencil& fine) {
    for_blocks([&](std::size_t first) { gather(first, every_child, copy_of(fine.sink), 1, &stencil.sink[first]); });
  }

  /// source = the fine residual, summed over each coarse tile. Acts when y is the last of a pair of fine slices.
  void restrict_residual(const Stencil& fine, const float* fine_source, const float* fine_field, int y) {
    if (y % 2 == 0 && y + 1 < fine.tiles->box().length) return;
    const auto residual = [&](std::size_t child, float* sum) {
      alignas(64) Lanes<float> product;
      apply_block(fine, fine_field, child, product.data());
      RUGOSE_SIMD
      for (int lane = 0; lane < lanes; ++lane) sum[lane] += (fine_source + child)[lane] - product[lane];
    };
    tiles_.for_slice_blocks(y / 2, [&](std::size_t first) { gather(first, every_child, residual, 1, &source[first]); });
  }

  /// Adds each coarse value to its fine tiles in the slices y and y + 1, if y is even.
  void prolong(float* fine_field, int y) const {
    if (y % 2 == 1) return;
    tiles_.for_slice_blocks(y / 2, [&](std::size_t first) {
      alignas(64) std::array<float, std::size_t{2} * lanes> spread;
      for (std::size_t lane = 0; lane < lanes; ++lane) spread[2 * lane] = spread[2 * lane + 1] = field[first + lane];
      for (std::size_t index = 0; index < 8; ++index) {
        const Slot child = children_[first / lanes][index];
        if (child == 0) continue;
        const float* half = &spread[index % 2 * lanes];
        float* target = fine_field + child;
        RUGOSE_SIMD
        for (int lane = 0; lane < lanes; ++lane) target[lane] += half[lane];
      }
    });
  }

 private:
  /// First slots of the fine blocks, at index x + 2y + 4z. The masks pick among them.
  using Children = std::array<Slot, 8>;
  static constexpr unsigned every_child = 0xFF, southern_children = 0x33, lower_children = 0x0F;

  struct Layer {
    int lowest = 0, count = 1;
    float face_scale = 1;  ///< Fine over coarse distance across the face below.
  };

  struct CopyOf {
    const float* values;
    void operator()(std::size_t child, float* sum) const {
      RUGOSE_SIMD
      for (int lane = 0; lane < lanes; ++lane) sum[lane] += (values + child)[lane];
    }
  };
  static CopyOf copy_of(const Packed<float>& values) { return {values.data()}; }

  template <class Body>
  void for_blocks(const Body& body) const {
    // Each block here stands for eight fine ones, so threads pay off sooner.
    const auto visit = [&](std::size_t y) { tiles_.for_slice_blocks(static_cast<int>(y), body); };
    parallel_for(tiles_.box().length, visit, tiles_.slots() >= 4096 ? 2 : TileSet::widest + 1);
  }

  Box merge_layers(const Stencil& fine) {
    const Box& box = fine.tiles->box();
    const bool single_column = box.width == 1 && box.length == 1;
    layers_.clear();
    stencil.thickness.clear();
    stencil.spacing = 2 * fine.spacing;
    int depth = 0;
    for (int z = -box.depth; z < box.height; z += layers_.back().count) {
      const double own = fine.layer_thickness(z);
      const double pair = z + 1 < box.height ? own + fine.layer_thickness(z + 1) : 0;
      // Coefficients jump at the agar's surface, so it stays a face for as long as it can.
      const double thickest = (z == -1 ? 1 : 3) * fine.spacing;
      const bool merge = pair > 0 && (single_column || pair <= thickest);
      const double merged = merge ? pair : own;
      const bool lowest = layers_.empty();
      const double scale =
          (own + (lowest ? 0 : fine.layer_thickness(z - 1))) / (merged + (lowest ? 0 : stencil.thickness.back()));
      layers_.push_back({z, merge ? 2 : 1, static_cast<float>(scale)});
      stencil.thickness.push_back(merged);
      if (z + layers_.back().count <= 0) ++depth;
    }
    return {(box.width + 1) / 2, (box.length + 1) / 2, static_cast<int>(layers_.size()) - depth, depth};
  }

  [[nodiscard]] Children children_of(const TileSet& fine, Tile corner, int depth) const {
    const Layer& layer = layers_[corner.z + depth];
    Children children{};
    for (int index = 0; index < 4 * layer.count; ++index) {
      children[index] =
          fine.slot({2 * corner.x + index % 2 * lanes, 2 * corner.y + index / 2 % 2, layer.lowest + index / 4});
    }
    return children;
  }

  /// Sums what `add` gives over the chosen children, and then over pairs of lanes.
  template <bool EvenLanesOnly = false, class Add>
  void gather(std::size_t first, unsigned chosen, const Add& add, float scale, float* result) const {
    alignas(64) std::array<float, std::size_t{2} * lanes> sum{};
    for (std::size_t index = 0; index < 8; ++index) {
      const Slot child = children_[first / lanes][index];
      if (child != 0 && (chosen >> index & 1U) != 0) add(child, &sum[index % 2 * lanes]);
    }
    RUGOSE_SIMD
    for (std::size_t lane = 0; lane < lanes; ++lane) {
      result[lane] = scale * (EvenLanesOnly ? sum[2 * lane] : sum[2 * lane] + sum[2 * lane + 1]);
    }
  }

  void coarsen_faces(const Stencil& fine, std::size_t first) {
    const Layer& layer = layers_[tiles_.block(first).corner.z + tiles_.box().depth];
    const Box& box = fine.tiles->box();
    gather<true>(first, every_child, copy_of(fine.west), 0.5F, &stencil.west[first]);
    gather(first, southern_children, copy_of(fine.south), 0.5F, &stencil.south[first]);
    gather(first, lower_children, copy_of(fine.below), layer.face_scale, &stencil.below[first]);
    gather(first, fine.sealed_sides ? 0 : every_child, copy_of(fine.wall), box.width > 1 && box.length > 1 ? 0.5F : 1, &stencil.wall[first]);
  }

  TileSet tiles_;
  std::vector<Layer> layers_;
  std::vector<Children> children_;
};

}  // namespace rugose::detail
