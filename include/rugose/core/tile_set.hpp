// The sparse grid on which cells and solutes live. Only blocks of 16 tiles along x that hold
// something are stored, so air costs neither memory nor time.
//
// A field is one flat array, indexed by slot = 16·block + lane. A tile's x neighbours are the
// slots beside it, and each block names its four neighbours in y and z. Block 0 stands for all
// air and holds zeros. Blocks form chunks of whole rows, the unit of threading; a block of zeros
// parts each chunk from the next, so that no thread reads what another writes. The rows of a chunk
// lie in one slice of constant y and have one colour, the parity of y + z, so they never touch.
//
// The agar's surface is z = 0. Blocks above it come first, so a colony keeps its slots when the
// agar is added beneath it.
#pragma once

#include <array>
#include <cstdint>
#include <rugose/core/memory.hpp>
#include <rugose/core/threads.hpp>
#include <span>

namespace rugose {

/// A place on the grid, by its indices `x`, `y` and `z`. The colony starts at z = 0, and the agar lies below.
struct Tile {
  int x = 0, y = 0, z = 0;

  bool operator==(const Tile&) const = default;
  /// The tile that lies `step` further.
  Tile operator+(const Tile& step) const { return {x + step.x, y + step.y, z + step.z}; }

  /// A number that no other tile has, for keying random streams.
  [[nodiscard]] std::uint64_t key() const {
    return static_cast<std::uint64_t>(z) << 32U | static_cast<std::uint64_t>(y) << 16U | static_cast<std::uint64_t>(x);
  }
};

/// The steps to a tile's six neighbours: −x, +x, −y, +y, −z and +z.
inline constexpr std::array<Tile, 6> face_steps{{{-1, 0, 0}, {1, 0, 0}, {0, -1, 0}, {0, 1, 0}, {0, 0, -1}, {0, 0, 1}}};

/// Tiles with 0 ≤ x < width, 0 ≤ y < length and −depth ≤ z < height.
struct Box {
  int width = 0, length = 0, height = 0, depth = 0;
  bool periodic = false;  ///< Whether opposite sides are joined, along both x and y.

  /// Whether the tile lies in the box.
  [[nodiscard]] bool contains(Tile tile) const {
    return tile.x >= 0 && tile.x < width && tile.y >= 0 && tile.y < length && tile.z >= -depth && tile.z < height;
  }
};

/// A tile's index in the arrays of a TileSet. Slot 0 stands for every tile that is not stored.
using Slot = std::uint32_t;

/// Which tiles of a box are stored, and at which slots. It holds no values: those are `Packed` arrays.
class TileSet {
 public:
  static constexpr int lanes = 16;           ///< Tiles in a block.
  static constexpr int widest = 8192;        ///< The most tiles along x or y.
  static constexpr int chunk_blocks = 1024;  ///< A chunk ends with the row that brings it to this size.

  /// Tiles side by side along x, from `corner` on.
  struct Block {
    Tile corner;
    Slot south = 0, north = 0, below = 0, above = 0;  ///< First slots of the blocks at y ∓ 1 and z ∓ 1.
    Slot wall = 0;                                    ///< Its own first slot if it touches a side of the box.
  };

  /// The slots from `first` up to `last`.
  struct Chunk {
    Slot first = 0, last = 0;
  };

  [[gnu::noinline]] TileSet() {
    assign({}, [](Tile) { return false; });
  }

  /// Keeps the blocks of `box` for which `wanted(corner)` is true. Reuses its storage.
  template <class Wanted>
  void assign(Box box, const Wanted& wanted) {
    lay_out(box, [&wanted](Tile corner) -> bool { return wanted(corner); });
  }

