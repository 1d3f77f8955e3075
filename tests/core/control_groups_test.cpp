#include <rugose/core/detail/control_groups.hpp>
#include <rugose/core/parameters.hpp>

#include "support/checks.hpp"

namespace rugose::test {
namespace {

/// The files of /proc and /sys that a job would see.
struct MockSystem {
  ScratchFolder root;
  detail::ControlGroups groups{root.path.string()};

  void put(const std::string& file, const std::string& contents) const {
    std::filesystem::create_directories((root.path / file).parent_path());
    std::ofstream{root.path / file} << contents << '\n';
  }
};

TEST_CASE("the tightest limit of a job's control group, or of one above it, holds") {
  const MockSystem system;
  CHECK(system.groups.memory_bytes() == infinity);
  CHECK(system.groups.cores() == infinity);

  SUBCASE("version 2") {
    system.put("proc/self/cgroup", "0::/slurm/job_7/step_0");
    system.put("sys/fs/cgroup/slurm/memory.max", "8000000000");
    system.put("sys/fs/cgroup/slurm/job_7/memory.max", "2000000000");
    system.put("sys/fs/cgroup/slurm/job_7/step_0/memory.max", "max");
    system.put("sys/fs/cgroup/slurm/job_8/memory.max", "1000");
    system.put("sys/fs/cgroup/slurm/cpu.max", "250000 100000");
    system.put("sys/fs/cgroup/slurm/job_7/cpu.max", "max 100000");
  }
  SUBCASE("version 1") {
    system.put("proc/self/cgroup", "5:cpuset:/other\n4:cpu,cpuacct:/batch\n3:memory:/slurm/job_7/step_0\n0::/");
    system.put("sys/fs/cgroup/memory/memory.limit_in_bytes", "9223372036854771712");
    system.put("sys/fs/cgroup/memory/slurm/job_7/memory.limit_in_bytes", "2000000000");
    system.put("sys/fs/cgroup/memory/batch/memory.limit_in_bytes", "1000");
    for (const auto& [group, quota] : {std::pair{"", "-1"}, {"/batch", "125000"}, {"/other", "1000"}}) {
      system.put(detail::text("sys/fs/cgroup/cpu", group, "/cpu.cfs_quota_us"), quota);
      system.put(detail::text("sys/fs/cgroup/cpu", group, "/cpu.cfs_period_us"), "50000");
    }
  }
  SUBCASE("a container, which sees its own group at the top") {
    system.put("proc/self/cgroup", "0::/docker/0a1b");
    system.put("sys/fs/cgroup/memory.max", "2000000000");
    system.put("sys/fs/cgroup/cpu.max", "250000 100000");
  }
  CHECK(system.groups.memory_bytes() == 2e9);
  CHECK(system.groups.cores() == 2.5);
}

}  // namespace
}  // namespace rugose::test
