// Short transient steps of one solute on the caller's arrays, on one thread.
#include <benchmark/benchmark.h>

#include <rugose/solutes/array_solute.hpp>

namespace rugose::bench {
namespace {

/// A Gaussian cloud spreads in a sealed box of 96 × 96 × 48 tiles. The argument is 100·D·dt/h².
template <class... Reaction>
void short_steps(benchmark::State& state, const Reaction&... reaction) {
  set_thread_count(1);
  Array3<double> cloud = filled(48, 96, 96, 1.0);
  ArraySolute solute{{.diffusivity = 1}, cloud, 1, {.depth = 0}};
  solute.medium().colony().for_tiles([&](Slot /*slot*/, Tile at) {
    cloud(at.z, at.y, at.x) = std::exp(-std::pow(std::hypot(at.x - 47.5, at.y - 47.5, at.z - 23.5) / 10, 2));
  });
  const double dt = static_cast<double>(state.range(0)) / 100;
  solute.step(cloud, dt, reaction...);  // The first allocates.
  double iterations = 0;
  for ([[maybe_unused]] auto iteration : state) iterations += solute.step(cloud, dt, reaction...).linear_iterations;
  using Counter = benchmark::Counter;
  state.counters["per_tile"] = {static_cast<double>(cloud.size()),
                                Counter::kIsIterationInvariantRate | Counter::kInvert};
  state.counters["iterations"] = {iterations, Counter::kAvgIterations};
  state.counters["centre"] = cloud(24, 48, 48);
}

void diffusion(benchmark::State& state) { short_steps(state); }
void with_uptake(benchmark::State& state) {
  short_steps(state, [](Tile /*tile*/, double value) { return -0.01 * value / (value + 0.5); });
}

BENCHMARK(diffusion)->Arg(10)->Arg(100)->Iterations(40)->Unit(benchmark::kMillisecond);
BENCHMARK(with_uptake)->Arg(10)->Arg(100)->Iterations(40)->Unit(benchmark::kMillisecond);

}  // namespace
}  // namespace rugose::bench
