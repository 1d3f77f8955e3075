// hypre's conjugate gradients with PFMG as a LinearSolver, on the tightest box around the tiles.
// Link rugose::hypre. Tiles that are split over MpiRanks are solved on all of them; otherwise each process
// solves its own system. MPI is started here if it has not been.
// hypre is not safe for threads, so the solvers of one process take turns.
#pragma once

#include <HYPRE_struct_ls.h>
#include <mpi.h>

#include <cstdlib>
#include <memory>
#include <rugose/core/detail/mpi_turn.hpp>
#include <rugose/core/parameters.hpp>
#include <rugose/core/ranks_mpi.hpp>
#include <rugose/numerics/stencil.hpp>

namespace rugose {
namespace detail {

inline void start_hypre() {
  const std::scoped_lock turn{mpi_turn};
  [[maybe_unused]] static const bool started = [] {
    int running = 0;
    MPI_Initialized(&running);
    if (running == 0) {
      int support = 0;
      MPI_Init_thread(nullptr, nullptr, MPI_THREAD_SERIALIZED, &support);
      std::atexit([] { MPI_Finalize(); });
    }
    return HYPRE_Init() == 0;
  }();
}

template <class Handle>
using HypreHandle = std::unique_ptr<std::remove_pointer_t<Handle>, HYPRE_Int (*)(Handle)>;

/// Calls `create(arguments…, &handle)`, and owns the result.
template <class Handle, class Create, class... Arguments>
HypreHandle<Handle> make_hypre(HYPRE_Int (*destroy)(Handle), Create create, Arguments... arguments) {
  Handle handle = nullptr;
  create(arguments..., &handle);
  return {handle, destroy};
}

inline MPI_Comm communicator_of(const Slabs& slabs) {
  if (!slabs.split()) return MPI_COMM_SELF;
  if (const auto* ranks = dynamic_cast<const MpiRanks*>(&slabs.ranks())) return ranks->communicator();
  throw InputError("hypre can solve a box that is split only over MpiRanks");
}

}  // namespace detail

/// A LinearSolver that calls hypre. It refuses periodic sides.
class HyprePfmg {
 public:
  static constexpr bool supports_split = true;  ///< Its rounding depends on the number of ranks.
  int most_iterations = 500;
  int relaxation = 2;       ///< PFMG's relax type; 2 is symmetric red–black Gauss–Seidel.
  int coarse_operator = 1;  ///< PFMG's RAP type; 1 is the non-Galerkin seven-point one.
  bool skip_relaxation = true;

  void describe(Parameters& list) {
    constexpr Origin setting = Origin::setting;
    list.add("max_iterations", most_iterations, "", at_least(1), "Iterations before a linear solve fails", setting);
    list.alias("most_iterations", "max_iterations");
    list.add("relaxation", relaxation, "", between(0, 3), "PFMG's relax type", setting);
    list.add("coarse_operator", coarse_operator, "", between(0, 2), "PFMG's RAP type", setting);
    list.flag("skip_relaxation", skip_relaxation, "Whether PFMG skips relaxation on some levels");
  }

  void prepare(const Stencil& stencil) {
    detail::require_support<HyprePfmg>(stencil);
    detail::start_hypre();
    const TileSet& tiles = *stencil.tiles;
    communicator_ = detail::communicator_of(tiles.slabs());
    constexpr int far = 1 << 30;
    Corner lowest{far, far, far}, highest{-far, -far, -far};
    const auto include = [&](const Corner& low, const Corner& high) {
      for (std::size_t axis = 0; axis < 3; ++axis) {
        lowest[axis] = std::min(lowest[axis], low[axis]);
        highest[axis] = std::max(highest[axis], high[axis]);
      }
    };
    tiles.for_tiles([&](Slot /*slot*/, Tile tile) { include({tile.x, tile.y, tile.z}, {tile.x, tile.y, tile.z}); });
    for (const auto& [low, high] : tiles.slabs().ranks().all(std::array{lowest, highest})) include(low, high);
    has_tiles_ = lowest[0] != far;
    lowest_ = {lowest[0], std::max<HYPRE_Int>(lowest[1], tiles.slabs().first()), lowest[2]};
    highest_ = {highest[0], std::min<HYPRE_Int>(highest[1], tiles.slabs().last() - 1), highest[2]};
  }

  int correct(const Stencil& stencil, Packed<float>& residual, Packed<double>& solution, double scale,
              double reduction) {
    using detail::make_hypre;
    const TileSet& tiles = *stencil.tiles;
    if (!has_tiles_) return 0;
    const std::scoped_lock turn{detail::mpi_turn};
    const auto grid = make_hypre(HYPRE_StructGridDestroy, HYPRE_StructGridCreate, communicator_, 3);
    if (points() > 0) HYPRE_StructGridSetExtents(grid.get(), lowest_.data(), highest_.data());
    HYPRE_StructGridAssemble(grid.get());
    const auto matrix = assemble(stencil, grid.get());

    values_.assign(points(), 0);
    const auto change = to_vector(grid.get());
    tiles.for_tiles([&](Slot slot, Tile tile) { values_[point(tile)] = residual[slot]; });
    const auto source = to_vector(grid.get());
    const int iterations = iterate(matrix.get(), source.get(), change.get(), reduction);

    if (points() > 0) HYPRE_StructVectorGetBoxValues(change.get(), lowest_.data(), highest_.data(), values_.data());
    tiles.for_tiles([&](Slot slot, Tile tile) { solution[slot] += scale * values_[point(tile)]; });
    return iterations;
  }

