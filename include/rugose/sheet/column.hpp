// The state of a sheet in one cell of a grid.
#pragma once

#include <cmath>
#include <rugose/numerics/plane.hpp>

namespace rugose {

/// Heights are those that one would measure, in µm, over the covered part of the cell. A crowded sheet is higher than
/// its natural thickness.
struct SheetColumn {
  double cover = 0;           ///< The share of the cell that the sheet covers.
  double height = 0;          ///< h, without the soft layer.
  double soft_height = 0;     ///< Of the soft layer.
  PlaneTensor<> strain = {};  ///< The mismatch S, which is negative where the sheet is crowded.

  /// H = h·exp(tr S)
  [[nodiscard]] double thickness() const { return height * std::exp(strain.xx + strain.yy); }
  /// b
  [[nodiscard]] double soft_layer() const { return soft_height * std::exp(strain.xx + strain.yy); }
};

/// In µm/h.
struct SheetVelocity {
  double x = 0, y = 0;  ///< Its components.
};

}  // namespace rugose
