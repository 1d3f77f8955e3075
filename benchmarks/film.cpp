// Whole runs of the films, and the cost of a step against the size of the grid.
#include <benchmark/benchmark.h>

#include <rugose/analysis/film.hpp>

namespace rugose::bench {
namespace {

using Film = ThinFilm<ChosenFilmEquation>;

/// The paper's film, from its construction to `end`. Equations: 0 full, 1 simplified, 2 Seminara's.
void spread(benchmark::State& state, FilmGeometry geometry, double end) {
  set_thread_count(1);
  Film::Params params;
  params.equation.kind = static_cast<ChosenFilmEquation::Kind>(state.range(0));
  params.grid.geometry = geometry;
  params.grid.cells = params.grid.side_cells = static_cast<int>(state.range(1));
  double cell_steps = 0;
  for ([[maybe_unused]] auto iteration : state) {
    Film film{params};
    film.advance_to(end);
    cell_steps += static_cast<double>(film.steps() * film.grid().size());
    state.counters["steps"] = static_cast<double>(film.steps());
    state.counters["center_height"] = film_center_height(film.grid(), film.height());
    state.counters["half_height_radius"] = film_half_height_radius(film.grid(), film.height());
  }
  state.counters["per_cell_step"] = {cell_steps, benchmark::Counter::kIsRate | benchmark::Counter::kInvert};
}

void film_radial(benchmark::State& state) { spread(state, FilmGeometry::radial, 7); }
void film_plane(benchmark::State& state) { spread(state, FilmGeometry::plane, 7); }

template <class Model>
void fitted_run(benchmark::State& state, double end) {
  for ([[maybe_unused]] auto iteration : state) {
    Model model;
    run(model, {.until = end, .every = end / 50}, [](const Model& now) { benchmark::DoNotOptimize(measure(now)); });
  }
}

void film_vertical_growth(benchmark::State& state) { fitted_run<FlatFilm<>>(state, 48); }
void film_strip(benchmark::State& state) { fitted_run<FedStrip<>>(state, 504); }

BENCHMARK(film_radial)
    ->ArgNames({"equation", "cells"})
    ->ArgsProduct({{0, 1, 2}, {FilmDomain{}.cells}})
    ->ArgsProduct({{0}, {3200, 12800}})
    ->Unit(benchmark::kMillisecond);
BENCHMARK(film_plane)
    ->ArgNames({"equation", "side"})
    ->ArgsProduct({{0}, {128, 256}})
    ->ArgsProduct({{0, 1, 2}, {512}})
    ->Iterations(1)
    ->Unit(benchmark::kSecond);
BENCHMARK(film_vertical_growth)->Unit(benchmark::kMillisecond);
BENCHMARK(film_strip)->Unit(benchmark::kMillisecond);

}  // namespace
}  // namespace rugose::bench
