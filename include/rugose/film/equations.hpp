// The height equations, and the radius R in them. In units of h₀, R₀ and 1/g they share the form
//
//   h_t + div J = growth,   J = −K·[viscous·R·h³∇h + elastic·h^(3/2)·∇(R·u)_t] − darcy·h²∇h,
//
// with u = (2/5)·h^(5/2). The elastic term holds all of the full equation's time derivatives.
#pragma once

#include <rugose/film/asymptotics.hpp>
#include <rugose/film/grid.hpp>
#include <span>

namespace rugose {

/// The weights of the two terms of the flux. Neither may be negative.
struct FilmTerms {
  double viscous = 0, elastic = 0;  ///< Of R·h³∇h, and of the term with the time derivatives.

  /// The factor in the closed-form R. Where h_t = h, the elastic term is 5/2 viscous ones.
  [[nodiscard]] double similarity_factor() const { return viscous + 2.5 * elastic; }
};

/// A height equation: its `terms()` give the weights in the flux J.
template <class Equation>
concept FilmEquation = requires(const Equation& equation) {
  { equation.terms() } -> std::same_as<FilmTerms>;
};

/// The FilmEquation with all its time derivatives.
struct FullFilmEquation {
  static FilmTerms terms() { return {.elastic = 1}; }
};

/// The paper's simplified FilmEquation, which takes h_t = h inside the flux.
struct SimplifiedFilmEquation {
  static FilmTerms terms() { return {.viscous = 2.5}; }
};

/// The FilmEquation of Seminara and co-authors, with the viscous term alone.
struct SeminaraFilmEquation {
  static FilmTerms terms() { return {.viscous = 1}; }
};

/// A FilmEquation that is any of the three, chosen at run time.
struct ChosenFilmEquation {
  /// The equations, in the order of the key's choices.
  enum class Kind { full, simplified, seminara };
  Kind kind = Kind::full;

  [[nodiscard]] FilmTerms terms() const {
    if (kind == Kind::full) return FullFilmEquation::terms();
    return kind == Kind::simplified ? SimplifiedFilmEquation::terms() : SeminaraFilmEquation::terms();
  }
  void describe(Parameters& list) {
    list.choice("equation", kind, {"full", "simplified", "seminara"}, "The height equation");
  }
};

/// What a radius policy sees.
struct FilmShape {
  const FilmGrid& grid;              ///< The film's cells.
  std::span<const double> height;    ///< One for each cell.
  double time;                       ///< In units of 1/g.
  double precursor, precursor_rate;  ///< Its height now, and the time derivative of that.
  SelfSimilarFilm similar;           ///< For this equation, K and geometry.
};

/// What a radius policy returns.
struct FilmRadius {
  double value = 0;      ///< R
  double rate = 0;       ///< ∂R/∂t at fixed heights.
  bool follows = false;  ///< R depends on the heights, and the gradient has been filled.
};

/// `policy(shape, gradient)`. If `gradient` is empty, only the value is used. If not, and R depends on
/// the heights, the policy fills it with ∂R/∂h for each cell, so that dR/dt can be implicit.
template <class Policy>
concept FilmRadiusPolicy = std::is_invocable_r_v<FilmRadius, const Policy&, const FilmShape&, std::span<double>>;

/// The self-similar R(t), as in the paper. It presumes the paper's start and constant growth.
struct ClosedFormRadius {
  FilmRadius operator()(const FilmShape& shape, std::span<double> /*gradient*/) const {
    return {shape.similar.radius(shape.time), shape.similar.radius_rate(shape.time)};
  }
};

/// R of the self-similar profile that has the film's (∫e)²/∫e², where e is the height above the
/// precursor. Unlike a contour this is smooth in time, and it exists for any shape.
struct MeasuredRadius {
  FilmRadius operator()(const FilmShape& shape, std::span<double> gradient) const {
    const FilmGrid& grid = shape.grid;
    const std::span<const double> height = shape.height;
    const double floor = shape.precursor;
    const double volume = grid.sum([&](std::size_t cell, double area) { return area * (height[cell] - floor); });
    const double square =
        grid.sum([&](std::size_t cell, double area) { return area * (height[cell] - floor) * (height[cell] - floor); });
    if (volume <= 0 || square == 0) return {};  // There is no colony.

    // The footprints of (1 − r²)^⅓: [B(½, 4/3)]²/B(½, 5/3) for a strip, and 15π/16 for a disc.
    constexpr double strip = 1.915113689983135, disc = 15 * std::numbers::pi / 16;
    const double footprint = volume * volume / square;
    const double front = grid.dimensions() == 1 ? footprint / strip : std::sqrt(footprint / disc);
    const double radius = front / SelfSimilarFilm::front_ratio;
    if (gradient.empty()) return {radius};
    grid.for_cells([&, scale = 2 * radius / grid.dimensions()](std::size_t cell, double area) {
      gradient[cell] = scale * area * (1 / volume - (height[cell] - floor) / square);
    });
    return {radius, -shape.precursor_rate * grid.sum([&](std::size_t cell, double) { return gradient[cell]; }), true};
  }
};

/// Either of the two, chosen at run time.
struct ChosenRadius {
  /// ClosedFormRadius or MeasuredRadius.
  enum class Kind { closed_form, measured };
  Kind kind = Kind::closed_form;

  FilmRadius operator()(const FilmShape& shape, std::span<double> gradient) const {
    return kind == Kind::measured ? MeasuredRadius{}(shape, gradient) : ClosedFormRadius{}(shape, gradient);
  }
  void describe(Parameters& list) {
    list.choice("radius", kind, {"closed_form", "measured"}, "R in the flux: self-similar, or measured on the film");
  }
};

}  // namespace rugose
