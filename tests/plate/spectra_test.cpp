#include <rugose/io/pictures.hpp>

#include "cases.hpp"

namespace rugose::test {
namespace {

TEST_CASE_TEMPLATE("a transform agrees with the defining sum, on even, odd and prime sizes", Fft, EigenFft,
                   DefaultFft) {
  for (const PlateGrid size : {PlateGrid{2, 2}, {16, 6}, {18, 7}, {15, 4}, {37, 3}}) {
    const Array2<> values = plate_noise(size, 1, 4);
    const detail::FourierGrid<Fft> grid(size.width, size.length, 1);
    detail::Spectrum spectrum = grid.zeros();
    grid.forward(values, spectrum);
    for (const int column : {0, 1, size.width / 2}) {
      const auto mean_with = [&](double phase) {
        const auto wave = surface_of(size, [&](double x, double y) { return std::cos(column * x + y + phase); });
        return std::inner_product(wave.begin(), wave.end(), values.begin(), 0.0) / size.width / size.length;
      };
      CHECK(std::abs(spectrum[grid.row_size() + 2 * column] - mean_with(0)) < 1e-13);
      CHECK(std::abs(spectrum[grid.row_size() + 2 * column + 1] - mean_with(turn / 4)) < 1e-13);
    }
    CHECK(largest_gap(grid.values_of(spectrum), values) < 1e-13);
  }
}

TEST_CASE("wavelength and spectrum find known waves, whatever the mean height") {
  const PlateGrid grid{20, 40, 3};
  const Array2<> wave = surface_of(grid, [](double x, double y) { return 7 + 2 * std::sin(3 * x + 8 * y); });
  CHECK(rms_deflection(wave) == within(std::sqrt(2), 1e-12));
  CHECK(wrinkle_wavelength(wave, 3) == within(12, 1e-12));
  const RadialSpectrum rings = radial_spectrum(wave, 3);
  CHECK(rings.wavenumber.at(5) == within(turn / 12, 1e-12));
  CHECK(rings.power.at(5) == within(2, 1e-12));
  const Array2<> noise = plate_noise(grid, 1, 1);
  const auto power = radial_spectrum(noise, 3).power;
  CHECK(std::accumulate(power.begin(), power.end(), 0.0) == within(std::pow(rms_deflection(noise), 2), 1e-12));
  CHECK(wrinkle_wavelength(filled(5, 7, 0.3), 1) == 0);
  check_error([] { wrinkle_wavelength(Array2<>{}, 1); }, "2 by 2");
}

TEST_CASE("the radial share tells spokes from rings") {
  const PlateGrid grid{96, 96, 1};
  Array2<> both = filled(96, 96, 0.0);
  for (std::size_t index = 0; index < both.size(); ++index) {
    const double x = grid.x(index % 96), y = grid.y(index / 96), radius = std::hypot(x, y);
    both.flat(index) = std::exp(-std::pow(radius / 14, 4)) * std::cos(radius) +
                       std::exp(-std::pow((radius - 34) / 7, 4)) * std::cos(32 * std::atan2(y, x));
  }
  CHECK(radial_wrinkle_share(both, 1, 0, 18) < 1e-3);
  CHECK(radial_wrinkle_share(both, 1, 31, 37) > 0.99);
}

TEST_CASE(
    "relief draws bare agar darker than the colony, and lights small wrinkles on a tall colony from the north-west") {
  Snapshot view;
  view.surface = {filled(40, 40, 0.0F), filled(40, 40, std::uint8_t{0}), {{"agar"}, {"biofilm"}}};
  for (std::size_t index = 0; index < 1600; ++index) {
    const auto column = static_cast<double>(index % 40);
    if (column >= 8) view.surface.height.flat(index) = static_cast<float>(100 - 0.01 * std::abs(column - 24.5));
    if (column >= 10) view.surface.category.flat(index) = 1;
  }
  const Image image = draw_relief(view, "ridge");
  const auto red_at = [&](int column) { return image.at(12 + 16 * column + 8, 300) >> 16U; };
  CHECK(red_at(3) + 90 < red_at(19));
  CHECK(red_at(19) > red_at(30) + 60);
}

}  // namespace
}  // namespace rugose::test
