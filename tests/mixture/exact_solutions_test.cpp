// The tile solver against solutions known in closed form.
#include <Eigen/Dense>
#include <numbers>

#include "support/checks.hpp"
#include "tile_cases.hpp"

namespace rugose::test {
namespace {

using std::numbers::pi;
using BiotMaterial = MixtureMaterial<LinearElastic, ConstantPermeability>;

/// A solid whose consolidation coefficient is 1, without osmosis.
BiotMaterial biot_material(double poisson) {
  BiotMaterial material{.young = 1, .poisson = poisson, .osmosis = {0}};
  material.permeability.permeability = 1 / (material.bulk_modulus() + 4 * material.shear_modulus() / 3);
  return material;
}

MixtureStep drained_unit_step(const MixtureBlock& block, double duration) {
  MixtureStep step = block.step();
  step.duration = duration;
  step.spacing = step.thickness = 1.0 / static_cast<double>(block.inside.shape(0));
  step.robin_length = step.agar_pressure = 0;
  step.tolerance = 1e-9;
  return step;
}

/// The largest error in pressure at t = 0.1, under a unit load. Steps shrink as the square of the spacing.
double terzaghi_error(int layers, double poisson) {
  MixtureBlock block{1, 1, static_cast<std::size_t>(layers), 0};
  const int steps = layers * layers / 4;
  MixtureStep step = drained_unit_step(block, 0.1 / steps);
  step.air_pressure = 1;
  MixtureTileSolver solver;
  for (int count = 0; count < steps; ++count) solver.step(biot_material(poisson), step, block.stress);
  double error = 0;
  for (int z = 0; z < layers; ++z) {
    double exact = 0;
    for (int mode = 0; mode < 20; ++mode) {
      const double wave = (mode + 0.5) * pi;
      exact += 2 / wave * std::sin(wave * (z + 0.5) / layers) * std::exp(-0.1 * wave * wave);
    }
    error = std::max(error, std::abs(solver.at({0, 0, z}).pressure - exact));
  }
  return error;
}

TEST_CASE("a loaded column consolidates as Terzaghi found, at second order in space and first in time") {
  for (const double poisson : {0.0, 0.499}) {
    const double coarse = terzaghi_error(10, poisson), fine = terzaghi_error(20, poisson);
    CHECK(fine < 2.5e-3);
    CHECK(order(coarse, fine) == within(2, 0.05));
  }
}

TEST_CASE("pressure does not oscillate in a very short step") {
  MixtureBlock block{6, 5, 12, 0};
  MixtureStep step = drained_unit_step(block, 1e-7);
  step.air_pressure = 1;
  MixtureTileSolver solver;
  solver.step(biot_material(0.49), step, block.stress);
  block.for_tiles([&](Tile tile, std::size_t) {
    CHECK(solver.at(tile).pressure < 1 + 1e-7);
    CHECK(solver.at(tile).pressure > solver.at(tile + Tile{0, 0, -1}).pressure - 1e-7);
  });
}

/// Mandel's pressure at a distance from the middle, for a unit mean load and incompressible constituents.
double mandel_pressure(double distance, double time, double poisson) {
  const double slope = (1 - poisson) / (0.5 - poisson);
  double sum = 0;
  for (int mode = 0; mode < 40; ++mode) {
    double root = mode * pi + 1.5;
    for (int pass = 0; pass < 60; ++pass) root = mode * pi + std::atan(slope * root);
    sum += std::sin(root) / (root - std::sin(root) * std::cos(root)) * (std::cos(root * distance) - std::cos(root)) *
           std::exp(-root * root * time);
  }
  return sum;
}

/// Rigid plates squeeze along x, and water leaves along z. The problem is linear, so two trial steps
/// find the squeeze that keeps the load. Returns the largest error at t = 0.1, and the middle's pressure.
std::pair<double, double> mandel_run(int layers) {
  constexpr double poisson = 0.2;
  MixtureBlock block{3, 1, static_cast<std::size_t>(layers), 0};
  const int steps = layers * layers / 4;
  MixtureStep step = drained_unit_step(block, 0.1 / steps);
  MixtureTileSolver solver;
  const auto load_at = [&](double rate, MixtureStress stress) {
    step.stretch[0] = rate;
    solver.step(biot_material(poisson), step, stress);
    return solver.columns().membrane_force[0](0, 1);
  };
  for (int count = 0; count < steps; ++count) {
    const double still = load_at(0, block.stress), slope = load_at(1, block.stress) - still;
    step.stretch[0] = (-1 - still) / slope;
    solver.step(biot_material(poisson), step, block.stress);
  }
  double error = 0;
  for (int z = 0; z < layers; ++z) {
    const double exact = mandel_pressure(1 - (z + 0.5) / layers, 0.1, poisson);
    error = std::max(error, std::abs(solver.at({1, 0, z}).pressure - exact));
  }
  return {error, solver.at({1, 0, layers - 1}).pressure};
}

TEST_CASE("a squeezed slab follows Mandel's solution, and its middle pressure rises") {
  const auto coarse = mandel_run(8), fine = mandel_run(16);
  CHECK(fine.first < 2e-3);
  CHECK(order(coarse.first, fine.first) == within(2, 0.07));
  CHECK(fine.second > 0.53);  // It starts at 1/2.
}

TEST_CASE("a free block swells until its stress balances the osmotic pressure") {
  MixtureBlock block{6, 6, 4, 0};
  block.for_tiles([&](Tile tile, std::size_t index) { block.inside.flat(index) = tile.x < 5 && tile.y < 4; });
  const BiotMaterial material{.young = 900, .poisson = 0.3, .osmosis = {40}};
  MixtureStep step = block.step();
  step.duration = 1e6;
  step.agar_pressure = -2;
  step.slip = true;
  step.tolerance = 1e-9;
  MixtureTileSolver solver;
  solver.step(material, step, block.stress);
  // K·e = Π·φ·(1 − e) + p_agar
  const double swelling = (8.0 - 2.0) / (material.bulk_modulus() + 8);
  block.for_tiles([&](Tile tile, std::size_t index) {
    if (block.inside.flat(index) == 0) return;
    const MixtureTile result = solver.at(tile);
    CHECK(result.expansion * step.duration == within(swelling, 1e-5));
    CHECK(result.velocity[0] * step.duration == within(swelling / 3 * 10 * (tile.x + 0.5), 1e-5));
    CHECK(result.velocity[2] * step.duration == within(swelling / 3 * 10 * (tile.z + 0.5), 1e-5));
    CHECK(std::abs(result.in_plane_stress[1]) < 1e-5);
  });
}

/// Fields on the unit cube that meet every boundary condition. The displacement is k·∇p plus a curl, which
/// conserves volume, and the total stress comes from Maxwell's stress functions, so it is in balance.
/// The stress carried into the step makes up the difference.
struct ManufacturedMixture {
  using Point = Eigen::Vector3d;
  BiotMaterial laws;

