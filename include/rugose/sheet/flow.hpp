// How a given sheet slides: one implicit step of its mismatch strain S and its balance of forces,
//
//   DS/Dt = sym ∇v − (g/2)·I − r·S,     div N = friction(|v|)·v/|v|,     N = Ē·H·((1 − ν)·S + ν·tr S·I),
//
// with a free edge of any shape. The caller owns the columns, supplies their heights and their growth, and moves them:
//
//   SheetFlow flow{grid, SheetMechanics{}};
//   flow.solve(columns, growth, time, step);
//   flow.update_strain(columns);
//   const Array2<SheetVelocity>& velocity = flow.velocity();
//
// Each cell is a bilinear element, weighted by its cover. Sheets that share a corner are welded.
#pragma once

#include <rugose/sheet/detail/corners.hpp>
#include <rugose/sheet/detail/extension.hpp>
#include <rugose/sheet/detail/grid.hpp>
#include <rugose/sheet/detail/material.hpp>
#include <rugose/sheet/detail/outline.hpp>
#include <rugose/sheet/detail/sliding_system.hpp>
#include <rugose/sheet/params.hpp>

namespace rugose {

/// The velocity and the strain of a sheet whose columns the caller supplies.
template <SheetRelaxation Relaxation = RelaxationByGrowth, SheetFriction Friction = ThresholdFriction>
class SheetFlow {
 public:
  /// A smaller sliver would relax its strain in jerks that limit the step. It is carried along instead.
  static constexpr double least_cover = 0.05;

  /// The iterations of the last solve.
  struct Work {
    int newton = 0, linear = 0;  ///< Of Newton's method, and of all its linear solves.
  };

  /// Starts at rest.
  SheetFlow(const PlaneGrid& grid, const SheetMechanics<Relaxation, Friction>& mechanics)
      : grid_{detail::checked_sheet_grid(grid, 400)},
        mechanics_{validated(mechanics)},
        velocity_{filled(grid.length + 1, grid.width + 1, SheetVelocity{})},
        known_{filled(grid.length + 1, grid.width + 1, std::uint8_t{0})},
        moving_{detail::Window::whole(grid)} {}

  /// In µm/h, at the corners of the cells: (row, column) lies south-west of the cell of that index. It reaches two
  /// cells beyond the sheet, and is zero farther out.
  [[nodiscard]] const Array2<SheetVelocity>& velocity() const { return velocity_; }
  /// Of the last solve.
  [[nodiscard]] const Work& work() const { return work_; }

  /// Finds the velocity of the step from `time` on, with the growth rate g of each column in 1/h. `relief`, unless it
  /// is empty, is a strain that adds to S in the forces alone: the length that wrinkles take up.
  void solve(const Array2<SheetColumn>& columns, const Array2<>& growth, double time, double step,
             const Array2<PlaneTensor<>>& relief = {}) {
    solve_with(mechanics_.friction, {}, columns, growth, time, step, relief);
  }

  /// The same for a sheet whose laws vary from place to place. `friction` stands in for the sheet's own, and is asked
  /// at the corners of the cells. `stiffness`, unless it is empty, scales the moduli of each cell.
  template <SheetFriction LocalFriction>
  void solve_with(const LocalFriction& friction, const Array2<>& stiffness, const Array2<SheetColumn>& columns,
                  const Array2<>& growth, double time, double step, const Array2<PlaneTensor<>>& relief = {}) {
    if (stiffness.size() > 0) detail::require_grid_shape(stiffness, grid_, "stiffnesses");
    detail::require_grid_shape(growth, grid_, "growth rates");
    if (relief.size() > 0) detail::require_grid_shape(relief, grid_, "relief");
    detail::require_in(positive, step, "h", "the sheet's step");
    solved_ = false;
    step_ = step;
    work_ = {};
    window_ = detail::covered_window(columns, grid_);
    system_.resize(window_.columns(), window_.rows());
    system_.poisson = mechanics_.elasticity.poisson;
    load_cells(columns, stiffness, growth, relief, time + step / 2);
    load_nodes(time + step / 2);
    balance(friction);
    publish_velocity();
    solved_ = true;
  }

  /// Gives the columns of the last solve their strain at the end of its step. They are still where they were.
  void update_strain(Array2<SheetColumn>& columns) {
    detail::require_grid_shape(columns, grid_, "columns");
    if (!std::exchange(solved_, false)) throw InputError("SheetFlow::update_strain must follow a solve, and only once");
    window_.for_each([&](int row, int column) {
      SheetColumn& own = detail::cell_of(columns, row, column);
      if (own.cover > 0) own.strain = cells_[index(row, column)].strain_step.moved(own.strain, gradient(row, column));
    });
  }

