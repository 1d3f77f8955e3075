// One linearly implicit step of the height equation in film/equations.hpp.
//
// Every term of the flux is a mobility times the difference of u = (2/5)·h^(5/2) or of its rate.
// A face's mobility is the mean that makes h³∇h and h²∇h the exact differences of h⁴/4 and h³/3,
// so a front moves at the right speed however thin the film ahead of it is. Mobilities are taken
// at the extrapolated height, and the system is symmetric in the change of u.
#pragma once

#include <rugose/film/detail/linear_system.hpp>
#include <rugose/film/equations.hpp>
#include <rugose/numerics/detail/backward_difference.hpp>

namespace rugose::detail {

struct HeightCoefficients {
  FilmTerms terms;  ///< Times K.
  double darcy = 0;
  double base = 0;  ///< The part of the height that does not grow. The unknown is the rest.
  double uniform_rate = 0, loss_rate = 0;
};

class HeightStep {
 public:
  Packed<double> height, biomass;      ///< Extrapolated to the end of the step.
  Packed<double> feeding, production;  ///< For the growth policy to fill.
  Packed<double> gradient;             ///< For the radius policy to fill. Empty if dR/dt is not needed.

  HeightStep(const FilmGrid& grid, const HeightCoefficients& coefficients) : given_{coefficients} {
    for (Packed<double>* field : {&height, &biomass, &production, &root_, &rate_}) field->assign(grid.size(), 0);
    feeding.assign(grid.size(), 1);
    if (given_.terms.elastic > 0) gradient = sensitivity_ = production;
  }

  [[nodiscard]] double base() const { return given_.base; }

  void extrapolate(const FilmGrid& grid, const BackwardStep& step, const FieldHistory& history) {
    grid.for_cells([&, base = given_.base, rate_per_height = rate_slope(step)](std::size_t cell, double) {
      height[cell] = positive_extrapolation(base + history.now[cell], base + history.at(step.linear, cell));
      biomass[cell] = height[cell] - base;
      root_[cell] = std::sqrt(height[cell]);
      rate_[cell] = rate_per_height * biomass[cell] - history.at(step.past, cell);
    });
  }

  /// Fills `history.trial`. `radius_rate` is a guess at dR/dt if R follows the heights; returns its value.
  double solve(const FilmGrid& grid, const BackwardStep& step, FilmSystem& system, const FilmRadius& radius,
               double radius_rate, FieldHistory& history) {
    const bool coupled = radius.follows && given_.terms.elastic > 0;
    const double guess = std::max(coupled ? radius_rate : radius.rate, 0.0), rate_per_height = rate_slope(step);
    const double on_height = given_.terms.viscous * radius.value + given_.terms.elastic * guess;
    const double on_rate = given_.terms.elastic * radius.value;
    FilmFaces::for_each(
        grid, [&, darcy = given_.darcy](std::size_t face, std::size_t low, std::size_t high, double opening) {
          const Face mean = face_between(low, high, opening);
          const double conductance = on_height * mean.cubic + darcy * mean.quadratic;
          system.weight[face] = conductance + rate_per_height * on_rate * mean.cubic;
          system.flow[face] =
              conductance * mean.drop + on_rate * mean.cubic * (du_dh(low) * rate_[low] - du_dh(high) * rate_[high]);
        });
    grid.for_cells([&, slope = step.slope + given_.loss_rate](std::size_t cell, double area) {
      system.diagonal[cell] = area * slope / du_dh(cell);
      system.source[cell] = area * (history.at(step.past, cell) + production[cell] - slope * biomass[cell]) +
                            FilmFaces::net_inflow(grid, system.flow, cell);
    });
    Packed<double>& change = history.trial;
    system.solve(grid, change);
    const double correction = given_.terms.elastic > 0 && (coupled || guess != radius.rate)
                                  ? correct_radius_rate(grid, system, radius, guess, rate_per_height, change)
                                  : 0;
    grid.for_cells([&](std::size_t cell, double) { change[cell] = biomass[cell] + change[cell] / du_dh(cell); });
    return guess + correction;
  }

 private:
  /// The mobilities for h³∇h and h²∇h, and the fall of u across the face.
  struct Face {
    double cubic, quadratic, drop;
  };

  /// h^(3/2)
  [[nodiscard]] double du_dh(std::size_t cell) const { return height[cell] * root_[cell]; }

  /// The h_t inside the flux leaves out the loss: biomass vanishes free of stress, and pulls no front back.
  [[nodiscard]] double rate_slope(const BackwardStep& step) const {
    return step.slope + given_.uniform_rate + given_.loss_rate;
  }

  [[nodiscard]] Face face_between(std::size_t low, std::size_t high, double opening) const {
    // Differences of powers of √h, with their common factor divided out.
    const double one = height[low], other = height[high], cross = root_[low] * root_[high];
    const double squares = one * one + other * other, fifth = squares + cross * (one + other + cross);
    const double shared = opening * (feeding[low] + feeding[high]) / 2 * (root_[low] + root_[high]) / fifth;
    return {5.0 / 8 * shared * (one + other) * squares, 5.0 / 6 * shared * (squares + one * other),
            0.4 * (root_[low] - root_[high]) * fifth};
  }

  /// dR/dt is linear in h_t, which is linear in dR/dt. A second solve closes that loop exactly, as in the formula of
  /// Sherman and Morrison; lagging it would be unstable.
  double correct_radius_rate(const FilmGrid& grid, FilmSystem& system, const FilmRadius& radius, double guess,
                             double rate_per_height, Packed<double>& change) {
    FilmFaces::for_each(
        grid, [&, elastic = given_.terms.elastic](std::size_t face, std::size_t low, std::size_t high, double opening) {
          const Face mean = face_between(low, high, opening);
          system.flow[face] = elastic * mean.cubic * mean.drop;
        });
    grid.for_cells(
        [&](std::size_t cell, double) { system.source[cell] = FilmFaces::net_inflow(grid, system.flow, cell); });
    system.solve(grid, sensitivity_);
    double correction = radius.rate - guess;
    if (radius.follows) {
      correction += grid.sum([&](std::size_t cell, double) {
        return gradient[cell] * (rate_[cell] + rate_per_height * change[cell] / du_dh(cell));
      });
      correction /= 1 - rate_per_height * grid.sum([&](std::size_t cell, double) {
        return gradient[cell] * sensitivity_[cell] / du_dh(cell);
      });
    }
    grid.for_cells([&](std::size_t cell, double) { change[cell] += correction * sensitivity_[cell]; });
    return correction;
  }

  HeightCoefficients given_;
  Packed<double> root_, rate_;  ///< √h and h_t, as extrapolated.
  Packed<double> sensitivity_;  ///< The change of u for a unit change of dR/dt.
};

}  // namespace rugose::detail
