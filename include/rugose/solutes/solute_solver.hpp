// One implicit step, or the steady state, of
//
//   ∂c/∂t = div(D ∇c) − div(q c) − decay·c + R(c)        (µm, h, mM)
//
// by finite volumes on colony and agar together. The reaction R and the flow q act in the colony. Newton's
// method starts from the last solution and projects each iterate onto c ≥ 0. It ends when the
// residuals' magnitudes sum to less than tolerance × turnover, and that bounds the budget's error.
//
// Solutes that react with each other are solved in turn, in sweeps that Anderson's method accelerates. The last sweep
// changes none of them, so all their balances hold at the same concentrations.
#pragma once

#include <rugose/numerics/multigrid.hpp>
#include <rugose/solutes/advection.hpp>
#include <rugose/solutes/detail/anderson.hpp>
#include <rugose/solutes/detail/relaxation.hpp>
#include <rugose/solutes/detail/solute_newton.hpp>

namespace rugose {

/// `reaction(slot, c)` is the net production in a slot of the colony, in mM/h. It is also called for
/// the air in a stored block, where it is ignored. It must not be negative at c = 0.
/// The other form, `reaction(first, c, rate)`, fills `rate` for the block of TileSet::lanes slots from `first` on.
template <class Function>
concept Reaction = std::is_invocable_r_v<double, const Function&, std::size_t, double> ||
                   std::is_invocable_v<const Function&, std::size_t, const double*, double*>;

/// `reactions(index, first, c, rate)` is the second form of a Reaction, for the solute `index` of several. It reads the
/// others from their `Solute::concentration`.
template <class Function>
concept CoupledReactions = std::is_invocable_v<const Function&, std::size_t, std::size_t, const double*, double*>;

/// The Reaction of a solute that cells neither make nor take up.
struct NoReaction {
  double operator()(std::size_t /*slot*/, double /*concentration*/) const { return 0; }
};

/// When Newton's method ends, or gives up.
struct SoluteSolverParams {
  double tolerance = 1e-6;
  int most_iterations = 400;
  double residual = 0;

  void describe(Parameters& list) {
    list.add("tolerance", tolerance, "", between(1e-13, 1e-2), "Error of a solute's budget over its turnover",
             Origin::setting);
    list.add("max_iterations", most_iterations, "", between(1, 1e6), "Newton iterations before a solve fails",
             Origin::setting);
    list.add("residual", residual, "", between(0, 0.1),
             "Summed errors of the tiles' balances over the turnover, if that may exceed the tolerance",
             Origin::setting);
    list.alias("most_iterations", "max_iterations");
  }
};

/// The work that a solve took.
struct SoluteReport {
  int newton_iterations = 0;  ///< Zero if the first guess was good enough.
  int linear_iterations = 0;  ///< Over all of Newton's iterations.
};

template <LinearSolver Linear>
class ArraySolute;

/// Holds only workspace, so one solver serves any number of solutes in turn.
template <LinearSolver Linear = Multigrid>
class SoluteSolver {
 public:
  /// Checks its own parameters, and those of the linear solver.
  explicit SoluteSolver(SoluteSolverParams params = {}, Linear linear = {})
      : params_{validated(params)}, linear_{std::move(linear)} {
    parameters_of(linear_).check();
    equation_.solver_reads_wall = !std::same_as<Linear, Multigrid>;
  }

  /// The solver of each Newton step, for changing its settings.
  [[nodiscard]] Linear& linear_solver() { return linear_; }

  /// One backward-Euler step, after transport by `flow` if there is one. If the solve throws, the solute is
  /// as it was before it.
  template <Reaction Function = NoReaction>
  SoluteReport step(const Medium& medium, Solute& solute, double dt, const Function& reaction = {},
                    const Flow* flow = nullptr) {
    detail::require_in(positive, dt, "", "the time step");
    constexpr bool linear = std::same_as<Function, NoReaction> || std::same_as<Function, detail::FixedSource>;
    return solve({.medium = medium, .solutes = std::array{&solute}, .dt = dt, .linear = linear}, flow,
                 linearise_alone(reaction));
  }

  /// The steady state. The budget starts afresh from it.
  template <Reaction Function = NoReaction>
  SoluteReport settle(const Medium& medium, Solute& solute, const Function& reaction = {}) {
    return solve({medium, std::array{&solute}, infinity}, nullptr, linearise_alone(reaction));
  }

