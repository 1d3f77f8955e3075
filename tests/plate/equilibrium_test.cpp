#include "cases.hpp"

namespace rugose::test {
namespace {

TEST_CASE("critical stress and wavelength have their closed forms") {
  PlateParams<ChosenSubstrate> params;
  const double bending = params.bending_stiffness(), film = params.young / 0.75;
  const double spring = 11 * params.agar.shear_modulus / params.agar.depth;
  CHECK(critical_stress(params) == within(-2 * std::sqrt(bending * spring) / params.thickness, 1e-9));
  CHECK(critical_wavelength(params) == within(turn * std::pow(bending / spring, 0.25), 1e-6));
  params.substrate.kind = PlateKind::deep;
  const double agar = 2 * params.agar.shear_modulus / 0.55;
  CHECK(critical_stress(params) == within(-film / 4 * std::pow(3 * agar / film, 2.0 / 3), 1e-9));
  CHECK(critical_wavelength(params) == within(turn * params.thickness * std::cbrt(film / (3 * agar)), 1e-6));
}

TEST_CASE("an equilibrium leaves the flat saddle just past the critical stress, and returns below it") {
  for (const PlateKind kind : {PlateKind::thin, PlateKind::deep}) {
    PlateParams<ChosenSubstrate> params;
    params.substrate.kind = kind;
    params.agar.shear_modulus = 20;
    params.thickness = 60;
    const double critical = critical_stress(params);
    params.grid = {32, 10, critical_wavelength(params) / 16};
    params.thickness = 100;
    params.solver.equilibrium_tolerance = 1e-6;
    TestPlate plate{params};
    plate.set_thickness(60);
    for (const double load : {0.98, 1.02, 2.0, 0.98}) {
      plate.set_load(ArrayLoad{.stress = {.xx = filled(10, 32, load * critical)}});
      plate.equilibrate();
      // A stripe has the amplitude h √((σ/σ_c − 1)·f), if the agar does not resist in-plane motion.
      const double expected = 60 * std::sqrt(std::max(load - 1, 0.0) * (kind == PlateKind::thin ? 2.0 / 3 : 1));
      if (load < 1) CHECK(rms_deflection(plate.deflection()) == 0);
      if (load > 1) CHECK(std::sqrt(2) * rms_deflection(plate.deflection()) == within(expected, 2e-3));
    }
  }
}

TEST_CASE("a wavy moment bends the plate by the exact amount") {
  const auto params = paper_plate({8, 16, 2}, 1e-3);
  const Array2<> wave = surface_of(params.grid, [](double /*x*/, double y) { return 1e-5 * std::cos(y); });
  TestPlate plate{params};
  plate.set_load(ArrayLoad{.moment = wave});
  plate.equilibrate();
  const double square = std::pow(turn / 32, 2), gain = -square / 9 / (square * square / 9 + 1e-3 * 0.11);
  CHECK(largest_gap(plate.deflection(), gain * wave) < 1e-3 * std::abs(gain) * 1e-5);
}

TEST_CASE("a residual strain acts as the stress that it causes") {
  const auto params = paper_plate({24, 20, 2}, 1e-3);
  const Array2<> patch = surface_of(params.grid, [](double x, double y) { return std::sin(x / 2) * std::sin(y / 2); });
  TestPlate grown{params}, stressed{params};
  grown.set_load(ArrayLoad{.strain = {-0.03 * patch, -0.015 * patch, 0.006 * patch}});
  stressed.set_load(ArrayLoad{.stress = {-0.05 * patch, -0.04 * patch, 0.004 * patch}});
  grown.equilibrate();
  stressed.equilibrate();
  CHECK(rms_deflection(grown.deflection()) > 0.1);
  CHECK(largest_gap(grown.deflection(), stressed.deflection()) < 1e-3);
}

TEST_CASE("straight stripes, a saddle under a strong even load, give way") {
  auto params = paper_plate({32, 64, 1}, 1e-3);
  params.grid.spacing = critical_wavelength(params) / 16;
  const double stress = 10 * critical_stress(params);
  TestPlate plate{params};
  plate.set_load(UniformLoad{stress});
  plate.set_deflection(surface_of(params.grid, [](double x, double /*y*/) { return std::sqrt(6) * std::cos(2 * x); }));
  plate.advance_to(10);
  const double striped = plate.energy();
  plate.equilibrate();
  CHECK(plate.energy() < 0.9 * striped);
}

TEST_CASE("the wavelength at rest follows the 1/4 power on thin agar and the 1/3 power on deep agar") {
  for (const PlateKind kind : {PlateKind::thin, PlateKind::deep}) {
    const auto wavelength_on = [&](double modulus) {
      auto params = paper_plate({1024, 2, 2}, modulus, kind);
      TestPlate plate{params};
      plate.set_load(ArrayLoad{.stress = {.xx = filled(2, 1024, 1.05 * critical_stress(params))}});
      plate.equilibrate();
      return wrinkle_wavelength(plate.deflection(), 2);
    };
    const double power = order(wavelength_on(2e-5), wavelength_on(2e-3), 100);
    MESSAGE("power ", power);
    CHECK(power == within(kind == PlateKind::thin ? 0.25 : 1.0 / 3, 0.03));
  }
}

TEST_CASE("a lone colony under a slowly rising load stays in a minimum" * doctest::test_suite("slow")) {
  PlateParams<ChosenSubstrate> params = paper_plate({128, 96, 2}, 1e-3, PlateKind::deep);
  TestPlate plate{params};
  for (int stage = 1; stage <= 20; ++stage) {
    plate.set_load(FrontLoad{.stress = -0.005 * stage, .initial_radius = 70, .speed = 0});
    const double before = plate.energy();
    plate.equilibrate();
    CHECK(plate.energy() < before);
  }
  // The motion, shaken, finds nothing lower nearby.
  const Array2<> settled = plate.deflection();
  const double energy = plate.energy();
  CHECK(rms_deflection(settled) > 0.2);
  plate.set_deflection(Array2<>{settled + plate_noise(params.grid, 0.02, 5)});
  plate.advance_to(20 * params.agar.viscosity / params.agar.shear_modulus);
  CHECK(plate.energy() == within(energy, 1e-5));
  CHECK(rms_deflection(plate.deflection() - settled) < 0.02 * rms_deflection(settled));
}

}  // namespace
}  // namespace rugose::test
