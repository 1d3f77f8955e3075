// The description of one dissolved substance. It lives here because metabolisms and rules bring
// solutes of their own without depending on the solver.
#pragma once

#include <rugose/core/parameters.hpp>

namespace rugose {

/// What lies beyond a face of the agar: nothing, or a reservoir at the supply concentration.
enum class Wall { sealed, fixed };

/// What lies above the colony and the bare agar, as one solute finds it.
enum class AirFace {
  sealed,  ///< Nothing passes.
  fixed,   ///< The face is held at `air_concentration`, as air holds oxygen.
  tank     ///< The liquid of a stirred tank, whose inflow has the concentration `feed`.
};

/// What a solute's concentrations count.
enum class ConcentrationUnit {
  molar,  ///< mM
  mass    ///< g/m³, which is mg/L.
};

/// The stirred tank over a colony, which all solutes with `AirFace::tank` share.
struct TankParams {
  double depth = 1e4;
  double dilution = 1;

  void describe(Parameters& list) {
    list.add("depth", depth, "um", between(1e-3, 1e9), "Volume of the tank over the area of its floor",
             Origin::setting);
    list.add("dilution", dilution, "1/h", between(0, 1e9), "Flow through the tank over its volume", Origin::setting);
  }
};

/// Diffusivity of the mixture over that of its fluid, by Maxwell's formula as the paper prints it.
/// `ratio` is that of pure biomass.
template <class Real>
constexpr Real effective_diffusivity(Real fluid_fraction, Real ratio) {
  return (3 * ratio - 2 * fluid_fraction * (ratio - 1)) / (3 + fluid_fraction * (ratio - 1));
}

/// How a solute diffuses and decays, and what the agar's walls do to it. Units are µm, h and `unit`.
struct SoluteParams {
  std::string name = "solute";  ///< Heads its keys, and names it in output.
  double diffusivity = 1e6;
  double biomass_ratio = 0.5;
  double agar_diffusivity = 0;
  double decay = 0;
  double initial = 0;
  Wall bottom = Wall::sealed;
  Wall sides = Wall::sealed;
  double supply = 0;
  AirFace air = AirFace::sealed;
  double air_concentration = 0;
  double feed = 0;
  ConcentrationUnit unit = ConcentrationUnit::molar;  ///< Of all its concentrations.
  double molar_mass = 0;

  bool operator==(const SoluteParams&) const = default;

  /// "mM" or "g/m^3".
  [[nodiscard]] std::string_view concentration_unit() const { return unit == ConcentrationUnit::mass ? "g/m^3" : "mM"; }
  /// That of a concentration times µm³: "amol" or "ag".
  [[nodiscard]] std::string_view amount_unit() const { return unit == ConcentrationUnit::mass ? "ag" : "amol"; }

  /// False for a solute that stays in the colony.
  [[nodiscard]] bool enters_agar() const { return agar_diffusivity > 0; }

  void describe(Parameters& list) {
    constexpr Range diffusivities = between(0, 1e12);
    const std::string_view own_unit = concentration_unit();
    list.section(name, [&] {
      list.add("diffusivity", diffusivity, "um^2/h", diffusivities, "Diffusivity in the colony's fluid");
      list.add("biomass_ratio", biomass_ratio, "", between(0, 1e3),
               "Diffusivity in biomass over that in fluid, times the partition coefficient");
      list.add("agar_diffusivity", agar_diffusivity, "um^2/h", diffusivities,
               "Diffusivity in agar; 0 keeps the solute in the colony");
      list.add("decay", decay, "1/h", between(0, 1e12), "First-order decay rate");
      list.add("initial", initial, own_unit, concentrations, "Concentration everywhere at the start");
      list.choice("bottom", bottom, {"sealed", "fixed"}, "The bottom of the agar; fixed holds it at the supply");
      list.when(enters_agar(), list.key("agar_diffusivity is above 0"), [&] {
        list.choice("sides", sides, {"sealed", "fixed"}, "The sides of the agar; fixed holds them at the supply");
      });
      list.when(bottom == Wall::fixed || sides == Wall::fixed, list.key("bottom or ") + list.key("sides is fixed"),
                [&] { list.add("supply", supply, own_unit, concentrations, "Concentration at fixed walls"); });
    });
  }

  /// The keys that it has in a colony of cells, beyond those of `describe`.
  void describe_in_colony(Parameters& list) {
    const std::string_view own_unit = concentration_unit();
    list.section(name, [&] {
      list.choice("air", air, {"sealed", "fixed", "tank"},
                  "The face to the air; fixed holds it, and tank is stirred liquid");
      list.when(air == AirFace::fixed, list.key("air is fixed"), [&] {
        list.add("air_concentration", air_concentration, own_unit, concentrations, "Concentration at that face");
      });
      list.when(air == AirFace::tank, list.key("air is tank"),
                [&] { list.add("feed", feed, own_unit, concentrations, "Concentration in the tank's inflow"); });
      list.add("molar_mass", molar_mass, "g/mol", between(0, 1e9),
               "Converts concentrations that are given by mass to moles, or the reverse; 0 if unknown",
               Origin::setting);
    });
  }

 private:
  static constexpr Range concentrations = between(0, 1e12);
};

namespace detail {

template <class Policy>
concept HasSoluteArray = requires { std::tuple_size<decltype(Policy::solutes)>::value; };

/// The number of solutes sets the size of a cell's conditions, so it must be known when compiling.
template <class Policy>
inline constexpr bool solutes_are_a_std_array = HasSoluteArray<Policy> || !requires { &Policy::solutes; };

/// How many solutes a metabolism or a set of rules brings, in its optional array `solutes`.
template <class Policy>
inline constexpr std::size_t solute_count = 0;
template <HasSoluteArray Policy>
inline constexpr std::size_t solute_count<Policy> = std::tuple_size_v<decltype(Policy::solutes)>;

/// Gives keys to those solutes of a policy that its own `describe` has left out. Constants need none.
/// `names` holds those of the model's other solutes, and gains these.
template <class Policy>
void describe_solutes([[maybe_unused]] Parameters& list, [[maybe_unused]] Policy& policy,
                      [[maybe_unused]] std::vector<std::string>& names) {
  if constexpr (solute_count<Policy> > 0) {
    for (auto& solute : policy.solutes) {
      if (std::ranges::count(names, solute.name) > 0) {
        throw InputError("two solutes have the name " + solute.name + "; each needs its own");
      }
      names.push_back(solute.name);
      list.include_unlisted(solute);
    }
  }
}

/// Calls `body` with each solute that a policy brings.
template <class Policy, class Body>
void for_solutes_of([[maybe_unused]] Policy& policy, [[maybe_unused]] const Body& body) {
  if constexpr (solute_count<std::remove_const_t<Policy>> > 0) {
    for (auto& solute : policy.solutes) body(solute);
  }
}

}  // namespace detail
}  // namespace rugose
