#include <rugose/analysis/film.hpp>

#include "support/checks.hpp"
#include "support/properties.hpp"

namespace rugose::test {
namespace {

using PaperFilm = ThinFilm<ChosenFilmEquation, ConstantGrowth, ChosenRadius>;
using HungryFilm = ThinFilm<ChosenFilmEquation, NutrientGrowth<>>;
using FilmKind = ChosenFilmEquation::Kind;
constexpr std::array film_kinds{FilmKind::full, FilmKind::simplified, FilmKind::seminara};

template <class Film = PaperFilm>
typename Film::Params film_params(FilmKind kind, const FilmParams& common = {}) {
  return {common, {kind}};
}

template <class Film, class... Start>
Film film_at(double time, const typename Film::Params& params, const Start&... start) {
  Film film{params, start...};
  film.advance_to(time);
  return film;
}

/// ∫|h − other(cell)| / ∫h
template <class Film, class Other>
double film_distance(const Film& film, const Other& other) {
  const auto miss = [&](std::size_t cell, double area) {
    return area * std::abs(film.height().flat(cell) - other(cell));
  };
  return film.grid().sum(miss) / film.volume();
}

template <class Film, class Other>
double films_apart(const Film& one, const Other& other) {
  return film_distance(one, [&](std::size_t cell) { return other.height().flat(cell); });
}

TEST_CASE("a film tends to the self-similar solution as its precursor thins") {
  for (const FilmGeometry geometry : {FilmGeometry::radial, FilmGeometry::strip}) {
    std::vector<double> errors;
    for (const double precursor : {1e-2, 1e-3, 1e-4, 1e-12}) {
      const auto film = film_at<PaperFilm>(
          5, film_params(FilmKind::simplified, {.grid = {geometry, 4, 400}, .precursor = precursor}));
      errors.push_back(film_distance(
          film, [&](std::size_t cell) { return film.self_similar().height(film.grid().position(cell), 5); }));
    }
    CHECK(errors[1] < errors[0] / 4);
    CHECK(errors[2] < errors[1] / 4);
    CHECK(errors[3] < 1e-3);
  }
}

TEST_CASE("the Darcy term alone gives Barenblatt's solution") {
  const auto film = film_at<PaperFilm>(
      4,
      film_params(FilmKind::full,
                  {.grid = {.extent = 3, .cells = 300}, .spreading = 0, .darcy = 5e-3, .precursor = 1e-9}),
      [](double r, double) { return std::sqrt(std::max(1 - r * r, 0.0)); });
  const double square = std::cbrt(1 + 3 * 5e-3 * std::expm1(8));
  CHECK(film_distance(film, [&](std::size_t cell) {
          return std::exp(4) / square * std::sqrt(std::max(1 - std::pow(film.grid().position(cell), 2) / square, 0.0));
        }) < 1e-3);
}

TEST_CASE("steps are of second order, for each equation, radius and growth") {
  const auto observed_order = []<class Film>(std::type_identity<Film>, typename Film::Params params) {
    const auto with_step = [&](double step) {
      params.largest_step = step;
      return film_at<Film>(1, params, [](double r, double) { return 0.3 + std::exp(-4 * r * r); });
    };
    const Film middle = with_step(0.005);
    return order(films_apart(with_step(0.01), middle), films_apart(with_step(0.0025), middle));
  };
  const FilmParams smooth{
      .grid = {.extent = 3, .cells = 32}, .spreading = 0.01, .darcy = 0.01, .precursor = 0.3, .tolerance = 1};
  for (const FilmKind kind : film_kinds) {
    auto params = film_params(kind, smooth);
    const double closed = observed_order(std::type_identity<PaperFilm>{}, params);
    params.radius.kind = ChosenRadius::Kind::measured;
    const double measured = observed_order(std::type_identity<PaperFilm>{}, params);
    auto hungry = film_params<HungryFilm>(kind, smooth);
    hungry.growth = {.loss = 0.2, .initial = 1, .diffusivity = 0.1, .yield = 0.5};
    const double fed = observed_order(std::type_identity<HungryFilm>{}, hungry);
    for (const double value : {closed, measured, fed}) CHECK(value == within(2, 0.03));
  }
}

TEST_CASE("a measured radius drives the full equation as the same R(t) does when it is given") {
  auto params = film_params(FilmKind::full, {.grid = {.extent = 4, .cells = 100}, .tolerance = 1e-6});
  params.radius.kind = ChosenRadius::Kind::measured;
  struct Recorded {
    std::vector<double> radii;
    FilmRadius operator()(const FilmShape& shape, std::span<double> /*gradient*/) const {
      const auto index = static_cast<std::size_t>(100 * shape.time);
      const double rate = 100 * (radii.at(index + 1) - radii[index]);
      return {radii[index] + rate * (shape.time - 0.01 * static_cast<double>(index)), rate};
    }
  } recorded;
  PaperFilm measured{params};
  run(measured, {.until = 6.5, .every = 0.01}, [&](const PaperFilm& film) { recorded.radii.push_back(film.radius()); });
  CHECK(recorded.radii[0] == within(1, 3e-3));
  using Given = ThinFilm<FullFilmEquation, ConstantGrowth, Recorded>;
  CHECK(films_apart(film_at<Given>(6, {params, {}, {}, recorded}), film_at<PaperFilm>(6, params)) < 2e-4);
}

TEST_CASE("a film on plentiful nutrient is the paper's film") {
  const FilmParams common{.grid = {.extent = 4, .cells = 100}, .precursor = 1e-6, .tolerance = 1e-6};
  for (const FilmKind kind : {FilmKind::full, FilmKind::simplified}) {
    const auto hungry = film_at<HungryFilm>(5, {common, {kind}, {.initial = 1e8}});
    CHECK(films_apart(hungry, film_at<PaperFilm>(5, {common, {kind}, {false}, {ChosenRadius::Kind::measured}})) < 2e-3);
  }
}

TEST_CASE("a level film is a batch culture, and decays once it has starved") {
  const Warnings at_wall;
  HungryFilm::Params params{{.grid = {.cells = 4}, .precursor = 1e-9, .stop_at_wall = false, .tolerance = 1e-8}};
  const auto level = [](double, double) { return 1.0; };
  // Monod's integral, with K·yield = 2 and a final height of 21.
  const auto film = film_at<HungryFilm>(3, params, level);
  const double height = film.height()(0, 0);
  CHECK(std::log(height) + 2.0 / 21 * std::log(height * 20 / (21 - height)) == within(3, 1e-4));
  params.growth = {.loss = 0.5, .initial = 0};
  CHECK(film_at<HungryFilm>(3, params, level).height()(0, 0) == within(std::exp(-1.5), 1e-4));
}

TEST_CASE("a greedy strip draws nutrient as an absorbing wall does") {
  HungryFilm::Params params{{.grid = {FilmGeometry::strip, 8, 3200}, .spreading = 0, .tolerance = 1e-11}};
  params.growth = {.initial = 1, .diffusivity = 0.5, .yield = 1e-6};
  HungryFilm film{params, [](double x, double) { return x < 1 ? 1.0 : 0.0; }};
  const double start = film.volume();
  film.advance_to(4);
  CHECK(film.volume() - start == within(2e-6 * (1 + 2 * std::sqrt(0.5 * 4 / std::numbers::pi)), 3e-3));
}

TEST_CASE("any film keeps its budget and a positive height") {
  const Warnings quiet;
  CHECK(rc::check([] {
    const FilmParams common{.grid = {static_cast<FilmGeometry>(any_integer(0, 2)), any_between(1, 4),
                                     any_integer(4, 40), any_integer(4, 12)},
                            .spreading = any_scale(1e-7, 10),
                            .darcy = any_integer(0, 1) * any_scale(1e-4, 1),
                            .precursor = any_scale(1e-12, 1),
                            .stop_at_wall = false,
                            .tolerance = any_scale(1e-3, 1)};
    const ChosenFilmEquation equation{film_kinds.at(any_integer(0, 2))};
    const auto lowest = [](const Array2<>& field) { return std::ranges::min(field.storage()); };

    PaperFilm paper{{common, equation, {any_integer(0, 1) == 1}, {static_cast<ChosenRadius::Kind>(any_integer(0, 1))}}};
    const double area = paper.grid().sum([](std::size_t, double cell_area) { return cell_area; });
    const double start = paper.volume(), inert = paper.params().growth.precursor_grows ? 0 : common.precursor * area;
    paper.advance_to(3);
    RC_ASSERT(std::abs((inert + (start - inert) * std::exp(3)) / paper.volume() - 1) < 1e-9);
    RC_ASSERT(lowest(paper.height()) > 0);

    const NutrientGrowth<> growth{
        {any_scale(1e-4, 10)}, 0, any_scale(0.1, 10), any_scale(1e-3, 1e3), any_scale(0.01, 10)};
    const auto hungry = film_at<HungryFilm>(6, {common, equation, growth});
    const double eaten = growth.initial * area - hungry.grid().integral(hungry.nutrient().data());
    RC_ASSERT(std::abs((start + growth.yield * eaten) / hungry.volume() - 1) < 1e-9);
    RC_ASSERT(lowest(hungry.height()) > 0);
    RC_ASSERT(lowest(hungry.nutrient()) >= 0);
  }));
}

TEST_CASE("neither observing, restoring nor the thread count changes a film") {
  for (const FilmGeometry geometry : {FilmGeometry::radial, FilmGeometry::plane}) {
    const auto params =
        film_params<HungryFilm>(FilmKind::full, {.grid = {geometry, 3, 50, 20}, .spreading = 1e-3, .tolerance = 1e-3});
    const auto straight = on_threads(1, [&] { return film_at<HungryFilm>(3, params); });
    HungryFilm first{params}, second{params};
    run(first, {.until = 1.7, .every = 0.07});
    state_of(first).restore(second);
    CHECK(second.height() == first.height());
    on_threads(2, [&] { return run(second, {.until = 3}); });
    CHECK(second.height() == straight.height());
    CHECK(second.nutrient() == straight.nutrient());
  }
}

TEST_CASE("a film that reaches the wall says so") {
  for (const FilmGeometry geometry : {FilmGeometry::radial, FilmGeometry::plane}) {
    const Warnings warnings;
    auto params = film_params(FilmKind::simplified, {.grid = {geometry, 2, 24, 48}, .tolerance = 1e-3});
    PaperFilm film{params};
    const Outcome outcome = run(film, {.until = 9});
    CHECK(outcome.stop_reason.find("grid.extent") != std::string::npos);
    CHECK(SelfSimilarFilm::front_ratio * film.radius() == within(2, 0.1));
    CHECK(warnings.text.find("reached the wall") != std::string::npos);
    params.stop_at_wall = false;
    CHECK(film_at<PaperFilm>(6, params).time() == 6);
  }
}

TEST_CASE("a film refuses bad input by name, and reports a height that overflows") {
  const Warnings warnings;
  CHECK(PaperFilm{{{.grid = {.extent = 1e4}}}}.time() == 0);
  CHECK(warnings.text.find("too coarse") != std::string::npos);
  const auto with = [](const FilmParams& common) { return [=] { return PaperFilm{{common}}; }; };
  check_error(with({.spreading = NAN}), "film.K");
  check_error(with({.precursor = -1e-3}), "film.precursor");
  check_error(with({.darcy = infinity}), "film.darcy");
  check_error([] { return PaperFilm{{}, [](double r, double) { return 1 - r; }}; }, "starting height is -");
  check_error([] { return PaperFilm{{}, filled(1, 800, double{NAN})}; }, "starting height is nan");
  check_error([] { return PaperFilm{{}, filled(2, 3, 1.0)}; }, "2 by 3");
  check_error([] { film_at<PaperFilm>(2, {}).advance_to(1); }, "cannot advance");
  check_error<RunError>([] { film_at<PaperFilm>(800, {{.grid = {.cells = 8}, .spreading = 0}}); }, "range of numbers");
}

TEST_CASE("a round colony in the plane matches the radial one, and stays round" * doctest::test_suite("slow")) {
  for (const FilmKind kind : film_kinds) {
    PaperFilm radial{film_params(kind)};
    PaperFilm plane{film_params(kind, {.grid = {.geometry = FilmGeometry::plane, .extent = 4.5, .side_cells = 192}})};
    for (const double time : {4, 6, 7}) {
      radial.advance_to(time);
      plane.advance_to(time);
      for (const char* column : {"center_height", "half_height_radius"}) {
        CHECK(value_of(measure(plane), column) == within(value_of(measure(radial), column), 0.01));
      }
    }
    // The half-height radius along an axis and along a diagonal, as profiles on a line.
    const FilmGrid line{{.extent = 4.5, .cells = 96}};
    Array2<> axis = filled(1, 96, 0.0), diagonal = axis;
    for (std::size_t cell = 0; cell < 96; ++cell) {
      axis(0, cell) = plane.height()(96, 96 + cell);
      diagonal(0, cell) = plane.height()(96 + cell, 96 + cell);
    }
    const double ratio = std::sqrt(2) * film_half_height_radius(line, diagonal) / film_half_height_radius(line, axis);
    CHECK(ratio == within(1, 0.003));
  }
}

}  // namespace
}  // namespace rugose::test
