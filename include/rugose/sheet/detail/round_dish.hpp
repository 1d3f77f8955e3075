// The dish as rings, by finite volumes. The first node is at the centre and the last at the wall.
#pragma once

#include <numbers>
#include <rugose/numerics/detail/tridiagonal.hpp>
#include <rugose/sheet/detail/feeding.hpp>

namespace rugose::detail {

class RoundDish {
 public:
  explicit RoundDish(const SheetNutrient& nutrient) {
    const double intervals = std::ceil(nutrient.dish_radius / nutrient.spacing);
    spacing_ = nutrient.dish_radius / intervals;
    for (int node = 0; node <= intervals; ++node) {
      const double inner = std::max(node - 0.5, 0.0), outer = std::min(node + 0.5, intervals);
      area_.push_back(std::numbers::pi * (outer * outer - inner * inner) * spacing_ * spacing_);
      system_.upper.push_back(node == intervals ? 0 : -2 * std::numbers::pi * outer * nutrient.diffusivity);
    }
    system_.diagonal.resize(size());
  }

  [[nodiscard]] std::size_t size() const { return area_.size(); }
  [[nodiscard]] double area(std::size_t node) const { return area_[node]; }
  [[nodiscard]] double conductance(std::size_t node) const { return inward(node) + outward(node); }

  [[nodiscard]] NodeWeights<2> around(double radius) const {
    const double place = std::min(radius / spacing_, static_cast<double>(size() - 1));
    const std::size_t inner = std::min(static_cast<std::size_t>(place), size() - 2);
    const double beyond = place - static_cast<double>(inner);
    return {{inner, inner + 1}, {1 - beyond, beyond}};
  }

  [[nodiscard]] double outflow(const Packed<double>& values, std::size_t node) const {
    return inward(node) * (values[node] - values[node == 0 ? 0 : node - 1]) +
           outward(node) * (values[node] - values[std::min(node + 1, size() - 1)]);
  }

  void solve(const Packed<double>& sink, Packed<double>& values) {
    for (std::size_t node = 0; node < size(); ++node) system_.diagonal[node] = sink[node] + conductance(node);
    system_.solve(values);
  }

 private:
  [[nodiscard]] double outward(std::size_t node) const { return -system_.upper[node]; }
  [[nodiscard]] double inward(std::size_t node) const { return node == 0 ? 0 : outward(node - 1); }

  double spacing_;
  std::vector<double> area_;
  Tridiagonal system_;
};

}  // namespace rugose::detail
