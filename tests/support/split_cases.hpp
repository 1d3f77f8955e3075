// One solute in a rough colony, on any slabs.
#pragma once

#include <rugose/core/random.hpp>
#include <rugose/solutes/solute_solver.hpp>

namespace rugose::test {

struct SplitCase {
  Box box{40, 37, 9};
  double tile_height = 2;
  AirFace air = AirFace::sealed;
  double diffusivity = 2e5;
  int first_colony_slice = 0;
  double agar_depth = 30;

  /// Columns of random heights, with a few holes under their roofs.
  [[nodiscard]] float fluid_at(Tile tile) const {
    const auto draw = [](Tile at, Purpose purpose) { return RandomStream{3, at.key(), 0, purpose}.uniform(); };
    const bool in_column = tile.z < 3 + draw({tile.x / 2, tile.y / 2}, Purpose::start) * (box.height - 3);
    const bool wet =
        box.contains(tile) && tile.y >= first_colony_slice && in_column && draw(tile, Purpose::noise) > 0.04;
    return wet ? static_cast<float>(0.5 + 0.5 * draw(tile, Purpose::user)) : Medium::air;
  }

  /// Collective. The concentrations after two steps, by (y, z, x), and last the amount that was supplied.
  template <class Linear = Multigrid>
  [[nodiscard]] std::vector<double> solved(const Slabs& slabs) const {
    TileSet tiles;
    tiles.assign(box, slabs, [&](Tile corner) { return corner.y >= first_colony_slice; });
    Medium medium{TileSize{2, tile_height}, {.depth = agar_depth}};
    medium.reshape(tiles, [&](std::size_t slot) { return fluid_at(tiles.tile(slot)); });
    SoluteParams params{
        .diffusivity = diffusivity, .agar_diffusivity = diffusivity, .initial = 1, .bottom = Wall::fixed, .supply = 2};
    params.air = air;
    params.air_concentration = params.feed = 0.5;
    Solute solute{params, medium};
    SoluteSolver<Linear> solver{{.tolerance = 1e-9}};
    const auto uptake = [&](std::size_t /*slot*/, double own) { return -0.02 * diffusivity * own / (own + 0.1); };
    for (int step = 0; step < 2; ++step) solver.step(medium, solute, 0.1, uptake);
    const Box whole = medium.whole().box();
    const int layers = whole.depth + whole.height;
    std::vector<double> values(static_cast<std::size_t>(box.length) * layers * box.width);
    medium.whole().for_tiles([&](Slot slot, Tile tile) {
      values[(tile.y * layers + tile.z + whole.depth) * box.width + tile.x] = solute.concentration[slot];
    });
    slabs.gather(values);
    values.push_back(solute.budget.supplied);
    return values;
  }
};

}  // namespace rugose::test
