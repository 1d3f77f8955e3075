// The limits that Linux's control groups put on this process. Containers and job schedulers set them.
#pragma once

#include <algorithm>
#include <fstream>
#include <limits>
#include <string>
#include <vector>

namespace rugose::detail {

/// Reads both versions of control groups. A limit that is not set, as on other systems, is infinite.
class ControlGroups {
 public:
  /// `root` stands before /proc and /sys.
  explicit ControlGroups(std::string root = "") : root_{std::move(root)} {}

  [[nodiscard]] double memory_bytes() const {
    double least = unlimited;
    for (const std::string& folder : folders("")) least = std::min(least, limit_in(folder + "/memory.max"));
    for (const std::string& folder : folders("memory")) {
      least = std::min(least, limit_in(folder + "/memory.limit_in_bytes"));
    }
    return least;
  }

  /// The quota of processor time, as a number of cores kept busy.
  [[nodiscard]] double cores() const {
    double least = unlimited;
    for (const std::string& folder : folders("")) {
      double quota = 0, period = 0;
      if (std::ifstream{folder + "/cpu.max"} >> quota >> period) least = std::min(least, quota / period);
    }
    for (const std::string& folder : folders("cpu")) {
      const double quota = limit_in(folder + "/cpu.cfs_quota_us"), period = limit_in(folder + "/cpu.cfs_period_us");
      if (period < unlimited) least = std::min(least, quota / period);
    }
    return least;
  }

 private:
  static constexpr double unlimited = std::numeric_limits<double>::infinity();

  /// "max" and -1 both mean that there is no limit.
  static double limit_in(const std::string& file) {
    if (double limit = 0; std::ifstream{file} >> limit && limit > 0) return limit;
    return unlimited;
  }

  /// The folders of this process's group and of all above it, since a limit on any of them holds.
  /// Version 1 has a tree for each `controller`; the one tree of version 2 has the name "".
  [[nodiscard]] std::vector<std::string> folders(const std::string& controller) const {
    const std::string top = root_ + "/sys/fs/cgroup/" + controller;
    std::vector<std::string> found{top};
    std::ifstream memberships{root_ + "/proc/self/cgroup"};
    // A line reads "4:cpu,cpuacct:/slurm/job_7".
    for (std::string number, controllers, group; std::getline(memberships, number, ':') &&
                                                 std::getline(memberships, controllers, ':') &&
                                                 std::getline(memberships, group);) {
      if ((',' + controllers + ',').find(',' + controller + ',') == std::string::npos) continue;
      for (; group.starts_with('/'); group.resize(group.rfind('/'))) found.push_back(top + group);
    }
    return found;
  }

  std::string root_;
};

}  // namespace rugose::detail
