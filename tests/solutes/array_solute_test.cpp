#include <optional>
#include <rugose/core/borrow.hpp>
#include <rugose/solutes/array_solute.hpp>

#include "support/checks.hpp"

namespace rugose::test {
namespace {

TEST_CASE("a solute on the caller's arrays keeps its agar and its budget through edits and new shapes") {
  Array3<double> fluid = filled(2, 3, 5, double{Medium::air});
  fluid(0, 1, 4) = 0.8;
  ArraySolute solute{{.agar_diffusivity = 1e6}, fluid, 1, {.depth = 2}, {.tolerance = 1e-10}};
  Array3<double> values = filled(2, 3, 5, -7.0);
  values(0, 1, 4) = 64;
  solute.step(values, 1e3);
  CHECK(values(0, 1, 4) == within(64.0 / 31, 1e-6));
  CHECK(values(1, 1, 4) == -7);

  fluid(1, 1, 4) = 1;
  values(1, 1, 4) = 0;
  solute.reshape(fluid);
  solute.step(values, 1e3);
  CHECK(values(1, 1, 4) == within(2, 1e-6));
  solute.step(values, 1, [&](Tile at, double /*c*/) { return fluid.at(at.z, at.y, at.x); });
  CHECK(solute.amount() == within(65.8, 1e-6));
  CHECK(solute.budget().expected() == within(65.8, 1e-6));

  values(1, 1, 4) = -1;
  check_error([&] { solute.step(values, 1); }, "(1, 1, 4) is -1");
  values = filled(2, 5, 3, 0.0);
  check_error([&] { solute.step(values, 1); }, "shape (2, 3, 5)");
  check_error([&] { solute.reshape(values); }, "3 rows and 5 columns");
}

TEST_CASE("each scheme in time has its order, in short steps and in long ones") {
  // On the grid, the mode cos(πx/n) decays at the exact rate 4D·sin²(π/2n). The reaction adds 1 to every rate.
  constexpr int size = 20;
  const double wave = std::numbers::pi / size;
  const auto error_at = [&](TimeScheme scheme, double diffusivity, int steps) {
    Array3<double> values = filled(2, 3, size, 1.0);
    ArraySolute solute{{.diffusivity = diffusivity}, values, 1, {.depth = 0}, {.tolerance = 1e-11}};
    solute.set_scheme(scheme);
    const auto mode = [&](std::size_t index) { return std::cos(wave * (static_cast<double>(index % size) + 0.5)); };
    for (std::size_t index = 0; index < values.size(); ++index) values.flat(index) = 2 + mode(index);
    for (int step = 0; step < steps; ++step) solute.step(values, 1.0 / steps, [](Tile, double c) { return -c; });
    CHECK(solute.amount() == within(solute.budget().expected(), 1e-9));
    const double rate = 4 * diffusivity * std::pow(std::sin(wave / 2), 2);
    return std::abs(values.flat(0) - (2 + std::exp(-rate) * mode(0)) / std::numbers::e);
  };
  for (const double diffusivity : {0.5, 50.0}) {
    for (const auto& [scheme, expected] : {std::pair{TimeScheme::backward_euler, 1}, {TimeScheme::second_order, 2}}) {
      CHECK(order(error_at(scheme, diffusivity, 16), error_at(scheme, diffusivity, 32)) == within(expected, 0.02));
    }
  }
}

TEST_CASE("a second-order step of any length keeps a spike positive and its amount, and a failed one changes nothing") {
  for (const double dt : {1e-2, 1.0, 1e3}) {
    ArraySolute solute{{.diffusivity = 1, .agar_diffusivity = 2}, filled(3, 5, 5, 1.0), 1, {.depth = 2}};
    solute.set_scheme(TimeScheme::second_order);
    Array3<double> values = filled(3, 5, 5, 0.0);
    values(0, 2, 2) = 1;
    solute.step(values, dt);
    CHECK(std::ranges::min(values) >= 0);
    CHECK(solute.amount() == within(1, 1e-5));
  }
  Array3<double> values = filled(1, 1, 1, 1.0);
  ArraySolute solute{{}, values, 1, {.depth = 0}};
  solute.set_scheme(TimeScheme::second_order);
  const auto breaks_late = [](Tile, double c) { return c < 0.6 ? throw InputError("too low") : -c; };
  check_error([&] { solute.step(values, 1, breaks_late); }, "too low");
  CHECK(solute.amount() == 1);
  CHECK(solute.budget().expected() == 1);
}

TEST_CASE("a copy goes on like its original, which it outlives") {
  Array3<double> values = filled(4, 6, 20, 1.0);
  std::optional solute{
      ArraySolute{{.diffusivity = 9, .agar_diffusivity = 9}, values, 1, {.depth = 2}, {.tolerance = 1e-10}}};
  solute->step(values, 1);
  Array3<double> copied_values = values;
  ArraySolute copy = *solute;
  solute->step(values, 1);
  solute.reset();
  copy.step(copied_values, 1);
  CHECK(copied_values(3, 5, 19) == within(values(3, 5, 19), 1e-9));
}

TEST_CASE("a borrowed array is the caller's memory") {
  std::vector<double> memory(24);
  CHECK(&borrow(memory, 2, 3, 4)(1, 2, 1) == &memory[21]);
  check_error([&] { borrow(memory, 5, 5); }, "24 values cannot have the shape (5, 5)");
}

TEST_CASE("an array on flat tiles keeps their size when it is reshaped") {
  ArraySolute solute{{.initial = 2}, filled(3, 4, 5, 1.0), TileSize{40, 8}, {.depth = 0}};
  CHECK(solute.amount() == within(2 * 60 * 40 * 40 * 8, 1e-12));
  solute.reshape(filled(1, 4, 5, 1.0));
  Array3<double> concentration = filled(1, 4, 5, 2.0);
  solute.step(concentration, 0.5, [](Tile /*tile*/, double /*value*/) { return 6.0; });
  CHECK(solute.amount() == within(5 * 20 * 40 * 40 * 8, 1e-5));
}

}  // namespace
}  // namespace rugose::test
