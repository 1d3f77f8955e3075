// The volume balance of a layer between a bottom surface ξ and a free surface h:
//
//   h_t + div Q = w,   Q = ∫ (v_x, v_y) dz from ξ to h,   w = v_z − v_x·ξ_x − v_y·ξ_y at the bottom.
//
// A flat bottom has ξ = 0 and w = v_z. Any consistent units serve. The step is explicit, and exact
// for rates that are constant over it. A column that would run dry passes on only what it has, so
// volume is conserved and h never falls below ξ, whatever the step.
#pragma once

#include <algorithm>
#include <cmath>
#include <numbers>
#include <rugose/core/array.hpp>
#include <rugose/core/memory.hpp>
#include <rugose/core/parameters.hpp>

namespace rugose {

/// Square cells, indexed (y, x). One row is a slice, one cell wide.
struct HeightGrid {
  std::size_t rows = 1, columns = 1;  ///< Cells along y and x.
  double spacing = 1;                 ///< The side of a cell.
  bool radial = false;                ///< The one row holds rings around x = 0.

  /// The length of the face at x = face·spacing.
  [[nodiscard]] double face_length(double face) const {
    return radial ? 2 * std::numbers::pi * face * spacing : spacing;
  }
  /// The area of a cell, or of a ring.
  [[nodiscard]] double cell_area(std::size_t column) const {
    return face_length(static_cast<double>(column) + 0.5) * spacing;
  }
};

/// The volumes that one step moved.
struct HeightBudget {
  double through_bottom = 0;  ///< Gained.
  double through_sides = 0;   ///< Gained.
  double withheld = 0;        ///< Asked of columns that did not have it. Above zero, the step was too long.
};

/// Fill in the three rates, then call `advance`. They start at zero and keep their values.
class HeightBalance {
 public:
  Array2<> flux_x;  ///< Q_x on the low x face of each cell, and the last high one: (rows, columns + 1).
  Array2<> flux_y;  ///< Q_y likewise: (rows + 1, columns).
  Array2<> inflow;  ///< w: (rows, columns).

  /// Sizes the three rates for the grid.
  explicit HeightBalance(const HeightGrid& grid) : grid_{grid} {
    if (grid.rows == 0 || grid.columns == 0 || !positive.contains(grid.spacing) || (grid.radial && grid.rows > 1)) {
      throw InputError("a height grid needs at least one cell, a positive spacing, and only one row if it is radial");
    }
    require_memory(40 * static_cast<double>(grid.rows + 1) * static_cast<double>(grid.columns + 1), "rows and columns");
    flux_x = filled(grid.rows, grid.columns + 1, 0.0);
    flux_y = filled(grid.rows + 1, grid.columns, 0.0);
    inflow = flat_ = share_ = filled(grid.rows, grid.columns, 0.0);
  }

  /// The grid that it was built for.
  [[nodiscard]] const HeightGrid& grid() const { return grid_; }

  /// Sets `inflow` from the velocity at the bottom surface.
  void set_inflow(const Array2<>& bottom, const Array2<>& velocity_x, const Array2<>& velocity_y,
                  const Array2<>& velocity_z) {
    check("bottom", bottom);
    check("velocity_x", velocity_x);
    check("velocity_y", velocity_y);
    check("velocity_z", velocity_z);
    check("inflow", inflow);
    const auto slope = [this](std::size_t at, std::size_t count, const auto& value) {
      const std::size_t low = at > 0 ? at - 1 : 0, high = std::min(at + 1, count - 1);
      return high == low ? 0 : (value(high) - value(low)) / (static_cast<double>(high - low) * grid_.spacing);
    };
    for_cells([&](std::size_t y, std::size_t x) {
      inflow(y, x) = velocity_z(y, x) -
                     velocity_x(y, x) * slope(x, grid_.columns, [&](std::size_t at) { return bottom(y, at); }) -
                     velocity_y(y, x) * slope(y, grid_.rows, [&](std::size_t at) { return bottom(at, x); });
    });
  }

  /// Advances the height of a layer on a flat bottom at zero.
  HeightBudget advance(Array2<>& height, double step) { return advance(height, flat_, step); }

