// Several species in one colony. A Community takes the place of the metabolism in a Colony, a Hybrid or a MovingColony:
//
//   using Pair = Colony<Community<Species<Deb<>, SubtilisRules>, Species<PlainGrowth<>>>>;
//   Pair::Params params;
//   auto& [wild, rival] = params.species;
//
// Solutes are shared by name. Each tile holds a cell of one species.
#pragma once

#include <rugose/hybrid/detail/community_names.hpp>
#include <rugose/hybrid/detail/kinetic_feeding.hpp>
#include <rugose/hybrid/hybrid.hpp>
#include <rugose/hybrid/species.hpp>

namespace rugose {

/// Each of `Members` is a Species, or a std::vector of one kind of Species, whose length is chosen at run time.
template <class... Members>
struct Community {};

/// Stands for the rules of a community, whose species each have their own.
struct SpeciesRules {
  /// Unused, as are the functions.
  static constexpr auto phenotypes = DivisionRules::phenotypes;
  static void fates(const Cell& /*cell*/, Fates& /*fates*/) {}  ///< None.
  static Chance division(const Cell& /*cell*/) { return {}; }   ///< Never.
};

namespace detail {

template <class... Members>
struct Defaults<Community<Members...>> {
  using RuleSet = SpeciesRules;
  using MetabolismToCheck = SomeMetabolism;
};

template <class Member>
struct SpeciesIn {
  static_assert(
      requires(Member species) { species.metabolism, species.rules; },
      "a Community is made of Species<Metabolism, Rules>, or of vectors of them");
  using Type = Member;
};
template <class Member>
struct SpeciesIn<std::vector<Member>> : SpeciesIn<Member> {};

/// Calls `body(species)` for each species of a tuple, in order.
template <class Tuple, class Body>
void for_species(Tuple& members, const Body& body) {
  const auto visit = [&](auto& member) {
    if constexpr (requires { member.metabolism; }) {
      body(member);
    } else {
      for (auto& species : member) body(species);
    }
  };
  std::apply([&](auto&... member) { (visit(member), ...); }, members);
}

/// The listed solutes, and then each that only policies bring, in the first that does.
template <class Params>
auto solutes_in(Params& params) {
  using Pointer = decltype(&params.solutes.front());
  std::vector<Pointer> all;
  all.reserve(params.solutes.size());
  for (auto& solute : params.solutes) all.push_back(&solute);
  for_species(params.species, [&](auto& species) {
    const auto bring = [&](auto& solute) {
      static_assert(std::convertible_to<decltype(&solute), Pointer>,
                    "in a community, a policy's solutes cannot be const");
      const auto known = std::ranges::find(all, solute.name, [](Pointer own) { return own->name; });
      if (known == all.end()) return all.push_back(&solute);
      if (known - all.begin() < std::ssize(params.solutes) || **known == solute) return;
      throw InputError(text(species.name, " brings the solute ", solute.name,
                            " with other values than another species does; list it in the community's solutes"));
    };
    for_solutes_of(species.rules, bring);
    for_solutes_of(species.metabolism, bring);
  });
  return all;
}

/// Lists a policy's keys, but for those of its solutes, which belong to all.
template <class Policy>
void describe_without_solutes(Parameters& list, Policy& policy) {
  if constexpr (solute_count<Policy> > 0) {
    list.without(policy.solutes, [&] { list.include(policy); });
  } else {
    list.include(policy);
  }
}

template <class CellModel, class RuleSet>
void describe_species(Parameters& list, Species<CellModel, RuleSet>& species, std::span<SoluteParams* const> solutes) {
  list.add("share", species.share, "", non_negative, "Its weight in an inoculum that is mixed by shares",
           Origin::setting);
  if constexpr (is_table<CellModel>) {
    species.metabolism.describe_among(list, solutes);
  } else {
    describe_without_solutes(list, species.metabolism);
    list.section("growth", [&] { list.include_unlisted(species.metabolism.law); });
  }
  describe_without_solutes(list, species.rules);
}

template <class... Members>
struct Inhabitants<Community<Members...>> {
  static constexpr bool is_community = true, may_couple_solutes = true;

  struct States {
    std::vector<Packed<double>> columns;
  };

