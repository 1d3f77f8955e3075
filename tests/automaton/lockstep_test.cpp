#include <map>
#include <rugose/automaton/automaton.hpp>
#include <rugose/automaton/detail/riding_fields.hpp>
#include <rugose/automaton/lockstep.hpp>
#include <rugose/automaton/subtilis_rules.hpp>

#include "support/checks.hpp"
#include "support/thread_ranks.hpp"

namespace rugose::test {
namespace {

/// A ragged colony with dead cells in it, whose fields have each kind of inheritance.
struct Marked {
  Automaton<DivisionRules, Lockstep> automaton;
  Packed<double> family, amount, token;

  static double draw(Tile tile, std::uint64_t step) {
    return RandomStream{5, tile.key(), step, Purpose::user}.uniform();
  }

  Marked(const Box& box, const Slabs& slabs, double sideways)
      : automaton{{box, slabs,
                   [](Tile tile) {
                     if (tile.x < 3 || tile.y < 4 || tile.z >= 2 + 4 * draw({tile.x, tile.y}, 99)) return kinds::air;
                     return draw(tile, 98) < 0.1 ? kinds::dead : kinds::living;
                   }},
                  {},
                  {{sideways}}} {
    const Lattice& lattice = automaton.lattice();
    const TileSet& tiles = lattice.tiles();
    tiles.fill(token, [&](std::size_t slot) { return lattice.kinds()[slot] == kinds::air ? 0 : 1; });
    tiles.fill(family, [&](std::size_t slot) { return token[slot] * static_cast<double>(tiles.tile(slot).key()); });
    amount = token;
  }

  void list_fields(detail::RidingFields& table) {
    table.add("family", family, {.daughter = Inheritance::copy});
    table.add("amount", amount, {.daughter = Inheritance::half, .water = Inheritance::half});
    table.add("token", token, {.daughter = Inheritance::none});
  }

  void grow(std::uint64_t step) {
    const Lattice& lattice = automaton.lattice();
    std::vector<Slot> parents;
    lattice.tiles().for_tiles([&](Slot slot, Tile tile) {
      if (lattice.kinds()[slot] >= kinds::living && draw(tile, step) < 0.4) parents.push_back(slot);
    });
    step == 2 ? automaton.add_water({}, parents, {1, step}) : automaton.divide(parents, {1, step});
    detail::RidingFields table;
    detail::Scratch scratch;
    table.collect(*this);
    table.follow(lattice, scratch);
  }

  using Record = std::array<double, 5>;

  /// Collective. Each occupied tile's key, kind and fields.
  [[nodiscard]] std::vector<Record> records() const {
    const Lattice& lattice = automaton.lattice();
    std::vector<Record> own;
    lattice.tiles().for_tiles([&](Slot slot, Tile tile) {
      const double kind = lattice.kinds()[slot];
      if (kind != kinds::air)
        own.push_back({static_cast<double>(tile.key()), kind, family[slot], amount[slot], token[slot]});
    });
    return detail::joined(lattice.tiles().slabs().ranks(), own);
  }
};

TEST_CASE("in lockstep no cell or amount is lost, and every partition gives the same colony") {
  for (const bool periodic : {false, true}) {
    const Box box{11, 12, 6, 0, periodic};
    const auto grown = [&](const Slabs& slabs) {
      Marked colony{box, slabs, periodic ? 0.5 : 0};
      const auto founders = static_cast<double>(colony.records().size());
      for (std::uint64_t step = 0; step < 4; ++step) colony.grow(step);
      return std::tuple{founders, colony.automaton.tally(), colony.records()};
    };
    const auto [founders, tally, whole] = grown(Slabs{box.length});
    Marked::Record sums{};
    for (const Marked::Record& record : whole) sums = detail::Plus{}(sums, record);
    CHECK(sums[3] == founders);
    CHECK(sums[4] == founders);
    CHECK(tally.reabsorbed > 10);
    const auto cells = std::ranges::count_if(whole, [](const auto& record) { return record[1] != kinds::water; });
    CHECK(static_cast<double>(cells) == founders + static_cast<double>(tally.births - tally.reabsorbed));

    for (const std::vector<int>& starts : {std::vector{0, 6, 12}, {0, 2, 2, 6, 7, 8, 12}, {0, 11, 12}}) {
      const auto grow_share = [&](Ranks& ranks) { return std::get<2>(grown(Slabs{ranks, starts})); };
      CHECK((on_ranks(static_cast<int>(starts.size()) - 1, grow_share).back() == whole));
    }
  }
}

TEST_CASE("a lattice that is split refuses to place one daughter after another") {
  const auto divide = [](Ranks& ranks) {
    Automaton<DivisionRules> automaton{{{4, 4, 1}, Slabs{ranks, {0, 2, 4}}, [](Tile) { return kinds::living; }}};
    automaton.divide({}, {});
    return 0;
  };
  check_error<RunError>([&] { on_ranks(2, divide); }, "needs the placement Lockstep");
}

}  // namespace
}  // namespace rugose::test
