#include <rugose/analysis/hybrid.hpp>

#include "inoculum_setup.hpp"
#include "setup.hpp"

namespace rugose::cli {
namespace {

using WholeModel =
    Hybrid<Deb<ChosenLaw>, SubtilisRules, ChosenMechanics, Wrinkling<ChosenResidualLoad, ChosenSubstrate>>;

const Registration<CellSetup<WholeModel>> hybrid{"hybrid"}, hybrid_large{"hybrid-large"};

}  // namespace
}  // namespace rugose::cli