  /// As `step`, for solutes whose reactions depend on each other. All are implicit in all.
  template <CoupledReactions Function>
  SoluteReport step_together(const Medium& medium, std::span<Solute* const> solutes, double dt,
                             const Function& reactions, const Flow* flow = nullptr) {
    detail::require_in(positive, dt, "", "the time step");
    return solve({medium, solutes, dt}, flow, linearise_one_of(reactions));
  }

  /// Their joint steady state. The budgets start afresh from it.
  template <CoupledReactions Function>
  SoluteReport settle_together(const Medium& medium, std::span<Solute* const> solutes, const Function& reactions) {
    return solve({medium, solutes, infinity}, nullptr, linearise_one_of(reactions));
  }

  /// An array as large as the largest solute, which callers may use, or swap for their own, between solves.
  [[nodiscard]] Packed<double>& spare() { return unknowns_.front().previous; }

 private:
  friend class ArraySolute<Linear>;
  using Equation = detail::SoluteEquation;
  /// Linearises the equation of the solute with the given index, which must be the one that is assembled.
  using Linearise = detail::FunctionRef<Equation::Sums(std::size_t, Equation::Extent)>;
  using Closeness = detail::Closeness;
  using Goal = detail::NewtonGoal;

  struct Problem {
    const Medium& medium;
    std::span<Solute* const> solutes;
    double dt;               ///< Infinite for the steady state.
    bool started = false;    ///< `spare()` holds the start of the step, and the concentrations are a guess at its end.
    bool as_before = false;  ///< The medium and the solute's parameters are those of the last solve.
    bool linear = false;     ///< The reaction does not depend on the concentration.
  };

  /// What is kept of each solute while the others are solved.
  struct Unknown {
    Packed<double> previous;
    Equation::Sums sums{};  ///< At its last iterate.
    double bulk = 0;
  };

  template <class Function>
  auto linearise_alone(const Function& reaction) {
    return [this, &reaction](std::size_t, Equation::Extent extent) { return equation_.linearise(reaction, extent); };
  }

  template <class Function>
  auto linearise_one_of(const Function& reactions) {
    return [this, &reactions](std::size_t index, Equation::Extent extent) {
      return equation_.linearise(
          [&, index](std::size_t first, const double* own, double* rate) { reactions(index, first, own, rate); },
          extent);
    };
  }

  SoluteReport solve(const Problem& problem, const Flow* flow, Linearise linearise) {
    check(problem, flow);
    if (unknowns_.size() < problem.solutes.size()) unknowns_.resize(problem.solutes.size());
    const auto is_large = [&](const Solute* solute) { return solute->tiles(problem.medium).worth_threads(); };
    report_ = {};
    equation_.strength = 1;
    // Another linear solver may have threads of its own.
    detail::with_team(std::same_as<Linear, Multigrid> && std::ranges::any_of(problem.solutes, is_large), [&] {
      if (!problem.started) start(problem, flow);
      try {
        problem.solutes.size() == 1 ? converge_alone(problem, linearise) : converge_together(problem, linearise);
      } catch (...) {
        for (std::size_t index = 0; index < problem.solutes.size(); ++index) {
          problem.solutes[index]->concentration.swap(unknowns_[index].previous);
        }
        throw;
      }
      finish(problem);
    });
    return report_;
  }

  static void check(const Problem& problem, const Flow* flow) {
    const Medium& medium = problem.medium;
    for (const Solute* solute : problem.solutes) {
      if (solute == nullptr) throw InputError("the list of solutes holds a null pointer");
      const std::string& name = solute->params.name;
      if (std::ranges::count(problem.solutes, solute) > 1) throw InputError(name + " is listed twice");
      if (solute->concentration.size() != solute->tiles(medium).slots()) {
        throw InputError(name + " belongs to a medium of another shape");
      }
      if (std::isinf(problem.dt) && is_closed(medium, *solute)) {
        throw InputError(detail::text(name, " has sealed walls and no decay, so it has no useful steady state: ",
                                      "give it a fixed wall or a decay, or take time steps"));
      }
    }
    if (flow == nullptr) return;
    if (medium.colony().slabs().split())
      throw InputError("a flow cannot carry solutes in a box that is split over ranks");
    for (const Packed<float>* faces : {&flow->west, &flow->south, &flow->below}) {
      if (faces->size() != medium.colony().slots()) throw InputError("the flow belongs to a medium of another shape");
    }
  }

