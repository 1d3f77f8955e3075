// The dynamic energy budget of one cell. Time is in h; volumes are in units of a full-grown cell.
//
//   e′ = ν′(f − e)                    ν′ = ν·exp(−γ·waste)
//   v′ = (r·a/a_M − h)·v              r = max(0, (ν′e − m·g)/(e + g))
//   v_e′ = (1 − α)·r_e·v              r_e = k·r + k′ in EPS producers, else 0
//   q′ = e(s_G·ρ·v·q + h_a)(ν′ − r) − (r + r_e)·q
//   h′ = q − (r + r_e)·h              p′ = −h·p
//   a′ = (r + r_e)(1 − a/a_M)
//
// Two things are added to the paper's system: v and v_e stop at a capacity, and waste has a hazard
// of its own, because by lowering ν′ alone it would protect cells from damage.
#pragma once

#include <rugose/metabolism/metabolism.hpp>
#include <xsimd/xsimd.hpp>

namespace rugose {

/// The paper's Metabolism: a dynamic energy budget with reserves, ageing, EPS and waste.
template <GrowthLaw Law = Monod>
struct Deb {
  /// Indices into a State: e, v, v_e, q, h, p and a.
  enum Variable : std::size_t { energy, volume, eps_volume, damage, hazard, survival, acclimation };
  static constexpr std::array<std::string_view, 7> variables{"energy", "volume",   "eps_volume", "damage",
                                                             "hazard", "survival", "acclimation"};
  /// Indices into `solutes`.
  enum Product : std::size_t { waste, soluble_eps };
  /// Its functions also take batches of cells.
  static constexpr bool vectorised = true;
  /// It only releases its solutes, so they can be solved after the nutrient.
  static constexpr bool implicit = false;

  /// One cell's variables, or those of a batch of cells.
  template <class Real>
  using State = std::array<Real, 7>;

  Law law{};
  double conductance = 1;
  double maintenance = 0.1;
  double investment = 1;
  double target_acclimation = 1.5;
  double stress = 0.2;
  double density = 1;
  double ageing = 1e-3;
  double waste_inhibition = 1;
  double eps_per_growth = 0.5;
  double eps_baseline = 0.05;
  double soluble_share = 0.25;
  double waste_death_rate = 0;
  double lethal_waste = 1;
  int waste_steepness = 1;
  double capacity = 1;
  double eps_capacity = 1;
  double initial_energy = 0.5;
  double initial_volume = 0.5;
  double initial_acclimation = 1;
  double nutrient_per_mass = 5000;
  double waste_per_growth = 20;
  double respiration = 1;
  double resolution = 0.5;
  /// What a cell releases: waste, and the EPS that dissolves.
  std::array<SoluteParams, 2> solutes{{{.name = "waste", .diffusivity = 2e4, .agar_diffusivity = 2e4, .decay = 20},
                                       {.name = "soluble_eps", .diffusivity = 1e3, .decay = 0.1}}};

  void describe(Parameters& list) {
    describe_cell(list);
    list.group("growth", law);
    list.section("deb", [&] {
      list.add("nutrient_per_mass", nutrient_per_mass, "mM", non_negative,
               "Nutrient in a tile that one unit of biomass stands for");
      list.add("waste_per_growth", waste_per_growth, "mM", non_negative, "Degradation coefficient nu_epsilon");
      list.add("respiration", respiration, "", non_negative, "Maintenance respiratory coefficient nu_m");
    });
    for (SoluteParams& solute : solutes) list.include(solute);
  }

