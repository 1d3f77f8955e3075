// Turns a step's arguments into the coefficients and the load of BiotOperator.
//
// The osmotic pressure is implicit: swelling dilutes the solid, which adds φ·dπ/dφ to the bulk modulus.
// Pore pressures are counted from the agar's, so that a large offset costs no digits.
#pragma once

#include <rugose/mixture/detail/biot_solver.hpp>
#include <rugose/mixture/material.hpp>

namespace rugose::detail {

class BiotAssembly {
 public:
  using Site = StaggeredGrid::Site;

  RheologyStep response;
  double shear = 0, bulk = 0;  ///< The moduli over this step, at a stiffness of 1.
  double datum = 0;            ///< The pore pressure that counts as zero.
  Packed<double> confined;     ///< Q

  template <class Material>
  void assemble(const Material& material, const MixtureStep& step, const MixtureStress& stress, BiotSolver& solver) {
    if (!positive.contains(material.young) || !(material.poisson >= 0 && material.poisson < 0.5)) {
      throw InputError(
          text("the mixture needs a positive Young's modulus and a Poisson's ratio from 0 to below 0.5, not ",
               material.young, " Pa and ", material.poisson));
    }
    response = material.rheology.over(step.duration);
    if (!positive.contains(response.shear) || !fraction.contains(response.retained)) {
      throw InputError("the mixture's rheology must keep some shear stiffness, and retain a share from 0 to 1");
    }
    shear = response.shear * material.shear_modulus();
    bulk = material.bulk_modulus();
    start(step, solver);
    const StaggeredGrid& grid = solver.system.grid;
    grid.for_sites([&](const Site& at) {
      if (!grid.holds(at.place)) return;
      const double solid = checked("solid fraction", step.solid.flat(at.index), fraction, at);
      const double share = step.osmotic_fraction ? step.osmotic_fraction->flat(at.index) : solid;
      constexpr double nudge = 1e-6;
      const double osmotic = checked("osmotic pressure", material.osmosis(share), any_finite, at);
      const double slope = (osmotic - material.osmosis(share * (1 - nudge))) / nudge;
      permeability_[at.slot] = checked("permeability", material.permeability(solid), non_negative, at);
      fill_centre(step, stress, at, osmotic, std::max(slope, 0.0), solver);
    });
    finish(step, stress, solver);
  }

  /// Loads the caller's warm start, if there is one for this grid.
  static bool guess(const MixtureStep& step, BiotSolver& solver) {
    const BiotOperator& system = solver.system;
    if (!step.warm_start || step.warm_start->size() != warm_size(system.grid)) return false;
    system.grid.for_sites([&](const Site& at) {
      const float* saved = step.warm_start->data() + 5 * at.index;
      for (std::size_t axis = 0; axis < 3; ++axis) {
        solver.solution[axis][at.slot] = system.moves[axis][at.slot] * saved[axis] * step.duration;
      }
      if (!system.grid.holds(at.place)) return;
      for (const std::size_t field : {biot_total, biot_pore}) solver.solution[field][at.slot] = saved[field];
    });
    return true;
  }

  static std::size_t warm_size(const StaggeredGrid& grid) { return 5 * grid.index({0, 0, grid.size().z + 1}); }

  [[nodiscard]] double agar_pressure(const MixtureStep& step, Tile tile) const {
    return step.agar_pressures ? (*step.agar_pressures)(tile.y, tile.x) - datum : 0;
  }

 private:
  static double checked(std::string_view name, double value, const Range& range, const Site& at) {
    if (!range.contains(value)) refuse(name, value, range, at.tile);
    return value;
  }

  [[noreturn]] static void refuse(std::string_view name, double value, const Range& range, Tile tile) {
    throw InputError(text("the mixture's ", name, " is ", value, " in the tile at x = ", tile.x, ", y = ", tile.y,
                          ", z = ", tile.z, ", but must be ", range.text()));
  }

  void start(const MixtureStep& step, BiotSolver& solver) {
    BiotOperator& system = solver.system;
    const StaggeredGrid& grid = system.grid;
    system.grid.assign(step);
    system.inverse_spacing = {1 / step.spacing, 1 / step.spacing, 1 / step.thickness};
    // Λ must stay positive where λ vanishes.
    system.dilation_ratio = std::min(0.0, (bulk / shear - 2.0 / 3 - 0.5) / 2);
    Stencil& darcy = system.darcy;
    darcy.tiles = &grid.tiles();
    darcy.spacing = step.spacing;
    darcy.thickness.assign(grid.tiles().box().height, step.thickness);
    for (auto* field : {&darcy.west, &darcy.south, &darcy.below, &darcy.wall, &darcy.sink, &system.fill, &system.normal,
                        &system.compliance, &system.drain, &permeability_}) {
      grid.clear(*field);
    }
    const auto clear = [&](auto& group) {
      for (auto& field : group) grid.clear(field);
    };
    clear(system.shear);
    clear(system.moves);
    clear(solver.load);
    clear(solver.solution);
    clear(solver.work);
    grid.clear(confined);

    datum = step.agar_pressure;
    if (!step.agar_pressures) return;
    const auto [sum, count] = grid.tiles().sum_chunks([&](TileSet::Chunk chunk) {
      std::array<double, 2> part{};
      grid.for_sites(chunk, [&](const Site& at) {
        if (!grid.holds(at.place)) return;
        part[0] += checked("agar pressure", (*step.agar_pressures)(at.tile.y, at.tile.x), any_finite, at);
        ++part[1];
      });
      return part;
    });
    datum = sum / std::max(count, 1.0);
  }

