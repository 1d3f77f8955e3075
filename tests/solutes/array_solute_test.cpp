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
