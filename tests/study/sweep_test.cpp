#include <rugose/study/sweep.hpp>
#include <set>

#include "support/checks.hpp"

namespace rugose::test {
namespace {

/// drift·t plus Gaussian noise of deviation 1.
struct NoisyDrift {
  double drift = 0;
  std::uint64_t seed = 0;
  double now = 0;

  [[nodiscard]] double time() const { return now; }
  [[nodiscard]] std::string stop_reason() const { return drift == 9 && now >= 1 ? "off the plate" : ""; }
  void advance_to(double target) {
    if (drift < 0 && target > 1) throw RunError("it fell, \"hard\"\nand far");
    if (drift == 5) warn("a steep drift");
    now = target;
    if (!stop_reason().empty()) warn(stop_reason());
  }
};

Measurements measure(const NoisyDrift& walk) {
  return {{"place", walk.drift * walk.now + RandomStream{walk.seed, 0, 0, Purpose::noise}.normal(), "um"}};
}

void run_drift(const SweepMember& member, MemberRecord& record) {
  NoisyDrift walk{parse_quantity(member.settings.at(0).value, ""), member.seed};
  record.record(walk, {.until = 2, .every = 1});
}

SweepJob drift_sweep(const ScratchFolder& folder, std::vector<std::string> drifts, std::size_t replicates) {
  return {{{{"drift", std::move(drifts)}}, replicates}, folder.path, run_drift};
}

std::string sweep_files(const ScratchFolder& folder) {
  std::string contents;
  for (const char* name : {"summary.csv", "members.csv", "report.html"})
    contents += detail::read_file(folder.path / name);
  return contents;
}

TEST_CASE("a plan covers its grid, with a seed of its own for each member") {
  SweepPlan plan{{{"a", {"1", "2"}}, {"b", {"x", "y", "z"}}}, 50};
  std::set<std::uint64_t> seeds;
  std::map<std::string, int> visits;
  for (const std::uint64_t seed : {1, 2}) {
    plan.seed = seed;
    for (std::size_t index = 0; index < plan.size(); ++index) {
      const SweepMember member = plan.member(index);
      seeds.insert(member.seed);
      ++visits[member.settings[0].value + member.settings[1].value];
    }
  }
  CHECK(seeds.size() == 600);
  CHECK(visits ==
        std::map<std::string, int>{{"1x", 100}, {"1y", 100}, {"1z", 100}, {"2x", 100}, {"2y", 100}, {"2z", 100}});
  check_error([] { SweepPlan{{{"a", {}}}}.check(); }, "at least one value");
  check_error([] { SweepPlan{{{"a", {"1"}}, {"a", {"2"}}}}.check(); }, "varied twice");
  check_error([] { SweepPlan{{{"a", {"1", "2"}}}, 600'000}.check(); }, "at most a million");
}

TEST_CASE("intervals from three replicates cover the true mean at 95 % of the points") {
  constexpr std::size_t points = 2000;
  const SweepPlan plan{{{"drift", std::vector<std::string>(points, "2")}}, 3};
  SweepSummary summary;
  double covered = 0;
  for (std::size_t point = 0; point < points; ++point) {
    std::vector<MemberRecord> records(3);
    for (std::size_t replicate = 0; replicate < 3; ++replicate)
      run_drift(plan.member(point, replicate), records[replicate]);
    summary.add(records);
    const SampleSummary last = summary.points.back().back().column(0);
    covered += last.low < 4 && 4 < last.high ? 1 : 0;
  }
  CHECK(std::abs(covered / points - 0.95) < 3 * std::sqrt(0.95 * 0.05 / points));
}

TEST_CASE("failed, stopped and doubtful members are recorded, the same on any number of workers") {
  const ScratchFolder one, three;
  const SweepSummary summary = run_sweep(drift_sweep(one, {"-1", "5", "9"}, 2), LocalWorkers{1});
  run_sweep(drift_sweep(three, {"-1", "5", "9"}, 2), LocalWorkers{3});
  CHECK(sweep_files(one) == sweep_files(three));
  CHECK(summary.failed == 2);
  CHECK(summary.stopped == 2);
  CHECK(summary.points[0].empty());
  CHECK(summary.points[1].size() == 3);
  CHECK(summary.points[2].size() == 2);
  for (const char* words :
       {"failed,members/0000_0001,\"it fell, \"\"hard\"\" and far\"\n", "done,members/0001_0000,a steep drift\n",
        "stopped,members/0002_0000,stopped at t = 1: off the plate\n", "<polygon"}) {
    CHECK_MESSAGE(sweep_files(one).find(words) != std::string::npos, std::string{words});
  }
}

TEST_CASE("a sweep that was cut short, damaged or too small runs only what it lacks") {
  const ScratchFolder whole, cut;
  run_sweep(drift_sweep(whole, {"1", "2"}, 4));
  SweepJob sweep = drift_sweep(cut, {"1", "2"}, 3);
  sweep.on_finish = [](const SweepMember&, const MemberRecord&, std::size_t left) {
    if (left == 1) throw RunError("the disk is full");
  };
  check_error<RunError>([&] { run_sweep(sweep, LocalWorkers{1}); }, "the disk is full");
  const std::filesystem::path record = cut.path / "members/0001_0000/record.txt";
  std::filesystem::resize_file(record, std::filesystem::file_size(record) - 8);

  sweep = drift_sweep(cut, {"1", "2"}, 4);
  std::atomic<int> runs = 0;
  sweep.run_member = [&](const SweepMember& member, MemberRecord& result) {
    ++runs;
    run_drift(member, result);
  };
  CHECK(run_sweep(sweep).reused == 3);
  CHECK(runs == 5);
  CHECK(sweep_files(cut) == sweep_files(whole));
  check_error([&] { run_sweep(drift_sweep(cut, {"1", "3"}, 4)); }, "other values");
}

TEST_CASE("a sweep is known by its values, and not by their descriptions") {
  const ScratchFolder folder;
  const auto reused = [&](const std::string& parameters, const std::string& defaults = "") {
    SweepJob sweep = drift_sweep(folder, {"1"}, 1);
    sweep.subject.parameters = parameters;
    sweep.default_parameters = defaults;
    return run_sweep(sweep).reused;
  };
  const Warnings warnings;
  CHECK(reused("# A walk\n[walk]\nname = \"a # b\"   # Its name\n# pace = 2 # Its pace; only if it runs\n") == 0);
  const std::string reworded = "# A stroll\n\n[walk]\n# pace = 2   # Speed\nname = \"a # b\" # What it is called\n";
  CHECK(reused(reworded) == 1);
  check_error([&] { reused("[walk]\nname = \"a # c\"\n# pace = 2\n"); }, R"(walk.name is "a # c", not "a # b")");
  check_error([&] { reused("[walk]\nname = \"a # b\"\n# pace = 3\n"); }, "walk.pace is 3, not 2");
  check_error([&] { reused("[walk]\nname = \"a # b\"\n"); }, "walk.pace is missing");
  check_error([&] { reused(reworded + "run #2\n"); }, "the text of the parameters has changed");

  check_error([&] { reused(reworded + "wind = 4\n", "[walk]\nwind = 0\n"); }, "began without that key, and so with 0");
  CHECK(reused(reworded + "wind = 0\n", "[walk]\nwind = 0\n") == 1);
  CHECK(warnings.text.empty());
  CHECK(reused(reworded + "wind = 0\nrain = 1\n") == 1);
  CHECK(warnings.text == "the sweep began without walk.rain; its members are taken to have had the value 1\n");
}

TEST_CASE("no member is kept that may have read another version of an input file") {
  const ScratchFolder folder;
  const std::filesystem::path input = folder.path / "input.txt";
  detail::write_file(input, "first");
  SweepJob sweep = drift_sweep(folder, {"1"}, 3);
  sweep.inputs = {input};
  sweep.on_finish = [&](const SweepMember&, const MemberRecord&, std::size_t) { detail::write_file(input, "second"); };
  check_error([&] { run_sweep(sweep, LocalWorkers{1}); }, "members/0000_0001 was not run with this sweep's values");
  sweep.on_finish = {};
  check_error([&] { run_sweep(sweep); }, "input.txt differ");
  detail::write_file(input, "first");
  CHECK(run_sweep(sweep).reused == 1);
}

}  // namespace
}  // namespace rugose::test
