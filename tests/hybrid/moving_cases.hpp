// Moving colonies whose growth a test dictates.
#pragma once

#include <rugose/analysis/moving_colony.hpp>
#include <rugose/metabolism/plain_growth.hpp>

#include "support/checks.hpp"

namespace rugose::test {

/// The cell in each slot divides at random, at the rate that `rate` gives.
struct DictatedRules : DivisionRules {
  std::function<double(std::size_t slot)> rate = [](std::size_t) { return 0; };
  double death_rate = 0;
  double step = 0.1;

  void fates(const Cell& /*cell*/, Fates& fates) const { fates.die({death_rate * step, step}); }
  [[nodiscard]] Chance division(const Cell& cell) const { return {std::expm1(rate(cell.slot) * step), step}; }
};

template <class Motion, class Mechanics = NoMechanics, class Plate = NoPlate>
using Dictated = MovingColony<Motion, UptakeOnly<>, DictatedRules, Mechanics, Plate>;

/// Tiles of 40 × 40 × 8 µm, and cells that need no food.
template <class Model>
typename Model::Params dictated_params(int width, double growth_rate = 0, double step = 0.1) {
  typename Model::Params params;
  params.step = params.rules.step = step;
  params.box = {.width = width, .length = width, .tile = 40, .tile_height = 8};
  params.coarsening = 3;
  params.agar.depth = 0;
  params.nutrient = {.name = "nutrient", .diffusivity = 0, .initial = 5};
  params.metabolism.uptake = 0;
  params.rules.rate = [growth_rate](std::size_t) { return growth_rate; };
  return params;
}

/// Calls `body(slot, tile)` for each occupied tile.
template <class Model, class Body>
void for_occupied(const Model& model, const Body& body) {
  model.tissue().tiles().for_tiles([&](Slot slot, Tile tile) {
    if (model.tissue().lattice().kinds()[slot] != kinds::air) body(slot, tile);
  });
}

template <class Model>
double fourfold_part(const Model& model) {
  return outline_of(column_heights(model.tissue().lattice())).harmonic(4);
}

}  // namespace rugose::test
