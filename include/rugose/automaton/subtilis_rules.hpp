// The paper's rules for Bacillus subtilis. With s(c, K) = c/(c + K) and fed = s(nutrient, K_n*):
//
//   normal → surfactin producer   s(ComX, K_cx*)
//   normal → EPS producer         s(surfactin, K_s*)·(1 − fed)
//   any active cell → inert       1 − fed          inert → normal   fed
//   division, if large enough     fed              never in surfactin producers
//
// Each is a probability within an interval of its own, in h.
#pragma once

#include <rugose/automaton/rules.hpp>

namespace rugose {

/// One phenotype that does nothing but divide.
struct DivisionRules {
  /// As Rules list them.
  static constexpr std::array<Phenotype, 1> phenotypes{{{.name = "normal", .colour = 0x56B4E9}}};

  double nutrient_threshold = 1;
  double division_interval = 0.1;
  double division_volume = 0.9;

  void describe(Parameters& list) {
    list.section("rules", [&] {
      list.add("nutrient_threshold", nutrient_threshold, "mM", positive, "Nutrient K_n* at which a cell is half fed");
      list.add("division_interval", division_interval, "h", positive_or_infinite, "Interval of the chance to divide");
      list.add("division_volume", division_volume, "", non_negative, "Volume that a cell needs to divide");
    });
  }

  /// None.
  void fates(const Cell& /*cell*/, Fates& /*fates*/) const {}

  /// The share `fed`, for a cell that is large enough.
  [[nodiscard]] Chance division(const Cell& cell) const {
    return {cell.volume >= division_volume ? fed(cell) : 0, division_interval};
  }

  /// c/(c + K_n*) for the nutrient c.
  [[nodiscard]] double fed(const Cell& cell) const { return cell.nutrient() / (cell.nutrient() + nutrient_threshold); }
};

/// A base for rules that add to the paper's. They fill in the last `ExtraSolutes` of `solutes`, which
/// no cell releases unless they say so. A phenotype that they add may turn inert and never divides,
/// unless they handle it themselves.
template <std::size_t ExtraSolutes>
struct SubtilisRulesWith : DivisionRules {
  /// Indices into `phenotypes`.
  enum Type { normal, surfactin_producer, eps_producer, inert };
  /// The paper's four.
  static constexpr std::array<Phenotype, 4> phenotypes{{{.name = "normal", .colour = 0x56B4E9},
                                                        {.name = "surfactin", .colour = 0xF0E442},
                                                        {.name = "eps", .colour = 0x009E73, .makes_eps = true},
                                                        {.name = "inert", .colour = 0xCC79A7, .active = false}}};
  /// Indices into `signals` and `solutes`.
  enum Signal : std::size_t { comx, surfactin };

  /// A signal is released at rate·(1 − s(c, saturation)), and sensed as s(c, threshold).
  struct Signalling {
    double rate;
    double saturation;
    double threshold;

    void describe(Parameters& list) {
      list.add("rate", rate, "mM/h", between(0, 1e12), "Greatest release in a producer's tile");
      list.add("saturation", saturation, "mM", at_least(1e-9), "Concentration at which release halves");
      list.add("threshold", threshold, "mM", positive, "Concentration at which half of the cells respond");
    }
  };

  bool eps_producers = true;
  double surfactin_interval = 8;
  double eps_interval = 1;
  double dormancy_interval = 20;
  double waking_interval = 2;
  double eps_division_factor = 0.1;
  /// For ComX and surfactin.
  std::array<Signalling, 2> signals{
      {{.rate = 2500, .saturation = 1, .threshold = 10}, {.rate = 2e5, .saturation = 1, .threshold = 50}}};
  std::array<SoluteParams, 2 + ExtraSolutes> solutes{
      {{.name = "comx", .decay = 50}, {.name = "surfactin", .decay = 50}}};

  void describe(Parameters& list) {
    DivisionRules::describe(list);
    list.section("rules", [&] {
      constexpr Range intervals = positive_or_infinite;
      list.add("surfactin_interval", surfactin_interval, "h", intervals, "Interval of the chance to make surfactin");
      list.add("dormancy_interval", dormancy_interval, "h", intervals, "Interval of the chance to become inert");
      list.add("waking_interval", waking_interval, "h", intervals, "Interval of an inert cell's chance to wake");
      list.flag("eps_producers", eps_producers, "Whether cells can become EPS producers");
      list.when(eps_producers, "rules.eps_producers is true", [&] {
        list.add("eps_interval", eps_interval, "h", intervals, "Interval of the chance to make EPS");
        list.add("eps_division_factor", eps_division_factor, "", fraction,
                 "Rate of division of a large EPS producer over that of a normal cell");
      });
    });
    for (std::size_t index = 0; index < solutes.size(); ++index) {
      list.include(solutes[index]);
      if (index < signals.size()) list.group(solutes[index].name, signals[index]);
    }
  }

  /// Differentiation, dormancy and waking.
  void fates(const Cell& cell, Fates& fates) const {
    const double food = fed(cell);
    if (cell.phenotype == inert) return fates.become(normal, {food, waking_interval});
    fates.become(inert, {1 - food, dormancy_interval});
    if (cell.phenotype != normal) return;
    fates.become(surfactin_producer, {sensed(cell, comx), surfactin_interval});
    if (eps_producers) fates.become(eps_producer, {sensed(cell, surfactin) * (1 - food), eps_interval});
  }

  /// Normal cells divide, and EPS producers more slowly.
  [[nodiscard]] Chance division(const Cell& cell) const {
    if (cell.phenotype != normal && cell.phenotype != eps_producer) return {};
    Chance chance = DivisionRules::division(cell);
    if (cell.phenotype == eps_producer) chance.interval /= eps_division_factor;
    return chance;
  }

  /// Active cells release ComX, and its producers surfactin.
  [[nodiscard]] double secretion(std::size_t solute, const Cell& cell, double concentration) const {
    if (ExtraSolutes > 0 && solute >= signals.size()) return 0;
    // Numbers, not bools, so that the solver's loop is vectorised.
    const double active = cell.phenotype != inert ? 1 : 0, producer = cell.phenotype == surfactin_producer ? 1 : 0;
    const Signalling& signal = signals[solute];
    return (solute == comx ? active : producer) * signal.rate * cell.volume * signal.saturation /
           (signal.saturation + concentration);
  }

 private:
  [[nodiscard]] double sensed(const Cell& cell, Signal signal) const {
    return cell.solute(signal) / (cell.solute(signal) + signals[signal].threshold);
  }
};

/// The paper's rules, without additions.
struct SubtilisRules : SubtilisRulesWith<0> {};

}  // namespace rugose