 private:
  using Corner = std::array<HYPRE_Int, 3>;

  [[nodiscard]] std::size_t extent(std::size_t axis) const {
    return std::max<HYPRE_Int>(highest_[axis] - lowest_[axis] + 1, 0);
  }
  [[nodiscard]] std::size_t points() const { return extent(0) * extent(1) * extent(2); }
  [[nodiscard]] std::size_t point(Tile tile) const {
    return ((tile.z - lowest_[2]) * extent(1) + (tile.y - lowest_[1])) * extent(0) + (tile.x - lowest_[0]);
  }

  /// Stores the diagonal and the three low faces. Air gets a row of the identity.
  detail::HypreHandle<HYPRE_StructMatrix> assemble(const Stencil& stencil, HYPRE_StructGrid grid) {
    HYPRE_StructStencil shape = nullptr;
    HYPRE_StructStencilCreate(3, 4, &shape);
    std::array<std::array<HYPRE_Int, 3>, 4> offsets{{{0, 0, 0}, {-1, 0, 0}, {0, -1, 0}, {0, 0, -1}}};
    std::array<HYPRE_Int, 4> entries{0, 1, 2, 3};
    for (const HYPRE_Int entry : entries) HYPRE_StructStencilSetElement(shape, entry, offsets[entry].data());
    auto matrix = detail::make_hypre(HYPRE_StructMatrixDestroy, HYPRE_StructMatrixCreate, communicator_, grid, shape);
    HYPRE_StructStencilDestroy(shape);
    HYPRE_StructMatrixSetSymmetric(matrix.get(), 1);
    HYPRE_StructMatrixInitialize(matrix.get());

    values_.assign(4 * points(), 0);
    for (std::size_t index = 0; index < points(); ++index) values_[4 * index] = 1;
    const TileSet& tiles = *stencil.tiles;
    tiles.for_tiles([&](Slot slot, Tile tile) {
      const TileSet::Block& block = tiles.block(slot);
      const Slot lane = slot % TileSet::lanes;
      const double west = stencil.west[slot], south = stencil.south[slot], below = stencil.below[slot];
      const double diagonal = west + south + below + stencil.west[slot + 1] + stencil.south[block.north + lane] +
                              stencil.below[block.above + lane] + stencil.wall[slot] + stencil.sink[slot];
      std::ranges::copy(std::array{diagonal > 0 ? diagonal : 1, -west, -south, tile.z > lowest_[2] ? -below : 0},
                        &values_[4 * point(tile)]);
    });
    if (points() > 0)
      HYPRE_StructMatrixSetBoxValues(matrix.get(), lowest_.data(), highest_.data(), 4, entries.data(), values_.data());
    HYPRE_StructMatrixAssemble(matrix.get());
    return matrix;
  }

  detail::HypreHandle<HYPRE_StructVector> to_vector(HYPRE_StructGrid grid) {
    auto vector = detail::make_hypre(HYPRE_StructVectorDestroy, HYPRE_StructVectorCreate, communicator_, grid);
    HYPRE_StructVectorInitialize(vector.get());
    if (points() > 0) HYPRE_StructVectorSetBoxValues(vector.get(), lowest_.data(), highest_.data(), values_.data());
    HYPRE_StructVectorAssemble(vector.get());
    return vector;
  }

  int iterate(HYPRE_StructMatrix matrix, HYPRE_StructVector source, HYPRE_StructVector change, double reduction) const {
    const auto cycle = detail::make_hypre(HYPRE_StructPFMGDestroy, HYPRE_StructPFMGCreate, communicator_);
    HYPRE_StructPFMGSetMaxIter(cycle.get(), 1);
    HYPRE_StructPFMGSetTol(cycle.get(), 0);
    HYPRE_StructPFMGSetZeroGuess(cycle.get());
    HYPRE_StructPFMGSetRelaxType(cycle.get(), relaxation);
    HYPRE_StructPFMGSetRAPType(cycle.get(), coarse_operator);
    HYPRE_StructPFMGSetSkipRelax(cycle.get(), skip_relaxation ? 1 : 0);
    const auto solver = detail::make_hypre(HYPRE_StructPCGDestroy, HYPRE_StructPCGCreate, communicator_);
    HYPRE_StructPCGSetMaxIter(solver.get(), most_iterations);
    HYPRE_StructPCGSetTol(solver.get(), reduction);
    HYPRE_StructPCGSetTwoNorm(solver.get(), 1);
    HYPRE_StructPCGSetPrecond(solver.get(), HYPRE_StructPFMGSolve, HYPRE_StructPFMGSetup, cycle.get());
    HYPRE_StructPCGSetup(solver.get(), matrix, source, change);
    HYPRE_StructPCGSolve(solver.get(), matrix, source, change);
    HYPRE_ClearAllErrors();
    HYPRE_Int iterations = 0;
    double reached = 0;
    HYPRE_StructPCGGetNumIterations(solver.get(), &iterations);
    HYPRE_StructPCGGetFinalRelativeResidualNorm(solver.get(), &reached);
    if (!(reached <= reduction)) {
      throw RunError(detail::text("hypre did not converge within ", iterations, " iterations: the residual stands at ",
                                  reached, " of its start, and should reach ", reduction));
    }
    return static_cast<int>(iterations);
  }

  MPI_Comm communicator_ = MPI_COMM_NULL;
  bool has_tiles_ = false;       ///< On any rank.
  Corner lowest_{}, highest_{};  ///< Of this rank's part of the box around all tiles.
  std::vector<double> values_;
};

}  // namespace rugose
