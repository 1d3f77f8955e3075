// Which tile holds what. Everything that belongs to a tile's contents is an array by slot, and
// moves with them.
//
// Insertions move only labels in a dense grid. `repack` then numbers the slots afresh, after which
// `carry` or `inherit` brings each array up to date in a single pass. `restack` lays all labels anew instead.
#pragma once

#include <numeric>
#include <rugose/core/archive.hpp>
#include <rugose/core/tile_set.hpp>

namespace rugose {

/// The contents of a tile. Phenotype n of the rules is the kind `living + n`.
using Kind = std::uint8_t;

namespace kinds {
/// The kinds that all rules have; `living` is their first phenotype.
inline constexpr Kind air = 0, water = 1, dead = 2, living = 3;
}  // namespace kinds

/// The contents of every tile of a box.
class Lattice {
 public:
  /// What was inserted next to `parent`. All but `slot` are in the numbering before `repack`.
  struct Birth {
    Slot parent = 0;
    Slot replaced = 0;  ///< The dead cell or water that it took the place of, or 0.
    Slot slot = 0;
    Kind kind = kinds::air;  ///< Of the newcomer.
    Tile parent_tile;        ///< Where the parent lies; pushes keep this up to date.
  };

  /// `kind_at(tile)` gives the contents of each tile of the box. The box grows upwards as needed.
  template <class KindAt>
  Lattice(Box box, const KindAt& kind_at) {
    assign(box, kind_at);
  }

  /// The stored tiles, and their slots.
  [[nodiscard]] const TileSet& tiles() const { return tiles_; }
  /// The contents of each slot.
  [[nodiscard]] const Packed<Kind>& kinds() const { return kinds_; }
  /// It grows upwards to hold the highest column.
  [[nodiscard]] const Box& box() const { return box_; }
  /// Changes what an occupied tile holds.
  void set_kind(std::size_t slot, Kind kind) { kinds_[slot] = kind; }

  /// The tile itself, or in a periodic box the one between the walls that it stands for.
  [[nodiscard]] Tile wrapped(Tile tile) const {
    if (!box_.periodic) return tile;
    const auto wrap = [](int index, int size) { return (index % size + size) % size; };
    return {wrap(tile.x, box_.width), wrap(tile.y, box_.length), tile.z};
  }
  /// True if the tile lies between the walls and above the agar, at any height.
  [[nodiscard]] bool inside(Tile tile) const {
    return tile.z >= 0 && (box_.periodic || Box{box_.width, box_.length, 1}.contains({tile.x, tile.y, 0}));
  }
  /// True if the tile holds anything but air.
  [[nodiscard]] bool occupied(Tile tile) const { return label_at(tile) != 0; }
  /// True of air between the walls.
  [[nodiscard]] bool open(Tile tile) const { return inside(tile) && !occupied(tile); }
  /// True if an occupied tile lies at a side of the box, and that is not periodic.
  [[nodiscard]] bool touches_wall() const { return touches_wall_; }

  /// True of a lawn, which leaves no agar bare.
  [[nodiscard]] bool covers_agar() const {
    for (int y = 0; y < box_.length; ++y) {
      for (int x = 0; x < box_.width; ++x) {
        if (!occupied({x, y, 0})) return false;
      }
    }
    return true;
  }

  /// The contents of any tile, also during a round.
  [[nodiscard]] Kind kind(Tile tile) const {
    const Slot label = label_at(tile);
    if (label < tiles_.slots()) return kinds_[label];
    const Birth& birth = births_[(label - tiles_.slots()) / 2];
    return is_child(label) ? birth.kind : kinds_[birth.parent];
  }

