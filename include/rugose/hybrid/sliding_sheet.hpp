// The motion of a colony that slides over the agar as an elastic sheet; sheet/flow.hpp has the equations. The tiles
// supply what the continuum assumes. With S the mean mismatch strain of a column's tiles,
//
//   H = exp(tr S)·(height of the living cells and of the water that their EPS holds)
//   b = exp(tr S)·(height of the dead cells and of the water that they have left)
//   g = the rate at which the first height gains daughters and water.
#pragma once

#include <rugose/hybrid/column_laws.hpp>
#include <rugose/hybrid/moving.hpp>
#include <rugose/sheet/flow.hpp>

namespace rugose {

template <class Policy>
class SheetMotion;

/// The motion policy of a colony that spreads by the stress of its own growth.
template <ColumnFriction Friction = ThresholdFriction, ColumnStiffness Stiffness = UniformStiffness,
          SheetRelaxation Relaxation = RelaxationByGrowth>
struct SlidingSheet {
  /// What solves it.
  template <class Policy>
  using Solver = SheetMotion<Policy>;

  SheetElasticity elasticity = {};  ///< Of a column whose stiffness is 1.
  Friction friction = {};           ///< How the agar holds a column back.
  Stiffness stiffness = {};         ///< How its make-up scales its moduli.
  Relaxation relaxation = {};       ///< How its strain fades.

  void describe(Parameters& list) {
    list.section("sheet", [&] {
      list.include(elasticity);
      list.include(friction);
      list.include(stiffness);
      list.include(relaxation);
    });
  }
};

/// The sheet that a colony's tiles form, on the coarse grid.
template <class Policy>
class SheetMotion {
  static_assert(
      !requires { &Policy::velocity; } && !requires { &Policy::prepare; },
      "a SlidingSheet finds its own velocity, and would never call your velocity or prepare");

 public:
  /// The tiles start without strain.
  SheetMotion(const Policy& policy, const CoarseGrid& grid, const Lattice& lattice)
      : policy_{policy},
        grid_{grid},
        flow_{grid.plane(), {.elasticity = policy.elasticity, .relaxation = policy.relaxation}},
        columns_{filled(grid.rows, grid.columns, SheetColumn{})},
        relief_{filled(grid.rows, grid.columns, PlaneTensor<>{})},
        make_up_{filled(grid.rows, grid.columns, ColonyColumn{})},
        growth_{filled(grid.rows, grid.columns, 0.0)},
        tiles_{growth_},
        stiffness_{filled(grid.rows, grid.columns, 1.0)} {
    for (Packed<float>* part : {&strain_.xx, &strain_.yy, &strain_.xy}) part->assign(lattice.tiles().slots(), 0);
  }

  /// The motion policy.
  [[nodiscard]] const Policy& policy() const { return policy_; }
  /// The sheet before the last move, with its strain after it.
  [[nodiscard]] const Array2<SheetColumn>& columns() const { return columns_; }
  /// The stiffness law's factor in each of those columns.
  [[nodiscard]] const Array2<>& stiffness() const { return stiffness_; }
  /// Of the last step, at the corners of the columns; see SheetFlow::velocity.
  [[nodiscard]] const Array2<SheetVelocity>& velocity() const { return flow_.velocity(); }
  /// The length that wrinkles take up in each column, which lowers the stress that drives the sliding.
  [[nodiscard]] Array2<PlaneTensor<>>& relief() { return relief_; }

  /// The mean of the stresses xx and yy in the tile of a slot, in Pa, before any relief by wrinkles.
  [[nodiscard]] double in_plane_stress(const Lattice& lattice, std::size_t slot) const {
    const PlaneTensor<> strain{strain_.xx[slot], strain_.yy[slot], strain_.xy[slot]};
    const PlaneTensor<> stress = detail::hooke_of(policy_.elasticity).stress(strain);
    return stiffness_.flat(grid_.column_of(lattice.tiles().tile(slot))) * (stress.xx + stress.yy) / 2;
  }

  /// Balances the forces of one step, and gives the tiles their new strain.
  void solve(const ColonyColumns& survey, const Lattice& lattice, double time, double dt) {
    gather(survey, lattice);
    const auto friction = [this](double speed, const SheetPoint& corner) { return friction_at(speed, corner); };
    flow_.solve_with(friction, stiffness_, columns_, growth_, time, dt, relief_);
    flow_.update_strain(columns_);
    grid_.for_occupied(lattice, [&](std::size_t slot, Tile tile) {
      const PlaneTensor<>& strain = columns_.flat(grid_.column_of(tile)).strain;
      strain_.xx[slot] = static_cast<float>(strain.xx);
      strain_.yy[slot] = static_cast<float>(strain.yy);
      strain_.xy[slot] = static_cast<float>(strain.xy);
    });
  }

