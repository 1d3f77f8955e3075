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
