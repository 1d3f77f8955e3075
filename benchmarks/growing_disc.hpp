// The colony of the benchmarks of a step: five solutes, the energy budget and the automaton.
#pragma once

#include <rugose/analysis/colony.hpp>

namespace rugose::bench {

template <class Model>
double living(const Model& colony) {
  const auto own =
      std::ranges::count_if(colony.tissue().lattice().kinds(), [](Kind kind) { return kind >= kinds::living; });
  return static_cast<double>(colony.ranks().total(own));
}

/// A disc six times as wide as it is high, in a box a quarter wider, on 40 µm of agar.
template <class Model = Colony<>>
Model warmed_colony(double cells) {
  const double layers = std::round(std::cbrt(cells / (9 * std::numbers::pi)));
  const double diameter = 2 * std::sqrt(cells / layers / std::numbers::pi);
  typename Model::Params params;
  params.box.width = params.box.length = static_cast<int>(1.25 * diameter);
  params.metabolism.initial_volume = params.rules.division_volume / 2;
  Model colony{params, disc(diameter, layers)};
  colony.step();  // The first solves start cold.
  return colony;
}

}  // namespace rugose::bench
