#include <rugose/numerics/linear_solve.hpp>
#include <rugose/numerics/multigrid.hpp>
#include <rugose/solutes/solute_solver.hpp>

#ifdef RUGOSE_TEST_HYPRE
#include <rugose/numerics/hypre.hpp>
#endif

#include "support/checks.hpp"
#include "support/diffusion_cases.hpp"

namespace rugose::test {
namespace {

struct Solved {
  SolveReport report;
  Packed<double> solution;
};

template <class Solver = Multigrid>
Solved solve_case(const DiffusionCase& problem, Solver solver = {}) {
  Stencil stencil;
  Packed<double> source;
  problem.discretise(stencil, source);
  Solved result{{}, Packed<double>(source.size(), 0.0)};
  result.report = solve(solver, stencil, source, result.solution, 1e-8);
  return result;
}

#ifdef RUGOSE_TEST_HYPRE
#define LINEAR_SOLVERS Multigrid, HyprePfmg
#else
#define LINEAR_SOLVERS Multigrid
#endif

TEST_CASE_TEMPLATE("a linear solver meets its tolerance on any colony", Solver, LINEAR_SOLVERS) {
  const auto check = [](const DiffusionCase& problem) {
    CHECK(problem.relative_residual(solve_case<Solver>(problem).solution) < 2e-8);
  };
  check({5, 2, 1, 1, [](Tile) { return false; }});
  check({5, 2, 1, 1, [](Tile tile) { return tile == Tile{2, 2, 0}; }});
  check({1, 1, 7, 1, [](Tile) { return true; }});
  check(DiffusionCase::hemisphere(24));
  check(DiffusionCase::ragged(37, 3, 5));
}

TEST_CASE_TEMPLATE("a linear solver serves the solutes, with graded agar, fixed sides and none", Solver,
                   LINEAR_SOLVERS) {
  Array3<double> fluid = filled<double>(4, 9, 40, Medium::air);
  for (int x = 18; x < 30; ++x) fluid(0, 4, x) = fluid(1, 4, x) = fluid(0, 5, x) = 0.7;
  const Medium medium{fluid, 1, {.depth = 50}};
  const auto uptake = [](std::size_t /*slot*/, double value) { return -5 * value / (0.1 + value); };
  for (const double in_agar : {0.0, 2.0}) {
    Solute solute{{.diffusivity = 1, .agar_diffusivity = in_agar, .initial = 3, .sides = Wall::fixed, .supply = 4},
                  medium};
    SoluteSolver<Solver>{{.tolerance = 1e-9}}.step(medium, solute, 0.5, uptake);
    CHECK(solute.amount(medium) == within(solute.budget.expected(), 1e-8));
    // Cut off from the agar, each tile solves (c − 3)/0.5 = −5c/(0.1 + c).
    if (in_agar == 0) CHECK(solute.at(medium, {20, 4, 0}) == within(0.2 + std::sqrt(0.34), 1e-8));
  }
}

TEST_CASE_TEMPLATE("running out of iterations is an error", Solver, LINEAR_SOLVERS) {
  Solver solver;
  solver.most_iterations = 1;
  check_error<RunError>([&] { solve_case(DiffusionCase::hemisphere(16), std::move(solver)); }, "did not converge");
}

#ifdef RUGOSE_TEST_HYPRE
TEST_CASE("hypre refuses periodic sides") {
  TileSet tiles;
  tiles.assign({4, 4, 4, 0, true}, [](Tile) { return true; });
  Stencil stencil;
  stencil.fit(tiles);
  check_error<InputError>([&] { HyprePfmg{}.prepare(stencil); }, "does not support periodic sides");
}
#endif

TEST_CASE("a random sponge takes under 40 iterations, however weak its uptake") {
  for (const int percent : {33, 45, 60}) {
    for (const double uptake : {1e-2, 1e-4, 1e-7}) {
      CAPTURE(percent);
      CAPTURE(uptake);
      const DiffusionCase problem = DiffusionCase::sponge(32, percent, uptake);
      const Solved solved = solve_case(problem);
      CHECK(solved.report.iterations < 40);
      CHECK(problem.relative_residual(solved.solution) < 2e-8);
    }
  }
}

TEST_CASE("the size of the residual does not matter to the multigrid") {
  Stencil stencil;
  Packed<double> source;
  const DiffusionCase problem = DiffusionCase::ragged(20, 3, 5);
  problem.discretise(stencil, source);
  const auto solution_for = [&](double size) {
    Packed<float> residual;
    stencil.tiles->fill(residual, [&](std::size_t slot) { return size * source[slot]; });
    Packed<double> solution(source.size(), 0.0);
    Multigrid solver;
    solver.prepare(stencil);
    solver.correct(stencil, residual, solution, 1 / size, 1e-5);
    return solution;
  };
  for (const double size : {1e-25, 1.0, 1e25}) CHECK(problem.relative_residual(solution_for(size)) < 1.1e-5);
}

TEST_CASE("the multigrid reaches its reduction although its first method has raised the residual") {
  for (std::uint64_t seed = 0; seed < 40; ++seed) {
    const auto uniform_at = [seed](std::size_t index) { return RandomStream{seed, index, 0, Purpose::user}.uniform(); };
    Array3<> fluid = filled(40, 1, 70, 0.0);
    for (std::size_t index = 0; index < fluid.size(); ++index)
      fluid.flat(index) = uniform_at(index) < 0.6 ? 1 : Medium::air;
    const Medium medium{fluid, TileSize{1, 8}, {.depth = 0}};
    const TileSet& tiles = medium.whole();
    Stencil stencil;
    detail::fill_conductances(medium, {{.diffusivity = 1}, medium}, stencil);
    tiles.fill(stencil.sink, [&](std::size_t slot) { return medium.wet(slot) ? 1e-4 : 0; });
    Packed<float> residual = stencil.sink;
    const auto norm = [&] {
      return std::sqrt(std::inner_product(residual.begin(), residual.end(), residual.begin(), 0.0));
    };
    const double start = norm();
    Packed<double> solution(tiles.slots(), 0.0);
    Multigrid solver;
    solver.prepare(stencil);
    solver.correct(stencil, residual, solution, 1, 1e-5);
    CHECK(norm() <= 1.001e-5 * start);
  }
}

TEST_CASE("a solver that has seen other grids gives the same bits as a new one") {
  const auto box = [](int height, int hole) {
    return DiffusionCase{40, 2, height, 1, [=](Tile tile) { return tile.y != hole; }};
  };
  const std::array problems{box(3, 4), box(3, 5), box(4, 5), DiffusionCase::sponge(24, 45, 1e-4)};
  Multigrid used;
  for (const std::size_t index : {0, 1, 0, 0, 2, 3, 3, 1, 0}) {
    CHECK(solve_case<Multigrid&>(problems[index], used).solution == solve_case(problems[index]).solution);
  }
  // The same tiles, with layers of other thickness.
  const auto settled = [](SoluteSolver<>& solver, double depth) {
    const Medium medium{filled(3, 9, 9, 1.0), 1, {.depth = depth, .grading = 2}};
    REQUIRE(medium.agar_layers().size() == 2);
    Solute solute{{.diffusivity = 1, .agar_diffusivity = 1, .decay = 1, .bottom = Wall::fixed, .supply = 1}, medium};
    solver.settle(medium, solute);
    return solute.concentration;
  };
  SoluteSolver<> first, second;
  settled(first, 2.1);
  CHECK(settled(first, 4.9) == settled(second, 4.9));
}

TEST_CASE("the iteration count stays level from 32^3 to 256^3" * doctest::test_suite("slow")) {
  std::array<std::vector<int>, 2> counts;
  for (const int size : {32, 64, 128, 256}) {
    const Solved round = solve_case(DiffusionCase::hemisphere(size));
    counts[0].push_back(round.report.iterations);
    counts[1].push_back(solve_case(DiffusionCase::ragged(size, size / 4, size / 4)).report.iterations);
    if (size == 128)
      CHECK(std::accumulate(round.solution.begin(), round.solution.end(), 0.0) == within(441784.59, 1e-7));
  }
  for (const std::vector<int>& list : counts) {
    MESSAGE("iterations: ", detail::join(list));
    CHECK(std::ranges::max(list) <= std::ranges::min(list) + 2);
    CHECK(std::ranges::max(list) <= 16);
  }
}

}  // namespace
}  // namespace rugose::test