  /// That of the material which lies at (x, y) before the step.
  [[nodiscard]] SheetVelocity mean_velocity(double x, double y, double /*time*/, double /*dt*/) const {
    return detail::between_corners(velocity(), x / grid_.spacing() + static_cast<double>(grid_.columns) / 2,
                                   y / grid_.spacing() + static_cast<double>(grid_.rows) / 2);
  }

  /// Its entries in the table of riding fields.
  void list_fields(detail::RidingFields& table) {
    constexpr FieldRules shared{.daughter = Inheritance::copy, .water = Inheritance::copy};
    table.add("strain_xx", strain_.xx, shared);
    table.add("strain_yy", strain_.yy, shared);
    table.add("strain_xy", strain_.xy, shared);
  }

  void persist(Archive& archive) {
    archive.group("flow", flow_);
    detail::persist_numbers(archive, "columns", columns_);
    detail::persist_numbers(archive, "relief", relief_);
    archive("stiffness", stiffness_);
    archive.group("policy", policy_);
    archive.group("friction_law", policy_.friction);
    archive.group("stiffness_law", policy_.stiffness);
  }

 private:
  void gather(const ColonyColumns& survey, const Lattice& lattice) {
    columns_.fill(SheetColumn{});
    tiles_.fill(0);
    grid_.for_occupied(lattice, [&](std::size_t slot, Tile tile) {
      PlaneTensor<>& sum = columns_.flat(grid_.column_of(tile)).strain;
      sum = {sum.xx + strain_.xx[slot], sum.yy + strain_.yy[slot], sum.xy + strain_.xy[slot]};
      tiles_.flat(grid_.column_of(tile)) += 1;
    });
    grid_.gather(lattice, columns_, tiles_);
    detail::Window::whole(grid_.plane()).for_each([&](int row, int column) {
      ColonyColumn& own = make_up_(row, column) = survey(row, column);
      SheetColumn& sheet = columns_(row, column);
      growth_(row, column) = own.growth;
      const double tiles = std::max(tiles_(row, column), 1.0);
      sheet = {own.cover,
               own.height,
               own.soft_height,
               {sheet.strain.xx / tiles, sheet.strain.yy / tiles, sheet.strain.xy / tiles}};
      if (own.cover > 0) give_a_part_in_the_forces(sheet);
      own.thickness = sheet.thickness();
      own.soft_layer = sheet.soft_layer();
      stiffness_(row, column) =
          own.cover > 0 ? detail::checked_law("stiffness", policy_.stiffness(own), positive, own) : 1;
    });
  }

  /// SheetFlow only carries along a sliver, or a column without height. A lone founder would then never spread, and
  /// debris would have no friction and drift ahead of the edge.
  void give_a_part_in_the_forces(SheetColumn& column) const {
    const double widening = std::max(SheetFlow<>::least_cover / column.cover, 1.0);
    column.cover = std::max(column.cover, SheetFlow<>::least_cover);
    column.height = std::max(column.height / widening, 1e-3 * grid_.tile_height);
    column.soft_height /= widening;
  }

  /// The mean over the columns that meet at a corner.
  [[nodiscard]] double friction_at(double speed, const SheetPoint& corner) const {
    const PlaneGrid plane = grid_.plane();
    const auto east = static_cast<int>(std::lround(corner.x / plane.spacing + plane.width / 2.0));
    const auto north = static_cast<int>(std::lround(corner.y / plane.spacing + plane.length / 2.0));
    double traction = 0, cover = 0;
    for (int row = std::max(north - 1, 0); row <= std::min(north, plane.length - 1); ++row) {
      for (int column = std::max(east - 1, 0); column <= std::min(east, plane.width - 1); ++column) {
        const ColonyColumn& own = detail::cell_of(make_up_, row, column);
        if (own.cover == 0) continue;
        traction += own.cover * policy_.friction(speed, own);
        cover += own.cover;
      }
    }
    return traction / cover;
  }

  Policy policy_;
  CoarseGrid grid_;
  SheetFlow<decltype(Policy::relaxation)> flow_;
  PlaneTensor<Packed<float>> strain_;  ///< S, by slot.
  Array2<SheetColumn> columns_;
  Array2<PlaneTensor<>> relief_;
  Array2<ColonyColumn> make_up_;  ///< During a solve.
  Array2<> growth_, tiles_, stiffness_;
};

}  // namespace rugose
