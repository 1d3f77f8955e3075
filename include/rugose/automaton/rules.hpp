// What a set of rules is: the phenotypes, the signals, and the chances of each fate.
//
// Required:
//   phenotypes               static array of Phenotype; a seed's cells are of the first
//   fates(cell, fates)       offers what the cell may become
//   division(cell)           the Chance that it divides
// Optional, but both or neither:
//   solutes                  std::array of SoluteParams: signals, drugs
//   secretion(solute, cell, c)   the cell's net release at the concentration c, in mM/h
#pragma once

#include <rugose/automaton/detail/cell_context.hpp>
#include <rugose/automaton/fates.hpp>
#include <rugose/core/detail/takes_copy.hpp>
#include <rugose/core/solute_params.hpp>
#include <string_view>

namespace rugose {

/// One type of living cell.
struct Phenotype {
  std::string_view name;            ///< Also a column of the series.
  std::uint32_t colour = 0x888888;  ///< 0xRRGGBB
  bool active = true;               ///< An inactive cell neither feeds nor grows nor ages.
  bool makes_eps = false;           ///< The metabolism sees this as `eps_producer`.
};

/// A living cell, as the rules see it.
struct Cell {
  int phenotype = 0;                             ///< An index into the rules' `phenotypes`.
  double volume = 1;                             ///< In full-grown cells.
  const double* const* fields = nullptr;         ///< The nutrient, and then the rules' own solutes.
  std::size_t slot = 0;                          ///< Its place in the colony's arrays, during this step.
  std::size_t solute_count = SIZE_MAX;           ///< How many fields follow the nutrient, if that is known.
  const detail::CellContext* context = nullptr;  ///< Where the functions below look.

  /// In mM.
  [[nodiscard]] double nutrient() const { return fields[0][slot]; }

  /// The concentration of `solutes[index]` of the rules.
  [[nodiscard]] double solute(std::size_t index) const {
    if (index >= solute_count) refuse_solute(index, solute_count);
    return fields[1 + index][slot];
  }

  /// The concentration of any solute of the colony.
  [[nodiscard]] double concentration(std::string_view name) const { return known().concentration(name, slot); }
  /// A variable of the cell's metabolism, such as "energy".
  [[nodiscard]] double state(std::string_view variable) const { return known().state(variable, slot); }
  /// The time at the start of the step, in h.
  [[nodiscard]] double time() const { return known().time; }
  /// The middle of the cell's tile as (x, y, z), in µm from the middle of the agar's surface.
  [[nodiscard]] std::array<double, 3> position() const { return known().position(slot); }

 private:
  [[nodiscard]] const detail::CellContext& known() const {
    if (context == nullptr) throw InputError("the rules ask a cell for what only a cell in a Colony or Hybrid knows");
    return *context;
  }

  [[noreturn, gnu::noinline]] static void refuse_solute(std::size_t index, std::size_t count) {
    throw InputError(detail::text("the rules ask for cell.solute(", index,
                                  "), but their array of solutes has the size ", count,
                                  ", and its first is cell.solute(0)"));
  }
};

/// The phenotypes of other rules, and one more.
template <std::size_t Count>
constexpr std::array<Phenotype, Count + 1> with_phenotype(const std::array<Phenotype, Count>& known, Phenotype added) {
  std::array<Phenotype, Count + 1> all;
  *std::ranges::copy(known, all.begin()).out = added;
  return all;
}

namespace detail {

/// A name becomes a column and a category, beside those of the other kinds of tile.
constexpr bool phenotype_names_are_distinct(const auto& phenotypes) {
  constexpr std::array<std::string_view, 6> taken{"", "air", "agar", "water", "dead", "cells"};
  return std::ranges::all_of(phenotypes, [&](const Phenotype& phenotype) {
    return std::ranges::count(phenotypes, phenotype.name, &Phenotype::name) +
               std::ranges::count(taken, phenotype.name) ==
           1;
  });
}

template <class Model>
inline constexpr bool fates_are_taken_by_reference = !requires { requires takes_copy<Fates>(&Model::fates); };

}  // namespace detail

/// The phenotypes of a colony, and the chances that its cells change, die and divide.
template <class Model>
concept Rules = requires(const Model& rules, const Cell& cell, Fates& fates) {
  { Model::phenotypes[0] } -> std::convertible_to<Phenotype>;
  requires Model::phenotypes.size() <= 250;
  requires detail::phenotype_names_are_distinct(Model::phenotypes);
  rules.fates(cell, fates);
  requires detail::fates_are_taken_by_reference<Model>;
  { rules.division(cell) } -> std::same_as<Chance>;
  requires detail::solutes_are_a_std_array<Model>;
  requires detail::solute_count<Model> == 0 || requires { rules.secretion(std::size_t{0}, cell, 1.0); };
};

}  // namespace rugose
