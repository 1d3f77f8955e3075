// One species of a community: a metabolism and a set of rules, under a name.
#pragma once

#include <rugose/automaton/subtilis_rules.hpp>
#include <rugose/metabolism/kinetics.hpp>
#include <rugose/metabolism/metabolism.hpp>

namespace rugose {

/// The usual rules for Kinetics. A cell divides as soon as it is full-grown, and is inert once nearly all of it is.
struct SizeRules {
  /// Indices into `phenotypes`.
  enum Type { active, inert };
  /// As Rules list them.
  static constexpr std::array<Phenotype, 2> phenotypes{
      {{.name = "active", .colour = 0x56B4E9}, {.name = "inert", .colour = 0x202020, .active = false}}};

  double inert_share = 0.99;

  void describe(Parameters& list) {
    list.add("inert_share", inert_share, "", fraction,
             "A cell stops for good once more than this share of it is inert");
  }

  /// Turning inert.
  void fates(const Cell& cell, Fates& fates) const {
    if (cell.phenotype == active && cell.state("inert") > inert_share * cell.volume) fates.become(inert, {1});
  }

  /// Certain at the volume 1.
  [[nodiscard]] static Chance division(const Cell& cell) {
    return {cell.phenotype == active && cell.volume >= 1 ? 1.0 : 0.0};
  }
};

namespace detail {

template <class Model>
inline constexpr bool is_table = std::same_as<Model, Kinetics>;

/// Passes for a Metabolism, in place of what needs no check.
struct SomeMetabolism {
  static constexpr std::array<std::string_view, 1> variables{"volume"};
  Monod law;
  static std::array<double, 1> initial(double phase);
  static double demand(const std::array<double, 1>& state, const Conditions<double>& conditions);
  static double advance(std::array<double, 1>& state, const Conditions<double>& conditions, double dt);
  static void divide(std::array<double, 1>& state);
};

}  // namespace detail

/// A member of a Community. Its metabolism is Kinetics, or any Metabolism.
template <class CellModel = Kinetics,
          Rules RuleSet = std::conditional_t<detail::is_table<CellModel>, SizeRules, DivisionRules>>
  requires Metabolism<std::conditional_t<detail::is_table<CellModel>, detail::SomeMetabolism, CellModel>>
struct Species {
  std::string name = {};      ///< Heads its keys and columns, and is the name of its first phenotype.
  CellModel metabolism = {};  ///< With its own values.
  RuleSet rules = {};         ///< Likewise.
  /// The solute that the metabolism's `law` and the rules' `cell.nutrient()` sense. If it is empty, that is "nutrient",
  /// or for Kinetics the first solute that a reaction names.
  std::string food = {};
  double share = 1;          ///< Its weight in an inoculum that is mixed by shares.
  std::uint32_t colour = 0;  ///< 0xRRGGBB; 0 for one that is chosen by its place in the list.
};

}  // namespace rugose
