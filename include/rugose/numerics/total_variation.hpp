// The Rudin–Osher–Fatemi filter on a set of tiles, in its anisotropic form: the u that minimises
//
//   ½ Σ_tiles size·(u − given)² + weight·Σ_faces (smaller size)·|jump of u|.
//
// It removes speckle and keeps edges. The dual problem is relaxed one face at a time. Each update
// moves an amount between two tiles and never past their mean, so after any number of sweeps the
// mean is kept and no new extreme appears.
#pragma once

#include <limits>
#include <rugose/core/array.hpp>
#include <rugose/core/parameters.hpp>
#include <rugose/core/threads.hpp>
#include <vector>

namespace rugose {

/// Removes speckle from a field and keeps its edges. It holds only workspace.
class TotalVariationFilter {
 public:
  /// `weight` is in the units of the values: a lone tile that stands out by six times that is levelled.
  /// Arrays are indexed (z, y, x); `sizes` are the tiles' volumes; those of size zero are left alone.
  void apply(Array3<double>& values, const Array3<double>& sizes, double weight, int sweeps) {
    if (values.shape() != sizes.shape()) throw InputError("the filter's values and sizes differ in shape");
    if (!non_negative.contains(weight)) throw InputError("the filter's weight must be " + non_negative.text());
    const std::size_t layers = values.shape(0), rows = values.shape(1), columns = values.shape(2),
                      plane = rows * columns;
    if (weight == 0 || values.size() == 0) return;
    for (std::vector<double>& amounts : moved_) amounts.assign(values.size(), 0);
    // Relaxes the faces between `count` tiles from `first` on and those `stride` further.
    const auto relax = [&, value = values.data(), size = sizes.data()](std::size_t axis, std::size_t first,
                                                                       std::size_t count, std::size_t stride) {
      double* moved = moved_[axis].data();
      for (std::size_t at = first; at < first + count; ++at) {
        const double own = size[at], other = size[at + stride], limit = weight * std::min(own, other);
        if (std::min(own, other) < std::numeric_limits<double>::min()) continue;  // Its inverse would overflow.
        // No division involves a value, since along x each face has to wait for the last.
        const double levelling = (value[at] - value[at + stride]) * (own * other / (own + other));
        const double total = std::clamp(moved[at] + levelling, -limit, limit);
        value[at] -= (total - moved[at]) * (1 / own);
        value[at + stride] += (total - moved[at]) * (1 / other);
        moved[at] = total;
      }
    };
    for (int sweep = 0; sweep < sweeps; ++sweep) {
      parallel_for(rows, [&](std::size_t y) {
        for (std::size_t z = 0; z < layers; ++z) {
          relax(0, z * plane + y * columns, columns - 1, 1);
          if (z + 1 < layers) relax(2, z * plane + y * columns, columns, plane);
        }
      });
      parallel_for(
          layers, [&](std::size_t z) { relax(1, z * plane, plane - columns, columns); }, 2);
    }
  }

 private:
  std::array<std::vector<double>, 3> moved_;
};

}  // namespace rugose
