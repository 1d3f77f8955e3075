// A grid in the plane of the agar, and the tensors that live on it.
#pragma once

#include <cstddef>

namespace rugose {

/// A grid of square cells, centred on the origin. Arrays on it are indexed (y, x).
struct PlaneGrid {
  int width = 128;       ///< Points along x. Products of 2, 3 and 5 are fastest.
  int length = 128;      ///< Points along y.
  double spacing = 150;  ///< Between points, in µm.

  /// The position of a column's centre.
  [[nodiscard]] double x(std::size_t column) const {
    return (static_cast<double>(column) - (width - 1) / 2.0) * spacing;
  }
  /// The position of a row's centre.
  [[nodiscard]] double y(std::size_t row) const { return (static_cast<double>(row) - (length - 1) / 2.0) * spacing; }
};

/// A symmetric tensor in the plane. For a strain, `xy` is half the engineering shear.
template <class Value = double>
struct PlaneTensor {
  Value xx{}, yy{}, xy{};  ///< The components.
};

}  // namespace rugose
