// The command line for any simulator: list, show, run, resume, sweep and fit. Link rugose::cli.
//
//   int main(int count, char** arguments) {
//     rugose::cli::add_scenario<rugose::cli::ModelSetup<MyModel>>("mine", "What it simulates");
//     return rugose::cli::run_command(count, arguments);
//   }
//
// This header is slow to compile. Only the file with `main` needs it; set-ups need cli/setup.hpp.
#pragma once

#include <rugose/cli/detail/dispatch.hpp>
#include <rugose/cli/setup.hpp>
#include <rugose/core/version.hpp>

namespace rugose::cli {

/// How a program speaks of itself.
struct Program {
  std::string name = {};                 ///< In help and messages; empty for the name by which it was started.
  std::string description = {};          ///< The first line of --help.
  std::string version{rugose::version};  ///< What --version prints.
};

/// Carries out the command line on the scenarios that have been added, and returns the exit status: 0 when done, 1 for
/// a failed run, 2 for bad input. A run that a signal has stopped at a checkpoint then ends the process by that signal.
inline int run_command(int count, const char* const* arguments, const Program& program = {}) {
  namespace commands = detail::commands;
  std::signal(SIGXFSZ, SIG_IGN);  // A limit on file size is then an error like a full disk.
  commands::fill_closed_streams();
  try {
    commands::require_sound_scenarios();
    CLI::App app{program.description, program.name};
    app.set_version_flag("--version", program.version);
    const int status = commands::dispatch(app, count, arguments);
    commands::require_output_written();
    return status;
  } catch (const InputError& error) {
    std::cerr << "error: " << error.what() << '\n';
    return 2;
  } catch (const std::bad_alloc&) {
    std::cerr << "error: the run has outgrown the memory of this machine\n";
    return 1;
  } catch (const std::exception& error) {
    std::cerr << "error: " << error.what() << '\n';
    return 1;
  }
}

}  // namespace rugose::cli