  /// Advances the free surface above `bottom`. Bad input leaves `height` as it was.
  HeightBudget advance(Array2<>& height, const Array2<>& bottom, double step) {
    check_step(height, bottom, step);
    limit_outflow(height, bottom, step);
    HeightBudget budget;
    for_cells([&](std::size_t y, std::size_t x) {
      const Exchange rate = exchange(y, x);
      const double share = share_(y, x), area = grid_.cell_area(x);
      // In a column that has just run dry, rounding alone could leave less than nothing.
      height(y, x) = std::max(height(y, x) + step * (rate.gain - share * rate.loss) / area, bottom(y, x));
      budget.through_bottom += step * area * inflow(y, x) * (inflow(y, x) < 0 ? share : 1);
      budget.through_sides += step * (rate.side_gain - share * rate.side_loss);
      budget.withheld += step * (1 - share) * rate.loss;
    });
    return budget;
  }

 private:
  /// Volumes per time: what a column gets, what is asked of it, and the parts that cross the grid's edge.
  struct Exchange {
    double gain = 0, loss = 0, side_gain = 0, side_loss = 0;
  };

  template <class Body>
  void for_cells(const Body& body) const {
    for (std::size_t y = 0; y < grid_.rows; ++y) {
      for (std::size_t x = 0; x < grid_.columns; ++x) body(y, x);
    }
  }

  [[nodiscard]] Exchange exchange(std::size_t y, std::size_t x) const {
    Exchange rate;
    const auto add = [&](double inward, bool inside, std::size_t from_y, std::size_t from_x) {
      if (inward > 0) {
        rate.gain += inside ? inward * share_(from_y, from_x) : inward;
      } else {
        rate.loss -= inward;
      }
      if (!inside) (inward > 0 ? rate.side_gain : rate.side_loss) += std::abs(inward);
    };
    const auto face = static_cast<double>(x);
    add(flux_x(y, x) * grid_.face_length(face), x > 0, y, x - 1);
    add(-flux_x(y, x + 1) * grid_.face_length(face + 1), x + 1 < grid_.columns, y, x + 1);
    if (!grid_.radial) {
      add(flux_y(y, x) * grid_.spacing, y > 0, y - 1, x);
      add(-flux_y(y + 1, x) * grid_.spacing, y + 1 < grid_.rows, y + 1, x);
    }
    (inflow(y, x) > 0 ? rate.gain : rate.loss) += std::abs(inflow(y, x)) * grid_.cell_area(x);
    return rate;
  }

  /// Finds the share of its outflow that each column can afford. Shares only rise from zero, so
  /// every pass leaves a safe set. Passes change direction, so a stream through thin columns soon clears.
  void limit_outflow(const Array2<>& height, const Array2<>& bottom, double step) {
    share_.fill(0);
    bool rising = true;
    for (unsigned pass = 0; rising && pass < most_passes; ++pass) {
      rising = false;
      for_cells([&](std::size_t row, std::size_t column) {
        const std::size_t y = (pass & 2U) != 0 ? grid_.rows - 1 - row : row;
        const std::size_t x = (pass & 1U) != 0 ? grid_.columns - 1 - column : column;
        if (share_(y, x) == 1) return;
        const Exchange rate = exchange(y, x);
        const double held = (height(y, x) - bottom(y, x)) * grid_.cell_area(x) + step * rate.gain;
        const double share = held >= step * rate.loss ? 1 : held / (step * rate.loss);
        rising = rising || share > share_(y, x);
        share_(y, x) = share;
      });
    }
  }

  void check(std::string_view name, const Array2<>& field, std::size_t more_rows = 0,
             std::size_t more_columns = 0) const {
    const std::size_t rows = grid_.rows + more_rows, columns = grid_.columns + more_columns;
    if (field.shape(0) != rows || field.shape(1) != columns) {
      throw InputError(
          detail::text(name, " is ", field.shape(0), " by ", field.shape(1), ", but must be ", rows, " by ", columns));
    }
    if (!std::all_of(field.data(), field.data() + field.size(), [](double value) { return std::isfinite(value); })) {
      throw InputError(detail::text(name, " holds a value that is not finite"));
    }
  }

  void check_step(const Array2<>& height, const Array2<>& bottom, double step) const {
    detail::require_in(non_negative, step, "", "step");
    check("height", height);
    check("bottom", bottom);
    check("flux_x", flux_x, 0, 1);
    check("flux_y", flux_y, 1, 0);
    check("inflow", inflow);
    for_cells([&](std::size_t y, std::size_t x) {
      if (height(y, x) >= bottom(y, x)) return;
      throw InputError(
          detail::text("height is ", height(y, x), " at x = ", x, ", y = ", y, ", below the bottom at ", bottom(y, x)));
    });
  }

  static constexpr unsigned most_passes = 32;
  HeightGrid grid_;
  Array2<> flat_, share_;
};

}  // namespace rugose
