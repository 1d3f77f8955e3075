// Who lives in a colony: its species, the kinds and variables of their cells, and the solutes that each touches.
// Whatever the order could change is done in the order of the names, so it does not matter how they were listed.
#pragma once

#include <deque>
#include <memory>
#include <rugose/automaton/lattice.hpp>
#include <rugose/automaton/rules.hpp>
#include <rugose/core/random.hpp>

namespace rugose::detail {

/// For the species or the lineage of that index. The first seven are the palette of Okabe and Ito, which stays distinct
/// in colour blindness. The next thirteen differ from those, and from each other, in hue or lightness.
inline std::uint32_t distinct_colour(std::size_t index) {
  constexpr std::array<std::uint32_t, 20> palette{0x56B4E9, 0xE69F00, 0x009E73, 0xCC79A7, 0xF0E442, 0xD55E00, 0x0072B2,
                                                  0x6A2C91, 0x9BE564, 0x8B1A2B, 0x7FF0E0, 0x1B2A6B, 0xFFC2D1, 0x5C6B12,
                                                  0xE81E8C, 0xA89CFF, 0x0B4F4A, 0x9C7A54, 0x3F4DF2, 0x1FC21F};
  if (index < palette.size()) return palette[index];
  constexpr std::uint32_t not_too_dark = 0x303030, red_green_blue = 0xFFFFFF;
  return (Dice{}.stream(index, Purpose::lineage).bits() | not_too_dark) & red_green_blue;
}

/// One species, as its policies describe it. The only species of a plain colony has no name.
struct SpeciesOutline {
  std::string name = {};
  std::uint32_t colour = 0;
  double share = 1;
  std::span<const Phenotype> phenotypes = {};
  std::span<const std::string_view> variables = {};
  std::string food = {};
  std::vector<std::string> exchanged = {};  ///< The metabolism's solutes, in its own order.
  std::vector<std::string> signals = {};    ///< Those of the rules.
  bool implicit = false;                    ///< The metabolism's solutes must be solved together with its food.
  double density = 0;                       ///< If the metabolism counts its mass by volume.
};

/// One species, with its names turned into indices.
struct Member {
  static constexpr std::size_t none = SIZE_MAX;

  std::string name;
  double share = 1, density = 0;
  Kind first_kind = kinds::living;
  std::size_t kind_count = 0;
  std::size_t food = 0;
  std::vector<std::size_t> variables, exchanged, signals;
  bool implicit = false;  ///< Its rates depend on a solute other than its food that is solved for with the foods.

  [[nodiscard]] bool has(Kind kind) const { return kind >= first_kind && kind < first_kind + kind_count; }
};

/// The place of `index` in a short list, or `Member::none`.
inline std::size_t place_in(const std::vector<std::size_t>& list, std::size_t index) {
  for (std::size_t place = 0; place < list.size(); ++place) {
    if (list[place] == index) return place;
  }
  return Member::none;
}

class Roster {
 public:
  static constexpr std::size_t most_phenotypes = 250;

  std::vector<SoluteParams> solutes;
  std::vector<Member> members;
  std::vector<Phenotype> phenotypes;
  std::vector<std::string_view> variables;  ///< A tile holds one cell, so species share an array if they share a name.
  std::vector<std::size_t> coupled;         ///< The solutes that cells feed on, which are solved together and first.
  std::vector<std::size_t> later;           ///< The others, which follow one by one.

  Roster(std::vector<SoluteParams> all_solutes, const std::vector<SpeciesOutline>& species)
      : solutes{std::move(all_solutes)} {
    for (const SpeciesOutline& outline : species) add(outline);
    if (phenotypes.size() > most_phenotypes) {
      throw InputError(text("the species have ", phenotypes.size(), " phenotypes, but may have ", most_phenotypes));
    }
    order_solutes(species.front().name.empty());
    for (std::size_t index = 0; index < members.size(); ++index) by_name_.push_back(index);
    std::ranges::sort(by_name_, {}, [&](std::size_t index) { return std::string_view{members[index].name}; });
  }

