#include "cases.hpp"
#include "support/allocations.hpp"
#include "support/properties.hpp"

namespace rugose::test {
namespace {

TestPlate spreading_disc() {
  auto params = paper_plate({80, 64, 1.5}, 1e-3);
  params.solver.tolerance = params.solver.equilibrium_tolerance = 1e-2;
  TestPlate plate{params};
  plate.set_load(FrontLoad{.initial_radius = 30});
  return plate;
}

TEST_CASE("a restored plate continues bit for bit, on another number of threads") {
  TestPlate whole = spreading_disc(), resumed = spreading_disc();
  whole.set_deflection(plate_noise(whole.params().grid, 0.1, 1));
  whole.set_thickness(1.1);
  whole.advance_to(2);
  state_of(whole).restore(resumed);
  CHECK(resumed.deflection() == whole.deflection());
  const auto finish = [](TestPlate& plate) {
    plate.advance_to(4);
    plate.equilibrate();
    return state_of(plate);
  };
  CHECK(on_threads(1, [&] { return finish(whole); }) == on_threads(3, [&] { return finish(resumed); }));
}

TEST_CASE("steady steps and equilibria allocate no array") {
  CHECK(on_threads(1, [] {
          TestPlate plate = spreading_disc();
          plate.advance_to(1);
          const std::size_t before = aligned_allocations;
          REQUIRE(before > 0);
          plate.advance_to(5);
          plate.equilibrate();
          return aligned_allocations - before;
        }) == 0);
}

TEST_CASE("a user's substrate sets the critical stress") {
  struct Springs {
    SubstrateStiffness operator()(double /*wavenumber*/, const PlateAgar& /*agar*/) const { return {9e-4, 1, 1}; }
  };
  PlateParams<Springs> params;
  CHECK(critical_stress(params) == within(-2 * std::sqrt(25e9 / 9 * 0.09) / 100, 1e-9));
  const auto broken = [](double wavenumber, const PlateAgar&) { return SubstrateStiffness{wavenumber, 1, 1}; };
  check_error([] { Plate<decltype(broken)>{PlateParams<decltype(broken)>{}}; }, "at wavenumber 0");
}

TEST_CASE("bad input to a plate is refused by name, and changes nothing") {
  check_error([] { TestPlate{paper_plate({1, 8, 1})}; }, "grid.width");
  check_error([] { TestPlate{paper_plate({900000, 900000, 1})}; }, "GB");
  TestPlate plate{paper_plate({8, 6, 1})};
  plate.set_load(UniformLoad{-0.1});
  check_error([&] { plate.equilibrate(); }, "substrate.shear_modulus");
  check_error([&] { plate.set_thickness(0); }, "thickness");
  check_error([&] { plate.set_deflection(filled(8, 6, 0.0)); }, "6 rows of 8");
  check_error([&] { plate.set_deflection(filled(6, 8, std::nan(""))); }, "finite");
  check_error([&] { plate.set_load(ArrayLoad{.moment = filled(3, 3, 0.0)}); }, "6 rows of 8");
  check_error([&] { plate.set_load(UniformLoad{std::nan("")}); }, "not finite");
  check_error([&] { plate.set_load(UniformLoad{-1e200}); }, "overflows");
  check_error([&] { plate.set_load(FrontLoad{.edge = 0}); }, "front.edge");
  check_error([&] { plate.advance_to(-1); }, "cannot advance");
  plate.advance_to(1);
  CHECK(plate.energy() == within(0.005, 1e-12));
}

TEST_CASE("a blow-up is an error, after which the plate is finite and can go on") {
  const Warnings coarse;
  auto params = paper_plate({8, 8, 1.5}, 1e-3);
  params.solver.max_iterations = 2;
  TestPlate plate{params};
  plate.set_deflection(plate_noise(params.grid, 1e-3, 1));
  plate.set_load([](double, double, double time) { return time < 1 ? -0.1 : -1e200; });
  check_error<RunError>([&] { plate.advance_to(2); }, "blew up");
  CHECK(rms_deflection(plate.deflection()) < 1e-3);
  CHECK(plate.energy() == within(0.005, 1e-3));
  plate.set_load(UniformLoad{-0.1});
  plate.advance_to(2);
  const Array2<> before = plate.deflection();
  check_error<RunError>([&] { plate.equilibrate(); }, "solver.max_iterations");
  CHECK(plate.deflection() == before);
  plate.set_load(UniformLoad{-1e3});
  check_error<RunError>([&] { plate.advance_to(3); }, "slopes have reached");
}

TEST_CASE("warnings give the grid that is needed") {
  const auto warnings_of = [](PlateGrid grid, const auto& load, bool lone = false) {
    const Warnings warnings;
    auto params = paper_plate(grid);
    params.lone_colony = lone;
    TestPlate plate{params};
    plate.set_load(load);
    plate.advance_to(28);
    return warnings.text;
  };
  CHECK(warnings_of({16, 8, 2.3}, UniformLoad{-0.1}) == "");
  CHECK(warnings_of({16, 8, 4}, UniformLoad{0.1}) == "");
  CHECK(warnings_of({16, 8, 4}, UniformLoad{-0.1}).ends_with("at most 2.3416 um, which is 28 by 14 points\n"));
  CHECK(warnings_of({24, 24, 2}, FrontLoad{}) == "");
  CHECK(warnings_of({18, 18, 2}, FrontLoad{}).ends_with("at least 28 points each way, and has 18 by 18\n"));
  CHECK(warnings_of({8, 8, 2}, UniformLoad{-0.1}, true).find("periodic edge") != std::string::npos);
}

TEST_CASE("the asymptotic pressure has the size that the printed values give") {
  const PressureLoad load;
  // A = 34.276 Pa/mm², and at 2.4 growth times R = 1.0108 mm and H = 1.0789 mm.
  CHECK(load(0, 0, 5.52) == within(-(34.276 * 1.0789 * (1.0789 / 2 + 1.0108) + 6), 2e-4));
  CHECK(load(0, 0.999 * load.radius(5.52), 5.52) < -6);
  CHECK(load(0, 1.001 * load.radius(5.52), 5.52) == 0);
}

TEST_CASE("any valid plate loses energy, in time and on its way to rest") {
  const Warnings coarse;
  CHECK(rc::check([] {
    auto params = paper_plate({any_integer(2, 9), any_integer(2, 9), any_scale(0.5, 20)}, any_scale(1e-5, 0.1),
                              static_cast<PlateKind>(any_integer(0, 1)));
    params.poisson = any_between(-0.5, 0.5);
    params.solver.tolerance = 1e-2;
    TestPlate plate{params};
    plate.set_load(FrontLoad{any_between(-0.3, 0.1), any_scale(1, 100), 0});
    plate.set_deflection(plate_noise(params.grid, any_scale(1e-3, 1), 1));
    const double first = plate.energy();
    plate.advance_to(any_scale(0.01, 100));
    const double second = plate.energy();
    plate.equilibrate();
    RC_ASSERT(second < first);
    RC_ASSERT(plate.energy() <= second + 1e-6 * first);
  }));
}

}  // namespace
}  // namespace rugose::test
