// The set-up of a colony whose solutes, species and reactions are declared in the scenario file.
#pragma once

#include <rugose/analysis/community.hpp>
#include <rugose/cli/cell_setup.hpp>

namespace rugose::cli {

/// Any number of species, each with a table of reactions.
using DeclaredSpecies = Community<std::vector<Species<>>>;

/// The set-up of a `Colony` or a `MovingColony` of DeclaredSpecies.
template <class Model>
class CommunitySetup {
 public:
  static constexpr std::string_view time_unit = "h";  ///< Of `time.end` and `output.every`.

  CommunitySetup() { colony_.params.solutes.clear(); }

  /// Lists the keys that the names so far bring.
  void describe(Parameters& list) {
    std::vector<SoluteParams>& solutes = colony_.params.solutes;
    names_.describe(list, "solutes", "solute", "The names of the solutes, each with a section of its own", solutes,
                    &SoluteParams::name, {.diffusivity = 2e6, .agar_diffusivity = 2e6});
    auto& species = std::get<0>(colony_.params.species);
    names_.describe(list, "species", "species", "The names of the species, each with a section of its own", species,
                    &Species<>::name);
    for (SoluteParams& solute : solutes) {
      list.choice(solute.name + ".unit", solute.unit, {"molar", "mass"},
                  "Whether its concentrations are in mM or in g/m^3");
    }
    for (Species<>& own : species) list.section(own.name, [&] { describe_table(list, own.metabolism); });
    list.when(colony_.inoculum.shape != InoculumSetup::Shape::cells, "inoculum.shape is not cells", [&] {
      list.choice("inoculum.arrangement", arrangement_, {"mixed", "wedges", "layers"},
                  "The species lie at random, in wedges around the middle, or on each other; each by its share");
    });
    list.include(colony_);
    list.advise(
        "a solute, species, reaction or event has keys once its name is in the list solutes, species, "
        "SPECIES.reactions or events, and so has a solute in a reaction's needs or inhibitors");
  }

  /// The colony at its start.
  [[nodiscard]] Model build() const {
    Model model = colony_.build_from(arranged(colony_.first_cells()));
    const Measurements row = measure(model.tissue());
    const bool by_shares = colony_.inoculum.shape != InoculumSetup::Shape::cells && value_of(row, "cells") > 0;
    for (const Species<>& own : std::get<0>(colony_.params.species)) {
      warn_of_slips(own);
      if (by_shares && own.share > 0 && value_of(row, own.name + "_cells") == 0) {
        warn(own.name + " has a share, but the inoculum is too small or too thin to give it a cell");
      }
    }
    return model;
  }
  /// Bare agar, since a checkpoint brings its own cells.
  [[nodiscard]] Model build_for_checkpoint() const { return colony_.build_for_checkpoint(); }

 private:
  enum class Arrangement { mixed, wedges, layers };

  void describe_table(Parameters& list, Kinetics& table) {
    names_.describe(list, "reactions", "reaction", "The names of its reactions, each with a section of its own",
                    table.reactions, &Kinetics::Reaction::name);
    std::vector<std::string> made{"biomass", "inert"};
    for (const SoluteParams& solute : colony_.params.solutes) made.push_back(solute.name);
    for (Kinetics::Reaction& reaction : table.reactions) {
      list.section(reaction.name, [&] {
        names_.describe(list, "needs", "solute", "The solutes that its rate rises with", reaction.needs,
                        &Kinetics::Factor::solute);
        names_.describe(list, "inhibitors", "solute", "The solutes that its rate falls with", reaction.inhibitors,
                        &Kinetics::Factor::solute);
      });
      detail::commands::NameLists::match(reaction.yields, made, &Kinetics::Yield::of);
    }
  }

  /// These are allowed, since a sweep or an event may want them, but are more often a key that was left out.
  void warn_of_slips(const Species<>& own) const {
    double growth = 0;
    for (const Kinetics::Reaction& reaction : own.metabolism.reactions) {
      const std::string key = own.name + '.' + reaction.name;
      const bool yields = std::ranges::any_of(reaction.yields, [](const auto& yield) { return yield.value != 0; });
      if (reaction.rate == 0) warn(key + ".rate is 0, so that reaction does nothing");
      if (!yields) warn(key + ".yields are all 0, so that reaction does nothing");
      growth += reaction.rate * std::max(reaction.yield("biomass"), 0.0);
    }
    if (growth * colony_.params.step <= std::numbers::ln2) return;
    warn(detail::text(own.name, " can double in ", std::numbers::ln2 / growth,
                      " h, but divides at most once in a step; shorten time.step"));
  }

  [[nodiscard]] Inoculum arranged(Inoculum cells) const {
    if (arrangement_ == Arrangement::mixed || !cells.layers) return cells;
    // Each species, under the sum of the shares up to and including its own.
    std::map<double, std::string> by_share;
    double total = 0;
    for (const Species<>& own : std::get<0>(colony_.params.species)) {
      if (own.share > 0) by_share.emplace(total += own.share, own.name);
    }
    if (by_share.empty()) return cells;
    cells.phenotype = [=, wedges = arrangement_ == Arrangement::wedges, layers = cells.layers](double x, double y,
                                                                                               double z) {
      // The first wedge is centred on the x axis, where the first of several discs lies.
      const double turn = std::atan2(y, x) / (2 * std::numbers::pi) + by_share.begin()->first / (2 * total);
      const double place = wedges ? turn - std::floor(turn) : z / std::round(layers(x, y));
      return by_share.lower_bound(std::min(place, 1.0) * total)->second;
    };
    return cells;
  }

  CellSetup<Model> colony_ = {};
  detail::commands::NameLists names_;
  Arrangement arrangement_ = Arrangement::mixed;
};

}  // namespace rugose::cli
