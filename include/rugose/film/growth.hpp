// How a film grows. With b the height of the part that grows, in units of h₀, R₀ and 1/g:
//
//   constant:   growth = b
//   nutrient:   growth = (f(c) − loss)·b,   c_t = diffusivity·Δc − f(c)·b / yield.
//
// c is the depth average in the agar, in mM, on a sealed plate. Osmotic flow is driven by growth,
// so the film's flux is scaled by f too, and a starved film stands still. Feeding fades as
// b/(b + precursor): else traces far ahead of a starved colony, being well fed, would outgrow it.
#pragma once

#include <rugose/core/array.hpp>
#include <rugose/film/detail/linear_system.hpp>
#include <rugose/growth/laws.hpp>
#include <rugose/numerics/detail/backward_difference.hpp>

namespace rugose {

/// Biomass grows at the rate (uniform_rate() − loss_rate())·b, and spreads with the full flux.
template <class Growth>
concept FilmGrowth = requires(const Growth& growth) {
  { growth.uniform_rate() } -> std::convertible_to<double>;
  { growth.loss_rate() } -> std::convertible_to<double>;
};

/// It also feeds on a nutrient in the agar, as NutrientGrowth does, and spreads only where it is fed.
template <class Growth>
concept FedFilmGrowth = FilmGrowth<Growth> && GrowthLaw<decltype(Growth::law)> &&
                        requires(const Growth& growth) { growth.initial + growth.diffusivity + growth.yield; };

/// The paper's FilmGrowth: the rate g everywhere, for ever.
struct ConstantGrowth {
  bool precursor_grows = true;  ///< Under a policy without this member, it does not.

  static double uniform_rate() { return 1; }
  static double loss_rate() { return 0; }
  void describe(Parameters& list) {
    list.flag("film.precursor_grows", precursor_grows, "Whether the precursor grows as the colony does");
  }
};

/// A FilmGrowth in which the film feeds on a nutrient that diffuses in the agar and runs out.
template <GrowthLaw Law = Monod>
struct NutrientGrowth {
  Law law = {};
  double loss = 0;
  double initial = 10;
  double diffusivity = 2;
  double yield = 2;

  static double uniform_rate() { return 0; }
  [[nodiscard]] double loss_rate() const { return loss; }

  void describe(Parameters& list) {
    list.section("growth", [&] {
      list.include(law);
      list.add("loss", loss, "", between(0, 1e6), "Rate at which biomass is lost, over the greatest growth rate");
    });
    list.section("nutrient", [&] {
      list.add("initial", initial, "mM", between(0, 1e12), "Concentration in the agar at the start");
      list.add("diffusivity", diffusivity, "", between(0, 1e12), "Diffusivity in the agar");
      list.add("yield", yield, "1/mM", between(1e-12, 1e12), "Height of film made from the agar beneath it");
    });
  }
};

namespace detail {

/// The nutrient under a film. A step uses (f/c)·c for f, which keeps its matrix definite.
class FilmNutrient {
 public:
  FilmNutrient() = default;
  FilmNutrient(const FilmGrid& grid, double initial, double precursor)
      : precursor_{precursor}, shown_{filled(grid.rows(), grid.columns(), initial)} {
    history_.start(Packed<double>(grid.size(), initial));
    guess_ = history_.now;
  }

  /// Tries a step under `biomass`. Sets the feeding level and the height made per time, and returns
  /// the local error as a volume of film.
  template <class Growth>
  double feed(const Growth& growth, const FilmGrid& grid, const BackwardStep& step, FilmSystem& system,
              const Packed<double>& biomass, Packed<double>& feeding, Packed<double>& production) {
    constexpr double trace = 1e-15;
    const double yield = growth.yield, slope = step.slope, precursor = precursor_;
    Packed<double>& trial = history_.trial;
    Packed<double>& uptake = production;  // Per unit of concentration, until that is known.
    with_fixed_law(growth.law, [&](const auto& law) {
      grid.for_cells([&](std::size_t cell, double) {
        guess_[cell] = positive_extrapolation(history_.now[cell], history_.at(step.linear, cell));
        const double level = std::max(guess_[cell], trace);
        const double mass = std::max(biomass[cell], 0.0);
        uptake[cell] = response(law, level, 1.0) * mass * mass / ((mass + precursor) * level * yield);
      });
    });
    FilmFaces::for_each(grid, [&, diffusivity = growth.diffusivity](std::size_t face, std::size_t low, std::size_t high,
                                                                    double opening) {
      system.weight[face] = opening * diffusivity;
      system.flow[face] = opening * diffusivity * (guess_[low] - guess_[high]);
    });
    grid.for_cells([&](std::size_t cell, double area) {
      system.diagonal[cell] = area * (slope + uptake[cell]);
      system.source[cell] = area * history_.at(step.past, cell) - system.diagonal[cell] * guess_[cell] +
                            FilmFaces::net_inflow(grid, system.flow, cell);
    });
    system.solve(grid, trial);
    with_fixed_law(growth.law, [&](const auto& law) {
      grid.for_cells([&](std::size_t cell, double) {
        // Where the step overshoots zero, the film gets that much less, so the budget still closes.
        const double level = guess_[cell] + trial[cell];
        production[cell] = yield * (uptake[cell] * level + slope * std::min(level, 0.0));
        trial[cell] = std::max(level, 0.0);
        feeding[cell] = response(law, trial[cell], 1.0);
      });
    });
    return yield * step.error_share * grid.sum([&](std::size_t cell, double area) {
      return area * std::abs(trial[cell] - history_.at(step.quadratic, cell));
    });
  }

  void accept() { history_.accept(); }

  void show(const FilmGrid& grid, const PastBlend& blend) {
    grid.for_cells([&, shown = shown_.data()](std::size_t cell, double) { shown[cell] = history_.at(blend, cell); });
  }
  [[nodiscard]] const Array2<>& shown() const { return shown_; }

  void persist(Archive& archive) { history_.persist(archive); }

 private:
  double precursor_ = 1;
  FieldHistory history_;
  Packed<double> guess_;
  Array2<> shown_;
};

}  // namespace detail
}  // namespace rugose
