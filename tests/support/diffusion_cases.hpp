// Linear diffusion problems on unit tiles, for the tests and benchmarks of linear solvers.
#pragma once

#include <rugose/core/random.hpp>
#include <rugose/solutes/detail/conductance.hpp>

namespace rugose::test {

/// Agar with D = 1 and c = 1 on its bottom face, under a colony with D = 0.5 and the uptake rate·c.
class DiffusionCase {
 public:
  /// A hemisphere of radius 3n/8 on agar n/4 deep, in a box n wide.
  static DiffusionCase hemisphere(int size) {
    return {size, size / 4, 3 * size / 8, 0.01 * 128 * 128 / size / size, [size](Tile tile) {
              const double centre = (size - 1) / 2.0;
              return std::hypot(tile.x - centre, tile.y - centre, tile.z + 0.5) < 3 * size / 8.0;
            }};
  }

  /// A thin lobed colony whose columns have random heights, some of them zero, with strong uptake.
  static DiffusionCase ragged(int size, int depth, int height) {
    return {size, depth, height, 8, [=](Tile tile) {
              const double x = tile.x - size / 2.0, y = tile.y - size / 2.0;
              const auto column = RandomStream{1, Tile{tile.x, tile.y}.key(), 0, Purpose::user}.below(height + 1);
              return std::hypot(x, y) < size * (0.36 + 0.1 * std::sin(9 * std::atan2(y, x))) &&
                     tile.z < static_cast<int>(column);
            }};
  }

  /// A cube on four layers of agar, with a random share of its tiles filled. Below 31 % they would not hang together.
  static DiffusionCase sponge(int size, int percent, double uptake) {
    return {size, 4, size, uptake, [=](Tile tile) {
              return static_cast<int>(RandomStream{1, tile.key(), 0, Purpose::user}.below(100)) < percent;
            }};
  }

  template <class Inside>
  DiffusionCase(int size, int depth, int height, double uptake, const Inside& inside)
      : medium{1, {.depth = static_cast<double>(depth), .grading = 1}},
        solute{{.diffusivity = 0.5, .agar_diffusivity = 1, .bottom = Wall::fixed, .supply = 1},
               shaped(size, height, inside)},
        rate{uptake} {}

  /// The set-up that a solver's time includes: coefficients and source from the geometry.
  void discretise(Stencil& stencil, Packed<double>& source) const {
    const TileSet& tiles = medium.whole();
    detail::fill_conductances(medium, solute, stencil);
    tiles.fit(source);
    tiles.for_chunks([&](TileSet::Chunk chunk) {
      for (std::size_t first = chunk.first; first < chunk.last; first += TileSet::lanes) {
        const int z = tiles.block(first).corner.z;
        for (std::size_t slot = first; slot < first + TileSet::lanes; ++slot) {
          stencil.sink[slot] = z >= 0 && medium.fluid_fraction()[slot] >= 0 ? static_cast<float>(rate) : 0;
          source[slot] = z == -tiles.box().depth ? stencil.below[slot] : 0;
        }
      }
    });
  }

  /// The relative residual, from the geometry alone and with none of the solver's code.
  [[nodiscard]] double relative_residual(const Packed<double>& solution) const {
    const TileSet& tiles = medium.whole();
    const auto diffusivity = [](Tile tile) { return tile.z < 0 ? 1.0 : 0.5; };
    double square = 0, source = 0;
    tiles.for_tiles([&](Slot slot, Tile tile) {
      if (!medium.wet(slot)) return;
      double rest = tile.z >= 0 ? -rate * solution[slot] : 0;
      if (tile.z == -tiles.box().depth) {
        rest += 2 * (1 - solution[slot]);
        source += 4;
      }
      for (const Tile step : face_steps) {
        const Slot other = tiles.slot(tile + step);
        if (!medium.wet(other)) continue;
        rest += 2 / (1 / diffusivity(tile) + 1 / diffusivity(tile + step)) * (solution[other] - solution[slot]);
      }
      square += rest * rest;
    });
    return std::sqrt(square / source);
  }

  Medium medium;
  Solute solute;
  double rate;

 private:
  template <class Inside>
  const Medium& shaped(int size, int height, const Inside& inside) {
    Array3<float> fluid = filled(height, size, size, Medium::air);
    for (int z = 0; z < height; ++z) {
      for (int y = 0; y < size; ++y) {
        for (int x = 0; x < size; ++x) fluid(z, y, x) = inside(Tile{x, y, z}) ? 1 : Medium::air;
      }
    }
    medium = Medium{fluid, 1, {.depth = static_cast<double>(medium.agar_layers().size()), .grading = 1}};
    return medium;
  }
};

}  // namespace rugose::test
