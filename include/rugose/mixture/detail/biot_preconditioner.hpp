// A block preconditioner for BiotOperator: one scalar multigrid cycle for each component of the
// displacement, and one for the pressures. There the solid is replaced by the stiffness of a confined
// column, after which P is eliminated exactly. None of this depends on ν, the step or the spacing.
#pragma once

#include <rugose/mixture/detail/biot_operator.hpp>
#include <rugose/numerics/detail/line_multigrid.hpp>

namespace rugose::detail {

class BiotPreconditioner {
 public:
  /// Also sets the sink of `system.darcy`.
  void prepare(BiotOperator& system, bool slip) {
    const StaggeredGrid& grid = system.grid;
    for (Packed<float>* field : {&inverse_, &passed_}) grid.clear(*field);
    grid.tiles().fit(source_);
    grid.for_sites([&](const StaggeredGrid::Site& at) {
      if (!grid.holds(at.place)) return;
      const double fill = system.fill[at.slot], compliance = system.compliance[at.slot];
      const double yield = fill * fill / (system.normal[at.slot] * (1 + system.dilation_ratio));
      inverse_[at.slot] = static_cast<float>(1 / (yield + compliance));
      passed_[at.slot] = static_cast<float>(compliance / (yield + compliance));
      system.darcy.sink[at.slot] = static_cast<float>(system.drain[at.slot] + yield * passed_[at.slot]);
    });
    for_parts(system, [&](std::size_t part) {
      if (part < 3) fill_stencil(system, static_cast<int>(part), slip);
      cycles_[part].prepare(part < 3 ? stencils_[part] : system.darcy, part < 3);
    });
  }

  void apply(const BiotOperator& system, const BiotVector<float>& residual, BiotVector<float>& result) {
    for_parts(system, [&](std::size_t part) {
      if (part == 3) return solve_pressures(system, residual, result);
      if (moving_[part]) cycles_[part].apply(stencils_[part], residual[part], result[part]);
      system.grid.tiles().for_chunks([&](TileSet::Chunk chunk) {
        const float* moves = system.moves[part].data();
        float* value = result[part].data();
        RUGOSE_SIMD
        for (std::size_t slot = chunk.first; slot < chunk.last; ++slot) value[slot] = moves[slot] > 0 ? value[slot] : 0;
      });
    });
  }

  LineMultigrid& darcy_cycle() { return cycles_[3]; }

 private:
  /// The four parts are independent. Up to four threads take whole parts, and meet no barrier inside.
  template <class Body>
  static void for_parts(const BiotOperator& system, const Body& body) {
    parallel_for(4, body, thread_count() <= 4 && system.grid.tiles().slots() > 4096 ? 2 : 5);
  }

  void solve_pressures(const BiotOperator& system, const BiotVector<float>& residual, BiotVector<float>& result) {
    const float *of_total = residual[biot_total].data(), *of_pore = residual[biot_pore].data();
    const float *passed = passed_.data(), *inverse = inverse_.data();
    float *source = source_.data(), *total = result[biot_total].data(), *pore = result[biot_pore].data();
    system.grid.tiles().for_chunks([=](TileSet::Chunk chunk) {
      RUGOSE_SIMD
      for (std::size_t i = chunk.first; i < chunk.last; ++i) source[i] = of_pore[i] + passed[i] * of_total[i];
    });
    darcy_cycle().apply(system.darcy, source_, result[biot_pore]);
    system.grid.tiles().for_chunks([=](TileSet::Chunk chunk) {
      RUGOSE_SIMD
      for (std::size_t i = chunk.first; i < chunk.last; ++i) {
        pore[i] = inverse[i] > 0 ? pore[i] : 0;
        total[i] = inverse[i] * of_total[i] + passed[i] * pore[i];
      }
    });
  }

  /// The stiffness between the face of `slot` across `axis` and the same face one tile back along `along`.
  static double link(const BiotOperator& system, std::size_t slot, int axis, int along) {
    const StaggeredGrid& grid = system.grid;
    if (along == axis) return system.normal[grid.before(slot, axis)] * (1 + system.dilation_ratio);
    return system.shear[axis + along - 1][slot];
  }

  /// The operator's own diagonal block. Faces that it leaves loose, as on a spike, are tied to their neighbours.
  void fill_stencil(const BiotOperator& system, int axis, bool slip) {
    const StaggeredGrid& grid = system.grid;
    Stencil& stencil = stencils_[axis];
    stencil.tiles = &grid.tiles();
    stencil.spacing = system.darcy.spacing;
    stencil.thickness = system.darcy.thickness;
    for (auto* field : {&stencil.west, &stencil.south, &stencil.below, &stencil.wall, &stencil.sink})
      grid.clear(*field);
    const Packed<float>& moves = system.moves[axis];
    moving_[axis] = std::ranges::find(moves, 1.0F) != moves.end();
    if (!moving_[axis]) return;
    const auto beside = [&](std::size_t slot) { return system.normal[slot] + system.normal[grid.before(slot, axis)]; };
    const std::array links{stencil.west.data(), stencil.south.data(), stencil.below.data()};
    grid.for_sites([&](const StaggeredGrid::Site& at) {
      if (moves[at.slot] == 0) return;
      double held = 0;
      for (int along = 0; along < 3; ++along) {
        const double scale = system.inverse_spacing[along] * system.inverse_spacing[along];
        const std::size_t back = grid.before(at.slot, along), ahead = grid.after(at.slot, along);
        double stiffness = link(system, at.slot, axis, along);
        if (stiffness == 0 && along != axis && moves[back] > 0) {
          stiffness = loose_share * std::min(beside(at.slot), beside(back));
        }
        if (moves[back] > 0 || (along == 2 && at.tile.z == 0)) {
          links[along][at.slot] = static_cast<float>(scale * stiffness);
        } else {
          held += scale * stiffness;
        }
        if (moves[ahead] > 0) continue;
        held += scale * (along == axis ? system.normal[at.slot] * (1 + system.dilation_ratio)
                                       : system.shear[axis + along - 1][ahead]);
      }

      // Nothing else need hold a sliding body.
      const double reach = system.inverse_spacing[0] / std::max(grid.size().x, grid.size().y);
      stencil.sink[at.slot] = static_cast<float>(held + (slip ? beside(at.slot) * reach * reach : 0));
    });
  }

  static constexpr double loose_share = 0.02;

  std::array<Stencil, 3> stencils_;
  std::array<bool, 3> moving_{};
  std::array<LineMultigrid, 4> cycles_;
  Packed<float> inverse_, passed_, source_;
};

}  // namespace rugose::detail
