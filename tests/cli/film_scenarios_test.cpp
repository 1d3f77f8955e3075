#include <numbers>
#include <sstream>

#include "command.hpp"

namespace rugose::test {
namespace {

double film_column(const std::string& scenario, const std::vector<std::string>& settings, std::string_view column) {
  return value_of(finished(scenario, settings)->row(), column);
}

TEST_CASE("spreading gives the reference heights and radii at its default resolution") {
  // From separate solvers: the centre height and the half-height radius at t = 4, 6 and 7.
  const std::map<std::string, std::array<double, 6>> references{
      {"seminara", {34.883, 0.9558, 49.687, 2.1863, 57.468, 3.3760}},
      {"simplified", {27.895, 1.0691, 38.267, 2.4952, 44.288, 3.8602}},
      {"full", {32.898, 0.9484, 56.514, 1.9325, 67.508, 2.9252}}};
  for (const auto& [equation, values] : references) {
    const auto film = scenario_with("spreading", {"film.equation=" + equation}).start();
    const double volume = value_of(film->row(), "volume");
    std::size_t index = 0;
    for (const double time : {4, 6, 7}) {
      film->advance_to(time);
      CHECK(value_of(film->row(), "center_height") == within(values.at(index++), 2e-3));
      CHECK(value_of(film->row(), "half_height_radius") == within(values.at(index++), 2e-3));
      CHECK(value_of(film->row(), "volume") == within(volume * std::exp(time), 1e-12));
    }
  }
}

TEST_CASE("two spreading colonies merge, and a nutrient bounds the volume") {
  const std::vector<std::string> pair{"grid.geometry=plane", "grid.side_cells=32", "film.centers=[-1.5,0,1.5,0]",
                                      "time.tolerance=1e-3"};
  CHECK(value_of(scenario_with("spreading", pair).start()->row(), "center_height") == within(1e-3, 1e-9));
  CHECK(film_column("spreading", pair, "center_height") > 50);
  check_error(
      [] {
        return scenario_with("spreading", {"grid.geometry=plane", "film.centers=[1]"}).start();
      },
      "film.centers");

  const std::vector<std::string> fed{"film.growth=nutrient", "nutrient.yield=0.01", "nutrient.diffusivity=50",
                                     "grid.cells=80", "time.end=40"};
  const double start = value_of(scenario_with("spreading", fed).start()->row(), "volume");
  CHECK(film_column("spreading", fed, "volume") == within(start + 0.1 * 64 * std::numbers::pi, 1e-4));
}

TEST_CASE("the fitting scenarios are smooth in each of their free keys") {
  for (const auto& [name, column] : {std::pair{"vertical-growth", "height"}, std::pair{"strip", "half_width"}}) {
    cli::Scenario scenario = scenario_with(name, {});
    const Parameters list = parameters_of(scenario);
    std::istringstream keys{*std::get<std::string*>(list.find("fit.free")->target)};
    int count = 0;
    for (std::string key; std::getline(keys, key, ','); ++count) {
      CAPTURE(key);
      REQUIRE(list.find(key) != nullptr);
      const double value = *std::get<double*>(list.find(key)->target);
      const auto at = [&, scenario_name = name, wanted = column](double change) {
        return film_column(scenario_name, {key + "=" + detail::exact_text(value * (1 + change))}, wanted);
      };
      const double base = at(0), slope = (at(1e-7) - base) / 1e-7;
      CHECK(std::abs(slope) > 1e-3 * base);
      CHECK((at(1e-3) - base) / 1e-3 == within(slope, 0.02));
    }
    CHECK(count >= 3);
  }
}

TEST_CASE("strip works in the units of an experiment") {
  CHECK(value_of(scenario_with("strip", {}).start()->row(), "half_width") == within(2000, 5e-3));
  // While nutrient is plentiful, Seminara's self-similar strip: R⁴ = 1 + (4/3)·K·(exp(3gt) − 1).
  const std::vector<std::string> rich{"film.equation=seminara", "film.K=1e-3",         "nutrient.initial=1e9",
                                      "time.end=20 h",          "time.tolerance=1e-6", "growth.rate=0.15"};
  CHECK(film_column("strip", rich, "half_width") == within(2000 * std::pow(1 + 4e-3 / 3 * std::expm1(9), 0.25), 5e-3));

  const double start = value_of(scenario_with("strip", {}).start()->row(), "cross_section");
  const Measurements end = finished("strip")->row();
  const double eaten = (111 - value_of(end, "nutrient")) * 3000 * 80000;
  CHECK(value_of(end, "cross_section") - start == within(1e-4 * eaten, 1e-9));
  CHECK(value_of(end, "half_width") ==
        within(film_column("strip", {"grid.cells=800", "time.largest_step=0.5"}, "half_width"), 5e-3));
}

}  // namespace
}  // namespace rugose::test