  /// Starts a round of insertions: one for each parent, of the given kind, or of the parent's.
  void begin_births(std::span<const Slot> parents, Kind kind = kinds::air) {
    births_.resize(parents.size());
    const auto mark = [&](std::size_t number) {
      const Slot parent = parents[number];
      births_[number] = {parent, 0, 0, kind == kinds::air ? kinds_[parent] : kind, tiles_.tile(parent)};
      labels_[index(births_[number].parent_tile)] = parent_label(number);
    };
    parallel_for(parents.size(), mark, 4096);
  }

  /// Those of the present or last round.
  [[nodiscard]] std::span<const Birth> births() const { return births_; }

  /// Puts the child of birth `number` on `path[0]`. What was there moves to `path[1]`, and so on;
  /// what was on the last tile, which may be air, a dead cell or water, is replaced.
  void insert(std::size_t number, std::span<const Tile> path) {
    Slot moving = parent_label(number) + 1;
    for (const Tile tile : path) {
      if (tile.z >= box_.height) raise(tile.z + 1);
      if (moving >= tiles_.slots() && !is_child(moving)) births_[(moving - tiles_.slots()) / 2].parent_tile = tile;
      std::swap(moving, labels_[index(tile)]);
    }
    births_[number].replaced = moving;
    if (moving == 0) note_occupied(path.back());
  }

  /// Calls `body(birth)`, from several threads, for each birth of the last round that took the place of air.
  template <class Body>
  void for_added_tiles(const Body& body) const {
    const auto visit = [&](std::size_t number) {
      if (births_[number].replaced == 0) body(births_[number]);
    };
    parallel_for(births_.size(), visit, 4096);
  }

  /// A whole round in which any tile may go anywhere. `plan.newcomers()` are its births, `plan.height()` is that of the
  /// highest column, and `plan.column(x, y)` lists a column's contents from the agar up. Each has a `source`: its old
  /// slot, or for newcomer n the old number of slots plus n. Every occupied slot and newcomer must appear once.
  template <class Plan>
  void restack(const Plan& plan) {
    births_.assign(plan.newcomers().begin(), plan.newcomers().end());
    raise(std::max(plan.height(), 1));
    const Slot slots = tiles_.slots();
    const auto lay_slice = [&](std::size_t slice) {
      const auto y = static_cast<int>(slice);
      for (int z = 0; z < box_.height; ++z) std::fill_n(&labels_[index({0, y, z})], stride_, 0);
      for (int x = 0; x < box_.width; ++x) {
        Tile tile{x, y, 0};
        for (const auto& content : plan.column(x, y)) {
          labels_[index(tile)] = content.source < slots ? content.source : parent_label(content.source - slots) + 1;
          ++tile.z;
        }
      }
    };
    rewrite_slices(lay_slice);
  }

  /// A whole round without births. The slots in `gone` become air, and with `fall` each column then closes its gaps.
  void remove(std::span<const Slot> gone, bool fall) {
    births_.clear();
    for (const Slot slot : gone) labels_[index(tiles_.tile(slot))] = 0;
    rewrite_slices([&](std::size_t slice) {
      for (int x = 0; fall && x < box_.width; ++x) close_gaps(x, static_cast<int>(slice));
    });
  }

  /// A whole round that puts the contents of each column of `seed`, whose box is as wide and long, on top of that
  /// column here. The newcomers have no parent; `parent_tile` is their place in the seed.
  void pile_on(const Lattice& seed) {
    births_.clear();
    for (int y = 0; y < box_.length; ++y) {
      for (int x = 0; x < box_.width; ++x) {
        Tile top{x, y, box_.height};
        while (top.z > 0 && !occupied(top + Tile{0, 0, -1})) --top.z;
        for (Tile from{x, y, 0}; from.z < seed.box().height; ++from.z) {
          if (!seed.occupied(from)) continue;
          births_.push_back({.kind = seed.kind(from), .parent_tile = from});
          insert(births_.size() - 1, {&top, 1});
          ++top.z;
        }
      }
    }
    repack();
  }