  template <class Function>
  static auto slope(const Function& function, const Point& at, int axis) -> decltype(function(at)) {
    const Point nudge = 2e-4 * Point::Unit(axis);
    return (function(at + nudge) - function(at - nudge)) / 4e-4;
  }
  static double wave(const Point& at) { return std::cos(pi * at.x()) * std::cos(pi * at.y()); }
  static double solid(const Point& at) { return 0.35 + 0.2 * wave(at) * std::cos(2 * at.z()); }
  static double stiffness(const Point& at) { return std::exp(0.8 * std::cos(pi * at.x()) + at.z() * wave(at)); }
  static double permeability(double share) { return 0.2 * (1 - share) * (1 - share); }
  static double pressure(const Point& at) { return (1 + wave(at)) * (1 - std::cos(pi * at.z())); }

  static Point displacement(const Point& at) {
    const auto stream = [](const Point& to) {
      return std::sin(pi * to.x()) * std::cos(2 * pi * to.y()) * to.z() * to.z();
    };
    const Point gradient{slope(pressure, at, 0), slope(pressure, at, 1), slope(pressure, at, 2)};
    return permeability(solid(at)) * gradient + 0.2 * Point{slope(stream, at, 2), 0, -slope(stream, at, 0)};
  }

  static Eigen::Matrix3d total_stress(const Point& at) {
    const auto potential = [](const Point& to) { return 0.1 * wave(to) * std::pow(1 - to.z(), 2); };
    Eigen::Matrix3d curvature;
    for (int entry = 0; entry < 9; ++entry) {
      curvature(entry) = slope([&](const Point& to) { return slope(potential, to, entry / 3); }, at, entry % 3);
    }
    return curvature.trace() * Eigen::Matrix3d::Identity() - curvature;
  }

