// The balance of forces in a round sheet, for one implicit step:
//
//   dN_r/dr + (N_r − N_θ)/r = T(v),     v = 0 at the centre and N_r = 0 at the edge,
//
// by linear finite elements, one to a ring. Only the friction is not linear.
#pragma once

#include <rugose/numerics/detail/plane_elasticity.hpp>
#include <rugose/numerics/detail/tridiagonal.hpp>
#include <rugose/sheet/detail/material.hpp>
#include <rugose/sheet/detail/rings.hpp>

namespace rugose::detail {

class RingBalance {
 public:
  /// What a ring brings to the step.
  struct Ring {
    SheetPoint point;
    PlaneTensor<> held;  ///< The new (S_r, S_θ) if nothing moves.
    double retained;     ///< See StrainStep.
  };

  /// Finds `rings.velocity`, from its present value.
  template <class Friction>
  void solve(Rings& rings, const std::vector<Ring>& loads, PlaneElasticity hooke, const Friction& friction,
             double step) {
    assemble(rings, loads, hooke, step);
    const std::size_t count = loads.size();
    double* velocity = rings.velocity.data() + 1;
    for (int iteration = 0; iteration < most_iterations; ++iteration) {
      for (std::size_t node = 0; node < count; ++node) {
        const Drag law{friction, std::abs(velocity[node]), loads[node].point};
        const double balanced = law.drag * velocity[node];
        // The traction is an unknown of its own, as Drag describes. `alignment` is its share of the law's traction.
        const bool plain_newton = iteration == 0 || law.softening < 0;
        const double alignment =
            plain_newton ? 1 : std::clamp(traction_[node] * balanced / (balanced * balanced + 1e-300), -1.0, 1.0);
        traction_[node] = balanced;
        tangent_[node] = law.drag - law.softening * alignment;
        system_.diagonal[node] = elastic_[node] + area_[node] * tangent_[node];
        change_[node] = force_[node] - area_[node] * balanced - elastic_force(velocity, node);
      }
      system_.solve(change_);
      double largest_change = 0, fastest = 0;
      for (std::size_t node = 0; node < count; ++node) {
        velocity[node] += change_[node];
        traction_[node] += tangent_[node] * change_[node];
        largest_change = std::max(largest_change, std::abs(change_[node]));
        fastest = std::max(fastest, std::abs(velocity[node]));
      }
      if (!std::isfinite(velocity[0])) break;
      if (largest_change <= tolerance * fastest + Drag::least_speed) return;
    }
    throw RunError(text("the forces in the sheet found no balance at t = ", loads[0].point.time, " h"));
  }

 private:
  static constexpr int most_iterations = 100;
  static constexpr double tolerance = 1e-5;  ///< Newton's last step; the error that it leaves is far smaller.

  /// Node n is the outer border of ring n. The centre does not move, and is no unknown.
  void assemble(const Rings& rings, const std::vector<Ring>& loads, PlaneElasticity hooke, double step) {
    for (auto* values :
         {&elastic_, &force_, &area_, &traction_, &tangent_, &change_, &system_.diagonal, &system_.upper}) {
      values->assign(loads.size(), 0);
    }
    for (Eigen::Index ring = 0; ring < rings.count(); ++ring) {
      const Ring& load = loads[ring];
      const double area = rings.area(ring), volume = area * load.point.thickness;
      const double stiffness = volume * load.retained * step;
      // The strain for a unit displacement of either border.
      const double radial = 1 / rings.width(ring), hoop = 0.5 / rings.middle(ring);
      const PlaneTensor<> inner{-radial, hoop, 0}, outer{radial, hoop, 0};
      const double outer_share = 0.5 + rings.width(ring) * hoop / 6;
      elastic_[ring] += stiffness * dot(outer, hooke.stress(outer));
      force_[ring] -= volume * dot(outer, hooke.stress(load.held));
      area_[ring] += area * outer_share;
      if (ring == 0) continue;
      elastic_[ring - 1] += stiffness * dot(inner, hooke.stress(inner));
      force_[ring - 1] -= volume * dot(inner, hooke.stress(load.held));
      area_[ring - 1] += area * (1 - outer_share);
      system_.upper[ring - 1] = stiffness * dot(inner, hooke.stress(outer));
    }
  }

  [[nodiscard]] double elastic_force(const double* velocity, std::size_t node) const {
    double force = elastic_[node] * velocity[node];
    if (node > 0) force += system_.upper[node - 1] * velocity[node - 1];
    if (node + 1 < elastic_.size()) force += system_.upper[node] * velocity[node + 1];
    return force;
  }

  Tridiagonal system_;
  std::vector<double> elastic_;  ///< The diagonal without friction.
  std::vector<double> force_, area_, traction_, tangent_, change_;
};

}  // namespace rugose::detail