  void fill_centre(const MixtureStep& step, const MixtureStress& stress, const Site& at, double osmotic,
                   double osmotic_modulus, BiotSolver& solver) {
    BiotOperator& system = solver.system;
    const double fill = step.fill ? checked("fill", step.fill->flat(at.index), positive, at) : 1;
    const double stiffness = step.stiffness ? checked("stiffness", step.stiffness->flat(at.index), positive, at) : 1;
    const double made = step.duration * checked("production", step.production.flat(at.index), any_finite, at);
    double mean = 0;
    for (std::size_t component = 0; component < 6; ++component) {
      const double value = checked("stress", stress[component].flat(at.index), any_finite, at);
      if (component < 3) mean += value / 3;
    }
    const double lame = stiffness * (bulk - 2 * shear * (1.0 / 3 + system.dilation_ratio)) + osmotic_modulus;
    system.fill[at.slot] = static_cast<float>(fill);
    system.normal[at.slot] = static_cast<float>(2 * shear * stiffness * fill);
    system.compliance[at.slot] = static_cast<float>(fill / lame);
    confined[at.slot] =
        datum + osmotic - step.air_pressure - mean + (stiffness * bulk * response.stress_free + osmotic_modulus) * made;

    const double imposed = step.duration * (step.stretch[0] + step.stretch[1]);
    const double squeezed = system.compliance[at.slot] * confined[at.slot];
    solver.load[biot_total][at.slot] = system.fill[at.slot] * imposed - squeezed;
    solver.load[biot_pore][at.slot] = squeezed;
    for (std::size_t axis = 0; axis < 3; ++axis) {
      const double strain = (axis < 2 ? step.duration * step.stretch[axis] : 0) + system.dilation_ratio * imposed;
      const double carried = response.retained * (stress[axis].flat(at.index) - mean);
      solver.work[axis][at.slot] = -(fill * carried + system.normal[at.slot] * strain);
    }
  }

  void finish(const MixtureStep& step, const MixtureStress& stress, BiotSolver& solver) const {
    solver.system.grid.for_sites([&](const Site& at) {
      fill_faces(step, at, solver);
      for (int edge = 0; edge < 3; ++edge) fill_edge(step, stress[3 + edge], at, edge, solver);
    });
    solver.system.forces(solver.work, solver.load);
  }

  void fill_faces(const MixtureStep& step, const Site& at, BiotSolver& solver) const {
    BiotOperator& system = solver.system;
    const StaggeredGrid& grid = system.grid;
    for (int axis = 0; axis < 3; ++axis) system.moves[axis][at.slot] = grid.moves(at.place, axis) ? 1 : 0;
    const double own = permeability_[at.slot], fill = system.fill[at.slot];
    if (own == 0) return;
    const std::array faces{&system.darcy.west, &system.darcy.south, &system.darcy.below};
    for (int axis = 0; axis < 3; ++axis) {
      const std::size_t back = grid.before(at.slot, axis);
      const double link = face_conductivity(own, fill, permeability_[back], system.fill[back], axis);
      const double scale = step.duration * system.inverse_spacing[axis] * system.inverse_spacing[axis];
      (*faces[axis])[at.slot] = static_cast<float>(link * scale);
    }
    if (grid.matter(at.place - grid.stride(2)) != StaggeredGrid::agar) return;
    const double path = step.robin_length + fill * step.thickness / 2;
    system.drain[at.slot] = static_cast<float>(step.duration * own / (path * step.thickness));
    solver.load[biot_pore][at.slot] -= system.drain[at.slot] * agar_pressure(step, at.tile);
  }

  /// An edge has a quarter of each tile around it, and their moduli in series.
  void fill_edge(const MixtureStep& step, const Array3<>& stress, const Site& at, int edge, BiotSolver& solver) const {
    BiotOperator& system = solver.system;
    const StaggeredGrid& grid = system.grid;
    const int factor = grid.shear_factor(at.place, edge, step.slip);
    if (factor == 0) return;
    const auto [one, other] = edge_axes[edge];
    const std::size_t across = grid.before(at.slot, other);
    const std::size_t corner = one == 0 ? across - 1 : grid.tiles().slot(at.tile + Tile{0, -1, -1});
    const std::array<std::size_t, 3> strides{1, grid.index({0, 1, 0}), grid.index({0, 0, 1})};
    const std::array slots{at.slot, grid.before(at.slot, one), across, corner};
    double volume = 0, softness = 0, carried = 0;
    for (std::size_t index = 0; index < 4; ++index) {
      const std::size_t back_one = index & 1U, back_other = index >> 1U;
      if (!grid.holds(at.place - back_one * grid.stride(one) - back_other * grid.stride(other))) continue;
      const double fill = system.fill[slots[index]];
      volume += fill;
      softness += fill * fill / system.normal[slots[index]];
      carried += fill * stress.flat(at.index - back_one * strides[one] - back_other * strides[other]);
    }
    if (volume == 0) return;
    system.shear[edge][at.slot] = static_cast<float>(factor * factor * volume * volume / (8 * softness));
    solver.work[3 + edge][at.slot] = -factor * response.retained * carried / 4;
  }

  Packed<float> permeability_;
};

}  // namespace rugose::detail
