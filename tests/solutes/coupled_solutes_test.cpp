#include <map>
#include <rugose/solutes/solute_solver.hpp>

#include "support/checks.hpp"

namespace rugose::test {
namespace {

double monod(double concentration, double half) { return concentration / (half + concentration); }

/// A flat film of unit thickness on a wall.
Medium unit_film(int layers) { return {filled(layers, 1, 1, 1.0), 1.0 / layers, {.depth = 0}}; }

/// Solutes with one reaction between them: solute i gains yields[i]·rate(c) in each tile.
template <std::size_t Count>
struct Mixture {
  std::array<Solute, Count> solutes;
  std::array<double, Count> yields;
  std::function<double(const std::array<double, Count>&)> rate;

  SoluteReport step(const Medium& medium, double dt, bool reversed = false, double residual = 0) {
    const auto place = [=](std::size_t index) { return reversed ? Count - 1 - index : index; };
    std::array<Solute*, Count> listed{};
    for (std::size_t index = 0; index < Count; ++index) listed[index] = &solutes[place(index)];
    const auto reactions = [&](std::size_t index, std::size_t first, const double* own, double* result) {
      for (std::size_t lane = 0; lane < TileSet::lanes; ++lane) {
        std::array<double, Count> values{};
        for (std::size_t other = 0; other < Count; ++other) values[other] = solutes[other].concentration[first + lane];
        values[place(index)] = own[lane];
        result[lane] = yields[place(index)] * rate(values);
      }
    };
    SoluteSolver solver{{.tolerance = 1e-9, .residual = residual}};
    return std::isinf(dt) ? solver.settle_together(medium, listed, reactions)
                          : solver.step_together(medium, listed, dt, reactions);
  }
};

TEST_CASE("oxygen from the air falls as a hyperbolic cosine under first-order uptake, at second order") {
  const auto error_at = [](int layers) {
    const Medium medium = unit_film(layers);
    Solute oxygen{{.diffusivity = 1, .air = AirFace::fixed, .air_concentration = 2}, medium};
    SoluteSolver{{.tolerance = 1e-10}}.settle(medium, oxygen, [](std::size_t, double value) { return -9 * value; });
    double error = 0;
    for (int z = 0; z < layers; ++z) {
      const double exact = 2 * std::cosh(3 * (z + 0.5) / layers) / std::cosh(3);
      error = std::max(error, std::abs(oxygen.at(medium, {0, 0, z}) - exact));
    }
    return error;
  };
  CHECK(error_at(128) < 2e-4);
  CHECK(order(error_at(64), error_at(128)) == within(2, 0.02));
}

TEST_CASE("under zero-order uptake, oxygen is a parabola down to the depth √(2Dc/k)") {
  constexpr int layers = 200;
  const Medium medium = unit_film(layers);
  Solute oxygen{{.diffusivity = 1, .air = AirFace::fixed, .air_concentration = 1}, medium};
  const auto respire = [](std::size_t, double value) { return -8 * monod(value, 1e-6); };
  SoluteSolver solver;
  solver.settle(medium, oxygen, respire);
  for (int z = 0; z < layers; ++z) {
    const double above_front = std::max((z + 0.5) / layers - 0.5, 0.0);
    CHECK(std::abs(oxygen.at(medium, {0, 0, z}) - 4 * above_front * above_front) < 1e-4);
  }
  solver.step(medium, oxygen, 1, respire);
  CHECK(oxygen.budget.supplied * layers * layers == within(4, 1e-4));
}

TEST_CASE("the air meets each open face of the colony and the bare agar, but not the box's sides") {
  // In so short a step the solute stays near zero, and each face passes D·area·c over half a tile.
  Array3<double> fluid = filled<double>(2, 3, 20, Medium::air);
  fluid(0, 1, 15) = fluid(0, 1, 16) = fluid(1, 1, 16) = fluid(0, 0, 19) = 1;
  const Medium medium{fluid, TileSize{2, 1}, {.depth = 1}};
  Solute gas{{.diffusivity = 3, .agar_diffusivity = 5, .air = AirFace::fixed, .air_concentration = 1}, medium};
  SoluteSolver{{.tolerance = 1e-10}}.step(medium, gas, 1e-9);
  constexpr int tops = 3, sides = 3 + 3 + 4 + 2, bare = 57;
  CHECK(gas.budget.supplied / 1e-9 == within(3 * (tops * 8 + sides * 2) + 5 * bare * 8, 1e-6));
  CHECK(gas.amount(medium) == within(gas.budget.expected(), 1e-9));
}

TEST_CASE("the air reaches into a cave and under its roof, but not into a closed hole") {
  // While the colony is still empty, each open face of a unit tile lets in 2·D·c.
  const auto open_faces = [](const std::vector<Tile>& holes) {
    Array3<double> fluid = filled(4, 3, 20, 1.0);
    for (const Tile hole : holes) fluid(hole.z, hole.y, hole.x) = Medium::air;
    const Medium medium{fluid, 1.0, {.depth = 1}};
    Solute gas{{.diffusivity = 1, .agar_diffusivity = 1, .air = AirFace::fixed, .air_concentration = 1}, medium};
    SoluteSolver{}.step(medium, gas, 1e-6);
    return gas.budget.supplied / 2e-6;
  };
  CHECK(open_faces({}) == within(60, 1e-4));
  CHECK(open_faces({{15, 1, 0}, {16, 1, 0}, {16, 1, 1}, {0, 0, 2}}) == within(60, 1e-4));
  // A shaft two deep has eight more faces. Each tile of a gallery from its foot adds four.
  CHECK(open_faces({{15, 1, 3}, {15, 1, 2}}) == within(68, 1e-4));
  CHECK(open_faces({{15, 1, 3}, {15, 1, 2}, {16, 1, 2}, {17, 1, 2}, {17, 1, 1}, {5, 1, 1}}) == within(80, 1e-4));
}

TEST_CASE("a tank settles where its inflow meets the film's uptake") {
  for (const double depth : {1e-2, 1.0, 1e3}) {
    Medium medium = unit_film(256);
    medium.set_tank({.depth = depth, .dilution = 2});
    Solute food{{.diffusivity = 1, .air = AirFace::tank, .feed = 30}, medium};
    const SoluteReport report =
        SoluteSolver{}.settle(medium, food, [](std::size_t, double value) { return -9 * value; });
    CHECK(food.bulk == within(30 * 2 * depth / (2 * depth + 3 * std::tanh(3)), 1e-4));
    CHECK(report.newton_iterations <= 4);
  }
}

TEST_CASE("a tank washes out at its dilution rate") {
  // Diffusion is so fast that film and tank are one vessel, which is 4 deep and has the flow 3 × 2.
  Medium medium = unit_film(8);
  medium.set_tank({.depth = 3, .dilution = 2});
  Solute dye{{.diffusivity = 1e5, .initial = 5, .air = AirFace::tank}, medium};
  SoluteSolver solver;
  for (int step = 0; step < 10; ++step) solver.step(medium, dye, 0.1);
  CHECK(dye.bulk == within(5 / std::pow(1 + 0.1 * 6 / 4, 10), 1e-5));
  CHECK(dye.amount(medium) == within(dye.budget.expected(), 1e-5));
}

TEST_CASE("between periodic sides, a shifted colony has the shifted field, also under a flow") {
  constexpr int width = 21, length = 6, height = 3;
  const auto solved = [](int east, int north) {
    const auto home = [=](Tile tile) { return Tile{(tile.x + east) % width, (tile.y + north) % length, tile.z}; };
    TileSet tiles;
    tiles.assign({width, length, height, 0, true}, [](Tile) { return true; });
    const auto pattern = [&](std::size_t slot) {
      const Tile at = home(tiles.tile(slot));
      return (at.x * at.x + 3 * at.y) % 7;
    };
    Medium medium{1, {.depth = 3}};
    medium.reshape(tiles, [&](std::size_t slot) {
      const bool air = tiles.tile(slot).x >= width || 2 * tiles.tile(slot).z > pattern(slot);
      return air ? Medium::air : 0.1F * static_cast<float>(3 + pattern(slot));
    });
    Flow flow;
    tiles.fill(flow.west, [&](std::size_t slot) { return pattern(slot) - 2; });
    tiles.fill(flow.south, [&](std::size_t slot) { return 3 - pattern(slot); });
    tiles.fill(flow.below, [](std::size_t) { return 0; });
    Solute gas{{.diffusivity = 2, .agar_diffusivity = 3, .initial = 1, .air = AirFace::fixed}, medium};
    SoluteSolver{{.tolerance = 1e-11}}.step(
        medium, gas, 0.5, [&](std::size_t slot, double) { return pattern(slot); }, &flow);
    CHECK(gas.amount(medium) == within(gas.budget.expected(), 1e-9));
    std::map<std::uint64_t, double> field;
    medium.whole().for_tiles([&](Slot slot, Tile tile) { field[home(tile).key()] = gas.concentration[slot]; });
    return field;
  };
  const auto shifted = solved(8, 2);
  for (const auto& [key, value] : solved(0, 0)) CHECK(std::abs(value - shifted.at(key)) < 1e-6);
}

TEST_CASE("opposing gradients meet in a front, where stoichiometry puts it") {
  // a − b/2 feels no reaction, so it is the straight line from 1 at the base to −3 at the top.
  constexpr int layers = 100;
  const Medium medium = unit_film(layers);
  for (const double speed : {1e1, 1e3, 1e5}) {
    for (const bool reversed : {false, true}) {
      Mixture<2> mixture{
          {Solute{{.name = "a", .diffusivity = 1, .bottom = Wall::fixed, .supply = 1, .air = AirFace::fixed}, medium},
           Solute{{.name = "b", .diffusivity = 1, .bottom = Wall::fixed, .air = AirFace::fixed, .air_concentration = 6},
                  medium}},
          {-1, -2},
          [=](const auto& c) { return speed * monod(c[0], 0.05) * monod(c[1], 0.05); }};
      mixture.step(medium, infinity, reversed);
      for (int z = 0; z < layers; ++z) {
        const double a = mixture.solutes[0].at(medium, {0, 0, z}), b = mixture.solutes[1].at(medium, {0, 0, z});
        const double line = 1 - 4 * (z + 0.5) / layers;
        CHECK(std::abs(a - b / 2 - line) < 1e-7);
        CHECK(std::min(a, b) >= 0);
        if (speed == 1e5 && std::abs(line) > 0.1) CHECK(std::min(a, b) < 1e-4);
      }
    }
  }
}

TEST_CASE("coupled solutes keep their stoichiometry at any step, in any order") {
  const Medium medium{filled(6, 2, 16, 0.6), 1, {.depth = 4}};
  for (const double dt : {1e-2, 1.0, 1e2, 1e4}) {
    Mixture<3> mixture{{Solute{{.name = "sugar", .diffusivity = 5, .agar_diffusivity = 9, .initial = 1}, medium},
                        Solute{{.name = "oxygen", .diffusivity = 20, .initial = 3.4}, medium},
                        Solute{{.name = "acid", .diffusivity = 2, .agar_diffusivity = 1}, medium}},
                       {-1, -2, 0.5},
                       [](const auto& c) { return 10 * monod(c[0], 0.1) * monod(c[1], 0.02) * (1 - monod(c[2], 1)); }};
    Mixture<3> reversed = mixture, rough = mixture;
    mixture.step(medium, dt);
    reversed.step(medium, dt, true);
    rough.step(medium, dt, false, 1e-2);
    const double extent = -mixture.solutes[0].budget.reacted;
    CHECK(extent > 0);
    for (std::size_t index = 0; index < 3; ++index) {
      const Solute& solute = mixture.solutes[index];
      CHECK(solute.amount(medium) - solute.budget.initial == within(mixture.yields[index] * extent, 1e-8));
      CHECK(reversed.solutes[index].budget.reacted == within(solute.budget.reacted, 1e-7));
      CHECK(std::ranges::min(solute.concentration) >= 0);
      const double rough_change = rough.solutes[index].amount(medium) - solute.budget.initial;
      CHECK(rough_change == within(-mixture.yields[index] * rough.solutes[0].budget.reacted, 1e-8));
    }
  }
}

TEST_CASE("a reaction that consumes what is not there is refused by name, and changes nothing") {
  const Medium medium = unit_film(4);
  Mixture<2> mixture{{Solute{{.name = "sugar", .diffusivity = 1, .initial = 10}, medium},
                      Solute{{.name = "oxygen", .diffusivity = 1, .initial = 1}, medium}},
                     {-1, -1},
                     [](const auto& c) { return c[0]; }};
  CHECK_THROWS_WITH_AS(mixture.step(medium, 1), doctest::Contains("consumes oxygen where there is none"), RunError);
  CHECK(mixture.solutes[0].at(medium, {0, 0, 0}) == 10);
  CHECK(mixture.solutes[1].at(medium, {0, 0, 0}) == 1);
}

TEST_CASE("a film with three substrates, two of them from a tank, takes steps of hours") {
  // The IWA's third benchmark, with its biomass held still: heterotrophs above, autotrophs below. Units are g/m³.
  Medium medium{filled(50, 4, 16, 1.0), 10, {.depth = 0}};
  medium.set_tank({.depth = 12'500, .dilution = 16.0 / 24});
  Solute cod{{.name = "cod", .diffusivity = 1e8 / 24, .initial = 30, .air = AirFace::tank, .feed = 30}, medium};
  Solute ammonium{{.name = "ammonium", .diffusivity = 1.7e8 / 24, .initial = 6, .air = AirFace::tank, .feed = 6},
                  medium};
  Solute oxygen{{.name = "oxygen", .diffusivity = 2e8 / 24, .air = AirFace::fixed, .air_concentration = 10}, medium};
  const std::array solutes{&cod, &ammonium, &oxygen};
  const auto reactions = [&](std::size_t index, std::size_t first, const double* own, double* rate) {
    const double height = medium.colony().tile(first).z / 50.0;
    for (std::size_t lane = 0; lane < TileSet::lanes; ++lane) {
      const auto c = [&](std::size_t of) { return of == index ? own[lane] : solutes[of]->concentration[first + lane]; };
      const double oxidised = 8000 * height * 6 / 24 * monod(c(0), 4) * monod(c(2), 0.2) / 0.63;
      const double nitrified = 2000 * (1 - height) / 24 * monod(c(1), 1) * monod(c(2), 0.5) / 0.24;
      rate[lane] = -std::array{oxidised, nitrified, 0.37 * oxidised + 4.33 * nitrified}[index];
    }
  };
  SoluteSolver solver;
  const double tank = 12'500.0 * 160 * 40;
  double fed = 0;
  for (int step = 0; step < 20; ++step) {
    CHECK(solver.step_together(medium, solutes, 3, reactions).newton_iterations <= (step == 0 ? 50 : 25));
    fed += 3 * tank * 16 / 24 * (30 - cod.bulk);
  }
  CHECK(tank * (cod.bulk - 30) + cod.budget.supplied == within(fed, 1e-9));
  CHECK(oxygen.budget.reacted == within(0.37 * cod.budget.reacted + 4.33 * ammonium.budget.reacted, 1e-12));
  for (const Solute* solute : solutes) {
    CHECK(std::abs(solute->amount(medium) - solute->budget.expected()) < -3e-6 * solute->budget.reacted);
  }
}

}  // namespace
}  // namespace rugose::test
