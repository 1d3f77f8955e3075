// The solute solver in your own time loop, on your own arrays: a film feeds, and thickens halfway through.
#include <iostream>
#include <rugose/core/borrow.hpp>
#include <rugose/solutes/array_solute.hpp>

int main() {
  const std::size_t layers = 40, side = 8, area = side * side;
  std::vector<double> fluid(layers * area, rugose::Medium::air), food(layers * area), uptake(layers * area, 400);
  std::fill_n(fluid.begin(), 20 * area, 1);
  // Views indexed (z, y, x); nothing is copied.
  const auto wet = rugose::borrow(fluid, layers, side, side), rate = rugose::borrow(uptake, layers, side, side);
  auto concentration = rugose::borrow(food, layers, side, side);

  const rugose::SoluteParams glucose{.diffusivity = 1e6, .bottom = rugose::Wall::fixed, .supply = 5};
  rugose::ArraySolute solute{glucose, wet, /*tile=*/2, {.depth = 0}};
  for (int step = 0; step < 20; ++step) {
    if (step == 10) {
      std::ranges::fill(fluid, 1);
      solute.reshape(wet);
    }
    solute.step(concentration, 0.01, [&](rugose::Tile at, double c) { return -rate(at.z, at.y, at.x) * c; });
  }

  // The steady profile is supply·cosh((80 − z)/50)/cosh(80/50), and the top tile's centre is at 79 µm.
  const double exact = 5 * std::cosh(1.0 / 50) / std::cosh(80.0 / 50);
  std::cout << "at the top: " << food.back() << " mM; exact: " << exact << " mM\n";
  return std::abs(food.back() / exact - 1) < 1e-3 ? 0 : 1;
}
