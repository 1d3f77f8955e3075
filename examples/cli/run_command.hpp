#pragma once

#include <filesystem>

#include "scenario.hpp"

namespace rugose::cli {

/// Runs a scenario and writes all of its output into `folder`.
Outcome run_scenario(const Scenario& scenario, const std::filesystem::path& folder, bool force);

}  // namespace rugose::cli
