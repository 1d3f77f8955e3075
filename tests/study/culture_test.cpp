#include <rugose/analysis/flask.hpp>
#include <rugose/analysis/growth_curve.hpp>
#include <rugose/metabolism/presets.hpp>
#include <rugose/study/fit.hpp>

#include "support/checks.hpp"

namespace rugose::test {
namespace {

using Culture = Flask<Deb<>>;

/// Monod's batch culture: a unit of volume takes 1000 mM, and no cell dies.
struct BatchGrowth {
  static constexpr std::array<std::string_view, 1> variables{"volume"};
  Monod law{};

  static std::array<double, 1> initial(double /*phase*/) { return {0.5}; }
  static double demand(const std::array<double, 1>& state, const Conditions<double>& /*conditions*/) {
    return 1000 * state[0];
  }
  static double advance(std::array<double, 1>& state, const Conditions<double>& conditions, double dt) {
    state[0] *= std::exp(conditions.food * dt);
    return 0;
  }
  static void divide(std::array<double, 1>& state) { state[0] /= 2; }
};

TEST_CASE("a flask converges at second order to Monod's batch solution, and ends at its yield") {
  // With D + c = 5.01 and K = 1, t = (1 + K/5.01)·log(D/D₀) − (K/5.01)·log(c/c₀).
  const double time = (1 + 1 / 5.01) * std::log(4.01 / 0.01) - std::log(1.0 / 5) / 5.01;
  const auto contents = [](double step, double until) {
    Flask<BatchGrowth> flask{{.flask = {.nutrient = 5, .step = step}}};
    flask.advance_to(until);
    return flask.contents();
  };
  const auto error = [&](int steps) { return std::abs(contents(time / steps, time).density - 4.01); };
  CHECK(order(error(200), error(400)) == within(2, 0.05));
  CHECK(contents(0.01, 30).density == within(5.01, 1e-4));
  CHECK(contents(0.25, 30).nutrient >= 0);
}

TEST_CASE("a fed culture grows at the energy budget's rate") {
  Culture::Params params = SubtilisMsgg::params();
  params.flask.initial_density = 1e-20;
  params.metabolism.ageing = 0;
  Culture flask{params};
  flask.advance_to(12);
  const double before = flask.contents().density, food = 35.0 / 36;
  flask.advance_to(13);
  CHECK(std::log(flask.contents().density / before) ==
        within((params.metabolism.conductance * food - 0.1) / (food + 1), 1e-6));
}

TEST_CASE("the preset converges at second order through growth and decline, and continues bit for bit") {
  const auto density = [](double step) {
    Culture::Params params = SubtilisMsgg::params();
    params.flask.step = step;
    Culture flask{params};
    flask.advance_to(24);
    return flask.contents().density;
  };
  CHECK(order(std::abs(density(0.02) - density(0.01)), std::abs(density(0.01) - density(0.005))) == within(2, 0.05));
  CHECK(density(0.02) == within(density(0.005), 5e-3));

  Culture first{SubtilisMsgg::params()}, second{SubtilisMsgg::params()};
  first.advance_to(7);
  state_of(first).restore(second);
  second.advance_to(24);
  CHECK(second.contents().density == density(0.02));
}

TEST_CASE("a flask without cells or without nutrient stays sound") {
  Culture::Params empty = SubtilisMsgg::params(), starved = empty;
  empty.flask.initial_density = 0;
  starved.flask.nutrient = 0;
  Culture sterile{empty}, hungry{starved};
  sterile.advance_to(5);
  hungry.advance_to(50);
  CHECK(value_of(measure(sterile), "nutrient") == 35);
  CHECK(value_of(measure(hungry), "nutrient") == 0);
  // Reserves of 0.5 at an investment of 1 are good for half as much again at most.
  CHECK(value_of(measure(hungry), "density") < 1.5 * starved.flask.initial_density);
}

TEST_CASE("a growth curve shows its lag, doubling time and plateau, through noise and a spike") {
  const auto phases = [](double end, double noise, double doubling = 0.5) {
    std::vector<double> times, densities;
    RandomStream random{1, 0, 0, Purpose::noise};
    for (int read = 0; read <= 6 * end; ++read) {
      times.push_back(read / 6.0);
      const double grown = 0.01 * std::exp2(std::max(times.back() - 3, 0.0) / doubling);
      densities.push_back(std::min(grown, 1.5) + noise * (random.normal() + (read == 60 ? 2000 : 0)));
    }
    return growth_phases(times, densities);
  };
  CHECK(phases(12, 0).lag == within(3, 1e-9));
  CHECK(phases(12, 0).doubling_time == within(0.5, 1e-9));
  CHECK(phases(12, 0).plateau == 1.5);
  CHECK(phases(12, 0.001).lag == within(3, 0.1));
  CHECK(phases(12, 0.001).doubling_time == within(0.5, 0.1));
  CHECK(phases(12, 0.001).plateau == within(1.5, 0.01));
  CHECK(phases(6, 0).doubling_time == within(0.5, 1e-9));
  CHECK(std::isnan(phases(6, 0).plateau));
  CHECK(std::isnan(phases(12, 0.001, infinity).doubling_time));
}

TEST_CASE("noisy cultures give back their five parameters, within their error bars" * doctest::test_suite("slow")) {
  Culture::Params truth = SubtilisMsgg::params();
  truth.flask.step = 0.1;
  const std::vector<std::string> free(SubtilisMsgg::fitted_keys.begin(), SubtilisMsgg::fitted_keys.end());
  MeasuredSeries exact{"density"};
  for (int half_hours = 1; half_hours <= 48; ++half_hours) exact.times.push_back(0.5 * half_hours);
  Culture flask{truth};
  exact.values = predict(flask, {exact})[0];

  constexpr int samples = 200;
  std::array<double, 5> covered{};
  const Parameters known = parameters_of(truth);
  for (int seed = 0; seed < samples; ++seed) {
    MeasuredSeries noisy = exact;
    RandomStream random{static_cast<std::uint64_t>(seed), 0, 0, Purpose::noise};
    for (double& value : noisy.values) value *= std::exp(0.05 * random.normal());
    Culture::Params params = truth;
    params.flask.initial_density *= 2;
    params.metabolism.lethal_waste *= 1.3;
    params.metabolism.nutrient_per_mass *= 0.7;
    const SeriesFit fit = fit_series(params, [](const Culture::Params& trial) { return Culture{trial}; }, free, {noisy},
                                     {.search = {.starts = 1}, .logarithmic = true});
    for (std::size_t index = 0; index < free.size(); ++index) {
      const double value = *std::get<double*>(known.find(free[index])->target);
      CHECK(fit.parameters[index].value == within(value, 0.15));
      covered[index] += fit.parameters[index].low < value && value < fit.parameters[index].high ? 1 : 0;
    }
  }
  for (const double count : covered) CHECK(std::abs(count / samples - 0.95) < 3 * std::sqrt(0.95 * 0.05 / samples));
}

}  // namespace
}  // namespace rugose::test
