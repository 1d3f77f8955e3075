// The shape of one coarser grid of the multigrid hierarchy.
//
// Tiles merge in twos along x and y. Layers merge only while they are about as thin as a tile is
// wide, so the thick layers of a graded agar wait until the grid has caught up with them. No layer
// then needs more than a point smoother, unless the finest tiles are flat.
#pragma once

#include <rugose/numerics/detail/pipeline.hpp>
#include <rugose/numerics/stencil.hpp>

namespace rugose::detail {

class CoarseShape {
 public:
  /// First slots of the fine blocks, at index x + 2y + 4z.
  using Children = std::array<Slot, 8>;

  [[nodiscard]] bool made_from(const Stencil& fine) const {
    return fine.tiles->fingerprint() == fine_fingerprint_ && fine.spacing == fine_spacing_ &&
           fine.thickness == fine_thickness_;
  }

  void coarsen(const Stencil& fine) {
    fine_spacing_ = 0;  // Matches no stencil, should what follows throw.
    const Box box = merge_layers(fine);
    // Marking the parents of the fine blocks is quicker than seeking the children of every coarse place.
    const std::size_t row = (box.width + lanes - 1) / lanes;
    const Slabs slabs = fine.tiles->slabs().coarsened(2);
    const auto place = [&](Tile at) {
      return ((at.z + box.depth) * row * slabs.count()) + (at.y - slabs.first()) * row + at.x / lanes;
    };
    used_.resize(place({0, slabs.first(), box.height}));
    std::ranges::fill(used_, 0);
    pipeline(*fine.tiles, OnPairs{[&](int pair) {
      for (int y = 2 * pair; y < std::min(2 * pair + 2, fine.tiles->box().length); ++y) {
        fine.tiles->for_slice_blocks(y, [&](std::size_t first) {
          const Tile corner = fine.tiles->block(first).corner;
          used_[place({corner.x / 2, pair, layer_of_[corner.z + fine.tiles->box().depth] - box.depth})] = 1;
        });
      }
    }});
    tiles_.assign(box, slabs, [&](Tile corner) { return used_[place(corner)] != 0; });
    children_.resize(tiles_.slots() / lanes);
    tiles_.for_chunks([&](TileSet::Chunk chunk) {
      for (std::size_t first = chunk.first; first < chunk.last; first += lanes) {
        children_[first / lanes] = find_children(*fine.tiles, tiles_.block(first).corner);
      }
    });
    // Not assigned, which would allocate exactly and so again at each new layer.
    fine_thickness_.clear();
    for (const double layer : fine.thickness) fine_thickness_.push_back(layer);
    fine_fingerprint_ = fine.tiles->fingerprint();
    fine_spacing_ = fine.spacing;
  }

  [[nodiscard]] const TileSet& tiles() const { return tiles_; }
  [[nodiscard]] const std::vector<double>& thickness() const { return thickness_; }
  [[nodiscard]] const Children& children(std::size_t first) const { return children_[first / lanes]; }
  /// Fine over coarse distance across the faces below a block.
  [[nodiscard]] float face_scale(std::size_t first) const { return layer(tiles_.block(first).corner).face_scale; }
  /// Fine over coarse distance from the centres of a block's tiles to the air above them.
  [[nodiscard]] float surface_scale(std::size_t first) const {
    return layer(tiles_.block(first).corner).count == 2 ? 0.5F : 1;
  }
  /// How far the centres of a block's lower and upper children lie towards the centres below and above it.
  [[nodiscard]] std::array<float, 2> child_offsets(std::size_t first) const {
    return layer(tiles_.block(first).corner).child_offsets;
  }
  /// The coarse tile that holds a tile of the fine box.
  [[nodiscard]] Tile parent(const Box& fine, Tile tile) const {
    return {tile.x / 2, tile.y / 2, layer_of_[tile.z + fine.depth] - tiles_.box().depth};
  }

 private:
  struct Layer {
    int lowest = 0, count = 1;
    float face_scale = 1;
    std::array<float, 2> child_offsets{};
  };

  [[nodiscard]] const Layer& layer(Tile corner) const { return layers_[corner.z + tiles_.box().depth]; }

  Box merge_layers(const Stencil& fine) {
    const Box& box = fine.tiles->box();
    const bool single_column = box.width == 1 && box.length == 1;
    layers_.clear();
    layer_of_.clear();
    thickness_.clear();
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
          (own + (lowest ? 0 : fine.layer_thickness(z - 1))) / (merged + (lowest ? 0 : thickness_.back()));
      layer_of_.insert(layer_of_.end(), merge ? 2 : 1, static_cast<int>(layers_.size()));
      layers_.push_back({z, merge ? 2 : 1, static_cast<float>(scale)});
      thickness_.push_back(merged);
      if (z + layers_.back().count <= 0) ++depth;
    }
    place_children(fine);
    return {(box.width + 1) / 2, (box.length + 1) / 2, static_cast<int>(layers_.size()) - depth, depth, box.periodic};
  }

  void place_children(const Stencil& fine) {
    for (std::size_t index = 0; index < layers_.size(); ++index) {
      Layer& own = layers_[index];
      if (own.count == 1) continue;
      const double below = index > 0 ? thickness_[index - 1] : 0;
      const double above = index + 1 < layers_.size() ? thickness_[index + 1] : 0;
      own.child_offsets = {static_cast<float>(fine.layer_thickness(own.lowest + 1) / (thickness_[index] + below)),
                           static_cast<float>(fine.layer_thickness(own.lowest) / (thickness_[index] + above))};
    }
  }

  [[nodiscard]] Children find_children(const TileSet& fine, Tile corner) const {
    const Layer& own = layer(corner);
    Children children{};
    for (int index = 0; index < 4 * own.count; ++index) {
      children[index] =
          fine.slot({2 * corner.x + index % 2 * lanes, 2 * corner.y + index / 2 % 2, own.lowest + index / 4});
    }
    return children;
  }

  TileSet tiles_;
  std::vector<Layer> layers_;
  std::vector<int> layer_of_;  ///< For each fine layer, counted from the lowest.
  std::vector<double> thickness_, fine_thickness_;
  std::vector<Children> children_;
  std::vector<std::uint8_t> used_;
  std::uint64_t fine_fingerprint_ = 0;
  double fine_spacing_ = 0;
};

}  // namespace rugose::detail
