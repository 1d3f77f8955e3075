// The stochastic cellular automaton: fates, division and pushing. Draws are keyed by tile and step.
#pragma once

#include <bit>
#include <rugose/automaton/detail/ray.hpp>
#include <rugose/automaton/placement.hpp>
#include <rugose/automaton/rules.hpp>

namespace rugose {

/// Arrays by slot of the lattice.
struct Surroundings {
  const double* const* fields = nullptr;  ///< As `Cell::fields`.
  const double* volume = nullptr;         ///< As `Cell::volume`.
  const float* exposure = nullptr;        ///< ∫ hazard dt over the step.
  std::size_t solute_count = SIZE_MAX;    ///< As `Cell::solute_count`.
  const float* pace = nullptr;            ///< The share of its usual rate at which a cell divides; null for all of it.
  const detail::CellContext* context = nullptr;  ///< As `Cell::context`.
};

/// Events since the start, on all ranks.
struct Tally {
  std::uint64_t births = 0, deaths = 0;  ///< Divisions, and cells that have died.
  std::uint64_t reabsorbed = 0;          ///< Dead cells replaced by a daughter or by water.
  std::uint64_t removed = 0;             ///< Living cells that were taken away, or merged with another.
};

namespace detail {

/// The new kind of a living cell, and whether it divides. The rules' first phenotype is the kind `first`.
template <class RuleSet>
std::pair<Kind, bool> draw_fate(const RuleSet& rules, Kind first, const Lattice& lattice, Slot slot,
                                const Surroundings& surroundings, double dt, RandomStream& random) {
  Cell cell{lattice.kinds()[slot] - first, surroundings.volume[slot], surroundings.fields, slot,
            surroundings.solute_count,     surroundings.context};
  Fates fates{dt, surroundings.exposure[slot]};
  rules.fates(cell, fates);
  const int fate = fates.draw(random);
  if (fate == Fates::death) return {kinds::dead, false};
  if (fate != Fates::unchanged) {
    if (fate < 0 || fate >= std::ssize(RuleSet::phenotypes)) {
      throw InputError(text("the rules offered phenotype ", fate, ", which they do not list"));
    }
    cell.phenotype = fate;
  }
  const double pace = surroundings.pace == nullptr ? 1 : surroundings.pace[slot];
  const Chance division = rules.division(cell);
  const double uniform = random.uniform();
  // A certain event is as certain in a shorter time, so it needs slowing of its own.
  const bool divides = pace > 0 && division.happens(pace * dt, uniform) && (division.probability < 1 || uniform < pace);
  return {static_cast<Kind>(first + cell.phenotype), divides};
}

}  // namespace detail

/// A lattice of cells, with the rules that change them and the placement of their daughters.
template <Rules RuleSet, Placement Placer = NearestAir>
class Automaton {
 public:
  /// Checks the parameters of both policies.
  explicit Automaton(Lattice lattice, RuleSet rules = {}, Placer placement = {})
      : lattice_{std::move(lattice)},
        rules_{validated(std::move(rules))},
        placement_{validated(std::move(placement))} {}

  /// Which tile holds what.
  [[nodiscard]] const Lattice& lattice() const { return lattice_; }
  /// With any state of their own.
  [[nodiscard]] const RuleSet& rules() const { return rules_; }
  /// Events since the start.
  [[nodiscard]] const Tally& tally() const { return tally_; }

  /// Where cells died in the last `decide`.
  [[nodiscard]] std::span<const Tile> last_deaths() const { return deaths_; }

  /// Draws each living cell's fate, and returns the slots of those that are to divide.
  std::span<const Slot> decide(const Surroundings& surroundings, double dt, Dice dice) {
    return decide_by(dice, [&](Slot slot, RandomStream& random) {
      return detail::draw_fate(rules_, kinds::living, lattice_, slot, surroundings, dt, random);
    });
  }

