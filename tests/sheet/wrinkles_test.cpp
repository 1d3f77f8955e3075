#include "cases.hpp"

namespace rugose::test {
namespace {

/// A sheet of thickness 100 on a soft layer of 30, under the force N_xx = −load·Ē·H.
SheetColumn compressed_column(double load) {
  const PlaneTensor<> strain = detail::PlaneElasticity{1, 0.5}.strain(PlaneTensor<>{-load, 0, 0});
  const double crowding = std::exp(-strain.xx - strain.yy);
  return {1, 100 * crowding, 30 * crowding, strain};
}

WrinkleParams solved_closely(double agar_ratio) {
  return {.agar_modulus = 1250 * agar_ratio, .anchor_length = infinity, .tolerance = 1e-7, .max_iterations = 2000};
}

/// That of a stripe which grows from noise in a box of one wavelength.
double stripe_amplitude(double agar_ratio, double load, double wavelength) {
  SheetWrinkles<> wrinkles{{16, 2, wavelength / 16}, {}, solved_closely(agar_ratio)};
  wrinkles.relax(filled(2, 16, compressed_column(load)));
  return std::numbers::sqrt2 * rms_deflection(wrinkles.deflection());
}

TEST_CASE("a uniform sheet buckles at the reference load and wavelength, in theory and in the solver") {
  for (const auto& [ratio, critical, wavelength] :
       {std::array{0.1, 0.103213, 942.950}, {1.5, 0.255867, 522.303}, {10.0, 0.283282, 484.214}}) {
    const WrinkleOnset onset = wrinkle_onset({}, solved_closely(ratio), 100, 30);
    CHECK(onset.strain == within(critical, 1e-5));
    CHECK(onset.wavelength == within(wavelength, 1e-5));

    // The squared amplitude is linear in the load, and vanishes at the threshold of that wavelength.
    const auto threshold = [agar = ratio, low = 1.1 * critical, high = 1.2 * critical](double length) {
      const double first = std::pow(stripe_amplitude(agar, low, length), 2),
                   second = std::pow(stripe_amplitude(agar, high, length), 2);
      return low - first * (high - low) / (second - first);
    };
    const double shorter = threshold(0.98 * wavelength), middle = threshold(wavelength),
                 longer = threshold(1.02 * wavelength);
    CHECK(middle == within(critical, 1e-4));
    CHECK(std::abs(0.01 * (shorter - longer) / (shorter - 2 * middle + longer)) < 0.002);
    CHECK(stripe_amplitude(ratio, 0.995 * critical, wavelength) == 0);
    CHECK(stripe_amplitude(ratio, 1.005 * critical, wavelength) > 1);
  }
}

TEST_CASE("a stripe settles at the reference amplitude, and takes up the length beyond the critical strain") {
  CHECK(stripe_amplitude(1.5, 0.4, 522.303) == within(63.1182, 1e-4));
  SheetWrinkles<> wrinkles{{16, 2, 522.303 / 16}, {}, solved_closely(1.5)};
  wrinkles.relax(filled(2, 16, compressed_column(0.4)));
  CHECK(wrinkles.extension()(1, 5).xx == within(0.4 - 0.255867, 1e-4));
}

TEST_CASE("the wrinkles' gradient is that of their energy, on an uneven sheet that peels") {
  RandomStream random{1, 0, 0, Purpose::user};
  Array2<SheetColumn> columns = filled(10, 12, SheetColumn{});
  for (SheetColumn& column : columns.storage()) {
    column = {random.uniform(),
              100 * random.uniform(),
              40 * random.uniform(),
              {-0.4 * random.uniform(), -0.2, 0.1 * random.normal()}};
  }
  detail::WrinkleEnergy<DefaultFft> energy{12, 10, 60, {}, {.adhesion = 5000}};
  energy.load({0, 10, 0, 12}, columns, {}, [](int row, int /*column*/) { return 0.2 * row; }, {80, 20, 400});
  const auto random_state = [&] {
    Array2<> sheet = filled(10, 12, 0.0), agar = sheet;
    for (double& value : sheet.storage()) value = 20 * random.normal();
    for (double& value : agar.storage()) value = 5 * random.normal();
    Packed<double> unknowns;
    energy.pack(
        sheet, agar, [](int, int) { return 0.0; }, unknowns);
    return unknowns;
  };
  const Packed<double> state = random_state(), direction = random_state();
  Packed<double> gradient(state.size(), 0.0);
  const auto energy_at = [&](double distance) {
    Packed<double> moved = state;
    for (std::size_t index = 0; index < moved.size(); ++index) moved[index] += distance * direction[index];
    return energy(moved, gradient);
  };
  const double slope = (energy_at(1e-6) - energy_at(-1e-6)) / 2e-6;
  energy_at(0);
  CHECK(detail::dot_product(gradient.data(), direction.data(), state.size()) == within(slope, 1e-6));
}

TEST_CASE("a bond takes its adhesion to break, and unloads along a straight line") {
  const detail::Bond fresh{10, 5000, 0}, worn{10, 5000, 1.5};
  const double range = std::sqrt(2 * 5000.0 / 10);
  CHECK(fresh(range).energy == within(5000 * (1 - std::exp(-1.0)), 1e-12));
  CHECK(fresh(10 * range).energy == within(5000, 1e-12));
  CHECK(worn(0.75 * range).traction == within(fresh(1.5 * range).traction / 2, 1e-12));
  CHECK(worn(2 * range).traction == within(fresh(2 * range).traction, 1e-12));
  CHECK(worn(-range).traction == within(-10 * range, 1e-12));
}

TEST_CASE("wrinkles and peeled patches travel with the material, and a peeled bond does not heal") {
  WrinkleParams params = solved_closely(10);
  params.adhesion = 5000;
  params.tolerance = 1e-4;
  SheetWrinkles<> wrinkles{{96, 2, 50}, {}, params};
  Array2<SheetColumn> columns = filled(2, 96, compressed_column(0));
  for (int column = 22; column < 38; ++column) columns(0, column) = columns(1, column) = compressed_column(0.4);
  Array2<> bump = filled(2, 96, 0.0);
  for (std::size_t index = 0; index < bump.size(); ++index)
    bump.flat(index) = 50 * std::exp(-std::pow((index % 96 - 29.5) / 4, 2));
  wrinkles.set_deflection(bump);
  wrinkles.relax(columns);
  const SheetWrinkles<> before = wrinkles;
  REQUIRE(before.peeled(0, 30));
  REQUIRE_FALSE(before.peeled(0, 60));

  for (int step = 0; step < 100; ++step) wrinkles.carry(filled(3, 97, SheetVelocity{150, 0}), 0.1);
  CHECK(wrinkles.deflection()(0, 60) == within(before.deflection()(0, 30), 0.05));
  wrinkles.relax(filled(2, 96, compressed_column(0)));
  CHECK(rms_deflection(wrinkles.deflection()) < 0.01 * rms_deflection(before.deflection()));
  for (int column = 10; column < 60; ++column)
    CHECK(std::abs(wrinkles.opening(0, column + 30) - before.opening(0, column)) < 1e-4);
}

TEST_CASE("a grid too coarse for the wrinkles says so once, with the spacing that would do") {
  const Warnings warnings;
  SheetWrinkles<>{{8, 8, 120}, {}, {}}.relax(filled(8, 8, compressed_column(0.4)));
  CHECK(warnings.text.empty());
  SheetWrinkles<> coarse{{8, 8, 200}, {}, {}};
  for (int solve = 0; solve < 2; ++solve) coarse.relax(filled(8, 8, compressed_column(0.4)));
  CHECK(warnings.text.find("grid.spacing is 200 um, and must be at most 13") != std::string::npos);
  CHECK(std::ranges::count(warnings.text, '\n') == 1);
}

TEST_CASE("L-BFGS finds the minimum of Rosenbrock's valley") {
  Packed<double> x{-1.2, 1};
  const auto valley = [](const Packed<double>& at, Packed<double>& gradient) {
    const double wall = at[1] - at[0] * at[0];
    gradient[0] = -400 * at[0] * wall - 2 * (1 - at[0]);
    gradient[1] = 200 * wall;
    return 100 * wall * wall + (1 - at[0]) * (1 - at[0]);
  };
  CHECK(detail::Lbfgs{}.minimise(x, valley, 1e-9, 60).converged);
  CHECK(x[0] == within(1, 1e-7));
}

}  // namespace
}  // namespace rugose::test