  /// The parameters that matter to a cell whose food and waste are given.
  void describe_cell(Parameters& list) {
    list.section("deb", [&] {
      constexpr Range rates = between(0, 1e3);
      list.add("conductance", conductance, "1/h", rates, "Energy conductance nu");
      list.add("maintenance", maintenance, "1/h", rates, "Maintenance rate m");
      list.add("investment", investment, "", between(1e-6, 1e6), "Energy investment ratio g");
      list.add("target_acclimation", target_acclimation, "", between(1e-2, 1e3), "Target acclimation a_M");
      list.add("stress", stress, "", between(0, 1e3), "Multiplicative stress coefficient s_G");
      list.add("density", density, "", between(1e-6, 1e3), "Mass density rho");
      list.add("ageing", ageing, "1/h^2", rates, "Ageing acceleration h_a");
      list.add("waste_inhibition", waste_inhibition, "1/mM", non_negative, "Slowing of the cell by waste, gamma");
      list.add("eps_per_growth", eps_per_growth, "", between(0, 1e2), "EPS made for each unit of growth, k");
      list.add("eps_baseline", eps_baseline, "1/h", rates, "EPS made without growth, k'");
      list.add("soluble_share", soluble_share, "", fraction, "Share alpha of new EPS that dissolves");
      list.add("waste_death_rate", waste_death_rate, "1/h", rates, "Hazard at saturating waste");
      list.when(waste_death_rate > 0, "deb.waste_death_rate is above 0", [&] {
        list.add("lethal_waste", lethal_waste, "mM", at_least(1e-9), "Waste at which its hazard is half saturated");
        list.add("waste_steepness", waste_steepness, "", between(1, 8), "Hill exponent of the waste hazard");
      });
      list.add("capacity", capacity, "", positive_or_infinite, "Volume at which a cell stops growing");
      list.add("eps_capacity", eps_capacity, "", positive_or_infinite,
               "Attached EPS beyond which a cell holds no more");
      list.add("initial_energy", initial_energy, "", fraction, "Energy e at the start");
      list.add("initial_volume", initial_volume, "", positive, "Volume v of the youngest cells at the start");
      list.add("initial_acclimation", initial_acclimation, "", non_negative, "Acclimation a at the start");
      list.add("resolution", resolution, "", between(1e-4, 1), "Longest Runge-Kutta step times the fastest rate",
               Origin::setting);
      list.require(initial_volume <= capacity, "deb.initial_volume must be at most deb.capacity");
      list.require(initial_acclimation <= target_acclimation,
                   "deb.initial_acclimation must be at most deb.target_acclimation");
    });
  }

  [[nodiscard]] State<double> initial(double phase) const {
    return {initial_energy, std::min(initial_volume * std::exp2(phase), capacity), 0, 0, 0, 1, initial_acclimation};
  }

  void divide(State<double>& state) const {
    state[volume] /= 2;
    state[eps_volume] /= 2;
  }

  template <class Real>
  [[nodiscard]] Real demand(const State<Real>& state, const Conditions<Real, 2>& conditions) const {
    return nutrient_per_mass * density * inhibited_conductance(conditions) * state[volume];
  }

  template <class Real>
  [[nodiscard]] Real secretion(std::size_t solute, const State<Real>& state,
                               const Conditions<Real, 2>& conditions) const {
    const Real growth = growth_rate(state[energy], inhibited_conductance(conditions));
    if (solute == waste) return waste_per_growth * (growth + respiration * maintenance) * state[volume];
    return nutrient_per_mass * soluble_share * density * eps_rate(growth, conditions) * state[volume];
  }

  /// Classical Runge–Kutta, in as many steps as `resolution` asks for.
  template <class Real>
  Real advance(State<Real>& state, const Conditions<Real, 2>& conditions, double dt) const {
    const Real inhibited = inhibited_conductance(conditions);
    const double steps = std::max(1.0, std::ceil(dt * fastest_rate() / resolution));
    const double step = dt / steps;
    // The survival entry carries ∫h dt during the step, so that p stays exactly exp(−∫h dt).
    const Real survived = std::exchange(state[survival], Real(0.0));
    for (auto left = static_cast<std::int64_t>(steps); left > 0; --left) {
      const int parts = parts_for_damage(state[volume], step);
      for (int part = 0; part < parts; ++part) runge_kutta_step(state, conditions, inhibited, step / parts);
    }
    const Real exposure = state[survival] + dt * waste_hazard(conditions.solutes[waste]);
    state[survival] = survived * surviving(exposure);
    return exposure;
  }

 private:
  /// Of the reserve, of acclimation, and of the wasting that ageing alone brings.
  [[nodiscard]] double fastest_rate() const {
    const double dilution = conductance / (1 + investment) * (1 + eps_per_growth) + eps_baseline;
    const double fastest = std::max(conductance, dilution / std::min(target_acclimation, 1.0));
    const double wasting_cubed = ageing * conductance;
    return wasting_cubed > fastest * fastest * fastest ? std::cbrt(wasting_cubed) : fastest;
  }

  /// Damage multiplies itself at a rate of up to s_G·ρ·ν·v, for which a step may have to be cut into parts.
  template <class Real>
  [[nodiscard]] int parts_for_damage(const Real& size, double step) const {
    constexpr double most_parts = 1e4;
    if (stress == 0 || ageing == 0) return 1;
    // Up to the volume 1, the count does not depend on which cells share a batch.
    double largest = std::min(capacity, 1.0);
    while (largest < capacity && any_above(size, largest)) largest *= 2;
    const double rate = stress * density * conductance * largest, parts = step * rate / resolution;
    if (parts <= 1) return 1;
    if (parts > most_parts) refuse_damage_rate(rate);
    return static_cast<int>(std::ceil(parts));
  }

