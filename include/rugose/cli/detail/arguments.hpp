// The arguments that several commands share.
#pragma once

#include <CLI/CLI.hpp>
#include <rugose/cli/scenario.hpp>
#include <rugose/core/threads.hpp>

namespace rugose::detail::commands {

/// The arguments that name a scenario and change it.
struct ScenarioOptions {
  std::string name;
  std::vector<std::string> assignments;
  std::string seed;

  void add_to(CLI::App& command) {
    command.add_option("scenario", name, "A built-in scenario, or a scenario file")->required();
    command.add_option("--set", assignments, "Change a value: key=value")->allow_extra_args(false);
    command.add_option("--seed", seed, "Seed of the random numbers");
  }

  [[nodiscard]] std::vector<Setting> settings() const {
    std::vector<Setting> all;
    all.reserve(assignments.size() + 1);
    for (const std::string& assignment : assignments) all.push_back(parse_setting(assignment));
    if (!seed.empty()) all.push_back({"seed", seed});
    return all;
  }

  [[nodiscard]] cli::Scenario load() const { return cli::Scenario{name, settings()}; }
};

struct Options {
  ScenarioOptions scenario;
  std::string folder;
  bool force = false, split = false;

  void add_output_to(CLI::App& command) {
    command.add_option("--out", folder, "Folder for the results")->required();
    command.add_flag("--force", force, "Replace the results that the folder holds");
  }
};

inline void add_threads(CLI::App& command) {
  command.add_option_function<int>("--threads", set_thread_count, "Threads to use; results do not depend on it")
      ->check(CLI::Range(1, 1024));
}

}  // namespace rugose::detail::commands
