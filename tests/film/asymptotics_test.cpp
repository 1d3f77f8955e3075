#include <rugose/film/asymptotics.hpp>

#include "support/checks.hpp"

namespace rugose::test {
namespace {

template <class Function>
double derivative(const Function& function, double at, double step = 1e-4) {
  return (function(at + step) - function(at - step)) / (2 * step);
}

TEST_CASE("the self-similar film solves its equation, as a disc and as a strip") {
  for (const int dimensions : {1, 2}) {
    const SelfSimilarFilm film{1e-3, 2.5, dimensions};
    const double time = 2.5, place = 0.5 * film.radius(time);
    const auto height = [&](double r) { return film.height(r, time); };
    const auto flux = [&](double r) {
      return std::pow(r, dimensions - 1) * std::pow(height(r), 3) * derivative(height, r);
    };
    const double spread = 2.5e-3 * film.radius(time) * derivative(flux, place) / std::pow(place, dimensions - 1);
    CHECK(derivative([&](double t) { return film.height(place, t); }, time) == within(height(place) + spread, 1e-5));
    CHECK(height(SelfSimilarFilm::half_height_ratio * film.radius(time)) == within(height(0) / 2, 1e-12));
    CHECK(film.height(0, 0) == 1);
  }
}

TEST_CASE("the asymptotic fields obey the balances that they come from") {
  const FilmAsymptotics film{{.osmotic_pressure = 3000, .shear_modulus = 8.92, .height = 10}};
  // Worked out in SI units.
  CHECK(film.spreading_number() == within(8.9e-4 / 8280 * 1e-15 / (3 * 4.9e-15 * 8.92 * 0.64 * 1e-3), 1e-12));
  CHECK(film.darcy_number() == within(5e-5, 1e-12));
  const double time = 9, place = 500, z = 150, rate = 1 / 2.3, permeability = 0.64 * 0.0049 / (8.9e-4 / 3600);
  const FilmColumn column = film.column(place, time);
  const auto curvature = [&](const auto& field) { return field(z + 1) - 2 * field(z) + field(z - 1); };
  const auto pressure = [&](double at) { return film.pressure(column, at); };
  const auto shift = [&](double at) { return film.displacement(column, at, time).horizontal; };
  const auto osmotic = [&](double at) { return 3000 * film.solid_fraction(column, at); };

  CHECK(permeability * curvature(pressure) == within(rate, 1e-8));
  CHECK(derivative(osmotic, z, 1) == within(-derivative(pressure, z, 1), 1e-8));
  CHECK(osmotic(0) - 600 == within(column.radius * (osmotic(1e-3) - osmotic(0)) / 1e-3, 1e-5));
  const auto at_base = [&](double r) { return 3000 * film.solid_fraction(film.column(r, time), 0); };
  CHECK(8.92 * curvature(shift) == within(derivative(at_base, place, 0.01), 1e-6));
  CHECK(shift(0) == 0);
  const auto moved = [&](double t) { return film.displacement(film.column(place, t), z, t).horizontal; };
  CHECK(film.velocity(column, z).horizontal == within(derivative(moved, time), 1e-6));
  CHECK(film.velocity(column, z).vertical == within(rate * z, 1e-14));
  CHECK(film.mean_pressure(column) == within((pressure(0) + 4 * pressure(column.height / 2)) / 6, 1e-12));
  CHECK(film.growing_at(2 * rate).pressure(column, z) == within(2 * pressure(z), 1e-14));
}

TEST_CASE("an asymptotic formula warns once outside its range, and refuses nonsense") {
  const Warnings warnings;
  const FilmAsymptotics film;
  CHECK(film.solid_fraction(film.column(0, 0), 100) < 1);
  CHECK(warnings.text.empty());
  const FilmColumn late = film.column(0, 2.4 * 2.3);
  CHECK(!film.in_range(late));
  for (const double z : {0.0, 500.0}) CHECK(film.solid_fraction(late, z) > 1);
  CHECK(warnings.text.find("above 1") != std::string::npos);
  CHECK(warnings.text.find("thin films") != std::string::npos);
  CHECK(std::count(warnings.text.begin(), warnings.text.end(), '\n') == 2);
  check_error([&] { return film.pressure({-1, 1000}, 0); }, "height is -1");
  check_error([&] { return film.pressure({10, 1000}, 11); }, "z is 11");
  check_error([] { FilmAsymptotics{{.mesh_size = NAN}}; }, "mesh_size");
}

}  // namespace
}  // namespace rugose::test
