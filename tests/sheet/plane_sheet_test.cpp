#include "cases.hpp"

namespace rugose::test {
namespace {

PlaneSheet<>::Params in_plane(const SheetCase& colony, PlaneGrid grid, double step) {
  PlaneSheet<>::Params params = colony.params<PlaneSheet<>>();
  params.grid = grid;
  params.step = step;
  return params;
}

TEST_CASE("a disc in the plane has the reference radius, and stays round" * doctest::test_suite("slow")) {
  const auto check = [](const SheetCase& colony, PlaneGrid grid, double step, double tolerance) {
    PlaneSheet<> sheet{in_plane(colony, grid, step), sheet_discs(colony.start)};
    for (const SheetReference& expected : colony.values) {
      sheet.advance_to(expected.time);
      CHECK(sheet.radius() == within(expected.radius, tolerance));
      CHECK(value_of(measure(sheet), "center_height") == within(expected.height, tolerance));
      CHECK(outline_harmonic(sheet.columns(), grid, 4) < 0.01);
      check_sheet_budgets(sheet);
    }
  };
  check(well_fed_sheet, {140, 140, 48}, 0.125, 0.02);
  check(hungry_sheet, {196, 196, 96}, 0.25, 0.03);
  check(sticking_sheet, {196, 196, 96}, 0.25, 0.03);
}

TEST_CASE("a long strip widens as a very large disc does" * doctest::test_suite("slow")) {
  PlaneSheet<> strip{in_plane(well_fed_sheet, {150, 400, 40}, 0.1), sheet_strip({1500, 8}, 9000)};
  strip.advance_to(5);
  double width = 0;
  for (int column = 0; column < 150; ++column) width += 40 * strip.columns()(200, column).cover;

  RoundSheet<>::Params params = well_fed_sheet.params<RoundSheet<>>();
  params.start.radius = 2e5;
  params.nutrient.dish_radius = 3e5;
  params.rings = 2000;
  RoundSheet<> disc{params};
  disc.advance_to(5);
  CHECK(width / 2 - 1500 == within(disc.radius() - 2e5, 0.03));
}

TEST_CASE("colonies that meet are welded, and stop each other" * doctest::test_suite("slow")) {
  PlaneSheet<>::Params params = in_plane(sticking_sheet, {160, 128, 64}, 0.2);
  params.nutrient.spacing = 600;
  PlaneSheet<> pair{params, sheet_discs({700, 4.5}, {{-1400, 0}, {1400, 0}})};
  pair.advance_to(3);
  CHECK(value_of(measure(pair), "center_height") == 0);
  int steps = 0;
  pair.advance_to(15, {}, [&](double /*step*/) { ++steps; });
  CHECK(steps < 150);
  for (int column = 40; column < 120; ++column) CHECK(pair.columns()(64, column).cover > 0.9);
  CHECK(value_of(measure(pair), "center_height") > 50);
  CHECK(value_of(measure(pair), "center_strain") < -0.1);
  CHECK(std::abs(pair.velocity()(64, 80).x) < 0.05 * pair.velocity()(64, 140).x);
  check_sheet_budgets(pair);
}

TEST_CASE("growth magnifies a ripple of the edge, unless the edge is smoothed" * doctest::test_suite("slow")) {
  const auto gain = [](double smoothing) {
    PlaneSheet<>::Params params = in_plane(well_fed_sheet, {160, 160, 25}, 0.1);
    params.edge_smoothing = smoothing;
    const auto rippled = [](double x, double y) {
      return std::hypot(x, y) < 1000 + 5 * std::cos(21 * std::atan2(y, x)) ? 8.0 : 0;
    };
    PlaneSheet<> sheet{params, {rippled}};
    sheet.advance_to(5);
    return outline_harmonic(sheet.columns(), params.grid, 21) * sheet.radius() / 5;
  };
  CHECK(gain(0) > 2);
  CHECK(gain(PlaneSheet<>::Params{}.edge_smoothing) < 0.5);
}

TEST_CASE("a small colony does not feel a large one that it does not touch" * doctest::test_suite("slow")) {
  const auto area_of = [](bool small, bool large) {
    const auto thickness = [=](double x, double y) {
      return (small && std::hypot(x + 1800, y) < 100) || (large && std::hypot(x - 900, y) < 900) ? 8.0 : 0;
    };
    PlaneSheet<> sheet{in_plane(well_fed_sheet, {112, 72, 48}, 0.1), {thickness}};
    sheet.advance_to(3);
    return sheet.area();
  };
  CHECK(area_of(true, true) - area_of(false, true) == within(area_of(true, false), 0.02));
}

TEST_CASE("a seed warns of specks that are too small to spread") {
  const Warnings warnings;
  const auto thickness = [](double x, double y) {
    return std::hypot(x, y) < 300 || std::hypot(x - 650, y - 50) < 40 ? 8.0 : 0;
  };
  const PlaneSheet<> sheet{in_plane(well_fed_sheet, {20, 20, 100}, 0.1), {thickness}};
  CHECK(warnings.text.starts_with("1 of the seed's 2 separate pieces"));
}

TEST_CASE("a growth law that fails is named, and the sheet goes on as if it had not") {
  struct Fickle {
    const double* factor = nullptr;
    double operator()(double concentration) const { return concentration < 19.999 ? *factor : 1; }
  };
  double factor = std::nan("");
  PlaneSheet<Fickle>::Params params;
  params.law = {&factor};
  params.grid = {16, 16, 200};
  params.nutrient.dish_radius = 3000;
  params.nutrient.spacing = 100;
  PlaneSheet<Fickle> sheet{params, sheet_discs({800, 8})};
  check_error([&] { sheet.advance_to(0.3); }, "the growth law's value");
  factor = 1;
  sheet.advance_to(0.3);
  CHECK((1 - sheet.nutrient_left()) * std::numbers::pi * 9e6 ==
        within(params.nutrient.uptake * sheet.budget().grown, 0.01));
}

TEST_CASE("a height map is sown with its volume, its way up, and without its noise") {
  Array2<> heights = filled(6, 4, 0.1);
  for (std::size_t row = 0; row < 6; ++row) heights(row, 3) = 2.0 + static_cast<double>(row);
  const PlaneSheet<> sheet{in_plane(well_fed_sheet, {20, 24, 35}, 0.1), sheet_of_heights(heights, 100, 0.5)};
  CHECK(sheet.volume() == within(27 * 1e4, 0.003));
  CHECK(sheet.area() == within(6e4, 0.003));
  CHECK(sheet.columns()(19, 14).height == 7);
}

TEST_CASE("a sheet stops at the wall of its grid or dish with all its volume, and a seed must fit") {
  PlaneSheet<>::Params params = in_plane(well_fed_sheet, {20, 24, 100}, 0.2);
  for (const char* key : {"grid.width", "dish.radius"}) {
    PlaneSheet<> sheet{params, sheet_discs({700, 8})};
    const Outcome outcome = run(sheet, {.until = 20});
    CHECK(outcome.time < 4);
    CHECK(outcome.stop_reason.find(key) != std::string::npos);
    check_sheet_budgets(sheet);
    params.nutrient.dish_radius = 820;
  }
  const auto refused = [&](const SheetSeed& seed, std::string_view words) {
    check_error([&] { PlaneSheet<>(params, seed); }, words);
  };
  refused(sheet_discs({300, 8}, {{0, 0}, {5000, 0}}), "grid.width");
  refused(sheet_discs({850, 8}), "dish.radius");
  refused(sheet_discs({20, 8}), "grid.spacing");
  refused({[](double x, double /*y*/) { return x; }}, "the seed's thickness at x = -950");
  refused({}, "no function");
}

}  // namespace
}  // namespace rugose::test
