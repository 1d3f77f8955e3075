// A team of MPI ranks, as workers.hpp describes. Rank 0 hands out one task at a time to whichever rank is free, and
// works too, on a second thread. Results travel as messages, so only rank 0 needs the output folder. Link rugose::mpi.
#pragma once

#include <mpi.h>

#include <cstdint>
#include <cstdlib>
#include <future>
#include <optional>
#include <rugose/core/detail/mpi_turn.hpp>
#include <rugose/core/error.hpp>
#include <rugose/study/workers.hpp>

namespace rugose {

/// A WorkerTeam of all the ranks of MPI_COMM_WORLD.
class MpiWorkers {
 public:
  /// Starts MPI unless the program has, and then also ends it. `cores` are this rank's threads for each task.
  explicit MpiWorkers(int cores = 1) : cores_{cores} {
    int started = 0, support = 0;
    MPI_Initialized(&started);
    owns_mpi_ = started == 0;
    if (owns_mpi_) MPI_Init_thread(nullptr, nullptr, MPI_THREAD_SERIALIZED, &support);
    MPI_Comm_dup(MPI_COMM_WORLD, &ranks_);
    MPI_Comm_rank(ranks_, &rank_);
    MPI_Comm_size(ranks_, &size_);
  }

  MpiWorkers(const MpiWorkers&) = delete;
  MpiWorkers& operator=(const MpiWorkers&) = delete;

  ~MpiWorkers() {
    // A rank that leaves early, as by an exception, must leave no other waiting for it.
    if (leads()) {
      for (int rank = 1; rank < size_; ++rank) assign(rank, dismissal);
    } else if (owns_mpi_ || std::uncaught_exceptions() == 0) {  // Else the program may be on its way to MPI_Abort.
      const Reply gone{failed, detail::text("rank ", rank_, " has left the team")};
      while (!dismissed_) follow([&](std::size_t /*task*/) { return Reply{gone}; });
    }
    MPI_Comm_free(&ranks_);
    if (owns_mpi_) MPI_Finalize();
  }

  [[nodiscard]] bool leads() const { return rank_ == 0; }
  /// The number of ranks.
  [[nodiscard]] int size() const { return size_; }

  /// Every rank calls this. An exception on any rank ends the handing out, and is thrown on in the leader.
  void distribute(std::span<const std::size_t> tasks, const TaskWork& work, const TaskCollector& collect) {
    const auto attempt = [&](std::size_t task) -> Reply {
      set_thread_count(cores_);
      try {
        return {done, work(task)};
      } catch (const std::exception& error) {
        return {failed, error.what()};
      } catch (...) {
        return {failed, "a task threw something that is not a std::exception"};
      }
    };
    leads() ? lead(tasks, attempt, collect) : follow(attempt);
  }

 private:
  enum Tag : int { assignment, done, failed };
  struct Reply {
    int tag;
    std::string contents;
  };
  using Attempt = std::function<Reply(std::size_t)>;
  /// In place of a task, these end one call of `distribute`, and all that are to come.
  static constexpr std::uint64_t no_task = ~std::uint64_t{0}, dismissal = no_task - 1;
  /// A blocking receive would spin on a core that a task needs.
  static constexpr std::chrono::milliseconds pause{1};

  // The leader's own task may be calling MPI too, as HyprePfmg does, so `assign` and `receive` take turns with it.
  void assign(int rank, std::uint64_t task) const {
    const std::scoped_lock turn{detail::mpi_turn};
    MPI_Send(&task, 1, MPI_UINT64_T, rank, assignment, ranks_);
  }

  void follow(const Attempt& attempt) {
    while (!dismissed_) {
      std::uint64_t task = no_task;
      MPI_Recv(&task, 1, MPI_UINT64_T, 0, assignment, ranks_, MPI_STATUS_IGNORE);
      dismissed_ = task == dismissal;
      if (task == no_task || dismissed_) return;
      const Reply reply = attempt(task);
      MPI_Send(reply.contents.data(), static_cast<int>(reply.contents.size()), MPI_CHAR, 0, reply.tag, ranks_);
    }
  }

  /// A reply that has arrived, and its sender.
  [[nodiscard]] std::optional<std::pair<int, Reply>> receive() const {
    const std::scoped_lock turn{detail::mpi_turn};
    int arrived = 0, length = 0;
    MPI_Status status;
    // A probe that finds nothing may still fetch a message, which the next one finds.
    for (int probe = 0; probe < 2 && arrived == 0; ++probe)
      MPI_Iprobe(MPI_ANY_SOURCE, MPI_ANY_TAG, ranks_, &arrived, &status);
    if (arrived == 0) return std::nullopt;
    MPI_Get_count(&status, MPI_CHAR, &length);
    std::string contents(static_cast<std::size_t>(length), '\0');
    MPI_Recv(contents.data(), length, MPI_CHAR, status.MPI_SOURCE, status.MPI_TAG, ranks_, MPI_STATUS_IGNORE);
    return std::pair{status.MPI_SOURCE, Reply{status.MPI_TAG, std::move(contents)}};
  }

  void lead(std::span<const std::size_t> tasks, const Attempt& attempt, const TaskCollector& collect) const {
    std::vector<std::uint64_t> task_of(static_cast<std::size_t>(size_), no_task);
    std::future<Reply> own;
    std::exception_ptr failure;
    std::size_t next = 0;
    int working = size_;
    const auto hand_out = [&](int rank) {
      const std::uint64_t task = next < tasks.size() && !failure ? tasks[next++] : no_task;
      if (task == no_task) --working;
      if (rank != 0) assign(rank, task);
      if (rank == 0 && task != no_task) own = std::async(std::launch::async, attempt, task);
      return std::exchange(task_of[static_cast<std::size_t>(rank)], task);
    };
    const auto take = [&](int rank, const Reply& reply) {
      const std::uint64_t task = hand_out(rank);
      try {
        if (reply.tag == failed) throw RunError(reply.contents);
        collect(task, reply.contents);
      } catch (...) {
        if (!failure) failure = std::current_exception();
      }
    };
    for (int rank = 0; rank < size_; ++rank) hand_out(rank);
    while (working > 0) {
      const auto message = receive();
      if (message) take(message->first, message->second);
      const auto patience = message ? 0 * pause : pause;
      if (!own.valid()) {
        std::this_thread::sleep_for(patience);
      } else if (own.wait_for(patience) == std::future_status::ready) {
        take(0, own.get());
      }
    }
    if (failure) std::rethrow_exception(failure);
  }

  int cores_, rank_ = 0, size_ = 1;
  bool owns_mpi_ = false, dismissed_ = false;
  MPI_Comm ranks_ = MPI_COMM_NULL;
};

}  // namespace rugose
