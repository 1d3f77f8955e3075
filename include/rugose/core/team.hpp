// The threads behind the parallel loops: how a job reaches them, and when they are better left to rest.
#pragma once

#include <algorithm>
#include <array>
#include <atomic>
#include <chrono>
#include <cmath>
#include <cstdlib>
#include <exception>
#include <numeric>
#include <rugose/core/detail/control_groups.hpp>
#include <span>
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

/// Most waits last microseconds. A longer one gives way, since the thread awaited may need this core.
template <class Condition>
void wait_until(const Condition& holds) {
  for (int turn = 0; !holds(); turn = std::min(turn + 1, 1 << 20)) {
    if (turn > 20'000) {
      std::this_thread::sleep_for(std::chrono::microseconds{50});
    } else if (turn > 4000) {
      std::this_thread::yield();
    } else {
#if defined(__x86_64__)
      __builtin_ia32_pause();
#endif
    }
  }
}

/// When another program holds a core, each barrier waits out a time slice and threads are slower
/// than none. This keeps the balance of time saved and lost, and rests the team while it loses.
class TeamLedger {
 public:
  [[nodiscard]] bool resting(double now) const { return now < rest_until_; }

  void record(double saved, double now) {
    balance_ = std::min(balance_ + saved, most_credit);
    if (balance_ == most_credit) rest_ = shortest_rest;
    if (balance_ > -most_debt) return;
    rest_until_ = now + rest_;
    rest_ = std::min(2 * rest_, longest_rest);
    balance_ = 0;
  }

 private:
  static constexpr double most_credit = 0.05, most_debt = 0.004, shortest_rest = 0.02, longest_rest = 0.5;
  double balance_ = 0;
  double rest_ = shortest_rest;
  double rest_until_ = 0;
};

inline thread_local TeamLedger team_ledger;

/// Work is cut into at most this many shares; further threads help with them.
inline constexpr int most_shares = 64;

/// How fast each thread has lately been. Cores differ, by design or because of their neighbours, and
/// equal shares would leave the faster ones waiting.
class TeamPace {
 public:
  /// The part of the work that falls to the first `count` of `shares` threads.
  [[nodiscard]] double part_before(int count, int shares) const {
    const auto pace_of = [&](int threads) {
      return std::accumulate(lead_.begin(), lead_.begin() + threads, 1.0 * threads);
    };
    return pace_of(count) / pace_of(shares);
  }

  /// Takes each thread's work per second, in a job that lasted `seconds`.
  void record(std::span<const double> rates, double seconds) {
    const double mean = std::accumulate(rates.begin(), rates.end(), 0.0) / static_cast<double>(rates.size());
    if (!(mean > 0) || std::isinf(mean)) return;
    for (std::size_t thread = 0; thread < rates.size(); ++thread) {
      const double lead = std::clamp(rates[thread] / mean - 1, -0.5, 1.0);
      estimate_[thread] += std::min(seconds / memory, 0.3) * (lead - estimate_[thread]);
      // A change of shares moves data between caches, so a small one does not pay.
      if (std::abs(estimate_[thread] - lead_[thread]) > 0.02) lead_[thread] = estimate_[thread];
    }
  }

 private:
  static constexpr double memory = 0.005;
  alignas(128) std::array<double, most_shares> lead_{}, estimate_{};  ///< Pace over the mean, less one.
};

inline thread_local TeamPace team_pace;

/// What each of `members` threads calls at the same time. It must not throw. Member 0 is the caller's
/// thread, and returns the seconds that it would have needed alone.
struct Job {
  const void* context = nullptr;
  double (*call)(const void* context, int member, int members) = nullptr;
};

/// Threads that stay awake between jobs.
class StandingTeam {
 public:
  int members = 1;

  double run(Job job) {
    post(job);
    const double alone = job.call(job.context, 0, members);
    expected_ += members - 1;
    wait_until([&] { return finished_.load(std::memory_order_acquire) == expected_; });
    return alone;
  }

  void dismiss() { post({}); }

  void serve(int member, int count) {
    for (unsigned served = 0;; ++served) {
      wait_until([&] { return posted_.load(std::memory_order_acquire) != served; });
      if (job_.call == nullptr) return;
      job_.call(job_.context, member, count);
      finished_.fetch_add(1, std::memory_order_release);
    }
  }

 private:
  void post(Job job) {
    job_ = job;
    posted_.store(++posts_, std::memory_order_release);
  }

  unsigned posts_ = 0, expected_ = 0;
  alignas(128) std::atomic<unsigned> posted_{0};
  Job job_;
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

inline void set_thread_count([[maybe_unused]] int count) {
#ifdef _OPENMP
  omp_set_num_threads(std::max(count, 1));
  detail::thread_count_is_set = true;
#endif
}

namespace detail {

/// Runs a job on all threads, or returns false if the caller had better do the work alone.
inline bool run_on_team([[maybe_unused]] Job job) {
#ifdef _OPENMP
  if (thread_count() == 1) return false;
  const double start = clock_seconds();
  if (team_ledger.resting(start)) return false;
  double alone = 0;
  if (StandingTeam* team = std::exchange(standing_team, nullptr)) {
    alone = team->run(job);
    standing_team = team;
  } else {
#pragma omp parallel num_threads(thread_count())
    {
      const double seconds = job.call(job.context, omp_get_thread_num(), omp_get_num_threads());
      if (omp_get_thread_num() == 0) alone = seconds;
    }
  }
  const double now = clock_seconds();
  team_ledger.record(alone - (now - start), now);
  return true;
#else
  return false;
#endif
}

template <class Body>
bool run_on_team(const Body& body) {
  return run_on_team(Job{&body, [](const void* context, int member, int members) -> double {
                           return (*static_cast<const Body*>(context))(member, members);
                         }});
}

inline void lead_team([[maybe_unused]] bool wanted, const void* context, void (*call)(const void*)) {
#ifdef _OPENMP
  if (!wanted || standing_team != nullptr || thread_count() == 1) return call(context);
  const double start = clock_seconds();
  if (team_ledger.resting(start)) return call(context);
  StandingTeam team;
  std::exception_ptr failure;
  double inside = 0;
#pragma omp parallel num_threads(thread_count())
  if (omp_get_thread_num() == 0) {
    const double begun = clock_seconds();
    team.members = omp_get_num_threads();
    standing_team = &team;
    try {
      call(context);
    } catch (...) {
      failure = std::current_exception();
    }
    standing_team = nullptr;
    team.dismiss();
    inside = clock_seconds() - begun;
  } else {
    team.serve(omp_get_thread_num(), omp_get_num_threads());
  }
  const double now = clock_seconds();
  team_ledger.record(inside - (now - start), now);
  if (failure) std::rethrow_exception(failure);
#else
  call(context);
#endif
}

/// Calls `body()`, and if `wanted` keeps the threads at hand meanwhile, which makes each loop in it
/// start several times sooner. OpenMP regions of a user's own would get only one thread in there.
template <class Body>
void with_team(bool wanted, const Body& body) {
  lead_team(wanted, &body, [](const void* context) { (*static_cast<const Body*>(context))(); });
}

}  // namespace detail
}  // namespace rugose
