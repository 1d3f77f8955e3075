#include <cfenv>
#include <rugose/core/random.hpp>
#include <rugose/growth/laws.hpp>
#include <rugose/solutes/solute_solver.hpp>

#include "support/checks.hpp"
#include "support/properties.hpp"

namespace rugose::test {
namespace {

constexpr SoluteSolverParams tight{.tolerance = 1e-10};

template <class Law>
auto uptake(Law law, double rate) {
  return [=](std::size_t /*slot*/, double concentration) { return -rate * response(law, concentration, 0.3); };
}

Medium ragged_medium(int width, int length, int height, AgarParams agar, TileSize tile = {1, 1}) {
  Array3<double> fluid = filled<double>(height, length, width, Medium::air);
  for (int y = 0; y < length; ++y) {
    for (int x = 0; x < width; ++x) {
      RandomStream random{7, Tile{x, y}.key(), 0, Purpose::user};
      for (int z = static_cast<int>(random.below(height + 1)) - 1; z >= 0; --z) fluid(z, y, x) = random.uniform();
    }
  }
  return {fluid, tile, agar};
}

TEST_CASE("a flat film matches the reference solutions") {
  struct Row {
    double thiele, supply, depth, ratio, base, top, flux;
  };
  for (const Row& row :
       {Row{1, 1, 0, 1, 1, 0.775977, 0.458751}, Row{25, 1, 0, 1, 1, 0.0183239, 3.915910},
        Row{100, 10, 0, 1, 10, 0.00725929, 38.99251}, Row{25, 5, 2, 4, 1.843058, 0.0424324, 6.313883}}) {
    constexpr int layers = 2048;
    constexpr double tile = 1.0 / layers;
    const Medium medium{filled(layers, 1, 1, 1.0), tile, {.depth = row.depth}};
    Solute nutrient{{.diffusivity = 1, .agar_diffusivity = row.ratio, .bottom = Wall::fixed, .supply = row.supply},
                    medium};
    SoluteSolver solver{tight};
    solver.settle(medium, nutrient, uptake(Monod{}, row.thiele));
    solver.step(medium, nutrient, 1, uptake(Monod{}, row.thiele));
    const double flux = nutrient.budget.supplied / (tile * tile);
    CHECK(flux == within(row.flux, 1e-5));
    CHECK(nutrient.at(medium, {0, 0, 0}) + flux * tile / 2 == within(row.base, 1e-5));
    CHECK(nutrient.at(medium, {0, 0, layers - 1}) == within(row.top, 3e-5));
  }
}

TEST_CASE("the scheme is second order in space, with a diffusivity that varies") {
  // c = 2 + cos πx·cos πy·cos πz in the sealed unit cube, with the fluid fraction 0.2 + 0.6x.
  const auto error_at = [](int size) {
    constexpr double pi = std::numbers::pi;
    const auto centre = [size](int index) { return (index + 0.5) / size; };
    const auto diffusivity = [](double x) { return (0.3 + 1.8 * (0.2 + 0.6 * x)) / (3 - 0.9 * (0.2 + 0.6 * x)); };
    Array3<double> fluid = filled(size, size, size, 0.0);
    for (std::size_t index = 0; index < fluid.size(); ++index)
      fluid.flat(index) = 0.2 + 0.6 * centre(static_cast<int>(index) % size);
    const Medium medium{fluid, 1.0 / size, {.depth = 0}};
    std::vector<double> exact(medium.colony().slots()), source = exact;
    medium.colony().for_tiles([&](Slot slot, Tile tile) {
      const double x = centre(tile.x), across = std::cos(pi * centre(tile.y)) * std::cos(pi * centre(tile.z));
      const double slope = (diffusivity(x + 1e-6) - diffusivity(x - 1e-6)) / 2e-6;
      exact[slot] = 2 + std::cos(pi * x) * across;
      source[slot] =
          30 * exact[slot] + across * (3 * pi * pi * diffusivity(x) * std::cos(pi * x) + slope * pi * std::sin(pi * x));
    });
    Solute solute{{.diffusivity = 1, .biomass_ratio = 0.1, .decay = 30}, medium};
    SoluteSolver{tight}.settle(medium, solute, [&](std::size_t slot, double) { return source[slot]; });
    double error = 0;
    medium.colony().for_tiles(
        [&](Slot slot, Tile) { error = std::max(error, std::abs(solute.concentration[slot] - exact[slot])); });
    return error;
  };
  CHECK(order(error_at(16), error_at(32)) == within(2, 0.03));
}

TEST_CASE("fixed sides feed the agar as the exact series says") {
  // Decay in a square slab with c = 1 around it, at the centre.
  constexpr int size = 41;
  const Medium medium{filled<double>(1, size, size, Medium::air), 1.0 / size, {.depth = 0.5}};
  Solute solute{{.agar_diffusivity = 1, .decay = 10, .sides = Wall::fixed, .supply = 1}, medium};
  SoluteSolver{tight}.settle(medium, solute);
  double exact = 0;
  for (int mode = 0; mode < 20; ++mode) {
    const double wave = (2 * mode + 1) * std::numbers::pi;
    exact += 2 * 4 * std::pow(-1, mode) / wave / std::cosh(std::sqrt(10 + wave * wave) / 2);
  }
  CHECK(solute.at(medium, {20, 20, -1}) == within(exact, 1e-3));
}

TEST_CASE("a deep plate takes few layers and no more iterations") {
  const auto iterations = [](AgarParams agar) {
    const Medium medium = ragged_medium(48, 48, 6, agar);
    CHECK(medium.agar_layers().size() <= 18);
    Solute solute{{.diffusivity = 1, .agar_diffusivity = 1, .bottom = Wall::fixed, .supply = 1}, medium};
    return SoluteSolver{}.settle(medium, solute, [](std::size_t, double value) { return -value; }).linear_iterations;
  };
  CHECK(iterations({.depth = 2500}) <= iterations({.depth = 8, .grading = 1}) + 4);
}

TEST_CASE("flat tiles converge to an exact solution through colony and agar, at second order") {
  // With decay k and a source in the colony, the mode cos(ax)·cos(ay)·f(z) has f = cosh(m(z + depth)) in the agar. In
  // the colony f is the parabola that continues its value and its flux, and is level at the top.
  constexpr double width = 1600, height = 160, depth = 120, in_colony = 1e6, in_agar = 2e6, decay = 20;
  constexpr double wave = std::numbers::pi / width;
  const double m = std::sqrt(2 * wave * wave + decay / in_agar);
  const double base = std::cosh(m * depth), slope = in_agar / in_colony * m * std::sinh(m * depth);
  const auto error_at = [&](int columns) {
    const TileSize size{width / columns, width / columns / 5};
    const Medium medium{filled(columns / 2, columns, columns, 1.0), size, {.depth = depth, .grading = 1}};
    Solute solute{{.diffusivity = in_colony, .agar_diffusivity = in_agar, .decay = decay}, medium};
    const auto across = [&](Tile tile) {
      return std::cos(wave * (tile.x + 0.5) * size.width) * std::cos(wave * (tile.y + 0.5) * size.width);
    };
    const auto profile = [&](Tile tile) {
      const double z = (tile.z + 0.5) * size.height;
      return z < 0 ? std::cosh(m * (z + depth)) : base + slope * z * (1 - z / (2 * height));
    };
    // A uniform source keeps c positive. It does not vary sideways, so differences across the box are free of it.
    SoluteSolver{tight}.settle(medium, solute, [&](std::size_t slot, double) {
      const Tile tile = medium.colony().tile(slot);
      return 500 + across(tile) * ((decay + 2 * wave * wave * in_colony) * profile(tile) + in_colony * slope / height);
    });
    double error = 0;
    medium.whole().for_tiles([&](Slot slot, Tile tile) {
      const double odd_part =
          (solute.concentration[slot] - solute.at(medium, {columns - 1 - tile.x, tile.y, tile.z})) / 2;
      error = std::max(error, std::abs(odd_part - across(tile) * profile(tile)));
    });
    return error;
  };
  const double coarse = error_at(16), fine = error_at(32);
  CHECK(fine < 1e-3);
  CHECK(order(coarse, fine) == within(2, 0.05));
}

TEST_CASE("flat tiles take about as few iterations as cubes, on a wide box or a single slice") {
  const auto iterations = [](int width, int length, double aspect, double in_agar) {
    const Medium medium = ragged_medium(width, length, 12, {.depth = 7000, .grading = 2}, {40, 40 / aspect});
    Solute solute{{.agar_diffusivity = in_agar, .initial = 1}, medium};
    const auto source = [](std::size_t slot, double value) { return static_cast<double>(slot % 7) - 5 * value; };
    return SoluteSolver{}.step(medium, solute, 0.2, source).linear_iterations;
  };
  for (const double in_agar : {0.0, 2e6}) {
    for (const int length : {1, 40}) {
      const int on_cubes = iterations(40, length, 1, in_agar);
      for (const double aspect : {1.5, 2.0, 5.0, 20.0}) CHECK(iterations(40, length, aspect, in_agar) <= on_cubes + 2);
    }
    CHECK(iterations(160, 160, 5, in_agar) <= iterations(40, 40, 5, in_agar) + 2);
  }
}

TEST_CASE("threads change no bit of a solve on flat tiles") {
  const Medium medium = ragged_medium(64, 37, 8, {.depth = 7000, .grading = 2}, {40, 8});
  const auto solved = [&] {
    Solute solute{{.agar_diffusivity = 2e6, .initial = 1}, medium};
    SoluteSolver{}.step(medium, solute, 0.2, uptake(Monod{0.1}, 500));
    return solute.concentration;
  };
  CHECK(on_threads(1, solved) == on_threads(3, solved));
}

TEST_CASE("the budget closes and nothing is negative, whatever the law, diffusivity, steepness and tiles") {
  CHECK(rc::check([] {
    const Medium medium =
        ragged_medium(any_integer(1, 20), any_integer(1, 9), any_integer(1, 8), {.depth = any_between(0, 30)},
                      {1, any_integer(0, 1) == 0 ? 1 : any_scale(0.02, 2)});
    const auto wall = [] { return any_integer(0, 1) == 0 ? Wall::sealed : Wall::fixed; };
    Solute solute{{.diffusivity = any_integer(0, 3) == 0 ? 0 : any_scale(1e-3, 1e6),
                   .agar_diffusivity = any_scale(1e-3, 1e6),
                   .decay = any_integer(0, 1) * any_scale(1e-3, 10),
                   .initial = any_between(0, 10),
                   .bottom = wall(),
                   .sides = wall(),
                   .supply = any_between(0, 10)},
                  medium};
    const ChosenLaw law{static_cast<ChosenLaw::Kind>(any_integer(0, 4)), any_scale(1e-8, 10), any_scale(1e-2, 100)};
    const double rate = any_scale(1e-2, 1e9), dt = any_scale(1e-3, 10);
    SoluteSolver solver{{.tolerance = 1e-8, .residual = any_integer(0, 1) * any_scale(1e-6, 0.1)}};
    double consumed = 0;
    for (int step = 0; step < 3; ++step) {
      solver.step(medium, solute, dt, uptake(law, rate));
      RC_ASSERT(std::ranges::min(solute.concentration) >= 0);
      medium.colony().for_tiles(
          [&](Slot slot, Tile) { consumed += dt * medium.volume(0) * rate * law(solute.concentration[slot], 0.3); });
    }
    const SoluteBudget& budget = solute.budget;
    const double expected = budget.initial + budget.supplied - budget.decayed - consumed;
    RC_ASSERT(std::abs(solute.amount(medium) - expected) <= 1e-7 * (budget.initial + std::abs(budget.supplied)));
  }));
}

TEST_CASE("a larger residual saves iterations, bounds the field's error, and still closes the budget") {
  Medium medium = ragged_medium(24, 24, 8, {.depth = 6});
  medium.set_tank({.depth = 5});
  for (const AirFace air : {AirFace::sealed, AirFace::fixed, AirFace::tank}) {
    Solute exact{{.diffusivity = 20, .agar_diffusivity = 20, .initial = 2, .air = air}, medium}, rough = exact;
    const int all = SoluteSolver{tight}.step(medium, exact, 1, uptake(Monod{0.5}, 2)).linear_iterations;
    SoluteSolver solver{{.tolerance = 1e-10, .residual = 1e-3}};
    CHECK(2 * solver.step(medium, rough, 1, uptake(Monod{0.5}, 2)).linear_iterations < all);
    CHECK(rough.amount(medium) == within(rough.budget.expected(), 1e-9));
    double error = 0;
    medium.whole().for_tiles([&](Slot slot, Tile tile) {
      error += medium.volume(tile.z) * std::abs(rough.concentration[slot] - exact.concentration[slot]);
    });
    CHECK(error < 1e-3 * (exact.budget.initial - exact.amount(medium)));
  }
}

TEST_CASE("a solute without a reaction takes one linear solve, or two if the iterations of each are limited") {
  const Medium medium = ragged_medium(24, 24, 8, {.depth = 6});
  const Solute start{{.diffusivity = 20, .agar_diffusivity = 20, .decay = 1, .initial = 2}, medium};
  Solute once = start, twice = start;
  const SoluteReport whole = SoluteSolver{}.step(medium, once, 1);
  CHECK(whole.newton_iterations == 1);
  Multigrid limited;
  limited.most_iterations = whole.linear_iterations - 1;
  CHECK(SoluteSolver{{}, limited}.step(medium, twice, 1).newton_iterations == 2);
  for (const Solute* solute : {&once, &twice}) CHECK(solute->at(medium, {5, 5, -1}) == within(1, 1e-5));
}

/// As a user's solver may, it reads `wall` in every slot, and relies on the least reduction that it was promised.
struct LiteralSolver : Multigrid {
  int correct(const Stencil& stencil, Packed<float>& residual, Packed<double>& solution, double scale,
              double reduction) {
    CHECK(stencil.wall.size() == stencil.tiles->slots());
    CHECK(std::ranges::max(stencil.wall) == 0);
    CHECK(reduction >= 1e-5);
    return Multigrid::correct(stencil, residual, solution, scale, reduction);
  }
};

TEST_CASE("a user's linear solver gets a whole stencil, and no harder task than the concept states") {
  const Medium medium = ragged_medium(24, 24, 8, {.depth = 6});
  Solute solute{{.diffusivity = 20, .agar_diffusivity = 20, .decay = 1, .initial = 2}, medium};
  CHECK(SoluteSolver<LiteralSolver>{tight}.step(medium, solute, 1).newton_iterations >= 2);
}

TEST_CASE("a residual that only just passes still does once the budget is closed") {
  const Medium medium{filled(6, 6, 6, 0.7), 1, {.depth = 4}};
  const Solute start{{.diffusivity = 20, .agar_diffusivity = 20, .bottom = Wall::fixed, .supply = 1}, medium};
  for (int number = 0; number < 1000; ++number) {
    Solute solute = start;
    SoluteSolver{{.residual = 0.1 * std::pow(0.997, number)}}.step(medium, solute, 1, uptake(Monod{0.5}, 2));
    REQUIRE(solute.amount(medium) == within(solute.budget.expected(), 1e-5));
  }
}

TEST_CASE("a law that is not concave converges too") {
  const Medium medium = ragged_medium(12, 12, 12, {.depth = 4});
  const auto hill = [](double value) { return std::pow(value, 6) / (1 + std::pow(value, 6)); };
  Solute solute{{.diffusivity = 1, .agar_diffusivity = 1, .initial = 9, .bottom = Wall::fixed, .supply = 9}, medium};
  SoluteSolver{}.step(medium, solute, 10, uptake(hill, 50));
  CHECK(solute.amount(medium) == within(solute.budget.expected(), 1e-4));
}

TEST_CASE("a flow carries a solute at its own speed along each axis, and draws it from the agar") {
  double height = 2;
  SUBCASE("on cubes") {}
  SUBCASE("on flat tiles") { height = 0.25; }
  const Medium medium{filled(48, 40, 40, 1.0), TileSize{2, height}, {.depth = 3}};
  const TileSet& tiles = medium.colony();
  Flow flow;
  tiles.fill(flow.west, [](std::size_t) { return 3; });
  tiles.fill(flow.south, [](std::size_t) { return -2; });
  tiles.fill(flow.below, [](std::size_t) { return 1; });
  Solute dye{{.diffusivity = 0}, medium};
  dye.concentration[tiles.slot({14, 30, 5})] = 1;
  SoluteSolver solver{tight};
  solver.step(medium, dye, 4, NoReaction{}, &flow);
  std::array<double, 3> centre{};
  tiles.for_tiles([&](Slot slot, Tile tile) {
    const double share = dye.concentration[slot];
    centre = {centre[0] + share * tile.x, centre[1] + share * tile.y, centre[2] + share * tile.z};
  });
  CHECK(centre[0] == within(14 + 6, 1e-8));
  CHECK(centre[1] == within(30 - 4, 1e-8));
  CHECK(centre[2] == within(5 + 4 / height, 1e-8));
  CHECK(std::ranges::min(dye.concentration) >= 0);

  Solute food{{.diffusivity = 0, .agar_diffusivity = 1e3, .initial = 1}, medium};
  solver.step(medium, food, 0.1, NoReaction{}, &flow);
  CHECK(food.amount(medium) == within(food.budget.initial, 1e-10));
  CHECK(food.at(medium, {9, 9, -1}) == within(1 - 0.1 / 3, 1e-3));
}

TEST_CASE("failures name the field and leave it as it was") {
  const Medium medium = ragged_medium(8, 8, 8, {.depth = 0});
  Solute comx{{.name = "comx", .diffusivity = 1, .initial = 1}, medium};
  const Packed<double> before = comx.concentration;
  check_error([&] { SoluteSolver{}.settle(medium, comx); }, "comx has sealed walls and no decay");
  check_error<RunError>([&] { SoluteSolver{{.most_iterations = 1}}.step(medium, comx, 1, uptake(Monod{1e-3}, 5)); },
                        "solving for comx: no convergence");
  check_error<RunError>([&] { SoluteSolver{}.step(medium, comx, 1, [](std::size_t, double) { return NAN; }); },
                        "not finite");
  const auto breaks_midway = [](std::size_t, double value) {
    return value < 0.9 ? throw InputError("too low") : -value;
  };
  check_error([&] { SoluteSolver{}.step(medium, comx, 1, breaks_midway); }, "too low");
  CHECK(comx.concentration == before);
  check_error([] { Medium(filled(1, 1, 1, 1.5), 1, {}); }, "fluid fraction");
  check_error([] { Medium(TileSize{.width = 40}, {}); }, "the tile's height");
}

TEST_CASE("a solve makes no invalid operation, which a program may have set to trap") {
  const Medium medium{filled(3, 9, 9, 0.8), 1, {.depth = 3}};
  Solute solute{{.diffusivity = 10, .agar_diffusivity = 10, .initial = 1}, medium};
  SoluteSolver<> solver;
  // Each thread has flags of its own.
  CHECK(0 == on_threads(1, [&] {
          std::feclearexcept(FE_INVALID);
          solver.step(medium, solute, 0.1, [](std::size_t /*slot*/, double value) { return -value / (1 + value); });
          return std::fetestexcept(FE_INVALID);
        }));
}

}  // namespace
}  // namespace rugose::test