  /// Ends a round, in which every birth must have been inserted.
  void repack() {
    const Slot before = tiles_.slots();
    if (outgrown_) assign_tiles();
    tiles_.fit(origin_, spare_kinds_);
    tiles_.for_chunks([&](TileSet::Chunk chunk) {
      for (Slot first = chunk.first; first < chunk.last; first += TileSet::lanes) {
        Slot* labels = &labels_[index(tiles_.block(first).corner)];
        for (Slot slot = first; slot < first + TileSet::lanes; ++slot) {
          const Slot label = labels[slot - first];
          labels[slot - first] = label == 0 ? 0 : slot;
          relabel(slot, label, before);
        }
      }
    });
    kinds_.swap(spare_kinds_);
  }

  /// Moves an array with the tiles' contents. A child gets the value of what it replaced, or zero,
  /// so the array's sum is kept. `spare` is workspace.
  template <class Value>
  void carry(Packed<Value>& values, Packed<Value>& spare) const {
    tiles_.fill(spare,
                [before = values.data(), origin = origin_.data()](std::size_t slot) { return before[origin[slot]]; });
    values.swap(spare);
  }

  /// As `carry`, but a child gets its parent's value.
  template <class Value>
  void inherit(Packed<Value>& values, Packed<Value>& spare) const {
    carry(values, spare);
    const auto copy = [&](std::size_t number) { values[births_[number].slot] = spare[births_[number].parent]; };
    parallel_for(births_.size(), copy, 4096);
  }

  /// `carry` into memory of the caller's, which has been fitted to the new tiles.
  template <class Value>
  void carry_into(const Value* before, Value* after) const {
    tiles_.for_chunks([before, after, origin = origin_.data()](TileSet::Chunk chunk) {
      for (std::size_t slot = chunk.first; slot < chunk.last; ++slot) after[slot] = before[origin[slot]];
    });
  }

  /// Saves the kinds as a dense (z, y, x) array, from which the same slots follow.
  void persist(Archive& archive) {
    Box box = box_;
    archive("height", box.height);
    std::vector<Kind> dense;
    const auto dense_index = [&](Tile tile) {
      return (static_cast<std::size_t>(tile.z) * box.length + tile.y) * box.width + tile.x;
    };
    if (!archive.loading()) {
      dense.resize(dense_index({0, 0, box.height}));
      tiles_.for_tiles([&](Slot slot, Tile tile) { dense[dense_index(tile)] = kinds_[slot]; });
    }
    archive("kinds", dense);
    if (!archive.loading()) return;
    if (box.height < 1 || dense.size() != dense_index({0, 0, box.height})) {
      throw InputError("the saved lattice does not fit this box");
    }
    assign(box, [&](Tile tile) { return dense[dense_index(tile)]; });
  }

 private:
  template <class KindAt>
  void assign(Box box, const KindAt& kind_at) {
    box_ = {box.width, box.length, 0, 0, box.periodic};
    stride_ = static_cast<std::size_t>((box.width + TileSet::lanes - 1) / TileSet::lanes) * TileSet::lanes;
    labels_.clear();
    used_blocks_.clear();
    births_.clear();
    touches_wall_ = false;
    raise(std::max(box.height, 1));
    for (int z = 0; z < box.height; ++z) {
      for (int y = 0; y < box.length; ++y) {
        for (int x = 0; x < box.width; ++x) {
          labels_[index({x, y, z})] = kind_at(Tile{x, y, z});
          if (occupied({x, y, z})) note_occupied({x, y, z});
        }
      }
    }
    assign_tiles();
    tiles_.fill(kinds_, [this](std::size_t slot) {
      Slot& label = labels_[index(tiles_.tile(slot))];
      return std::exchange(label, label == 0 ? 0 : static_cast<Slot>(slot));
    });
  }

  [[nodiscard]] Slot label_at(Tile tile) const {
    if (box_.contains(tile)) return labels_[index(tile)];
    return box_.periodic ? label_across_sides(tile) : 0;
  }

