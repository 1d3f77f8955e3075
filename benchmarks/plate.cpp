// The spreading colony of `wrinkles` against a fixed-step scheme; equilibria; and the memory of a large grid.
#include <benchmark/benchmark.h>

#include <rugose/analysis/plate.hpp>

#include "resident_memory.hpp"

namespace rugose::bench {
namespace {

constexpr std::array<double, 8> shown_times{26, 260, 520, 780, 1040, 1300, 1560, 1820};

ScaledPlateParams<> colony_params(int points = 320) {
  ScaledPlateParams<> params;
  params.grid = {points, points, 1};
  return params;
}

Array2<> first_noise(const PlateGrid& grid) { return plate_noise(grid, 1e-3, 1, FrontLoad{}.radius(0)); }

Plate<> spreading_plate(const ScaledPlateParams<>& params) {
  Plate plate{params};
  plate.set_load(FrontLoad{});
  plate.set_deflection(first_noise(params.grid));
  return plate;
}

/// First order, with bending and in-plane elasticity implicit and the rest explicit. It takes ten
/// transforms a step, with the same fused and threaded passes as the plate.
class SemiImplicitPlate {
 public:
  explicit SemiImplicitPlate(double step) : step_{step} {
    for (auto* array : {&height_, &shift_x_, &shift_y_, &slope_x_, &slope_y_, &a_, &b_, &c_}) *array = grid_.zeros();
    grid_.forward(first_noise(params_.grid), height_);
  }

  void advance_to(double target) {
    while (!detail::reached(step_ * steps_, target)) step();
  }

  [[nodiscard]] Array2<> deflection() const { return grid_.values_of(height_); }

 private:
  void step() {
    const double time = step_ * ++steps_, stiffness = hooke_.stiffness, shear = hooke_.shear(), nu = hooke_.poisson;
    const SubstrateStiffness support = params_.substrate(0, params_.agar);
    const double drag = params_.agar.viscosity * support.normal / step_;
    const double slide = params_.agar.viscosity * support.transverse / step_, bending = params_.bending_stiffness();
    const std::size_t width = grid_.width();
    grid_.gradient(height_, a_, b_);
    grid_.pointwise<2, 3>({&a_, &b_}, {&a_, &b_, &c_}, [&](std::size_t row, auto in, auto out) {
      const PlateGrid grid = params_.grid;
      for (std::size_t at = 0; at < width; ++at) out[0][at] = FrontLoad{}(grid.x(at), grid.y(row), time);
      std::copy_n(in[0], width, &slope_x_[row * width]);
      std::copy_n(in[1], width, &slope_y_[row * width]);
      RUGOSE_SIMD
      for (std::size_t at = 0; at < width; ++at) {
        const double x = in[0][at], y = in[1][at], load = out[0][at];
        out[0][at] = load + stiffness / 2 * (x * x + nu * y * y);
        out[1][at] = load + stiffness / 2 * (y * y + nu * x * x);
        out[2][at] = shear * x * y;
      }
    });
    grid_.for_modes([&](const detail::Modes& k) {
      const auto force_x = slide * k(shift_x_) - k.x * k(a_) - k.y * k(c_);
      const auto force_y = slide * k(shift_y_) - k.x * k(c_) - k.y * k(b_);
      const auto square = k.x * k.x + k.y * k.y, across = 1.0 / (slide + shear * square);
      const auto along = (stiffness - shear) * (k.x * force_x + k.y * force_y) / (slide + stiffness * square);
      const auto x = across * (force_x - k.x * along), y = across * (force_y - k.y * along);
      k.put(shift_x_, x);
      k.put(shift_y_, y);
      k.put(a_, k(a_) + stiffness * (k.x * x + nu * k.y * y));
      k.put(b_, k(b_) + stiffness * (k.y * y + nu * k.x * x));
      k.put(c_, k(c_) + shear * (k.x * y + k.y * x));
    });
    grid_.pointwise<3, 2>({&a_, &b_, &c_}, {&a_, &b_}, [&](std::size_t row, auto in, auto out) {
      const double *x = &slope_x_[row * width], *y = &slope_y_[row * width];
      RUGOSE_SIMD
      for (std::size_t at = 0; at < width; ++at) {
        out[0][at] = in[0][at] * x[at] + in[2][at] * y[at];
        out[1][at] = in[2][at] * x[at] + in[1][at] * y[at];
      }
    });
    grid_.divergence(a_, b_);
    grid_.for_modes([&](const detail::Modes& k) {
      k.put(height_, (drag * k(height_) + k(a_)) / (drag + bending * k.square * k.square));
    });
  }

