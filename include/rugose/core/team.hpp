// The threads behind the parallel loops: how a job reaches them, and when they are better left to rest.
#pragma once

#include <algorithm>
#include <atomic>
#include <chrono>
#include <cmath>
#include <cstdlib>
#include <exception>
#include <rugose/core/detail/control_groups.hpp>
#include <rugose/core/detail/function_ref.hpp>
#include <thread>
#include <utility>

#ifdef _OPENMP
#include <omp.h>
#endif

namespace rugose {
namespace detail {

inline double clock_seconds() {
  return std::chrono::duration<double>(std::chrono::steady_clock::now().time_since_epoch()).count();
}

/// The time that this thread has spent in `wait_until`.
inline thread_local double seconds_waited = 0;

/// Most waits last microseconds. A longer one gives way, since the thread awaited may need this core.
template <class Condition>
void wait_until(const Condition& holds) {
  if (holds()) return;
  const double start = clock_seconds();
  constexpr int turns_spinning = 4000, turns_awake = 20'000;
  for (int turn = 0; !holds(); turn = std::min(turn + 1, turns_awake)) {
    if (turn == turns_awake) {
      std::this_thread::sleep_for(std::chrono::microseconds{50});
    } else if (turn > turns_spinning) {
      std::this_thread::yield();
    } else {
#if defined(__x86_64__)
      __builtin_ia32_pause();
#endif
    }
  }
  seconds_waited += clock_seconds() - start;
}

/// When another program holds a core, each barrier waits out a time slice, and two threads are several times slower
/// than one (`benchmark_threads`, busy). So while threads lose more time than they save, loops run on one thread,
/// for spells that double: exponential back-off. All times are in seconds.
class BackOff {
 public:
  [[nodiscard]] bool resting() const { return clock_seconds() < rest_until_; }

  /// Takes the time that threads have just saved, which is negative for a loss.
  void record(double saved) {
    balance_ = std::min(balance_ + saved, most_credit);
    if (balance_ == most_credit) rest_ = shortest_rest;
    if (balance_ > -most_debt) return;
    rest_until_ = clock_seconds() + rest_;
    rest_ = std::min(2 * rest_, longest_rest);
    balance_ = 0;
  }

 private:
  static constexpr double most_credit = 0.05, most_debt = 0.004, shortest_rest = 0.02, longest_rest = 0.5;
  double balance_ = 0;
  double rest_ = shortest_rest;
  double rest_until_ = 0;
};

inline thread_local BackOff back_off;

/// Work is cut into at most this many shares; further threads help with them.
inline constexpr int most_shares = 64;

/// What each of `members` threads calls at the same time. It must not throw. Member 0 is the caller's thread.
using Job = FunctionRef<void(int member, int members)>;

/// Threads that stay awake between jobs.
class StandingTeam {
 public:
  int members = 1;

  void run(Job job) {
    post(&job);
    job(0, members);
    expected_ += members - 1;
    wait_until([&] { return finished_.load(std::memory_order_acquire) == expected_; });
  }

  void dismiss() { post(nullptr); }

  void serve(int member, int count) {
    for (unsigned served = 0;; ++served) {
      wait_until([&] { return posted_.load(std::memory_order_acquire) != served; });
      if (job_ == nullptr) return;
      (*job_)(member, count);
      finished_.fetch_add(1, std::memory_order_release);
    }
  }

 private:
  void post(const Job* job) {
    job_ = job;
    posted_.store(++posts_, std::memory_order_release);
  }

  unsigned posts_ = 0, expected_ = 0;
  // What the leader writes and what the others write lie apart, so that they share no cache line.
  alignas(128) std::atomic<unsigned> posted_{0};
  const Job* job_ = nullptr;
  alignas(128) std::atomic<unsigned> finished_{0};
};

/// Set on the thread that leads a standing team, while the team is free.
inline thread_local StandingTeam* standing_team = nullptr;

/// Whether `set_thread_count` has been called on this thread.
inline thread_local bool thread_count_is_set = false;

/// How many OpenMP regions around this thread only hand out whole runs, within which loops may start threads.
inline thread_local int regions_of_workers = 0;

/// OpenMP starts a thread for each core that it sees, even where a quota pays for far fewer.
inline int threads_within_quota(int threads) {
  static const bool user_has_chosen = std::getenv("OMP_NUM_THREADS") != nullptr;
  static const double quota = std::max(std::ceil(ControlGroups{}.cores()), 1.0);
  if (user_has_chosen || thread_count_is_set || threads <= quota) return threads;
  return static_cast<int>(quota);
}

}  // namespace detail

/// Threads that loops started from the calling thread may use: as many as `set_thread_count` or OMP_NUM_THREADS ask
/// for, or else one for each core within the process's CPU quota. OMP_THREAD_LIMIT caps either.
inline int thread_count() {
#ifdef _OPENMP
  if (detail::standing_team != nullptr) return detail::standing_team->members;
  if (omp_get_active_level() > detail::regions_of_workers) return 1;
  return std::min(detail::threads_within_quota(omp_get_max_threads()), omp_get_thread_limit());
#else
  return 1;
#endif
}

/// Sets the threads for loops started from the calling thread. Without OpenMP it does nothing.
inline void set_thread_count([[maybe_unused]] int count) {
#ifdef _OPENMP
  omp_set_num_threads(std::max(count, 1));
  detail::thread_count_is_set = true;
#endif
}

namespace detail {

/// Runs a job on `thread_count()` threads, or on this one alone while they rest.
inline void run_on_team(Job job) {
#ifdef _OPENMP
  if (back_off.resting()) return job(0, 1);
  const double start = clock_seconds();
  double alone = 0;  // What one thread would have needed, judging by the work of this one.
  const auto timed = [&alone, job](int member, int members) {
    if (member > 0) return job(member, members);
    const double begun = clock_seconds() - seconds_waited;
    job(member, members);
    alone = members * (clock_seconds() - seconds_waited - begun);
  };
  if (StandingTeam* team = std::exchange(standing_team, nullptr)) {
    team->run(timed);
    standing_team = team;
  } else {
#pragma omp parallel num_threads(thread_count())
    timed(omp_get_thread_num(), omp_get_num_threads());
  }
  back_off.record(alone - (clock_seconds() - start));
#else
  job(0, 1);
#endif
}

/// Calls `body()`, and if `wanted` keeps the threads at hand meanwhile, which makes each loop in it
/// start several times sooner. OpenMP regions of a user's own would get only one thread in there.
inline void with_team([[maybe_unused]] bool wanted, FunctionRef<void()> body) {
#ifdef _OPENMP
  if (!wanted || standing_team != nullptr || thread_count() == 1 || back_off.resting()) return body();
  const double start = clock_seconds();
  double inside = 0;
  StandingTeam team;
  std::exception_ptr failure;
#pragma omp parallel num_threads(thread_count())
  if (omp_get_thread_num() == 0) {
    const double begun = clock_seconds();
    team.members = omp_get_num_threads();
    standing_team = &team;
    try {
      body();
    } catch (...) {
      failure = std::current_exception();
    }
    standing_team = nullptr;
    team.dismiss();
    inside = clock_seconds() - begun;
  } else {
    team.serve(omp_get_thread_num(), omp_get_num_threads());
  }
  back_off.record(inside - (clock_seconds() - start));
  if (failure) std::rethrow_exception(failure);
#else
  body();
#endif
}

}  // namespace detail
}  // namespace rugose
