// The scenarios on one thread and on two, on an idle machine and beside a program that holds a core.
// Output is left out. Run it on two cores, or under `taskset -c 0,1`.
#include <benchmark/benchmark.h>
#include <sys/wait.h>
#include <unistd.h>

#include <csignal>
#include <rugose/core/threads.hpp>

#include "scenario.hpp"

namespace rugose::bench {
namespace {

/// A child process that spins while this object lives, and at most ten minutes.
class Competitor {
 public:
  explicit Competitor(bool wanted) : child_{wanted ? fork() : -1} {
    if (child_ != 0) return;
    alarm(600);
    for (int turns = 0;; turns = 1 - turns) benchmark::DoNotOptimize(turns);
  }
  Competitor(const Competitor&) = delete;
  Competitor& operator=(const Competitor&) = delete;
  ~Competitor() {
    if (child_ <= 0) return;
    kill(child_, SIGKILL);
    waitpid(child_, nullptr, 0);
  }

 private:
  pid_t child_;
};

void threads(benchmark::State& state, const char* name, double end) {
  const Competitor competitor{state.range(0) != 0};
  const cli::Scenario scenario{name};
  std::array<double, 2> seconds{};
  for ([[maybe_unused]] auto iteration : state) {
    // The two take turns, so that a change in the machine's pace falls on both.
    const std::array simulations{scenario.start(), scenario.start()};
    for (int leg = 1; leg <= 5; ++leg) {
      for (const int index : {0, 1}) {
        set_thread_count(index + 1);
        const double start = detail::clock_seconds();
        simulations[index]->advance_to(end * leg / 5);
        seconds[index] += detail::clock_seconds() - start;
      }
    }
    MemoryArchive one, two;
    one.save(*simulations[0]);
    two.save(*simulations[1]);
    if (!(one == two)) state.SkipWithError("the results differ");
  }
  state.counters["one_thread_s"] = seconds[0];
  state.counters["two_threads_s"] = seconds[1];
  state.counters["speedup"] = seconds[0] / seconds[1];
}

BENCHMARK_CAPTURE(threads, colony, "colony", 4)
    ->ArgName("busy")
    ->DenseRange(0, 1)
    ->Iterations(1)
    ->Unit(benchmark::kSecond);
BENCHMARK_CAPTURE(threads, hybrid, "hybrid", 1)
    ->ArgName("busy")
    ->DenseRange(0, 1)
    ->Iterations(1)
    ->Unit(benchmark::kSecond);

}  // namespace
}  // namespace rugose::bench