  /// The same, where `fate_of(slot, random)` gives a living cell's new kind and whether it divides. Threads call it at
  /// once.
  template <class FateOf>
  std::span<const Slot> decide_by(Dice dice, const FateOf& fate_of) {
    const TileSet& tiles = lattice_.tiles();
    marks_.resize(tiles.slots() / TileSet::lanes);
    std::ranges::fill(marks_, Marks{});
    const auto chunks = tiles.chunks();
    parallel_for(chunks.size(), [&](std::size_t index) {
      for (Slot first = chunks[index].first; first < chunks[index].last; first += TileSet::lanes) {
        marks_[first / TileSet::lanes] = decide_in_block(first, dice, fate_of);
      }
    });
    list_marked();
    tally_.deaths += total(deaths_.size());
    return mothers_;
  }

  /// Places a daughter for each mother. Afterwards, arrays by slot need `Lattice::carry` or `inherit`.
  void divide(std::span<const Slot> mothers, Dice dice) {
    place(mothers, kinds::air, dice);
    tally_.births += total(mothers.size());
  }

  /// Turns the dead cells in `dissolving` into water, and then, as `divide` would, places a tile of water
  /// next to each of `sites`, which must be distinct.
  void add_water(std::span<const Slot> dissolving, std::span<const Slot> sites, Dice dice) {
    dissolve(dissolving);
    place(sites, kinds::water, dice);
  }

  /// Turns dead cells into water, where they lie.
  void dissolve(std::span<const Slot> dead) {
    for (const Slot slot : dead) lattice_.set_kind(slot, kinds::water);
    tally_.reabsorbed += total(dead.size());
  }

  /// Lays all tiles anew, as `Lattice::restack` does, and counts the daughters among the newcomers.
  template <class Plan>
  void restack(const Plan& plan) {
    lattice_.restack(plan);
    tally_.births +=
        total(std::ranges::count_if(lattice_.births(), [](const auto& birth) { return birth.kind >= kinds::living; }));
  }

  /// Takes tiles away, as `Lattice::remove` does, and counts the living cells among them.
  void remove(std::span<const Slot> gone, bool fall) {
    tally_.removed +=
        total(std::ranges::count_if(gone, [&](Slot slot) { return lattice_.kinds()[slot] >= kinds::living; }));
    lattice_.remove(gone, fall);
  }

  /// Adds a seed, as `Lattice::pile_on` does. Its cells are no births.
  void pile_on(const Lattice& seed) { lattice_.pile_on(seed); }

  /// Moves the lattice into other slabs, as `Lattice::regroup` does.
  void regroup(const Slabs& slabs) { lattice_.regroup(slabs); }

  void persist(Archive& archive) {
    archive.group("lattice", lattice_);
    archive.group("rules", rules_);
    archive.group("placement", placement_);
    archive("births", tally_.births);
    archive("deaths", tally_.deaths);
    archive("reabsorbed", tally_.reabsorbed);
    if (!archive.optional("removed", tally_.removed)) tally_.removed = 0;
  }

 private:
  /// Of one block, with a bit for each tile.
  struct Marks {
    std::uint16_t mothers = 0, dead = 0;
  };

  [[nodiscard]] std::uint64_t total(std::size_t count) const { return lattice_.tiles().slabs().ranks().total(count); }

  template <class FateOf>
  [[gnu::flatten]] Marks decide_in_block(Slot first, Dice dice, const FateOf& fate_of) {
    static_assert(detail::RowOfStreams::size == TileSet::lanes);
    const detail::RowOfStreams streams{dice, lattice_.tiles().block(first).corner.key(), Purpose::fate};
    Marks marks;
    for (Slot lane = 0; lane < TileSet::lanes; ++lane) {
      const Kind before = lattice_.kinds()[first + lane];
      if (before < kinds::living) continue;
      RandomStream random = streams[lane];
      const auto [kind, divides] = fate_of(first + lane, random);
      if (kind != before) lattice_.set_kind(first + lane, kind);
      if (divides) marks.mothers |= 1U << lane;
      if (kind == kinds::dead) marks.dead |= 1U << lane;
    }
    return marks;
  }

