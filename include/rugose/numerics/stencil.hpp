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
/// be zero away from the sides. In a periodic box, the faces that join opposite sides are held apart, as seams.
struct Stencil {
  const TileSet* tiles = nullptr;  ///< Not owned.
  double spacing = 1;              ///< Along x and y.
  std::vector<double> thickness;   ///< Of each layer, from the lowest up.
  /// The coefficients, by slot: conductances of the low faces along x, y and z, to the sides, and the sink.
  Packed<float> west, south, below, wall, sink;
  /// Set this after `fit` if `wall` is zero everywhere. Its few scattered blocks are slow to read.
  bool sealed_sides = false;
  /// The part of `sink` that is the conductance of faces to the value zero, such as a colony's to the air. It is empty
  /// if there are none. The operator does not depend on it, but a solver needs it to build coarser grids.
  Packed<float> surface{};
  /// Conductances from the last tile of a row to its first, along x and along y. See `seam_index`.
  std::array<std::vector<float>, 2> seams{};

  /// Sizes the coefficients for `set`, and leaves them to be filled. There is then no surface, and seams are zero.
  void fit(const TileSet& set) {
    fit_without_wall(set);
    sealed_sides = false;
    set.fit(wall);
  }

  /// The same for sealed sides, but `wall` gets only one block of zeros. Of the solvers, only Multigrid accepts that.
  void fit_without_wall(const TileSet& set) {
    tiles = &set;
    sealed_sides = true;
    set.fit(west, south, below, sink);
    wall.assign(TileSet::lanes, 0);
    surface.clear();
    const Box& box = set.box();
    const std::size_t layers = box.periodic ? box.depth + box.height : 0;
    for (std::vector<float>& seam : seams) seam.clear();
    seams[0].resize(layers * box.length);
    seams[1].resize(layers * box.width);
  }

  /// Sizes `surface`, after `fit`, and leaves it to be filled.
  void fit_surface() { tiles->fit(surface); }

  /// Where `seams[axis]` holds the face of the row through `tile`. The axis is 0 for x, and 1 for y.
  [[nodiscard]] std::size_t seam_index(int axis, Tile tile) const {
    const Box& box = tiles->box();
    const std::size_t layer = tile.z + box.depth;
    return axis == 0 ? layer * box.length + tile.y : layer * box.width + tile.x;
  }

  /// Calls `body(axis, tile, slot, opposite)` for each seam between two stored tiles: `tile` has the slot `slot` and
  /// lies at x = 0 or y = 0, and `opposite` is the slot at the other end of its row.
  template <class Body>
  void for_seams(const Body& body) const {
    const Box& box = tiles->box();
    if (!box.periodic) return;
    const auto visit = [&](int axis, Tile tile, Tile across) {
      const Slot slot = tiles->slot(tile), opposite = tiles->slot(tile + across);
      if (slot != 0 && opposite != 0 && slot != opposite) body(axis, tile, slot, opposite);
    };
    for (int z = -box.depth; z < box.height; ++z) {
      for (int y = 0; y < box.length; ++y) visit(0, {0, y, z}, {box.width - 1, 0, 0});
      for (int x = 0; x < box.width; ++x) visit(1, {x, 0, z}, {0, box.length - 1, 0});
    }
  }

  /// Sets each seam to `conductance(one, other, z)`, given the slots of its two tiles and their layer.
  template <class Conductance>
  void join_sides(const Conductance& conductance) {
    for_seams([&](int axis, Tile tile, Slot slot, Slot opposite) {
      if (!tiles->slabs().owns(tile.y)) return;
      seams[axis][seam_index(axis, tile)] = static_cast<float>(conductance(slot, opposite, tile.z));
    });
  }

