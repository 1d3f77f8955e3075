// What a time step does to one point of the sheet, in either solver, and the checks on what a user's laws return.
#pragma once

#include <algorithm>
#include <rugose/sheet/column.hpp>
#include <rugose/sheet/detail/window.hpp>
#include <rugose/sheet/laws.hpp>

namespace rugose::detail {

[[noreturn, gnu::noinline]] inline void refuse_law(std::string_view quantity, double value, Range allowed,
                                                   const SheetPoint& point) {
  throw InputError(text("the sheet's ", quantity, " is ", value, " at x = ", point.x, " um, y = ", point.y,
                        " um and t = ", point.time, " h, but must be ", allowed.text()));
}

inline double checked_law(std::string_view quantity, double value, Range allowed, const SheetPoint& point) {
  if (!allowed.contains(value)) refuse_law(quantity, value, allowed, point);
  return value;
}

inline SheetPoint point_of(const SheetColumn& column, double x, double y, double time) {
  const double natural = std::exp(column.strain.xx + column.strain.yy);
  return {x, y, time, natural * column.height, natural * column.soft_height};
}

/// For a column that comes from a caller.
inline SheetPoint checked_point(const SheetColumn& column, double x, double y, double time) {
  const SheetPoint point = point_of(column, x, y, time);
  // A sum of shares may exceed 1 by rounding.
  checked_law("cover", column.cover, between(0, 1 + 1e-9), point);
  checked_law("height", column.height, non_negative, point);
  checked_law("soft height", column.soft_height, non_negative, point);
  checked_law("strain", column.strain.xx + column.strain.yy + column.strain.xy, any_finite, point);
  return point;
}

/// A caller's factor on the moduli of a cell. An empty array stands for 1.
inline double stiffness_at(const Array2<>& stiffness, int row, int column, const SheetPoint& point = {}) {
  return stiffness.size() == 0 ? 1 : checked_law("stiffness", cell_of(stiffness, row, column), positive, point);
}

/// The window around a caller's sheet.
inline Window covered_window(const Array2<SheetColumn>& columns, const PlaneGrid& grid) {
  require_grid_shape(columns, grid, "columns");
  const Window found =
      Window::whole(grid).around([&](int row, int column) { return cell_of(columns, row, column).cover != 0; });
  if (found.empty() && std::ranges::any_of(columns.storage(), [](const SheetColumn& own) { return own.height > 0; })) {
    throw InputError("the sheet's columns have heights, but no cover; set cover to 1 where the sheet fills a cell");
  }
  return found;
}

template <class Growth>
SheetRates rates_at(const Growth& growth, const SheetPoint& point) {
  const SheetRates rates = growth(point);
  return {checked_law("growth rate", rates.growth, non_negative, point),
          checked_law("loss rate", rates.loss, non_negative, point)};
}

/// The mean of exp(z·s) for s from 0 to 1.
inline double mean_exponential(double z) {
  if (std::abs(z) > 0.02) return std::expm1(z) / z;
  return 1 + z / 2 * (1 + z / 3 * (1 + z / 4 * (1 + z / 5 * (1 + z / 6))));
}

/// `xy` is ∂u_x/∂y.
struct DisplacementGradient {
  double xx, xy, yx, yy;
};

/// DS/Dt = sym ∇v − (g/2)·I − r·S, solved exactly over a step at constant rates: the new strain is
/// held(S) + retained·sym ∇u for the step's displacement u.
struct StrainStep {
  double decay = 1;     ///< exp(−r·dt)
  double retained = 1;  ///< The share of a steady stretch that has not relaxed by the end.
  double crowding = 0;  ///< What growth takes from each normal strain.

  StrainStep() = default;

  template <class Relaxation>
  StrainStep(const Relaxation& relaxation, double growth, const SheetPoint& point, double step) {
    const double relaxed = step * checked_law("relaxation rate", relaxation(growth, point), non_negative, point);
    retained = mean_exponential(-relaxed);
    decay = 1 - relaxed * retained;
    crowding = retained * growth * step / 2;
  }

  /// The new strain if nothing moves.
  [[nodiscard]] PlaneTensor<> held(const PlaneTensor<>& strain) const {
    return {decay * strain.xx - crowding, decay * strain.yy - crowding, decay * strain.xy};
  }

  /// The new strain after a displacement. Its gradient is referred to the middle of the step (Hughes and Winget). A
  /// rigid turn then strains nothing, and tr S follows the logarithm of the area, so that stretching alone does not
  /// change the natural thickness.
  [[nodiscard]] PlaneTensor<> moved(const PlaneTensor<>& strain, const DisplacementGradient& start) const {
    const double half_minor = (start.xx * start.yy - start.xy * start.yx) / 2;
    const double scale = 1 / std::max(1 + (start.xx + start.yy + half_minor) / 2, 0.1);
    const PlaneTensor<> stretch{scale * (start.xx + half_minor), scale * (start.yy + half_minor),
                                scale * (start.xy + start.yx) / 2};
    const double tangent = scale * (start.yx - start.xy) / 4;  // Of half the angle of the turn.
    const double cosine = (1 - tangent * tangent) / (1 + tangent * tangent),
                 sine = 2 * tangent / (1 + tangent * tangent);
    const PlaneTensor<> unturned = held(strain);
    const double exchanged = sine * sine * (unturned.yy - unturned.xx) - 2 * sine * cosine * unturned.xy;
    const double shear = sine * cosine * (unturned.xx - unturned.yy) + (cosine * cosine - sine * sine) * unturned.xy;
    return {unturned.xx + exchanged + retained * stretch.xx, unturned.yy - exchanged + retained * stretch.yy,
            shear + retained * stretch.xy};
  }
};

/// A friction law T(s) near one speed s.
///
/// Plain Newton steps jump to and fro across a threshold. The solvers therefore keep the traction t as an unknown of
/// its own, as Chan, Golub and Mulet do for total variation, and take the tangent
///
///   drag·I − softening·sym(t/T ⊗ v/s),
///
/// which is Newton's once t has settled at T·v/s, and is positive definite before.
struct Drag {
  static constexpr double least_speed = 1e-9;  ///< µm/h
  double speed;
  double drag;       ///< T/s
  double softening;  ///< T/s − dT/ds

  template <class Friction>
  Drag(const Friction& friction, double sliding_speed, const SheetPoint& point)
      : speed{std::max(sliding_speed, least_speed)} {
    constexpr double difference_step = 1e-6;
    const double traction = checked_law("friction at a speed above zero", friction(speed, point), positive, point);
    const double rise = friction(speed * (1 + difference_step), point) / traction - 1;
    checked_law("rise of friction with speed", rise + 1e-12, non_negative, point);
    if (speed == least_speed && !(friction(speed / 1000, point) < 0.9 * traction)) {
      throw InputError("the sheet's friction must rise from zero; smooth a threshold as ThresholdFriction does");
    }
    drag = traction / speed;
    softening = drag * (1 - std::max(rise / difference_step, difference_step));
  }
};

/// No step may let growth change an area by more than this share.
inline constexpr double most_growth_in_step = 0.3;

/// The number of equal parts into which a step is cut, if it is `excess` times too long.
inline int step_parts(double excess, double time) {
  if (excess < 1e4) return std::max(1, static_cast<int>(std::ceil(excess)));
  throw RunError(text("at t = ", time, " h the sheet grows or slides ", excess,
                      " times too fast for time.step; check the rates, or shorten the step"));
}

}  // namespace rugose::detail
