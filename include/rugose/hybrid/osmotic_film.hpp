// The motion of the paper's osmotic thin film, for a colony of cells. In µm and h, the simplified height equation is
//
//   h_t + div(h·v) = g·h,     v = −M·g·R·h²·∇h,
//
// where h is the colony's height, g its growth rate, and R its radius as MeasuredRadius defines it. In terms of the
// film's K, h₀ and R₀, the mobility is M = (5/2)·K·R₀/h₀³; Seminara's equation has 1 for the 5/2.
#pragma once

#include <optional>
#include <rugose/film/detail/linear_system.hpp>
#include <rugose/film/equations.hpp>
#include <rugose/hybrid/moving.hpp>

namespace rugose {

/// The motion policy of a colony that spreads as a thin film.
class OsmoticFilm {
 public:
  double mobility = 2.5e-8;  ///< The default is the paper's K = 1e-5, for h₀ = 100 µm and R₀ = 1 mm.

  void describe(Parameters& list) {
    list.add("film.mobility", mobility, "1/um^2", between(0, 1e6), "M in the velocity -M*g*R*h^2*grad(h)");
  }

  /// Takes an implicit step of the height equation, and keeps the velocity of its flux.
  void prepare(const ColonyColumns& columns, double time, double dt) {
    plane_ = columns.grid();
    if (!work_) work_.emplace(plane_);
    Workspace& work = *work_;
    const FilmGrid& grid = work.grid;
    read_columns(columns, dt);
    const double radius = plane_.spacing * MeasuredRadius{}({grid, work.grown, time, 0, 0, {}}, {}).value;
    const double scale = mobility * radius * dt / (plane_.spacing * plane_.spacing);

    // h³∇h is ∇(h⁴/4), whose secant lets the film advance onto bare agar.
    detail::FilmSystem& system = work.system;
    detail::FilmFaces::for_each(grid, [&](std::size_t face, std::size_t low, std::size_t high, double /*opening*/) {
      const double one = work.grown[low], other = work.grown[high];
      const double growth_times_height = one * work.growth[low] + other * work.growth[high];
      system.weight[face] = scale * growth_times_height * (one * one + other * other) / 4;
    });
    std::ranges::fill(system.diagonal, 1);
    system.source = work.grown;
    system.solve(grid, work.spread);
    detail::FilmFaces::for_each(grid, [&](std::size_t face, std::size_t low, std::size_t high, double /*opening*/) {
      const double flow = system.weight[face] * (work.spread[low] - work.spread[high]);
      const double height = (work.grown[low] + work.grown[high] + work.spread[low] + work.spread[high]) / 4;
      work.speed[face] = height > 0 ? flow / height * plane_.spacing / dt : 0;
    });
  }

  /// Each component is linear between the two faces of a column that it crosses.
  [[nodiscard]] SheetVelocity velocity(double x, double y, double /*time*/) const {
    if (!work_) return {};
    const Workspace& work = *work_;
    const auto locate = [&](double position, int count) {
      const double place = std::clamp(position / plane_.spacing + count / 2.0, 0.0, count - 1e-9);
      return std::pair{static_cast<std::size_t>(place), place - std::floor(place)};
    };
    const auto [column, across] = locate(x, plane_.width);
    const auto [row, along] = locate(y, plane_.length);
    const std::size_t west = row * work.grid.columns() + column, south = detail::FilmFaces::south_of(work.grid, west);
    return {std::lerp(work.speed[west], work.speed[west + 1], across),
            std::lerp(work.speed[south], work.speed[south + work.grid.columns()], along)};
  }

 private:
  /// On the smallest square of cells of unit width that holds the box.
  struct Workspace {
    FilmGrid grid;
    detail::FilmSystem system{grid};
    Packed<double> grown, spread;  ///< h after the step's growth, and after its flow too.
    Packed<double> gain;           ///< g·h
    Packed<double> growth;         ///< g
    Packed<double> speed;          ///< By face.

    explicit Workspace(const PlaneGrid& plane) : grid{square_around(plane)} {
      for (Packed<double>* field : {&grown, &spread, &gain, &growth}) field->assign(grid.size(), 0);
      speed.assign(detail::FilmFaces::count(grid), 0);
    }

    static FilmDomain square_around(const PlaneGrid& plane) {
      const int side = std::max({plane.width, plane.length, 4});
      return {.geometry = FilmGeometry::plane, .extent = side / 2.0, .side_cells = side};
    }
  };

  /// A column gains few tiles in a step, so g is a mean over its surroundings.
  void read_columns(const ColonyColumns& columns, double dt) {
    constexpr int reach = 3;
    Workspace& work = *work_;
    const auto for_columns = [&](const auto& body) {
      parallel_for(plane_.length, [&](std::size_t row) {
        for (int column = 0; column < plane_.width; ++column) body(static_cast<int>(row), column);
      });
    };
    const auto cell = [&](int row, int column) { return row * work.grid.columns() + column; };
    for_columns([&](int row, int column) {
      const ColonyColumn own = columns(row, column);
      work.gain[cell(row, column)] = own.cover * own.height * std::expm1(own.growth * dt) / dt;
      work.grown[cell(row, column)] = own.cover * (own.height + own.soft_height) + dt * work.gain[cell(row, column)];
    });
    for_columns([&](int row, int column) {
      double gain = 0, height = 0;
      for (int north = std::max(row - reach, 0); north <= std::min(row + reach, plane_.length - 1); ++north) {
        for (int east = std::max(column - reach, 0); east <= std::min(column + reach, plane_.width - 1); ++east) {
          gain += work.gain[cell(north, east)];
          height += work.grown[cell(north, east)];
        }
      }
      work.growth[cell(row, column)] = height > 0 ? gain / height : 0;
    });
  }

  PlaneGrid plane_;
  std::optional<Workspace> work_;
};

}  // namespace rugose
