#include <rugose/numerics/height_balance.hpp>

#include "support/checks.hpp"
#include "support/properties.hpp"

namespace rugose::test {
namespace {

double layer_volume(const HeightGrid& grid, const Array2<>& height) {
  double volume = 0;
  for (std::size_t cell = 0; cell < height.size(); ++cell) {
    volume += height.flat(cell) * grid.cell_area(cell % grid.columns);
  }
  return volume;
}

TEST_CASE("height balance: a squeezed disc thins as the exact solution does") {
  // v_r = r gives Q = r·h and h = exp(−2t).
  HeightBalance balance{{.columns = 8, .spacing = 0.5, .radial = true}};
  Array2<> height = filled(1, 8, 1.0);
  for (int step = 0; step < 1000; ++step) {
    for (int face = 1; face <= 8; ++face) balance.flux_x(0, face) = 0.5 * face * height(0, face - 1);
    CHECK(balance.advance(height, 5e-4).withheld == 0);
  }
  for (const double value : height) CHECK(value == within(std::exp(-1), 1e-3));
}

TEST_CASE("height balance: a uniform flow over a sloping bottom lifts the surface by its vertical part") {
  HeightBalance balance{{.rows = 3, .columns = 4, .spacing = 2}};
  const auto plane = [](double y, double x) { return 0.2 * x - 0.1 * y; };
  Array2<> bottom = filled(3, 4, 0.0), height = filled(3, 4, 5.0);
  for (int y = 0; y <= 3; ++y) {
    for (int x = 0; x <= 4; ++x) {
      if (y < 3 && x < 4) bottom(y, x) = plane(2 * y + 1, 2 * x + 1);
      if (y < 3) balance.flux_x(y, x) = 3 * (5 - plane(2 * y + 1, 2 * x));
      if (x < 4) balance.flux_y(y, x) = -2 * (5 - plane(2 * y, 2 * x + 1));
    }
  }
  balance.set_inflow(bottom, filled(3, 4, 3.0), filled(3, 4, -2.0), filled(3, 4, 0.7));
  // Each column is swept out several times over in this step, and must not be throttled for it.
  CHECK(balance.advance(height, bottom, 3).withheld == 0);
  for (const double value : height) CHECK(value == within(5 + 3 * 0.7, 1e-13));
}

TEST_CASE("height balance: any rates keep the budget, and the surface above the bottom") {
  CHECK(rc::check([] {
    const bool radial = any_integer(0, 1) == 1;
    const HeightGrid grid{radial ? 1U : static_cast<std::size_t>(any_integer(1, 4)),
                          static_cast<std::size_t>(any_integer(1, 4)), any_scale(0.1, 10), radial};
    HeightBalance balance{grid};
    Array2<> bottom = balance.inflow;
    for (Array2<>* field : {&balance.flux_x, &balance.flux_y, &balance.inflow, &bottom}) {
      for (double& value : *field) value = any_between(-1, 1);
    }
    Array2<> height = bottom;
    for (double& value : height) value += std::max(any_between(-1, 2), 0.0);
    const double before = layer_volume(grid, height), step = any_scale(0.01, 100);
    const HeightBudget budget = balance.advance(height, bottom, step);
    const double gain = layer_volume(grid, height) - before;
    RC_ASSERT(std::abs(gain - budget.through_bottom - budget.through_sides) < 1e-11 * (1 + step) * grid.cell_area(4));
    for (std::size_t cell = 0; cell < height.size(); ++cell) RC_ASSERT(height.flat(cell) >= bottom.flat(cell));
  }));
}

TEST_CASE("height balance: a column gives no more than it has, and bad input is named") {
  HeightBalance balance{{.columns = 2}};
  Array2<> height = filled(1, 2, 1.0);
  balance.flux_x(0, 1) = 3;
  CHECK(balance.advance(height, 1).withheld == within(2, 1e-14));
  CHECK(height(0, 1) == within(2, 1e-14));
  height(0, 0) = -1;
  check_error([&] { balance.advance(height, 1); }, "height is -1");
  balance.inflow(0, 0) = NAN;
  check_error([&] { balance.advance(height, 1); }, "inflow");
  check_error([&] { balance.advance(height, filled(2, 2, 0.0), 1); }, "bottom is 2 by 2");
  check_error([] { HeightBalance{{.rows = 2, .radial = true}}; }, "radial");
}

}  // namespace
}  // namespace rugose::test
