// A metabolism that is a table of reactions, as in the models of waste-water biofilms. With X the active biomass,
//
//   rate of a reaction = rate · Π needs f(c) · Π inhibitors (1 − f(c)) · X
//
// where each f is a growth law. The reaction changes each solute, the active and the inert biomass by its yield of
// them. Within a step X follows its exponential, so a cell cannot lose more than it has, however long the step.
#pragma once

#include <array>
#include <numbers>
#include <rugose/core/detail/plain_name.hpp>
#include <rugose/core/solute_params.hpp>
#include <rugose/growth/laws.hpp>
#include <span>

namespace rugose {

/// The metabolism of a Species in a Community. Its solutes are the community's, by name.
struct Kinetics {
  /// Indices into a State. Both are in full-grown cells, and `volume` includes `inert`.
  enum Variable : std::size_t { volume, inert };
  static constexpr std::array<std::string_view, 2> variables{"volume", "inert"};  ///< Their names.
  using State = std::array<double, 2>;                                            ///< One cell's variables.

  /// How a rate depends on one solute.
  struct Factor {
    std::string solute;  ///< Its name.
    ChosenLaw law = {};  ///< With concentrations in the solute's unit.
  };

  /// What a reaction makes for each gram that its rate stands for; negative for what it uses up.
  struct Yield {
    std::string of;    ///< "biomass", "inert", or a solute.
    double value = 0;  ///< In g/g; for a solute in mM, in mmol/g.
  };

  /// One row of the table.
  struct Reaction {
    std::string name;                     ///< Heads its keys.
    double rate = 0;                      ///< The greatest, in 1/h.
    std::vector<Factor> needs = {};       ///< They must include each solute that it uses up.
    std::vector<Yield> yields = {};       ///< What is not listed is 0.
    std::vector<Factor> inhibitors = {};  ///< Solutes that slow it.

    /// The yield of that name, or 0.
    [[nodiscard]] double yield(std::string_view of) const {
      const auto found = std::ranges::find(yields, of, &Yield::of);
      return found == yields.end() ? 0 : found->value;
    }
  };

  std::vector<Reaction> reactions = {};  ///< The table.
  double density = 1e5;

  /// False for the two yields that stay in the cell.
  static bool is_solute(const Yield& yield) { return yield.of != "biomass" && yield.of != "inert"; }

  /// The biomass in the tile of a full-grown cell, in g/m³. Growing cells have the mean volume ln 2.
  [[nodiscard]] double full_density() const { return density / std::numbers::ln2; }

  /// A cell between half and full size, all of it active.
  [[nodiscard]] static State initial(double phase) { return {std::exp2(phase - 1), 0}; }
  /// Into equal halves.
  static void divide(State& state) { state = {state[volume] / 2, state[inert] / 2}; }
  /// The reverse, for settling.
  static void merge(State& state, const State& other) {
    state = {state[volume] + other[volume], state[inert] + other[inert]};
  }

  /// Lists the keys, in the units of the community's `solutes`, and checks the table.
  void describe_among(Parameters& list, std::span<SoluteParams* const> solutes) {
    list.add("density", density, "g/m^3", between(1e-3, 1e7), "Mean biomass in a volume of growing film");
    for (Reaction& reaction : reactions) {
      detail::require_plain_name("reaction", reaction.name);
      require_once(reaction.name, reactions, &Reaction::name, list.key("reactions"));
      list.section(reaction.name, [&] { describe(list, reaction, solutes); });
    }
  }

 private:
  template <class Item>
  static void require_once(const std::string& name, const std::vector<Item>& items, std::string Item::*name_of,
                           const std::string& key) {
    if (std::ranges::count(items, name, name_of) > 1) throw InputError(key + " names " + name + " twice");
  }

  static const SoluteParams& find(const std::string& name, std::span<SoluteParams* const> solutes,
                                  const std::string& key) {
    std::vector<std::string_view> names;
    for (const SoluteParams* solute : solutes) {
      if (solute->name == name) return *solute;
      names.emplace_back(solute->name);
    }
    throw InputError(detail::text(key, " names ", name, ", but the solutes are ", detail::join(names)));
  }

  static void describe(Parameters& list, Reaction& reaction, std::span<SoluteParams* const> solutes) {
    list.add("rate", reaction.rate, "1/h", between(0, 1e6), "Greatest rate, for each unit of active biomass");
    describe_factors(list, "needs", "", reaction.needs, solutes);
    describe_factors(list, "inhibitors", "inhibitor.", reaction.inhibitors, solutes);
    for (Yield& yield : reaction.yields) {
      require_once(yield.of, reaction.yields, &Yield::of, list.key("yields"));
      const bool molar =
          is_solute(yield) && find(yield.of, solutes, list.key("yields")).unit == ConcentrationUnit::molar;
      const Range range = between(yield.of == "inert" ? 0 : -1e9, 1e9);
      list.add("yields." + yield.of, yield.value, molar ? "mmol/g" : "g/g", range,
               "Made by the reaction; negative if used up");
      const bool needed = std::ranges::count(reaction.needs, yield.of, &Factor::solute) > 0;
      list.require(yield.value >= 0 || needed || !is_solute(yield),
                   detail::text(list.key("yields."), yield.of, " is negative, so the reaction could consume ", yield.of,
                                " where there is none; add it to ", list.key("needs")));
    }
  }

  static void describe_factors(Parameters& list, std::string_view role, std::string_view prefix,
                               std::vector<Factor>& factors, std::span<SoluteParams* const> solutes) {
    for (Factor& factor : factors) {
      require_once(factor.solute, factors, &Factor::solute, list.key(role));
      list.with_concentrations_in(find(factor.solute, solutes, list.key(role)).concentration_unit(),
                                  [&] { list.group(detail::text(prefix, factor.solute), factor.law); });
    }
  }
};

}  // namespace rugose
