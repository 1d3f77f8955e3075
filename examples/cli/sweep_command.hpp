// rugose sweep: runs a scenario over a grid of values, on local cores or on the ranks of mpirun.
#pragma once

#include <filesystem>

#include "scenario.hpp"

namespace rugose::cli {

/// The command's arguments, as typed.
struct SweepRequest {
  std::vector<std::string> vary;  ///< key=a,b,c
  int replicates = 1;
  int threads = 0;  ///< 0 for every core, or for one thread a rank.
};

/// Prints its own summary, since only one rank may. Throws a RunError at the end if a member failed.
void sweep_scenario(const std::function<Scenario()>& load, const SweepRequest& request,
                    const std::filesystem::path& folder, bool force);

}  // namespace rugose::cli
