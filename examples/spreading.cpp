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

  constexpr int width = 640, height = 420;
  rugose::Image figure{2 * width, 2 * height};
  int panel = 0;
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
    figure.paste(rugose::draw(plot, width, height), panel % 2 * width, panel / 2 * height);
    ++panel;
  }
  figure.save("spreading.png");
}
