// Solves BiotOperator's system to double precision, by refining single-precision MINRES.
#pragma once

#include <rugose/mixture/detail/biot_preconditioner.hpp>

namespace rugose::detail {

class BiotSolver {
 public:
  BiotOperator system;
  BiotVector<double> solution;
  BiotVector<double> load;     ///< Free for the caller after a solve.
  FieldGroup<double, 6> work;  ///< Free for the caller between solves.

  /// Starts from `solution` if `guessed` and that is better than zero. Sets iterations and residual.
  void solve(double tolerance, bool slip, bool guessed, MixtureReport& report) {
    const TileSet& tiles = system.grid.tiles();
    preconditioner_.prepare(system, slip);
    minres_.fit(tiles);
    for (Packed<float>& field : stress_) tiles.fit(field);
    for (Packed<double>& field : product_) tiles.fit(field);
    const auto apply = [this](const auto& field, auto& product) { system.apply(field, stress_, product); };

    const double scale = load_scale();
    const double start = measure(false, scale);
    double norm = guessed && start > 0 ? measure(true, scale) : start;
    if (guessed && !(norm < start)) {
      for (Packed<double>& field : solution) system.grid.clear(field);
      norm = measure(false, scale);
    }
    for (int round = 0; !(norm <= tolerance * start); ++round) {
      if (round == most_rounds || !std::isfinite(norm)) {
        throw RunError(text("the mixture's solver did not converge: after ", report.iterations,
                            " iterations the residual stands at ", norm / start, ", above the tolerance ", tolerance));
      }
      const double target = std::max(0.9 * tolerance * start, deepest_reduction * norm);
      report.iterations += minres_.iterate(apply, Precondition{this}, target, longest_round);
      for_slots(
          [&](std::size_t field, std::size_t slot) { solution[field][slot] += scale * minres_.change()[field][slot]; });
      norm = measure(true, scale);
    }
    report.residual = start > 0 ? norm / start : 0;
  }

  /// Water flows down small differences of pressure, which a loose tolerance leaves rough. Given the
  /// water that each tile lacks, this finds the change of pressure that supplies it, and overwrites `lack`.
  void balance_water(Packed<double>& lack) {
    const TileSet& tiles = system.grid.tiles();
    const double scale = largest(lack);
    water_.swap_storage(minres_);
    water_.fit(tiles);
    tiles.fill(water_.residual()[0], [&](std::size_t slot) { return lack[slot] / scale; });
    solve_scalar(water_, preconditioner_.darcy_cycle(), system.darcy, 1e-5);
    tiles.fill(lack, [&](std::size_t slot) { return system.fill[slot] > 0 ? scale * water_.change()[0][slot] : 0; });
    water_.swap_storage(minres_);
  }

 private:
  static constexpr int most_rounds = 12, longest_round = 1000;
  static constexpr double deepest_reduction = 5e-7;

  struct Precondition {
    BiotSolver* solver;
    void operator()(const BiotVector<float>& residual, BiotVector<float>& result) const {
      solver->preconditioner_.apply(solver->system, residual, result);
    }
  };

  template <class Body>
  void for_slots(const Body& body) const {
    system.grid.tiles().for_chunks([&](TileSet::Chunk chunk) {
      for (std::size_t field = 0; field < load.size(); ++field) {
        for (std::size_t slot = chunk.first; slot < chunk.last; ++slot) body(field, slot);
      }
    });
  }

  static double largest(const Packed<double>& field) {
    double most = 1e-200;
    for (const double value : field) most = std::max(most, std::abs(value));
    return most;
  }

  /// Keeps a load that has all but died away within the range of single precision.
  [[nodiscard]] double load_scale() const {
    const auto of_field = [this](std::size_t field) { return largest(load[field]); };
    const auto greater = [](double one, double other) { return std::max(one, other); };
    return parallel_reduce(load.size(), 0.0, of_field, greater, load[0].size() > 65536 ? 2 : 8);
  }

  /// Hands MINRES the residual of the solution, or of zero, and returns its norm.
  double measure(bool of_solution, double scale) {
    if (of_solution) system.apply(solution, work, product_);
    for_slots([&, of_solution, inverse = 1 / scale](std::size_t field, std::size_t slot) {
      const double rest = load[field][slot] - (of_solution ? product_[field][slot] : 0);
      minres_.residual()[field][slot] = static_cast<float>(rest * inverse);
    });
    return minres_.start(Precondition{this});
  }

  BiotPreconditioner preconditioner_;
  Minres<5> minres_;
  Minres<1> water_;
  FieldGroup<float, 6> stress_;
  BiotVector<double> product_;
};

}  // namespace rugose::detail
