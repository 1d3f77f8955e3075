// The continuum simulator.
#include <rugose/analysis/mixture.hpp>
#include <unsupported/Eigen/MatrixFunctions>

#include "support/checks.hpp"
#include "support/properties.hpp"

namespace rugose::test {
namespace {

using TestMixture = Mixture<MixtureMaterial<ChosenRheology>, ChosenLaw>;

Measurements mixture_at(const TestMixture::Params& params, double time, std::size_t rows = 1, std::size_t columns = 1) {
  TestMixture film{params, filled(rows, columns, 100.0)};
  film.advance_to(time);
  return measure(film);
}

Array2<> mixture_mound(std::size_t rows, std::size_t columns, double height) {
  Array2<> thickness = filled(rows, columns, 0.0);
  for (std::size_t y = 0; y < rows; ++y) {
    for (std::size_t x = 0; x < columns; ++x) {
      const double radius = std::hypot((x + 0.5) / columns - 0.5, (y + 0.5) / rows - 0.5) / 0.4;
      thickness(y, x) = height * std::max(1 - radius * radius, 0.0);
    }
  }
  return thickness;
}

TestMixture::Params whole_mixture() {
  TestMixture::Params params{.grid = {.layers = 12}, .step = 0.1, .nutrient_limited = true};
  params.populations.form = Populations::Form::combined;
  return params;
}

TEST_CASE("a confined column reaches the reference height, solid fraction and stress, in three dimensions too") {
  for (const std::size_t width : {1, 4}) {
    const Measurements row = mixture_at({.grid = {.layers = 28}}, 2.3, width, width);
    CHECK(value_of(row, "height") == within(261.85, 1e-3));
    CHECK(value_of(row, "solid_fraction") == within(0.20762, 1e-3));
    CHECK(value_of(row, "in_plane_stress") == within(-2323, 1e-3));
  }
}

TEST_CASE("osmosis alone hardly moves a stiff solid") {
  TestMixture::Params params;
  const double plain = value_of(mixture_at(params, 2.3), "height");
  params.material.osmosis.modulus *= 2;
  CHECK(std::abs(value_of(mixture_at(params, 2.3), "height") - plain) == within(0.001, 0.5));
}

TEST_CASE("an elastic column cannot grow, and the run stops before its solid fraction passes one") {
  TestMixture::Params params;
  params.material.rheology.kind = ChosenRheology::Kind::elastic;
  TestMixture film{params, filled(1, 1, 100.0)};
  film.advance_to(2.3);
  CHECK(value_of(measure(film), "height") - 100 == within(0.02, 0.1));
  CHECK(value_of(measure(film), "solid_fraction") == within(0.54, 0.01));
  check_error<RunError>([&] { film.advance_to(5); }, "mixture.rheology = maxwell");
  CHECK(value_of(measure(film), "solid_fraction") == within(0.995, 0.005));
}

TEST_CASE("a soft column has the asymptotic profiles of pressure and solid fraction" * doctest::test_suite("slow")) {
  TestMixture::Params params{.grid = {.thickness = 5}, .step = 0.002};
  params.material.young = 0.25;
  params.material.osmosis.modulus = 3000;
  TestMixture film{params, filled(1, 1, 100.0)};
  film.advance_to(2.3);
  const MixtureFields& fields = film.fields();
  const double height = fields.thickness(0, 0), scale = params.growth_rate / MeshPermeability{}(0.2);
  const auto pressure = [&](double z) { return scale * ((z * z + height * height) / 2 - z * height); };
  double pressure_error = 0, solid_error = 0;
  for (std::size_t level = 0; fields.fill(level, 0, 0) > 0; ++level) {
    const double z = (level + fields.fill(level, 0, 0) / 2) * 5;
    const double drop = fields.pressure(level, 0, 0) - fields.pressure(0, 0, 0);
    pressure_error = std::max(pressure_error, std::abs(drop - (pressure(z) - pressure(2.5))) / pressure(0));
    const double excess = scale / 3000 * (z * height - z * z / 2 + 1000 * height);
    solid_error = std::max(solid_error, std::abs((fields.undifferentiated(level, 0, 0) - 0.2) / excess - 1));
  }
  CHECK(pressure_error < 0.015);
  CHECK(solid_error < 0.015);  // Of the excess over the background.
}

TEST_CASE("the populations follow the exponential of their rates") {
  const Populations rules{.form = Populations::Form::combined};
  for (const double feeding : {0.05, 0.9}) {
    const double g = 0.7 * feeding, death = 0.2 * 3 / 4, to_surfactin = 0.2 / 2, to_eps = 0.4 * 0.25 / 1.25;
    const double sleep = std::max(0.2 - feeding, 0.0), wake = std::max(feeding - 0.2, 0.0), lost = death + sleep;
    const Eigen::Matrix<double, 5, 5> rates{{g - lost - to_surfactin - to_eps, 0, g / 2, wake, 0},
                                            {to_surfactin, -lost, 0, 0, 0},
                                            {to_eps, 0, -lost, 0, 0},
                                            {sleep, sleep, sleep, -wake, 0},
                                            {death, death, death, 0, -0.5}};
    const Eigen::Vector<double, 5> exact = (3 * rates).exp() * Eigen::Vector<double, 5>{0.1, 0.02, 0.03, 0.04, 0.05};
    const auto found =
        detail::as_array(rules.after({0.1, 0.02, 0.03, 0.04, 0.05}, {feeding, 3, 1, 0.25}, 0.7, 3).fractions);
    for (int part = 0; part < 5; ++part) CHECK(found[part] == within(exact[part], 1e-12));
  }
}

TEST_CASE("nutrient in a flat film settles at the reference profile") {
  // Θ = 25, with a supply equal to K.
  TestMixture::Params params{
      .grid = {.thickness = 1, .layers = 100}, .step = 1, .growth_rate = 0, .nutrient_limited = true};
  params.nutrient = {.diffusivity = 1e6, .biomass_ratio = 1, .bottom = Wall::fixed, .supply = 1, .rate = 25e2 / 0.2};
  TestMixture film{params, filled(1, 1, 100.0)};
  film.advance_to(4);
  const double before = film.solute_budgets()[0].supplied;
  film.advance_to(5);
  CHECK(film.fields().nutrient(99, 0, 0) == within(0.0183239, 1e-3));
  CHECK((film.solute_budgets()[0].supplied - before) / (20 * 20 * 1e4) == within(3.915910, 1e-3));
}

TEST_CASE("solutes move with the fluid, not with the solid") {
  // Nothing diffuses. The fluid at the top moves with the surface, and water from the agar piles in below.
  TestMixture::Params params{.grid = {.thickness = 2, .layers = 140}, .step = 0.01};
  params.populations = {.form = Populations::Form::three_type, .death_rate = 0};
  params.waste = {.diffusivity = 0, .supply = 1};
  params.material.rheology.maxwell.relaxation_time = 1e-4;
  TestMixture film{params, filled(1, 1, 100.0)};
  film.advance_to(1.15);
  // v_f = g·(h − φ_s·z)/φ_f, so the old bottom has risen to h₀·(e^gt − e^(−gt·φ_s/φ_f)).
  const double front = 100 * (std::exp(0.5) - std::exp(-0.125)), height = 100 * std::exp(0.5);
  const MixtureFields& fields = film.fields();
  const double centre =
      film.integral([&](std::size_t at) { return fields.waste.flat(at) * 2 * (at + 0.5); }) / (400 * 100);
  CHECK(centre == within((front + height) / 2, 0.01));
  CHECK(fields.waste(75, 0, 0) == within(std::exp(0.125), 0.01));
  CHECK(fields.fluid_velocity[2](0, 0, 0) == within(height / 2.3 / 0.8, 0.01));
  CHECK(fields.displacement[2](40, 0, 0) == within(81 * (1 - std::exp(-0.5)), 0.01));
}

/// The error in the rate at which a small ripple grows, over g, with tiles that are `fineness` times smaller.
double ripple_error(int fineness) {
  TestMixture::Params params{.grid = {10.0 / fineness, 5.0 / fineness, 22 * fineness}, .step = 1e-3, .tolerance = 1e-7};
  params.material.rheology.maxwell.relaxation_time = 1e-5;
  const double wave = std::numbers::pi / 300;
  Array2<> thickness = filled(1, 30 * fineness, 0.0);
  for (int x = 0; x < 30 * fineness; ++x)
    thickness(0, x) = 100 + 0.2 * std::cos(wave * (x + 0.5) * params.grid.spacing);
  TestMixture film{params, thickness};
  film.advance_to(2e-3);  // Past the elastic response to the first suction.
  thickness = film.fields().thickness;
  film.advance_to(4e-3);
  const auto amplitude = [](const Array2<>& heights) { return heights.storage().front() - heights.storage().back(); };
  const double rate = std::log(amplitude(film.fields().thickness) / amplitude(thickness)) / 2e-3 / params.growth_rate;
  const double depth = wave * 100;
  return std::abs(rate - (1 - depth * depth / (std::pow(std::cosh(depth), 2) + depth * depth)));
}

TEST_CASE("a ripple on a growing film changes as Stokes flow says" * doctest::test_suite("slow")) {
  // With a short relaxation time the solid is viscous, and growth squeezes it with the stress −2ηg. Along a
  // ripple that is a shear traction, which takes (kh)²/(cosh²kh + (kh)²) off the ripple's growth.
  const double coarse = ripple_error(1), middle = ripple_error(2), fine = ripple_error(4);
  CHECK(coarse < 0.01);
  CHECK(fine < 0.005);
  CHECK(order(coarse - middle, middle - fine) > 0.9);
}

TEST_CASE("any film keeps its water, its solutes, and fractions that sum to one") {
  CHECK(rc::check([] {
    TestMixture::Params params = whole_mixture();
    params.grid.spacing = any_scale(5, 60);
    params.step = any_scale(0.01, 0.3);
    params.material.young = any_scale(100, 1e5);
    params.material.poisson = any_between(0, 0.49);
    params.robin_length = any_scale(1, 1e4);
    params.tolerance = any_scale(1e-6, 1e-3);
    params.populations.form = static_cast<Populations::Form>(any_integer(0, 3));
    params.law.kind = static_cast<ChosenLaw::Kind>(any_integer(0, 4));
    params.nutrient.rate = any_scale(10, 1e6);
    params.nutrient.diffusivity = any_scale(1, 1e7);
    params.waste.bottom = any_integer(0, 1) == 0 ? Wall::sealed : Wall::fixed;
    TestMixture film{params, mixture_mound(any_integer(1, 4), any_integer(1, 8), any_between(1, 50))};
    const double start = value_of(measure(film), "volume");
    Array2<> bottom = film.fields().bottom;
    for (int step = 1; step <= 3; ++step) {
      for (double& level : bottom) level += any_between(-6, 6);
      film.set_bottom(bottom);
      film.advance_to(step * params.step);
    }
    const MixtureFields& fields = film.fields();
    RC_ASSERT(std::abs(value_of(measure(film), "volume") - start - film.water_drawn()) < 1e-11 * start);
    for (std::size_t at = 0; at < fields.fill.size(); ++at) {
      if (fields.fill.flat(at) == 0) continue;
      RC_ASSERT(std::abs(fields.fractions(at).solid() + fields.fluid.flat(at) - 1) < 1e-11);
      RC_ASSERT(std::min(std::ranges::min(detail::as_array(fields.fractions(at))), fields.fluid.flat(at)) >= 0);
    }
    const std::array solutes{&fields.nutrient, &fields.waste, &fields.comx, &fields.surfactin};
    for (std::size_t which = 0; which < 4; ++which) {
      if (solutes[which]->size() == 0) continue;
      const MixtureSoluteBudget& budget = film.solute_budgets()[which];
      const double stored = film.integral([&](std::size_t at) { return solutes[which]->flat(at); });
      RC_ASSERT(std::abs(budget.initial + budget.supplied + budget.reacted - stored) <=
                1e-7 * (budget.initial + std::abs(budget.reacted) + stored));
      RC_ASSERT(std::ranges::min(solutes[which]->storage()) >= 0);
    }
  }));
}

TEST_CASE("biomass grows at its rate, however the mound deforms") {
  TestMixture film{{.grid = {.layers = 14}, .step = 0.1}, mixture_mound(1, 16, 60)};
  const auto biomass = [&] {
    return film.integral([&](std::size_t at) { return film.fields().undifferentiated.flat(at); });
  };
  const double start = biomass();
  film.advance_to(1.15);
  CHECK(biomass() == within(start * std::exp(0.5), 1e-4));
  CHECK(film.fields().thickness(0, 1) > 0);
  CHECK(film.fields().thickness(0, 3) == within(film.fields().thickness(0, 12), 1e-4));
}

/// A flat film has the stress s in its plane. On a slope it has s·cos²α along x, and s along y.
double slope_error(int fineness) {
  const int width = 80 * fineness;
  const TestMixture::Params params{.grid = {10.0 / fineness, 5.0 / fineness, 12 * fineness}, .step = 0.02};
  TestMixture film{params, filled(1, width, 50.0)}, flat{params, filled(1, 1, 50.0)};
  Array2<> bottom = film.fields().bottom;
  for (int x = 0; x < width; ++x) bottom(0, x) = params.grid.thickness * x - 75;
  film.set_bottom(bottom);
  film.advance_to(0.06);
  flat.advance_to(0.06);
  const auto stress = film.in_plane_stress();
  const double level = flat.in_plane_stress()[0](0, 0);
  return std::max(std::abs(stress[0](0, width / 2) / level - 0.8), std::abs(stress[1](0, width / 2) / level - 1));
}

TEST_CASE("a film on a slope is stressed along the slope, to first order in its stairs" * doctest::test_suite("slow")) {
  const double coarse = slope_error(1), fine = slope_error(2);
  CHECK(fine < 0.03);
  CHECK(order(coarse, fine) > 0.9);
}

TEST_CASE("a restored film continues bit for bit, on another number of threads" * doctest::test_suite("slow")) {
  const Array2<> mound = mixture_mound(40, 40, 60);
  TestMixture first{whole_mixture(), mound}, second{whole_mixture(), mound};
  first.set_bottom(-0.4 * mound);
  first.advance_to(0.2);
  state_of(first).restore(second);
  const auto finish = [](TestMixture& film) {
    film.advance_to(0.4);
    return state_of(film);
  };
  CHECK((on_threads(1, [&] { return finish(first); }) == on_threads(2, [&] { return finish(second); })));
}

TEST_CASE("a film that fills its layers ends the run, and an empty one stays empty") {
  TestMixture film{{.grid = {.layers = 11}}, filled(1, 1, 100.0)}, empty{whole_mixture(), filled(2, 2, 0.0)};
  CHECK(run(film, {.until = 2, .every = 0.5}).stop_reason.find("grid.layers") != std::string::npos);
  CHECK(film.time() < 0.3);
  empty.advance_to(0.3);
  CHECK(value_of(measure(empty), "volume") == 0);
}

TEST_CASE("a bad film is refused by name") {
  const auto made_of = [](MixtureMakeup makeup) {
    return TestMixture{{}, filled(1, 1, 10.0), [=](double, double, double) { return makeup; }};
  };
  check_error([] { TestMixture({}, filled(1, 1, 1e4)); }, "grid.layers times grid.thickness");
  check_error([] { TestMixture({}, filled(0, 1, 1.0)); }, "columns along x");
  check_error([] { TestMixture({.grid = {.layers = 100'000}}, filled(1000, 1000, 1.0)); }, "GB of memory");
  check_error([&] { made_of({{1.2}}); }, "sum must be below 1");
  check_error([&] { made_of({{.dead = 0.1}}); }, "populations.form");
  check_error([&] { made_of({{0.2}, 0}); }, "stiffness of 0");
  check_error([&] { made_of({{0.2}}).set_bottom(filled(2, 1, 0.0)); }, "the bottom has the shape (2, 1)");
  check_error([&] { made_of({{0.2}}).set_bottom(filled(1, 1, infinity)); }, "not finite");
  check_error<RunError>([] { mixture_at({.robin_length = infinity}, 5); }, "mixture.robin_length");
}

TEST_CASE("a sealed film grows by what its nutrient pays for, whatever the step") {
  for (const double step : {0.2, 0.02, 0.002}) {
    TestMixture::Params params{.grid = {.layers = 12}, .step = step, .nutrient_limited = true};
    params.nutrient = {.diffusivity = 1e6, .bottom = Wall::sealed, .supply = 1, .rate = 2000};
    TestMixture film{params, filled(1, 1, 100.0)};
    const auto solid = [&] {
      return film.integral([&](std::size_t at) { return film.fields().fractions(at).solid(); });
    };
    const double before = solid();
    film.advance_to(0.4);
    const double eaten = -film.solute_budgets()[0].reacted;
    CHECK(eaten == within(film.solute_budgets()[0].initial, 1e-3));
    CHECK(solid() - before == within(eaten * params.growth_rate / params.nutrient.rate, 1e-3));
  }
}

TEST_CASE("a step that fails leaves the nutrient as it was") {
  TestMixture::Params params{.grid = {.layers = 12}, .step = 0.5, .nutrient_limited = true};
  params.material.rheology.kind = ChosenRheology::Kind::elastic;
  TestMixture film{params, filled(1, 1, 20.0)};
  check_error<RunError>([&] { film.advance_to(50); }, "passes 1");
  TestMixture unfailed{params, filled(1, 1, 20.0)};
  unfailed.advance_to(film.time());
  CHECK(film.fields().nutrient == unfailed.fields().nutrient);
  CHECK(film.solute_budgets()[0].reacted == unfailed.solute_budgets()[0].reacted);
}

}  // namespace
}  // namespace rugose::test
