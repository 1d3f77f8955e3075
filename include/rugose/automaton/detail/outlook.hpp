// A lattice as it stood at one moment, as far beyond this rank's slab as a placement has to look. It takes one bit a
// tile, or two if it also tells which hold living cells.
#pragma once

#include <rugose/automaton/lattice.hpp>

namespace rugose::detail {

/// It answers as a Lattice does, but of the kinds it knows only air, dead and living.
class Outlook {
 public:
  /// Collective.
  Outlook(const Lattice& lattice, int reach, bool with_kinds)
      : lattice_{lattice},
        box_{lattice.box()},
        row_words_{(static_cast<std::size_t>(box_.width) + word_bits - 1) / word_bits},
        plane_words_{row_words_ * box_.height},
        slice_words_{with_kinds ? 2 * plane_words_ : plane_words_},
        starts_(box_.length, 0) {
    const Slabs& slabs = lattice.tiles().slabs();
    const Traffic halo = Traffic::halo(slabs, reach, box_.periodic);
    // Slices out of reach share the first place, which holds only air.
    std::size_t size = slice_words_;
    const auto hold = [&](int first, int last) {
      for (int y = first; y < last; ++y) starts_[y] = std::exchange(size, size + slice_words_);
    };
    hold(slabs.first(), slabs.last());
    for (const Traffic::Run& run : halo.arrivals()) hold(run.first, run.last);
    words_.assign(size, 0);
    parallel_for(slabs.count(),
                 [&](std::size_t index) { read_slice(slabs.first() + static_cast<int>(index), with_kinds); });
    const auto place = [&](int first, int last, int /*part*/) {
      return bytes_at(words_.data() + starts_[first], slice_words_ * (last - first));
    };
    halo.carry(place, place);
  }

  [[nodiscard]] const Box& box() const { return box_; }
  [[nodiscard]] bool inside(Tile tile) const { return lattice_.inside(tile); }
  [[nodiscard]] bool occupied(Tile tile) const { return bit(tile, 0); }
  [[nodiscard]] bool open(Tile tile) const { return inside(tile) && !occupied(tile); }
  [[nodiscard]] Kind kind(Tile tile) const {
    return bit(tile, plane_words_) ? kinds::living : occupied(tile) ? kinds::dead : kinds::air;
  }

 private:
  using Word = std::uint16_t;
  static constexpr std::size_t word_bits = TileSet::lanes;

  [[nodiscard]] std::size_t index(Tile tile) const {
    return starts_[tile.y] + tile.z * row_words_ + tile.x / word_bits;
  }

  [[nodiscard]] bool bit(Tile place, std::size_t plane) const {
    const Tile tile = lattice_.wrapped(place);
    return box_.contains(tile) && (words_[index(tile) + plane] >> (tile.x % word_bits) & 1U) != 0;
  }

  void read_slice(int y, bool with_kinds) {
    for (int z = 0; z < box_.height; ++z) {
      for (Tile corner{0, y, z}; corner.x < box_.width; corner.x += TileSet::lanes) {
        const Slot* labels = &lattice_.labels_[corner];
        unsigned occupied = 0, living = 0;
        for (unsigned lane = 0; lane < word_bits; ++lane) occupied |= (labels[lane] != 0 ? 1U : 0U) << lane;
        words_[index(corner)] = static_cast<Word>(occupied);
        if (!with_kinds || occupied == 0) continue;
        for (unsigned lane = 0; lane < word_bits; ++lane) {
          living |= (lattice_.kind_of_label(labels[lane]) >= kinds::living ? 1U : 0U) << lane;
        }
        words_[index(corner) + plane_words_] = static_cast<Word>(living);
      }
    }
  }

  const Lattice& lattice_;
  Box box_;
  std::size_t row_words_, plane_words_, slice_words_;
  std::vector<std::size_t> starts_;  ///< By slice.
  Packed<Word> words_;
};

}  // namespace rugose::detail
