#include <rugose/numerics/linear_solve.hpp>
#include <rugose/numerics/multigrid.hpp>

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

/// The relative residual, from the geometry alone and with none of the solver's code.
double recomputed_residual(const DiffusionCase& problem, const Packed<double>& solution) {
  const TileSet& tiles = problem.medium.whole();
  const auto diffusivity = [](Tile tile) { return tile.z < 0 ? 1.0 : 0.5; };
  double square = 0, source = 0;
  tiles.for_tiles([&](Slot slot, Tile tile) {
    if (!problem.medium.wet(slot)) return;
    double rest = tile.z >= 0 ? -problem.rate * solution[slot] : 0;
    if (tile.z == -tiles.box().depth) {
      rest += 2 * (1 - solution[slot]);
      source += 4;
    }
    for (const Tile step : face_steps) {
      const Slot other = tiles.slot(tile + step);
      if (!problem.medium.wet(other)) continue;
      rest += 2 / (1 / diffusivity(tile) + 1 / diffusivity(tile + step)) * (solution[other] - solution[slot]);
    }
    square += rest * rest;
  });
  return std::sqrt(square / source);
}

TEST_CASE_TEMPLATE("a linear solver meets its tolerance on any colony", Solver, Multigrid) {
  const auto check = [](const DiffusionCase& problem) {
    CHECK(recomputed_residual(problem, solve_case<Solver>(problem).solution) < 2e-8);
  };
  check({5, 2, 1, 1, [](Tile) { return false; }});
  check({5, 2, 1, 1, [](Tile tile) { return tile == Tile{2, 2, 0}; }});
  check({1, 1, 7, 1, [](Tile) { return true; }});
  check(DiffusionCase::hemisphere(24));
  check(DiffusionCase::ragged(37, 3, 5));
}

TEST_CASE("running out of iterations is an error") {
  Multigrid solver;
  solver.most_iterations = 1;
  check_error<RunError>([&] { solve_case(DiffusionCase::hemisphere(16), std::move(solver)); }, "did not converge");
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
