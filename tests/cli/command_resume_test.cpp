// Checkpoints, tried on real processes.
#ifdef RUGOSE_USE_HDF5
#include <spawn.h>

#include <map>
#include <rugose/cli/detail/output_folder.hpp>
#include <rugose/cli/detail/run_command.hpp>
#include <rugose/io/csv.hpp>
#include <thread>

#include "shrunk_scenario.hpp"

namespace rugose::test {
namespace {

namespace fs = std::filesystem;

/// The names of the files that differ, or that only one folder has.
std::string folder_difference(const fs::path& one, const fs::path& other) {
  std::map<std::string, std::array<std::optional<std::string>, 2>> files;
  for (const fs::path* folder : {&one, &other}) {
    for (const fs::directory_entry& entry : fs::recursive_directory_iterator{*folder}) {
      if (entry.is_directory()) continue;
      files[entry.path().lexically_relative(*folder).string()][folder == &one ? 0 : 1] =
          detail::read_file(entry.path());
    }
  }
  REQUIRE(files.contains("checkpoint.h5"));
  std::string names;
  for (const auto& [name, contents] : files) names += contents[0] == contents[1] ? "" : name + ' ';
  return names;
}

/// Starts the command, and sends it `signal` a little after series.csv has grown to `bytes`. Returns its wait status.
int signalled(const ScratchFolder& folder, const std::string& arguments, int signal, std::uintmax_t bytes,
              int microseconds) {
  std::string shell = "/bin/sh", flag = "-c";
  std::string line =
      detail::text("cd ", folder.path.string(), " && exec '" RUGOSE_COMMAND_PATH "' ", arguments, " >log 2>&1");
  const std::array<char*, 4> words{shell.data(), flag.data(), line.data(), nullptr};
  pid_t process = 0;
  REQUIRE(posix_spawn(&process, shell.c_str(), nullptr, nullptr, words.data(), environ) == 0);
  int status = 0;
  while (waitpid(process, &status, WNOHANG) == 0) {
    std::error_code absent;
    const bool due = fs::file_size(folder.path / "broken/series.csv", absent) >= bytes && !absent;
    std::this_thread::sleep_for(std::chrono::microseconds{due ? microseconds : 100});
    if (!due) continue;
    kill(process, signal);
    waitpid(process, &status, 0);
    break;
  }
  return status;
}

/// A tiny colony in `folder`/tiny.toml, whose outputs fall between its steps.
void write_tiny_colony(const ScratchFolder& folder, std::string_view end) {
  cli::Scenario scenario = shrunk_scenario("colony");
  scenario.set(std::vector<Setting>{{"time.end", std::string{end}},
                                    {"output.every", "0.05"},
                                    {"output.pictures", "false"},
                                    {"box.stop_at_wall", "false"}});
  detail::write_file(folder.path / "tiny.toml", scenario.to_toml());
}

TEST_CASE("every scenario, extended on another thread count, leaves the files of an unbroken run" *
          doctest::test_suite("slow")) {
  const Warnings of_coarse_grids;
  for (const cli::BuiltIn& entry : cli::built_in_scenarios()) {
    const ScratchFolder folder;
    cli::Scenario scenario = shrunk_scenario(entry.name);
    if (entry.name != "undulations") scenario.set(std::array{Setting{"output.pictures", "false"}});
    const std::array whole{Setting{"time.end", detail::exact_text(scenario.schedule().until)}};
    const Outcome outcome =
        on_threads(1, [&] { return detail::commands::run_scenario(scenario, folder.path / "whole", false); });
    scenario.set(std::array{Setting{"time.end", detail::exact_text(detail::multiple(2, scenario.schedule().every))}});
    on_threads(1, [&] { return detail::commands::run_scenario(scenario, folder.path / "parts", false); });
    on_threads(2, [&] { return detail::commands::resume_run(folder.path / "parts", whole); });
    INFO(std::string{entry.name});
    CHECK(outcome.time > scenario.schedule().until);
    CHECK(folder_difference(folder.path / "whole", folder.path / "parts") == "");
  }
}

TEST_CASE("a run that is killed or interrupted again and again ends as an unbroken one" * doctest::test_suite("slow")) {
  const ScratchFolder folder;
  write_tiny_colony(folder, "4");
  REQUIRE(command(folder, "run tiny.toml --out whole --threads 1").status == 0);
  const std::uintmax_t size = fs::file_size(folder.path / "whole/series.csv");
  int landed = 0;
  for (int round = 0; round < 18; ++round) {
    const int signal = std::array{SIGKILL, SIGKILL, SIGINT, SIGKILL, SIGKILL, SIGTERM}[round % 6];
    // With no time between checkpoints, most kills fall within one.
    const std::string arguments =
        detail::text(round == 0 ? "run tiny.toml --out broken" : "resume broken", " --threads ", 1 + round % 2,
                     round % 6 == 4 ? "" : " --checkpoint-every 0");
    const std::uintmax_t bytes = round == 0 ? 1 : fs::file_size(folder.path / "broken/series.csv") + size / 50;
    const int status = signalled(folder, arguments, signal, bytes, 170 * round);
    const std::string log = detail::read_file(folder.path / "log");
    if (status == 0) continue;
    REQUIRE_MESSAGE((WIFSIGNALED(status) && WTERMSIG(status) == signal), log);
    CHECK((signal == SIGKILL || log.find("rugose resume") != std::string::npos));
    ++landed;
  }
  CHECK(landed >= 6);
  REQUIRE(command(folder, "resume broken").status == 0);
  CHECK(folder_difference(folder.path / "whole", folder.path / "broken") == "");
}

TEST_CASE("a run with few VTK files and no last checkpoint can be interrupted too" * doctest::test_suite("slow")) {
  const ScratchFolder folder;
  write_tiny_colony(folder, "4");
  const std::string run = "run tiny.toml --set output.vtk_every=1.5 --set output.keep_checkpoint=false --out ";
  REQUIRE(command(folder, run + "whole").status == 0);
  CHECK_FALSE(fs::exists(folder.path / "whole/checkpoint.h5"));
  CHECK(std::distance(fs::directory_iterator{folder.path / "whole/fields"}, {}) == 4);
  const std::uintmax_t size = fs::file_size(folder.path / "whole/series.csv");
  // If the signal comes too late, the run is whole already.
  if (signalled(folder, run + "broken", SIGTERM, size / 10, 0) != 0) {
    const CommandResult resumed = command(folder, "resume broken");
    CHECK_MESSAGE(resumed.status == 0, resumed.output);
  }
  CHECK_FALSE(fs::exists(folder.path / "broken/checkpoint.h5"));
  for (const char* file : {"series.csv", "report.html", "fields.pvd", "fields/fields_0003.vti"}) {
    const bool same =
        detail::read_file(folder.path / "whole" / file) == detail::read_file(folder.path / "broken" / file);
    CHECK_MESSAGE(same, file);
  }
}

TEST_CASE("a full disk fails the run, and leaves the last checkpoint to go on from" * doctest::test_suite("slow")) {
  const ScratchFolder folder;
  write_tiny_colony(folder, "0.4");
  REQUIRE(command(folder, "run tiny.toml --out whole").status == 0);
  for (const char* file : {"checkpoint.h5.partial", "fields/fields_0005.vti.partial", "report.html.partial"}) {
    REQUIRE(command(folder, "run tiny.toml --out broken --set time.end=0.1 --force").status == 0);
    fs::create_symlink("/dev/full", folder.path / "broken" / file);
    const CommandResult failed = command(folder, "resume broken --set time.end=0.4");
    CHECK(failed.status == 1);
    CHECK_MESSAGE(failed.says("No space left on device"), failed.output);
    CHECK(command(folder, "resume broken").status == 0);
    CHECK(folder_difference(folder.path / "whole", folder.path / "broken") == "");
  }
}

TEST_CASE("what cannot be resumed as it was is refused, and nothing is changed" * doctest::test_suite("slow")) {
  const ScratchFolder folder;
  REQUIRE(command(folder, "run single-cell --out run").status == 0);
  fs::copy(folder.path / "run", folder.path / "before");
  const auto refused = [&](const std::string& arguments, std::string_view words) {
    const CommandResult result = command(folder, arguments);
    CHECK(result.status == 2);
    CHECK_MESSAGE(result.says(words), result.output);
  };
  refused("resume run --set cell.food=0.5", "cell.food cannot change from 0.8 to 0.5");
  refused("resume run --set time.end=2", "the run has reached 8");
  refused("resume run --checkpoint-every -1", "--checkpoint-every is -1 s");
  refused("resume nowhere", "is not a folder");
  refused("resume .", "no run to resume");
  {
    const detail::commands::OutputFolder held{folder.path / "run", detail::commands::OutputFolder::Existing::keep};
    refused("resume run", "in use by another run");
    refused("run single-cell --out run --force", "in use by another run");
  }
  for (const auto& [name, from, to, words] : std::initializer_list<std::array<std::string, 4>>{
           {"series.csv", "time", "Time", "has been changed"},
           {"scenario.toml", "food = 0.8", "food = 0.7", "cell.food cannot change"},
           {"checkpoint.h5", "food = 0.8", "food = 0.7", "checksum"}}) {
    const std::string sound = detail::read_file(folder.path / "run" / name);
    detail::write_file(folder.path / "run" / name, std::string{sound}.replace(sound.find(from), from.size(), to));
    refused("resume run --set time.end=9", words);
    detail::write_file(folder.path / "run" / name, sound);
  }
  CHECK(folder_difference(folder.path / "run", folder.path / "before") == "");
}

TEST_CASE("a run from a user's cells resumes and reruns from its folder alone" * doctest::test_suite("slow")) {
  const ScratchFolder folder;
  detail::write_file(folder.path / "data/my cells.csv", "X;Y;Phenotype\r\n0,5;1;EPS\r\n4;1;normal\r\n");
  detail::write_file(folder.path / "data/own.toml",
                     "scenario = 'colony'\ntime.end = 0.1\noutput = {every = 0.1, pictures = false}\n"
                     "box = {width = 12, length = 12}\ninoculum = {shape = 'cells', file = 'my cells.csv'}");
  REQUIRE(command(folder, "run data/own.toml --out first").status == 0);
  fs::remove_all(folder.path / "data");
  fs::rename(folder.path / "first", folder.path / "moved");
  REQUIRE(command(folder, "run moved/scenario.toml --out moved --force").status == 0);
  REQUIRE(command(folder, "resume moved --set time.end=0.2").status == 0);
  REQUIRE(command(folder, "run moved/scenario.toml --out again").status == 0);
  CHECK(folder_difference(folder.path / "moved", folder.path / "again") == "");
  const CsvTable series = read_csv(folder.path / "again/series.csv");
  CHECK(series.number(0, series.column("cells")) == 2);
  CHECK(series.number(0, series.column("eps")) == 1);
}

// These files stand for users' own. If this fails, mend the code; never write them again.
TEST_CASE("a checkpoint and a scenario file of format 1 are still read") {
  const ScratchFolder folder;
  fs::copy(fs::path{__FILE__}.parent_path() / "format_1", folder.path / "old");
  const CsvTable before = read_csv(folder.path / "old/series.csv");
  const std::size_t last = before.rows() - 1;
  // One step too short to change anything shows the saved state, on any processor.
  REQUIRE(command(folder, "resume old --set time.end=0.800000001").status == 0);
  REQUIRE(command(folder, "resume old --set time.end=1").status == 0);
  const CsvTable after = read_csv(folder.path / "old/series.csv");
  REQUIRE(after.rows() == before.rows() + 2);
  for (const char* name : {"cells", "normal", "inert", "births", "radius", "nutrient_stored", "nutrient_consumed"}) {
    CHECK(after.number(last + 1, after.column(name)) == within(before.number(last, before.column(name)), 1e-4));
  }
  CHECK(after.number(last + 2, after.column("cell_imbalance")) == 0);
  REQUIRE(command(folder, "run old/scenario.toml --out new --set time.end=0").status == 0);
  const CsvTable fresh = read_csv(folder.path / "new/series.csv");
  CHECK(fresh.number(0, fresh.column("cells")) == before.number(0, before.column("cells")));
}

}  // namespace
}  // namespace rugose::test
#endif
