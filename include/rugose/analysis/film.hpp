// What the films show of themselves: heights, widths, volumes and profiles.
#pragma once

#include <rugose/core/observation.hpp>
#include <rugose/film/fed_strip.hpp>
#include <rugose/film/flat_film.hpp>

namespace rugose {

/// The height at the origin.
inline double film_center_height(const FilmGrid& grid, const Array2<>& height) {
  if (!grid.plane()) return height(0, 0);
  const std::size_t low = (grid.columns() - 1) / 2, high = grid.columns() / 2;
  return (height(low, low) + height(low, high) + height(high, low) + height(high, high)) / 4;
}

/// On a line, the farthest place where the film has half its peak height. In the plane, the radius
/// of a disc as large as the region above that height.
inline double film_half_height_radius(const FilmGrid& grid, const Array2<>& height) {
  const double level = *std::max_element(height.data(), height.data() + height.size()) / 2;
  // The share of the way from a cell above the level to one below. Near a front h³ is linear.
  const auto crossing = [level](double above, double below) {
    const double high = std::pow(above / level, 3), low = std::pow(below / level, 3);
    return (high - 1) / (high - low);
  };
  const std::size_t last = grid.columns() - 1;
  if (!grid.plane()) {
    std::size_t cell = last;
    while (height(0, cell) < level) --cell;
    return grid.position(cell) + grid.spacing() * (cell == last ? 0.5 : crossing(height(0, cell), height(0, cell + 1)));
  }
  double cells = 0;
  for (std::size_t y = 0; y <= last; ++y) {
    for (std::size_t x = 0; x <= last; ++x) {
      if (height(y, x) < level) continue;
      const auto reach = [&](std::size_t beside) {
        return beside > last || height(y, beside) >= level ? 0.5 : crossing(height(y, x), height(y, beside));
      };
      cells += reach(x - 1) + reach(x + 1);
    }
  }
  return grid.spacing() * std::sqrt(cells / std::numbers::pi);
}

/// `center_height`, `half_height_radius`, `volume` and `radius` (R); on a nutrient, also its mean.
template <class Equation, class Growth, class Radius>
Measurements measure(const ThinFilm<Equation, Growth, Radius>& film) {
  Measurements row{{"center_height", film_center_height(film.grid(), film.height())},
                   {"half_height_radius", film_half_height_radius(film.grid(), film.height())},
                   {"volume", film.volume()},
                   {"radius", film.radius()}};
  if constexpr (FedFilmGrowth<Growth>) {
    const double area = film.grid().sum([](std::size_t, double cell_area) { return cell_area; });
    row.push_back({"nutrient", film.grid().integral(film.nutrient().data()) / area, "mM"});
  }
  return row;
}

/// The height, and the nutrient if there is one. Only a film in the plane has a surface.
template <class Equation, class Growth, class Radius>
Snapshot snapshot(const ThinFilm<Equation, Growth, Radius>& film) {
  const FilmGrid& grid = film.grid();
  Snapshot view{.origin = {grid.position(0), grid.plane() ? grid.position(0) : 0, 0},
                .spacing = {grid.spacing(), grid.spacing(), grid.spacing()}};
  const auto add = [&](const char* name, const char* unit, const Array2<>& values) {
    view.fields.push_back({name, unit, filled(1, grid.rows(), grid.columns(), 0.0F)});
    std::copy_n(values.data(), values.size(), view.fields.back().values.data());
  };
  add("height", "", film.height());
  if constexpr (FedFilmGrowth<Growth>) add("nutrient", "mM", film.nutrient());
  if (grid.plane()) view.surface.height = film.height();
  return view;
}

/// `half_width` is the front of the self-similar profile that MeasuredRadius matches to the film.
template <class Law, class Equation>
Measurements measure(const FedStrip<Law, Equation>& strip) {
  const Measurements scaled = measure(strip.film());
  const double height = strip.params().initial_height, length = strip.length_scale();
  return {{"half_width", length * SelfSimilarFilm::front_ratio * value_of(scaled, "radius"), "um"},
          {"center_height", height * value_of(scaled, "center_height"), "um"},
          {"cross_section", height * length * value_of(scaled, "volume"), "um^2"},
          {"nutrient", value_of(scaled, "nutrient"), "mM"}};
}

/// The profiles of height and nutrient, from the centre to the wall.
template <class Law, class Equation>
Snapshot snapshot(const FedStrip<Law, Equation>& strip) {
  Snapshot view = snapshot(strip.film());
  view.length_unit = view.fields[0].unit = "um";
  view.origin[0] *= strip.length_scale();
  for (double& spacing : view.spacing) spacing *= strip.length_scale();
  for (float& height : view.fields[0].values) height *= static_cast<float>(strip.params().initial_height);
  return view;
}

/// `height` and `active_thickness`.
template <class Law>
Measurements measure(const FlatFilm<Law>& film) {
  return {{"height", film.height(), "um"}, {"active_thickness", film.active_thickness(), "um"}};
}

}  // namespace rugose
