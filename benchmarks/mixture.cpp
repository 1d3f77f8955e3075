// A step of the mixture from a cold start: iterations, time and memory, and Eigen's solvers on the same system.
#include <benchmark/benchmark.h>

#include <Eigen/IterativeLinearSolvers>
#include <rugose/mixture/mixture.hpp>
#include <unsupported/Eigen/IterativeSolvers>

#include "mixture/tile_cases.hpp"
#include "resident_memory.hpp"

namespace rugose::bench {
namespace {

/// A cap 1.28 mm wide and 160 µm high. A width of 256 gives a million tiles.
test::MixtureBlock cap(std::int64_t width) { return test::mixture_cap(width, width / 8); }

MixtureStep cap_step(const test::MixtureBlock& block) {
  MixtureStep step = block.step();
  step.spacing = step.thickness = 1280.0 / static_cast<double>(block.inside.shape(2));
  return step;
}

void time_steps(benchmark::State& state, test::MixtureBlock& block, const MixtureStep& step, double poisson) {
  MixtureTileSolver solver;
  MixtureReport report = solver.step(MixtureMaterial<>{.poisson = poisson}, step, block.stress);
  for ([[maybe_unused]] auto iteration : state) {
    report = solver.step(MixtureMaterial<>{.poisson = poisson}, step, block.stress);
  }
  state.counters["tiles"] = static_cast<double>(report.tiles);
  state.counters["iterations"] = report.iterations;
}

void mixture_step(benchmark::State& state) {
  set_thread_count(static_cast<int>(state.range(2)));
  const PeakMemory memory;
  test::MixtureBlock block = cap(state.range(0));
  time_steps(state, block, cap_step(block), static_cast<double>(state.range(1)) / 1000);
  state.counters["peak_bytes"] = memory.bytes();
}

/// What a colony of cells asks for: a ragged disc of flat tiles, at a loose tolerance.
void mixture_ragged_step(benchmark::State& state) {
  set_thread_count(2);
  test::MixtureBlock block = test::ragged_mixture_disc(170, 6, 1);
  MixtureStep step = block.step();
  step.spacing = 40;
  step.tolerance = std::pow(0.1, state.range(0));
  time_steps(state, block, step, 0.45);
}

/// A whole step of the continuum simulator, with transport, on a million tiles.
void mixture_film_step(benchmark::State& state) {
  set_thread_count(2);
  const PeakMemory memory;
  Array2<> thickness = filled(180, 175, 0.0);
  for (std::size_t at = 0; at < thickness.size(); ++at) {
    const std::size_t row = at / 175;
    thickness.flat(at) =
        160 + 10 * std::cos(0.1 * static_cast<double>(row)) * std::cos(0.1 * static_cast<double>(at % 175));
  }
  Mixture<> film{{.grid = {.spacing = 5, .thickness = 5, .layers = 36}}, thickness};
  film.advance_to(film.time_step());
  for ([[maybe_unused]] auto iteration : state) film.advance_to(film.time() + film.time_step());
  state.counters["tiles"] = film.integral([](std::size_t) { return 1.0 / 125; });
  state.counters["peak_bytes"] = memory.bytes();
}

using RowMatrix = Eigen::SparseMatrix<double, Eigen::RowMajor>;

/// The step's system as a sparse matrix, scaled to a diagonal of ±1, with its solution to ten digits.
struct AssembledStep {
  RowMatrix matrix;
  Eigen::VectorXd load, scale, exact;
  double own_error = 0;  ///< Of the library's solver at its default tolerance.

  explicit AssembledStep(std::int64_t width) {
    const test::MixtureBlock block = cap(width);
    const MixtureStep step = cap_step(block);
    detail::BiotAssembly{}.assemble(MixtureMaterial<>{}, step, block.stress, solver_);
    number_unknowns();
    probe();
    scale = matrix.diagonal().cwiseAbs().cwiseSqrt().cwiseInverse();
    for (Eigen::Index row = 0; row < matrix.rows(); ++row) {
      for (RowMatrix::InnerIterator entry{matrix, row}; entry; ++entry)
        entry.valueRef() *= scale[row] * scale[entry.col()];
    }
    load = scale.cwiseProduct(gathered(solver_.load));
    MixtureReport report;
    solver_.solve(step.tolerance, false, false, report);
    const Eigen::VectorXd own = gathered(solver_.solution).cwiseQuotient(scale);
    solver_.solve(1e-11, false, true, report);
    exact = gathered(solver_.solution).cwiseQuotient(scale);
    own_error = error(own);
  }

  [[nodiscard]] double error(const Eigen::VectorXd& solution) const { return (solution - exact).norm() / exact.norm(); }

