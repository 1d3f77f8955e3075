// Colonies of any shape, as an elastic sheet that grows and slides over the agar. The equations are those of
// sheet/round_sheet.hpp. Colonies that meet are welded.
//
//   PlaneSheet<>::Params params;
//   params.grid = {.width = 256, .length = 192, .spacing = 50};
//   PlaneSheet<> colonies{params, sheet_discs({.radius = 1000}, {{-1500, 0}, {1500, 0}})};
//   colonies.advance_to(12);
//   const Array2<SheetColumn>& columns = colonies.columns();
#pragma once

#include <numbers>
#include <optional>
#include <rugose/core/run.hpp>
#include <rugose/sheet/detail/edge_smoothing.hpp>
#include <rugose/sheet/detail/plane_dish.hpp>
#include <rugose/sheet/detail/sowing.hpp>
#include <rugose/sheet/detail/transport.hpp>
#include <rugose/sheet/flow.hpp>

namespace rugose {

/// Colonies of any shape that grow and slide, on a square grid. WrinklingSheet adds wrinkles.
template <GrowthLaw Law = Monod, SheetGrowth Growth = DepthLimitedGrowth,
          SheetRelaxation Relaxation = RelaxationByGrowth, SheetFriction Friction = ThresholdFriction>
class PlaneSheet {
 public:
  struct Params : SheetParams<Law, Growth, Relaxation, Friction> {
    PlaneGrid grid{.width = 512, .length = 512, .spacing = 48};  ///< The colonies must stay inside it.
    double edge_smoothing = 30;

    void describe(Parameters& list) {
      SheetParams<Law, Growth, Relaxation, Friction>::describe(list);
      list.add("sheet.edge_smoothing", edge_smoothing, "um", non_negative,
               "Bulges of the edge slow by this length times their excess curvature, which damps ripples");
      detail::describe_sheet_grid(list, grid);
    }
  };

  /// sheet/seed.hpp has ready seeds. One that touches a wall is an InputError.
  PlaneSheet(const Params& params, const SheetSeed& seed)
      : params_{validated(params)},
        clock_{params.step},
        flow_{detail::checked_sheet_grid(params.grid, bytes_per_cell), params.sheet},
        transport_{params.grid},
        columns_{detail::sown_columns(seed, params.grid)},
        growth_{filled(params.grid.length, params.grid.width, 0.0)},
        loss_{growth_},
        exposure_{growth_} {
    if (params.nutrient.limits_growth()) {
      feeding_.emplace(params.nutrient);
      nutrient_.assign(feeding_->dish.size(), params.nutrient.initial);
    }
    survey(Window::whole(grid()));
    budget_.initial = volume();
    check_seed();
    detail::warn_of_specks(columns_, window_);
  }

  [[nodiscard]] const Params& params() const { return params_; }
  /// The cells on which `columns` lie.
  [[nodiscard]] const PlaneGrid& grid() const { return params_.grid; }
  [[nodiscard]] double time() const { return clock_.time(); }
  [[nodiscard]] double time_step() const { return params_.step; }
  /// The state of each cell, indexed (y, x).
  [[nodiscard]] const Array2<SheetColumn>& columns() const { return columns_; }
  /// Of the last step; see SheetFlow::velocity.
  [[nodiscard]] const Array2<SheetVelocity>& velocity() const { return flow_.velocity(); }
  /// The volume that was sown, has grown and was lost.
  [[nodiscard]] const SheetBudget& budget() const { return budget_; }

  /// Of the agar that is covered, in µm².
  [[nodiscard]] double area() const {
    return integral([](const SheetColumn&) { return 1; });
  }
  /// Of the sheet without its soft layer, in µm³.
  [[nodiscard]] double volume() const {
    return integral([](const SheetColumn& column) { return column.height; });
  }
  /// Of the soft layer, in µm³.
  [[nodiscard]] double soft_volume() const {
    return integral([](const SheetColumn& column) { return column.soft_height; });
  }
  /// That of a disc of the same area.
  [[nodiscard]] double radius() const { return std::sqrt(area() / std::numbers::pi); }
  /// The gain of `radius` in the last step.
  [[nodiscard]] double front_speed() const { return front_speed_; }

  /// In mM.
  [[nodiscard]] double nutrient_at(double x, double y) const {
    detail::require_in(any_finite, x + y, "um", "a place in the dish");
    return feeding_ ? feeding_->dish.around(x, y).read(nutrient_) : params_.nutrient.initial;
  }

  /// The mean over the dish, as a share of the start.
  [[nodiscard]] double nutrient_left() const { return feeding_ ? feeding_->share_left(nutrient_) : 1; }

