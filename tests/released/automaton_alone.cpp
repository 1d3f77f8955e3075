// The automaton without solutes or metabolism, in a nutrient field that is given by a formula.
#include <iostream>
#include <rugose/analysis/colony_shape.hpp>
#include <rugose/automaton/lone_automaton.hpp>
#include <rugose/automaton/subtilis_rules.hpp>

int main() {
  rugose::LoneAutomatonParams<rugose::DivisionRules> params{.width = 64, .length = 64};
  params.rules.division_interval = 1;
  // Only the lowest layer is fed, and only in the eastern half.
  const auto nutrient = [](rugose::Tile tile, double /*time*/) { return tile.z == 0 && tile.x >= 32 ? 1.0 : 0.0; };

  rugose::LoneAutomaton colony{params, rugose::disc(12), nutrient};
  rugose::run(colony, {.until = 12});

  const rugose::Outline outline = rugose::outline_of(column_heights(colony.lattice()));
  std::cout << colony.tally().births << " births moved the centre from x = 32 to " << outline.centre_x << '\n';
  return outline.centre_x > 34 ? 0 : 1;
}
