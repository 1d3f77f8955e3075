#include <rugose/film/thin_film.hpp>

#include "support/allocations.hpp"
#include "support/checks.hpp"

namespace rugose::test {

TEST_CASE("a film's steps allocate nothing") {
  for (const FilmGeometry geometry : {FilmGeometry::radial, FilmGeometry::plane}) {
    const std::size_t before = allocations;
    ThinFilm<ChosenFilmEquation, NutrientGrowth<>> film{{{.grid = {geometry, 4, 40, 20}, .tolerance = 1e-3}}};
    film.advance_to(0.1);
    const std::size_t settled = allocations;
    film.advance_to(4);
    const std::size_t after = allocations;
    CHECK(settled > before);
    CHECK(after == settled);
  }
}

}  // namespace rugose::test
