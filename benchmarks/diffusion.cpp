// Steady diffusion with uptake against hypre and Eigen, and the smoother against a streaming triad.
// Each solver runs on one core, from zero to a relative residual of 1e-8, set-up and allocation included.
#include <benchmark/benchmark.h>

#include <Eigen/IterativeLinearSolvers>
#include <rugose/numerics/hypre.hpp>
#include <rugose/numerics/linear_solve.hpp>
#include <rugose/numerics/multigrid.hpp>

#include "support/diffusion_cases.hpp"

namespace rugose::bench {
namespace {

using test::DiffusionCase;
constexpr double tolerance = 1e-8;

const DiffusionCase& problem_of(const benchmark::State& state) {
  static const std::array problems{DiffusionCase::hemisphere(128), DiffusionCase::ragged(256, 8, 8)};
  return problems.at(state.range(0));
}

/// Times `solver(stencil, source, solution)`, which returns its iterations, and verifies the result.
template <class Solver>
void compare(benchmark::State& state, const Solver& solver) {
  set_thread_count(1);
  detail::start_hypre();
  const DiffusionCase& problem = problem_of(state);
  Packed<double> solution;
  for ([[maybe_unused]] auto iteration : state) {
    Stencil stencil;
    Packed<double> source;
    problem.discretise(stencil, source);
    solution.assign(source.size(), 0);
    state.counters["iterations"] = solver(stencil, source, solution);
  }
  const double residual = problem.relative_residual(solution);
  state.counters["residual"] = residual;
  state.SetLabel("sum " + detail::exact_text(std::accumulate(solution.begin(), solution.end(), 0.0)));
  if (residual > 1.1 * tolerance) state.SkipWithError("the residual is above the tolerance");
}

void diffusion_rugose(benchmark::State& state) {
  compare(state, [](const Stencil& stencil, const Packed<double>& source, Packed<double>& solution) {
    Multigrid solver;
    return solve(solver, stencil, source, solution, tolerance).iterations;
  });
}

/// A random sponge with weak uptake, on which geometric multigrid alone stalls.
void sponge_rugose(benchmark::State& state) {
  set_thread_count(1);
  const DiffusionCase problem = DiffusionCase::sponge(static_cast<int>(state.range(0)), 45, 1e-5);
  Stencil stencil;
  Packed<double> source, solution;
  problem.discretise(stencil, source);
  for ([[maybe_unused]] auto iteration : state) {
    Multigrid solver;
    solution.assign(source.size(), 0);
    state.counters["iterations"] = solve(solver, stencil, source, solution, tolerance).iterations;
  }
  if (problem.relative_residual(solution) > 1.1 * tolerance) state.SkipWithError("the residual is above the tolerance");
}

/// hypre works in double precision, so it gets one set-up and one uninterrupted solve.
void diffusion_hypre(benchmark::State& state) {
  compare(state, [&](const Stencil& stencil, const Packed<double>& source, Packed<double>& solution) {
    HyprePfmg solver;
    solver.relaxation = static_cast<int>(state.range(1));
    solver.coarse_operator = static_cast<int>(state.range(2));
    solver.skip_relaxation = state.range(3) != 0;
    Packed<float> exact_in_single(source.size());
    std::ranges::copy(source, exact_in_single.begin());
    solver.prepare(stencil);
    return solver.correct(stencil, exact_in_single, solution, 1, tolerance);
  });
}

template <class Preconditioner>
void diffusion_eigen(benchmark::State& state) {
  compare(state, [&](const Stencil& stencil, const Packed<double>& source, Packed<double>& solution) {
    const TileSet& tiles = *stencil.tiles;
    std::vector<int> row_of(tiles.slots(), -1);
    std::vector<Slot> slot_of;
    const Box& box = tiles.box();
    for (int index = 0; index < box.width * box.length * (box.height + box.depth); ++index) {
      const Slot slot =
          tiles.slot({index % box.width, index / box.width % box.length, index / box.width / box.length - box.depth});
      if (!problem_of(state).medium.wet(slot)) continue;
      row_of[slot] = static_cast<int>(slot_of.size());
      slot_of.push_back(slot);
    }
    const auto size = std::ssize(slot_of);
    Eigen::SparseMatrix<double, Eigen::RowMajor> matrix{size, size};
    matrix.reserve(7 * size);
    Eigen::VectorXd given{size};
    for (Eigen::Index row = 0; row < size; ++row) {
      const Slot slot = slot_of[row], lane = slot % TileSet::lanes;
      const TileSet::Block& block = tiles.block(slot);
      const Slot north = block.north + lane, above = block.above + lane;
      const std::array<Slot, 7> others{block.below + lane, block.south + lane, slot - 1, slot, slot + 1, north, above};
      std::array<double, 7> faces{stencil.below[slot],    stencil.south[slot],  stencil.west[slot],  0,
                                  stencil.west[slot + 1], stencil.south[north], stencil.below[above]};
      faces[3] = -std::accumulate(faces.begin(), faces.end(), double{stencil.sink[slot]});
      matrix.startVec(row);
      for (std::size_t entry = 0; entry < 7; ++entry) {
        if (faces[entry] != 0 && row_of[others[entry]] >= 0)
          matrix.insertBack(row, row_of[others[entry]]) = -faces[entry];
      }
      given[row] = source[slot];
    }
    matrix.finalize();
    Eigen::ConjugateGradient<decltype(matrix), Eigen::Lower | Eigen::Upper, Preconditioner> solver;
    const Eigen::VectorXd result = solver.setTolerance(tolerance).compute(matrix).solve(given);
    for (Eigen::Index row = 0; row < size; ++row) solution[slot_of[row]] = result[row];
    return static_cast<int>(solver.iterations());
  });
}

/// Counts the least that a sweep must move: four coefficients, the source, and the field in and out.
void smoother_bandwidth(benchmark::State& state) {
  set_thread_count(1);
  const DiffusionCase problem = DiffusionCase::hemisphere(384);
  Stencil stencil;
  Packed<double> unused;
  problem.discretise(stencil, unused);
  Packed<float> source = stencil.sink, field(source.size(), 0);
  const auto half = [&](int which) {
    return detail::half_sweep(stencil, stencil.sink.data(), source.data(), field.data(), detail::SweepOrder::forward,
                              which);
  };
  for ([[maybe_unused]] auto iteration : state) detail::pipeline(*stencil.tiles, half(0), half(1));
  state.SetBytesProcessed(state.iterations() * std::ssize(field) * 7 * 4);
}

void triad_bandwidth(benchmark::State& state) {
  constexpr std::int64_t size = 50'000'000;
  Packed<float> result(size, 0), first(size, 1), second(size, 2);
  for ([[maybe_unused]] auto iteration : state) {
    for (std::int64_t index = 0; index < size; ++index) result[index] = first[index] + 3 * second[index];
    benchmark::DoNotOptimize(result.data());
    benchmark::ClobberMemory();
  }
  state.SetBytesProcessed(state.iterations() * size * 3 * 4);
}

using IncompleteCholesky = Eigen::IncompleteCholesky<double, Eigen::Lower, Eigen::NaturalOrdering<int>>;
constexpr auto milliseconds = benchmark::kMillisecond;

BENCHMARK(diffusion_rugose)->ArgName("ragged")->DenseRange(0, 1)->Unit(milliseconds);
BENCHMARK(sponge_rugose)->ArgName("side")->Arg(64)->Arg(128)->Arg(192)->Unit(milliseconds);
BENCHMARK(diffusion_hypre)
    ->ArgNames({"ragged", "relax", "rap", "skip"})
    ->ArgsProduct({{0, 1}, {2}, {1}, {0, 1}})
    ->ArgsProduct({{0, 1}, {1}, {0, 1}, {1}})
    ->Unit(milliseconds);
BENCHMARK(diffusion_eigen<Eigen::DiagonalPreconditioner<double>>)
    ->ArgName("ragged")
    ->DenseRange(0, 1)
    ->Unit(milliseconds);
BENCHMARK(diffusion_eigen<IncompleteCholesky>)->ArgName("ragged")->DenseRange(0, 1)->Unit(milliseconds);
BENCHMARK(smoother_bandwidth)->Unit(milliseconds);
BENCHMARK(triad_bandwidth)->Unit(milliseconds);

}  // namespace
}  // namespace rugose::bench
