// Runs the real command, or a scenario in this process.
#pragma once

#include <sys/wait.h>

#include <rugose/cli/scenario.hpp>
#include <rugose/io/detail/files.hpp>

#include "support/checks.hpp"

namespace rugose::test {

struct CommandResult {
  int status;
  std::string output;

  [[nodiscard]] bool says(std::string_view words) const { return output.find(words) != std::string::npos; }
};

/// Runs a line of the shell in `folder`. $RUGOSE is the command.
inline CommandResult in_shell(const ScratchFolder& folder, const std::string& words) {
  const std::string line =
      detail::text("cd ", folder.path.string(), " && export RUGOSE='" RUGOSE_COMMAND_PATH "' && ", words, " >log 2>&1");
  const int status = std::system(line.c_str());
  return {WIFEXITED(status) ? WEXITSTATUS(status) : -1, detail::read_file(folder.path / "log")};
}

/// Runs `rugose arguments` there.
inline CommandResult command(const ScratchFolder& folder, const std::string& arguments) {
  return in_shell(folder, "\"$RUGOSE\" " + arguments);
}

#ifdef RUGOSE_MPIEXEC
/// Runs `mpirun arguments` there. Ranks that hang are ended.
inline CommandResult mpirun(const ScratchFolder& folder, const std::string& arguments) {
  return in_shell(folder, "timeout 200 " RUGOSE_MPIEXEC " " + arguments);
}
#endif

/// A built-in scenario with "key=value" changes.
inline cli::Scenario scenario_with(const std::string& name, const std::vector<std::string>& assignments) {
  std::vector<Setting> settings;
  settings.reserve(assignments.size());
  for (const std::string& assignment : assignments) settings.push_back(parse_setting(assignment));
  return cli::Scenario{name, settings};
}

/// That scenario, run to its end.
inline std::unique_ptr<cli::Simulation> finished(const std::string& name,
                                                 const std::vector<std::string>& assignments = {}) {
  const cli::Scenario scenario = scenario_with(name, assignments);
  auto simulation = scenario.start();
  CHECK(run(*simulation, scenario.schedule()).stop_reason == "");
  return simulation;
}

inline Snapshot view_of(const cli::Simulation& simulation) { return simulation.view().value_or(Snapshot{}); }

}  // namespace rugose::test