  /// The velocity is the first guess of the next solve.
  void persist(Archive& archive) {
    detail::persist_numbers(archive, "velocity", velocity_);
    archive.group("relaxation", mechanics_.relaxation);
    archive.group("friction", mechanics_.friction);
    moving_ = detail::Window::whole(grid_);
  }

 private:
  static constexpr double tolerance =
      2e-3;  ///< Of Newton's last step. What it leaves is made up in the next time step.
  static constexpr int most_iterations = 100;

  struct Cell {
    double area = 0;  ///< Zero if it takes no part.
    detail::Offset centroid{};
    double thickness = 0, soft_layer = 0;
    PlaneTensor<> force;  ///< N·cover·spacing/2 at the end of the step, if nothing moves.
    detail::StrainStep strain_step;
  };

  struct Node {
    double area = 0;
    SheetPoint point;
    SheetVelocity force;
    SheetVelocity traction;  ///< Times the area. See detail::Drag.
  };

  [[nodiscard]] std::size_t index(int row, int column) const {
    return system_.index(row - window_.south, column - window_.west);
  }

  void load_cells(const Array2<SheetColumn>& columns, const Array2<>& stiffness, const Array2<>& growth,
                  const Array2<PlaneTensor<>>& relief, double time) {
    cells_.assign(system_.size(), {});
    const detail::PlaneElasticity hooke = detail::hooke_of(mechanics_.elasticity);
    window_.for_each([&](int row, int column) {
      const SheetColumn& own = detail::cell_of(columns, row, column);
      if (own.cover == 0) return;
      const SheetPoint point = detail::checked_point(own, grid_.x(column), grid_.y(row), time);
      const double rate = detail::checked_law("growth rate", detail::cell_of(growth, row, column), non_negative, point);
      Cell& cell = cells_[index(row, column)];
      cell.strain_step = {mechanics_.relaxation, rate, point, step_};
      if (own.cover < least_cover || point.thickness == 0) return;
      cell.area = own.cover * grid_.spacing * grid_.spacing;
      cell.centroid = detail::covered_centroid(columns, row, column);
      cell.thickness = point.thickness;
      cell.soft_layer = point.soft_layer;
      PlaneTensor<> held = cell.strain_step.held(own.strain);
      if (relief.size() > 0) {
        const PlaneTensor<>& taken = detail::cell_of(relief, row, column);
        detail::checked_law("relief", taken.xx + taken.yy + taken.xy, any_finite, point);
        // Wrinkles can take up no more length than there is to spare.
        const double spare = std::max(-held.xx - held.yy, 0.0), wanted = taken.xx + taken.yy;
        const double share = wanted > spare ? spare / wanted : 1;
        held = {held.xx + share * taken.xx, held.yy + share * taken.yy, held.xy + share * taken.xy};
      }
      const double weight = detail::stiffness_at(stiffness, row, column, point) * own.cover * point.thickness,
                   half = weight * grid_.spacing / 2;
      cell.force = hooke.stress(PlaneTensor<>{half * held.xx, half * held.yy, half * held.xy});
      system_.modulus[index(row, column)] = weight * hooke.stiffness * cell.strain_step.retained * step_;
    });
  }

  /// A cell's friction acts at the centroid of its covered part, which its corners share as a lever would.
  void load_nodes(double time) {
    nodes_.resize(system_.size());
    system_.clear(unknown_);
    window_.corners().for_each([&](int row, int column) {
      const std::size_t at = index(row, column);
      const double half = grid_.spacing / 2;
      Node node{.point = {grid_.x(column) - half, grid_.y(row) - half, time}, .force = {}, .traction = {}};
      for (const int north : {1, -1}) {
        for (const int east : {1, -1}) {
          const Cell& cell = cells_[index(north > 0 ? row : row - 1, east > 0 ? column : column - 1)];
          const double share = cell.area * (0.5 - east * cell.centroid[0]) * (0.5 - north * cell.centroid[1]);
          node.area += share;
          node.point.thickness += share * cell.thickness;
          node.point.soft_layer += share * cell.soft_layer;
          node.force.x += east * cell.force.xx + north * cell.force.xy;
          node.force.y += east * cell.force.xy + north * cell.force.yy;
        }
      }
      if (node.area > 0) {
        node.point.thickness /= node.area;
        node.point.soft_layer /= node.area;
        unknown_[0][at] = detail::cell_of(velocity_, row, column).x;
        unknown_[1][at] = detail::cell_of(velocity_, row, column).y;
      }
      nodes_[at] = node;
    });
  }

  template <class LocalFriction>
  void balance(const LocalFriction& friction) {
    if (window_.empty()) return;
    system_.clear(residual_);
    for (work_.newton = 1; work_.newton <= most_iterations; ++work_.newton) {
      linearise(friction, work_.newton == 1);
      work_.linear += solver_.solve(system_, residual_, change_, 0.2);
      const auto [moved, size] = take_newton_step();
      if (moved <= tolerance * tolerance * size) return;
    }
    throw RunError("the forces in the sheet found no balance; shorten time.step");
  }

