// Turns the solution of BiotOperator's system into stresses, velocities and flows.
//
// Shear stress is found on edges and kept at centres, so that it can travel with the tiles. Only the
// step's change is averaged, and the old stress is not smeared. The stress turns with the solid (Jaumann).
#pragma once

#include <array>
#include <rugose/mixture/detail/biot_assembly.hpp>

namespace rugose::detail {

class BiotResults {
 public:
  using Site = StaggeredGrid::Site;

  void forget() { ready_ = false; }

  void gather(const MixtureStep& step, const BiotAssembly& assembly, BiotSolver& solver, MixtureStress& stress,
              MixtureReport& report) {
    const StaggeredGrid& grid = solver.system.grid;
    duration_ = step.duration;
    datum_ = assembly.datum;
    for (Packed<double>& field : solver.load) grid.clear(field);
    grid.for_sites([&](const Site& at) { measure_edges(step, at, solver); });
    grid.for_sites([&](const Site& at) {
      if (grid.holds(at.place)) update_tile(step, assembly, solver, at, stress);
    });
    for (const std::size_t place : grid.detached_places()) {
      for (Array3<>& component : stress) component.flat(grid.index(grid.tile_at(place))) = 0;
    }
    if (step.warm_start) save_guess(step, solver);
    solver.balance_water(solver.load[lack]);
    grid.for_sites([&](const Site& at) { solver.solution[biot_pore][at.slot] += solver.load[lack][at.slot]; });
    sum_columns(step, assembly, solver, report);
    report.detached = grid.detached_places().size();
    ready_ = true;
  }

  [[nodiscard]] MixtureTile at(const BiotSolver& solver, Tile tile) const {
    const BiotOperator& system = solver.system;
    const StaggeredGrid& grid = system.grid;
    const std::size_t slot = ready_ ? grid.tiles().slot(tile) : 0;
    MixtureTile result;
    if (slot == 0) return result;
    for (int axis = 0; axis < 3; ++axis) result.face_velocity[axis] = solver.solution[axis][slot] / duration_;
    if (system.fill[slot] == 0) return result;
    const Packed<double>& pore = solver.solution[biot_pore];
    result.solved = true;
    result.pressure = datum_ + pore[slot];
    result.expansion = solver.load[expansion][slot];
    const std::array faces{&system.darcy.west, &system.darcy.south, &system.darcy.below};
    for (int axis = 0; axis < 3; ++axis) {
      const Packed<double>& moved = solver.solution[axis];
      result.velocity[axis] = (moved[slot] + moved[grid.after(slot, axis)]) / (2 * duration_);
      result.flux[axis] = (*faces[axis])[slot] * (pore[grid.before(slot, axis)] - pore[slot]) /
                          (duration_ * system.inverse_spacing[axis]);
      result.in_plane_stress[axis] = solver.load[axis][slot];
    }
    if (system.drain[slot] > 0) result.flux[2] = columns_.inflow(tile.y, tile.x);
    return result;
  }

  [[nodiscard]] const MixtureColumns& columns() const { return columns_; }

 private:
  using Matrix = std::array<std::array<double, 3>, 3>;  // Eigen's would add a second to each user's compile.

  /// The spent load holds the total stress xx, yy and xy, and then these.
  static constexpr std::size_t expansion = 3, lack = 4;

  /// Leaves each edge's shear stress in work[0…2], and its angle of rotation in work[3…5].
  static void measure_edges(const MixtureStep& step, const Site& at, BiotSolver& solver) {
    const BiotOperator& system = solver.system;
    for (int edge = 0; edge < 3; ++edge) {
      const auto slope = [&](int axis, int along) {
        const Packed<double>& moved = solver.solution[axis];
        return (moved[at.slot] - moved[system.grid.before(at.slot, along)]) * system.inverse_spacing[along];
      };
      const int factor = system.grid.shear_factor(at.place, edge, step.slip);
      const auto [one, other] = edge_axes[edge];
      const double forth = factor * slope(one, other), back = factor * slope(other, one);
      const double modulus =
          factor == 0 ? 0 : system.shear[edge][at.slot] / (factor * factor * weight(system, at, edge));
      solver.work[edge][at.slot] = modulus * (forth + back);
      solver.work[3 + edge][at.slot] = (forth - back) / 2;
    }
  }

