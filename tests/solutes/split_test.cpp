#include "support/checks.hpp"
#include "support/split_cases.hpp"
#include "support/thread_ranks.hpp"

namespace rugose::test {
namespace {

void check_same_bits(const SplitCase& problem, const std::vector<std::vector<int>>& partitions, int threads = 1) {
  const std::vector<double> whole = problem.solved(Slabs{problem.box.length});
  CHECK(whole.back() > 0);
  for (const std::vector<int>& starts : partitions) {
    const auto solve = [&](Ranks& ranks) { return problem.solved(Slabs{ranks, starts}); };
    for (const auto& values : on_ranks(static_cast<int>(starts.size()) - 1, solve, threads)) CHECK((values == whole));
  }
}

TEST_CASE("a solute has the same bits on slabs that are thin, empty or without a colony") {
  check_same_bits({.box = {18, 13, 5}, .first_colony_slice = 5}, {{0, 2, 2, 8, 13}});
}

TEST_CASE("so it has with each smoother and each boundary" * doctest::test_suite("slow")) {
  const std::vector<std::vector<int>> partitions{{0, 18, 37}, {0, 2, 4, 36, 37}, {0, 0, 37, 37}};
  for (const bool periodic : {false, true}) {
    const Box box{40, 37, 9, 0, periodic};
    check_same_bits({.box = box}, partitions);
    check_same_bits({.box = box, .tile_height = 0.5, .air = AirFace::fixed}, partitions);
    check_same_bits({.box = box, .air = AirFace::tank}, partitions);
    check_same_bits({.box = box, .diffusivity = 5}, partitions);  // Sweeps alone solve this one.
  }
}

TEST_CASE("so it has where several coarse levels are split too, with threads in each rank" *
          doctest::test_suite("slow")) {
  check_same_bits({.box = {200, 204, 12}}, {{0, 104, 204}, {0, 66, 138, 204}}, 2);
}

struct SlabBlindSolver {
  Multigrid inner;
  void prepare(const Stencil& stencil) { inner.prepare(stencil); }
  int correct(const Stencil& stencil, Packed<float>& residual, Packed<double>& solution, double scale,
              double reduction) {
    return inner.correct(stencil, residual, solution, scale, reduction);
  }
};

TEST_CASE("a linear solver that knows nothing of slabs is refused") {
  const auto solve = [](Ranks& ranks) {
    return SplitCase{.box = {8, 8, 4}}.solved<SlabBlindSolver>({ranks, {0, 4, 8}});
  };
  check_error<RunError>([&] { on_ranks(2, solve); }, "does not support a box that is split");
}

}  // namespace
}  // namespace rugose::test
