// The tile solver on the sets that a colony makes, and on bad input.
#include "support/checks.hpp"
#include "support/properties.hpp"
#include "tile_cases.hpp"

namespace rugose::test {
namespace {

/// The largest gap, over all tiles, between the expansion and the net Darcy inflow or the divergence of the velocity.
std::array<double, 2> expansion_gaps(const MixtureBlock& block, const MixtureStep& step,
                                     const MixtureTileSolver& solver) {
  std::array<double, 2> gaps{};
  block.for_tiles([&](Tile tile, std::size_t) {
    const MixtureTile own = solver.at(tile);
    if (!own.solved) return;
    double inflow = 0, divergence = 0;
    for (std::size_t axis = 0; axis < 3; ++axis) {
      const MixtureTile next = solver.at(tile + face_steps[2 * axis + 1]);
      const double spacing = axis == 2 ? step.thickness : step.spacing;
      inflow += (own.flux[axis] - next.flux[axis]) / spacing;
      divergence += (next.face_velocity[axis] - own.face_velocity[axis]) / spacing;
    }
    gaps = {std::max(gaps[0], std::abs(inflow - own.expansion)),
            std::max(gaps[1], std::abs(divergence - own.expansion))};
  });
  return gaps;
}

TEST_CASE("on ragged sets the volume gained is the water drawn") {
  MixtureTileSolver solver;
  for (unsigned seed = 0; seed < 4; ++seed) {
    MixtureBlock block = ragged_mixture_disc(18 + seed, 3, seed);
    MixtureStep step = block.step();
    step.spacing = seed % 2 == 0 ? 10 : 40;
    step.tolerance = 1e-3;
    step.robin_length = seed == 3 ? infinity : 1000;
    const MixtureReport report = solver.step(MixtureMaterial<>{.poisson = 0.45}, step, block.stress);
    CHECK(report.detached > 0);
    CHECK(report.tiles + report.detached == std::ranges::count(block.inside.storage(), 1));
    const double made = static_cast<double>(report.tiles) * step.spacing * step.spacing * step.thickness / 2.3;
    CHECK(std::abs(report.volume_gain - report.inflow) < 1e-10 * made);
    CHECK((seed == 3 ? report.inflow == 0 : report.inflow > 0.7 * made));
    const auto gaps = expansion_gaps(block, step, solver);
    CHECK(gaps[0] < 1e-9);
    CHECK(gaps[1] < 2e-3);
  }
}

TEST_CASE("any set of tiles and any material give a converged step") {
  MixtureTileSolver solver;
  CHECK(rc::check([&] {
    MixtureBlock block(any_integer(1, 7), any_integer(1, 4), any_integer(1, 4));
    const int air = any_integer(0, 6);
    for (std::uint8_t& inside : block.inside) inside = any_integer(1, 10) > air;
    Array2<int> floor = filled(block.inside.shape(1), block.inside.shape(2), 0);
    for (int& layers : floor) layers = any_integer(0, 3) / 3;
    MixtureStep step = block.step();
    step.floor = &floor;
    step.spacing = any_scale(5, 50);
    step.duration = any_scale(1e-5, 0.3);
    step.robin_length = any_scale(1, 1e6);
    solver.step(MixtureMaterial<>{any_scale(1, 1e5), any_between(0, 0.499)}, step, block.stress);
    RC_ASSERT(expansion_gaps(block, step, solver)[1] < 1e-3);
  }));
}

TEST_CASE("a step depends on its arguments alone") {
  const auto stress_after = [](MixtureTileSolver& solver) {
    MixtureBlock block = ragged_mixture_disc(40, 3, 7);
    MixtureStep step = block.step();
    step.tolerance = 1e-2;
    solver.step(MixtureMaterial<>{}, step, block.stress);
    return block.stress;
  };
  MixtureTileSolver fresh, used;
  MixtureBlock other = mixture_cap(21, 5);
  used.step(MixtureMaterial<>{}, other.step(), other.stress);
  CHECK((on_threads(1, [&] { return stress_after(fresh); }) == on_threads(2, [&] { return stress_after(used); })));
}

TEST_CASE("a warm start saves iterations, and a wrong one is ignored") {
  MixtureBlock block = mixture_cap(16, 4);
  Array1<float> warm;
  MixtureStep step = block.step();
  step.warm_start = &warm;
  step.tolerance = 1e-4;
  MixtureTileSolver solver;
  const auto iterations = [&] {
    block.relax();
    return solver.step(MixtureMaterial<>{}, step, block.stress).iterations;
  };
  const int cold = iterations();
  CHECK(iterations() < cold / 4);
  warm.fill(1e6);
  CHECK(iterations() == cold);
}

TEST_CASE("each column draws water against its own agar pressure") {
  MixtureBlock block{3, 1, 2};
  block.inside(0, 0, 1) = block.inside(1, 0, 1) = 0;
  const Array2<> pressures{{-6, 0, -900}};
  MixtureTileSolver solver;
  const auto inflow = [&](double everywhere, const Array2<>* each) {
    MixtureStep step = block.step();
    step.agar_pressure = everywhere;
    step.agar_pressures = each;
    block.relax();
    solver.step(MixtureMaterial<>{}, step, block.stress);
    return solver.columns().inflow;
  };
  const Array2<> both = inflow(0, &pressures), wet = inflow(-6, nullptr), dry = inflow(-900, nullptr);
  CHECK(both(0, 0) == within(wet(0, 0), 1e-5));
  CHECK(both(0, 2) == within(dry(0, 2), 1e-5));
  CHECK(dry(0, 2) < 0.7 * wet(0, 2));
}

TEST_CASE("no tiles, and tiles that float, are left alone") {
  MixtureBlock block{3, 3, 3};
  block.inside.fill(0);
  MixtureTileSolver solver;
  CHECK_FALSE(solver.at({}).solved);
  CHECK(solver.step(MixtureMaterial<>{}, block.step(), block.stress).tiles == 0);
  block.inside(1, 1, 1) = 1;
  block.stress[0](1, 1, 1) = -5;
  CHECK(solver.step(MixtureMaterial<>{}, block.step(), block.stress).detached == 1);
  CHECK(block.stress[0](1, 1, 1) == 0);
  CHECK(solver.columns().inflow(1, 1) == 0);
}

TEST_CASE("raising the floor, or mirroring the set, changes nothing") {
  MixtureBlock low = ragged_mixture_disc(14, 3, 2), high = low;
  const Array2<int> floor = filled(14, 14, 1);
  low.for_tiles([&](Tile tile, std::size_t index) {
    if (tile.z == 8) return void(low.inside.flat(index) = 0);
    high.inside(tile.z + 1, 13 - tile.x, tile.y) = low.inside.flat(index);
    high.solid(tile.z + 1, 13 - tile.x, tile.y) = low.solid.flat(index);
    high.production(tile.z + 1, 13 - tile.x, tile.y) = low.production.flat(index);
  });
  MixtureStep raised = high.step();
  raised.floor = &floor;
  MixtureTileSolver solver;
  for (int count = 0; count < 2; ++count) {
    solver.step(MixtureMaterial<>{}, low.step(), low.stress);
    solver.step(MixtureMaterial<>{}, raised, high.stress);
  }
  double gap = 0;
  low.for_tiles([&](Tile tile, std::size_t index) {
    if (tile.z == 8) return;
    gap = std::max({gap, std::abs(low.stress[0].flat(index) - high.stress[1](tile.z + 1, 13 - tile.x, tile.y)),
                    std::abs(low.stress[4].flat(index) + high.stress[5](tile.z + 1, 13 - tile.x, tile.y))});
  });
  CHECK(gap < 0.1);  // Of some 1000 Pa.
}

TEST_CASE("stress turns with the solid") {
  // A layer sheared by γ under the tension σ_xx gains the shear stress ∓σ_xx·γ/2 beyond μ·γ.
  const auto shear_after = [](double tension) {
    MixtureBlock block{120, 1, 4, 0};
    block.stress[0].fill(tension);
    block.for_tiles([&](Tile tile, std::size_t index) { block.stress[4].flat(index) = tile.z < 2 ? 100 : 0; });
    MixtureStep step = block.step();
    step.thickness = 1;
    MixtureTileSolver solver;
    solver.step(MixtureMaterial<LinearElastic>{}, step, block.stress);
    return block.stress[4](0, 0, 60);
  };
  const double strain = -100 / MixtureMaterial<>{}.shear_modulus();
  CHECK(shear_after(500) - shear_after(0) == within(-500 * strain / 2, 0.01));
}

TEST_CASE("a bad step is refused by name, and the stress is kept") {
  MixtureBlock block{2, 2, 2};
  block.stress[2].fill(7);
  MixtureTileSolver solver;
  const auto refused = [&](const MixtureStep& step, std::string_view words, double poisson = 0.4) {
    check_error([&] { solver.step(MixtureMaterial<>{.poisson = poisson}, step, block.stress); }, words);
    CHECK(block.stress[2](1, 1, 1) == 7);
  };
  refused(block.step(), "Poisson's ratio", 0.5);
  MixtureStep step = block.step();
  step.duration = 0;
  refused(step, "duration is 0");
  const Array2<> narrow = filled(2, 1, 0.0);
  step.duration = 1;
  step.agar_pressures = &narrow;
  refused(step, "agar_pressures has the shape (2, 1)");
  block.solid(1, 0, 1) = 1.5;
  refused(block.step(), "solid fraction is 1.5 in the tile at x = 1, y = 0, z = 1");
}

}  // namespace
}  // namespace rugose::test