  /// Collective, on tiles that are split. Once each rank has filled its own coefficients, this brings it the faces to
  /// the next slab, and all seams.
  [[gnu::noinline]] void share() {
    const Slabs& slabs = tiles->slabs();
    if (!slabs.split()) return;
    tiles->share(south.data());
    if (!tiles->box().periodic) return;
    const auto length = static_cast<std::size_t>(slabs.length()), layers = seams[0].size() / length;
    std::vector<float> by_slice(seams[0].size());
    for (std::size_t at = 0; at < by_slice.size(); ++at) by_slice[at] = seams[0][at % layers * length + at / layers];
    slabs.gather(by_slice);
    for (std::size_t at = 0; at < by_slice.size(); ++at) seams[0][at % layers * length + at / layers] = by_slice[at];
    slabs.ranks().broadcast_bytes(std::as_writable_bytes(std::span{seams[1]}), slabs.owner(0));
  }

  /// The thickness of the layer z, which is negative in the agar.
  [[nodiscard]] double layer_thickness(int z) const { return thickness[z + tiles->box().depth]; }
};

/// Solves A·change = residual until the residual's 2-norm has fallen by `reduction`, adds
/// scale·change to `solution` and returns the number of iterations, or throws a RunError.
/// `prepare` comes first, and again whenever anything but the sink has changed. The caller refines
/// in double precision, so `reduction` is never below 1e-5. `residual` may be overwritten.
/// A solver that takes the seams into account says so with `static constexpr bool supports_periodic = true`.
/// One that solves over all ranks of tiles that are split has `supports_split`, likewise.
template <class Solver>
concept LinearSolver = requires(Solver& solver, const Stencil& stencil, Packed<float>& residual,
                                Packed<double>& solution, double scale, double reduction) {
  solver.prepare(stencil);
  { solver.correct(stencil, residual, solution, scale, reduction) } -> std::convertible_to<int>;
};

namespace detail {

template <class Solver>
concept SupportsSplit = requires { requires std::remove_cvref_t<Solver>::supports_split; };

/// A solver that knows nothing of seams or slabs would solve another problem, and say nothing.
template <class Solver>
void require_support(const Stencil& stencil) {
  if (!SupportsSplit<Solver> && stencil.tiles->slabs().split()) {
    throw InputError("this linear solver does not support a box that is split over ranks: use Multigrid or HyprePfmg");
  }
  if (const Slabs& slabs = stencil.tiles->slabs(); slabs.first() % 2 != 0 && slabs.count() > 0) {
    throw InputError("solutes need slabs that start at even slices, since coarser grids merge them in pairs");
  }
  if constexpr (requires { requires std::remove_cvref_t<Solver>::supports_periodic; }) return;
  if (!stencil.tiles->box().periodic) return;
  throw InputError(
      "this linear solver does not support periodic sides: use Multigrid, or let it apply Stencil::seams and "
      "declare `static constexpr bool supports_periodic = true`");
}

inline constexpr int lanes = TileSet::lanes;

template <class Value>
using Lanes = std::array<Value, lanes>;

/// In four parts, since each addition of one long sum would wait for the last.
template <class Value>
double sum_lanes(const Lanes<Value>& values) {
  std::array<double, 4> parts{};
  for (std::size_t first = 0; first < lanes; first += parts.size()) {
    for (std::size_t part = 0; part < parts.size(); ++part) parts[part] += values[first + part];
  }
  return (parts[0] + parts[2]) + (parts[1] + parts[3]);
}

/// For each array, asks for the block that a loop will reach in a few turns. The processor foresees too few of a long
/// loop's arrays.
/// Unless it is inlined first, g++ drops the call as having no effect.
template <class Value, class... More>
[[gnu::always_inline]] inline void prefetch_ahead(const Value* block, const More*... more) {
  // An integer, because the address may lie beyond the array.
  const auto ahead = reinterpret_cast<std::uintptr_t>(block) + 12 * sizeof(Lanes<Value>);
  for (std::uintptr_t line = 0; line < sizeof(Lanes<Value>); line += 64) {
    __builtin_prefetch(reinterpret_cast<const void*>(ahead + line));  // NOLINT(performance-no-int-to-ptr)
  }
  if constexpr (sizeof...(more) > 0) prefetch_ahead(more...);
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

/// A·field on one block, without the seams.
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