  [[nodiscard]] Eigen::Matrix3d carried_stress(const Point& at) const {
    Eigen::Matrix3d gradient;
    for (int axis = 0; axis < 3; ++axis) gradient.col(axis) = slope(displacement, at, axis);
    const double shear = stiffness(at) * laws.shear_modulus();
    const double lame = stiffness(at) * laws.bulk_modulus() - 2 * shear / 3;
    const double osmotic = laws.osmosis(solid(at)) * (1 - gradient.trace());
    return total_stress(at) - shear * (gradient + gradient.transpose()) +
           (pressure(at) + osmotic - lame * gradient.trace()) * Eigen::Matrix3d::Identity();
  }

  /// Root mean square errors of displacement and pressure.
  [[nodiscard]] std::array<double, 2> errors(std::size_t size) const {
    MixtureBlock block{size, size, 2 * size, 0};
    Array3<> stiff = block.solid;
    MixtureStep step = drained_unit_step(block, 1);
    step.spacing = 2 * step.thickness;
    step.stiffness = &stiff;
    const auto centre = [&](Tile tile) {
      return Point{(tile.x + 0.5) * step.spacing, (tile.y + 0.5) * step.spacing, (tile.z + 0.5) * step.thickness};
    };
    block.for_tiles([&](Tile tile, std::size_t index) {
      block.solid.flat(index) = solid(centre(tile));
      stiff.flat(index) = stiffness(centre(tile));
      const Eigen::Matrix3d carried = carried_stress(centre(tile));
      const std::array parts{carried(0, 0), carried(1, 1), carried(2, 2), carried(0, 1), carried(0, 2), carried(1, 2)};
      for (std::size_t part = 0; part < 6; ++part) block.stress[part].flat(index) = parts[part];
    });
    const MixtureMaterial<LinearElastic, double (*)(double)> material{
        laws.young, laws.poisson, {}, permeability, laws.osmosis};
    MixtureTileSolver solver;
    solver.step(material, step, block.stress);
    std::array<double, 2> square{};
    block.for_tiles([&](Tile tile, std::size_t) {
      const MixtureTile result = solver.at(tile);
      square[0] += (Point{result.velocity.data()} - displacement(centre(tile))).squaredNorm();
      square[1] += std::pow(result.pressure - pressure(centre(tile)), 2);
    });
    const auto count = static_cast<double>(block.inside.size());
    return {std::sqrt(square[0] / count), std::sqrt(square[1] / count)};
  }
};

TEST_CASE("a manufactured solution with variable coefficients converges at second order" *
          doctest::test_suite("slow")) {
  for (const double poisson : {0.3, 0.499}) {
    const ManufacturedMixture problem{{.young = 3, .poisson = poisson, .osmosis = {2}}};
    const auto coarse = problem.errors(12), fine = problem.errors(24);
    for (const std::size_t field : {0, 1}) {
      CHECK(fine[field] < 5e-3);
      CHECK(order(coarse[field], fine[field]) == within(2, 0.07));
    }
  }
}

}  // namespace
}  // namespace rugose::test