  [[gnu::noinline]] void list_marked() {
    mothers_.clear();
    // Room that is not used takes no memory.
    if (const std::size_t most = lattice_.tiles().slots(); mothers_.capacity() < most) mothers_.reserve(2 * most);
    deaths_.clear();
    for (Slot first = 0; first < lattice_.tiles().slots(); first += TileSet::lanes) {
      const Marks marks = marks_[first / TileSet::lanes];
      // Each turn takes the lowest bit off.
      for (unsigned left = marks.mothers; left != 0; left &= left - 1)
        mothers_.push_back(first + std::countr_zero(left));
      for (unsigned left = marks.dead; left != 0; left &= left - 1)
        deaths_.push_back(lattice_.tiles().tile(first + std::countr_zero(left)));
    }
  }

  void place(std::span<const Slot> parents, Kind kind, Dice dice) {
    if constexpr (detail::PlacesAll<Placer>) {
      static_assert(std::same_as<decltype(&Placer::plan), decltype(&NearestAir::plan)>,
                    "Lockstep follows the rule of NearestAir, and would never call your plan");
      if (placement_.in_lockstep()) {
        lattice_.begin_births(parents, kind);
        tally_.reabsorbed += total(placement_.place_all(lattice_, kind, dice));
        return;
      }
    }
    if (lattice_.tiles().slabs().split())
      throw InputError("a lattice that is split over ranks needs the placement Lockstep");
    place_in_turn(parents, kind, dice);
  }

  void place_in_turn(std::span<const Slot> parents, Kind kind, Dice dice) {
    lattice_.begin_births(parents, kind);
    const auto births = lattice_.births();
    const auto plan = [&](std::size_t number, std::uint64_t attempt) {
      const Lattice::Birth& birth = births[number];
      const std::uint64_t site = lattice_.tiles().tile(birth.parent).key() | attempt << 63U;
      RandomStream random = dice.stream(site, kind == kinds::water ? Purpose::water : Purpose::placement);
      return placement_.plan(lattice_, birth.parent_tile, birth.kind, random);
    };
    moves_.resize(births.size());
    parallel_for(
        births.size(), [&](std::size_t number) { moves_[number] = plan(number, 0); }, 64);

    // Moves are made in slot order, which suits the cache. A coin picks the direction, so that no
    // side of the colony always moves first.
    const bool reversed = dice.stream(kind, Purpose::order).below(2) == 1;
    for (std::size_t turn = 0; turn < births.size(); ++turn) {
      const std::size_t number = reversed ? births.size() - 1 - turn : turn;
      const Lattice::Birth& birth = births[number];
      if (!trace(birth, moves_[number]) && !trace(birth, plan(number, 1))) trace(birth, {.push = true});
      if (lattice_.kind(path_.back()) == kinds::dead) ++tally_.reabsorbed;
      lattice_.insert(number, path_);
    }
    lattice_.repack();
  }

  /// Lists the tiles that a move passes, or returns false if it cannot be made. A push crosses one
  /// face at a time, so the tile where it ends shares a face with the colony.
  bool trace(const Lattice::Birth& birth, const Move& move) {
    path_.clear();
    if (!move.push) {
      path_.push_back(lattice_.wrapped(birth.parent_tile + move.step));
      return can_take(lattice_, path_.back(), birth.kind);
    }
    const Tile start = lattice_.wrapped(birth.parent_tile + move.sidestep);
    if (move.sidestep != Tile{}) {
      path_.push_back(start);
      if (!lattice_.occupied(start)) return can_take(lattice_, start, birth.kind);
    }
    detail::Ray ray{move.direction};
    do {
      if (ray.is_lost_in(lattice_.box())) return false;
      path_.push_back(lattice_.wrapped((path_.empty() ? start : path_.back()) + ray.step()));
    } while (lattice_.occupied(path_.back()));
    return lattice_.inside(path_.back());
  }

  Lattice lattice_;
  RuleSet rules_;
  Placer placement_;
  Tally tally_;
  std::vector<Marks> marks_;
  Packed<Slot> mothers_;
  std::vector<Tile> deaths_;
  std::vector<Move> moves_;
  std::vector<Tile> path_;
};

}  // namespace rugose
