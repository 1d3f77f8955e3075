// Which tile holds what. Everything that belongs to a tile's contents is an array by slot, and
// moves with them.
//
// Insertions move only labels in a dense grid. `repack` then numbers the slots afresh, after which
// `carry` or `inherit` brings each array up to date in a single pass. `restack` lays all labels anew instead.
//
// A lattice that is split over ranks holds only its own slab, and takes every other tile for air. Its rounds, and the
// functions that move arrays after them, are collective.
#pragma once

#include <optional>
#include <rugose/automaton/detail/arrivals.hpp>
#include <rugose/automaton/detail/label_grid.hpp>
#include <rugose/core/archive.hpp>

namespace rugose {

/// The contents of a tile. Phenotype n of the rules is the kind `living + n`.
using Kind = std::uint8_t;

namespace kinds {
/// The kinds that all rules have; `living` is their first phenotype.
inline constexpr Kind air = 0, water = 1, dead = 2, living = 3;
}  // namespace kinds

namespace detail {
class LockstepRound;
class Outlook;
class SlicePost;
}  // namespace detail

/// The contents of every tile of a box.
class Lattice {
 public:
  /// What was inserted next to the slot `parent`, with its `kind`, the `slot` that it has now, the slot that it
  /// `replaced` and its `parent_tile`. All but `slot` are in the numbering before `repack`.
  using Birth = detail::Birth;

  /// `kind_at(tile)` gives the contents of each tile of the box. The box grows upwards as needed.
  template <class KindAt>
  Lattice(Box box, const KindAt& kind_at) : Lattice{box, Slabs{box.length}, kind_at} {}

  /// Collective. The same for a box that is split: `kind_at` is asked only about this rank's slab.
  template <class KindAt>
  Lattice(Box box, const Slabs& slabs, const KindAt& kind_at) {
    assign(box, slabs, kind_at);
  }

  /// The stored tiles, and their slots.
  [[nodiscard]] const TileSet& tiles() const { return tiles_; }
  /// The contents of each slot.
  [[nodiscard]] const Packed<Kind>& kinds() const { return kinds_; }
  /// It grows upwards to hold the highest column.
  [[nodiscard]] const Box& box() const { return labels_.box(); }
  /// Changes what an occupied tile holds.
  void set_kind(std::size_t slot, Kind kind) { kinds_[slot] = kind; }

  /// The tile itself, or in a periodic box the one between the walls that it stands for.
  [[nodiscard]] Tile wrapped(Tile tile) const { return labels_.wrapped(tile); }
  /// True if the tile lies between the walls and above the agar, at any height.
  [[nodiscard]] bool inside(Tile tile) const {
    return tile.z >= 0 && (box().periodic || Box{box().width, box().length, 1}.contains({tile.x, tile.y, 0}));
  }
  /// True if the tile holds anything but air.
  [[nodiscard]] bool occupied(Tile tile) const { return labels_.at(tile) != 0; }
  /// True of air between the walls.
  [[nodiscard]] bool open(Tile tile) const { return inside(tile) && !occupied(tile); }
  /// True if an occupied tile lies at a side of the box, and that is not periodic.
  [[nodiscard]] bool touches_wall() const { return labels_.touches_wall(); }

  /// True of a lawn, which leaves no agar bare.
  [[nodiscard]] bool covers_agar() const { return labels_.covers_agar(); }

  /// The contents of any tile, also during a round.
  [[nodiscard]] Kind kind(Tile tile) const { return kind_of_label(labels_.at(tile)); }

  /// Starts a round of insertions: one for each parent, of the given kind, or of the parent's.
  void begin_births(std::span<const Slot> parents, Kind kind = kinds::air) {
    births_.resize(parents.size());
    const auto mark = [&](std::size_t number) {
      const Slot parent = parents[number];
      births_[number] = {parent, 0, 0, kind == kinds::air ? kinds_[parent] : kind, tiles_.tile(parent)};
      labels_[births_[number].parent_tile] = parent_label(number);
    };
    parallel_for(parents.size(), mark, 4096);
  }

  /// Those of the present or last round.
  [[nodiscard]] std::span<const Birth> births() const { return births_; }

  /// Puts the child of birth `number` on `path[0]`. What was there moves to `path[1]`, and so on;
  /// what was on the last tile, which may be air, a dead cell or water, is replaced.
  void insert(std::size_t number, std::span<const Tile> path) {
    Slot moving = child_label(number);
    for (const Tile tile : path) {
      if (tile.z >= box().height) labels_.set_height(tile.z + 1);
      if (moving >= tiles_.slots() && !is_child(moving)) birth_of(moving).parent_tile = tile;
      std::swap(moving, labels_[tile]);
    }
    births_[number].replaced = moving;
    if (moving == 0) labels_.note_occupied(path.back());
  }