 private:
  template <class Body>
  void for_unknowns(const Body& body) const {
    solver_.system.grid.tiles().for_tiles([&](Slot slot, Tile tile) {
      for (std::size_t field = 0; field < 5; ++field) {
        if ((field < 3 ? solver_.system.moves[field] : solver_.system.fill)[slot] > 0) body(field, slot, tile);
      }
    });
  }

  void number_unknowns() {
    number_.assign(5 * std::size_t{solver_.system.grid.tiles().slots()}, -1);
    int count = 0;
    for_unknowns([&](std::size_t field, Slot slot, Tile) { number_[5 * slot + field] = count++; });
    matrix.resize(count, count);
  }

  [[nodiscard]] Eigen::VectorXd gathered(const detail::BiotVector<double>& fields) const {
    Eigen::VectorXd vector(matrix.rows());
    for_unknowns([&](std::size_t field, Slot slot, Tile) { vector[number_[5 * slot + field]] = fields[field][slot]; });
    return vector;
  }

  /// Unknowns three tiles apart share no row, so one product gives all their columns.
  void probe() {
    const detail::StaggeredGrid& grid = solver_.system.grid;
    detail::BiotVector<double> unit = solver_.solution, product = unit;
    matrix.reserve(Eigen::VectorXi::Constant(matrix.rows(), 17));
    for (int colour = 0; colour < 5 * 27; ++colour) {
      const auto probed = static_cast<std::size_t>(colour / 27);
      const auto nearest = [&](Tile tile) {
        const auto snap = [](int at, int phase) { return at + (phase - at % 3 + 4) % 3 - 1; };
        return Tile{snap(tile.x, colour % 3), snap(tile.y, colour / 3 % 3), snap(tile.z, colour / 9 % 3)};
      };
      for_unknowns([&](std::size_t field, Slot slot, Tile tile) {
        unit[field][slot] = field == probed && nearest(tile) == tile;
      });
      solver_.system.apply(unit, solver_.work, product);
      for_unknowns([&](std::size_t field, Slot slot, Tile tile) {
        if (product[field][slot] == 0) return;
        matrix.insert(number_[5 * slot + field], number_[5 * grid.tiles().slot(nearest(tile)) + probed]) =
            product[field][slot];
      });
    }
    matrix.makeCompressed();
  }

  detail::BiotSolver solver_;
  std::vector<int> number_;
};

/// Assembly is not timed. The scaling is Jacobi's preconditioner already.
template <class Solver>
void mixture_eigen(benchmark::State& state) {
  set_thread_count(2);
  const AssembledStep system{state.range(0)};
  Solver solver;
  solver.setTolerance(1e-6).setMaxIterations(20'000);
  if constexpr (requires { solver.preconditioner().setFillfactor(1); }) {
    solver.preconditioner().setFillfactor(2);  // The fastest of 1, 2 and 4, with 0.1 and 0.01.
    solver.preconditioner().setDroptol(0.01);
  }
  Eigen::VectorXd solution;
  for ([[maybe_unused]] auto iteration : state) solution = solver.compute(system.matrix).solve(system.load);
  state.counters["iterations"] = static_cast<double>(solver.iterations());
  state.counters["error"] = system.error(solution);
  state.counters["rugose_error"] = system.own_error;
}

void once(benchmark::internal::Benchmark* run) { run->Iterations(1)->UseRealTime()->Unit(benchmark::kMillisecond); }

constexpr int both_halves = Eigen::Lower | Eigen::Upper;
using Minres = Eigen::MINRES<RowMatrix, both_halves, Eigen::IdentityPreconditioner>;
using Gradients = Eigen::ConjugateGradient<RowMatrix, both_halves, Eigen::IdentityPreconditioner>;
using Bicgstab = Eigen::BiCGSTAB<RowMatrix, Eigen::IdentityPreconditioner>;
using BicgstabIlut = Eigen::BiCGSTAB<RowMatrix, Eigen::IncompleteLUT<double>>;

BENCHMARK(mixture_step)
    ->ArgNames({"width", "poisson_permille", "threads"})
    ->ArgsProduct({{32, 64, 128, 256}, {300, 400, 490}, {2}})
    ->Args({256, 400, 1})
    ->Apply(once);
BENCHMARK(mixture_ragged_step)->ArgName("digits")->Arg(2)->Arg(3)->Apply(once);
BENCHMARK(mixture_film_step)->Apply(once);
BENCHMARK(mixture_eigen<Minres>)->ArgName("width")->Arg(64)->Arg(128)->Apply(once);
BENCHMARK(mixture_eigen<Gradients>)->ArgName("width")->Arg(64)->Arg(128)->Apply(once);
BENCHMARK(mixture_eigen<Bicgstab>)->ArgName("width")->Arg(64)->Arg(128)->Apply(once);
BENCHMARK(mixture_eigen<BicgstabIlut>)->ArgName("width")->Arg(64)->Arg(128)->Apply(once);

}  // namespace
}  // namespace rugose::bench
