// Draws the paper's height profiles at four times: the full and the simplified equation, and
// Seminara's for reference. The film first rises, and then spreads.
#include <rugose/film/thin_film.hpp>
#include <rugose/io/plot.hpp>

int main() {
  using Film = rugose::ThinFilm<rugose::ChosenFilmEquation>;
  using Kind = rugose::ChosenFilmEquation::Kind;
  const auto film_with = [](Kind kind) {
    Film::Params params;
    params.equation.kind = kind;
    return Film{params};
  };
  std::array films{std::pair{"full", film_with(Kind::full)}, std::pair{"simplified", film_with(Kind::simplified)},
                   std::pair{"Seminara", film_with(Kind::seminara)}};

  const double start = films[0].second.volume();
  std::vector<rugose::Image> panels;
  for (const int time : {0, 1, 6, 7}) {
    rugose::Plot plot{"Height at t = " + std::to_string(time), "r", {}};
    for (auto& [name, film] : films) {
      film.advance_to(time);
      rugose::Curve curve{name, {}, {}};
      for (std::size_t cell = 0; film.grid().position(cell) < 6; ++cell) {
        curve.x.push_back(film.grid().position(cell));
        curve.y.push_back(film.height()(0, cell));
      }
      plot.curves.push_back(curve);
    }
    panels.push_back(rugose::draw(plot));
  }
  rugose::side_by_side(panels, 2).save("spreading.png");
  // However it spreads, the film's volume grows as exp(t).
  return std::abs(films[0].second.volume() / start / std::exp(7) - 1) < 1e-9 ? 0 : 1;
}
