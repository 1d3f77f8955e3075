#include "cases.hpp"

namespace rugose::test {
namespace {

TestPlate three_modes() {
  TestPlate plate{paper_plate({40, 40, 1})};
  plate.set_load(UniformLoad{-0.1});
  plate.set_deflection(surface_of(plate.params().grid, [](double x, double y) {
    return 0.01 * (std::cos(4 * x) + 0.7 * std::cos(2 * x + 3 * y) + 0.5 * std::sin(4 * y));
  }));
  return plate;
}

TestPlate stripe(const PlateParams<ChosenSubstrate>& params, double amplitude) {
  TestPlate plate{params};
  plate.set_deflection(surface_of(params.grid, [&](double x, double /*y*/) { return amplitude * std::cos(x); }));
  return plate;
}

TEST_CASE("three modes compete as in the reference solution") {
  auto plate = three_modes();
  for (const auto& [time, rms, wavelength] :
       {std::array{5.0, 0.11418, 10.209}, {10.0, 0.45340, 10.174}, {15.0, 0.48825, 10.312}}) {
    plate.advance_to(time);
    MESSAGE("off by ", rms_deflection(plate.deflection()) / rms - 1, " and ",
            wrinkle_wavelength(plate.deflection(), 1) / wavelength - 1);
    CHECK(rms_deflection(plate.deflection()) == within(rms, 2e-3));
    CHECK(wrinkle_wavelength(plate.deflection(), 1) == within(wavelength, 2e-3));
  }
}

TEST_CASE("small oblique waves grow and decay as the dispersion relation says") {
  double worst = 0;
  for (const PlateKind kind : {PlateKind::thin, PlateKind::deep}) {
    for (const double spacing : {70.0, 100.0, 150.0, 200.0, 300.0, 600.0, 4000.0}) {
      PlateParams<ChosenSubstrate> params;
      params.grid = {8, 12, spacing};
      params.substrate.kind = kind;
      const double x = turn / (8 * spacing), y = turn / (12 * spacing), k = std::hypot(x, y);
      const double force = 100 * (2500 * x * x + 1500 * y * y + 2 * 400 * x * y) - 25e9 / 9 * std::pow(k, 4);
      const double mobility = kind == PlateKind::thin ? 0.1 / 1.1 * 7000 : 0.55 / k;
      const double rate = (mobility * force - 100) * 3.6;
      const Warnings coarse;
      TestPlate plate{params};
      plate.set_load([](double, double, double) { return PlateLoad{.stress = {-2500, -1500, -400}}; });
      plate.set_deflection(surface_of(params.grid, [](double a, double b) { return 1e-3 * std::cos(a + b); }));
      plate.advance_to(2 / std::abs(rate));
      const double measured = std::log(plate.deflection()(0, 0) / 1e-3) / plate.time();
      CHECK(measured == within(rate, 2e-3));
      worst = std::max(worst, std::abs(measured / rate - 1));
    }
  }
  MESSAGE("worst error of a rate ", worst);
  const auto paper = paper_plate({});
  CHECK(fastest_wavelength(paper, -0.1) == within(9.366, 1e-4));
  CHECK(wrinkle_growth_rate(paper, -0.1, 9.366) == within(0.5236, 1e-4));
}

TEST_CASE("a stripe settles at the reference amplitude, with the exact energy and stress") {
  TestPlate plate = stripe(paper_plate({16, 2, 10.0 / 16}), 0.01);
  plate.set_load(UniformLoad{-0.1});
  CHECK(plate.energy() == within(0.005, 1e-3));
  plate.advance_to(1e6);
  MESSAGE("amplitude off by ", plate.deflection()(0, 0) / 0.653128 - 1, " after ", plate.work().steps, " steps");
  CHECK(plate.deflection()(0, 0) == within(0.653128, 1e-5));
  const double euler = std::pow(turn / 10, 2) / 9;
  CHECK(plate.stress().xx(1, 3) == within(-euler, 1e-4));
  CHECK(plate.mean_stress()(1, 3) == within((-euler - 0.1 + 0.5 * (0.1 - euler)) / 2, 1e-4));
  CHECK(plate.energy() == within(0.005 - 0.375 * std::pow(0.1 - euler, 2), 1e-6));
  // An explicit step could be no longer than 0.0012 here.
  CHECK(plate.work().steps < 300);
}

TEST_CASE("steps are of third order under a load that varies in time") {
  const auto error_and_steps = [](double tolerance) {
    auto params = paper_plate({8, 2, 1.25});
    params.solver.tolerance = tolerance;
    TestPlate plate = stripe(params, 1e-7);
    plate.set_load([](double, double, double time) { return -0.1 - 0.01 * time; });
    plate.advance_to(1);
    const double start = plate.deflection()(0, 0);
    const std::uint64_t steps = plate.work().steps;
    plate.advance_to(9);
    const double square = std::pow(turn / 10, 2), exponent = 256.0 / 11 * square * (1.2 - 8 * square / 9);
    return std::pair{std::abs(std::log(plate.deflection()(0, 0) / start) - exponent),
                     static_cast<double>(plate.work().steps - steps)};
  };
  const auto coarse = error_and_steps(1e-5), fine = error_and_steps(1e-8);
  const double observed = order(coarse.first, fine.first, fine.second / coarse.second);
  MESSAGE("order ", observed);
  CHECK(observed == within(3, 0.1));
}

TEST_CASE("in-plane displacement creeps towards a wavy load, along and across the wave") {
  for (const PlateKind kind : {PlateKind::thin, PlateKind::deep}) {
    PlateParams<ChosenSubstrate> params;
    params.grid = {4, 8, 1000};
    params.substrate.kind = kind;
    params.solver.tolerance = 1e-6;
    const double k = turn / 8000, y = params.grid.y(2), end = 1e-4;
    TestPlate plate{params};
    plate.set_load([=](double, double place, double) {
      return PlateLoad{.stress = {0, 50 * std::sin(k * place), 20 * std::sin(k * place)}};
    });
    plate.advance_to(end);
    const auto exact = [&](double stress, double modulus, double support) {
      const double stiffness = 100 * modulus * k * k + 100 * support;
      return -100 * stress * k * std::cos(k * y) / stiffness * std::expm1(-3.6 * stiffness / support * end);
    };
    const bool thin = kind == PlateKind::thin;
    CHECK(plate.displacement()[0](2, 1) == within(exact(20, 25e3 / 3, thin ? 1 / 7e3 : k), 1e-3));
    CHECK(plate.displacement()[1](2, 1) == within(exact(50, 25e3 / 0.75, thin ? 1 / 7e3 : k / 0.55), 1e-3));
  }
}

TEST_CASE("a given displacement comes back, and strains the plate") {
  TestPlate plate{paper_plate({8, 6, 1})};
  const auto wave = surface_of(plate.params().grid, [](double x, double /*y*/) { return 0.01 * std::sin(x); });
  plate.set_displacement(wave, Array2<>{2 * wave});
  CHECK(largest_gap(plate.displacement()[1], 2 * wave) < 1e-15);
  CHECK(plate.stress().xx(0, 0) == within(0.01 * turn / 8 / 0.75, 1e-12));
  CHECK(plate.stress().xy(0, 0) == within(0.02 * turn / 8 / 3, 1e-12));
}

TEST_CASE("a load that jumps in time is followed") {
  TestPlate plate = stripe(paper_plate({8, 2, 1.25}), 1e-5);
  plate.set_load([](double, double, double time) { return time < 3.3 ? 0.0 : -0.1; });
  plate.advance_to(8);
  const double square = std::pow(turn / 10, 2);
  CHECK(plate.deflection()(0, 0) == within(1e-5 * std::exp(256.0 / 11 * square * (0.47 - 8 * square / 9)), 3e-3));
}

TEST_CASE("noise dies out below the critical stress and grows above it") {
  for (const PlateKind kind : {PlateKind::thin, PlateKind::deep}) {
    auto params = paper_plate({16, 16, 1}, 2e-3, kind);
    params.grid.spacing = critical_wavelength(params) / 8;
    params.solver.tolerance = 1e-3;
    for (const double load : {0.97, 1.03}) {
      TestPlate plate{params};
      plate.set_load(UniformLoad{load * critical_stress(params)});
      plate.set_deflection(plate_noise(params.grid, 1e-3, 3));
      plate.advance_to(300 * params.agar.viscosity / params.agar.shear_modulus);
      const double rms = rms_deflection(plate.deflection());
      CHECK((load < 1 ? rms < 1e-8 : rms > 0.05));
    }
  }
}

TEST_CASE("energy never rises under a fixed load, however loose the tolerance" * doctest::test_suite("slow")) {
  for (const double tolerance : {0.1, 1e-2, 1e-4}) {
    auto params = paper_plate({48, 40, 1.5}, 1e-3);
    params.solver.tolerance = tolerance;
    TestPlate plate{params};
    plate.set_load(UniformLoad{-0.1});
    plate.set_deflection(plate_noise(params.grid, 1e-3, 2));
    const double first = plate.energy();
    for (int look = 0; look < 400; ++look) {
      const double before = plate.energy();
      plate.advance_to(0.1 * std::pow(1.04, look));
      REQUIRE(plate.energy() <= before * (1 + 1e-13));
    }
    CHECK(plate.energy() < 0.6 * first);
  }
}

}  // namespace
}  // namespace rugose::test
