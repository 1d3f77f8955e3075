// Three colonies whose values were extrapolated from refined grids by other solvers.
#pragma once

#include <rugose/analysis/sheet.hpp>

#include "support/checks.hpp"

namespace rugose::test {

struct SheetReference {
  double time, radius, front_speed, height, volume, strain, radial_strain, hoop_strain, soft_layer;
};

struct SheetCase {
  SheetDisc start;
  double fluidity;
  ThresholdFriction friction;
  double loss, uptake;
  std::vector<SheetReference> values;  ///< The last two strains are at 0.8 of the radius, and the rest at the centre.

  template <class Model>
  [[nodiscard]] typename Model::Params params() const {
    typename Model::Params made;
    made.sheet.relaxation.fluidity = fluidity;
    made.sheet.friction = friction;
    made.growth = {.rate = 1, .active_depth = 10, .loss = loss, .stop_time = 40};
    made.nutrient.uptake = uptake;
    if constexpr (requires { made.start; }) made.start = start;
    return made;
  }
};

inline const SheetCase well_fed_sheet{{1000, 8},
                                      1.5,
                                      {1, 0},
                                      0,
                                      0,
                                      {{8, 2059.8, 145.88, 92.87, 8.2335e8, -0.204, -0.100, -0.213, 0},
                                       {16, 3205.7, 141.29, 150.52, 3.2211e9, -0.174, -0.085, -0.208, 0}}};

inline const SheetCase hungry_sheet{{2000, 3},
                                    1.5,
                                    {0.5625, 0},
                                    0.03,
                                    0.0224,
                                    {{20, 5640.4, 178.44, 99.67, 8.3608e9, -0.206, -0.107, -0.253, 27.12},
                                     {40, 8733.0, 135.79, 52.31, 1.7585e10, -0.179, -0.045, -0.283, 56.91}}};

/// Its last row is a day after growth has stopped, and has no front speed.
inline const SheetCase sticking_sheet{{2000, 4.5},
                                      2,
                                      {0.22, 25},
                                      0.03,
                                      0.0165,
                                      {{20, 5633.7, 181.9, 165.5, 9.133e9, -0.207, -0.085, -0.196, 36.63},
                                       {40, 8725.1, 132.5, 101.9, 2.245e10, -0.209, -0.058, -0.223, 89.66},
                                       {64, 8940, 0, 101.5, 2.245e10, -0.207, -0.004, -0.202, 89.66}}};

/// What is in the sheet, the soft layer and the dish is what the budget says.
template <class Sheet>
void check_sheet_budgets(const Sheet& sheet) {
  const SheetBudget& budget = sheet.budget();
  CHECK(sheet.volume() == within(budget.initial + budget.grown - budget.lost, 1e-10));
  CHECK(std::abs(sheet.soft_volume() - budget.lost) <= 1e-10 * sheet.volume());
  const SheetNutrient& food = sheet.params().nutrient;
  if (!food.limits_growth()) return;
  const double dish = std::numbers::pi * food.dish_radius * food.dish_radius;
  // In the plane, the dish's wall is a staircase.
  const double tolerance = requires { sheet.columns(); } ? 2e-3 : 1e-5;
  CHECK((1 - sheet.nutrient_left()) * dish == within(food.uptake * budget.grown, tolerance));
}

}  // namespace rugose::test
