// A round sheet as rings, which are crowded at the edge.
//
// Most of a colony descends from a thin wedge at its edge, so rings that moved with the material would soon be far too
// wide there. After each step the contents are therefore shared out again, over rings that lie at fixed shares of the
// radius. Results then also vary smoothly with the parameters, as a fit needs.
#pragma once

#include <Eigen/Core>
#include <algorithm>
#include <numbers>
#include <vector>

namespace rugose::detail {

struct Rings {
  /// The columns of `contents`. Each is an integral over the ring's area.
  enum Content { volume, soft_volume, radial_strain, hoop_strain };

  Eigen::ArrayXd radius, velocity;  ///< At the borders, from the centre to the edge.
  Eigen::Array<double, Eigen::Dynamic, 4, Eigen::RowMajor> contents;

  [[nodiscard]] Eigen::Index count() const { return contents.rows(); }
  [[nodiscard]] double width(Eigen::Index ring) const { return radius[ring + 1] - radius[ring]; }
  [[nodiscard]] double middle(Eigen::Index ring) const { return (radius[ring] + radius[ring + 1]) / 2; }
  [[nodiscard]] double area(Eigen::Index ring) const { return 2 * std::numbers::pi * middle(ring) * width(ring); }
  /// h, the soft layer's height, S_r and S_θ.
  [[nodiscard]] Eigen::Array4d mean(Eigen::Index ring) const { return contents.row(ring) * (1 / area(ring)); }
};

/// The borders of `count` rings in a disc of radius 1. Widths are even inside, and fall in proportion to the distance
/// from the edge in the outer seventh.
inline Eigen::ArrayXd crowded_borders(int count) {
  constexpr double crowded_part = 0.15, finest_part = 2e-4;
  const auto rings_within = [](double distance) {
    return distance + crowded_part * std::log1p(distance / finest_part);
  };
  Eigen::ArrayXd borders = Eigen::ArrayXd::Zero(count + 1);
  double distance = 0;
  for (int border = count; border > 0; --border) {
    const double wanted = rings_within(1) * (count - border) / count;
    for (int newton = 0; newton < 20; ++newton) {
      distance += (wanted - rings_within(distance)) / (1 + crowded_part / (distance + finest_part));
    }
    borders[border] = 1 - distance;
  }
  return borders;
}

/// Shares out the contents of `from` over the rings of `to`, which end at the same edge. Each content is taken to be
/// linear in r² within a ring, which conserves it and is of second order.
inline void remap(const Rings& from, Rings& to) {
  const auto square = [](double value) { return value * value; };
  const auto centre = [&](Eigen::Index ring) {
    return (square(from.radius[ring]) + square(from.radius[ring + 1])) / 2;
  };
  const Eigen::Index last = from.count() - 1;
  to.contents.setZero();
  to.velocity[0] = 0;
  Eigen::Index target = 0;
  for (Eigen::Index ring = 0; ring <= last; ++ring) {
    const Eigen::Index inner = std::max<Eigen::Index>(ring - 1, 0), outer = std::min(ring + 1, last);
    const Eigen::Array4d mean = from.mean(ring);
    Eigen::Array4d slope = (from.mean(outer) - from.mean(inner)) / (centre(outer) - centre(inner));
    // No height may turn negative within the ring.
    const Eigen::Array2d steepest = mean.head<2>() * (std::numbers::pi / from.area(ring));
    slope.head<2>() = slope.head<2>().min(steepest).max(-steepest);

    Eigen::Array4d left = from.contents.row(ring);
    double start = from.radius[ring];
    for (; target < to.count() - 1 && to.radius[target + 1] < from.radius[ring + 1]; ++target) {
      const double end = to.radius[target + 1];
      const double area = std::numbers::pi * (end - start) * (end + start);
      const Eigen::Array4d piece = area * (mean + slope * ((square(start) + square(end)) / 2 - centre(ring)));
      to.contents.row(target) += piece;
      left -= piece;
      const double share = (end - from.radius[ring]) / from.width(ring);
      to.velocity[target + 1] = (1 - share) * from.velocity[ring] + share * from.velocity[ring + 1];
      start = end;
    }
    to.contents.row(target) += left;
  }
  to.velocity[to.count()] = from.velocity[last + 1];
}

}  // namespace rugose::detail
