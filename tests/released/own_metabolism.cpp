// A metabolism of your own, with its own state: cells fill a store, and grow on what it holds.
#include <iostream>
#include <numeric>
#include <rugose/analysis/colony.hpp>

// [metabolism]
struct Storing {
  enum Variable { volume, store };
  static constexpr std::array<std::string_view, 2> variables{"volume", "store"};
  using State = std::array<double, 2>;
  using Conditions = rugose::Conditions<double>;

  rugose::Monod law;
  double uptake = 5000;  // mM/h in the tile of a fed, full-grown cell
  double cost = 4000;    // mM for a unit of volume
  double turnover = 2;   // 1/h

  State initial(double phase) const { return {0.5 + 0.5 * phase, 0}; }
  double demand(const State& cell, const Conditions&) const { return uptake * cell[volume]; }
  double advance(State& cell, const Conditions& around, double dt) const {
    cell[store] += demand(cell, around) * around.food * dt;
    const double spent = std::min(cell[store] * -std::expm1(-turnover * dt), cost * (1 - cell[volume]));
    cell[store] -= spent;
    cell[volume] += spent / cost;
    return 0;  // ∫ hazard dt: these cells never die.
  }
  void divide(State& cell) const { cell = {cell[volume] / 2, cell[store] / 2}; }
};

using Model = rugose::Colony<Storing, rugose::DivisionRules>;
// [metabolism]

/// The nutrient that the cells hold or are made of, in mM·µm³.
double held(const Model& colony) {
  const auto& [volumes, stores] = colony.tissue().cells().columns;
  const double built = colony.params().metabolism.cost * std::reduce(volumes.begin(), volumes.end());
  return (built + std::reduce(stores.begin(), stores.end())) * std::pow(colony.params().box.tile, 3);
}

int main() {
  Model::Params params;
  params.box = {.width = 32, .length = 32};
  Model colony{params, rugose::disc(8)};
  const double before = held(colony);
  rugose::run(colony, {.until = 3});

  const double consumed = value_of(measure(colony), "nutrient_consumed"), births = value_of(measure(colony), "births");
  std::cout << births << " births; consumed " << consumed << " amol, gained " << held(colony) - before << " amol\n";
  return births > 0 && std::abs((held(colony) - before) / consumed - 1) < 1e-9 ? 0 : 1;
}
