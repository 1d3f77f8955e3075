// The scenarios on one thread and on two, on an idle machine and beside a program that holds a core.
// Output is left out. Run it on two cores, or under `taskset -c 0,1`.
#include <benchmark/benchmark.h>
#include <sched.h>
#include <sys/wait.h>
#include <unistd.h>

#include <csignal>
#include <optional>
#include <rugose/cli/scenario.hpp>
#include <rugose/core/threads.hpp>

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

/// Keeps this thread on one of its cores while it lives.
class OnOneCore {
 public:
  explicit OnOneCore(int turn) {
    sched_getaffinity(0, sizeof(allowed_), &allowed_);
    cpu_set_t one{};
    for (int core = 0, skip = turn % CPU_COUNT(&allowed_); CPU_COUNT(&one) == 0; ++core) {
      if (CPU_ISSET(core, &allowed_) && skip-- == 0) CPU_SET(core, &one);
    }
    sched_setaffinity(0, sizeof(one), &one);
  }
  OnOneCore(const OnOneCore&) = delete;
  OnOneCore& operator=(const OnOneCore&) = delete;
  ~OnOneCore() { sched_setaffinity(0, sizeof(allowed_), &allowed_); }

 private:
  cpu_set_t allowed_{};
};

/// The time that a write on one core takes to reach the other. A virtual machine's cores may share a
/// cache in one minute and lie on different dies in the next.
double seconds_between_cores() {
  static constexpr int rounds = 2000;
  std::atomic<int> ball{0};
  double seconds = 0;
  detail::back_off = {};
  detail::run_on_team([&](int member, int members) {
    const double start = detail::clock_seconds();
    for (int turn = member; turn < 2 * rounds; turn += members) {
      detail::wait_until([&] { return ball.load(std::memory_order_acquire) == turn; });
      ball.store(turn + 1, std::memory_order_release);
    }
    if (member == 0) seconds = detail::clock_seconds() - start;
  });
  return seconds / (2 * rounds);
}

void threads(benchmark::State& state, const char* name, double end) {
  constexpr int legs = 10;
  const bool idle = state.range(0) == 0;
  const Competitor competitor{!idle};
  const cli::Scenario scenario{name};
  std::array<double, 2> seconds{};
  for ([[maybe_unused]] auto iteration : state) {
    // The two take turns, so that a change in the machine's pace falls on both.
    const std::array simulations{scenario.start(), scenario.start()};
    for (int leg = 1; leg <= legs; ++leg) {
      for (const int index : {0, 1}) {
        // Cores can differ in pace by a third, so the lone thread has each in turn.
        std::optional<OnOneCore> pinned;
        if (idle && index == 0) pinned.emplace(leg);
        set_thread_count(index + 1);
        const double start = detail::clock_seconds();
        simulations[index]->advance_to(end * leg / legs);
        seconds[index] += detail::clock_seconds() - start;
      }
      if (idle) state.counters["between_cores_ns"] += 1e9 * seconds_between_cores() / legs;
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
BENCHMARK_CAPTURE(threads, biofilm, "biofilm", 20)->ArgName("busy")->Arg(0)->Iterations(1)->Unit(benchmark::kSecond);

}  // namespace
}  // namespace rugose::bench