  /// The box that was last assigned.
  [[nodiscard]] const Box& box() const { return box_; }
  /// The length of a field on this set, padding included.
  [[nodiscard]] Slot slots() const { return static_cast<Slot>(blocks_.size() * lanes); }
  /// Sets with the same box and blocks have the same fingerprint, and others all but surely do not.
  [[nodiscard]] std::uint64_t fingerprint() const { return fingerprint_; }
  /// Slots below this number lie above the agar.
  [[nodiscard]] Slot upper_slots() const { return upper_slots_; }
  /// All stored slots, in runs that threads can work on side by side.
  [[nodiscard]] std::span<const Chunk> chunks() const { return chunks_; }
  /// A small set is done sooner than a team of threads is woken.
  [[nodiscard]] bool worth_threads() const { return slots() >= 16'384; }
  /// The block that holds a slot.
  [[nodiscard]] const Block& block(std::size_t slot) const { return blocks_[slot / lanes]; }
  /// The tile of a slot in a chunk. At the end of a row it may lie beyond the box.
  [[nodiscard]] Tile tile(std::size_t slot) const { return block(slot).corner + Tile{static_cast<int>(slot % lanes)}; }

  /// The tile's slot, or 0 if it is not stored.
  [[nodiscard]] Slot slot(Tile tile) const {
    const Slot first = box_.contains(tile) ? lookup_[lookup_index(tile)] : 0;
    return first == 0 ? 0 : first + tile.x % lanes;
  }

  /// Sizes a field for this set. The padding is zeroed; the chunks are left for the caller to fill.
  template <class Value, class... More>
  [[gnu::noinline]] void fit(Packed<Value>& field, Packed<More>&... more) const {
    resize(field);
    (resize(more), ...);
    const auto pad = [&](Chunk chunk) {
      std::fill_n(&field[chunk.last], lanes, Value{});
      (std::fill_n(&more[chunk.last], lanes, More{}), ...);
    };
    pad({});
    for_chunks(pad);
  }

  /// Sizes a field, and sets each slot to `value_of(slot)`.
  template <class Value, class ValueOf>
  void fill(Packed<Value>& field, const ValueOf& value_of) const {
    resize(field);
    std::fill_n(field.data(), lanes, Value{});
    for_chunks([&, values = field.data()](Chunk chunk) {
      for (std::size_t slot = chunk.first; slot < chunk.last; ++slot) values[slot] = static_cast<Value>(value_of(slot));
      std::fill_n(values + chunk.last, lanes, Value{});
    });
  }

  /// Calls `body(chunk)` for each chunk, on several threads.
  template <class Body>
  void for_chunks(const Body& body) const {
    const auto visit = [&](std::size_t group) {
      for (const std::size_t index : chunks_of(group)) body(chunks_[index]);
    };
    parallel_for(groups(), visit, least_for_threads());
  }

  /// Calls `body(chunk)` for the chunks of one colour in the slice y, on the calling thread.
  template <class Body>
  void for_slice(int y, int colour, const Body& body) const {
    for (const int slice : {box_.length + y, y}) {
      const std::size_t* start = &slice_starts_[2 * slice + colour];
      for (std::size_t index = start[0]; index < start[1]; ++index) body(chunks_[index]);
    }
  }

  /// Calls `body(first)` with the first slot of each block in the slice y, on the calling thread.
  template <class Body>
  void for_slice_blocks(int y, const Body& body) const {
    for (std::size_t index = listed_before_[y]; index < listed_before_[y + 1]; ++index) {
      const Chunk chunk = chunks_[by_slice_[index]];
      for (std::size_t first = chunk.first; first < chunk.last; first += lanes) body(first);
    }
  }

  /// The sum of `body(chunk)`, a number or a std::array, formed in the same order on any number of threads.
  template <class Body>
  [[nodiscard]] auto sum_chunks(const Body& body) const {
    const auto sum_group = [&](std::size_t group) {
      std::decay_t<decltype(body(chunks_[0]))> sum{};
      for (const std::size_t index : chunks_of(group)) sum = detail::Plus{}(sum, body(chunks_[index]));
      return sum;
    };
    return parallel_sum(groups(), sum_group, least_for_threads());
  }

  /// For each y up to the box's length, how many slots of chunks lie in the slices before it.
  [[nodiscard]] std::span<const std::size_t> slots_before_slice() const { return slots_before_; }

  /// Calls `body(slot, tile)` for each stored tile inside the box, in order, on the calling thread.
  template <class Body>
  void for_tiles(const Body& body) const {
    for (const Chunk& chunk : chunks_) {
      for (Slot slot = chunk.first; slot < chunk.last; ++slot) {
        if (const Tile place = tile(slot); place.x < box_.width) body(slot, place);
      }
    }
  }

 private:
  [[nodiscard]] std::size_t lookup_index(Tile tile) const {
    return (static_cast<std::size_t>(tile.z + box_.depth) * box_.length + tile.y) * row_blocks_ + tile.x / lanes;
  }

  [[nodiscard]] std::size_t groups() const { return group_starts_.size() - 1; }
  [[nodiscard]] std::span<const std::size_t> chunks_of(std::size_t group) const {
    return {by_slice_.data() + group_starts_[group], by_slice_.data() + group_starts_[group + 1]};
  }
  [[nodiscard]] std::size_t least_for_threads() const { return worth_threads() ? 2 : groups() + 1; }

  /// Leaves room to grow. The old array goes first, so that the two never take memory together.
  template <class Value>
  [[gnu::noinline]] void resize(Packed<Value>& field) const {
    if (field.capacity() < slots()) {
      field = Packed<Value>{};
      field.reserve(slots() + slots() / 2);
    }
    field.resize(slots());
  }

  /// Fibonacci hashing: the product carries each bit upwards, and the shift brings the high bits down again.
  void hash_in(std::uint64_t value) {
    constexpr std::uint64_t golden_ratio = 0x9E3779B97F4A7C15U;  // 2⁶⁴/φ
    fingerprint_ = (fingerprint_ + value + 1) * golden_ratio;
    fingerprint_ ^= fingerprint_ >> 29U;
  }

  /// Loops go through the chunks by y, in groups of equal size. Each thread then keeps to the same part
  /// of the box in every loop, and finds it in its own cache.
  void list_by_slice() {
    by_slice_.clear();
    slots_before_.assign(1, 0);
    listed_before_.assign(1, 0);
    group_starts_.assign(1, 0);
    const std::size_t total = slots() - (chunks_.size() + 1) * lanes;
    constexpr std::size_t least_slots = 1024, most_groups = 128;
    const std::size_t count = std::clamp<std::size_t>(total / least_slots, 1, most_groups);
    std::size_t listed = 0;
    for (int y = 0; y < box_.length; ++y) {
      for (const int colour : {0, 1}) {
        for_slice(y, colour, [&](const Chunk& chunk) {
          while (listed * count >= total * group_starts_.size()) group_starts_.push_back(by_slice_.size());
          by_slice_.push_back(&chunk - chunks_.data());
          listed += chunk.last - chunk.first;
        });
      }
      slots_before_.push_back(listed);
      listed_before_.push_back(by_slice_.size());
    }
    group_starts_.resize(count + 1, by_slice_.size());
  }

  [[gnu::noinline]] void lay_out(Box box, detail::FunctionRef<bool(Tile)> wanted) {
    if (box.width > widest || box.length > widest) {
      throw InputError(detail::text("a grid may be at most ", widest, " tiles wide and long"));
    }
    box_ = box;
    row_blocks_ = (box.width + lanes - 1) / lanes;
    lookup_.resize(static_cast<std::size_t>(row_blocks_) * box.length * (box.height + box.depth));
    std::ranges::fill(lookup_, 0);
    fingerprint_ = 0;
    for (const int size : {box.width, box.length, box.height, box.depth}) hash_in(size);
    if (box.periodic) hash_in(1);
    blocks_.assign(1, Block{});
    chunks_.clear();
    slice_starts_.clear();
    append_slices(0, box.height, wanted);
    upper_slots_ = slots();
    append_slices(-box.depth, 0, wanted);
    slice_starts_.push_back(chunks_.size());
    list_by_slice();
    link_blocks();
  }

  void append_slices(int lowest, int highest, detail::FunctionRef<bool(Tile)> wanted) {
    Slot first = slots();
    const auto close_chunk = [&] {
      if (blocks_.size() > (1U << 26U)) throw RunError("the grid has outgrown the limit of 2^30 tiles");
      chunks_.push_back({first, slots()});
      blocks_.emplace_back();
      first = slots();
    };
    for (int y = 0; y < box_.length; ++y) {
      for (const int colour : {0, 1}) {
        slice_starts_.push_back(chunks_.size());
        for (int z = lowest + ((lowest + y + colour) & 1); z < highest; z += 2) {
          for (int x = 0; x < box_.width; x += lanes) {
            if (!wanted(Tile{x, y, z})) continue;
            lookup_[lookup_index({x, y, z})] = slots();
            blocks_.push_back({.corner = {x, y, z}});
            hash_in(blocks_.back().corner.key());
          }
          if (slots() - first >= chunk_blocks * lanes) close_chunk();
        }
        if (slots() > first) close_chunk();
      }
    }
  }

  void link_blocks() {
    for_chunks([this](Chunk chunk) {
      for (Slot first = chunk.first; first < chunk.last; first += lanes) {
        Block& block = blocks_[first / lanes];
        block.south = slot(block.corner + face_steps[2]);
        block.north = slot(block.corner + face_steps[3]);
        block.below = slot(block.corner + face_steps[4]);
        block.above = slot(block.corner + face_steps[5]);
        const bool inner = block.corner.x > 0 && block.corner.x + lanes < box_.width && block.corner.y > 0 &&
                           block.corner.y + 1 < box_.length;
        block.wall = inner ? 0 : first;
      }
    });
  }

  Box box_;
  int row_blocks_ = 0;
  Slot upper_slots_ = 0;
  std::vector<Slot> lookup_;
  std::vector<Block> blocks_;
  std::uint64_t fingerprint_ = 0;
  std::vector<Chunk> chunks_;
  std::vector<std::size_t> by_slice_, group_starts_, slots_before_, listed_before_;  ///< See `list_by_slice`.
  std::vector<std::size_t> slice_starts_;  ///< First chunk of each slice and colour: above the agar, then in it.
};

}  // namespace rugose
