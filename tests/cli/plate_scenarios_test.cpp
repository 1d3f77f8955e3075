#include <numbers>

#include "command.hpp"

namespace rugose::test {
namespace {

Measurements plate_row_at(cli::Simulation& plate, double time) {
  plate.advance_to(time);
  return plate.row();
}

/// The rms deflection between two radii.
double deflection_in_ring(const Snapshot& view, double inner, double outer) {
  const Array3<float>& values = view.fields.at(0).values;
  Sample squares;
  for (std::size_t row = 0; row < values.shape(1); ++row) {
    for (std::size_t column = 0; column < values.shape(2); ++column) {
      const double radius = std::hypot(view.origin[0] + static_cast<double>(column) * view.spacing[0],
                                       view.origin[1] + static_cast<double>(row) * view.spacing[1]);
      if (radius >= inner && radius < outer) squares.values.push_back(std::pow(values(0, row, column), 2));
    }
  }
  return std::sqrt(squares.mean());
}

/// How often the deflection rises from below -1/2 to above 1/2, once around a circle.
int ridges_across_circle(const Snapshot& view, double radius) {
  int ridges = 0;
  bool in_valley = false;
  for (int degree = 0; degree < 360; ++degree) {
    const double angle = degree * std::numbers::pi / 180;
    const auto index = [&](double place) { return std::lround((place - view.origin[0]) / view.spacing[0]); };
    const float height = view.fields.at(0).values(0, index(radius * std::sin(angle)), index(radius * std::cos(angle)));
    if (in_valley && height > 0.5) ++ridges;
    if (std::abs(height) > 0.5) in_valley = height < 0;
  }
  return ridges;
}

TEST_CASE("coarsening goes as the fourth root of time, unless the agar is rubbery" * doctest::test_suite("slow")) {
  const auto exponent = [](const std::vector<std::string>& changes) {
    const auto plate = scenario_with("coarsening", changes).start();
    const double early = value_of(plate_row_at(*plate, 200), "wavelength");
    return order(value_of(plate_row_at(*plate, 1000), "wavelength"), early, 5);
  };
  const double viscous = exponent({});
  const double rubbery = exponent({"substrate.shear_modulus=0.02", "grid.width=64", "grid.length=64"});
  MESSAGE("exponents ", viscous, " and ", rubbery);
  CHECK(viscous == within(0.25, 0.15));
  CHECK(std::abs(rubbery) < 0.03);
}

TEST_CASE("wrinkles form, coarsen and branch inside the front" * doctest::test_suite("slow")) {
  const Warnings warnings;
  const auto plate = scenario_with("wrinkles", {"grid.width=160", "grid.length=160", "grid.spacing=2"}).start();
  const Measurements formed = plate_row_at(*plate, 520), last = plate_row_at(*plate, 1820);
  CHECK(value_of(formed, "max_deflection") > 1);
  CHECK(value_of(last, "wavelength") > 1.25 * value_of(formed, "wavelength"));
  const Snapshot view = view_of(*plate);
  MESSAGE("ridges ", ridges_across_circle(view, 45), " and ", ridges_across_circle(view, 135));
  CHECK(ridges_across_circle(view, 135) >= 2 * ridges_across_circle(view, 45));
  CHECK(ridges_across_circle(view, 45) > 0);
  CHECK(deflection_in_ring(view, 165, 230) < 0.1 * deflection_in_ring(view, 0, 140));
  CHECK(view.surface.categories.at(view.surface.category(0, 0)).name == "agar");
  CHECK(warnings.text == "");
}

TEST_CASE("central wrinkles outgrow the outer ones, but not on the printed plate" * doctest::test_suite("slow")) {
  const Warnings warnings;
  const Snapshot thin = view_of(*finished("wrinkle-onset"));
  MESSAGE("centre ", deflection_in_ring(thin, 0, 300), ", rim ", deflection_in_ring(thin, 650, 800));
  CHECK(deflection_in_ring(thin, 0, 300) > 0.25);
  CHECK(deflection_in_ring(thin, 0, 300) > 2 * deflection_in_ring(thin, 650, 800));
  CHECK(value_of(finished("wrinkle-onset-printed")->row(), "rms_deflection") < 1e-6);
  CHECK(warnings.text == "");
}

TEST_CASE("every key of the plate's scenarios changes the result" * doctest::test_suite("slow")) {
  const Warnings small_grid;
  for (const std::string name : {"coarsening", "wrinkles", "wrinkle-onset"}) {
    const std::vector<std::string> base{"grid.width=24", "grid.length=24", "time.end=0.5", "solver.max_step=0.01",
                                        "substrate.shear_modulus=0.001"};
    cli::Scenario scenario = scenario_with(name, base);
    const Array3<float> usual = view_of(*finished(name, base)).fields.at(1).values;
    const Parameters list = parameters_of(scenario);
    for (const Parameter& entry : list.entries()) {
      const auto* number = std::get_if<double*>(&entry.target);
      if (number == nullptr || !entry.active() || entry.key.starts_with("output.")) continue;
      std::vector<std::string> changed = base;
      std::erase_if(changed, [&](const std::string& setting) { return setting.starts_with(entry.key + "="); });
      changed.push_back(detail::text(entry.key, '=', 0.7 * **number));
      CHECK_MESSAGE(view_of(*finished(name, changed)).fields.at(1).values != usual, name, ": ", entry.key);
    }
  }
}

}  // namespace
}  // namespace rugose::test