  /// The index of a variable, or the number of variables if no species has it.
  [[nodiscard]] std::size_t variable(std::string_view name) const {
    return static_cast<std::size_t>(std::ranges::find(variables, name) - variables.begin());
  }

  /// The first kind of a species that is drawn by the shares, with a uniform random number.
  [[nodiscard]] Kind draw_kind(double uniform) const {
    double total = 0;
    for (const std::size_t index : by_name_) total += members[index].share;
    if (total == 0) throw InputError("the inoculum is mixed by the species' shares, but each has the share 0");
    double sum = 0;
    for (const std::size_t index : by_name_) {
      sum += members[index].share;
      if (uniform * total < sum) return members[index].first_kind;
    }
    return members[by_name_.back()].first_kind;
  }

 private:
  void add(const SpeciesOutline& outline) {
    Member& member = members.emplace_back();
    member.name = outline.name;
    member.share = outline.share;
    member.density = outline.density;
    member.first_kind = static_cast<Kind>(kinds::living + phenotypes.size());
    member.kind_count = outline.phenotypes.size();
    member.implicit = outline.implicit;
    for (const std::string& name : outline.exchanged) member.exchanged.push_back(solute(name, outline));
    for (const std::string& name : outline.signals) member.signals.push_back(solute(name, outline));
    member.food = solute(outline.food, outline);
    if (solutes[member.food].unit == ConcentrationUnit::mass && outline.density == 0) {
      throw InputError(
          text(outline.food,
               " is counted by mass, but only Kinetics can feed on that; keep it in mM, and give it a molar_mass"));
    }
    for (const std::string_view name : outline.variables) {
      member.variables.push_back(variable(name));
      if (member.variables.back() == variables.size()) variables.push_back(name);
    }
    for (Phenotype phenotype : outline.phenotypes) {
      if (!outline.name.empty()) {
        const bool first = kinds::living + phenotypes.size() == member.first_kind;
        phenotype.name = names_->emplace_back(first ? outline.name : text(outline.name, '_', phenotype.name));
        phenotype.colour = first ? outline.colour : halfway(outline.colour, phenotype.colour);
      }
      phenotypes.push_back(phenotype);
    }
  }

  static std::uint32_t halfway(std::uint32_t colour, std::uint32_t other) {
    constexpr std::uint32_t without_last_bits = 0xFEFEFE;
    return (colour & without_last_bits) / 2 + (other & without_last_bits) / 2;
  }

  [[nodiscard]] std::size_t solute(const std::string& name, const SpeciesOutline& user) const {
    std::vector<std::string_view> names;
    for (const SoluteParams& params : solutes) {
      if (params.name == name) return names.size();
      names.emplace_back(params.name);
    }
    throw InputError(
        text("the species ", user.name, " needs the solute ", name, ", but the solutes are ", join(names)));
  }

  void order_solutes(bool plain_colony) {
    const auto is_coupled = [&](std::size_t index) {
      return std::ranges::any_of(members, [index](const Member& member) {
        return member.food == index || (member.implicit && place_in(member.exchanged, index) != Member::none);
      });
    };
    for (std::size_t index = 0; index < solutes.size(); ++index) (is_coupled(index) ? coupled : later).push_back(index);
    const auto is_solved_first = [&](std::size_t index) { return place_in(coupled, index) != Member::none; };
    for (Member& member : members) member.implicit = std::ranges::any_of(member.exchanged, is_solved_first);

    // A signal sees the new values of the solutes before it. So what metabolisms release goes first.
    const auto is_signal = [&](std::size_t index) {
      return std::ranges::any_of(members,
                                 [=](const Member& own) { return place_in(own.signals, index) != Member::none; });
    };
    const auto rank = [&](std::size_t index) {
      return std::tuple{is_signal(index), plain_colony ? "" : std::string_view{solutes[index].name}, index};
    };
    std::ranges::sort(later, {}, rank);
    std::ranges::sort(coupled, {}, rank);
  }

  std::vector<std::size_t> by_name_;
  /// Of the phenotypes. Copies share them, so that their views stay valid.
  std::shared_ptr<std::deque<std::string>> names_ = std::make_shared<std::deque<std::string>>();
};

}  // namespace rugose::detail