  [[noreturn, gnu::noinline]] static void refuse_damage_rate(double rate) {
    throw RunError(detail::text("damage multiplies at up to ", rate, " /h, which is too fast to follow; lower ",
                                "deb.stress, deb.density or deb.capacity, or shorten the time step"));
  }

  template <class Real>
  static bool any_above(const Real& values, double bound) {
    if constexpr (std::is_same_v<Real, double>) {
      return values > bound;
    } else {
      return xsimd::any(values > Real(bound));
    }
  }

  template <class Real>
  [[gnu::always_inline]] void runge_kutta_step(State<Real>& state, const Conditions<Real, 2>& conditions,
                                               const Real& inhibited, double step) const {
    State<Real> slope = rates(state, conditions, inhibited, step), sum = slope;
    // The later stages lie at ½, ½ and 1 of the step. Their weights in the sum, 2, 2 and 1, are the inverses of those.
    for (const double node : {0.5, 0.5, 1.0}) {
      slope = rates(moved(state, slope, node * step), conditions, inhibited, step);
      sum = moved(sum, slope, 1 / node);
    }
    state = moved(state, sum, step / 6);
    state[volume] = xsimd::min(state[volume], Real(capacity));
    state[eps_volume] = xsimd::min(state[eps_volume], Real(eps_capacity));
  }

  /// exp(−exposure). A step's exposure is nearly always so small that a short series is exact to rounding.
  template <class Real>
  static Real surviving(const Real& exposure) {
    if constexpr (!std::is_same_v<Real, double>) {
      if (xsimd::all(xsimd::abs(exposure) < Real(0.01))) {
        const Real square = exposure * exposure;
        return 1.0 - exposure +
               square *
                   ((0.5 - exposure * (1.0 / 6)) + square * (1.0 / 24 - exposure * (1.0 / 120) + square * (1.0 / 720)));
      }
    }
    return xsimd::exp(-exposure);
  }
  template <class Real>
  [[nodiscard]] Real inhibited_conductance(const Conditions<Real, 2>& conditions) const {
    return conductance * xsimd::exp(-waste_inhibition * conditions.solutes[waste]);
  }

  template <class Real>
  [[nodiscard]] Real growth_rate(const Real& reserve, const Real& inhibited) const {
    return xsimd::max(Real(0.0), (inhibited * reserve - maintenance * investment) / (reserve + investment));
  }

  template <class Real>
  [[nodiscard]] Real eps_rate(const Real& growth, const Conditions<Real, 2>& conditions) const {
    return conditions.eps_producer * (eps_per_growth * growth + eps_baseline);
  }

  template <class Real>
  [[nodiscard]] Real waste_hazard(const Real& level) const {
    if (waste_death_rate == 0) return Real(0.0);
    const Real ratio = level * (1 / lethal_waste);
    Real power = ratio;
    for (int exponent = 1; exponent < waste_steepness; ++exponent) power *= ratio;
    return waste_death_rate * power / (power + 1.0);
  }

  template <class Real>
  [[nodiscard, gnu::always_inline]] State<Real> rates(const State<Real>& state, const Conditions<Real, 2>& conditions,
                                                      const Real& inhibited, double step) const {
    const Real growth = growth_rate(state[energy], inhibited);
    const Real eps = eps_rate(growth, conditions);
    const Real dilution = growth + eps;
    const Real size = xsimd::min(state[volume], Real(capacity));
    const Real acclimated = state[acclimation] * (1 / target_acclimation);
    // A cell with a hazard beyond this is dead within the step; the bound keeps its volume positive.
    const Real wasting = xsimd::min(state[hazard], Real(2 / step));
    return {inhibited * (conditions.food - state[energy]),
            (growth * acclimated - wasting) * size,
            (1 - soluble_share) * eps * size,
            state[energy] * (stress * density * size * state[damage] + ageing) * (inhibited - growth) -
                dilution * state[damage],
            state[damage] - dilution * state[hazard],
            state[hazard],
            dilution * (1.0 - acclimated)};
  }

  template <class Real>
  [[gnu::always_inline]] static State<Real> moved(const State<Real>& from, const State<Real>& slope, double length) {
    return [&]<std::size_t... Index>(std::index_sequence<Index...>) {
      return State<Real>{(from[Index] + length * slope[Index])...};
    }(std::make_index_sequence<7>{});
  }
};

}  // namespace rugose