  [[nodiscard]] std::string stop_reason() const {
    if (at_dish_wall_) return "the colony has reached the wall of the dish; raise dish.radius, and run again";
    if (at_grid_edge())
      return "the colony has reached the wall of the grid; raise grid.width and grid.length, and run again";
    return {};
  }

  /// Ends early at a wall. After an error, the sheet is as its last step left it.
  void advance_to(double target) {
    advance_to(target, {}, [](double /*step*/) {});
  }

  /// The same under a `relief`, as SheetFlow::solve takes it. `moved(step)` is called after each step.
  template <std::invocable<double> Moved>
  void advance_to(double target, const Array2<PlaneTensor<>>& relief, const Moved& moved) {
    detail::require_later("the sheet", time(), target);
    while (!clock_.reached(target) && stop_reason().empty()) {
      StepClock::Step step = clock_.next(target);
      const int parts = detail::step_parts(step.length * step_rate_, time());
      if (parts > 1) step = {step.length / parts, time() + step.length / parts};
      if (!try_step(step.length, relief)) continue;
      clock_.complete(step);
      moved(step.length);
    }
  }

  void persist(Archive& archive) {
    clock_.persist(archive);
    detail::persist_numbers(archive, "columns", columns_);
    archive.group("flow", flow_);
    archive.group("budget", budget_);
    archive("pace", step_rate_);
    archive("front_speed", front_speed_);
    if (feeding_) feeding_->dish.persist(archive, "nutrient", nutrient_);
    archive.group("law", params_.law);
    archive.group("growth", params_.growth);
    if (archive.loading()) survey(Window::whole(grid()));
  }

 private:
  using Window = detail::Window;

  static constexpr double bytes_per_cell = 700;  ///< With the solver's and the transport's arrays.
  /// A step aims to move nothing by more than this share of a cell, and to stretch no cell by more than this.
  static constexpr double courant_number = 0.7, most_stretch = 0.5;
  /// It is made again if it overshoots those aims by more than this.
  static constexpr double leeway = 1.3;

  template <class Density>
  [[nodiscard]] double integral(const Density& density) const {
    return grid().spacing * grid().spacing * window_.sum([&](int row, int column) {
      const SheetColumn& own = detail::cell_of(columns_, row, column);
      return own.cover * density(own);
    });
  }

  [[nodiscard]] bool covered(int row, int column) const { return detail::cell_of(columns_, row, column).cover > 0; }

  /// A step needs a free cell all round.
  [[nodiscard]] bool at_grid_edge() const {
    if (window_.empty()) return false;
    return window_.south == 0 || window_.west == 0 || window_.north == grid().length || window_.east == grid().width;
  }

  void survey(Window within) {
    window_ = within.around([&](int row, int column) { return covered(row, column); });
    const double farthest = window_.largest([&](int row, int column) {
      return covered(row, column) ? grid().x(column) * grid().x(column) + grid().y(row) * grid().y(row) : 0;
    });
    at_dish_wall_ = std::sqrt(farthest) >= params_.nutrient.dish_radius;
  }

  void check_seed() const {
    if (at_dish_wall_) throw InputError("the seed reaches the wall of the dish; raise dish.radius");
    if (area() < detail::least_cells_of_colony * grid().spacing * grid().spacing) {
      throw InputError(detail::text("the seed covers ", area(), " um^2 of the grid, which is under four cells; ",
                                    "raise sheet.radius, or lower grid.spacing"));
    }
    if (at_grid_edge()) {
      throw InputError(detail::text("the seed reaches the wall of the grid, which spans ",
                                    grid().width * grid().spacing, " by ", grid().length * grid().spacing,
                                    " um; raise grid.width and grid.length"));
    }
  }

  /// Changes nothing but `step_rate_` if the step proves too long.
  bool try_step(double step, const Array2<PlaneTensor<>>& relief) {
    const double growth_step_rate = find_rates(step) / detail::most_growth_in_step;
    step_rate_ = growth_step_rate;
    if (step * step_rate_ > leeway) return false;
    if (feeding_) feed(step);
    flow_.solve(columns_, growth_, time(), step, relief);
    step_rate_ = std::max(growth_step_rate, sliding_step_rate());
    if (step * step_rate_ > leeway) return false;

    const double old_radius = radius();
    nutrient_.swap(next_nutrient_);
    flow_.update_strain(columns_);
    grow(step);
    const Window reach = window_.grown(1, grid());
    transport_.move(columns_, reach, velocity(), step, clock_.steps() % 2 == 0);
    if (params_.edge_smoothing > 0) {
      detail::smooth_edge(columns_, reach, velocity(),
                          params_.edge_smoothing * step / (grid().spacing * grid().spacing));
    }
    survey(reach);
    front_speed_ = (radius() - old_radius) / step;
    return true;
  }

