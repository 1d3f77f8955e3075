// The table of the arrays that ride with a colony's tiles. Each part of a model lists its own once,
//
//   void list_fields(RidingFields& table) { table.add("label", labels_, {.daughter = Inheritance::copy}); }
//
// and the table takes them through every move, division and checkpoint.
#pragma once

#include <rugose/automaton/detail/scratch.hpp>
#include <rugose/automaton/field_rules.hpp>
#include <rugose/automaton/lattice.hpp>
#include <rugose/core/detail/tile_archive.hpp>
#include <variant>

namespace rugose::detail {

/// What a move of the tiles does to a field.
enum class OnMove {
  travels,   ///< It follows the contents. An empty array holds nothing at present, and stays empty.
  rewritten  ///< Its owner works out the new values, as the positions of moving tiles are.
};

template <class Value>
void persist_occupied(Archive& archive, std::string_view name, const Lattice& lattice, Packed<Value>& values) {
  persist_tiles(archive, name, lattice.tiles(), values, [&](Slot slot) { return lattice.kinds()[slot] != kinds::air; });
}

/// It points into the parts, so it is collected afresh for each use, which allocates nothing after the first.
class RidingFields {
 public:
  /// A part without `list_fields` has none.
  template <class... Parts>
  void collect(Parts&... parts) {
    entries_.clear();
    (include(parts), ...);
  }

  /// A checkpoint has the field as `name`, within its part's group.
  template <class Value>
  void add(std::string_view name, Packed<Value>& values, FieldRules rules, OnMove move = OnMove::travels) {
    entries_.push_back({{}, name, &values, rules, move});
  }

  /// The same, saved as `folder` + `name`.
  void add_in(std::string_view folder, std::string_view name, Packed<double>& values, FieldRules rules) {
    entries_.push_back({folder, name, &values, rules, OnMove::travels});
  }

  /// Brings every field up to date with the lattice's last rearrangement.
  void follow(const Lattice& lattice, Scratch& scratch) const {
    for (const Entry& entry : entries_) {
      if (entry.move != OnMove::travels) continue;
      std::visit([&](auto* values) { follow(lattice, *values, entry.rules, scratch); }, entry.values);
    }
  }

  /// Collective. Moves every field from the tiles `before` into the lattice's new slabs.
  void hand_over(const TileSet& before, const Lattice& lattice, Scratch& scratch) const {
    const auto move = [&]<class Value>(Packed<Value>* values) {
      if (values->empty()) return;
      before.hand_over(*values, lattice.tiles(), scratch.array<Value>());
      values->swap(scratch.array<Value>());
    };
    for (const Entry& entry : entries_) std::visit(move, entry.values);
  }

  /// Before the tile `from` is removed: `into` gains its amounts, which are the fields that a daughter does not copy.
  void merge(Slot from, Slot into) const {
    for (const Entry& entry : entries_) {
      if (entry.rules.daughter == Inheritance::copy) continue;
      const auto add_up = [&](auto* values) {
        if (!values->empty()) (*values)[into] += (*values)[from];
      };
      std::visit(add_up, entry.values);
    }
  }

  void persist(Archive& archive, const Lattice& lattice) const {
    for (const Entry& entry : entries_) {
      const auto persist_one = [&](auto* values) {
        if (entry.rules.saved) return persist_occupied(archive, text(entry.folder, entry.name), lattice, *values);
        if (archive.loading() && !values->empty()) values->assign(lattice.tiles().slots(), 0);
      };
      std::visit(persist_one, entry.values);
    }
  }

 private:
  struct Entry {
    std::string_view folder, name;
    std::variant<Packed<double>*, Packed<float>*, Packed<std::uint8_t>*> values;
    FieldRules rules;
    OnMove move;
  };

  template <class Part>
  void include(Part& part) {
    if constexpr (requires { part.list_fields(*this); }) part.list_fields(*this);
  }

  template <class Value>
  static void follow(const Lattice& lattice, Packed<Value>& values, FieldRules rules, Scratch& scratch) {
    if (values.empty()) return;
    Packed<Value>& before = scratch.array<Value>();
    const auto births = lattice.births();
    const auto rule_of = [&](const Lattice::Birth& birth) {
      return birth.kind == kinds::water ? rules.water : rules.daughter;
    };
    // One tile may be the parent of several, so shares are taken one after another.
    std::vector<Value> shares;
    if (rules.daughter == Inheritance::half || rules.water == Inheritance::half) {
      for (const Lattice::Birth& birth : births) {
        const Value share = rule_of(birth) == Inheritance::half ? values[birth.parent] / 2 : 0;
        values[birth.parent] -= shares.emplace_back(share);
      }
    }
    lattice.carry(values, before);
    if (rules.daughter == Inheritance::none && rules.water == Inheritance::none) return;
    const auto gift = [&](std::size_t number) {
      return rule_of(births[number]) == Inheritance::half ? shares[number] : before[births[number].parent];
    };
    lattice.hand_down(gift, [&](const Lattice::Birth& birth, Value value) {
      if (rule_of(birth) == Inheritance::copy) values[birth.slot] = value;
      if (rule_of(birth) == Inheritance::half) values[birth.slot] += value;
    });
  }

  std::vector<Entry> entries_;
};

/// Saves or restores the riding fields of one part.
template <class Part>
void persist_riding_fields(Archive& archive, const Lattice& lattice, Part& part) {
  RidingFields table;
  table.collect(part);
  table.persist(archive, lattice);
}

}  // namespace rugose::detail
