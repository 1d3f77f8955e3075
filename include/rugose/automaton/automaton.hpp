// The stochastic cellular automaton: fates, division and pushing. Draws are keyed by tile and step.
#pragma once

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
};

/// Events since the start.
struct Tally {
  std::uint64_t births = 0, deaths = 0;  ///< Divisions, and cells that have died.
  std::uint64_t reabsorbed = 0;          ///< Dead cells replaced by a daughter or by water.
};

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
    const TileSet& tiles = lattice_.tiles();
    const auto chunks = tiles.chunks();
    // Each chunk lists its mothers from the start of its own slots, and its dead from their end.
    tiles.fit(listed_);
    counts_.resize(chunks.size());
    parallel_for(chunks.size(), [&](std::size_t index) {
      const TileSet::Chunk chunk = chunks[index];
      Counts count;
      for (Slot slot = chunk.first; slot < chunk.last; ++slot) {
        if (lattice_.kinds()[slot] < kinds::living) continue;
        if (decide_cell(slot, surroundings, dt, dice)) listed_[chunk.first + count.mothers++] = slot;
        if (lattice_.kinds()[slot] == kinds::dead) listed_[chunk.last - ++count.dead] = slot;
      }
      counts_[index] = count;
    });
    deaths_.clear();
    Slot* end = listed_.data();
    for (std::size_t index = 0; index < chunks.size(); ++index) {
      const TileSet::Chunk chunk = chunks[index];
      for (Slot at = chunk.last - counts_[index].dead; at < chunk.last; ++at)
        deaths_.push_back(tiles.tile(listed_[at]));
      end = std::copy_n(&listed_[chunk.first], counts_[index].mothers, end);
    }
    tally_.deaths += deaths_.size();
    return {listed_.data(), end};
  }

  /// Places a daughter for each mother. Afterwards, arrays by slot need `Lattice::carry` or `inherit`.
  void divide(std::span<const Slot> mothers, Dice dice) {
    place(mothers, kinds::air, dice);
    tally_.births += mothers.size();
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
    tally_.reabsorbed += dead.size();
  }

  /// Lays all tiles anew, as `Lattice::restack` does, and counts the daughters among the newcomers.
  template <class Plan>
  void restack(const Plan& plan) {
    lattice_.restack(plan);
    for (const Lattice::Birth& birth : lattice_.births()) tally_.births += birth.kind >= kinds::living ? 1 : 0;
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
  struct Counts {
    Slot mothers = 0, dead = 0;
  };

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
    const double pace = surroundings.pace == nullptr ? 1 : surroundings.pace[slot];
    const Chance division = rules_.division(cell);
    const double uniform = random.uniform();
    // A certain event is as certain in a shorter time, so it needs slowing of its own.
    return pace > 0 && division.happens(pace * dt, uniform) && (division.probability < 1 || uniform < pace);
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
  Packed<Slot> listed_;  ///< See `decide`.
  std::vector<Counts> counts_;
  std::vector<Tile> deaths_;
  std::vector<Move> moves_;
  std::vector<Tile> path_;
};

}  // namespace rugose
