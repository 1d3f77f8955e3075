// What composition costs: cells feed by a user's own law and grow by a user's own metabolism, through
// the library's concepts and storage, against the same arithmetic in one loop written by hand.
#include <benchmark/benchmark.h>

#include <rugose/core/threads.hpp>
#include <rugose/metabolism/cell_states.hpp>

namespace rugose::bench {
namespace {

constexpr std::size_t count = 1 << 14, block = 16;
constexpr double step = 0.01;

struct Sigmoid {
  double half = 0.3;
  double operator()(double c) const { return c * c / (half * half + c * c); }
};

/// A reserve that follows the food, and a volume that grows on it and shrinks by upkeep.
struct Reserve {
  static constexpr std::array<std::string_view, 2> variables{"volume", "reserve"};
  static constexpr bool vectorised = true;
  Sigmoid law;
  double upkeep = 0.1;

  [[nodiscard]] std::array<double, 2> initial(double /*phase*/) const { return {0.5, 0.5}; }
  [[nodiscard]] auto demand(const auto& state, const auto& /*conditions*/) const { return state[0]; }
  void divide(std::array<double, 2>& state) const { state[0] /= 2; }
  template <class Real>
  Real advance(std::array<Real, 2>& state, const Conditions<Real>& conditions, double dt) const {
    state[1] += dt * (conditions.food - state[1]);
    state[0] += dt * (state[1] / (state[1] + 1.0) - upkeep * state[0]);
    return dt * upkeep * state[0];
  }
};

struct Arrays {
  Reserve model;
  CellStates<Reserve> cells{count, model.initial(0)};
  Packed<double> nutrient = Packed<double>(count, 0), active = nutrient, exposure = nutrient;

  Arrays() {
    for (std::size_t cell = 0; cell < count; ++cell) {
      nutrient[cell] = static_cast<double>(cell % 97) / 50;
      active[cell] = cell % 7 == 0 ? 0 : 1;
    }
  }

  [[gnu::noinline]] void composed() {
    alignas(64) std::array<double, block> food;
    for (std::size_t first = 0; first < count; first += block) {
      RUGOSE_SIMD
      for (std::size_t lane = 0; lane < block; ++lane) food[lane] = response(model.law, nutrient[first + lane], 0.2);
      cells.advance(model, first, block, {&active[first], {food.data(), food.data()}}, step, &exposure[first]);
    }
  }

  [[gnu::noinline]] void by_hand() {
    double *volume = cells.columns[0].data(), *reserve = cells.columns[1].data(), *risk = exposure.data();
    const double *level = nutrient.data(), *awake = active.data();
    const double half = model.law.half, upkeep = model.upkeep;
    RUGOSE_SIMD
    for (std::size_t cell = 0; cell < count; ++cell) {
      const double food = level[cell] * level[cell] / (half * half + level[cell] * level[cell]);
      const double stored = reserve[cell] + step * (food - reserve[cell]);
      const double size = volume[cell] + step * (stored / (stored + 1) - upkeep * volume[cell]);
      reserve[cell] = awake[cell] != 0 ? stored : reserve[cell];
      volume[cell] = awake[cell] != 0 ? size : volume[cell];
      risk[cell] = awake[cell] != 0 ? step * upkeep * size : 0;
    }
  }
};

bool sides_agree() {
  Arrays ours, theirs;
  for (int repeat = 0; repeat < 50; ++repeat) {
    ours.composed();
    theirs.by_hand();
  }
  for (std::size_t cell = 0; cell < count; ++cell) {
    const double gap =
        std::abs(ours.cells[cell][0] - theirs.cells[cell][0]) + std::abs(ours.exposure[cell] - theirs.exposure[cell]);
    if (!(gap <= 1e-12)) return false;
  }
  return true;
}

/// The two sides take turns on the same arrays, so that the machine's pace and the pages' places in the
/// cache fall on both alike.
void policy_cost(benchmark::State& state) {
  if (!sides_agree()) return state.SkipWithError("the two sides disagree");
  Arrays arrays;
  double composed = 0, by_hand = 0;
  for ([[maybe_unused]] auto iteration : state) {
    const double start = detail::clock_seconds();
    for (int repeat = 0; repeat < 50; ++repeat) arrays.composed();
    const double middle = detail::clock_seconds();
    for (int repeat = 0; repeat < 50; ++repeat) arrays.by_hand();
    composed += middle - start;
    by_hand += detail::clock_seconds() - middle;
  }
  state.counters["composed_over_hand"] = composed / by_hand;
}

BENCHMARK(policy_cost)->Unit(benchmark::kMillisecond);

}  // namespace
}  // namespace rugose::bench
