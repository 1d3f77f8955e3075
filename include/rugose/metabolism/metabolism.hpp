// What a metabolism is. It describes one cell; the library stores, moves, saves and writes its state.
//
// Required, with State = std::array<double, variables.size()>:
//   law                            a GrowthLaw
//   variables                      static array of names; one of them is "volume"
//   initial(phase)                 the State of a cell that is `phase` in [0, 1) through its cycle
//   demand(state, conditions)      nutrient uptake in its tile at f = 1, in mM/h
//   advance(state, conditions, dt) steps the state, and returns ∫ hazard dt
//   divide(state)                  turns a mother's state into that of each daughter
// Optional:
//   solutes                        std::array of SoluteParams: what the cell releases, takes up or senses
//   secretion(solute, state, conditions)   its net release, in mM/h; negative for uptake, and then zero at c = 0
//   implicit = true or false       whether those solutes are solved together with the nutrient, as uptake needs;
//                                  if it is left out, they are when a fed cell takes one of them up at 1 mM
//   merge(state, other)            adds another cell to this one, so that shrunken cells can settle
//   vectorised = true              the three functions of conditions also take xsimd batches; write
//                                  Real(x), since xsimd 8 reads Real{x} as a list of lanes
// Within a step, `demand`, `secretion` and `advance` see one state and one set of conditions, but for `food` in
// `demand`. A variable named "eps_volume" counts as solid matter in the cell's tile.
#pragma once

#include <array>
#include <rugose/core/detail/takes_copy.hpp>
#include <rugose/core/solute_params.hpp>
#include <rugose/growth/laws.hpp>
#include <string_view>

namespace rugose {

/// What a cell senses during a step. Real is double, or a batch of doubles.
template <class Real, std::size_t SoluteCount = 0>
struct Conditions {
  Real food{};                              ///< f, the growth law's response.
  Real eps_producer{};                      ///< 1 for a cell that makes EPS, else 0.
  std::array<Real, SoluteCount> solutes{};  ///< The concentrations of the metabolism's own solutes.
  Real phenotype{};                         ///< An index into the rules' `phenotypes`.
  Real time{};                              ///< At the start of the step, in h.
  Real x{}, y{}, z{};                       ///< The middle of its tile, in µm from the middle of the agar's surface.
};

/// The variables of one cell, in the order of `Model::variables`.
template <class Model, class Real = double>
using StateOf = std::array<Real, Model::variables.size()>;

/// The Conditions that the functions of this metabolism take.
template <class Model, class Real = double>
using ConditionsOf = Conditions<Real, detail::solute_count<Model>>;

/// The index of a variable, or the number of variables if there is none of that name.
template <class Model>
constexpr std::size_t variable_index(std::string_view name) {
  std::size_t index = 0;
  while (index < Model::variables.size() && Model::variables[index] != name) ++index;
  return index;
}

namespace detail {

template <class Model>
constexpr bool variable_names_are_distinct() {
  for (std::size_t index = 0; index < Model::variables.size(); ++index) {
    if (variable_index<Model>(Model::variables[index]) != index) return false;
  }
  return true;
}

// A template has no address until a signature picks one of its instances, so each is also tried with the usual one.
template <class Model, class State = StateOf<Model>>
concept AdvancesCopy = requires { requires takes_copy<State>(&Model::advance); } || requires {
  static_cast<double (Model::*)(State, const ConditionsOf<Model>&, double) const>(&Model::advance);
};

template <class Model, class State = StateOf<Model>>
concept DividesCopy = requires { requires takes_copy<State>(&Model::divide); } ||
                      requires { static_cast<void (Model::*)(State) const>(&Model::divide); };

// The compiler's message ends in one of these names.
template <class Model>
inline constexpr bool advance_takes_its_state_by_reference = !AdvancesCopy<Model>;
template <class Model>
inline constexpr bool divide_takes_its_state_by_reference = !DividesCopy<Model>;

/// Gives keys to the growth law and the solutes of a metabolism whose own `describe` has left them out.
template <class Model>
void describe_law_and_solutes(Parameters& list, Model& metabolism, std::vector<std::string>& solute_names) {
  list.section("growth", [&] { list.include_unlisted(metabolism.law); });
  describe_solutes(list, metabolism, solute_names);
}

}  // namespace detail

/// A model of one cell's feeding, growth and death. metabolism.hpp opens with what each member must do.
template <class Model>
concept Metabolism = requires {
  // `variables` and `solutes` are asked for first, because without them the rest could not even be spelled.
  { Model::variables[0] } -> std::convertible_to<std::string_view>;
  requires detail::solutes_are_a_std_array<Model>;
} && requires(const Model& model, StateOf<Model>& state, const ConditionsOf<Model>& conditions) {
  requires GrowthLaw<decltype(model.law)>;
  requires variable_index<Model>("volume") < Model::variables.size();
  requires detail::variable_names_are_distinct<Model>();
  { model.initial(0.5) } -> std::same_as<StateOf<Model>>;
  { model.demand(state, conditions) } -> std::convertible_to<double>;
  { model.advance(state, conditions, 0.1) } -> std::convertible_to<double>;
  model.divide(state);
  requires detail::advance_takes_its_state_by_reference<Model>;
  requires detail::divide_takes_its_state_by_reference<Model>;
  requires detail::solute_count<Model> == 0 || requires { model.secretion(std::size_t{0}, state, conditions); };
};

}  // namespace rugose
