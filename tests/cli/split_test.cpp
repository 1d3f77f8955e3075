// One run under mpirun, tried on real processes.
#include <set>

#include "shrunk_scenario.hpp"

namespace rugose::test {
namespace {

TEST_CASE("daughters in lockstep grow the same colonies as one after another" * doctest::test_suite("slow")) {
  const std::vector<std::string> layered{"time.end=1.6",
                                         "box.width=48",
                                         "box.length=48",
                                         "inoculum.diameter=40",
                                         "inoculum.count=1",
                                         "inoculum.offset=0",
                                         "inoculum.peak_diameter=30",
                                         "inoculum.peak_height=40",
                                         "time.step=0.04"};
  const std::vector<std::string> competing{"time.end=10", "box.width=64", "box.length=64", "inoculum.diameter=400"};
  for (const auto& [name, keys, columns] :
       {std::tuple{"colony", layered, std::vector<std::string>{"cells", "dead", "reabsorbed", "inert"}},
        std::tuple{"sectors", competing, std::vector<std::string>{"cells", "mutant_cells"}}}) {
    std::map<std::string, std::array<Sample, 2>> samples;
    for (const int order : {0, 1}) {
      for (int seed = 1; seed <= 12; ++seed) {
        std::vector<std::string> all = keys;
        all.push_back(detail::text("placement.order=", order == 0 ? "serial" : "lockstep"));
        all.push_back(detail::text("seed=", 100 * order + seed));
        const Measurements row = finished(name, all)->row();
        for (const std::string& column : columns) samples[column][order].values.push_back(value_of(row, column));
        for (const char* column : {"radius", "mean_height", "height", "roughness"}) {
          samples[column][order].values.push_back(value_of(row, column));
        }
      }
    }
    for (const auto& [column, sample] : samples) {
      const std::string compared = detail::text(name, ": ", column);
      INFO(compared);
      CHECK(sample[0].mean() > 0);
      CHECK(std::abs(sample[1].mean() - sample[0].mean()) < 3.5 * std::hypot(sample[0].error(), sample[1].error()));
    }
  }
}

#if defined(RUGOSE_MPIEXEC) && defined(RUGOSE_USE_HDF5)
CommandResult on_mpi(const ScratchFolder& folder, int ranks, const std::string& arguments) {
  return mpirun(folder, detail::text("-n ", ranks, " $RUGOSE ", arguments));
}

/// A scenario as `folder`/small.toml, in a box long enough that a rank has only agar.
void write_small(const ScratchFolder& folder, const std::string& name, std::vector<Setting> settings = {}) {
  cli::Scenario scenario = shrunk_scenario(name);
  if (name != "biofilm") settings.push_back({"placement.order", "lockstep"});
  if (name != "benchmark3") settings.push_back({"box.length", "72"});
  scenario.set(settings);
  detail::write_file(folder.path / "small.toml", scenario.to_toml());
}

/// The series, the report and the pictures.
std::string shown_in(const std::filesystem::path& results) {
  std::set<std::filesystem::path> files{results / "series.csv", results / "report.html"};
  std::error_code absent;
  for (const auto& entry : std::filesystem::directory_iterator{results / "pictures", absent})
    files.insert(entry.path());
  std::string all;
  for (const std::filesystem::path& file : files) all += detail::read_file(file);
  return all;
}

std::size_t times_said(const CommandResult& result, std::string_view words) {
  std::size_t count = 0;
  for (std::size_t at = 0; (at = result.output.find(words, at)) != std::string::npos; ++at) ++count;
  return count;
}

TEST_CASE("series, report and pictures are the same bytes on any number of ranks" * doctest::test_suite("slow")) {
  for (const auto& [name, counts] : {std::pair<std::string, std::vector<int>>{"colony", {2, 3, 4}},
                                     {"biofilm", {2, 3, 4}},
                                     {"treatment", {3}},
                                     {"benchmark3", {3}}}) {
    const ScratchFolder folder;
    write_small(folder, name, {{"lineages", "3"}});
    REQUIRE(command(folder, "run small.toml --out whole").status == 0);
    for (const int ranks : counts) {
      const CommandResult result = on_mpi(folder, ranks, "run small.toml --out split --force");
      const std::string tried = detail::text(name, " on ", ranks, " ranks: ", result.output);
      INFO(tried);
      REQUIRE(result.status == 0);
      CHECK(times_said(result, "Report: ") == 1);
      CHECK(std::filesystem::exists(folder.path / "split/fields/fields_0004.pvti"));
      CHECK((shown_in(folder.path / "split") == shown_in(folder.path / "whole")));
    }
  }
}

TEST_CASE("after a kill, a signal or a full disk on one rank, the run goes on with other ranks" *
          doctest::test_suite("slow")) {
  const ScratchFolder folder;
  write_small(
      folder, "colony",
      {{"time.end", "6"}, {"output.every", "0.1"}, {"output.pictures", "false"}, {"box.stop_at_wall", "false"}});
  REQUIRE(command(folder, "run small.toml --out whole --threads 1").status == 0);
  // The last rank suffers `fate` once that frame has been written.
  const auto with_victim = [&](int others, const std::string& arguments, int frame, const std::string& fate) {
    const std::string line = " $RUGOSE " + arguments + " --checkpoint-every 0.02";
    detail::write_file(folder.path / "victim.sh",
                       detail::text("(until [ -e ", detail::numbered("broken/fields/fields", frame, ".pvti"),
                                    " ]; do sleep 0.01; done; ", fate, ") &\nexec \"$@\"\n"));
    return mpirun(folder, detail::text("-n ", others, line, " : -n 1 sh victim.sh", line));
  };
  CHECK(with_victim(2, "run small.toml --out broken", 5, "kill -KILL $$").status != 0);

  const CommandResult stopped = with_victim(1, "resume broken", 20, "kill -TERM $$");
  CHECK(stopped.status != 0);
  CHECK_MESSAGE(times_said(stopped, "rugose resume") == 1, stopped.output);

  const CommandResult full = with_victim(3, "resume broken", 35, "prlimit --pid $$ --fsize=100");
  CHECK(full.status == 1);
  CHECK_MESSAGE(times_said(full, "error: ") == 1, full.output);
  CHECK(full.says("_0003.vti.partial: File too large"));

  const std::filesystem::path piece = folder.path / "broken/fields/fields_0001_0001.vti";
  const std::string intact = detail::read_file(piece);
  detail::write_file(piece, "");
  CHECK(command(folder, "resume broken").says("fields_0001_0001.vti is empty or cut short"));
  detail::write_file(piece, intact);

  REQUIRE(command(folder, "resume broken").status == 0);
  CHECK(detail::read_file(folder.path / "broken/series.csv") == detail::read_file(folder.path / "whole/series.csv"));
  const std::string index = detail::read_file(folder.path / "broken/fields.pvd");
  CHECK(index.find("fields_0001.pvti") != std::string::npos);
  CHECK(index.find("fields_0060.vti") != std::string::npos);
}

TEST_CASE("only the first rank reads the input, and what cannot be split is refused once" *
          doctest::test_suite("slow")) {
  const ScratchFolder folder;
  detail::write_file(folder.path / "first/cells.csv", "x,y,z\n1,-9,1\n1,1,1\n1,9,1\n");
  detail::write_file(folder.path / "first/own.toml",
                     "scenario = 'colony'\ntime.end = 0.1\nbox.width = 16\nbox.length = 16\n"
                     "inoculum.shape = 'cells'\ninoculum.file = 'cells.csv'\n");
  // The second rank finds no such file.
  const CommandResult read =
      mpirun(folder, "-n 1 $RUGOSE run first/own.toml --out out : -n 1 $RUGOSE run absent.toml --out out/");
  REQUIRE_MESSAGE(read.status == 0, read.output);
  CHECK(times_said(read, "Read ") == 1);
  CHECK(times_said(read, "in lockstep") == 1);
  CHECK(detail::read_file(folder.path / "out/series.csv").find("\n0,3,") != std::string::npos);

  for (const auto& [arguments, words] :
       {std::pair{"run hybrid --out new", "choose one that can: benchmark3, biofilm, colony"},
        {"run colony --out new --set placement.order=serial", "placement.order=lockstep"},
        {"run colony --out new --set box.width=8", "the inoculum spans"},
        {"run first/own.toml --out out", "already holds results"}}) {
    const CommandResult refused = on_mpi(folder, 2, arguments);
    CHECK(refused.status == 2);
    CHECK(refused.says(words));
    CHECK_MESSAGE(times_said(refused, "error: ") == 1, refused.output);
  }
  CHECK_FALSE(std::filesystem::exists(folder.path / "new"));
}

TEST_CASE("ranks that start runs of their own are left to them" * doctest::test_suite("slow")) {
  const ScratchFolder folder;
  detail::write_file(folder.path / "farm.sh",
                     "set -e\nfor turn in 1 2; do $RUGOSE run single-cell --out farm_$$_$turn; done\n");
  for (const auto& [launch, runs] :
       {std::pair{"-n 2 sh farm.sh", 4},
        {"-n 1 $RUGOSE run single-cell --out a : -n 1 $RUGOSE run single-cell --out b", 2}}) {
    const CommandResult result = mpirun(folder, launch);
    CHECK_MESSAGE(result.status == 0, result.output);
    CHECK(times_said(result, "Report: ") == runs);
  }
  // A wrapper is no such rank.
  CHECK(times_said(mpirun(folder, "-n 2 timeout 60 $RUGOSE run single-cell --out c"), "cannot be split") == 1);
}
#endif

}  // namespace
}  // namespace rugose::test