  template <class Params>
  static Roster roster_of(const Params& params) {
    std::vector<SoluteParams> solutes;
    for (const SoluteParams* solute : solutes_in(params)) solutes.push_back(*solute);
    std::vector<SpeciesOutline> outlines;
    for_species(params.species, [&](const auto& species) {
      const std::uint32_t colour = species.colour != 0 ? species.colour : distinct_colour(outlines.size());
      SpeciesOutline& outline = outlines.emplace_back(
          outline_of_policies(species.metabolism, species.rules, {species.name, colour, species.share}));
      outline.food = species.food;
      if (!outline.food.empty()) return;
      const bool table = is_table<decltype(species.metabolism)>;
      if (table && outline.exchanged.empty()) throw InputError("no reaction of " + species.name + " names a solute");
      outline.food = table ? outline.exchanged.front() : "nutrient";
    });
    if (outlines.empty()) throw InputError("a community needs at least one species");
    return {solutes, outlines};
  }

  static States states_for(const Roster& roster) { return {std::vector<Packed<double>>(roster.variables.size())}; }

  template <class Params, class Body>
  static void for_each(const Params& params, SpeciesRules /*rules*/, const Roster& roster, const Body& body) {
    const Member* member = roster.members.data();
    for_species(params.species, [&](const auto& species) { body(species.metabolism, species.rules, *member++); });
  }

  template <class Params>
  static void persist(Archive& archive, Params& params) {
    for_species(params.species, [&](auto& species) {
      archive.group(text("species/", species.name, "/metabolism"), species.metabolism);
      archive.group(text("species/", species.name, "/rules"), species.rules);
      if constexpr (requires { species.metabolism.law; }) {
        archive.group(text("species/", species.name, "/law"), species.metabolism.law);
      }
    });
  }
};

}  // namespace detail

/// The parameters that every colony of several species has.
template <class... Members, Rules RuleSet, class MethodSet>
struct TissueParams<Community<Members...>, RuleSet, MethodSet> {
  static_assert(std::same_as<RuleSet, SpeciesRules>,
                "a community's rules are SpeciesRules, since each species has its own");

  std::uint64_t seed = 1;    ///< Of the random numbers.
  BoxParams box;             ///< The walls, and the size of the tiles.
  AgarParams agar;           ///< Its depth and layers.
  double cell_solid = 0.28;  ///< Solid fraction of a tile that holds unit volume.
  /// Policies may bring further ones. For a name that is listed here, their values do not count.
  std::vector<SoluteParams> solutes{detail::usual_nutrient()};
  std::tuple<Members...> species;           ///< Each needs a name of its own.
  static constexpr SpeciesRules rules{};    ///< Each species has its own.
  typename MethodSet::placement placement;  ///< Where daughters go.
  SoluteSolverParams solver;                ///< How closely solutes are solved.
  detail::LinearSolverParams<typename MethodSet::linear_solver> linear_solver = {};  ///< Its settings, if it has any.
  TankParams tank = {};          ///< For solutes whose `air` is a tank.
  SettlingParams settling = {};  ///< Only for a colony without mechanics, plate or motion.
  int lineages = 0;              ///< The number of inherited labels; 0 for none.

  /// Whether `settling.merge_volume` applies.
  static constexpr bool merges = (detail::Merges<decltype(detail::SpeciesIn<Members>::Type::metabolism)> || ...);

  /// The solute of that name, listed or brought, or an InputError that lists the names.
  [[nodiscard]] SoluteParams& solute(std::string_view name) {
    std::vector<std::string_view> names;
    for (SoluteParams* own : detail::solutes_in(*this)) {
      if (own->name == name) return *own;
      names.emplace_back(own->name);
    }
    throw InputError(detail::text("there is no solute ", name, "; there are ", detail::join(names)));
  }

  void describe(Parameters& list) { describe_for(list, false); }

  /// The keys of a colony that moves, or does not.
  void describe_for(Parameters& list, bool moves) {
    const std::vector<SoluteParams*> all = detail::solutes_in(*this);
    detail::CommunityNames names;
    for (const SoluteParams* own : all) names.add("solute", own->name);
    detail::for_species(species, [&](const auto& own) { names.add("species", own.name); });

    detail::describe_habitat(list, *this, moves);
    for (SoluteParams* own : all) list.include(*own);
    detail::for_species(species,
                        [&](auto& own) { list.section(own.name, [&] { detail::describe_species(list, own, all); }); });
    detail::describe_methods(list, *this, moves);
    detail::describe_faces_and_lineages(list, *this, all);
  }
};

}  // namespace rugose
