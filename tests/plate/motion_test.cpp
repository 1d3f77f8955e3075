#include "cases.hpp"

namespace rugose::test {
namespace {

template <class Fft = DefaultFft>
Plate<ChosenSubstrate, Fft> three_modes(double tolerance, int points = 40) {
  auto params = paper_plate({points, points, 40.0 / points});
  params.solver.tolerance = tolerance;
  Plate<ChosenSubstrate, Fft> plate{params};
  plate.set_load(UniformLoad{-0.1});
  plate.set_deflection(surface_of(params.grid, [](double x, double y) {
    return 0.01 * (std::cos(4 * x) + 0.7 * std::cos(2 * x + 3 * y) + 0.5 * std::sin(4 * y));
  }));
  return plate;
}

TEST_CASE("three modes compete as in the reference solution") {
  auto plate = three_modes(1e-5);
  for (const auto& [time, rms, wavelength] :
       {std::array{5.0, 0.11418, 10.209}, {10.0, 0.45340, 10.174}, {15.0, 0.48825, 10.312}}) {
    plate.advance_to(time);
    MESSAGE("off by ", rms_deflection(plate.deflection()) / rms - 1, " and ",
            wrinkle_wavelength(plate.deflection(), 1) / wavelength - 1);
    CHECK(rms_deflection(plate.deflection()) == within(rms, 2e-3));
    CHECK(wrinkle_wavelength(plate.deflection(), 1) == within(wavelength, 2e-3));
  }
}

}  // namespace
}  // namespace rugose::test
