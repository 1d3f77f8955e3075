#include <rugose/analysis/lone_automaton.hpp>

#include "support/checks.hpp"

namespace rugose::test {
namespace {

TEST_CASE("the automaton alone multiplies at the rules' rate, and continues from a saved state") {
  const LoneAutomatonParams<DivisionRules> params{.width = 40, .length = 40};
  // Half of the cells divide in each of the first two steps.
  const auto nutrient = [](Tile /*tile*/, double time) { return time < 0.15 ? 1.0 : 0.0; };
  LoneAutomaton whole{params, lawn(2), nutrient}, resumed{params, lawn(0), nutrient};
  whole.advance_to(0.1);
  MemoryArchive first, second;
  first.save(whole);
  first.restore(resumed);
  whole.advance_to(0.5);
  resumed.advance_to(0.5);
  first.save(whole);
  second.save(resumed);
  CHECK(first == second);
  const double cells = value_of(measure(whole), "cells");
  CHECK(cells == within(3200 * 1.5 * 1.5, 0.03));
  CHECK(std::ranges::count(snapshot(whole).filled.storage(), 1) == cells);
}

TEST_CASE("the automaton alone senses each solute of its rules, and refuses a negative one") {
  double comx = 0;
  LoneAutomaton colony{LoneAutomatonParams<SubtilisRules>{.width = 8, .length = 8}, lawn(1),
                       [&](Tile /*tile*/, double /*time*/) {
                         return std::array{1e9, comx, 0.0};
                       }};
  colony.advance_to(0.1);
  CHECK(value_of(measure(colony), "surfactin") == 0);
  comx = 1e30;
  colony.advance_to(0.2);
  CHECK(value_of(measure(colony), "surfactin") == 128);
  comx = -1;
  check_error([&] { colony.advance_to(1); }, "gives -1 mM");
}

TEST_CASE("the automaton alone refuses a target that it would never reach") {
  LoneAutomaton colony{LoneAutomatonParams<DivisionRules>{.width = 4, .length = 4}, lawn(1),
                       [](Tile /*tile*/, double time) { return time < 10 ? 0.0 : -1.0; }};
  check_error([&] { colony.advance_to(std::nan("")); }, "a time that is NaN");
  check_error([&] { colony.advance_to(infinity); }, "an infinite time");
}

}  // namespace
}  // namespace rugose::test