  static bool is_closed(const Medium& medium, const Solute& solute) {
    const SoluteParams& params = solute.params;
    const bool open_sides = params.sides == Wall::fixed && solute.tiles(medium).box().depth > 0;
    const bool open_top = params.air == AirFace::fixed || (params.air == AirFace::tank && medium.tank().dilution > 0);
    return params.decay == 0 && params.bottom == Wall::sealed && !open_sides && !open_top;
  }

  void start(const Problem& problem, const Flow* flow) {
    for (std::size_t index = 0; index < problem.solutes.size(); ++index) {
      const Solute& solute = *problem.solutes[index];
      const TileSet& tiles = solute.tiles(problem.medium);
      Packed<double>& previous = unknowns_[index].previous;
      tiles.fill(previous, [values = solute.concentration.data()](std::size_t slot) { return values[slot]; });
      for (const Slot slot : problem.medium.fresh()) previous[slot] = 0;
      if (flow != nullptr) detail::advect(problem.medium, tiles, *flow, problem.dt, previous, last_iterate_);
    }
  }

  void finish(const Problem& problem) {
    for (std::size_t index = 0; index < problem.solutes.size(); ++index) {
      Solute& solute = *problem.solutes[index];
      if (solute.params.air == AirFace::tank) solute.bulk = unknowns_[index].bulk;
      if (std::isinf(problem.dt)) {
        solute.budget = {.initial = solute.amount(problem.medium)};
      } else {
        const Equation::Sums& sums = unknowns_[index].sums;
        detail::Balance{0, 0, sums[Equation::supplied], sums[Equation::reacted], sums[Equation::decayed]}.book(
            solute.budget, problem.dt);
      }
    }
  }

  void converge_alone(const Problem& problem, Linearise linearise) {
    improve(problem, 0, linearise,
            {.iterations = params_.most_iterations, .nearly_linear = problem.as_before || problem.linear});
    if (excess(0) > 1) give_up(problem, 0);
  }

  void converge_together(const Problem& problem, Linearise linearise) {
    const int most = params_.most_iterations;
    Closeness closeness = sweep(problem, linearise, std::min(most, 20), most);
    if (closeness == Closeness::far && most > 20) {
      approach_by_stages(problem, linearise);
      closeness = sweep(problem, linearise, most, most);
    }
    if (closeness == Closeness::converged) return;
    for (std::size_t index = 0; index < problem.solutes.size(); ++index) improve(problem, index, linearise, {});
    require_converged(problem);
  }

  /// A sweep moves a front between two solutes by little more than its own width. So the reactions are weakened until
  /// the front is wide, and then brought back in stages.
  void approach_by_stages(const Problem& problem, Linearise linearise) {
    const auto stage = [&](int weakenings, int sweeps) {
      equation_.strength = std::pow(4.0, -weakenings);
      return sweep(problem, linearise, sweeps, 0);
    };
    int weakenings = 2;
    while (stage(weakenings, 6) == Closeness::far && weakenings < 16) weakenings += 2;
    while (--weakenings > 0) stage(weakenings, 12);
    equation_.strength = 1;
  }

  /// Solves each solute in turn, again and again. The count of sweeps is bounded by `while_far` or `when_near`.
  Closeness sweep(const Problem& problem, Linearise linearise, int while_far, int when_near) {
    // Weak coupling is done within the plain sweeps, and so takes no memory for a history.
    constexpr int plain_sweeps = 2, newton_iterations = 30;
    bool near = false;
    for (int count = 0; count < (near ? when_near : while_far); ++count) {
      if (count == plain_sweeps) anderson_.start(problem.medium, problem.solutes);
      const Goal goal{newton_iterations, count >= plain_sweeps ? 1e-3 : 1e-2, count > 0};
      Closeness least = Closeness::converged;
      for (std::size_t index = 0; index < problem.solutes.size(); ++index) {
        least = std::min(least, improve(problem, index, linearise, goal));
      }
      if (least == Closeness::converged) return least;
      near = near || least == Closeness::near;
      if (count >= plain_sweeps) anderson_.extrapolate(problem.solutes);
    }
    return near ? Closeness::near : Closeness::far;
  }

