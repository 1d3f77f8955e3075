// A scenario's simulation in the form that study/ expects.
#pragma once

#include <rugose/cli/scenario.hpp>

namespace rugose::detail::commands {

struct StudiedModel {
  std::unique_ptr<cli::Simulation> simulation;

  [[nodiscard]] double time() const { return simulation->time(); }
  [[nodiscard]] double time_step() const { return simulation->time_step(); }
  [[nodiscard]] std::string stop_reason() const { return simulation->stop_reason(); }
  void advance_to(double target) const { simulation->advance_to(target); }

  friend Measurements measure(const StudiedModel& model) { return model.simulation->row(); }
};

/// The files of fits and sweeps that a run does not write too.
inline const std::vector<std::string> study_results{"residuals.csv",        "members/*/record.txt",
                                                    "members/*/series.csv", "members/*/scenario.toml",
                                                    "members.csv",          "sweep.txt"};

}  // namespace rugose::detail::commands