  PlateParams<> params_ = colony_params().unscaled();
  detail::PlaneElasticity hooke_{1 / (1 - params_.poisson * params_.poisson), params_.poisson};
  detail::FourierGrid<DefaultFft> grid_{320, 320, 1};
  detail::Spectrum height_, shift_x_, shift_y_, slope_x_, slope_y_, a_, b_, c_;
  double step_;
  int steps_ = 0;
};

using Record = std::array<std::array<double, 2>, shown_times.size()>;

template <class Model>
std::array<double, 2> reading(Model& model, double time) {
  model.advance_to(time);
  const Array2<>& height = model.deflection();
  return {rms_deflection(height), wrinkle_wavelength(height, 1)};
}

const Record& converged_run() {
  static const Record record = [] {
    auto params = colony_params();
    params.solver.tolerance = 1e-5;  // Ten times more changes the readings by 0.03 %.
    Plate plate = spreading_plate(params);
    Record readings{};
    for (std::size_t index = 0; index < readings.size(); ++index) readings[index] = reading(plate, shown_times[index]);
    return readings;
  }();
  return record;
}

/// The largest relative error in rms deflection and wavelength. It stops at the first beyond 1 %.
template <class Model>
double worst_error(Model& model, double until = shown_times.back()) {
  double worst = 0;
  for (std::size_t index = 0; index < shown_times.size() && shown_times[index] <= until && worst <= 0.01; ++index) {
    const auto values = reading(model, shown_times[index]);
    for (const std::size_t which : {0, 1}) {
      const double error = std::abs(values[which] / converged_run()[index][which] - 1);
      worst = std::isnan(error) ? infinity : std::max(worst, error);
    }
  }
  return worst;
}

void wrinkles(benchmark::State& state) {
  set_thread_count(static_cast<int>(state.range(0)));
  converged_run();
  for ([[maybe_unused]] auto iteration : state) {
    Plate plate = spreading_plate(colony_params());
    const double error = worst_error(plate);
    if (error > 0.01) state.SkipWithError("the default tolerance misses the converged run by more than 1 %");
    state.counters["error"] = error;
    state.counters["steps"] = static_cast<double>(plate.work().steps);
    state.counters["rejected"] = static_cast<double>(plate.work().rejected_steps);
    state.counters["cg_iterations"] = static_cast<double>(plate.work().iterations);
  }
}

/// Finds the longest step that is accurate enough, and reports the time of that run alone. The error
/// is a little less than proportional to the step, so scaling by it never passes the answer by more than 2 %.
void wrinkles_semi_implicit(benchmark::State& state) {
  set_thread_count(static_cast<int>(state.range(0)));
  converged_run();
  for ([[maybe_unused]] auto iteration : state) {
    double error = infinity, seconds = 0;
    for (double steps = 26; error > 0.01; steps = std::ceil(steps * std::clamp(error / 0.01, 1.02, 10.0))) {
      const double start = detail::clock_seconds();
      SemiImplicitPlate plate{26 / steps};
      error = worst_error(plate, static_cast<double>(state.range(1)));
      seconds = detail::clock_seconds() - start;
      state.counters["step"] = 26 / steps;
    }
    state.SetIterationTime(seconds);
    state.counters["error"] = error;
  }
}

/// A lone colony on deep agar, whose load rises in a hundred stages to three times the critical one.
void plate_equilibria(benchmark::State& state) {
  const int points = static_cast<int>(state.range(0));
  set_thread_count(static_cast<int>(state.range(1)));
  PlateParams<DeepSubstrate> params;
  params.grid = {points, points, critical_wavelength(params) / 8};
  Plate plate{params};
  FrontLoad load{0, 0.4 * points * params.grid.spacing, 0, 2 * params.grid.spacing};
  for ([[maybe_unused]] auto iteration : state) {
    load.stress += 0.03 * critical_stress(params);
    plate.set_load(load);
    plate.equilibrate();
  }
  state.counters["cg_iterations"] = {static_cast<double>(plate.work().iterations), benchmark::Counter::kAvgIterations};
}

/// Some steps, and everything that the command asks of the plate for one output.
void plate_memory(benchmark::State& state) {
  set_thread_count(2);
  const PeakMemory memory;
  for ([[maybe_unused]] auto iteration : state) {
    Plate plate = spreading_plate(colony_params(static_cast<int>(state.range(0))));
    while (plate.work().steps < 5) plate.advance_to(plate.time() + 1e-7);
    benchmark::DoNotOptimize(measure(plate));
    benchmark::DoNotOptimize(snapshot(plate));
    state.counters["steps"] = static_cast<double>(plate.work().steps);
  }
  state.counters["peak_bytes"] = memory.bytes();
}

BENCHMARK(wrinkles)->ArgName("threads")->Arg(2)->Arg(1)->Iterations(1)->UseRealTime()->Unit(benchmark::kSecond);
// Every step costs the same, so the run to 260, which is a seventh of the whole, gives a quick lower bound.
BENCHMARK(wrinkles_semi_implicit)
    ->ArgNames({"threads", "until"})
    ->ArgsProduct({{1, 2}, {260, 1820}})
    ->Iterations(1)
    ->UseManualTime()
    ->Unit(benchmark::kSecond);
BENCHMARK(plate_equilibria)
    ->ArgNames({"points", "threads"})
    ->ArgsProduct({{128, 256}, {1, 2}})
    ->Iterations(100)
    ->UseRealTime()
    ->Unit(benchmark::kMillisecond);
BENCHMARK(plate_memory)->ArgName("points")->Arg(2048)->Iterations(1)->UseRealTime()->Unit(benchmark::kSecond);

}  // namespace
}  // namespace rugose::bench
