// What the command does about changed files, odd paths and output that cannot be written.
#include "command.hpp"

namespace rugose::test {
namespace {

const std::string tiny_undulations =
    "undulations --set box.width=12 --set box.length=12 --set time.end=0.2 --set output.every=0.2 ";

// The first release wrote this folder. If this fails, mend the code; never write it again.
TEST_CASE("a sweep of format 1 goes on, although its scenario has gained keys") {
  const ScratchFolder folder;
  const std::filesystem::path kept = std::filesystem::path{__FILE__}.parent_path() / "format_1_sweep";
  std::filesystem::copy(kept, folder.path / "old", std::filesystem::copy_options::recursive);
  const std::string line = "sweep " + tiny_undulations +
                           "--set inoculum.diameter=8 --vary growth.law=monod,haldane --out old --replicates 2 ";
  for (const std::string changed : {"growth.uptake", "solver.linear.max_iterations"}) {
    const CommandResult refused = command(folder, detail::text(line, "--set ", changed, "=400"));
    CHECK_MESSAGE((refused.status == 2 && refused.says(changed + " is ")), refused.output);
  }
  const CommandResult continued = command(folder, line);
  CHECK_MESSAGE((continued.status == 0 && continued.says("Members: 4 (2 from before")), continued.output);
  CHECK(!continued.says("began without"));
  const char* record = "members/0001_0000/record.txt";
  CHECK(detail::read_file(folder.path / "old" / record) == detail::read_file(kept / record));
}

TEST_CASE("a sweep is not continued after a file that it reads was edited") {
  for (const char* naming :
       {"--set inoculum.file=b.csv", "--set inoculum.file=a.csv --vary inoculum.file=a.csv,b.csv"}) {
    const ScratchFolder folder;
    const std::string line = "sweep " + tiny_undulations + "--out out --set inoculum.shape=cells " + naming;
    for (const char* name : {"a.csv", "b.csv"}) detail::write_file(folder.path / name, "x,y\n1,1\n");
    REQUIRE(command(folder, line).status == 0);
    detail::write_file(folder.path / "b.csv", "x,y\n3,1\n");
    const CommandResult refused = command(folder, line + " --replicates 2");
    CHECK_MESSAGE((refused.status == 2 && refused.says("b.csv differ")), refused.output);
    detail::write_file(folder.path / "b.csv", "x,y\n1,1\n");
    CHECK(command(folder, line + " --replicates 2").status == 0);
  }
}

TEST_CASE("a seed that the grid cannot hold is bad input, and a lawn runs to its end") {
  const ScratchFolder folder;
  for (const char* seed : {"undulations --set box.tile=10", "continuum --set film.radius=0.1"}) {
    const CommandResult refused = command(folder, detail::text("run --out out --set time.end=0 ", seed));
    CHECK_MESSAGE((refused.status == 2 && (refused.says("no cells") || refused.says("no column"))), refused.output);
  }
  CHECK(command(folder, "sweep " + tiny_undulations + "--set inoculum.shape=lawn --out lawn")
            .says("0 stopped early, 0 failed"));
}

TEST_CASE("files in a folder whose name is not UTF-8 are read, and found again") {
  const ScratchFolder folder;
  const std::string latin = "caf\xE9 100%25";
  // Some file systems take only UTF-8.
  if (std::error_code refused; !std::filesystem::create_directory(folder.path / latin, refused)) return;
  detail::write_file(folder.path / latin / "cells.csv", "x,y\n1,1\n");
  const std::string seeded =
      tiny_undulations + "--set inoculum.shape=cells --set 'inoculum.file=" + latin + "/cells.csv' ";
  std::vector<std::string> lines{"run " + seeded + "--out '" + latin + "/run'", "sweep " + seeded + "--out swept",
                                 "run swept/members/0000_0000/scenario.toml --out again"};
#ifdef RUGOSE_USE_HDF5
  lines.push_back("resume '" + latin + "/run' --set time.end=0.4");
#endif
  for (const std::string& line : lines) {
    const CommandResult result = command(folder, line);
    CHECK_MESSAGE(result.status == 0, line, ": ", result.output);
  }
}

TEST_CASE("run --force leaves nothing of a fit or a sweep") {
  const ScratchFolder folder;
  detail::write_file(folder.path / "data.csv", "time,e\n1,0.6\n2,0.7\n3,0.75\n");
  const auto names_in = [&](const char* name) {
    std::vector<std::string> names;
    for (const auto& entry : std::filesystem::directory_iterator{folder.path / name})
      names.push_back(entry.path().filename());
    std::ranges::sort(names);
    return detail::join(names);
  };
  REQUIRE(command(folder, "run single-cell --out fresh").status == 0);
  for (const char* study : {"sweep", "fit --data data.csv --observe energy=e --free cell.food --starts 1"}) {
    REQUIRE(command(folder, detail::text(study, " single-cell --out used --force")).status == 0);
    REQUIRE(command(folder, "run single-cell --out used --force").status == 0);
    CHECK(names_in("used") == names_in("fresh"));
  }
}

TEST_CASE("a failed write to standard output fails the command") {
  const ScratchFolder folder;
  for (const char* arguments : {"show colony >/dev/full", "list >/dev/full", "--help >&-"}) {
    const std::filesystem::path log = folder.path / "log";
    const int status = std::system(detail::text("'" RUGOSE_COMMAND_PATH "' ", arguments, " 2>", log.string()).c_str());
    CHECK(WEXITSTATUS(status) == 1);
    CHECK(detail::read_file(log).starts_with("error: cannot write to standard output"));
  }
}

}  // namespace
}  // namespace rugose::test