  /// The mean fill of the four tiles around an edge.
  static double weight(const BiotOperator& system, const Site& at, int edge) {
    const StaggeredGrid& grid = system.grid;
    const auto [one, other] = edge_axes[edge];
    double sum = system.fill[at.slot] + system.fill[grid.before(at.slot, one)];
    if (const std::size_t across = grid.before(at.slot, other); across >= lanes) {
      sum += system.fill[across] + system.fill[grid.before(across, one)];
    }
    return std::max(sum / 4, 1e-30);
  }

  /// left·rightᵀ
  static Matrix times_transpose(const Matrix& left, const Matrix& right) {
    const auto row = [&](const std::array<double, 3>& of) {
      const auto dot = [&](int at) { return of[0] * right[at][0] + of[1] * right[at][1] + of[2] * right[at][2]; };
      return std::array{dot(0), dot(1), dot(2)};
    };
    return {row(left[0]), row(left[1]), row(left[2])};
  }

  /// Turns a symmetric tensor by Cayley's rotation, which is orthogonal for any angle.
  static Matrix turned(const Matrix& tensor, const Matrix& spin) {
    Matrix turn = times_transpose(spin, spin);
    const double scale = 1 + (turn[0][0] + turn[1][1] + turn[2][2]) / 8;
    for (int row = 0; row < 3; ++row) {
      for (int column = 0; column < 3; ++column)
        turn[row][column] = (spin[row][column] - turn[row][column] / 2) / scale;
      turn[row][row] += 1;
    }
    return times_transpose(times_transpose(turn, tensor), turn);
  }

  static void update_tile(const MixtureStep& step, const BiotAssembly& assembly, BiotSolver& solver, const Site& at,
                          MixtureStress& stress) {
    const BiotOperator& system = solver.system;
    const StaggeredGrid& grid = system.grid;
    const std::size_t slot = at.slot;
    const double fill = system.fill[slot], twice_shear = system.normal[slot] / fill;
    const double retained = assembly.response.retained;
    std::array<double, 3> strain{step.duration * step.stretch[0], step.duration * step.stretch[1], 0};
    double mean = 0;
    for (int axis = 0; axis < 3; ++axis) {
      const Packed<double>& moved = solver.solution[axis];
      strain[axis] += (moved[grid.after(slot, axis)] - moved[slot]) * system.inverse_spacing[axis];
      mean += stress[axis].flat(at.index) / 3;
    }
    const double dilation = strain[0] + strain[1] + strain[2];
    Matrix deviator{}, spin{};
    for (int axis = 0; axis < 3; ++axis) {
      deviator[axis][axis] =
          retained * (stress[axis].flat(at.index) - mean) + twice_shear * (strain[axis] - dilation / 3);
    }
    for (int edge = 0; edge < 3; ++edge) {
      const auto [one, other] = edge_axes[edge];
      const std::size_t across = grid.after(slot, other);
      double change = 0, angle = 0;
      for (const std::size_t corner :
           {slot, grid.after(slot, one), across, across < lanes ? 0 : grid.after(across, one)}) {
        change += solver.work[edge][corner] / 4;
        angle += solver.work[3 + edge][corner] / 4;
      }
      deviator[one][other] = deviator[other][one] = retained * stress[3 + edge].flat(at.index) + change;
      spin[one][other] = angle;
      spin[other][one] = -angle;
    }
    deviator = turned(deviator, spin);

    // The pressures give the dilation without the error that the bulk modulus would magnify.
    const Packed<double>& pore = solver.solution[biot_pore];
    const double total = solver.solution[biot_total][slot];
    const double swollen = system.compliance[slot] / fill * (assembly.confined[slot] - total + pore[slot]);
    const double made = assembly.response.stress_free * step.duration * step.production.flat(at.index);
    mean += (step.stiffness ? step.stiffness->flat(at.index) : 1) * assembly.bulk * (swollen - made);
    for (int axis = 0; axis < 3; ++axis) {
      stress[axis].flat(at.index) = deviator[axis][axis] + mean;
      stress[3 + axis].flat(at.index) = deviator[edge_axes[axis][0]][edge_axes[axis][1]];
    }
    const double isotropic = twice_shear * (1.0 / 3 + system.dilation_ratio) * dilation - total - step.air_pressure;
    solver.load[0][slot] = deviator[0][0] + isotropic;
    solver.load[1][slot] = deviator[1][1] + isotropic;
    solver.load[2][slot] = deviator[0][1];
    solver.load[lack][slot] = gained(step, assembly, solver, at) - fill * dilation;
  }

