#include "cases.hpp"
#include "support/sliding_cases.hpp"

namespace rugose::test {
namespace {

TEST_CASE("the sliding solver solves the assembled system, in as few iterations on any grid") {
  for (const int cells : {13, 30, 61}) {
    const detail::SlidingLevel system = lobed_sliding_system(cells, 0.5 * cells * cells);
    const AssembledSliding assembled{system};
    detail::NodeVectors force = assembled.force_on_nodes(), solution;
    CHECK(detail::SlidingSolver{}.solve(system, force, solution, 1e-9) <= 25);
    CHECK(assembled.relative_residual(solution) < 1e-7);
  }
}

/// I₁(x), or its derivative.
double bessel_i1(double x, bool derivative = false) {
  double sum = 0, term = x / 2;
  for (int k = 0; k < 40; ++k) {
    sum += derivative ? term * (2 * k + 1) / x : term;
    term *= x * x / (4.0 * (k + 1) * (k + 2));
  }
  return sum;
}

TEST_CASE("a caller's crowded disc slides as the Bessel solution says, to second order") {
  constexpr double radius = 1000, thickness = 20, strain = -0.01, friction = 0.5, step = 0.8;
  const auto error = [](int cells) {
    const PlaneGrid grid{cells, cells, 2400.0 / cells};
    Array2<SheetColumn> columns = detail::sown_columns(sheet_discs({radius, thickness * std::exp(-2 * strain)}), grid);
    for (SheetColumn& column : columns.storage()) column.strain = {strain, strain, 0};
    SheetFlow flow{grid, SheetMechanics<>{.friction = {friction, 0}}};
    flow.solve(columns, filled(cells, cells, 0.0), 0, step);

    const double reach = std::sqrt(5000 * thickness * step / friction), edge = radius / reach;
    const double size = -1.5 * strain / (bessel_i1(edge, true) / reach + 0.5 * bessel_i1(edge) / radius) / step;
    const int corner = cells / 2 + cells / 4;
    const SheetVelocity found = flow.velocity()(corner, corner);
    return std::abs(std::hypot(found.x, found.y) / (size * bessel_i1(600 * std::numbers::sqrt2 / reach)) - 1);
  };
  CHECK(error(48) < 2e-3);
  CHECK(error(48) < error(12) / 8);
}

TEST_CASE("the strain turns with the material, and its trace follows the area") {
  const double angle = 0.3, cosine = std::cos(angle), sine = std::sin(angle);
  const PlaneTensor<> turned = detail::StrainStep{}.moved({0.2, 0, 0}, {cosine - 1, -sine, sine, cosine - 1});
  CHECK(turned.xx == within(0.2 * cosine * cosine, 1e-12));
  CHECK(turned.yy == within(0.2 * sine * sine, 1e-12));
  CHECK(turned.xy == within(0.2 * sine * cosine, 1e-12));
  const PlaneTensor<> stretched = detail::StrainStep{}.moved({}, {0.1, 0.03, 0.02, 0.05});
  CHECK(stretched.xx + stretched.yy == within(std::log(1.1 * 1.05 - 0.03 * 0.02), 1e-3));
}

TEST_CASE("a relief that takes up all the spare length leaves nothing to drive the sheet") {
  const PlaneGrid grid{16, 16, 100};
  Array2<SheetColumn> columns = detail::sown_columns(sheet_discs({600, 20}), grid);
  for (SheetColumn& column : columns.storage()) column.strain = {-0.1, -0.1, 0};
  const auto speed = [&](double relief) {
    SheetFlow flow{grid, SheetMechanics<>{.friction = {1, 0}}};
    flow.solve(columns, filled(16, 16, 0.0), 0, 0.1, filled(16, 16, PlaneTensor<>{relief, relief, 0}));
    return flow.velocity()(8, 13).x;
  };
  CHECK(speed(0) > 10);
  CHECK(speed(0.05) == within(speed(0) / 2, 1e-3));
  CHECK(std::abs(speed(0.4)) < 1e-6);
}

TEST_CASE("a caller's mistakes with a SheetFlow are named") {
  SheetFlow flow{PlaneGrid{8, 6, 100}, SheetMechanics{}};
  Array2<SheetColumn> columns = filled(6, 8, SheetColumn{1, 10});
  Array2<> growth = filled(6, 8, 1.0);
  check_error([&] { flow.update_strain(columns); }, "must follow a solve");
  check_error([&] { flow.solve(columns, filled(8, 6, 1.0), 0, 0.1); }, "needs 6 rows of 8");
  check_error([&] { flow.solve(columns, growth, 0, 0); }, "step");
  growth(2, 2) = -1;
  check_error([&] { flow.solve(columns, growth, 0, 0.1); }, "growth rate is -1 at x = -150");
  columns(0, 0).cover = 2;
  check_error([&] { flow.solve(columns, filled(6, 8, 1.0), 0, 0.1); }, "cover is 2");
  check_error([&] { flow.solve(filled(6, 8, SheetColumn{0, 10}), growth, 0, 0.1); }, "no cover");
  columns(0, 0).cover = 1 + 1e-15;
  const Array2<PlaneTensor<>> relief = filled(6, 8, PlaneTensor<>{std::nan(""), 0, 0});
  check_error([&] { flow.solve(columns, filled(6, 8, 1.0), 0, 0.1, relief); }, "relief is");
  flow.solve(filled(6, 8, SheetColumn{}), growth, 0, 0.1);
  CHECK(flow.velocity()(3, 3).x == 0);
}

TEST_CASE("a sloping disc that is carried along a diagonal keeps its outline, its slope and its volume") {
  const PlaneGrid grid{48, 48, 1};
  const auto disc_at = [&](double centre) {
    return detail::sown_columns(
        {[=](double x, double y) { return std::hypot(x - centre, y - centre) < 9 ? 20 + x - centre : 0; }}, grid);
  };
  Array2<SheetColumn> columns = disc_at(-10);
  const Array2<SheetColumn> start = columns, expected = disc_at(10);
  detail::SheetTransport transport{grid};
  for (int step = 0; step < 50; ++step) {
    transport.move(columns, detail::Window::whole(grid), filled(49, 49, SheetVelocity{0.4, 0.4}), 1, step % 2 == 0);
  }
  double volume = 0, first_volume = 0, misplaced = 0;
  for (std::size_t index = 0; index < columns.size(); ++index) {
    const SheetColumn &found = columns.flat(index), &exact = expected.flat(index);
    volume += found.cover * found.height;
    first_volume += start.flat(index).cover * start.flat(index).height;
    misplaced += std::abs(found.cover - exact.cover);
    if (exact.cover > 0.5) CHECK(found.height == within(exact.height, 0.02));
  }
  CHECK(volume == within(first_volume, 1e-12));
  CHECK(misplaced < 0.05 * 2 * std::numbers::pi * 9);
}

}  // namespace
}  // namespace rugose::test