  /// Blames a solute that is taken up where there is none, or else the one that is furthest from its tolerance.
  void require_converged(const Problem& problem) const {
    std::size_t worst = 0;
    for (std::size_t index = 0; index < problem.solutes.size(); ++index) {
      if (excess(index) > 1 && is_starved(index)) give_up(problem, index);
      if (excess(index) > excess(worst)) worst = index;
    }
    if (excess(worst) > 1) give_up(problem, worst);
  }

  [[noreturn]] void give_up(const Problem& problem, std::size_t index) const {
    const Equation::Sums& sums = unknowns_[index].sums;
    const std::string& name = problem.solutes[index]->params.name;
    const std::string cause = is_starved(index) ? "; a reaction consumes " + name + " where there is none" : "";
    throw RunError(detail::text(
        "solving for ", name, ": no convergence within solver.max_iterations = ", params_.most_iterations,
        ": the residual is ", sums[Equation::defect] / sums[Equation::turnover], " of the turnover", cause));
  }

  [[nodiscard]] detail::SoluteAccuracy accuracy() const {
    return {params_.tolerance, std::max(params_.tolerance, params_.residual)};
  }

  [[nodiscard]] double excess(std::size_t index) const { return accuracy().excess(unknowns_[index].sums); }

  [[nodiscard]] bool is_starved(std::size_t index) const {
    const Equation::Sums& sums = unknowns_[index].sums;
    return sums[Equation::starved] > detail::SoluteAccuracy::allowed(params_.tolerance, sums);
  }

  /// Newton's method on one solute, with the others as they are.
  Closeness improve(const Problem& problem, std::size_t index, Linearise linearise, Goal goal) {
    Solute& solute = *problem.solutes[index];
    Unknown& unknown = unknowns_[index];
    equation_.assemble(problem.medium, solute, unknown.previous, problem.dt, problem.as_before);
    detail::require_support<Linear>(equation_.stencil);
    // Another linear solver may build on the sink that it is prepared with.
    prepared_ = prepared_ && problem.as_before && std::same_as<Linear, Multigrid>;
    // Multigrid gets within a few roundings of single precision, which saves a linear problem its second step.
    if (std::same_as<Linear, Multigrid> && !equation_.has_tank()) goal.deepest = 3e-7;
    const auto linearise_it = [&](Equation::Extent extent) { return linearise(index, extent); };
    const auto step = [&](double reduction) { take_newton_step(problem, solute, reduction); };
    detail::SoluteNewton newton{equation_, solute.concentration, linearise_it, step, accuracy(), goal};
    try {
      const Closeness closeness = newton.run(last_iterate_);
      unknown.sums = newton.sums();
      unknown.bulk = equation_.outside();
      return closeness;
    } catch (const RunError& error) {
      throw RunError(detail::text("solving for ", solute.params.name, ": ", error.what()));
    }
  }

  void take_newton_step(const Problem& problem, Solute& solute, double reduction) {
    const Stencil& stencil = equation_.stencil;
    Packed<double>& concentration = solute.concentration;
    ++report_.newton_iterations;
    const auto plan = detail::Relaxation::plan(problem.medium, solute, problem.dt, reduction);
    if (std::same_as<Linear, Multigrid> && plan.sweeps > 0) {
      ++report_.linear_iterations;
      return relaxation_.correct(stencil, equation_.residual, concentration, equation_.scale, plan);
    }
    if (!prepared_) linear_.prepare(stencil);
    prepared_ = true;
    if constexpr (std::same_as<Linear, Multigrid>) {
      report_.linear_iterations +=
          linear_.correct_in(detail::Norm::one, stencil, equation_.residual, concentration, equation_.scale, reduction);
    } else {
      report_.linear_iterations +=
          linear_.correct(stencil, equation_.residual, concentration, equation_.scale, reduction);
    }
    if (equation_.has_tank()) {
      report_.linear_iterations +=
          equation_.tank().follow(linear_, stencil, equation_.residual, concentration, equation_.outside(), reduction);
    }
    detail::change_each(*stencil.tiles, concentration, [](double value) { return value < 0 ? 0 : value; });
  }

  SoluteSolverParams params_;
  Linear linear_;
  bool prepared_ = false;
  detail::Relaxation relaxation_;
  Equation equation_;
  std::vector<Unknown> unknowns_ = std::vector<Unknown>(1);
  detail::Anderson anderson_;
  Packed<double> last_iterate_;
  SoluteReport report_;
};

}  // namespace rugose
