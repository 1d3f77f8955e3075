#pragma once

#include <filesystem>

#include "scenario.hpp"

namespace rugose::cli {

inline constexpr double usual_checkpoint_seconds = 120;

/// Runs a scenario and writes all of its output into `folder`. If a StopSignals lives, a signal ends
/// the run at a checkpoint.
Outcome run_scenario(const Scenario& scenario, const std::filesystem::path& folder, bool force,
                     double checkpoint_seconds = usual_checkpoint_seconds);

/// Goes on with the run in `folder`. `settings` may change its end and its output.
Outcome resume_run(const std::filesystem::path& folder, std::span<const Setting> settings,
                   double checkpoint_seconds = usual_checkpoint_seconds);

}  // namespace rugose::cli
