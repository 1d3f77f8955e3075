#include <rugose/film/flat_film.hpp>

#include "support/checks.hpp"

namespace rugose::test {
namespace {

template <class Law>
double flux_into_unit_film(const Law& law, double uptake, double supply) {
  const FlatFilm<Law> film{{.law = law, .initial_height = 1, .supply = supply, .diffusivity = 1, .uptake = uptake}};
  return uptake * film.active_thickness();
}

TEST_CASE("a flat film takes up what the boundary-value problem gives") {
  CHECK(flux_into_unit_film(Monod{}, 1, 1) == within(0.458751, 1e-5));
  CHECK(flux_into_unit_film(Monod{}, 25, 1) == within(3.915910, 1e-5));
  CHECK(flux_into_unit_film(Monod{}, 100, 10) == within(38.99251, 1e-5));
  for (const double modulus : {1e-3, 0.1, 1.0, 3.0, 1e3}) {
    const double flux = flux_into_unit_film([](double level) { return level; }, modulus * modulus, 1);
    CHECK(flux == within(modulus * std::tanh(modulus), 2e-5));
  }
}

TEST_CASE("under the constant law a flat film grows exponentially, and then levels off") {
  // The nutrient reaches 20 um.
  FlatFilm<ConstantLaw> film{{.initial_height = 0.1, .growth_rate = 0.8, .loss_rate = 0.05}};
  const double turn = std::log(200) / 0.75;
  for (const double time : {3.0, 8.0, 48.0, 1e12}) {
    film.advance_to(time);
    const double exact = time < turn ? 0.1 * std::exp(0.75 * time) : 320 - 300 * std::exp(-0.05 * (time - turn));
    CHECK(film.height() == within(exact, 1e-4));
  }
}

TEST_CASE("an inhibited or unfed flat film stays within its bounds") {
  const Haldane law{1, 0.5};
  double last = 0;
  for (int power = -10; power < 40; ++power) {
    const double uptake = std::pow(1.5, power), flux = flux_into_unit_film(law, uptake, 50);
    CHECK(flux > last);
    CHECK(flux < uptake * law(std::sqrt(0.5)));
    last = flux;
  }
  FlatFilm<> starved{{.supply = 0}};
  starved.advance_to(10);
  CHECK(starved.height() == within(0.3 * std::exp(-0.3), 1e-12));
  check_error([] { FlatFilm<>{{.initial_height = -1}}; }, "film.initial_height");
  check_error([] { flux_into_unit_film([](double level) { return level - 0.5; }, 1, 1); }, "growth law");
}

}  // namespace
}  // namespace rugose::test