  /// Returns the highest rate.
  double find_rates(double step) {
    return window_.largest([&](int row, int column) {
      if (!covered(row, column)) return 0.0;
      const SheetPoint point =
          detail::point_of(detail::cell_of(columns_, row, column), grid().x(column), grid().y(row), time() + step / 2);
      const SheetRates rates = detail::rates_at(params_.growth, point);
      detail::cell_of(growth_, row, column) = rates.growth;
      detail::cell_of(loss_, row, column) = rates.loss;
      // The step's own food is not known yet, and the last one's serves for this small correction.
      const double fed =
          feeding_ ? detail::checked_response(params_.law, feeding_->dish.around(point.x, point.y).read(nutrient_)) : 1;
      detail::cell_of(exposure_, row, column) = detail::mean_exponential(step * (fed * rates.growth - rates.loss));
      return std::max(rates.growth, rates.loss);
    });
  }

  /// Scales the growth by what the nutrient allows.
  void feed(double step) {
    std::ranges::fill(feeding_->demand, 0.0);
    const double cell_area = grid().spacing * grid().spacing;
    const auto nodes_around = [&](int row, int column) {
      return feeding_->dish.around(grid().x(column), grid().y(row));
    };
    for (int row = window_.south; row < window_.north; ++row) {
      for (int column = window_.west; column < window_.east; ++column) {
        const SheetColumn& own = detail::cell_of(columns_, row, column);
        if (own.cover == 0) continue;
        const double volume = cell_area * own.cover * own.height * detail::cell_of(exposure_, row, column);
        nodes_around(row, column).spread(detail::cell_of(growth_, row, column) * volume, feeding_->demand);
      }
    }
    next_nutrient_ = nutrient_;
    feeding_->advance(next_nutrient_, params_.law, step);
    window_.for_each([&](int row, int column) {
      if (covered(row, column))
        detail::cell_of(growth_, row, column) *= nodes_around(row, column).read(feeding_->share);
    });
  }

  /// One over the longest step that the velocity allows.
  [[nodiscard]] double sliding_step_rate() const {
    // The smoothing of the edge is explicit, and needs shorter steps on a grid finer than its length.
    const double shift = courant_number * std::min(1.0, grid().spacing / params_.edge_smoothing);
    return window_.largest([&](int row, int column) {
      if (!covered(row, column)) return 0.0;
      const SheetVelocity *south = &detail::cell_of(velocity(), row, column),
                          *north = &detail::cell_of(velocity(), row + 1, column);
      const auto [least_x, most_x] = std::minmax({south[0].x, south[1].x, north[0].x, north[1].x});
      const auto [least_y, most_y] = std::minmax({south[0].y, south[1].y, north[0].y, north[1].y});
      const double speed = std::max({most_x, -least_x, most_y, -least_y});
      return std::max(speed / shift, std::max(most_x - least_x, most_y - least_y) / most_stretch) / grid().spacing;
    });
  }

  void grow(double step) {
    const auto [grown, lost] = window_.sum([&](int row, int column) {
      SheetColumn& own = detail::cell_of(columns_, row, column);
      if (own.cover == 0) return std::array{0.0, 0.0};
      const double exposed = own.height * step * detail::cell_of(exposure_, row, column);
      const double gain = exposed * detail::cell_of(growth_, row, column),
                   loss = exposed * detail::cell_of(loss_, row, column);
      own.height += gain - loss;
      own.soft_height += loss;
      return std::array{own.cover * gain, own.cover * loss};
    });
    budget_.grown += grown * grid().spacing * grid().spacing;
    budget_.lost += lost * grid().spacing * grid().spacing;
  }

  Params params_;
  StepClock clock_;
  SheetFlow<Relaxation, Friction> flow_;
  detail::SheetTransport transport_;
  Array2<SheetColumn> columns_;
  Array2<> growth_, loss_;  ///< The rates of the present step.
  Array2<> exposure_;       ///< The mean volume during the step, over that at its start.
  std::optional<detail::DishFeeding<detail::PlaneDish>> feeding_;
  Packed<double> nutrient_, next_nutrient_;
  SheetBudget budget_;
  Window window_;  ///< Around the covered cells.
  bool at_dish_wall_ = false;
  double step_rate_ = 0;  ///< Steps an hour that the last one called for.
  double front_speed_ = 0;
};

}  // namespace rugose
