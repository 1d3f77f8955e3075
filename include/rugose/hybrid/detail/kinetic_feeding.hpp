// The loops of cell_feeding.hpp, for a table of reactions.
#pragma once

#include <rugose/hybrid/detail/cell_feeding.hpp>
#include <rugose/metabolism/kinetics.hpp>

namespace rugose::detail {

/// The member's `exchanged` has an entry for each time that the table names a solute, reaction by reaction: needs,
/// inhibitors, yields.
template <>
class CellFeeding<Kinetics> {
 public:
  static void outline(const Kinetics& kinetics, SpeciesOutline& species) {
    species.variables = Kinetics::variables;
    species.implicit = true;
    species.density = kinetics.density;
    for (const Kinetics::Reaction& reaction : kinetics.reactions) {
      for (const Kinetics::Factor& factor : reaction.needs) species.exchanged.push_back(factor.solute);
      for (const Kinetics::Factor& factor : reaction.inhibitors) species.exchanged.push_back(factor.solute);
      for (const Kinetics::Yield& yield : reaction.yields) {
        if (moves_solute(yield)) species.exchanged.push_back(yield.of);
      }
    }
  }

  CellFeeding(const Kinetics& kinetics, const Member& member, const Scene& scene)
      : kinetics_{kinetics}, member_{member}, scene_{scene} {}

  /// Its uptake is found anew at each of the solver's iterates.
  static void add_demand(std::size_t /*first*/, double* /*demand*/) {}

  template <bool Implicit>
  void add_rate(std::size_t solute, std::size_t first, const double* own, const double* /*demand*/,
                double* rate) const {
    if (place_in(member_.exchanged, solute) == Member::none) return;
    const Rates rates = rates_at(first, solute, own);
    // With biomass in g/m³, a yield in mmol/g gives mmol/m³.
    const bool molar = scene_.solutes[solute].params.unit == ConcentrationUnit::molar;
    const double scale = kinetics_.full_density() * (molar ? 1e-3 : 1);
    RUGOSE_SIMD
    for (int lane = 0; lane < lanes; ++lane) rate[lane] += scale * rates.solute[lane] * rates.biomass[lane];
  }

  void metabolise(std::size_t first, const double* /*demand*/, Metabolised& /*result*/) const {
    const Rates rates = rates_at(first, Member::none, nullptr);
    double *volume = state(Kinetics::volume, first), *inert = state(Kinetics::inert, first);
    for (int lane = 0; lane < lanes; ++lane) {
      if (rates.biomass[lane] == 0) continue;
      const double extent = scene_.dt * rates.biomass[lane];
      inert[lane] += extent * rates.inert[lane];
      volume[lane] = std::max(volume[lane] + extent * (rates.growth[lane] + rates.inert[lane]), inert[lane]);
    }
  }

 private:
  struct Rates {
    Lanes<double> growth{}, inert{}, solute{};  ///< Σ yield·rate, for each unit of active biomass.
    Lanes<double> biomass{};                    ///< The active volume, as a mean over the step.
  };

  static bool moves_solute(const Kinetics::Yield& yield) { return yield.value != 0 && Kinetics::is_solute(yield); }

  [[nodiscard]] double* state(Kinetics::Variable variable, std::size_t first) const {
    return scene_.states[member_.variables[variable]].data() + first;
  }

  /// (eᶻ − 1)/z, to second order. z times it stays above −1.
  static double mean_of_exponential(double z) {
    return z >= 0 ? 1 + z / 2 + z * z / 6 : (1 - z / 2) / (1 - z + z * z / 2);
  }

  /// The solute `solute` is taken at the concentrations `own`.
  [[nodiscard]] Rates rates_at(std::size_t first, std::size_t solute, const double* own) const {
    Rates rates;
    const Lanes<double> active = Residents{scene_, member_, first}.having(&Phenotype::active, scene_, member_);
    if (sum_lanes(active) == 0) return rates;
    const std::size_t* mention = member_.exchanged.data();
    const auto next_concentrations = [&] {
      const std::size_t index = *mention++;
      return index == solute ? own : scene_.concentrations(index, first);
    };
    for (const Kinetics::Reaction& reaction : kinetics_.reactions) {
      Lanes<double> rate;
      rate.fill(reaction.rate);
      for (const auto& factor : reaction.needs) multiply(rate, factor.law, false, next_concentrations(), first);
      for (const auto& factor : reaction.inhibitors) multiply(rate, factor.law, true, next_concentrations(), first);
      scene_.slow_down(first, rate.data());
      for (const Kinetics::Yield& yield : reaction.yields) {
        if (yield.value == 0) continue;
        if (!moves_solute(yield)) {
          accumulate(yield.of == "inert" ? rates.inert : rates.growth, yield.value, rate);
        } else if (*mention++ == solute) {
          accumulate(rates.solute, yield.value, rate);
        }
      }
    }
    const double *volume = state(Kinetics::volume, first), *inert = state(Kinetics::inert, first), dt = scene_.dt;
    RUGOSE_SIMD
    for (int lane = 0; lane < lanes; ++lane) {
      rates.biomass[lane] = active[lane] * (volume[lane] - inert[lane]) * mean_of_exponential(dt * rates.growth[lane]);
    }
    return rates;
  }

  void multiply(Lanes<double>& rate, const ChosenLaw& chosen, bool inhibits, const double* concentration,
                std::size_t first) const {
    const float* fluid = &scene_.medium.fluid_fraction()[first];
    const double offset = inhibits ? 1 : 0, sign = inhibits ? -1 : 1;
    chosen.visit([&](const auto law) {
      RUGOSE_SIMD
      for (int lane = 0; lane < lanes; ++lane)
        rate[lane] *= offset + sign * response(law, concentration[lane], 1 - fluid[lane]);
    });
  }

  static void accumulate(Lanes<double>& sum, double yield, const Lanes<double>& rate) {
    RUGOSE_SIMD
    for (int lane = 0; lane < lanes; ++lane) sum[lane] += yield * rate[lane];
  }

  const Kinetics& kinetics_;
  const Member& member_;
  const Scene& scene_;
};

}  // namespace rugose::detail
