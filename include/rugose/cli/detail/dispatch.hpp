// The subcommands, and what the process owes to its shell: signals, streams and the exit status.
#pragma once

#include <fcntl.h>

#include <iomanip>
#include <iostream>
#include <rugose/cli/detail/arguments.hpp>
#include <rugose/cli/detail/launch.hpp>
#include <rugose/cli/detail/output_folder.hpp>
#include <rugose/cli/detail/run_command.hpp>
#include <rugose/cli/detail/study_arguments.hpp>
#include <rugose/io/interruptible_run.hpp>

namespace rugose::detail::commands {

inline void add_list(CLI::App& app) {
  app.add_subcommand("list", "List the built-in scenarios")->callback([] {
    std::size_t widest = 0;
    for (const cli::BuiltIn& entry : cli::built_in_scenarios()) widest = std::max(widest, entry.name.size());
    for (const cli::BuiltIn& entry : cli::built_in_scenarios()) {
      std::cout << std::left << std::setw(static_cast<int>(widest) + 2) << entry.name << entry.summary() << '\n';
    }
  });
}

inline void add_show(CLI::App& app, Options& options) {
  CLI::App& command = *app.add_subcommand("show", "Print a scenario as commented TOML");
  options.scenario.add_to(command);
  command.callback([&options] { std::cout << validated(options.scenario.load()).to_toml(); });
}

inline void add_checkpoint_interval(CLI::App& command, double& seconds) {
  const auto set = [&seconds](const std::string& written) {
    const Parameter interval{"--checkpoint-every", &seconds, "s", between(0, infinity), "", Origin::setting, ""};
    assign(interval, written);
  };
  command.add_option_function<std::string>("--checkpoint-every", set,
                                           "Wall-clock time between checkpoints: 30 s, 1 h; default 2 min");
}

inline void add_split(CLI::App& command, Options& options) {
  command.add_flag("--split", options.split, "Under mpirun, split the run even if a script of each rank starts it");
}

/// The leader tells the outcome and has the exit status. Were another rank to fail first, mpirun would cut it short.
inline void follow_leader(Ranks& ranks, FunctionRef<Outcome()> body) {
  const StopSignals signals;
  set_warning_handler([](const std::string& /*message*/) {});
  try {
    ranks.guard(body);
  } catch (const std::exception& /*error*/) {  // NOLINT(bugprone-empty-catch): the guard has sent it to the leader.
  }
}

inline void run_and_tell(const std::string& program, const Options& options, FunctionRef<Outcome()> body) {
  const std::string& folder = options.folder;
  Ranks& ranks = join_ranks(folder, options.split);
  if (!ranks.leads()) return follow_leader(ranks, body);
  const StopSignals signals;
  // A simulator may warn of the reason as it stops.
  static std::string last_warning;
  set_warning_handler([](const std::string& message) {
    last_warning = message;
    std::cerr << "warning: " + message + '\n';
  });
  Outcome outcome;
  ranks.guard([&] { outcome = body(); });
  if (outcome.interrupted) {
    std::cerr << "Stopped at t = " << outcome.time << '.';
    if (std::filesystem::exists(folder + "/checkpoint.h5"))
      std::cerr << " To go on: " << program << " resume " << std::quoted(folder);
    std::cerr << '\n';
    launched_ranks.reset();
    // A shell loop stops only if the command dies of the signal.
    std::signal(StopSignals::received(), SIG_DFL);
    std::raise(StopSignals::received());
    throw RunError(outcome.stop_reason);  // The first process of a container outlives its own signals.
  }
  if (!outcome.stop_reason.empty()) {
    const std::string stopped = text("stopped at t = ", outcome.time);
    if (outcome.stop_reason == last_warning) {
      std::cerr << "The run " << stopped << ".\n";
    } else {
      warn(stopped + ": " + outcome.stop_reason);
    }
  }
  std::cout << report_line(folder);
}

inline void add_run(CLI::App& app, Options& options, double& seconds) {
  CLI::App& command = *app.add_subcommand("run", "Run a scenario");
  options.scenario.add_to(command);
  options.add_output_to(command);
  add_threads(command);
  add_checkpoint_interval(command, seconds);
  add_split(command, options);
  const auto load = [&] {
    cli::Scenario scenario = options.scenario.load();
    suit_to_ranks(scenario, options.scenario.name, options.scenario.settings());
    return scenario;
  };
  command.callback([&, load] {
    run_and_tell(app.get_name(), options,
                 [&] { return run_scenario(SharedScenario{load}.get(), options.folder, options.force, seconds); });
  });
}

inline void add_resume(CLI::App& app, Options& options, double& seconds) {
  CLI::App& command = *app.add_subcommand("resume", "Continue or extend a run from its checkpoint");
  command.add_option("folder", options.folder, "The run's output folder")->required();
  command.add_option("--set", options.scenario.assignments, "Change time.end or output.*: key=value")
      ->allow_extra_args(false);
  add_threads(command);
  add_checkpoint_interval(command, seconds);
  add_split(command, options);
  command.callback([&] {
    run_and_tell(app.get_name(), options,
                 [&] { return resume_run(options.folder, options.scenario.settings(), seconds); });
  });
}

/// Gives `app` its subcommands, and carries out the one that the arguments name.
inline int dispatch(CLI::App& app, int count, const char* const* arguments) {
  app.require_subcommand(1);
  Options options;
  add_list(app);
  add_show(app, options);
  double checkpoint_seconds = usual_checkpoint_seconds;
  add_run(app, options, checkpoint_seconds);
  add_resume(app, options, checkpoint_seconds);
  add_sweep(app, options);
  add_fit(app, options);
  try {
    app.parse(count, arguments);
  } catch (const CLI::ParseError& error) {
    return app.exit(error) == 0 ? 0 : 2;
  }
  return 0;
}

/// A file that we open would take the number of a closed stream, and so receive our messages. Writes to the
/// stand-in still fail.
inline void fill_closed_streams() {
  for (const int stream : {STDIN_FILENO, STDOUT_FILENO, STDERR_FILENO}) {
    if (fcntl(stream, F_GETFD) < 0) open("/dev/null", O_RDONLY);
  }
}

/// `rugose show colony > file` on a full disk must not pass for a success.
inline void require_output_written() {
  errno = 0;
  if (std::cout.flush() && std::ferror(stdout) == 0) return;
  const std::string cause = errno == 0 ? "" : ": " + std::generic_category().message(errno);
  throw RunError("cannot write to standard output" + cause);
}

}  // namespace rugose::detail::commands
