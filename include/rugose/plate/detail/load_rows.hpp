// Any load behind one interface, a row at a time, so that the solver is compiled once for all loads.
#pragma once

#include <bit>
#include <functional>
#include <rugose/numerics/detail/plane_elasticity.hpp>
#include <rugose/plate/loads.hpp>
#include <span>

namespace rugose::detail {

/// What one evaluation of a load found.
struct LoadSurvey {
  std::uint64_t fingerprint = 0;  ///< A hash of the values. While it stays the same, no step may raise the energy.
  double compression = 0;         ///< The largest, in any direction.
  double on_edge = 0;             ///< The largest stress on the outermost points.
  bool finite = true, has_moment = false;

  void include(const LoadSurvey& part) {
    // A polynomial hash of the rows, with 2⁶⁴ over the golden ratio as its base. Checkpoints store the result.
    fingerprint = fingerprint * 0x9E3779B97F4A7C15U + part.fingerprint;
    compression = std::max(compression, part.compression);
    on_edge = std::max(on_edge, part.on_edge);
    finite = finite && part.finite;
    has_moment = has_moment || part.has_moment;
  }
};

class LoadRows {
 public:
  /// σ⁰ + C:ε⁰ in xx, yy and xy, and then C_M.
  using Row = std::array<double*, 4>;

  template <PlateLoading Load>
  LoadRows(Load load, const PlateGrid& grid, PlaneElasticity hooke) : grid_{grid} {
    if constexpr (requires { load.check(grid); }) load.check(grid);
    if constexpr (requires(Parameters& list) { load.describe(list); }) parameters_of(load).check();
    if constexpr (requires { load.radius(0.0); }) radius_ = [load](double time) { return load.radius(time); };
    fill_ = [load = std::move(load), grid, hooke](std::size_t row, double time, const Row& out) {
      const auto at = along_row(load, grid, row, time);
      for (std::size_t column = 0; column < static_cast<std::size_t>(grid.width); ++column) {
        const PlateLoad here = as_plate_load(at(column));
        const PlaneTensor<> grown = hooke.stress(here.strain);
        out[0][column] = here.stress.xx + grown.xx;
        out[1][column] = here.stress.yy + grown.yy;
        out[2][column] = here.stress.xy + grown.xy;
        out[3][column] = here.moment;
      }
    };
  }

  /// Zero if the load does not tell.
  [[nodiscard]] double radius(double time) const { return radius_ ? radius_(time) : 0; }

  [[nodiscard]] LoadSurvey fill(std::size_t row, double time, const Row& out) const {
    fill_(row, time, out);
    const auto width = static_cast<std::size_t>(grid_.width);
    const auto bits = [](double value) { return std::bit_cast<std::uint64_t>(value); };
    // All reductions are on integers, which the compiler may vectorise. Positive doubles order as their bits do.
    std::uint64_t fingerprint = 0, compression = 0, largest = 0, moment = 0;
    for (std::size_t column = 0; column < width; ++column) {
      const double xx = out[0][column], yy = out[1][column], xy = out[2][column], curvature = out[3][column];
      // Odd weights lose no bits, and tell the components and the columns apart. The shift brings the exponents down
      // into the low bits, which are all zero in a round number.
      const std::uint64_t mixed = bits(xx) + 3 * bits(yy) + 5 * bits(xy) + 7 * bits(curvature);
      fingerprint += (mixed ^ mixed >> 29U) * (2 * column + 1);
      const double compressive = -least_principal({xx, yy, xy});
      compression = std::max(compression, bits(compressive > 0 ? compressive : 0.0));
      largest = std::max(largest, bits(std::abs(xx) + std::abs(yy) + std::abs(xy) + std::abs(curvature)));
      moment |= bits(std::abs(curvature));
    }
    LoadSurvey survey{fingerprint, std::bit_cast<double>(compression), 0, largest < bits(infinity), moment != 0};
    const bool outermost = row == 0 || std::cmp_equal(row + 1, grid_.length);
    // The edge is all of the first and last rows, and the two ends of any other.
    for (std::size_t column = 0; column < width; column += outermost ? 1 : width - 1) {
      for (const double* values : std::span{out}.first(3)) {
        survey.on_edge = std::max(survey.on_edge, std::abs(values[column]));
      }
    }
    return survey;
  }

 private:
  template <class Load>
  static auto along_row(const Load& load, const PlateGrid& grid, std::size_t row, double time) {
    if constexpr (requires { as_plate_load(load.at(time)(0.0, 0.0)); }) {
      return [now = load.at(time), grid, y = grid.y(row)](std::size_t column) { return now(grid.x(column), y); };
    } else if constexpr (LoadOfPlace<Load>) {
      return [&load, grid, y = grid.y(row), time](std::size_t column) { return load(grid.x(column), y, time); };
    } else {
      return [&load, row](std::size_t column) { return load(row, column); };
    }
  }

  PlateGrid grid_;
  std::function<void(std::size_t, double, const Row&)> fill_;
  std::function<double(double)> radius_;
};

}  // namespace rugose::detail
