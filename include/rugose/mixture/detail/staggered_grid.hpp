// Where the mixture's unknowns live: pressures at the centres of tiles, displacements across their
// faces and shear stresses along their edges. This staggering neither locks nor lets pressure oscillate.
//
// A slot holds a tile's centre, its three low faces and its three low edges. So the set reaches one
// tile beyond the mixture towards +x, +y and +z, and the last lane of a run of blocks is never filled.
#pragma once

#include <cstring>
#include <rugose/core/tile_set.hpp>
#include <rugose/mixture/tile_step.hpp>

namespace rugose::detail {

/// The two axes across each kind of edge: xy, xz, yz.
inline constexpr std::array<std::array<int, 2>, 3> edge_axes{{{0, 1}, {0, 2}, {1, 2}}};

/// The conductivity across a face, from those of its two tiles in series and from how full they are.
inline double face_conductivity(double own, double own_fill, double other, double other_fill, int axis) {
  if (own == 0 || other == 0) return 0;
  if (axis == 2) return 2 * own * other / (own_fill * other + other_fill * own);
  return std::min(own_fill, other_fill) * 2 * own * other / (own + other);
}

class StaggeredGrid {
 public:
  enum Matter : std::uint8_t { air, mixture, agar, wall, detached };

  /// A stored tile, with its index in the caller's arrays and in the padded map of matter.
  struct Site {
    std::size_t slot, index, place;
    Tile tile;
  };

  void assign(const MixtureStep& step) {
    const auto& shape = step.inside.shape();
    size_ = {static_cast<int>(shape[2]), static_cast<int>(shape[1]), static_cast<int>(shape[0])};
    strides_ = {1, shape[2] + 3, (shape[2] + 3) * (shape[1] + 2)};
    matter_.assign(strides_[2] * (shape[0] + 3), wall);
    parallel_for(shape[1], [&](std::size_t y) { mark_plane(step, static_cast<int>(y)); });
    attach_overhangs();
    tiles_.assign({size_.x + 1, size_.y, size_.z + 1, 0}, [this](Tile corner) { return needed(corner); });
  }

  [[nodiscard]] const TileSet& tiles() const { return tiles_; }
  [[nodiscard]] Tile size() const { return size_; }
  [[nodiscard]] std::span<const std::size_t> detached_places() const { return loose_; }

  [[nodiscard]] std::size_t place(Tile tile) const {
    return (tile.x + 1) + (tile.y + 1) * strides_[1] + (tile.z + 1) * strides_[2];
  }
  [[nodiscard]] Tile tile_at(std::size_t place) const {
    return {static_cast<int>(place % strides_[1]) - 1, static_cast<int>(place % strides_[2] / strides_[1]) - 1,
            static_cast<int>(place / strides_[2]) - 1};
  }
  [[nodiscard]] std::size_t index(Tile tile) const {
    return (static_cast<std::size_t>(tile.z) * size_.y + tile.y) * size_.x + tile.x;
  }
  [[nodiscard]] Site site(std::size_t slot, Tile tile) const { return {slot, index(tile), place(tile), tile}; }
  [[nodiscard]] std::size_t stride(int axis) const { return strides_[axis]; }
  [[nodiscard]] Matter matter(std::size_t place) const { return matter_[place]; }
  [[nodiscard]] bool holds(std::size_t place) const { return matter_[place] == mixture; }

  /// The slots before and after this one. Where none is stored they hold zeros.
  [[nodiscard]] std::size_t before(std::size_t slot, int axis) const {
    if (axis == 0) return slot - 1;
    return (axis == 1 ? tiles_.block(slot).south : tiles_.block(slot).below) + slot % TileSet::lanes;
  }
  [[nodiscard]] std::size_t after(std::size_t slot, int axis) const {
    if (axis == 0) return slot + 1;
    return (axis == 1 ? tiles_.block(slot).north : tiles_.block(slot).above) + slot % TileSet::lanes;
  }

  /// Whether the low face of a tile is free to move.
  [[nodiscard]] bool moves(std::size_t place, int axis) const {
    const Matter own = matter_[place], other = matter_[place - strides_[axis]];
    return own <= mixture && other <= mixture && own + other > 0;
  }

