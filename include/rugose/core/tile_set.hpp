// The sparse grid on which cells and solutes live. Only blocks of 16 tiles along x that hold
// something are stored, so air costs neither memory nor time.
//
// A field is one flat array, indexed by slot = 16·block + lane. A tile's x neighbours are the slots beside it, and each
// block names its four neighbours in y and z. Block 0 stands for all air and holds zeros. Blocks form chunks of whole
// rows, the unit of threading.
//
// A set that is split over ranks stores this rank's slab, and the slice on either side as ghosts. Ghosts belong to no
// chunk, so loops never visit them; they hold zeros until `share`.
#pragma once

#include <rugose/core/detail/slice_sums.hpp>
#include <rugose/core/detail/tile_layout.hpp>
#include <rugose/core/memory.hpp>
#include <rugose/core/threads.hpp>
#include <span>

namespace rugose {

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
    assign(box, Slabs{box.length}, wanted);
  }

  /// Collective. The same for a box that is split: `wanted` is asked only about this rank's slab.
  template <class Wanted>
  void assign(Box box, const Slabs& slabs, const Wanted& wanted) {
    layout_.lay_out(box, slabs, [&wanted](Tile corner) -> bool { return wanted(corner); });
    prepare_loops();
  }

  /// Collective. Takes the blocks of another set that is split, in other slabs. `hand_over` brings the values.
  [[gnu::noinline]] void assign_like(const TileSet& other, const Slabs& slabs) {
    layout_.lay_out_like(other.layout_, slabs);
    prepare_loops();
  }

  /// The box that was last assigned.
  [[nodiscard]] const Box& box() const { return layout_.box; }
  /// Which rank owns which of its slices.
  [[nodiscard]] const Slabs& slabs() const { return layout_.slabs; }
  /// How many slots the slice y takes, on whichever rank.
  [[nodiscard]] std::size_t slots_in_slice(int y) const { return layout_.summaries[y].slots; }
  /// The length that a field would have if the set were not split.
  [[nodiscard]] std::size_t total_slots() const { return layout_.total_slots; }
  /// The length of a field on this set, padding included.
  [[nodiscard]] Slot slots() const { return layout_.slots(); }
  /// Sets with the same box, slabs and blocks have the same fingerprint, and others all but surely do not.
  [[nodiscard]] std::uint64_t fingerprint() const { return layout_.fingerprint; }
  /// Slots below this number lie above the agar.
  [[nodiscard]] Slot upper_slots() const { return layout_.upper_slots; }
  /// All stored slots, in runs that threads can work on side by side.
  [[nodiscard]] std::span<const Chunk> chunks() const { return layout_.chunks; }
  /// A small set is done sooner than a team of threads is woken.
  [[nodiscard]] bool worth_threads() const { return slots() >= 16'384; }
  /// The block that holds a slot.
  [[nodiscard]] const Block& block(std::size_t slot) const { return layout_.blocks[slot / lanes]; }
  /// The tile of a slot in a chunk. At the end of a row it may lie beyond the box.
  [[nodiscard]] Tile tile(std::size_t slot) const { return block(slot).corner + Tile{static_cast<int>(slot % lanes)}; }

  /// The tile's slot, or 0 if it is not stored.
  [[nodiscard]] Slot slot(Tile tile) const {
    const Slot first = box().contains(tile) ? layout_.lookup[layout_.lookup_index(tile)] : 0;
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

  /// Collective. Brings a field's ghosts up to date.
  template <class Value>
  void share(Value* field) const {
    if (slabs().split()) layout_.carry(layout_.halo, field, layout_, field, sizeof(Value));
  }

  /// Collective. Fills a field of a set that is `assign_like` this one, or the other way round.
  template <class Value>
  void hand_over(const Packed<Value>& field, const TileSet& to, Packed<Value>& result) const {
    to.fit(result);
    layout_.carry(detail::Traffic::hand_over(slabs(), to.slabs()), field.data(), to.layout_, result.data(),
                  sizeof(Value));
  }

  /// Calls `body(chunk)` for each chunk, on several threads.
  template <class Body>
  void for_chunks(const Body& body) const {
    const auto visit = [&](std::size_t group) {
      for (const std::size_t index : chunks_of(group)) body(layout_.chunks[index]);
    };
    parallel_for(groups(), visit, least_for_threads());
  }

  /// Calls `body(chunk)` for the chunks of one colour in the slice y, on the calling thread.
  template <class Body>
  void for_slice(int y, int colour, const Body& body) const {
    for (const int slice : {box().length + y, y}) {
      const std::size_t* start = &layout_.slice_starts[2 * slice + colour];
      for (std::size_t index = start[0]; index < start[1]; ++index) body(layout_.chunks[index]);
    }
  }

  /// Calls `body(first)` with the first slot of each block in the slice y, on the calling thread.
  template <class Body>
  void for_slice_blocks(int y, const Body& body) const {
    for (std::size_t index = listed_before_[y]; index < listed_before_[y + 1]; ++index) {
      const Chunk chunk = layout_.chunks[by_slice_[index]];
      for (std::size_t first = chunk.first; first < chunk.last; first += lanes) body(first);
    }
  }

  /// Collective. The sum of `body(chunk)`, a number or a std::array, formed in the same order on any number of threads
  /// and ranks.
  template <class Body>
  [[nodiscard]] auto sum_chunks(const Body& body) const {
    using Value = std::decay_t<decltype(body(layout_.chunks[0]))>;
    const detail::Lease<Value> terms{layout_.chunks.size()};
    const auto visit = [&](std::size_t group) {
      for (const std::size_t index : chunks_of(group)) terms[index] = body(layout_.chunks[index]);
    };
    parallel_for(groups(), visit, least_for_threads());
    return sum_terms(terms);
  }

  /// Collective. The sum of `value_of(slot)` over a list of this rank's slots, likewise.
  template <class ValueOf>
  [[nodiscard]] double sum_slots(std::span<const Slot> list, const ValueOf& value_of) const {
    const detail::Lease<double> by_slice(box().length);
    for (const Slot slot : list) by_slice[block(slot).corner.y] += value_of(slot);
    return detail::sum_slices(layout_.slabs, by_slice.values());
  }

  /// For each y up to the box's length, how many slots of chunks lie in the slices before it.
  [[nodiscard]] std::span<const std::size_t> slots_before_slice() const { return slots_before_; }

  /// Calls `body(slot, tile)` for each stored tile inside the box, in order, on the calling thread.
  template <class Body>
  void for_tiles(const Body& body) const {
    for (const Chunk& chunk : layout_.chunks) {
      for (Slot slot = chunk.first; slot < chunk.last; ++slot) {
        if (const Tile place = tile(slot); place.x < box().width) body(slot, place);
      }
    }
  }

 private:
  template <class Value>
  [[gnu::noinline]] Value sum_terms(const detail::Lease<Value>& terms) const {
    const detail::Lease<Value> by_slice(box().length);
    for (int y = slabs().first(); y < slabs().last(); ++y) {
      for (std::size_t index = listed_before_[y]; index < listed_before_[y + 1]; ++index) {
        by_slice[y] = detail::Plus{}(by_slice[y], terms[by_slice_[index]]);
      }
    }
    return detail::sum_slices(layout_.slabs, by_slice.values());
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
    for (const Chunk ghost : layout_.ghosts) std::fill(field.data() + ghost.first, field.data() + ghost.last, Value{});
  }

  [[gnu::noinline]] void prepare_loops() {
    list_by_slice();
    link_blocks();
  }

  /// Loops go through the chunks by y, in groups of equal size. Each thread then keeps to the same part
  /// of the box in every loop, and finds it in its own cache.
  void list_by_slice() {
    by_slice_.clear();
    slots_before_.assign(1, 0);
    listed_before_.assign(1, 0);
    group_starts_.assign(1, 0);
    std::size_t total = 0;
    for (const Chunk chunk : layout_.chunks) total += chunk.last - chunk.first;
    constexpr std::size_t least_slots = 1024, most_groups = 128;
    const std::size_t count = std::clamp<std::size_t>(total / least_slots, 1, most_groups);
    std::size_t listed = 0;
    for (int y = 0; y < box().length; ++y) {
      for (const int colour : {0, 1}) {
        for_slice(y, colour, [&](const Chunk& chunk) {
          while (listed * count >= total * group_starts_.size()) group_starts_.push_back(by_slice_.size());
          by_slice_.push_back(&chunk - layout_.chunks.data());
          listed += chunk.last - chunk.first;
        });
      }
      slots_before_.push_back(listed);
      listed_before_.push_back(by_slice_.size());
    }
    group_starts_.resize(count + 1, by_slice_.size());
  }

  void link_blocks() {
    for_chunks([this](Chunk chunk) {
      for (Slot first = chunk.first; first < chunk.last; first += lanes) {
        Block& block = layout_.blocks[first / lanes];
        block.south = slot(block.corner + face_steps[2]);
        block.north = slot(block.corner + face_steps[3]);
        block.below = slot(block.corner + face_steps[4]);
        block.above = slot(block.corner + face_steps[5]);
        const bool inner = block.corner.x > 0 && block.corner.x + lanes < box().width && block.corner.y > 0 &&
                           block.corner.y + 1 < box().length;
        block.wall = inner ? 0 : first;
      }
    });
  }

  detail::TileLayout<TileSet> layout_;
  std::vector<std::size_t> by_slice_, group_starts_, slots_before_, listed_before_;  ///< See `list_by_slice`.
};

}  // namespace rugose