  [[nodiscard, gnu::noinline]] Slot label_across_sides(Tile tile) const {
    return box_.contains(wrapped(tile)) ? labels_[index(wrapped(tile))] : 0;
  }

  void close_gaps(int x, int y) {
    for (int from = 0, to = 0; from < box_.height; ++from) {
      if (const Slot label = std::exchange(labels_[index({x, y, from})], 0)) labels_[index({x, y, to++})] = label;
    }
  }

  /// Calls `rewrite(y)`, which may change any label of that slice, for all slices, and ends the round.
  void rewrite_slices(detail::FunctionRef<void(std::size_t)> rewrite) {
    const auto survey_slice = [&](std::size_t slice) {
      rewrite(slice);
      const auto y = static_cast<int>(slice);
      int walls = 0;
      for (int z = 0; z < box_.height; ++z) {
        for (Tile corner{0, y, z}; corner.x < box_.width; corner.x += TileSet::lanes) {
          const Slot* labels = &labels_[index(corner)];
          const bool used = std::reduce(labels, labels + TileSet::lanes, Slot{0}, std::bit_or{}) != 0;
          used_blocks_[block_index(corner)] = used ? 1 : 0;
          if (used && (y == 0 || y == box_.length - 1)) ++walls;
        }
        if (occupied({0, y, z}) || occupied({box_.width - 1, y, z})) ++walls;
      }
      return walls;
    };
    touches_wall_ = parallel_sum(box_.length, survey_slice) > 0 && !box_.periodic;
    outgrown_ = true;
    repack();
  }

  void assign_tiles() {
    tiles_.assign(box_, [this](Tile corner) { return used_blocks_[block_index(corner)] != 0; });
    outgrown_ = false;
  }

  [[nodiscard]] std::size_t index(Tile tile) const {
    return (static_cast<std::size_t>(tile.z) * box_.length + tile.y) * stride_ + tile.x;
  }
  [[nodiscard]] std::size_t block_index(Tile tile) const { return index(tile) / TileSet::lanes; }

  // A label is the slot of a tile's contents. During a round, labels past the last slot stand for
  // each birth's parent and child in turn. The number of slots is even.
  [[nodiscard]] Slot parent_label(std::size_t number) const { return tiles_.slots() + 2 * static_cast<Slot>(number); }
  static bool is_child(Slot label) { return label % 2 == 1; }

  void relabel(Slot slot, Slot label, Slot slots_before) {
    if (label >= slots_before) {
      Birth& birth = births_[(label - slots_before) / 2];
      if (is_child(label)) {
        birth.slot = slot;
        origin_[slot] = birth.replaced;
        spare_kinds_[slot] = birth.kind;
        return;
      }
      label = birth.parent;
    }
    origin_[slot] = label;
    spare_kinds_[slot] = kinds_[label];
  }

  void raise(int height) {
    box_.height = height;
    outgrown_ = true;
    labels_.resize(index({0, 0, height}), 0);
    used_blocks_.resize(labels_.size() / TileSet::lanes, 0);
  }

  void note_occupied(Tile tile) {
    if (std::exchange(used_blocks_[block_index(tile)], 1) == 0) outgrown_ = true;
    if (beside_wall(tile)) touches_wall_ = true;
  }

  [[nodiscard]] bool beside_wall(Tile tile) const {
    return !box_.periodic && (tile.x == 0 || tile.y == 0 || tile.x == box_.width - 1 || tile.y == box_.length - 1);
  }

  Box box_;
  std::size_t stride_ = 0;
  bool touches_wall_ = false;
  bool outgrown_ = false;  ///< `tiles_` lacks a block that is in use.
  std::vector<Slot> labels_;
  std::vector<std::uint8_t> used_blocks_;
  TileSet tiles_;
  Packed<Kind> kinds_, spare_kinds_;
  Packed<Slot> origin_;
  std::vector<Birth> births_;
};

}  // namespace rugose
