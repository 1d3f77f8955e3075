#include <rugose/analysis/film.hpp>
#include <rugose/cli/setup.hpp>

namespace rugose::cli {
namespace {

struct SpreadingSetup {
  static constexpr std::string_view time_unit{};
  enum class Growth { constant, nutrient };
  FilmParams film;
  ChosenFilmEquation equation;
  ChosenRadius radius;
  Growth growth = Growth::constant;
  ConstantGrowth constant;
  NutrientGrowth<ChosenLaw> nutrient;
  std::vector<double> centers{0, 0};

  void describe(Parameters& list) {
    list.group("film", equation);
    list.choice("film.growth", growth, {"constant", "nutrient"},
                "Growth at a constant rate, or on a nutrient that runs out");
    list.include(film);
    list.when(plane(), "grid.geometry is plane", [&] {
      list.add("film.centers", centers, "", any_finite, "The colonies' centres: x, y, x, y and so on", Origin::setting);
      list.require(!centers.empty() && centers.size() % 2 == 0, "film.centers needs an x and a y for each colony");
      list.require(std::ranges::all_of(centers, [&](double place) { return std::abs(place) < film.grid.extent; }),
                   "film.centers must lie within grid.extent of the origin");
    });
    list.when(growth == Growth::constant, "film.growth is constant", [&] {
      list.group("film", radius);
      list.include(constant);
    });
    list.when(growth == Growth::nutrient, "film.growth is nutrient", [&] { list.include(nutrient); });
  }

  [[nodiscard]] std::unique_ptr<Simulation> build() const {
    if (growth == Growth::nutrient) return simulation(nutrient, MeasuredRadius{});
    return simulation(constant, radius);
  }

  [[nodiscard]] bool plane() const { return film.grid.geometry == FilmGeometry::plane; }

  template <class GrowthPolicy, class RadiusPolicy>
  [[nodiscard]] std::unique_ptr<Simulation> simulation(const GrowthPolicy& grows, const RadiusPolicy& scale) const {
    using Model = ThinFilm<ChosenFilmEquation, GrowthPolicy, RadiusPolicy>;
    const auto start = [this](double x, double y) {
      if (!plane()) return self_similar_start(x, y);
      double height = 0;
      for (std::size_t index = 0; index + 1 < centers.size(); index += 2) {
        height = std::max(height, self_similar_start(x - centers[index], y - centers[index + 1]));
      }
      return height;
    };
    return make_simulation<Model>(typename Model::Params{film, equation, grows, scale}, start);
  }
};

const Registration<SpreadingSetup> spreading{"spreading"};
const Registration<ModelSetup<FlatFilm<ChosenLaw>>> vertical_growth{"vertical-growth"};
const Registration<ModelSetup<FedStrip<ChosenLaw, ChosenFilmEquation>>> fed_strip{"strip"};

}  // namespace
}  // namespace rugose::cli
