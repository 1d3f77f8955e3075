// The plate inside your own time loop: a patch of your array grows, and the plate follows at rest.
#include <iostream>
#include <rugose/analysis/wrinkles.hpp>
#include <rugose/plate/plate.hpp>
#include <vector>

int main() {
  constexpr std::size_t side = 96;
  rugose::PlateParams<rugose::DeepSubstrate> params;
  params.grid = {.width = side, .length = side, .spacing = 200};
  params.agar.shear_modulus = 50;
  params.lone_colony = true;
  std::cout << "buckles at " << critical_stress(params) << " Pa, with the wavelength " << critical_wavelength(params)
            << " um\n";

  std::vector<double> growth(side * side);
  rugose::Plate plate{params};
  // The plate reads the array where it lies, at each solve. Growth is a negative residual strain.
  plate.set_load([&growth](std::size_t row, std::size_t column) {
    const double grown = growth[row * side + column];
    return rugose::PlateLoad{.strain = {-grown, -grown, 0}};
  });

  for (int hour = 1; hour <= 8; ++hour) {
    for (std::size_t index = 0; index < growth.size(); ++index) {
      const double radius = std::hypot(params.grid.x(index % side), params.grid.y(index / side));
      growth[index] += 0.004 * std::exp(-std::pow(radius / 6000, 8));
    }
    plate.equilibrate();
    std::cout << hour << " h: rms deflection " << rugose::rms_deflection(plate.deflection()) << " um, wavelength "
              << rugose::wrinkle_wavelength(plate.deflection(), params.grid.spacing) << " um\n";
  }
  const double wavelength = rugose::wrinkle_wavelength(plate.deflection(), params.grid.spacing);
  return std::abs(wavelength / critical_wavelength(params) - 1) < 0.05 ? 0 : 1;
}
