// A colony sown as a long strip on a plate whose nutrient runs out, in um, h and mM. It is the
// ThinFilm with NutrientGrowth and a measured radius, behind the quantities of an experiment:
//
//   h_t + J_x = (g·f(c) − loss)·h,   c_t = D·c_xx − g·f(c)·h / (yield·depth).
#pragma once

#include <rugose/film/thin_film.hpp>

namespace rugose {

/// A long strip of film that feeds on the agar, with the dimensions of an experiment.
template <GrowthLaw Law = Monod, FilmEquation Equation = SimplifiedFilmEquation>
class FedStrip {
 public:
  /// The dimensionless simulator inside.
  using Film = ThinFilm<Equation, NutrientGrowth<Law>>;

  struct Params {
    Law law = {};
    Equation equation = {};
    double spreading = 1e-6;
    double initial_height = 6;
    double initial_half_width = 2000;
    double growth_rate = 0.15;
    double loss_rate = 0;
    double nutrient = 111;
    double diffusivity = 2.424e6;
    double yield = 1e-4;
    double agar_depth = 3000;
    double extent = 40000;
    int cells = 400;
    double tolerance = 1e-2;
    double largest_step = 1;

    void describe(Parameters& list) {
      constexpr Range lengths = between(1e-3, 1e7);
      list.section("film", [&] {
        list.include(equation);
        list.add("K", spreading, "", between(0, 1e6), "Osmotic spreading against growth");
        list.add("initial_height", initial_height, "um", lengths, "Height at the centre at the start");
        list.add("initial_half_width", initial_half_width, "um", lengths, "From the centre to the front at the start");
      });
      list.section("growth", [&] {
        list.add("rate", growth_rate, "1/h", between(1e-4, 100), "Greatest growth rate");
        list.include(law);
        list.add("loss", loss_rate, "1/h", between(0, 100), "Rate at which biomass is lost");
      });
      list.section("nutrient", [&] {
        list.add("initial", nutrient, "mM", between(0, 1e12), "Concentration in the agar at the start");
        list.add("diffusivity", diffusivity, "um^2/h", between(0, 1e12), "Diffusivity in the agar");
        list.add("yield", yield, "1/mM", between(1e-9, 1), "Volume of film made from a volume of agar");
      });
      list.add("agar.depth", agar_depth, "um", lengths, "Depth of the agar", Origin::setting);
      list.add("grid.extent", extent, "um", lengths, "Distance from the centre to the wall", Origin::setting);
      list.add("grid.cells", cells, "", between(4, 1e9), "Cells from the centre to the wall", Origin::setting);
      list.add("time.tolerance", tolerance, "", between(1e-11, 1), "Error of a step, over the volume", Origin::setting);
      list.add("time.max_step", largest_step, "h", between(1e-4, 1e4),
               "Longest time step. While this sets the steps, results are smooth in the parameters", Origin::setting);
      list.alias("time.largest_step", "time.max_step");
      list.require(extent >= 1.25 * initial_half_width,
                   "grid.extent must be at least 1.25 times film.initial_half_width");
      list.require(extent <= cells * initial_half_width,
                   "a cell is wider than film.initial_half_width: raise grid.cells or lower grid.extent");
    }
  };

  explicit FedStrip(const Params& params = {}) : params_{validated(params)}, film_{scaled()} {}

  [[nodiscard]] const Params& params() const { return params_; }
  /// In units of `params().initial_height`, `length_scale()` and the inverse growth rate.
  [[nodiscard]] const Film& film() const { return film_; }
  /// R₀, um
  [[nodiscard]] double length_scale() const { return params_.initial_half_width / SelfSimilarFilm::front_ratio; }
  [[nodiscard]] double time() const { return time_; }

  void advance_to(double target) {
    film_.advance_to(target * params_.growth_rate);
    time_ = target;
  }

  void persist(Archive& archive) {
    archive("time", time_);
    archive.group("film", film_);
  }

 private:
  [[nodiscard]] typename Film::Params scaled() const {
    const double length = length_scale(), rate = params_.growth_rate;
    const FilmParams film{
        .grid = {.geometry = FilmGeometry::strip, .extent = params_.extent / length, .cells = params_.cells},
        .spreading = params_.spreading,
        .stop_at_wall = false,  // The wall is the dish's own.
        .tolerance = params_.tolerance,
        .largest_step = params_.largest_step * rate};
    const NutrientGrowth<Law> growth{.law = params_.law,
                                     .loss = params_.loss_rate / rate,
                                     .initial = params_.nutrient,
                                     .diffusivity = params_.diffusivity / (rate * length * length),
                                     .yield = params_.yield * params_.agar_depth / params_.initial_height};
    return {film, params_.equation, growth};
  }

  Params params_;
  Film film_;
  double time_ = 0;
};

}  // namespace rugose