  /// Calls `body(birth)`, from several threads, for each birth of the last round that took the place of air.
  template <class Body>
  void for_added_tiles(const Body& body) const {
    const auto visit = [&](std::size_t number) {
      if (births_[number].replaced == 0 && births_[number].slot != 0) body(births_[number]);
    };
    parallel_for(births_.size(), visit, 4096);
    if (!arrivals_) return;
    for (const Birth& birth : arrivals_->children) {
      if (birth.replaced == 0) body(birth);
    }
  }

  /// Calls `take(birth, gift(n))`, from several threads, for each birth n of the last round. If the child has gone to
  /// another rank, `gift` is called here and `take` there.
  template <class Gift, class Take>
  void hand_down(const Gift& gift, const Take& take) const {
    const auto visit = [&](std::size_t number) {
      if (births_[number].slot != 0) take(births_[number], gift(number));
    };
    parallel_for(births_.size(), visit, 4096);
    if (!arrivals_) return;
    arrivals_->births.fetch(gift, [&](std::size_t child, auto value) { take(arrivals_->children[child], value); });
  }

  /// A whole round in which any tile may go anywhere. `plan.newcomers()` are its births, `plan.height()` is that of the
  /// highest column, and `plan.column(x, y)` lists a column's contents from the agar up. Each has a `source`: its old
  /// slot, or for newcomer n the old number of slots plus n. Every occupied slot and newcomer must appear once.
  /// If the box is split, `plan.migration()` knows what has crossed between ranks.
  template <class Plan>
  void restack(const Plan& plan) {
    births_.assign(plan.newcomers().begin(), plan.newcomers().end());
    labels_.set_height(std::max(plan.height(), 1));
    const Slot slots = tiles_.slots();
    const auto lay_slice = [&](int y) {
      labels_.clear_slice(y);
      for (int x = 0; x < box().width; ++x) {
        Tile tile{x, y, 0};
        for (const auto& content : plan.column(x, y)) {
          labels_[tile] = content.source < slots ? content.source : child_label(content.source - slots);
          ++tile.z;
        }
      }
    };
    labels_.rewrite_slices(lay_slice);
    repack();
    if constexpr (requires { plan.migration(); }) {
      if (plan.migration() != nullptr) admit(*plan.migration());
    }
  }

  /// A whole round without births. The slots in `gone` become air, and with `fall` each column then closes its gaps.
  void remove(std::span<const Slot> gone, bool fall) {
    births_.clear();
    for (const Slot slot : gone) labels_[tiles_.tile(slot)] = 0;
    labels_.rewrite_slices([&](int y) {
      for (int x = 0; fall && x < box().width; ++x) labels_.close_gaps(x, y);
    });
    repack();
  }

