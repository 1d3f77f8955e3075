// The arguments of rugose fit and rugose sweep.
#pragma once

#include <iostream>
#include <rugose/cli/detail/arguments.hpp>
#include <rugose/cli/detail/fit_command.hpp>
#include <rugose/cli/detail/output_folder.hpp>
#include <rugose/cli/detail/sweep_command.hpp>

namespace rugose::detail::commands {

inline void add_sweep(CLI::App& app, Options& options) {
  CLI::App& command = *app.add_subcommand("sweep", "Run a grid of values times replicates, or continue one");
  const auto request = std::make_shared<SweepRequest>();
  options.scenario.add_to(command);
  options.add_output_to(command);
  command.add_option("--vary", request->vary, "One axis of the grid: key=a,b,c")->allow_extra_args(false);
  command.add_option("--replicates", request->replicates, "Runs of each point, with independent seeds")
      ->check(CLI::Range(1, 1'000'000));
  command.add_option("--threads", request->threads, "Cores to use, or threads a rank; results do not depend on it")
      ->check(CLI::Range(1, 1024));
  command.callback([&options, request] {
    sweep_scenario([&options] { return options.scenario.load(); }, *request, options.folder, options.force);
  });
}

inline void add_fit(CLI::App& app, Options& options) {
  CLI::App& command = *app.add_subcommand("fit", "Fit a scenario to measurements");
  const auto request = std::make_shared<FitRequest>();
  const auto repeated = [&command](const char* flag, std::vector<std::string>& values, const char* meaning) {
    return command.add_option(flag, values, meaning)->allow_extra_args(false);
  };
  options.scenario.add_to(command);
  options.add_output_to(command);
  command.add_option("--data", request->data, "A CSV file of measurements")->required();
  command.add_option("--time", request->time, "The column of times, by name or by number from 1; by default, time");
  command.add_option("--time-file", request->time_file,
                     "The file that holds that column, row for row, if not the data");
  repeated("--observe", request->observe, "Compare a column of the series with one of the data: quantity=COLUMN")
      ->required();
  repeated("--unit", request->units, "A unit, which wins over the header's: time=min, quantity=UNIT or COLUMN=UNIT");
  repeated("--where", request->where, "Use only these rows: COLUMN=VALUE");
  command.add_option("--table", request->table, "Which of several tables in the file, from 1")
      ->check(CLI::Range(1, 1'000'000));
  repeated("--clock", request->clock, "How to read clock times or dates that have two readings")
      ->check(CLI::IsMember({"elapsed", "time-of-day", "day-first", "month-first"}));
  repeated("--each", request->each, "Fit the rows of each value of this column in turn, into one table");
  command.add_flag("--each-well", request->each_well,
                   "Fit each well in turn, into one table; --observe then takes a quantity alone, or quantity=PATTERN");
  repeated("--blank", request->blanks,
           "Fit a constant that the instrument adds to a quantity, or give it: quantity=VALUE");
  repeated("--free", request->free, "The keys to fit: key,key; by default, those of fit.free");
  repeated("--bound", request->bounds, "Narrow a free key's range: key=LOW:HIGH, of which either may be left out");
  repeated("--scale", request->scales, "Weigh quantities by dividing the residuals of each by a size: quantity=SIZE");
  command.add_option("--until", request->until, "Fit the data up to this time, and report the forecast of the rest");
  command.add_flag("--log", request->logarithmic, "Fit logarithms, for errors in proportion to the value");
  command.add_option("--starts", request->starts, "Starting points")
      ->check(CLI::Range(1, 10'000))
      ->capture_default_str();
  command
      .add_option("--difference-step", request->difference_step,
                  "Relative step of the derivatives; 0.05 suits a random model")
      ->check(CLI::Range(1e-10, 1.0))
      ->capture_default_str();
  add_threads(command);
  command.callback([&options, request] {
    const FitOutcome outcome = fit_scenario(options.scenario.load(), *request, options.folder, options.force);
    std::cout << outcome.summary << report_line(options.folder);
    if (!outcome.failure.empty()) throw RunError(outcome.failure);
  });
}

}  // namespace rugose::detail::commands