  /// Sets the friction's tangent as the support, and leaves the unbalanced force in `residual_`.
  template <class LocalFriction>
  void linearise(const LocalFriction& friction, bool first_iteration) {
    system_.for_rows([&](int /*row*/, std::size_t first, std::size_t last) {
      PlaneTensor<Packed<double>>& support = system_.support;
      for (Packed<double>* part : {&support.xx, &support.yy, &support.xy})
        std::fill(&(*part)[first], &(*part)[last], 0.0);
      system_.multiply(unknown_, residual_, first, last);
      for (std::size_t at = first; at < last; ++at) {
        Node& node = nodes_[at];
        if (!(node.area > 0)) continue;
        const SheetVelocity v{unknown_[0][at], unknown_[1][at]};
        const detail::Drag law{friction, std::sqrt(v.x * v.x + v.y * v.y), node.point};
        const double drag = node.area * law.drag;
        const SheetVelocity balanced{drag * v.x, drag * v.y};
        const SheetVelocity t = first_iteration || law.softening < 0 ? balanced : node.traction;
        const double longest = std::max(drag * law.speed, std::sqrt(t.x * t.x + t.y * t.y));
        const double softening = node.area * law.softening / (longest * law.speed);
        support.xx[at] = drag - softening * t.x * v.x;
        support.yy[at] = drag - softening * t.y * v.y;
        support.xy[at] = -softening * (t.x * v.y + t.y * v.x) / 2;
        node.traction = balanced;
        residual_[0][at] = node.force.x - balanced.x - residual_[0][at];
        residual_[1][at] = node.force.y - balanced.y - residual_[1][at];
      }
    });
  }

  /// Returns the sums of the squared change and of the squared velocity.
  std::array<double, 2> take_newton_step() {
    return system_.sum_rows([&](int /*row*/, std::size_t first, std::size_t last) {
      // A sheet at rest is solved to a fraction of the speed at which it creeps.
      constexpr double floor = ThresholdFriction::creep_speed;
      std::array<double, 2> sums{};
      for (std::size_t at = first; at < last; ++at) {
        Node& node = nodes_[at];
        if (!(node.area > 0)) continue;
        const double x = change_[0][at], y = change_[1][at];
        node.traction.x += system_.support.xx[at] * x + system_.support.xy[at] * y;
        node.traction.y += system_.support.xy[at] * x + system_.support.yy[at] * y;
        const double new_x = unknown_[0][at] += x, new_y = unknown_[1][at] += y;
        sums = {sums[0] + x * x + y * y, sums[1] + new_x * new_x + new_y * new_y + floor * floor};
      }
      return sums;
    });
  }

  void publish_velocity() {
    moving_.corners().for_each([&](int row, int column) {
      detail::cell_of(velocity_, row, column) = {};
      detail::cell_of(known_, row, column) = 0;
    });
    window_.corners().for_each([&](int row, int column) {
      const std::size_t at = index(row, column);
      if (!(nodes_[at].area > 0)) return;
      detail::cell_of(velocity_, row, column) = {unknown_[0][at], unknown_[1][at]};
      detail::cell_of(known_, row, column) = 1;
    });
    moving_ = window_.grown(2, grid_);
    for (int ring = 0; ring < 2; ++ring) detail::extend_velocity(velocity_, known_, moving_.corners());
  }

  [[nodiscard]] detail::DisplacementGradient gradient(int row, int column) const {
    const SheetVelocity *south = &detail::cell_of(velocity_, row, column),
                        *north = &detail::cell_of(velocity_, row + 1, column);
    const double scale = step_ / (2 * grid_.spacing);
    return {scale * (south[1].x - south[0].x + north[1].x - north[0].x),
            scale * (north[0].x - south[0].x + north[1].x - south[1].x),
            scale * (south[1].y - south[0].y + north[1].y - north[0].y),
            scale * (north[0].y - south[0].y + north[1].y - south[1].y)};
  }

  PlaneGrid grid_;
  SheetMechanics<Relaxation, Friction> mechanics_;
  Array2<SheetVelocity> velocity_;
  Array2<std::uint8_t> known_;  ///< Where the velocity has been set.
  detail::Window moving_;       ///< Beyond its cells the velocity is zero.
  detail::Window window_;       ///< Of the sheet. What follows is indexed as the system is.
  detail::SlidingLevel system_;
  detail::SlidingSolver solver_;
  std::vector<Cell> cells_;
  std::vector<Node> nodes_;
  detail::NodeVectors unknown_, residual_, change_;
  double step_ = 0;
  bool solved_ = false;
  Work work_;
};

}  // namespace rugose
