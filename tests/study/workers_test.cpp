// extra.cmake runs these again under OpenMP's environment variables.
#if defined(_OPENMP) && defined(__linux__)
#include <sched.h>

#include <latch>
#include <rugose/study/workers.hpp>

#include "support/checks.hpp"

namespace rugose::test {
namespace {

TEST_CASE("local workers spread over the cores, and leave the caller's threads as they were") {
  const int threads_before = thread_count();
  std::latch both_at_work{2};
  std::array<cpu_set_t, 2> allowed{};
  const auto work = [&](std::size_t task) {
    both_at_work.arrive_and_wait();
    // OpenMP may bind a thread only once it starts a loop.
    parallel_for(64, [](std::size_t /*item*/) {});
    sched_getaffinity(0, sizeof(cpu_set_t), &allowed[task]);
    return std::to_string(thread_count());
  };
  const auto collect = [](std::size_t /*task*/, const std::string& threads) { CHECK(threads == "2"); };
  LocalWorkers{4}.distribute(std::array<std::size_t, 2>{0, 1}, work, collect);
  CPU_OR(allowed.data(), allowed.data(), &allowed[1]);
  CHECK(CPU_COUNT(allowed.data()) >= std::min(omp_get_num_procs(), 2));
  CHECK(thread_count() == threads_before);
}

TEST_CASE("local workers keep to OpenMP's limit on threads") {
  CHECK(on_threads(8, [] { return LocalWorkers{}.cores; }) == std::min(omp_get_thread_limit(), 8));
}

}  // namespace
}  // namespace rugose::test
#endif
