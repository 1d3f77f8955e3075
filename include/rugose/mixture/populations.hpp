// Populations as volume fractions: how they grow and turn into one another at one place. Rates are in 1/h.
//
//   undifferentiated' = g·(undifferentiated + β·eps) − (g_c + g_s + g_w + g_i⁺)·undifferentiated + g_i⁻·inert
//   surfactin'        = g_c·undifferentiated − (g_w + g_i⁺)·surfactin
//   eps'              = g_s·undifferentiated − (g_w + g_i⁺)·eps
//   inert'            = g_i⁺·active − g_i⁻·inert
//   dead'             = g_w·active − k_r·dead
//
// The fluid gives what grows and takes what is reabsorbed.
#pragma once

#include <algorithm>
#include <array>
#include <rugose/core/parameters.hpp>

namespace rugose {

/// The solid's volume fractions. The rest is fluid.
struct PopulationFractions {
  /// Undifferentiated cells, producers of surfactin and of EPS, inert cells, and dead ones.
  double undifferentiated = 0, surfactin = 0, eps = 0, inert = 0, dead = 0;

  /// The cells that feed and make waste.
  [[nodiscard]] double active() const { return undifferentiated + surfactin + eps; }
  /// All cells together, φ_s.
  [[nodiscard]] double solid() const { return active() + inert + dead; }
};

/// What the cells sense: the `feeding` level f, and `waste`, `comx` and `surfactin` in mM.
struct PopulationSurroundings {
  double feeding = 1, waste = 0, comx = 0, surfactin = 0;
};

/// Which kinds of cell there are, and the rates at which they turn into one another.
struct Populations {
  /// One kind of biomass; active, inert and dead; three kinds of active cell; or all five.
  enum class Form { single, three_type, differentiated, combined };
  Form form = Form::single;
  double death_rate = 0.2;
  double waste_saturation = 1;
  double reabsorption_rate = 0.5;
  double inert_rate = 1;
  double inert_threshold = 0.2;
  double dead_stiffness = 1;
  double surfactin_rate = 0.2;
  double comx_saturation = 1;
  double eps_rate = 0.4;
  double surfactin_saturation = 1;
  double eps_growth = 0.5;

  /// Whether cells turn inert and die.
  [[nodiscard]] bool mortal() const { return form == Form::three_type || form == Form::combined; }
  /// Whether cells become producers.
  [[nodiscard]] bool differentiating() const { return form == Form::differentiated || form == Form::combined; }

  /// What a step makes of a unit of volume.
  struct Change {
    PopulationFractions fractions;  ///< Per volume at the start.
    double grown = 0;               ///< The volume of new cells.
  };

  /// Solves the equations over `step` with the surroundings frozen. No fraction turns negative.
  [[nodiscard]] Change after(const PopulationFractions& start, const PopulationSurroundings& around, double growth_rate,
                             double step) const {
    const double growth = growth_rate * around.feeding;
    if (form == Form::single) {
      const double grown = start.undifferentiated * std::expm1(growth * step);
      return {{.undifferentiated = start.undifferentiated + grown}, grown};
    }
    const auto saturating = [](double rate, double amount, double half) { return rate * amount / (amount + half); };
    const double hunger = mortal() ? inert_rate * (inert_threshold - around.feeding) : 0;
    const double sleep = std::max(hunger, 0.0), wake = std::max(-hunger, 0.0);
    const double death = mortal() ? saturating(death_rate, around.waste, waste_saturation) : 0;
    const double reabsorption = mortal() ? reabsorption_rate : 0;
    const double to_surfactin = differentiating() ? saturating(surfactin_rate, around.comx, comx_saturation) : 0;
    const double to_eps = differentiating() ? saturating(eps_rate, around.surfactin, surfactin_saturation) : 0;
    // Shifted by the fastest loss, the matrix has no negative entry, and so neither has its Taylor series.
    const double lost = death + sleep, left = lost + to_surfactin + to_eps,
                 shift = std::max({left, wake, reabsorption});
    const auto shifted = [&](const State& now) {
      const double made = growth * (now[0] + eps_growth * now[2]), active = now[0] + now[1] + now[2];
      return State{made + (shift - left) * now[0] + wake * now[3],   to_surfactin * now[0] + (shift - lost) * now[1],
                   to_eps * now[0] + (shift - lost) * now[2],        sleep * active + (shift - wake) * now[3],
                   death * active + (shift - reabsorption) * now[4], made + shift * now[5]};
    };
    State state{start.undifferentiated, start.surfactin, start.eps, start.inert, start.dead, 0};
    const auto pieces = static_cast<long>((shift + growth) * step) + 1;
    const double length = step / static_cast<double>(pieces);
    for (long piece = 0; piece < pieces; ++piece)
      state = exponential(shifted, state, length, std::exp(-shift * length));
    return {{state[0], state[1], state[2], state[3], state[4]}, state[5]};
  }

  void describe(Parameters& list) {
    constexpr Range rates = between(0, 1e3);
    list.choice("form", form, {"single", "three-type", "differentiated", "combined"},
                "One kind of biomass; active, inert and dead; three kinds of active cell; or all five");
    list.when(mortal(), list.key("form is three-type or combined"), [&] {
      list.add("death_rate", death_rate, "1/h", rates, "Death rate in saturating waste");
      list.add("waste_saturation", waste_saturation, "mM", positive, "Waste that gives half that rate");
      list.add("reabsorption_rate", reabsorption_rate, "1/h", rates, "Rate at which dead cells turn to water");
      list.add("inert_rate", inert_rate, "1/h", rates, "Rate of turning inert, or waking, per unit of feeding level");
      list.add("inert_threshold", inert_threshold, "", fraction, "Feeding level below which cells turn inert");
      list.add("dead_stiffness", dead_stiffness, "", between(1e-3, 1e3), "Stiffness of dead biomass over living");
    });
    list.when(differentiating(), list.key("form is differentiated or combined"), [&] {
      list.add("surfactin_rate", surfactin_rate, "1/h", rates,
               "Rate of becoming a surfactin producer in saturating ComX");
      list.add("comx_saturation", comx_saturation, "mM", positive, "ComX that gives half that rate");
      list.add("eps_rate", eps_rate, "1/h", rates, "Rate of becoming an EPS producer in saturating surfactin");
      list.add("surfactin_saturation", surfactin_saturation, "mM", positive, "Surfactin that gives half that rate");
      list.add("eps_growth", eps_growth, "", fraction, "Growth rate of EPS producers over that of other cells");
    });
  }

 private:
  using State = std::array<double, 6>;  ///< The five fractions, and the volume grown.

  template <class Matrix>
  static State exponential(const Matrix& matrix, State term, double length, double factor) {
    State sum{};
    for (int power = 1; std::ranges::max(term) > 1e-17 * std::ranges::max(sum); ++power) {
      for (std::size_t part = 0; part < sum.size(); ++part) sum[part] += factor * term[part];
      term = matrix(term);
      for (double& part : term) part *= length / power;
    }
    return sum;
  }
};

}  // namespace rugose
