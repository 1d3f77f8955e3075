// The tiles along a ray from the middle of a tile, one face at a time (Amanatides and Woo's traversal).
#pragma once

#include <algorithm>
#include <cmath>
#include <rugose/core/tile.hpp>

namespace rugose::detail {

class Ray {
 public:
  Ray() : Ray{{0, 0, 1}} {}

  explicit Ray(const std::array<float, 3>& direction) {
    for (std::size_t axis = 0; axis < 3; ++axis) {
      period_[axis] = 1 / (std::abs(direction[axis]) + 1e-20F);
      crossing_[axis] = period_[axis] / 2;
      face_[axis] = static_cast<std::uint8_t>(2 * axis + (direction[axis] < 0 ? 0 : 1));
    }
  }

  /// The step across the next face.
  Tile step() {
    const auto axis = static_cast<std::size_t>(std::ranges::min_element(crossing_) - crossing_.begin());
    crossing_[axis] += period_[axis];
    ++steps_;
    return face_steps[face_[axis]];
  }

  /// Between periodic sides, a level push through a lawn would never end.
  [[nodiscard]] bool is_lost_in(const Box& box) const { return steps_ >= 2 * (box.width + box.length + box.height); }

 private:
  std::array<float, 3> period_{}, crossing_{};  ///< Distances along the ray: between two faces, and to the next.
  std::array<std::uint8_t, 3> face_{};
  int steps_ = 0;
};

}  // namespace rugose::detail
