// Two threads inside hypre corrupt the heap only now and then, so this looks for the meeting itself.
#ifdef RUGOSE_TEST_HYPRE
#include <future>
#include <rugose/numerics/hypre.hpp>
#include <rugose/numerics/linear_solve.hpp>

#include "support/checks.hpp"
#include "support/diffusion_cases.hpp"

namespace {
std::atomic<bool> watching_sums = false;
std::atomic<int> sums_begun = 0, sums_under_way = 0, sums_that_met = 0;
}  // namespace

/// MPI's profiling interface lets this stand in for the function that hypre calls in each iteration.
extern "C" int MPI_Allreduce(const void* terms, void* sums, int count, MPI_Datatype type, MPI_Op operation,
                             MPI_Comm ranks) {
  if (watching_sums) {
    ++sums_begun;
    if (++sums_under_way > 1) ++sums_that_met;
    std::this_thread::sleep_for(std::chrono::milliseconds{1});  // Lets the other thread run, even on one core.
    --sums_under_way;
  }
  return PMPI_Allreduce(terms, sums, count, type, operation, ranks);
}

namespace rugose::test {
namespace {

TEST_CASE("solvers on two threads take turns at hypre") {
  const auto solution = [] {
    set_thread_count(1);
    Stencil stencil;
    Packed<double> source;
    const DiffusionCase problem = DiffusionCase::hemisphere(8);
    problem.discretise(stencil, source);
    Packed<double> values(source.size(), 0.0);
    HyprePfmg solver;
    solve(solver, stencil, source, values, 1e-8);
    return values;
  };
  watching_sums = true;
  auto one = std::async(std::launch::async, solution), other = std::async(std::launch::async, solution);
  CHECK(one.get() == other.get());
  watching_sums = false;
  CHECK(sums_begun > 0);
  CHECK(sums_that_met == 0);
}

}  // namespace
}  // namespace rugose::test
#endif
