// A step of the energy budget in many cells, against Boost.odeint cell by cell.
#include <benchmark/benchmark.h>

#include <boost/numeric/odeint/stepper/runge_kutta4.hpp>
#include <rugose/metabolism/cell_states.hpp>
#include <rugose/metabolism/deb.hpp>

namespace rugose::bench {
namespace {

constexpr std::size_t cell_count = 1'000'000;
constexpr double step = 0.1;
using State = std::array<double, 7>;

struct Population {
  Deb<> deb{.capacity = infinity, .eps_capacity = infinity};
  Packed<double> active = Packed<double>(cell_count, 1), food = active, eps = active, waste = active, exposure = active;
  CellStates<Deb<>> cells{cell_count, deb.initial(0)};

  Population() {
    for (std::size_t cell = 0; cell < cell_count; ++cell) {
      food[cell] = static_cast<double>(cell % 97) / 97;
      eps[cell] = cell % 3 == 0 ? 1 : 0;
      waste[cell] = static_cast<double>(cell % 13) / 40;
    }
  }

  void advance() {
    cells.advance(deb, 0, cell_count, {active.data(), {food.data(), eps.data(), {waste.data(), waste.data()}}}, step,
                  exposure.data());
  }

  /// The same Runge–Kutta step, with the exponential kept out of the stages as ours is.
  void advance_with_odeint(std::vector<State>& states) const {
    boost::numeric::odeint::runge_kutta4<State> stepper;
    for (std::size_t cell = 0; cell < cell_count; ++cell) {
      const double conductance = deb.conductance * std::exp(-deb.waste_inhibition * waste[cell]);
      const auto system = [&, per_target = 1 / deb.target_acclimation](const State& now, State& rate, double /*time*/) {
        const auto [energy, volume, eps_volume, damage, hazard, survival, acclimation] = now;
        const double growth =
            std::max(0.0, (conductance * energy - deb.maintenance * deb.investment) / (energy + deb.investment));
        const double making = eps[cell] * (deb.eps_per_growth * growth + deb.eps_baseline), dilution = growth + making;
        rate = {conductance * (food[cell] - energy),
                (growth * acclimation * per_target - hazard) * volume,
                (1 - deb.soluble_share) * making * volume,
                energy * (deb.stress * deb.density * volume * damage + deb.ageing) * (conductance - growth) -
                    dilution * damage,
                damage - dilution * hazard,
                -hazard * survival,
                dilution * (1 - acclimation * per_target)};
      };
      stepper.do_step(system, states[cell], 0.0, step);
    }
  }
};

void budget_rugose(benchmark::State& state) {
  Population population;
  for ([[maybe_unused]] auto iteration : state) population.advance();
}

void budget_odeint(benchmark::State& state) {
  Population population;
  std::vector<State> states(cell_count, population.deb.initial(0));
  for ([[maybe_unused]] auto iteration : state) population.advance_with_odeint(states);
  for (std::int64_t count = 0; count < state.iterations(); ++count) population.advance();
  double difference = 0;
  for (std::size_t index = 0; index < 7 * cell_count; ++index) {
    difference =
        std::max(difference, std::abs(states[index / 7][index % 7] - population.cells.columns[index % 7][index / 7]));
  }
  state.counters["difference"] = difference;
  if (difference > 1e-9) state.SkipWithError("the two sides disagree");
}

BENCHMARK(budget_rugose)->Iterations(40)->Unit(benchmark::kMillisecond);
BENCHMARK(budget_odeint)->Iterations(40)->Unit(benchmark::kMillisecond);

}  // namespace
}  // namespace rugose::bench
