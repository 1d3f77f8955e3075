// The energy budget of one cell that is given little food.
#include <iostream>
#include <rugose/analysis/single_cell.hpp>
#include <rugose/metabolism/deb.hpp>

int main() {
  rugose::SingleCell cell{rugose::Deb<>{.resolution = 0.05}, {.food = 0.05}};
  double error = 0;
  rugose::run(cell, {.until = 40, .every = 4}, [&](const auto& now) {
    const double energy = rugose::value_of(measure(now), "energy");
    std::cout << now.time() << " h: energy " << energy << ", survival " << value_of(measure(now), "survival") << '\n';
    // The reserves follow the food: e = f + (e₀ − f)·exp(−t).
    error = std::max(error, std::abs(energy - 0.05 - 0.45 * std::exp(-now.time())));
  });
  return error < 1e-6 ? 0 : 1;
}
