// Sets of tiles for the mixture's tests and benchmarks.
#pragma once

#include <random>
#include <rugose/mixture/tile_solver.hpp>

namespace rugose::test {

/// The caller's side of a step: a full box of growing biomass, free of stress.
struct MixtureBlock {
  Array3<std::uint8_t> inside;
  Array3<> solid, production;
  MixtureStress stress;

  MixtureBlock(std::size_t width, std::size_t length, std::size_t layers, double growth = 1 / 2.3)
      : inside{filled<std::uint8_t>(layers, length, width, 1)},
        solid{filled(layers, length, width, 0.2)},
        production{filled(layers, length, width, growth)} {
    relax();
  }

  void relax() { stress.fill(filled(inside.shape(0), inside.shape(1), inside.shape(2), 0.0)); }

  [[nodiscard]] MixtureStep step() const {
    return {.inside = inside, .solid = solid, .production = production, .agar_pressure = -6};
  }

  /// Calls `body(tile, index)` for the whole box.
  template <class Body>
  void for_tiles(const Body& body) const {
    const std::size_t width = inside.shape(2), length = inside.shape(1);
    for (std::size_t index = 0; index < inside.size(); ++index) {
      body(Tile{static_cast<int>(index % width), static_cast<int>(index / width % length),
                static_cast<int>(index / width / length)},
           index);
    }
  }
};

/// A smooth cap that grows fastest near the agar.
inline MixtureBlock mixture_cap(std::size_t width, std::size_t layers) {
  MixtureBlock block{width, width, layers};
  block.for_tiles([&](Tile tile, std::size_t index) {
    const double radius = std::hypot(tile.x + 0.5 - width / 2.0, tile.y + 0.5 - width / 2.0) / (0.48 * width);
    const double level = (tile.z + 0.5) / layers;
    block.inside.flat(index) = radius * radius + level * level < 1;
    block.production.flat(index) *= std::exp(-level);
    block.solid.flat(index) = 0.2 + 0.1 * level;
  });
  return block;
}

/// A disc with spikes, holes, overhangs and stray tiles, in which growth and solid vary from tile to tile.
inline MixtureBlock ragged_mixture_disc(std::size_t width, std::size_t layers, unsigned seed) {
  MixtureBlock block{width, width, layers + 6};
  std::mt19937 random{seed};
  const auto draw = [&] { return static_cast<double>(random()) / 4294967296.0; };
  Array2<> top = filled(width, width, 0.0);
  for (double& height : top) height = layers - 1 + 2 * draw() + (draw() < 0.03 ? 4 : 0);
  block.for_tiles([&](Tile tile, std::size_t index) {
    const double radius = std::hypot(tile.x - width / 2.0, tile.y - width / 2.0) / (0.45 * width);
    const double height = top(tile.y, tile.x) * std::min(1.0, 5 * (1 - radius));
    block.inside.flat(index) = draw() < (tile.z < height ? 0.97 : tile.z < height + 2 ? 0.1 : 0);
    block.production.flat(index) *= 2 * draw();
    block.solid.flat(index) = 0.05 + 0.5 * draw();
  });
  return block;
}

}  // namespace rugose::test
