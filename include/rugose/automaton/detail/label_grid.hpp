// A label for each tile of this rank's slab, in one dense array that grows upwards. The label 0 is air.
#pragma once

#include <numeric>
#include <rugose/core/tile_set.hpp>

namespace rugose::detail {

class LabelGrid {
 public:
  LabelGrid() = default;

  /// All air.
  LabelGrid(const Box& box, Slabs slabs)
      : box_{box.width, box.length, 0, 0, box.periodic},
        slabs_{std::move(slabs)},
        stride_{static_cast<std::size_t>((box.width + TileSet::lanes - 1) / TileSet::lanes) * TileSet::lanes} {
    if (slabs_.length() != box.length) throw InputError("the slabs are not as long as the box");
    // Room that is not used costs nothing, but growing holds the old array and the new together.
    labels_.reserve(index({0, slabs_.first(), 2 * std::max(box.height, 1)}));
    set_height(std::max(box.height, 1));
  }

  [[nodiscard]] const Box& box() const { return box_; }
  [[nodiscard]] const Slabs& slabs() const { return slabs_; }
  [[nodiscard]] bool touches_wall() const { return touches_wall_; }
  [[nodiscard]] bool covers_agar() const { return slabs_.split() ? covers_all_slabs_ : covers_slab(); }

  /// Of a tile that it holds. Those of a block lie side by side.
  Slot& operator[](Tile tile) { return labels_[index(tile)]; }
  const Slot& operator[](Tile tile) const { return labels_[index(tile)]; }

  /// Of any tile.
  [[nodiscard]] Slot at(Tile tile) const {
    if (holds(tile)) return labels_[index(tile)];
    return box_.periodic ? across_sides(tile) : 0;
  }

  [[nodiscard]] Tile wrapped(Tile tile) const {
    if (!box_.periodic) return tile;
    const auto wrap = [](int index, int size) { return (index % size + size) % size; };
    return {wrap(tile.x, box_.width), wrap(tile.y, box_.length), tile.z};
  }

  void set_height(int height) {
    box_.height = height;
    outgrown_ = true;
    labels_.resize(index({0, slabs_.first(), height}), 0);
    used_blocks_.resize(labels_.size() / TileSet::lanes, 0);
  }

  /// Must follow when air gets a label, except within `rewrite_slices`.
  void note_occupied(Tile tile) {
    if (std::exchange(used_blocks_[index(tile) / TileSet::lanes], 1) == 0) outgrown_ = true;
    const bool at_side = tile.x == 0 || tile.y == 0 || tile.x == box_.width - 1 || tile.y == box_.length - 1;
    if (at_side && !box_.periodic) touches_wall_ = true;
  }

  /// Calls `rewrite(y)`, which may change any label of that slice, for all slices, on several threads.
  void rewrite_slices(FunctionRef<void(int)> rewrite) {
    const auto survey_slice = [&](std::size_t slice) {
      const int y = slabs_.first() + static_cast<int>(slice);
      rewrite(y);
      int walls = 0;
      for (int z = 0; z < box_.height; ++z) {
        for (Tile corner{0, y, z}; corner.x < box_.width; corner.x += TileSet::lanes) {
          const Slot* labels = &labels_[index(corner)];
          const bool used = std::reduce(labels, labels + TileSet::lanes, Slot{0}, std::bit_or{}) != 0;
          used_blocks_[index(corner) / TileSet::lanes] = used ? 1 : 0;
          if (used && (y == 0 || y == box_.length - 1)) ++walls;
        }
        if (at({0, y, z}) != 0 || at({box_.width - 1, y, z}) != 0) ++walls;
      }
      return walls;
    };
    touches_wall_ = parallel_sum(slabs_.count(), survey_slice) > 0 && !box_.periodic;
    outgrown_ = true;
  }

  void clear_slice(int y) {
    for (int z = 0; z < box_.height; ++z) std::fill_n(&labels_[index({0, y, z})], stride_, 0);
  }

  /// Lets a column fall until it has no holes.
  void close_gaps(int x, int y) {
    for (int from = 0, to = 0; from < box_.height; ++from) {
      if (const Slot label = std::exchange(labels_[index({x, y, from})], 0)) labels_[index({x, y, to++})] = label;
    }
  }

  /// Collective. Gives `tiles` the blocks that are in use, unless it has them from the last call.
  void update(TileSet& tiles) {
    if (slabs_.split()) agree();
    if (!outgrown_) return;
    tiles.assign(box_, slabs_, [this](Tile corner) { return used_blocks_[index(corner) / TileSet::lanes] != 0; });
    outgrown_ = false;
  }

 private:
  [[nodiscard]] std::size_t index(Tile tile) const {
    return (static_cast<std::size_t>(tile.z) * slabs_.count() + (tile.y - slabs_.first())) * stride_ + tile.x;
  }

  [[nodiscard]] bool holds(Tile tile) const {
    return tile.x >= 0 && tile.x < box_.width && slabs_.owns(tile.y) && tile.z >= 0 && tile.z < box_.height;
  }

  [[nodiscard, gnu::noinline]] Slot across_sides(Tile tile) const {
    return holds(wrapped(tile)) ? labels_[index(wrapped(tile))] : 0;
  }

  [[nodiscard]] bool covers_slab() const {
    for (int y = slabs_.first(); y < slabs_.last(); ++y) {
      for (int x = 0; x < box_.width; ++x) {
        if (at({x, y, 0}) == 0) return false;
      }
    }
    return true;
  }

  /// Each rank learns what the others have found in their slabs.
  [[gnu::noinline]] void agree() {
    const auto reports = slabs_.ranks().all(std::array<int, 4>{box_.height, outgrown_, touches_wall_, covers_slab()});
    covers_all_slabs_ = true;
    for (const auto& [height, outgrown, touches_wall, covers] : reports) {
      if (height > box_.height) set_height(height);
      outgrown_ = outgrown_ || outgrown != 0;
      touches_wall_ = touches_wall_ || touches_wall != 0;
      covers_all_slabs_ = covers_all_slabs_ && covers != 0;
    }
  }

  Box box_;
  Slabs slabs_;
  std::size_t stride_ = 0;
  bool touches_wall_ = false, covers_all_slabs_ = false;
  bool outgrown_ = false;  ///< The tiles lack a block that is in use.
  std::vector<Slot> labels_;
  std::vector<std::uint8_t> used_blocks_;
};

}  // namespace rugose::detail
