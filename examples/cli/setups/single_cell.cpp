#include <rugose/analysis/single_cell.hpp>
#include <rugose/cli/setup.hpp>
#include <rugose/metabolism/deb.hpp>

namespace rugose::cli {
namespace {

struct SingleCellSetup {
  static constexpr std::string_view time_unit = "h";
  enum class Type { normal, eps };
  Type phenotype = Type::normal;
  double food = 0.8;
  double waste = 0;
  Deb<> deb;

  void describe(Parameters& list) {
    list.section("cell", [&] {
      list.choice("phenotype", phenotype, {"normal", "eps"}, "Whether the cell makes EPS");
      list.add("food", food, "", fraction, "Feeding level f", Origin::setting);
      list.add("waste", waste, "mM", non_negative, "Waste around the cell", Origin::setting);
    });
    deb.describe_cell(list);
  }

  [[nodiscard]] SingleCell<Deb<>> build() const {
    return {deb, {.food = food, .eps_producer = phenotype == Type::eps ? 1.0 : 0.0, .solutes = {waste, 0}}};
  }
};

const Registration<SingleCellSetup> single_cell{"single-cell"};

}  // namespace
}  // namespace rugose::cli
