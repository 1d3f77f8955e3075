// One implicit step, or the steady state, of
//
//   ∂c/∂t = div(D ∇c) − div(q c) − decay·c + R(c)        (µm, h, mM)
//
// by finite volumes on colony and agar together. The reaction R and the flow q act in the colony. Newton's
// method starts from the last solution and projects each iterate onto c ≥ 0. It ends when the
// residuals' magnitudes sum to less than tolerance × turnover, and that bounds the budget's error.
#pragma once

#include <rugose/numerics/detail/reaction_diffusion.hpp>
#include <rugose/numerics/multigrid.hpp>
#include <rugose/solutes/advection.hpp>
#include <rugose/solutes/detail/conductance.hpp>

namespace rugose {

/// `reaction(slot, c)` is the net production in a slot of the colony, in mM/h. It is also called for
/// the air in a stored block, where it is ignored. It must not be negative at c = 0.
/// The other form, `reaction(first, c, rate)`, fills `rate` for the block of TileSet::lanes slots from `first` on.
template <class Function>
concept Reaction = std::is_invocable_r_v<double, const Function&, std::size_t, double> ||
                   std::is_invocable_v<const Function&, std::size_t, const double*, double*>;

/// The Reaction of a solute that cells neither make nor take up.
struct NoReaction {
  double operator()(std::size_t /*slot*/, double /*concentration*/) const { return 0; }
};

/// When Newton's method ends, or gives up.
struct SoluteSolverParams {
  double tolerance = 1e-6;
  int most_iterations = 400;

  void describe(Parameters& list) {
    list.add("tolerance", tolerance, "", between(1e-13, 1e-2), "Error of a solute's budget over its turnover",
             Origin::setting);
    list.add("max_iterations", most_iterations, "", between(1, 1e6), "Newton iterations before a solve fails",
             Origin::setting);
    list.alias("most_iterations", "max_iterations");
  }
};

/// The work that a solve took.
struct SoluteReport {
  int newton_iterations = 0;  ///< Zero if the first guess was good enough.
  int linear_iterations = 0;  ///< Over all of Newton's iterations.
};

/// Holds only workspace, so one solver serves any number of solutes in turn.
template <LinearSolver Linear = Multigrid>
class SoluteSolver {
 public:
  /// Checks its own parameters, and those of the linear solver.
  explicit SoluteSolver(SoluteSolverParams params = {}, Linear linear = {})
      : params_{validated(params)}, linear_{std::move(linear)} {
    parameters_of(linear_).check();
  }

  /// The solver of each Newton step, for changing its settings.
  [[nodiscard]] Linear& linear_solver() { return linear_; }

  /// One backward-Euler step, after transport by `flow` if there is one. If the solve throws, the solute is
  /// as it was before it.
  template <Reaction Function = NoReaction>
  SoluteReport step(const Medium& medium, Solute& solute, double dt, const Function& reaction = {},
                    const Flow* flow = nullptr) {
    detail::require_in(positive, dt, "", "the time step");
    return iterate(medium, solute, dt, flow, [&](const Pass& pass) { return linearise(pass, reaction); });
  }

  /// The steady state. The budget starts afresh from it.
  template <Reaction Function = NoReaction>
  SoluteReport settle(const Medium& medium, Solute& solute, const Function& reaction = {}) {
    const SoluteParams& params = solute.params;
    const bool open_sides = params.sides == Wall::fixed && solute.tiles(medium).box().depth > 0;
    if (params.decay == 0 && params.bottom == Wall::sealed && !open_sides) {
      throw InputError(detail::text(params.name, " has sealed walls and no decay, so it has no useful steady state: ",
                                    "give it a fixed wall or a decay, or take time steps"));
    }
    return iterate(medium, solute, infinity, nullptr, [&](const Pass& pass) { return linearise(pass, reaction); });
  }

  /// An array as large as the largest solute, which callers may use, or swap for their own, between solves.
  [[nodiscard]] Packed<double>& spare() { return previous_; }

 private:
  static constexpr int lanes = TileSet::lanes;

  /// Sums over all tiles, in mM·µm³/h. `defect` is the residual's 1-norm, and `gross` the size of the terms that
  /// cancel in it.
  enum Sum { defect, turnover, gross, supplied, reacted, decayed, sum_count };
  using Sums = std::array<double, sum_count>;

  struct Pass {
    const Medium& medium;
    const Solute& solute;
    double inverse_dt;
    double scale = 1;  ///< Residuals are stored over this, to suit single precision.
  };

  using Linearised = detail::FunctionRef<Sums(const Pass&)>;

