// Runs on two MPI ranks. What most of these cases guard against is a rank that waits for ever.
#include <rugose/study/sweep.hpp>
#include <rugose/study/workers_mpi.hpp>

#include "support/checks.hpp"

namespace rugose::test {
namespace {

/// MPI can be started only once, so this team keeps it running for those of the cases.
bool is_leader() {
  static const MpiWorkers lasting;
  return lasting.leads();
}

/// Its two members, one for each rank, record `value`.
SweepJob sweep_of(const ScratchFolder& folder, double value) {
  const auto run_member = [value](const SweepMember& /*member*/, MemberRecord& record) {
    record.add(0, {{"value", value}});
  };
  return {{.replicates = 2}, folder.path, run_member, {.parameters = detail::text("value = ", value)}};
}

TEST_CASE("ranks stay in step when the leader refuses a later sweep") {
  const bool leader = is_leader();
  const ScratchFolder first, third;
  MpiWorkers team;
  run_sweep(sweep_of(first, 1), team);
  const auto second = [&] { run_sweep(sweep_of(first, 2), team); };
  leader ? check_error(second, "holds a sweep with other values") : second();
  const SweepSummary summary = run_sweep(sweep_of(third, 3), team);
  if (leader) CHECK(summary.points.at(0).at(0).column(0).mean == 3);
}

TEST_CASE("a leader that leaves between two sweeps lets the others go") {
  const bool leader = is_leader();
  const ScratchFolder folder;
  MpiWorkers team;
  run_sweep(sweep_of(folder, 1), team);
  if (leader) return;
  CHECK(run_sweep(sweep_of(folder, 2), team).points.empty());
  CHECK(run_sweep(sweep_of(folder, 3), team).points.empty());
}

TEST_CASE("a rank that has left fails the leader's sweep") {
  const bool leader = is_leader();
  const ScratchFolder folder;
  MpiWorkers team;
  if (leader) check_error<RunError>([&] { run_sweep(sweep_of(folder, 1), team); }, "rank 1 has left");
}

TEST_CASE("nothing is recorded of a rank with other values or other files") {
  const bool leader = is_leader();
  MpiWorkers team;
  const auto refused = [&](const SweepJob& sweep, std::string_view words) {
    const auto attempt = [&] { run_sweep(sweep, team); };
    leader ? check_error(attempt, words) : attempt();
    CHECK(!std::filesystem::exists(sweep.folder / "members/0000_0001"));
  };
  const ScratchFolder one, other;
  refused(sweep_of(one, leader ? 1 : 2), "value is 2, not 1");

  // One relative path leads each rank to a file of its own.
  const std::filesystem::path before = std::filesystem::current_path();
  std::filesystem::current_path(other.path);
  detail::write_file("cells.csv", leader ? "1,1" : "2,2");
  SweepJob sweep = sweep_of(other, 1);
  sweep.inputs = {"cells.csv"};
  refused(sweep, "the contents of cells.csv differ");
  std::filesystem::current_path(before);
}

}  // namespace
}  // namespace rugose::test
