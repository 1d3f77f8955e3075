#include <numeric>
#include <rugose/automaton/automaton.hpp>
#include <rugose/automaton/lockstep.hpp>
#include <rugose/automaton/sowing.hpp>
#include <rugose/automaton/subtilis_rules.hpp>

#include "support/checks.hpp"

namespace rugose::test {
namespace {

/// The shares of 0, 1 and death among many cells that are offered the same fates.
template <class Offer>
std::array<double, 3> shares(double dt, double exposure, const Offer& offer) {
  constexpr int trials = 100'000;
  std::array<double, 3> counts{};
  for (std::uint64_t trial = 0; trial < trials; ++trial) {
    Fates fates{dt, exposure};
    offer(fates);
    RandomStream random{1, trial, 0, Purpose::fate};
    const int fate = fates.draw(random);
    if (fate != Fates::unchanged) counts.at(fate == Fates::death ? 2 : fate) += 1.0 / trials;
  }
  return counts;
}

TEST_CASE("a chance is the printed one over its interval, and compounds over shorter steps") {
  CHECK(Chance{0.3, 2}.within(2) == within(0.3, 1e-15));
  CHECK(1 - std::pow(1 - Chance{0.3, 2}.within(0.5), 4) == within(0.3, 1e-14));
  CHECK(Chance{1, 2}.within(1e-6) == 1);
  CHECK(Chance{0, 2}.within(5) == 0);
  CHECK(Chance{1, infinity}.within(5) == 0);
}

TEST_CASE("competing fates win in proportion to their rates, in whichever order they come") {
  // Rates of ln 2, 2 ln 2 and ln 2 leave one cell in 16 unchanged.
  for (const int first : {0, 1}) {
    const auto seen = shares(1, std::log(2), [&](Fates& fates) {
      for (const int phenotype : {first, 1 - first}) fates.become(phenotype, {phenotype == 0 ? 0.5 : 0.75, 1});
    });
    CHECK(seen[0] == within(15.0 / 64, 0.025));
    CHECK(seen[1] == within(30.0 / 64, 0.015));
    CHECK(seen[2] == within(15.0 / 64, 0.025));
  }
  const auto certain = shares(0.01, 0.5, [](Fates& fates) {
    fates.become(0, {0.9, 1});
    fates.become(1, {1, 1});
  });
  CHECK(certain[1] == within(1, 1e-9));
}

std::vector<Slot> living_slots(const Lattice& lattice) {
  std::vector<Slot> slots;
  lattice.tiles().for_tiles([&](Slot slot, Tile) {
    if (lattice.kinds()[slot] >= kinds::living) slots.push_back(slot);
  });
  return slots;
}

/// The number of occupied tiles that can be reached from `start` across faces.
std::size_t connected_to(const Lattice& lattice, Tile start) {
  std::vector<bool> seen(lattice.tiles().slots());
  std::vector<Tile> queue{start};
  seen[lattice.tiles().slot(start)] = true;
  for (std::size_t next = 0; next < queue.size(); ++next) {
    for (const Tile step : face_steps) {
      const Tile tile = queue[next] + step;
      if (!lattice.occupied(tile) || seen[lattice.tiles().slot(tile)]) continue;
      seen[lattice.tiles().slot(tile)] = true;
      queue.push_back(tile);
    }
  }
  return queue.size();
}

TEST_CASE_TEMPLATE("division loses no cell, moves state with it and keeps the colony in one piece", Placer, NearestAir,
                   Upwards, Lockstep) {
  // The narrow box confines the colony, so pushes also meet the walls.
  for (const Inoculum& seed : {disc(0), Inoculum{.cells = {{{0, 0, 0}}}}, disc(6, 3)}) {
    Automaton<DivisionRules, Placer> automaton{sow(seed, 19, 7, DivisionRules::phenotypes)};
    const Lattice& lattice = automaton.lattice();
    const std::vector<Slot> founders = living_slots(lattice);
    Packed<double> family, token, spare;
    lattice.tiles().fill(family, [](std::size_t slot) { return slot; });
    lattice.tiles().fill(token, [&](std::size_t slot) { return lattice.kinds()[slot] == kinds::air ? 0 : 1; });
    for (std::uint64_t step = 0; step < 6; ++step) {
      automaton.divide(living_slots(lattice), {1, step});
      lattice.inherit(family, spare);
      lattice.carry(token, spare);
    }
    std::map<double, int> sizes;
    for (const Slot slot : living_slots(lattice)) ++sizes[family[slot]];
    CHECK(sizes.size() == founders.size());
    for (const Slot founder : founders) CHECK(sizes[founder] == 64);
    CHECK(std::accumulate(token.begin(), token.end(), 0.0) == founders.size());
    if (!founders.empty())
      CHECK(connected_to(lattice, lattice.tiles().tile(living_slots(lattice)[0])) == 64 * founders.size());
  }
}

TEST_CASE("a buried cell reabsorbs a dead neighbour, or else pushes towards the nearest air") {
  Inoculum seed = disc(30, 20);
  const auto divide_one = [&](Tile mother) {
    Automaton<DivisionRules> automaton{sow(seed, 40, 40, DivisionRules::phenotypes)};
    const Lattice before = automaton.lattice();
    automaton.divide(std::vector{before.tiles().slot(mother)}, {});
    std::vector<Tile> added;
    for (const Slot slot : living_slots(automaton.lattice())) {
      if (const Tile tile = automaton.lattice().tiles().tile(slot); before.kind(tile) < kinds::living)
        added.push_back(tile);
    }
    REQUIRE(added.size() == 1);
    return std::pair{added[0], automaton.tally().reabsorbed};
  };
  CHECK(divide_one({20, 20, 16}).first.z == 20);
  CHECK(divide_one({31, 20, 4}).first.x >= 34);
  seed.cells = {{{21, 21, 5}, "dead"}};
  CHECK(divide_one({20, 20, 5}) == std::pair{Tile{21, 21, 5}, std::uint64_t{1}});
}

TEST_CASE("between periodic sides no column is special, and sideways daughters take their share of the next ones") {
  constexpr int trials = 600;
  for (const double sideways : {0.0, 0.6}) {
    std::map<std::pair<int, int>, int> raised;
    for (std::uint64_t trial = 0; trial < trials; ++trial) {
      const Lattice film{Box{5, 4, 6, 0, true}, [](Tile) { return kinds::living; }};
      Automaton<DivisionRules> automaton{film, {}, {.sideways = sideways}};
      automaton.divide(std::vector{film.tiles().slot({0, 0, 4})}, {trial});
      REQUIRE(living_slots(automaton.lattice()).size() == 121);
      CHECK_FALSE(automaton.lattice().touches_wall());
      const Tile top = automaton.lattice().tiles().tile(automaton.lattice().births().front().slot);
      if (top.z == 4) ++raised[{top.x, top.y}];
    }
    for (const auto& side : {std::pair{1, 0}, {4, 0}, {0, 1}, {0, 3}}) {
      CHECK(std::abs(raised[side] - trials * sideways / 4) <= 4 * std::sqrt(trials * sideways / 4));
    }
  }
}

TEST_CASE("surfactin producers and inert cells never divide, and EPS producers divide more slowly") {
  const SubtilisRules rules;
  const double nutrient = 1;
  const double* fields = &nutrient;
  const auto rate = [&](int phenotype, double volume) {
    return rules.division({phenotype, volume, &fields}).exposure(1);
  };
  CHECK(rate(SubtilisRules::normal, 1) == within(std::log(2) / rules.division_interval, 1e-14));
  CHECK(rate(SubtilisRules::eps_producer, 1) ==
        within(rules.eps_division_factor * rate(SubtilisRules::normal, 1), 1e-14));
  CHECK(rate(SubtilisRules::normal, 0.6) == 0);
  CHECK(rate(SubtilisRules::surfactin_producer, 1) == 0);
  CHECK(rate(SubtilisRules::inert, 1) == 0);
}

TEST_CASE("an inoculum that does not fit is refused") {
  const auto lay = [](const Inoculum& seed) { return sow(seed, 20, 20, SubtilisRules::phenotypes); };
  check_error([&] { lay(disc(30)); }, "box.width");
  check_error([&] { lay(disc(NAN)); }, "finite diameter");
  check_error([&] { lay({.cells = {{{20, 0, 0}}}}); }, "outside the box");
  check_error([&] { lay({.cells = {{{1, 0, 0}}, {{1, 0, 0}}}}); }, "twice");
  check_error([&] { lay({.cells = {{{1, 0, 0}, "spore"}}}); }, "no phenotype \"spore\"");
}

TEST_CASE("a chance that is no probability is refused, as a fate and as a division") {
  const double nan = std::nan("");
  for (const Chance& chance : {Chance{1.5}, Chance{-0.5}, Chance{nan}, Chance{0.5, -1}, Chance{0.5, nan}}) {
    check_error([&] { shares(0.1, 0, [&](Fates& fates) { fates.die(chance); }); }, "a probability from 0 to 1");
    check_error([&] { static_cast<void>(chance.happens(0.1, 0.99)); }, "a Chance has the probability");
  }
  CHECK(Chance{1 + 1e-15}.within(0.1) == 1);
  CHECK(Chance{-1e-15}.within(0.1) == 0);
}

TEST_CASE("a seed that rounds to no cells is refused, and one of no size is empty") {
  const auto cells = [](const Inoculum& seed) {
    const Lattice lattice = sow(seed, 8, 8, DivisionRules::phenotypes);
    return std::ranges::count(lattice.kinds(), kinds::living);
  };
  check_error([&] { cells(disc(6, 0.4)); }, "at most 0.4 tiles high, so it rounds to no cells");
  check_error([&] { cells(lawn(0.4)); }, "rounds to no cells");
  check_error([&] { cells(disc(1, 3)); }, "covers the middle of no tile");
  CHECK(cells(disc(2, 0.5)) == 4);
  for (const Inoculum& empty : {disc(0), disc(6, 0), lawn(0), Inoculum{}}) CHECK(cells(empty) == 0);
}

}  // namespace
}  // namespace rugose::test