  /// A whole round that puts the contents of each column of `seed`, whose box is as wide and long, on top of that
  /// column here. The newcomers have no parent; `parent_tile` is their place in the seed.
  void pile_on(const Lattice& seed) {
    births_.clear();
    for (int y = tiles_.slabs().first(); y < tiles_.slabs().last(); ++y) {
      for (int x = 0; x < box().width; ++x) {
        Tile top{x, y, box().height};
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
    arrivals_.reset();
    labels_.update(tiles_);
    tiles_.fit(origin_, spare_kinds_);
    tiles_.for_chunks([&](TileSet::Chunk chunk) {
      for (Slot first = chunk.first; first < chunk.last; first += TileSet::lanes) {
        Slot* labels = &labels_[tiles_.block(first).corner];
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
    tiles_.fit(spare);
    carry_into(values.data(), spare.data());
    values.swap(spare);
  }

  /// As `carry`, but a child gets its parent's value.
  template <class Value>
  void inherit(Packed<Value>& values, Packed<Value>& spare) const {
    carry(values, spare);
    hand_down([&](std::size_t number) { return spare[births_[number].parent]; },
              [&](const Birth& birth, Value value) { values[birth.slot] = value; });
  }

  /// `carry` into memory of the caller's, which has been fitted to the new tiles.
  template <class Value>
  void carry_into(const Value* before, Value* after) const {
    tiles_.for_chunks([before, after, origin = origin_.data()](TileSet::Chunk chunk) {
      for (std::size_t slot = chunk.first; slot < chunk.last; ++slot) after[slot] = before[origin[slot]];
    });
    if (!arrivals_) return;
    arrivals_->contents.fetch([before](std::size_t slot) { return before[slot]; },
                              [&](std::size_t index, Value value) { after[arrivals_->slots[index]] = value; });
  }

  /// Collective. Moves the contents into other slabs. Arrays by slot then need `hand_over` from the old tiles.
  void regroup(const Slabs& slabs) {
    TileSet moved;
    moved.assign_like(tiles_, slabs);
    Packed<Kind> kinds;
    tiles_.hand_over(kinds_, moved, kinds);
    assign(labels_.box(), slabs, [&](Tile tile) { return kinds[moved.slot(tile)]; });
  }

  /// Saves the kinds as a dense (z, y, x) array, from which the same slots follow.
  void persist(Archive& archive) {
    Box box = labels_.box();
    archive("height", box.height);
    const Slabs slabs = tiles_.slabs().split() && !archive.joins_ranks() ? persist_slabs(archive) : tiles_.slabs();
    if (box.height < 1 || box.height > highest) throw InputError("the saved lattice does not fit this box");
    const std::size_t plane = static_cast<std::size_t>(box.width) * slabs.count();
    const auto in_plane = [&](Tile tile) {
      return static_cast<std::size_t>(tile.y - slabs.first()) * box.width + tile.x;
    };
    std::vector<Kind> dense;
    archive.runs<Kind>("kinds", std::vector<std::size_t>(box.height, plane), [&](std::size_t z, Kind* layer) {
      if (archive.loading()) return static_cast<void>(dense.insert(dense.end(), layer, layer + plane));
      for (Tile tile{0, slabs.first(), static_cast<int>(z)}; tile.y < slabs.last(); ++tile.y) {
        for (tile.x = 0; tile.x < box.width; ++tile.x) layer[in_plane(tile)] = kinds_[tiles_.slot(tile)];
      }
    });
    if (archive.loading()) assign(box, slabs, [&](Tile tile) { return dense[plane * tile.z + in_plane(tile)]; });
  }

 private:
  friend class detail::LockstepRound;
  friend class detail::Outlook;
  friend class detail::SlicePost;

  static constexpr int highest = 1 << 24;  ///< Only a damaged file has more layers.

  [[nodiscard]] Slabs persist_slabs(Archive& archive) const {
    std::vector<int> starts;
    for (int rank = 0; rank <= tiles_.slabs().ranks().size(); ++rank) starts.push_back(tiles_.slabs().start(rank));
    archive("slabs", starts);
    return {tiles_.slabs().ranks(), std::move(starts)};
  }

  void assign(Box box, const Slabs& slabs, detail::FunctionRef<Kind(Tile)> kind_at) {
    labels_ = {};  // So that the old and the new never take memory together.
    labels_ = {box, slabs};
    births_.clear();
    arrivals_.reset();
    for (int z = 0; z < box.height; ++z) {
      for (int y = labels_.slabs().first(); y < labels_.slabs().last(); ++y) {
        for (Tile tile{0, y, z}; tile.x < box.width; ++tile.x) {
          labels_[tile] = kind_at(tile);
          if (occupied(tile)) labels_.note_occupied(tile);
        }
      }
    }
    labels_.update(tiles_);
    tiles_.fill(kinds_, [this](std::size_t slot) {
      Slot& label = labels_[tiles_.tile(slot)];
      return std::exchange(label, label == 0 ? 0 : static_cast<Slot>(slot));
    });
  }

  /// Ends a round in which contents may have crossed between ranks.
  template <class Migration>
  void admit(const Migration& migration) {
    if (tiles_.slabs().split()) arrivals_ = migration.close(births_);
  }

  // A label is the slot of a tile's contents. During a round, labels past the last slot stand for
  // each birth's parent and child in turn. The number of slots is even.
  [[nodiscard]] Slot parent_label(std::size_t number) const { return tiles_.slots() + 2 * static_cast<Slot>(number); }
  [[nodiscard]] Slot child_label(std::size_t number) const { return parent_label(number) + 1; }
  static bool is_child(Slot label) { return label % 2 == 1; }
  [[nodiscard]] Slot number_of(Slot label) const { return (label - tiles_.slots()) / 2; }
  [[nodiscard]] Birth& birth_of(Slot label) { return births_[number_of(label)]; }

  /// As `restack` counts them.
  [[nodiscard]] Slot source_of(Slot label) const {
    if (label < tiles_.slots()) return label;
    return is_child(label) ? tiles_.slots() + number_of(label) : births_[number_of(label)].parent;
  }

  [[nodiscard]] Kind kind_of_label(Slot label) const {
    const Slot source = source_of(label);
    return source < tiles_.slots() ? kinds_[source] : births_[number_of(label)].kind;
  }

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

  detail::LabelGrid labels_;
  TileSet tiles_;
  Packed<Kind> kinds_, spare_kinds_;
  Packed<Slot> origin_;
  std::vector<Birth> births_;
  std::optional<detail::Arrivals> arrivals_;  ///< Of the last round, if contents could cross between ranks in it.
};

}  // namespace rugose
