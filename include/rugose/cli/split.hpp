// Lets `mpirun -n P rugose run` split a scenario's colony. Give the set-up's simulator these methods:
//
//   CellSetup<Colony<Deb<>, SubtilisRules, cli::SplitMethods<>>>
//
// This header needs no MPI. The file with `main` brings it, if the program links rugose::mpi.
#pragma once

#include <rugose/automaton/lockstep.hpp>
#include <rugose/cli/detail/command_ranks.hpp>
#include <rugose/hybrid/tissue_params.hpp>

namespace rugose::cli {

/// The split policy of the command. In a sweep, a fit or a run without mpirun, the colony stays whole.
struct SplitIfLaunched {
  /// A colony that cannot be split may have this policy too, and is then refused under mpirun.
  static constexpr bool where_possible = true;
  /// Those that `run` or `resume` was started on.
  static Ranks& ranks() { return detail::commands::command_ranks(); }
};

/// Methods with that policy, and the key `placement.order`.
template <LinearSolver Linear = Multigrid>
using SplitMethods = Methods<ChosenPlacement, Linear, SplitIfLaunched>;

}  // namespace rugose::cli
