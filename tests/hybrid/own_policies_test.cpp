// Policies as users write them: what the stages share, and what a mistake in one is met with.
#include <rugose/hybrid/hybrid.hpp>

#include "support/checks.hpp"

namespace rugose::test {
namespace {

/// Releases half of what it eats as an acid, a quarter as a gas, and keeps the rest. The acid curbs its appetite.
struct Fermenting {
  static constexpr std::array<std::string_view, 2> variables{"volume", "kept"};
  using State = std::array<double, 2>;
  using Around = Conditions<double, 2>;

  Monod law;
  std::array<SoluteParams, 2> solutes{{{.name = "acid", .agar_diffusivity = 1e3}, {.name = "gas"}}};
  double final_volume = 1;

  static State initial(double /*phase*/) { return {1, 0}; }
  static double demand(const State& /*cell*/, const Around& around) { return 5000 / (1 + around.solutes[0]); }
  static double secretion(std::size_t solute, const State& cell, const Around& around) {
    return (solute == 0 ? 0.5 : 0.25) * demand(cell, around) * around.food;
  }
  double advance(State& cell, const Around& around, double dt) const {
    cell = {final_volume, cell[1] + 0.25 * demand(cell, around) * around.food * dt};
    return 0;
  }
  static void divide(State& cell) { cell[1] /= 2; }
};

/// Lists no keys for its drug.
struct Dosed : DivisionRules {
  std::array<SoluteParams, 1> solutes{{{.name = "drug", .agar_diffusivity = 400, .bottom = Wall::fixed, .supply = 1}}};
  std::size_t sensed = 0, cleared = 0;

  void fates(const Cell& cell, Fates& fates) const { fates.die({std::min(cell.solute(sensed), 0.01)}); }
  [[nodiscard]] double secretion(std::size_t /*solute*/, const Cell& cell, double /*concentration*/) const {
    return 0 * cell.solute(cleared);
  }
};

using Fermenter = Colony<Fermenting, Dosed>;

Fermenter::Params sealed_fermenter() {
  Fermenter::Params params;
  params.box = {.width = 24, .length = 24, .stop_at_wall = false};
  params.agar.depth = 10;
  params.nutrient.bottom = Wall::sealed;
  params.solver.tolerance = 1e-10;
  return params;
}

TEST_CASE("what cells release and keep is what they have eaten, at any step") {
  for (const double step : {0.5, 0.1, 0.03}) {
    auto params = sealed_fermenter();
    params.step = step;
    params.rules.solutes[0].supply = 0;
    Fermenter colony{params, disc(16, 4)};
    colony.advance_to(step < 0.1 ? 0.2 : 1);
    const auto& tissue = colony.tissue();
    const Solute& nutrient = tissue.solute("nutrient");
    const double eaten = nutrient.budget.initial - nutrient.amount(tissue.medium());
    const Packed<double>& kept = tissue.cells().columns[1];
    CHECK(eaten > nutrient.budget.initial / 2);
    CHECK(tissue.solute("acid").amount(tissue.medium()) == within(0.5 * eaten, 1e-7));
    CHECK(tissue.solute("gas").amount(tissue.medium()) == within(0.25 * eaten, 1e-7));
    CHECK(tissue.medium().volume(0) * std::accumulate(kept.begin(), kept.end(), 0.0) == within(0.25 * eaten, 1e-7));
  }
}

TEST_CASE("a policy's solutes and growth law have keys, even if it lists none") {
  auto params = sealed_fermenter();
  const Parameters list = parameters_of(params);
  for (const char* key : {"drug.supply", "acid.decay", "gas.diffusivity", "growth.half_saturation"}) {
    CHECK_MESSAGE(list.find(key) != nullptr, std::string{key});
  }
}

TEST_CASE("a linear solver that has no keys need not be copyable") {
  struct Owning {
    std::vector<std::unique_ptr<Multigrid>> solvers;

    void prepare(const Stencil& stencil) { solvers.emplace_back(std::make_unique<Multigrid>())->prepare(stencil); }
    int correct(const Stencil& stencil, Packed<float>& residual, Packed<double>& solution, double scale,
                double reduction) {
      return solvers.back()->correct(stencil, residual, solution, scale, reduction);
    }
  };
  using Model = Colony<Fermenting, DivisionRules, Methods<NearestAir, Owning>>;
  Model::Params params;
  params.box = {.width = 8, .length = 8};
  Model colony{params, disc(4)};
  colony.step();
  CHECK(colony.tissue().consumed() > 0);
}

TEST_CASE("two solutes of one name are refused") {
  for (const char* name : {"nutrient", "drug", "acid"}) {
    auto params = sealed_fermenter();
    params.metabolism.solutes[1].name = name;
    check_error([&] { Fermenter{params, disc(4)}; }, detail::text("two solutes have the name ", name));
  }
  Colony<>::Params params;
  params.rules.solutes[0].name = "waste";
  check_error([&] { validated(params); }, "two parameters have the key waste.");
}

TEST_CASE("rules that ask for a solute that they lack are told so") {
  for (const auto index : {&Dosed::sensed, &Dosed::cleared}) {
    auto params = sealed_fermenter();
    params.rules.*index = 1;
    Fermenter colony{params, disc(4)};
    check_error([&] { colony.step(); }, "cell.solute(1), but their array of solutes has the size 1");
  }
}

TEST_CASE("a metabolism that gives an impossible volume ends the run") {
  for (const double volume : {-0.5, std::nan(""), infinity}) {
    auto params = sealed_fermenter();
    params.metabolism.final_volume = volume;
    Fermenter colony{params, disc(4)};
    check_error<RunError>([&] { colony.step(); }, "the metabolism gave a cell the volume");
  }
}

}  // namespace
}  // namespace rugose::test