  SoluteReport iterate(const Medium& medium, Solute& solute, double dt, const Flow* flow, Linearised linearised) {
    SoluteReport report;
    // Another linear solver may have threads of its own.
    detail::with_team(std::same_as<Linear, Multigrid> && solute.tiles(medium).worth_threads(),
                      [&] { report = solve(medium, solute, dt, flow, linearised); });
    return report;
  }

  SoluteReport solve(const Medium& medium, Solute& solute, double dt, const Flow* flow, Linearised linearised) {
    const TileSet& tiles = solute.tiles(medium);
    if (solute.concentration.size() != tiles.slots()) {
      throw InputError(solute.params.name + " belongs to a medium of another shape");
    }
    detail::fill_conductances(medium, solute, stencil_);
    tiles.fit(residual_);
    tiles.fill(previous_, [values = solute.concentration.data()](std::size_t slot) { return values[slot]; });
    for (const Slot slot : medium.fresh()) previous_[slot] = 0;
    if (flow != nullptr) {
      for (const Packed<float>* faces : {&flow->west, &flow->south, &flow->below}) {
        if (faces->size() != medium.colony().slots()) throw InputError("the flow belongs to a medium of another shape");
      }
      detail::advect(medium, tiles, *flow, dt, previous_, last_iterate_);
    }
    try {
      SoluteReport report;
      const detail::Balance balance = converge({medium, solute, 1 / dt}, solute.concentration, linearised, report);
      if (std::isinf(dt)) {
        solute.budget = {.initial = solute.amount(medium)};
      } else {
        balance.book(solute.budget, dt);
      }
      return report;
    } catch (const RunError& error) {
      solute.concentration.swap(previous_);
      throw RunError(detail::text("solving for ", solute.params.name, ": ", error.what()));
    } catch (...) {
      solute.concentration.swap(previous_);
      throw;
    }
  }

  detail::Balance converge(Pass pass, Packed<double>& concentration, Linearised linearised, SoluteReport& report) {
    Sums sums{};
    const auto evaluate = [&] {
      sums = linearised(pass);
      // Rounding sets a floor to the residual, and the last term lets a field of denormal numbers pass.
      const double allowed = params_.tolerance * sums[turnover] + 1e-15 * sums[gross] + 1e-290;
      return detail::Balance{sums[defect], allowed, sums[supplied], sums[reacted], sums[decayed]};
    };
    double promised = 0;  // The residual that the last linear solve would leave, were the reaction linear.
    const auto correct = [&](const detail::Balance& balance) {
      if (const double stored = balance.residual / pass.scale; stored < 1e-12 || stored > 1e20) {
        pass.scale = balance.residual;
        linearised(pass);
      }
      // The forcing term of an inexact Newton method: solve hard only while the linear model holds.
      const double wanted = balance.residual < 3 * promised ? 1e-5 : 1e-2;
      const double reduction = std::max(wanted, 0.5 * balance.allowed / balance.residual);
      promised = reduction * balance.residual;
      if (report.newton_iterations++ == 0) linear_.prepare(stencil_);
      report.linear_iterations += linear_.correct(stencil_, residual_, concentration, pass.scale, reduction);
      stencil_.tiles->for_chunks([values = concentration.data()](TileSet::Chunk chunk) {
        for (std::size_t slot = chunk.first; slot < chunk.last; ++slot) {
          values[slot] = values[slot] < 0 ? 0 : values[slot];
        }
      });
    };
    detail::Backtracking backtracking{concentration, residual_, last_iterate_};
    const detail::NewtonResult result =
        detail::solve_by_newton(evaluate, correct, params_.most_iterations, &backtracking);
    if (result.converged()) return result.balance;
    if (!result.finite()) throw RunError("the reaction or the concentration is not finite");
    throw RunError(detail::text("no convergence within solver.max_iterations = ", params_.most_iterations,
                                ": the residual is ", sums[defect] / sums[turnover], " of the turnover"));
  }

