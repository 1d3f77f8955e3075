// Where the blocks of a TileSet lie.
//
// Blocks above the agar come first, so a colony keeps its slots when the agar is added beneath it. Within each of those
// two parts they go by slice, ghosts included, and then by colour, the parity of y + z. The rows of a chunk have one
// slice and one colour, so they never touch. A block of zeros parts each chunk from the next, so that no thread reads
// what another writes.
#pragma once

#include <rugose/core/detail/traffic.hpp>
#include <rugose/core/tile.hpp>

namespace rugose::detail {

/// `Set` is TileSet, which names the types and sizes.
template <class Set>
struct TileLayout {
  using Block = typename Set::Block;
  using Chunk = typename Set::Chunk;
  static constexpr int lanes = Set::lanes;

  /// What all ranks know of a slice.
  struct Summary {
    std::uint64_t slots = 0, hash = 0;
  };

  Box box;
  int row_blocks = 0;
  Slot upper_slots = 0;
  Slabs slabs;
  Traffic halo;
  std::vector<Slot> lookup;                ///< The first slot of each block, or 0.
  std::vector<std::size_t> lookup_starts;  ///< By slice.
  std::vector<Summary> summaries;
  std::size_t total_slots = 0;
  std::vector<Block> blocks;
  std::uint64_t fingerprint = 0;
  std::vector<Chunk> chunks, ghosts;
  std::vector<std::size_t> slice_starts;  ///< First chunk of each slice and colour: above the agar, then in it.
  std::vector<Slot> slot_starts;          ///< First slot of each slice, likewise.

  [[nodiscard]] std::size_t places_in_slice() const { return place_in_slice({0, 0, box.height}); }
  [[nodiscard]] std::size_t place_in_slice(Tile tile) const {
    return static_cast<std::size_t>(tile.z + box.depth) * row_blocks + tile.x / lanes;
  }
  [[nodiscard]] std::size_t lookup_index(Tile tile) const { return lookup_starts[tile.y] + place_in_slice(tile); }
  [[nodiscard]] std::span<std::byte> lookup_bytes(int first, int last) const {
    return bytes_at(lookup.data() + lookup_starts[first], places_in_slice() * (last - first));
  }

  /// The slots of some slices, padding included: above the agar for part 0, and in it for part 1.
  [[nodiscard]] Chunk slots_of(int first, int last, int part) const {
    return {slot_starts[part * box.length + first], slot_starts[part * box.length + last]};
  }

  /// A slice has the same layout on every rank that stores it, so it travels as it lies.
  [[gnu::noinline]] void carry(const Traffic& traffic, const void* field, const TileLayout& to, void* result,
                               std::size_t bytes) const {
    const auto place_in = [bytes](const TileLayout& set, const void* values) {
      return [=, &set](int first, int last, int part) {
        const Chunk run = set.slots_of(first, last, part);
        return bytes_at(static_cast<const std::byte*>(values) + bytes * run.first, bytes * (run.last - run.first));
      };
    };
    traffic.carry(place_in(*this, field), place_in(to, result), 2);
  }

  [[nodiscard]] Slot slots() const { return static_cast<Slot>(blocks.size() * lanes); }

  /// Fibonacci hashing: the product carries each bit upwards, and the shift brings the high bits down again.
  static void hash_in(std::uint64_t& hash, std::uint64_t value) {
    constexpr std::uint64_t golden_ratio = 0x9E3779B97F4A7C15U;  // 2⁶⁴/φ
    hash = (hash + value + 1) * golden_ratio;
    hash ^= hash >> 29U;
  }

  [[gnu::noinline]] void lay_out_like(const TileLayout& other, const Slabs& new_slabs) {
    const std::size_t places = other.places_in_slice();
    std::vector<Slot> stored(places * new_slabs.count());
    Traffic::hand_over(other.slabs, new_slabs)
        .carry([&](int first, int last, int /*part*/) { return other.lookup_bytes(first, last); },
               [&](int first, int last, int /*part*/) {
                 return bytes_at(stored.data() + places * (first - new_slabs.first()), places * (last - first));
               });
    lay_out(other.box, new_slabs, [&](Tile corner) {
      return stored[places * (corner.y - new_slabs.first()) + other.place_in_slice(corner)] != 0;
    });
  }

