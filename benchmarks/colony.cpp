// Time and memory of a step of the full colony: five solutes, the energy budget and the automaton.
#include <benchmark/benchmark.h>

#include <rugose/analysis/colony.hpp>

#include "resident_memory.hpp"

namespace rugose::bench {
namespace {

double living(const Colony<>& colony) {
  return static_cast<double>(
      std::ranges::count_if(colony.tissue().lattice().kinds(), [](Kind kind) { return kind >= kinds::living; }));
}

/// A disc six times as wide as it is high, in a box a quarter wider, on 40 µm of agar.
void colony_step(benchmark::State& state) {
  set_thread_count(static_cast<int>(state.range(1)));
  const PeakMemory memory;
  const double layers = std::round(std::cbrt(static_cast<double>(state.range(0)) / (9 * std::numbers::pi)));
  const double diameter = 2 * std::sqrt(static_cast<double>(state.range(0)) / layers / std::numbers::pi);
  Colony<>::Params params;
  params.box.width = params.box.length = static_cast<int>(1.25 * diameter);
  params.metabolism.initial_volume = params.rules.division_volume / 2;
  Colony<> colony{params, disc(diameter, layers)};
  colony.step();  // The first solves start cold.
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

BENCHMARK(colony_step)
    ->ArgNames({"cells", "threads"})
    ->ArgsProduct({{100'000, 1'000'000, 10'000'000}, {1, 2}})
    ->Args({50'000'000, 2})
    ->Iterations(2)
    ->UseRealTime()
    ->Unit(benchmark::kMillisecond);

}  // namespace
}  // namespace rugose::bench
