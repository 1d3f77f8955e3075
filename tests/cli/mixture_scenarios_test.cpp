#include <numeric>

#include "command.hpp"

namespace rugose::test {
namespace {

const Array3<float>& mixture_field(const Snapshot& view, std::string_view name) {
  const auto found = std::ranges::find(view.fields, name, &Field::name);
  REQUIRE(found != view.fields.end());
  return found->values;
}

/// The mean of one field, weighted by another.
double mixture_mean(const Array3<float>& values, const Array3<float>& weights) {
  return std::inner_product(values.begin(), values.end(), weights.begin(), 0.0) /
         std::accumulate(weights.begin(), weights.end(), 0.0);
}

TEST_CASE("column ends at the reference values, and its stress follows the relaxation time") {
  const Measurements row = finished("column")->row();
  CHECK(value_of(row, "height") == within(261.85, 2e-4));
  CHECK(value_of(row, "solid_fraction") == within(0.20762, 2e-4));
  CHECK(value_of(row, "in_plane_stress") == within(-2323, 2e-4));
  const Measurements quick = finished("column", {"mixture.relaxation_time=3 min", "mixture.poisson=0.49"})->row();
  CHECK(value_of(quick, "in_plane_stress") == within(-2 * 25e3 / 2.98 * 0.05 / 2.3, 0.01));
}

TEST_CASE("necrosis reabsorbs its dead regions, and water gathers there" * doctest::test_suite("slow")) {
  const Measurements start = scenario_with("necrosis", {}).start()->row();
  const auto film = finished("necrosis");
  const auto dead_volume = [](const Measurements& row) { return value_of(row, "dead") * value_of(row, "volume"); };
  CHECK(dead_volume(film->row()) < 0.25 * dead_volume(start));
  const Snapshot view = view_of(*film);
  const Array3<float>&fluid = mixture_field(view, "fluid"), &dead = mixture_field(view, "dead");
  const Array3<float> core = xt::cast<float>(dead > 0.8F * std::ranges::max(dead.storage()));
  const Array3<float> living = xt::cast<float>(dead > 0.0F && dead < 0.2F * std::ranges::max(dead.storage()));
  CHECK(mixture_mean(fluid, core) > 0.92);
  CHECK(mixture_mean(fluid, living) == within(0.8, 0.01));
}

TEST_CASE("populations has all six fractions, with growing cells below and inert ones on top" *
          doctest::test_suite("slow")) {
  const auto film = finished("populations");
  double sum = 0;
  for (const char* name : {"undifferentiated", "surfactin_producers", "eps_producers", "inert", "dead", "fluid"}) {
    CHECK(value_of(film->row(), name) > 0.01);
    sum += value_of(film->row(), name);
  }
  CHECK(sum == within(1, 1e-11));
  const Snapshot view = view_of(*film);
  Array3<float> level = mixture_field(view, "inert");
  for (std::size_t at = 0; at < level.size(); ++at)
    level.flat(at) = static_cast<float>(at) / static_cast<float>(level.size());
  CHECK(mixture_mean(level, mixture_field(view, "undifferentiated")) < 0.35);
  CHECK(mixture_mean(level, mixture_field(view, "inert")) > 0.7);
}

TEST_CASE("every key of the mixture changes the result" * doctest::test_suite("slow")) {
  const std::vector<std::string> small{"time.end=0.3",  "grid.width=6",   "grid.length=2",       "grid.spacing=40",
                                       "grid.layers=9", "film.height=50", "film.dead_regions=1", "nutrient.uptake=2e5"};
  const auto result = [](const cli::Scenario& scenario) {
    const auto film = scenario.start();
    run(*film, scenario.schedule());
    std::vector<double> values;
    for (const Measurement& entry : film->row()) values.push_back(entry.value);
    return values;
  };
  cli::Scenario base = scenario_with("populations", small);
  const std::vector<double> plain = result(base);
  const Parameters keys = parameters_of(base);
  for (const Parameter& entry : keys.entries()) {
    if (!entry.active() || !std::holds_alternative<double*>(entry.target) || entry.key.starts_with("output.")) continue;
    cli::Scenario changed = base;
    double& value = *std::get<double*>(parameters_of(changed).find(entry.key)->target);
    value = value == 0 ? 0.1 : (entry.key == "mixture.tolerance" ? 0.1 : 0.9) * value;
    CHECK_MESSAGE(result(changed) != plain, entry.key);
  }
}

}  // namespace
}  // namespace rugose::test
