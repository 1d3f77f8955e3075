// rugose fit: reads measurements, fits a scenario to them, and writes the result.
#pragma once

#include <filesystem>

#include "scenario.hpp"

namespace rugose::cli {

/// The command's arguments, as typed.
struct FitRequest {
  std::string data;
  std::string time;                  ///< The column of times.
  std::string time_file;             ///< The file that holds it, if not `data`.
  std::vector<std::string> observe;  ///< quantity=COLUMN
  std::vector<std::string> units;    ///< NAME=UNIT, for time, a quantity or a column
  std::vector<std::string> where;    ///< COLUMN=VALUE
  std::vector<std::string> free;     ///< Lists of keys.
  std::vector<std::string> bounds;   ///< key=LOW:HIGH
  std::vector<std::string> scales;   ///< quantity=SIZE
  std::string until;
  bool logarithmic = false;
  int starts = 8;
  double difference_step = 1e-4;
};

/// Writes the fit into `folder`, and returns a summary for the terminal.
std::string fit_scenario(Scenario scenario, const FitRequest& request, const std::filesystem::path& folder, bool force);

}  // namespace rugose::cli
