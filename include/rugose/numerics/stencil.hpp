// The seven-point finite-volume operator of diffusion with a sink, on a TileSet:
//
//   (A u)_i = Σ_faces conductance·(u_i − u_neighbour) + (wall_i + sink_i)·u_i.
//
// No matrix is assembled. Coefficients are single precision, which halves the traffic to memory;
// each face has one number for both its tiles, so conservation stays exact.
#pragma once

#include <rugose/core/tile_set.hpp>

namespace rugose {

/// Each tile holds the conductances of its three low faces; faces to air have none. In the lowest
/// layer, `below` leads to the value zero beyond the bottom, as `wall` does beyond the sides. `wall` must
/// be zero away from the sides.
struct Stencil {
  const TileSet* tiles = nullptr;  ///< Not owned.
  double spacing = 1;              ///< Along x and y.
  std::vector<double> thickness;   ///< Of each layer, from the lowest up.
  /// The coefficients, by slot: conductances of the low faces along x, y and z, to the sides, and the sink.
  Packed<float> west, south, below, wall, sink;
  /// Set this after `fit` if `wall` is zero everywhere. Its few scattered blocks are slow to read.
  bool sealed_sides = false;

  /// Sizes the coefficients for `set`, and leaves them to be filled.
  void fit(const TileSet& set) {
    tiles = &set;
    sealed_sides = false;
    set.fit(west, south, below, wall, sink);
  }

  /// The thickness of the layer z, which is negative in the agar.
  [[nodiscard]] double layer_thickness(int z) const { return thickness[z + tiles->box().depth]; }
};

/// Solves A·change = residual until the residual's 2-norm has fallen by `reduction`, adds
/// scale·change to `solution` and returns the number of iterations, or throws a RunError.
/// `prepare` comes first, and again whenever anything but the sink has changed. The caller refines
/// in double precision, so `reduction` is never below 1e-5. `residual` may be overwritten.
template <class Solver>
concept LinearSolver = requires(Solver& solver, const Stencil& stencil, Packed<float>& residual,
                                Packed<double>& solution, double scale, double reduction) {
  solver.prepare(stencil);
  { solver.correct(stencil, residual, solution, scale, reduction) } -> std::convertible_to<int>;
};

namespace detail {

inline constexpr int lanes = TileSet::lanes;

template <class Value>
using Lanes = std::array<Value, lanes>;

template <class Value>
double sum_lanes(const Lanes<Value>& values) {
  double sum = 0;
  for (const Value value : values) sum += value;
  return sum;
}

/// The six conductances around the tiles of one block.
class BlockFaces {
 public:
  BlockFaces(const Stencil& stencil, std::size_t first)
      : first_{first},
        block_{stencil.tiles->block(first)},
        west_{stencil.west.data() + first},
        south_{stencil.south.data() + first},
        north_{stencil.south.data() + block_.north},
        below_{stencil.below.data() + first},
        above_{stencil.below.data() + block_.above},
        wall_{stencil.wall.data() + (stencil.sealed_sides ? 0 : block_.wall)} {}

  [[nodiscard]] float wall(int lane) const { return wall_[lane]; }

  /// The sum of the six conductances.
  [[nodiscard]] float total(int lane) const {
    return (west_[lane] + west_[lane + 1]) + (south_[lane] + north_[lane]) + (below_[lane] + above_[lane]);
  }

  /// Net flow into the tile. Differences come first, so a nearly uniform field loses no digits.
  template <class Real>
  [[nodiscard]] Real inflow(const Real* field, int lane) const {
    const Real* own = field + first_;
    const Real centre = own[lane];
    return west_[lane] * (own[lane - 1] - centre) + west_[lane + 1] * (own[lane + 1] - centre) +
           south_[lane] * ((field + block_.south)[lane] - centre) +
           north_[lane] * ((field + block_.north)[lane] - centre) +
           below_[lane] * ((field + block_.below)[lane] - centre) +
           above_[lane] * ((field + block_.above)[lane] - centre);
  }

 private:
  std::size_t first_;
  const TileSet::Block& block_;
  const float *west_, *south_, *north_, *below_, *above_, *wall_;
};

/// A·field on one block.
template <class Real>
inline void apply_block(const Stencil& stencil, const Real* field, std::size_t first, Real* result) {
  const BlockFaces faces{stencil, first};

  const float* sink = stencil.sink.data() + first;
  const Real* own = field + first;
  RUGOSE_SIMD
  for (int lane = 0; lane < lanes; ++lane) {
    result[lane] = (Real{faces.wall(lane)} + Real{sink[lane]}) * own[lane] - faces.inflow(field, lane);
  }
}

}  // namespace detail
}  // namespace rugose