  /// Shear strain at a low edge, over what its four faces' differences give: 0 on a free surface or a
  /// wall, and 2 against flat agar, which is only half a tile away.
  [[nodiscard]] int shear_factor(std::size_t place, int edge, bool slip) const {
    const std::size_t one = strides_[edge_axes[edge][0]], other = strides_[edge_axes[edge][1]];
    // One hexadecimal digit counts each kind of matter.
    const auto digit = [this](std::size_t at) { return 1U << (4U * matter_[at]); };
    const unsigned count = digit(place) + digit(place - one) + digit(place - other) + digit(place - one - other);
    const unsigned airs = count & 15U, agars = count >> 8U & 15U;
    if (airs > 1 || count >> 12U != 0 || (slip && agars > 0)) return 0;
    return agars == 2 ? 2 : 1;
  }

  /// Calls `body(site)` for the sites of a chunk that lie in the box.
  template <class Body>
  void for_sites(TileSet::Chunk chunk, const Body& body) const {
    for (std::size_t first = chunk.first; first < chunk.last; first += TileSet::lanes) {
      Site at = site(first, tiles_.block(first).corner);
      for (const int end = std::min(at.tile.x + TileSet::lanes, size_.x); at.tile.x < end; ++at.tile.x) {
        body(at);
        ++at.slot, ++at.index, ++at.place;
      }
    }
  }

  template <class Body>
  void for_sites(const Body& body) const {
    tiles_.for_chunks([&](TileSet::Chunk chunk) { for_sites(chunk, body); });
  }

  /// Sizes a field and clears it. Its many callers share one copy.
  template <class Value>
  [[gnu::noinline]] void clear(Packed<Value>& field) const {
    tiles_.fill(field, [](std::size_t) { return 0; });
  }

 private:
  /// Tiles that stand on the agar, or on such a tile, are attached. The rest are detached for now.
  void mark_plane(const MixtureStep& step, int y) {
    const int width = size_.x;
    std::fill_n(&matter_[place({0, y, -1})], width, agar);
    for (int z = 0; z < size_.z; ++z) {
      Matter* row = &matter_[place({0, y, z})];
      const Matter* under = row - strides_[2];
      const std::uint8_t* inside = step.inside.data() + index({0, y, z});
      for (int x = 0; x < width; ++x) {
        const Matter joined = under[x] == mixture || under[x] == agar ? mixture : detached;
        row[x] = inside[x] == 0 ? air : joined;
      }
      for (int x = 0; step.floor && x < width; ++x) {
        if (z < (*step.floor)(y, x)) row[x] = agar;
      }
    }
    for (const int z : {size_.z, size_.z + 1}) std::fill_n(&matter_[place({0, y, z})], width, air);
  }

  void attach_overhangs() {
    loose_.clear();
    for (auto at = matter_.begin(); (at = std::find(at, matter_.end(), detached)) != matter_.end(); ++at) {
      loose_.push_back(at - matter_.begin());
    }
    pending_ = loose_;
    while (!pending_.empty()) {
      const std::size_t at = pending_.back();
      pending_.pop_back();
      const auto touches = [&](std::size_t stride) { return holds(at - stride) || holds(at + stride); };
      if (matter_[at] != detached || std::ranges::none_of(strides_, touches)) continue;
      matter_[at] = mixture;
      for (const std::size_t stride : strides_) {
        for (const std::size_t next : {at - stride, at + stride}) {
          if (matter_[next] == detached) pending_.push_back(next);
        }
      }
    }
    std::erase_if(loose_, [this](std::size_t at) { return holds(at); });
    for (const std::size_t at : loose_) matter_[at] = air;
  }

  [[nodiscard]] bool needed(Tile corner) const {
    const int count = std::min(TileSet::lanes, size_.x - corner.x) + 1;
    for (const std::size_t back : {std::size_t{0}, strides_[1], strides_[2], strides_[1] + strides_[2]}) {
      if (std::memchr(&matter_[place(corner) - back - 1], mixture, count)) return true;
    }
    return false;
  }

  Tile size_;
  std::array<std::size_t, 3> strides_{};
  std::vector<Matter> matter_;
  std::vector<std::size_t> loose_, pending_;
  TileSet tiles_;
};

}  // namespace rugose::detail
