#include <rugose/analysis/moving_colony.hpp>
#include <rugose/cli/cell_setup.hpp>
#include <rugose/cli/split.hpp>
#include <rugose/hybrid/column_water.hpp>
#include <rugose/hybrid/sheet_wrinkling.hpp>

namespace rugose::cli {
namespace {

using Biofilm = MovingColony<SlidingSheet<LubricatedFriction, MatrixStiffness>, Deb<ChosenLaw>, SubtilisRules,
                             ColumnWater<ChosenUptake>, SheetWrinkling<>, SplitMethods<>>;

const Registration<CellSetup<Biofilm>> biofilm{"biofilm"};

}  // namespace
}  // namespace rugose::cli
