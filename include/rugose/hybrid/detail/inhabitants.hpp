// The species of a colony, seen alike whether there is one or a community of them.
#pragma once

#include <rugose/automaton/subtilis_rules.hpp>
#include <rugose/core/detail/persist_policy.hpp>
#include <rugose/hybrid/detail/cell_feeding.hpp>

namespace rugose::detail {

template <class CellModel, class RuleSet>
SpeciesOutline outline_of_policies(const CellModel& metabolism, const RuleSet& rules, SpeciesOutline species) {
  species.phenotypes = RuleSet::phenotypes;
  for_solutes_of(rules, [&](const SoluteParams& solute) { species.signals.push_back(solute.name); });
  CellFeeding<CellModel>::outline(metabolism, species);
  return species;
}

/// This form serves a single metabolism. hybrid/community.hpp has the other.
template <class CellModel>
struct Inhabitants {
  static constexpr bool is_community = false;
  static constexpr bool may_couple_solutes = CellFeeding<CellModel>::may_be_implicit;
  using States = CellStates<CellModel>;

  /// The solutes are the nutrient, the rules' and then the metabolism's.
  template <class Params>
  static Roster roster_of(const Params& params) {
    std::vector<SoluteParams> solutes{params.nutrient};
    const auto add = [&](const SoluteParams& solute) { solutes.push_back(solute); };
    for_solutes_of(params.rules, add);
    for_solutes_of(params.metabolism, add);
    return {solutes, {outline_of_policies(params.metabolism, params.rules, {.food = params.nutrient.name})}};
  }

  static States states_for(const Roster& /*roster*/) { return {}; }

  /// Calls `body(metabolism, rules, member)` for each species. `rules` are the automaton's.
  template <class Params, class RuleSet, class Body>
  static void for_each(const Params& params, const RuleSet& rules, const Roster& roster, const Body& body) {
    body(params.metabolism, rules, roster.members.front());
  }

  template <class Params>
  static void persist(Archive& archive, Params& params) {
    archive.group("metabolism", params.metabolism);
    persist_policy(archive, "law", params.metabolism.law);
  }
};

/// The species of one colony, for a loop over them.
template <class CellModel, class Params, class RuleSet>
struct EachSpecies {
  static constexpr bool may_couple_solutes = Inhabitants<CellModel>::may_couple_solutes;

  const Params& params;
  const RuleSet& rules;
  const Roster& roster;

  /// Calls `body(metabolism, rules, member)` for each.
  template <class Body>
  void operator()(const Body& body) const {
    Inhabitants<CellModel>::for_each(params, rules, roster, body);
  }

  /// The same for the species that has this kind, if any.
  template <class Body>
  void of_kind(Kind kind, const Body& body) const {
    (*this)([&](const auto& metabolism, const auto& own_rules, const Member& member) {
      if (member.has(kind)) body(metabolism, own_rules, member);
    });
  }
};

/// The state of one cell, from the arrays that all species share.
template <class CellModel>
StateOf<CellModel> state_at(std::span<const Packed<double>> states, const Member& member, std::size_t slot) {
  StateOf<CellModel> state;
  for (std::size_t index = 0; index < state.size(); ++index) state[index] = states[member.variables[index]][slot];
  return state;
}

inline void set_state(std::span<Packed<double>> states, const Member& member, std::size_t slot,
                      std::span<const double> state) {
  for (std::size_t index = 0; index < state.size(); ++index) states[member.variables[index]][slot] = state[index];
}

/// A community names the rules that stand for those of its species, and a metabolism that passes for its own.
template <class CellModel>
struct Defaults {
  using RuleSet = SubtilisRules;
  using MetabolismToCheck = CellModel;
};

template <class CellModel>
using UsualRules = typename Defaults<CellModel>::RuleSet;

}  // namespace rugose::detail

namespace rugose {

/// What the cells of a colony are: a Metabolism, or a Community of species.
template <class Model>
concept ColonyCells = Metabolism<typename detail::Defaults<Model>::MetabolismToCheck>;

}  // namespace rugose