  /// The water that flows into a tile in this step, over the volume of a whole tile.
  static double gained(const MixtureStep& step, const BiotAssembly& assembly, const BiotSolver& solver,
                       const Site& at) {
    const Packed<double>& pore = solver.solution[biot_pore];
    const BlockFaces faces{solver.system.darcy, at.slot - at.slot % lanes};
    return faces.inflow(pore.data(), static_cast<int>(at.slot % lanes)) +
           solver.system.drain[at.slot] * (assembly.agar_pressure(step, at.tile) - pore[at.slot]);
  }

  void sum_columns(const MixtureStep& step, const BiotAssembly& assembly, BiotSolver& solver, MixtureReport& report) {
    const BiotOperator& system = solver.system;
    const StaggeredGrid& grid = system.grid;
    const Tile size = grid.size();
    auto& forces = columns_.membrane_force;
    for (Array2<>* array : {&columns_.inflow, &columns_.thickness, &forces[0], &forces[1], &forces[2]}) {
      array->resize({step.inside.shape(1), step.inside.shape(2)});
      array->fill(0);
    }
    const double area = step.spacing * step.spacing;
    const auto sums = parallel_sum(size.y, [&](std::size_t y) {
      std::array<double, 3> sum{};
      const auto add = [&](const Site& at) {
        if (!grid.holds(at.place)) return;
        const double fill = system.fill[at.slot], height = fill * step.thickness;
        solver.load[expansion][at.slot] = gained(step, assembly, solver, at) / (fill * step.duration);
        const double drop = assembly.agar_pressure(step, at.tile) - solver.solution[biot_pore][at.slot];
        const double inflow = system.drain[at.slot] * drop * step.thickness / step.duration;
        columns_.inflow(y, at.tile.x) += inflow;
        columns_.thickness(y, at.tile.x) += height;
        for (std::size_t part = 0; part < 3; ++part) forces[part](y, at.tile.x) += height * solver.load[part][at.slot];
        sum = {sum[0] + 1, sum[1] + area * inflow, sum[2] + area * height * solver.load[expansion][at.slot]};
      };
      for (int z = 0; z < size.z; ++z) {
        for (int x = 0; x < size.x; x += lanes) {
          const Slot first = grid.tiles().slot({x, static_cast<int>(y), z});
          if (first != 0) grid.for_sites({first, first + lanes}, add);
        }
      }
      return sum;
    });
    report.tiles = static_cast<std::size_t>(sums[0]);
    report.inflow = sums[1];
    report.volume_gain = sums[2];
  }

  static void save_guess(const MixtureStep& step, const BiotSolver& solver) {
    const StaggeredGrid& grid = solver.system.grid;
    if (const std::size_t size = BiotAssembly::warm_size(grid); step.warm_start->size() != size) {
      step.warm_start->resize({size});
      step.warm_start->fill(0);
    }
    grid.for_sites([&](const Site& at) {
      for (std::size_t field = 0; field < 5; ++field) {
        const double value = solver.solution[field][at.slot] / (field < 3 ? step.duration : 1);
        step.warm_start->flat(5 * at.index + field) = static_cast<float>(value);
      }
    });
  }

  bool ready_ = false;
  double duration_ = 1, datum_ = 0;

  MixtureColumns columns_;
};

}  // namespace rugose::detail
