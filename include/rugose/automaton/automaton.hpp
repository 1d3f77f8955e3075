// The stochastic cellular automaton: fates, division and pushing. Draws are keyed by tile and step.
#pragma once

#include <rugose/automaton/placement.hpp>
#include <rugose/automaton/rules.hpp>

namespace rugose {

/// Arrays by slot of the lattice.
struct Surroundings {
  const double* const* fields = nullptr;  ///< As `Cell::fields`.
  const double* volume = nullptr;
  const float* exposure = nullptr;      ///< ∫ hazard dt over the step.
  std::size_t solute_count = SIZE_MAX;  ///< As `Cell::solute_count`.
};

/// Events since the start.
struct Tally {
  std::uint64_t births = 0, deaths = 0;
  std::uint64_t reabsorbed = 0;  ///< Dead cells replaced by a daughter or by water.
};

template <Rules RuleSet, Placement Placer = NearestAir>
class Automaton {
 public:
  explicit Automaton(Lattice lattice, RuleSet rules = {}, Placer placement = {})
      : lattice_{std::move(lattice)},
        rules_{validated(std::move(rules))},
        placement_{validated(std::move(placement))} {}

  [[nodiscard]] const Lattice& lattice() const { return lattice_; }
  [[nodiscard]] const RuleSet& rules() const { return rules_; }
  [[nodiscard]] const Tally& tally() const { return tally_; }

  /// Draws each living cell's fate, and returns the slots of those that are to divide.
  std::span<const Slot> decide(const Surroundings& surroundings, double dt, Dice dice) {
    const TileSet& tiles = lattice_.tiles();
    const auto chunks = tiles.chunks();
    // Each chunk lists its mothers from its own first slot on; the lists are then closed up.
    tiles.fit(mothers_);
    mother_counts_.resize(chunks.size());
    tally_.deaths += parallel_sum(chunks.size(), [&](std::size_t index) {
      std::uint64_t deaths = 0;
      Slot count = 0;
      for (Slot slot = chunks[index].first; slot < chunks[index].last; ++slot) {
        if (lattice_.kinds()[slot] < kinds::living) continue;
        if (decide_cell(slot, surroundings, dt, dice)) mothers_[chunks[index].first + count++] = slot;
        if (lattice_.kinds()[slot] == kinds::dead) ++deaths;
      }
      mother_counts_[index] = count;
      return deaths;
    });
    Slot* end = mothers_.data();
    for (std::size_t index = 0; index < chunks.size(); ++index) {
      end = std::copy_n(&mothers_[chunks[index].first], mother_counts_[index], end);
    }
    return {mothers_.data(), end};
  }

  /// Places a daughter for each mother. Afterwards, arrays by slot need `Lattice::carry` or `inherit`.
  void divide(std::span<const Slot> mothers, Dice dice) {
    place(mothers, kinds::air, dice);
    tally_.births += mothers.size();
  }

  /// Turns the dead cells in `dissolving` into water, and then, as `divide` would, places a tile of water
  /// next to each of `sites`, which must be distinct.
  void add_water(std::span<const Slot> dissolving, std::span<const Slot> sites, Dice dice) {
    for (const Slot slot : dissolving) lattice_.set_kind(slot, kinds::water);
    tally_.reabsorbed += dissolving.size();
    place(sites, kinds::water, dice);
  }

  void persist(Archive& archive) {
    archive.group("lattice", lattice_);
    archive.group("rules", rules_);
    archive.group("placement", placement_);
    archive("births", tally_.births);
    archive("deaths", tally_.deaths);
    archive("reabsorbed", tally_.reabsorbed);
  }

 private:
  bool decide_cell(Slot slot, const Surroundings& surroundings, double dt, Dice dice) {
    Cell cell{lattice_.kinds()[slot] - kinds::living, surroundings.volume[slot], surroundings.fields, slot,
              surroundings.solute_count};
    Fates fates{dt, surroundings.exposure[slot]};
    rules_.fates(cell, fates);
    RandomStream random = dice.stream(lattice_.tiles().tile(slot).key(), Purpose::fate);
    const int fate = fates.draw(random);
    if (fate == Fates::death) {
      lattice_.set_kind(slot, kinds::dead);
      return false;
    }
    if (fate != Fates::unchanged) {
      if (fate < 0 || fate >= std::ssize(RuleSet::phenotypes)) {
        throw InputError(detail::text("the rules offered phenotype ", fate, ", which they do not list"));
      }
      cell.phenotype = fate;
      lattice_.set_kind(slot, static_cast<Kind>(kinds::living + fate));
    }
    return rules_.division(cell).happens(dt, random.uniform());
  }

  void place(std::span<const Slot> parents, Kind kind, Dice dice) {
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
      path_.push_back(birth.parent_tile + move.step);
      return can_take(lattice_, path_.back(), birth.kind);
    }
    std::array<int, 3> at{birth.parent_tile.x, birth.parent_tile.y, birth.parent_tile.z};
    std::array<float, 3> period{}, crossing{};
    for (std::size_t axis = 0; axis < 3; ++axis) {
      period[axis] = 1 / (std::abs(move.direction[axis]) + 1e-20F);
      crossing[axis] = period[axis] / 2;
    }
    do {
      const auto axis = static_cast<std::size_t>(std::ranges::min_element(crossing) - crossing.begin());
      crossing[axis] += period[axis];
      at[axis] += move.direction[axis] < 0 ? -1 : 1;
      path_.push_back({at[0], at[1], at[2]});
    } while (lattice_.occupied(path_.back()));
    return lattice_.inside(path_.back());
  }

  Lattice lattice_;
  RuleSet rules_;
  Placer placement_;
  Tally tally_;
  Packed<Slot> mothers_;
  std::vector<Slot> mother_counts_;
  std::vector<Move> moves_;
  std::vector<Tile> path_;
};

}  // namespace rugose
