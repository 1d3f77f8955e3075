#include <rugose/analysis/colony.hpp>
#include <rugose/metabolism/plain_growth.hpp>
#include <rugose/metabolism/single_cell.hpp>

#include "support/checks.hpp"

namespace rugose::test {
namespace {

template <class Model = Colony<>>
typename Model::Params small_box(int size) {
  typename Model::Params params;
  params.box = {.width = size, .length = size};
  params.agar.depth = 6;
  return params;
}

TEST_CASE_TEMPLATE("cells and solutes are accounted for in every step", Model, Colony<>,
                   Colony<PlainGrowth<Haldane>, DivisionRules>) {
  for (const Inoculum& seed : {disc(0), disc(1, 1), disc(9, 4), Inoculum{.cells = {{{3, 3, 0}, "dead"}}}}) {
    auto params = small_box<Model>(21);
    params.solver.tolerance = 1e-9;
    Model colony{params, seed};
    const Measurements start = measure(colony);
    run(colony, {.until = 2, .every = 0.1}, [&](const Model& now) {
      const Measurements row = measure(now);
      const auto change = [&](std::string_view name) { return value_of(row, name) - value_of(start, name); };
      CHECK(change("cells") == change("births") - change("deaths"));
      CHECK(change("dead") == change("deaths") - change("reabsorbed"));
      CHECK(std::abs(change("nutrient_imbalance")) <=
            1e-8 * (change("nutrient_consumed") + value_of(row, "nutrient_stored")));
      for (const Solute& solute : now.tissue().solutes()) {
        CHECK(std::ranges::min(solute.concentration) >= 0);
        const double turnover = solute.budget.initial + std::abs(solute.budget.reacted);
        CHECK(std::abs(solute.amount(now.tissue().medium()) - solute.budget.expected()) <= 1e-8 * turnover);
      }
    });
  }
}

TEST_CASE("threads, observers and a restart leave a run unchanged, and another seed does not") {
  auto params = small_box(64);
  const auto grown = [&](double every) {
    Colony<> colony{params, disc(50, 8)};
    run(colony, {.until = 0.6, .every = every});
    return state_of(colony);
  };
  const MemoryArchive reference = on_threads(1, [&] { return grown(infinity); });
  CHECK(reference == on_threads(2, [&] { return grown(0.13); }));

  Colony<> first{params, disc(50, 8)}, second{params, disc(3)};
  first.advance_to(0.3);
  state_of(first).restore(second);
  second.advance_to(0.6);
  CHECK(reference == state_of(second));

  params.seed = 2;
  CHECK_FALSE(reference == grown(infinity));
}

TEST_CASE("a colony that reaches the wall stops and says why") {
  Colony<> colony{small_box(12), disc(8)};
  const Outcome outcome = run(colony, {.until = 50});
  CHECK(outcome.time < 50);
  CHECK(outcome.stop_reason.find("box.width") != std::string::npos);
}

TEST_CASE("without nutrient every cell turns inert at once") {
  auto params = small_box(12);
  params.nutrient.initial = params.nutrient.supply = 0;
  Colony<> colony{params, disc(8)};
  colony.step();
  CHECK(value_of(measure(colony), "inert") == 104);
}

TEST_CASE("cells die along their survival curve, whatever the step" * doctest::test_suite("slow")) {
  using Model = Colony<Deb<>, DivisionRules>;
  auto params = small_box<Model>(60);
  params.box.stop_at_wall = false;
  params.rules.division_interval = infinity;
  params.nutrient.initial = params.nutrient.supply = 0.25;
  params.metabolism = {.ageing = 0.02, .initial_volume = 1, .nutrient_per_mass = 0, .waste_per_growth = 0};
  for (const double step : {0.5, 0.125}) {
    params.step = step;
    Model colony{params, lawn(5)};
    SingleCell<Deb<>> cell{params.metabolism, {.food = 0.2}};
    run(colony, {.until = 12, .every = 3}, [&](const Model& now) {
      cell.advance_to(now.time());
      const double survival = cell.state()[Deb<>::survival];
      CHECK(std::abs(value_of(measure(now), "cells") - 18'000 * survival) <=
            4 * std::sqrt(18'000 * survival * (1 - survival)));
    });
    CHECK(cell.state()[Deb<>::survival] < 0.5);
  }
}

TEST_CASE("cells and agar that would each fit into memory are refused if together they would not") {
  constexpr int side = 2048;
  const double bytes_per_column = 0.7 * memory_limit() / side / side;
  Colony<>::Params params;
  params.box = {.width = side, .length = side, .tile = 1};
  params.agar = {.depth = std::floor(bytes_per_column / 90), .grading = 1};
  check_error([&] { Colony<>(params, lawn(std::ceil(bytes_per_column / 180))); }, "the inoculum");
}

TEST_CASE("a lawn grows on, since it has no edge to reach the wall") {
  Colony<> colony{small_box(8), lawn(2)};
  CHECK(run(colony, {.until = 2}).time == 2);
  CHECK(colony.tissue().tally().births > 0);
  check_error([&] { colony.advance_to(std::nan("")); }, "a time that is NaN");
}

TEST_CASE("the colony's linear solver takes its settings from the parameters") {
  auto params = small_box(16);
  params.linear_solver.most_iterations = 1;
  Colony<> colony{params, disc(10)};
  check_error<RunError>([&] { colony.step(); }, "multigrid did not converge within 1 iterations");
  CHECK(parameters_of(params).find("solver.linear.most_iterations") != nullptr);
}

}  // namespace
}  // namespace rugose::test
