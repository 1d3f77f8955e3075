// Steady diffusion and uptake in a flat film, fed at its base and sealed on top:
//
//   c'' = f(c),   c(0) = supply,   c'(h) = 0,   active thickness A = ∫ f dz = −c'(0).
//
// Lengths are in √(diffusivity / uptake) with c in mM. The first integral c'² = 2∫f dc gives h and
// A by quadrature for each concentration at the top, so A(h) is tabulated once and needs no grid.
#pragma once

#include <array>
#include <rugose/growth/laws.hpp>
#include <vector>

namespace rugose::detail {

class ActiveLayer {
 public:
  template <GrowthLaw Law>
  ActiveLayer(const Law& law, double supply) {
    const auto feeding = [&law](double level) {
      const double value = response(law, level, 1.0);
      require_in(non_negative, value, "", "the growth law's value at ", level, " mM");
      return value;
    };
    nodes_.push_back({.slope = supply > 0 ? feeding(supply) : 0});
    if (nodes_[0].slope == 0) return;
    // The top has supply·exp(−s²), and s is close to proportional to h while the film is thin.
    Node node = nodes_[0], after = film_with(feeding, supply, spacing);
    for (int index = 1; index < 800; ++index) {
      const Node before = std::exchange(node, after);
      after = film_with(feeding, supply, (index + 1) * spacing);
      if (!std::isfinite(after.height)) break;
      // An inhibiting nutrient can give one height several states. The best fed is kept.
      if (node.height > nodes_.back().height) {
        // Three times the chord is the steepest slope that keeps the cubic monotone.
        const double chord = (node.active - nodes_.back().active) / (node.height - nodes_.back().height);
        node.slope = std::min(3 * chord, std::abs((after.active - before.active) / (after.height - before.height)));
        nodes_.push_back(node);
      }
      const double top = supply * std::exp(-index * spacing * index * spacing);
      if (top * feeding(top) < 1e-9 * node.active * node.active) break;
    }
  }

  /// A / h, the mean feeding level. Between nodes, A is a cubic Hermite spline.
  [[nodiscard]] double mean_feeding(double height) const {
    if (height < 1e-100) return nodes_[0].slope;
    const auto high = std::ranges::upper_bound(nodes_, height, {}, &Node::height);
    if (high == nodes_.end()) return nodes_.back().active / height;
    const Node& low = *(high - 1);
    const double width = high->height - low.height, along = (height - low.height) / width;
    const double chord = (high->active - low.active) / width;
    const double off_chord = (1 - along) * ((1 - along) * (low.slope - chord) - along * (high->slope - chord));
    return (low.active + (height - low.height) * (chord + off_chord)) / height;
  }

  /// The greatest mean feeding level at any height.
  [[nodiscard]] double peak_feeding() const {
    double peak = nodes_[0].slope;
    for (const Node& node : nodes_) peak = std::max(peak, node.height > 0 ? node.active / node.height : 0);
    return peak;
  }

 private:
  static constexpr double spacing = 0.02;

  struct Node {
    double height = 0, active = 0, slope = 0;
  };

  /// Four-point Gauss quadrature. `body(point, weight)` is called in rising order.
  template <class Body>
  static void gauss(double from, double to, const Body& body) {
    constexpr std::array points{0.06943184420297371, 0.33000947820757187, 0.6699905217924281, 0.9305681557970262};
    constexpr std::array weights{0.17392742256872692, 0.32607257743127305, 0.32607257743127305, 0.17392742256872692};
    for (std::size_t at = 0; at < 4; ++at) body(from + (to - from) * points[at], (to - from) * weights[at]);
  }

  /// With c = top·exp(v²), both the root at the top and the exponential tail are smooth in v.
  template <class Feeding>
  static Node film_with(const Feeding& feeding, double supply, double depletion) {
    constexpr int panels = 8;
    const auto level = [&](double v) { return supply * std::exp(v * v - depletion * depletion); };
    double reached = 0, integral = 0, height = 0;
    const auto gradient = [&](double at) {
      gauss(std::exchange(reached, at), at, [&](double v, double weight) {
        const double value = level(v);
        integral += weight * 2 * v * value * feeding(value);
      });
      return std::sqrt(2 * integral);
    };
    for (int panel = 0; panel < panels; ++panel) {
      gauss(depletion * panel / panels, depletion * (panel + 1) / panels,
            [&](double v, double weight) { height += weight * 2 * v * level(v) / gradient(v); });
    }
    return {height, gradient(depletion)};
  }

  std::vector<Node> nodes_;
};

}  // namespace rugose::detail
