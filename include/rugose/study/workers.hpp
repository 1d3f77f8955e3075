// Who runs the members of an ensemble. A team of workers has
//
//   leads()                           true in the one process that plans the work and keeps the results
//   distribute(tasks, work, collect)  calls work(task) once for each of the leader's tasks, wherever there is room, and
//                                     collect(task, result) in the leader, one at a time, as they finish
//
// workers_mpi.hpp has a team of MPI ranks.
#pragma once

#include <functional>
#include <mutex>
#include <rugose/core/threads.hpp>
#include <rugose/study/detail/side_by_side.hpp>
#include <span>
#include <string>
#include <vector>

namespace rugose {

/// Does the task with this number, and returns its result as text.
using TaskWork = std::function<std::string(std::size_t)>;
/// Takes a task's number and its result.
using TaskCollector = std::function<void(std::size_t, const std::string&)>;

/// Runs numbered tasks side by side. LocalWorkers and MpiWorkers are such teams.
template <class Team>
concept WorkerTeam = requires(Team& team, std::span<const std::size_t> tasks, TaskWork work, TaskCollector collect) {
  { team.leads() } -> std::convertible_to<bool>;
  team.distribute(tasks, work, collect);
};

/// Threads of this process. Whole tasks never wait for one another, so they get the cores first; the loops inside a
/// task get what is left over.
struct LocalWorkers {
  int cores = thread_count();

  /// Always, since there is one process.
  [[nodiscard]] static bool leads() { return true; }

  /// After an exception no task is begun. Those under way are finished and collected, and then it is thrown on.
  void distribute(std::span<const std::size_t> tasks, const TaskWork& work, const TaskCollector& collect) const {
    const std::size_t workers = std::min<std::size_t>(std::max(cores, 1), tasks.size());
    std::atomic<std::size_t> next{0};
    std::mutex turn;
    std::exception_ptr failure;
    const auto serve = [&] {
      set_thread_count(cores / static_cast<int>(workers));
      try {
        for (std::size_t index = next++; index < tasks.size(); index = next++) {
          const std::string result = work(tasks[index]);
          const std::scoped_lock lock{turn};
          collect(tasks[index], result);
        }
      } catch (...) {
        next = tasks.size();
        const std::scoped_lock lock{turn};
        if (!failure) failure = std::current_exception();
      }
    };
    detail::side_by_side(static_cast<int>(workers), serve);
    if (failure) std::rethrow_exception(failure);
  }
};

}  // namespace rugose
