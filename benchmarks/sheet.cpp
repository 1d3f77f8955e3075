// The round sheet, `folds`, how a step's cost grows with the area, and the sliding solve against sparse Cholesky.
#include <benchmark/benchmark.h>

#include <Eigen/SparseCholesky>
#include <chrono>
#include <rugose/analysis/sheet.hpp>

#include "resident_memory.hpp"
#include "support/sliding_cases.hpp"

namespace rugose::bench {
namespace {

template <class Body>
double seconds_of(const Body& body) {
  const auto start = std::chrono::steady_clock::now();
  body();
  return std::chrono::duration<double>(std::chrono::steady_clock::now() - start).count();
}

void round_sheet_60_hours(benchmark::State& state) {
  while (state.KeepRunning()) {
    RoundSheet<> sheet{RoundSheet<>::Params{}};
    sheet.advance_to(60);
    state.counters["radius"] = sheet.radius();
  }
}

WrinklingSheet<>::Params folds_params() {
  WrinklingSheet<>::Params params;
  params.step = 0.125;
  return params;
}

void folds_40_hours(benchmark::State& state) {
  while (state.KeepRunning()) {
    const PeakMemory memory;
    WrinklingSheet<> colony{folds_params(), sheet_discs({})};
    colony.advance_to(40);
    state.counters["wavelength"] = value_of(measure(colony), "wavelength");
    state.counters["GB"] = memory.bytes() / 1e9;
  }
}

/// A thick disc that wrinkles at once, and one of twice its radius on twice the grid and dish, taking turns.
void four_times_the_area(benchmark::State& state) {
  const auto started = [](int scale) {
    WrinklingSheet<>::Params params = folds_params();
    params.grid = {192 * scale, 192 * scale, 48};
    params.nutrient.dish_radius = 22500.0 * scale;
    params.growth.active_depth = 40;
    params.sheet.friction.viscous = 30;  // So that both keep their size.
    params.wrinkles.agar_modulus = 200;
    auto colony = std::make_unique<WrinklingSheet<>>(params, sheet_discs({3500.0 * scale, 60}));
    colony->advance_to(1.5);
    return colony;
  };
  const std::array colonies{started(1), started(2)};
  std::array<double, 2> seconds{};
  while (state.KeepRunning()) {
    for (const int size : {0, 1}) {
      seconds.at(size) += seconds_of([&] { colonies.at(size)->advance_to(colonies.at(size)->time() + 0.5); });
    }
  }
  state.counters["time_ratio"] = seconds[1] / seconds[0];
  state.counters["area_ratio"] = colonies[1]->sheet().area() / colonies[0]->sheet().area();
  state.counters["rms"] = value_of(measure(*colonies[0]), "rms_deflection");
}

/// On one thread. Eigen is not charged for assembly, but is for its ordering, since the outline changes in each step.
void sliding_solve(benchmark::State& state) {
  const int threads = thread_count();
  set_thread_count(1);
  // The stiffness of `folds` at 40 h.
  const detail::SlidingLevel system = test::lobed_sliding_system(static_cast<int>(state.range(0)), 100);
  const test::AssembledSliding assembled{system};
  detail::SlidingSolver solver;
  detail::NodeVectors solution;
  double ours = 0, cholesky = 0;
  while (state.KeepRunning()) {
    detail::NodeVectors force = assembled.force_on_nodes();
    ours += seconds_of([&] { state.counters["iterations"] = solver.solve(system, force, solution, 1e-8); });
    cholesky += seconds_of([&] {
      const Eigen::SimplicialLDLT<Eigen::SparseMatrix<double>> factors{assembled.matrix};
      benchmark::DoNotOptimize(factors.solve(assembled.force).eval().sum());
    });
  }
  state.counters["unknowns"] = static_cast<double>(assembled.force.size());
  state.counters["residual"] = assembled.relative_residual(solution);
  state.counters["rugose_ms"] = 1e3 * ours / static_cast<double>(state.iterations());
  state.counters["cholesky_ms"] = 1e3 * cholesky / static_cast<double>(state.iterations());
  set_thread_count(threads);
}

BENCHMARK(round_sheet_60_hours)->Unit(benchmark::kMillisecond)->UseRealTime();
BENCHMARK(folds_40_hours)->Unit(benchmark::kSecond)->UseRealTime()->Iterations(1);
BENCHMARK(four_times_the_area)->Unit(benchmark::kMillisecond)->UseRealTime()->Iterations(4);
BENCHMARK(sliding_solve)->Arg(180)->Arg(360)->Unit(benchmark::kMillisecond)->UseRealTime()->Iterations(3);

}  // namespace
}  // namespace rugose::bench
