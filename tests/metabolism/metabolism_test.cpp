#include <rugose/metabolism/cell_states.hpp>
#include <rugose/metabolism/deb.hpp>
#include <rugose/metabolism/flask.hpp>
#include <rugose/metabolism/plain_growth.hpp>
#include <rugose/metabolism/single_cell.hpp>

#include "support/checks.hpp"

namespace rugose::test {
namespace {

using Budget = Deb<>;

StateOf<Budget> unbounded_cell(const ConditionsOf<Budget>& conditions, double time, double resolution,
                               double step = infinity) {
  SingleCell<Budget> cell{
      {.capacity = infinity, .eps_capacity = infinity, .initial_acclimation = 0, .resolution = resolution}, conditions};
  for (int count = 1; count * step < time; ++count) cell.advance_to(count * step);
  cell.advance_to(time);
  return cell.state();
}

TEST_CASE("the energy budget matches the reference solutions") {
  const auto check = [](const ConditionsOf<Budget>& conditions, double time, const StateOf<Budget>& expected) {
    const StateOf<Budget> state = unbounded_cell(conditions, time, 0.002);
    const StateOf<Budget> by_default = unbounded_cell(conditions, time, Budget{}.resolution);
    const StateOf<Budget> in_colony_steps = unbounded_cell(conditions, time, Budget{}.resolution, 0.1);
    for (std::size_t index = 0; index < state.size(); ++index) {
      CHECK(std::abs(by_default[index] - expected[index]) <= 1e-3 * expected[index]);
      CHECK(std::abs(in_colony_steps[index] - expected[index]) <= 6e-6 * expected[index]);
      CHECK(std::abs(state[index] - expected[index]) <= 3e-6 * expected[index]);
    }
  };
  check({0.8, 0, {0, 0}}, 8, {0.799899, 2.711396, 0, 1.754121e-3, 3.289248e-3, 0.987918, 1.296960});
  check({0.8, 1, {0.3, 0}}, 8, {0.799200, 1.782735, 0.950680, 9.55490e-4, 1.756983e-3, 0.992723, 1.355734});
  check({0.05, 0, {0, 0}}, 40, {0.05, 0.218706, 0, 2.568797e-3, 5.738918e-2, 0.430722, 0.204882});
}

TEST_CASE("the energy budget is fourth order in time") {
  const auto volume = [](double resolution) { return unbounded_cell({0.8, 1}, 8, resolution)[Budget::volume]; };
  CHECK(order(std::abs(volume(0.125) - volume(0.002)), std::abs(volume(0.0625) - volume(0.002))) == within(4, 0.05));
}

TEST_CASE("growth stops at the capacity, and waste kills at its own rate") {
  SingleCell<Budget> fed{{}, {1, 1}};
  fed.advance_to(30);
  CHECK(fed.state()[Budget::volume] == 1);
  CHECK(fed.state()[Budget::eps_volume] == 1);
  SingleCell<Budget> poisoned{{.ageing = 0, .waste_death_rate = 0.5, .lethal_waste = 1, .waste_steepness = 2},
                              {1, 0, {3, 0}}};
  poisoned.advance_to(2);
  CHECK(poisoned.state()[Budget::survival] == within(std::exp(-2 * 0.5 * 0.9), 1e-12));
}

TEST_CASE("plain growth is exponential") {
  SingleCell<PlainGrowth<>> cell{{.rate = 0.4}, {0.5}};
  cell.advance_to(2);
  CHECK(cell.state()[0] == within(0.5 * std::exp(0.4), 1e-14));
}

TEST_CASE_TEMPLATE("arrays of cells advance as each cell would alone", Model, Deb<>, PlainGrowth<>, UptakeOnly<>) {
  const Model model;
  for (const std::size_t count : {0, 1, 37}) {
    CellStates<Model> cells{count, model.initial(0.3)};
    std::vector<double> active(count), food(count), eps(count), waste(count, 0.2), exposure(count);
    for (std::size_t cell = 0; cell < count; ++cell) {
      active[cell] = cell % 5 == 1 ? 0 : 1;
      food[cell] = static_cast<double>(cell) / 40;
      eps[cell] = static_cast<double>(cell % 2);
    }
    CellInputs<Model> inputs{active.data(), {food.data(), eps.data()}};
    inputs.conditions.solutes.fill(waste.data());
    cells.advance(model, 0, count, inputs, 1.3, exposure.data());
    for (std::size_t cell = 0; cell < count; ++cell) {
      StateOf<Model> alone = model.initial(0.3);
      ConditionsOf<Model> conditions{food[cell], eps[cell]};
      conditions.solutes.fill(0.2);
      const double risk = active[cell] == 0 ? 0 : model.advance(alone, conditions, 1.3);
      CHECK(std::abs(exposure[cell] - risk) <= 1e-15);
      for (std::size_t index = 0; index < alone.size(); ++index)
        CHECK(std::abs(cells[cell][index] - alone[index]) <= 1e-14);
    }
  }
}

TEST_CASE("damage that multiplies far faster than the cell grows is followed") {
  // From 100 000 midpoint steps of the equations in Python, which half as many match to six digits.
  SingleCell<Budget> cell{{.stress = 1000}, {0.8}};
  cell.advance_to(0.5);
  CHECK(cell.state()[Budget::damage] == within(24340.0, 1e-4));
  CHECK(cell.state()[Budget::hazard] == within(9215.89, 1e-4));

  // With ageing alone, the same integration gives this volume.
  SingleCell<Budget> aged{{.stress = 0, .ageing = 1000}, {0.8}};
  aged.advance_to(0.25);
  CHECK(aged.state()[Budget::volume] == within(0.20416, 0.01));

  SingleCell<Budget> hopeless{{.stress = 1000, .density = 1000}, {0.8}};
  check_error<RunError>([&] { hopeless.advance_to(0.5); }, "lower deb.stress");
}

TEST_CASE("a cell and a flask refuse a target that they would never reach") {
  SingleCell<Budget> cell{{}, {0.8}};
  Flask<PlainGrowth<>> flask{{}};
  for (const double target : {std::nan(""), infinity}) {
    check_error([&] { cell.advance_to(target); }, "cannot advance");
    check_error([&] { flask.advance_to(target); }, "cannot advance");
  }
}

}  // namespace
}  // namespace rugose::test