  [[gnu::noinline]] void lay_out(Box new_box, const Slabs& new_slabs, FunctionRef<bool(Tile)> wanted) {
    if (new_box.width > Set::widest || new_box.length > Set::widest) {
      throw InputError(text("a grid may be at most ", Set::widest, " tiles wide and long"));
    }
    box = new_box;
    slabs = new_slabs;
    halo = Traffic::halo(slabs, 1, box.periodic);
    row_blocks = (box.width + lanes - 1) / lanes;
    mark_blocks(wanted);
    summaries.assign(box.length, {});
    blocks.assign(1, Block{});
    chunks.clear();
    ghosts.clear();
    slice_starts.clear();
    slot_starts.clear();
    append_slices(0, box.height);
    upper_slots = slots();
    append_slices(-box.depth, 0);
    slice_starts.push_back(chunks.size());
    slot_starts.push_back(slots());
    summarise();
  }

  /// Gives each stored slice its part of the lookup table, with a mark for each block. The others share the first part.
  void mark_blocks(FunctionRef<bool(Tile)> wanted) {
    lookup_starts.assign(box.length, 0);
    std::size_t size = places_in_slice();
    for (int y = 0; y < box.length; ++y) {
      const auto holds = [y](const Traffic::Run& run) { return y >= run.first && y < run.last; };
      if (!slabs.owns(y) && std::ranges::none_of(halo.arrivals(), holds)) continue;
      lookup_starts[y] = size;
      size += places_in_slice();
    }
    lookup.resize(size);
    std::ranges::fill(lookup, 0);
    for (int z = -box.depth; z < box.height; ++z) {
      for (int y = slabs.first(); y < slabs.last(); ++y) {
        for (int x = 0; x < box.width; x += lanes) lookup[lookup_index({x, y, z})] = wanted({x, y, z}) ? 1 : 0;
      }
    }
    const auto marks = [this](int first, int last, int /*part*/) { return lookup_bytes(first, last); };
    halo.carry(marks, marks);
  }

  void append_slices(int lowest, int highest) {
    for (int y = 0; y < box.length; ++y) {
      slot_starts.push_back(slots());
      for (const int colour : {0, 1}) {
        slice_starts.push_back(chunks.size());
        if (lookup_starts[y] != 0) append_rows(y, lowest + ((lowest + y + colour) & 1), highest);
      }
      summaries[y].slots += slots() - slot_starts.back();
    }
  }

  /// Every other row of a slice.
  void append_rows(int y, int lowest, int highest) {
    Slot first = slots();
    const auto close_chunk = [&] {
      if (blocks.size() > (1U << 26U)) throw RunError("the grid has outgrown the limit of 2^30 tiles");
      blocks.emplace_back();
      slabs.owns(y) ? chunks.push_back({first, slots() - lanes}) : ghosts.push_back({first, slots()});
      first = slots();
    };
    for (int z = lowest; z < highest; z += 2) {
      for (int x = 0; x < box.width; x += lanes) {
        Slot& entry = lookup[lookup_index({x, y, z})];
        if (entry == 0) continue;
        entry = slots();
        blocks.push_back({.corner = {x, y, z}});
        hash_in(summaries[y].hash, blocks.back().corner.key());
      }
      if (slots() - first >= Set::chunk_blocks * lanes) close_chunk();
    }
    if (slots() > first) close_chunk();
  }

  /// Ranks must agree on whether a set has changed, since they build on it together.
  void summarise() {
    slabs.gather(summaries);
    fingerprint = 0;
    total_slots = lanes;
    for (const int size : {box.width, box.length, box.height, box.depth, int{box.periodic}}) {
      hash_in(fingerprint, size);
    }
    for (int rank = 0; rank < slabs.ranks().size(); ++rank) hash_in(fingerprint, slabs.start(rank));
    for (const Summary& slice : summaries) {
      hash_in(fingerprint, slice.hash);
      total_slots += slice.slots;
    }
  }
};

}  // namespace rugose::detail
