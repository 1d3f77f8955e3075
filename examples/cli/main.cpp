// The rugose command. Exit status: 0 when done, 1 for a failed run, 2 for bad input.
#include <iostream>
#include <rugose/core/version.hpp>

#include "arguments.hpp"
#include "run_command.hpp"
#if __has_include("study_arguments.hpp")
#include "study_arguments.hpp"
#endif

namespace rugose::cli {
namespace {

void add_list(CLI::App& app) {
  app.add_subcommand("list", "List the built-in scenarios")->callback([] {
    for (const BuiltIn& entry : built_in_scenarios()) {
      std::cout << std::left << std::setw(18) << entry.name << entry.summary() << '\n';
    }
  });
}

void add_show(CLI::App& app, Options& options) {
  CLI::App& command = *app.add_subcommand("show", "Print a scenario as commented TOML");
  options.scenario.add_to(command);
  command.callback([&options] { std::cout << validated(options.scenario.load()).to_toml(); });
}

void add_run(CLI::App& app, Options& options) {
  CLI::App& command = *app.add_subcommand("run", "Run a scenario");
  options.scenario.add_to(command);
  options.add_output_to(command);
  add_threads(command);
  command.callback([&options] {
    const Outcome outcome = run_scenario(options.scenario.load(), options.folder, options.force);
    if (!outcome.stop_reason.empty()) warn(detail::text("stopped at t = ", outcome.time, ": ", outcome.stop_reason));
    std::cout << "Report: " << std::filesystem::absolute(options.folder + "/report.html").lexically_normal().string()
              << '\n';
  });
}

int dispatch(int count, char** arguments) {
  CLI::App app{"Simulates bacterial biofilms on agar.", "rugose"};
  app.set_version_flag("--version", std::string{version});
  app.require_subcommand(1);
  Options options;
  add_list(app);
  add_show(app, options);
  add_run(app, options);
#if __has_include("study_arguments.hpp")
  add_study_commands(app, options);
#endif
  try {
    app.parse(count, arguments);
  } catch (const CLI::ParseError& error) {
    return app.exit(error) == 0 ? 0 : 2;
  }
  return 0;
}

}  // namespace
}  // namespace rugose::cli

int main(int count, char** arguments) {
  try {
    return rugose::cli::dispatch(count, arguments);
  } catch (const rugose::InputError& error) {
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
