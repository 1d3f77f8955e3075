// A phenotype and a solute of your own: an antibiotic rises through the agar, and tolerant cells outlast it.
#include <iostream>
#include <rugose/analysis/colony.hpp>

// [rules]
struct Treated : rugose::SubtilisRulesWith<1> {
  static constexpr int tolerant = 4;
  static constexpr auto phenotypes = with_phenotype(SubtilisRulesWith::phenotypes, {"tolerant", 0xD55E00});
  static constexpr std::size_t antibiotic = 2;
  rugose::Chance switching{.probability = 0.3, .interval = 1};

  Treated() {
    solutes[antibiotic] = {.name = "antibiotic", .agar_diffusivity = 400, .bottom = rugose::Wall::fixed, .supply = 1};
  }

  void fates(const rugose::Cell& cell, rugose::Fates& fates) const {
    if (cell.phenotype == tolerant) return;
    SubtilisRulesWith::fates(cell, fates);
    if (cell.phenotype == normal) fates.become(tolerant, switching);
    const double dose = cell.solute(antibiotic);
    fates.die({.probability = dose / (dose + 0.5), .interval = 0.2});
  }
};

using Model = rugose::Colony<rugose::Deb<>, Treated>;
// [rules]

int main() {
  Model::Params params;
  params.box = {.width = 32, .length = 32};
  Model colony{params, rugose::disc(16)};
  rugose::run(colony, {.until = 6});

  // The new phenotype has a column, and the new solute a field.
  const double living = value_of(measure(colony), "cells"), tolerant = value_of(measure(colony), "tolerant");
  std::cout << tolerant << " of the " << living << " survivors are tolerant\n";
  const bool shown = std::ranges::count(snapshot(colony).fields, "antibiotic", &rugose::Field::name) == 1;
  return shown && tolerant > 50 && tolerant == living ? 0 : 1;
}
