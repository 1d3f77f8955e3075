#include <rugose/analysis/colony.hpp>
#include <rugose/cli/cell_setup.hpp>
#include <rugose/cli/split.hpp>
#include <rugose/metabolism/plain_growth.hpp>

namespace rugose::cli {
namespace {

/// The full set of phenotypes, of which only the first ever appears, so that all colonies have the same columns.
struct UndifferentiatedRules : DivisionRules {
  static constexpr auto phenotypes = SubtilisRules::phenotypes;
};

const Registration<CellSetup<Colony<Deb<ChosenLaw>, SubtilisRules, SplitMethods<>>>> colony{"colony"};
const Registration<CellSetup<Colony<UptakeOnly<ChosenLaw>, UndifferentiatedRules, SplitMethods<>>>> undulations{
    "undulations"};

}  // namespace
}  // namespace rugose::cli
