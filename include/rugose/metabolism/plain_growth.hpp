// Metabolisms without reserves, for when the energy budget is more than a question needs.
#pragma once

#include <rugose/metabolism/metabolism.hpp>

namespace rugose {

/// A Metabolism in which v′ = rate·f·v up to the volume 1, with uptake in proportion to f·v and a constant hazard.
template <GrowthLaw Law = Monod>
struct PlainGrowth {
  static constexpr std::array<std::string_view, 1> variables{"volume"};
  using State = std::array<double, 1>;  ///< The volume alone.

  Law law{};
  double rate = 1 / 2.3;
  double uptake = 5000;
  double death_rate = 0;

  void describe(Parameters& list) {
    list.section("growth", [&] {
      list.include(law);
      list.add("rate", rate, "1/h", between(0, 1e3), "Growth rate of a fed cell", Origin::paper);
      list.add("uptake", uptake, "mM/h", non_negative, "Uptake k_n in the tile of a fed, full-grown cell");
      list.add("death_rate", death_rate, "1/h", non_negative, "Hazard of every active cell");
    });
  }

  [[nodiscard]] State initial(double phase) const { return {std::exp2(phase - 1)}; }
  [[nodiscard]] double demand(const State& state, const Conditions<double>& /*conditions*/) const {
    return uptake * state[0];
  }
  double advance(State& state, const Conditions<double>& conditions, double dt) const {
    state[0] = std::min(state[0] * std::exp(rate * conditions.food * dt), 1.0);
    return death_rate * dt;
  }
  void divide(State& state) const { state[0] /= 2; }
};

/// A Metabolism of cells that are always full-grown and only feed, so that the rules alone set the pace of division.
template <GrowthLaw Law = Monod>
struct UptakeOnly {
  static constexpr std::array<std::string_view, 1> variables{"volume"};
  using State = std::array<double, 1>;  ///< The volume, which is always 1.

  Law law{};
  double uptake = 5000;

  void describe(Parameters& list) {
    list.section("growth", [&] {
      list.include(law);
      list.add("uptake", uptake, "mM/h", non_negative, "Uptake k_n in the tile of a fed cell");
    });
  }

  [[nodiscard]] State initial(double /*phase*/) const { return {1}; }
  [[nodiscard]] double demand(const State& /*state*/, const Conditions<double>& /*conditions*/) const { return uptake; }
  double advance(State& /*state*/, const Conditions<double>& /*conditions*/, double /*dt*/) const { return 0; }
  void divide(State& /*state*/) const {}
};

}  // namespace rugose