  /// The reaction in one block of the colony, and how fast it falls as c rises. A rise, as in
  /// Haldane's law, counts as zero, which keeps the matrix definite.
  template <class Function>
  static void react(const Pass& pass, const Function& reaction, std::size_t first, double* rate, double* slope) {
    const double* own = &pass.solute.concentration[first];
    const float* fluid = &pass.medium.fluid_fraction()[first];
    alignas(64) detail::Lanes<double> nudge, nudged, nudged_rate;
    RUGOSE_SIMD
    for (int lane = 0; lane < lanes; ++lane) {
      nudge[lane] = 1e-7 * own[lane] + 1e-12;
      nudged[lane] = own[lane] + nudge[lane];
    }
    if constexpr (std::is_invocable_r_v<double, const Function&, std::size_t, double>) {
      RUGOSE_SIMD_MAY_THROW
      for (std::size_t lane = 0; lane < lanes; ++lane) {
        rate[lane] = reaction(first + lane, own[lane]);
        nudged_rate[lane] = reaction(first + lane, nudged[lane]);
      }
    } else {
      reaction(first, own, rate);
      reaction(first, nudged.data(), nudged_rate.data());
    }
    RUGOSE_SIMD
    for (int lane = 0; lane < lanes; ++lane) slope[lane] = (rate[lane] - nudged_rate[lane]) / nudge[lane];
    RUGOSE_SIMD
    for (int lane = 0; lane < lanes; ++lane) {
      const double value = rate[lane], fall = slope[lane] > 0 ? slope[lane] : 0;
      rate[lane] = fluid[lane] >= 0 ? value : 0;
      slope[lane] = fluid[lane] >= 0 ? fall : 0;
    }
  }

  /// Fills the residual and the sink at the current iterate.
  template <class Function>
  Sums linearise(const Pass& pass, const Function& reaction) {
    return stencil_.tiles->sum_chunks([&](TileSet::Chunk chunk) {
      std::array<detail::Lanes<double>, sum_count> partial{};
      alignas(64) detail::Lanes<double> rate{}, slope{};
      for (std::size_t first = chunk.first; first < chunk.last; first += lanes) {
        if (first < stencil_.tiles->upper_slots()) react(pass, reaction, first, rate.data(), slope.data());
        linearise_block(pass, first, rate.data(), slope.data(), partial);
      }
      Sums sums{};
      for (std::size_t sum = 0; sum < sum_count; ++sum) sums[sum] = detail::sum_lanes(partial[sum]);
      return sums;
    });
  }

  void linearise_block(const Pass& pass, std::size_t first, const double* rate, const double* slope,
                       std::array<detail::Lanes<double>, sum_count>& sums) {
    const detail::BlockFaces faces{stencil_, first};
    const int z = stencil_.tiles->block(first).corner.z;
    const double volume = pass.medium.volume(z), lowest = z == -stencil_.tiles->box().depth ? 1 : 0;
    const double storage = volume * pass.inverse_dt, decay = volume * pass.solute.params.decay;
    const double supply = pass.solute.params.supply, inverse_scale = 1 / pass.scale;
    const double *field = pass.solute.concentration.data(), *own = field + first, *before = &previous_[first];
    const float* below = &stencil_.below[first];
    float *residual = &residual_[first], *sink = &stencil_.sink[first];
    // Air must add nothing to the sinks of the coarse grids.
    alignas(64) detail::Lanes<double> wet;
    if (z >= 0) {
      const float* fluid = &pass.medium.fluid_fraction()[first];
      RUGOSE_SIMD
      for (int lane = 0; lane < lanes; ++lane) wet[lane] = fluid[lane] >= 0 ? 1 : 0;
    } else {
      const int inside = stencil_.tiles->box().width - stencil_.tiles->block(first).corner.x;
      RUGOSE_SIMD
      for (int lane = 0; lane < lanes; ++lane) wet[lane] = lane < inside ? 1 : 0;
    }
    RUGOSE_SIMD
    for (int lane = 0; lane < lanes; ++lane) {
      const double stored = storage * (own[lane] - before[lane]);
      const double made = volume * rate[lane];
      const double lost = decay * own[lane];
      const double bottom = lowest * below[lane], wall = faces.wall(lane);
      const double entering = (wall + bottom) * (supply - own[lane]);
      const double rest =
          faces.inflow(field, lane) + bottom * supply + wall * (supply - own[lane]) + made - lost - stored;
      const double diagonal = wet[lane] * (storage + decay + volume * slope[lane]);
      residual[lane] = static_cast<float>(rest * inverse_scale);
      sink[lane] = static_cast<float>(diagonal);
      sums[defect][lane] += std::abs(rest);
      sums[turnover][lane] += std::abs(stored) + std::abs(made) + lost + std::abs(entering);
      sums[gross][lane] += (diagonal + faces.total(lane) + wall) * own[lane];
      sums[supplied][lane] += entering;
      sums[reacted][lane] += made;
      sums[decayed][lane] += lost;
    }
  }

  SoluteSolverParams params_;
  Linear linear_;
  Stencil stencil_;
  Packed<double> previous_, last_iterate_;
  Packed<float> residual_;
};

}  // namespace rugose
