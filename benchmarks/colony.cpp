// Time and memory of a step of the full colony: five solutes, the energy budget and the automaton.
#include <benchmark/benchmark.h>

#include "growing_disc.hpp"
#include "resident_memory.hpp"

namespace rugose::bench {
namespace {

void colony_step(benchmark::State& state) {
  set_thread_count(static_cast<int>(state.range(1)));
  const PeakMemory memory;
  Colony<> colony = warmed_colony(static_cast<double>(state.range(0)));
  double cell_steps = 0;
  for ([[maybe_unused]] auto iteration : state) {
    cell_steps += living(colony);
    colony.step();
  }
  state.counters["cells"] = living(colony);
  state.counters["per_cell_step"] = {cell_steps, benchmark::Counter::kIsRate | benchmark::Counter::kInvert};
  state.counters["bytes_per_cell"] = memory.bytes() / living(colony);
  state.counters["peak_bytes"] = memory.bytes();
}

double seconds_for_two_steps(double cells) {
  Colony<> colony = warmed_colony(cells);
  const double start = detail::clock_seconds();
  colony.step();
  colony.step();
  return detail::clock_seconds() - start;
}

/// Ten small colonies and a large one take turns, so that a change in the machine's pace falls on both.
void ten_times_the_cells(benchmark::State& state) {
  set_thread_count(1);
  const auto cells = static_cast<double>(state.range(0));
  double small = 0, large = 0;
  for ([[maybe_unused]] auto iteration : state) {
    for (int repeat = 0; repeat < 10; ++repeat) small += seconds_for_two_steps(cells) / 10;
    large += seconds_for_two_steps(10 * cells);
  }
  state.counters["time_ratio"] = large / small;
}

BENCHMARK(ten_times_the_cells)->ArgName("from")->Arg(100'000)->Iterations(8)->Unit(benchmark::kSecond);
BENCHMARK(ten_times_the_cells)->ArgName("from")->Arg(1'000'000)->Iterations(1)->Unit(benchmark::kSecond);
BENCHMARK(colony_step)
    ->ArgNames({"cells", "threads"})
    ->ArgsProduct({{100'000, 1'000'000, 10'000'000}, {1, 2}})
    ->Args({50'000'000, 2})
    ->Iterations(2)
    ->UseRealTime()
    ->Unit(benchmark::kMillisecond);

}  // namespace
}  // namespace rugose::bench
