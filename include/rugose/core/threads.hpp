// Loops over OpenMP threads. No result depends on the thread count: items are independent, and
// sums are formed in an order fixed by the number of items alone.
#pragma once

#include <algorithm>
#include <array>
#include <atomic>
#include <chrono>
#include <cstddef>
#include <exception>

#ifdef _OPENMP
#include <omp.h>
#endif

// Marks a loop whose iterations are independent. clang would warn of each one that it leaves scalar,
// in users' builds too, so it is left to find them itself.
#if defined(__clang__)
#define RUGOSE_SIMD
#elif defined(_OPENMP)
#define RUGOSE_SIMD _Pragma("omp simd")
#else
#define RUGOSE_SIMD _Pragma("GCC ivdep")
#endif

namespace rugose {

/// Threads that loops started from the calling thread may use.
inline int thread_count() {
#ifdef _OPENMP
  return omp_in_parallel() != 0 ? 1 : omp_get_max_threads();
#else
  return 1;
#endif
}

inline void set_thread_count([[maybe_unused]] int count) {
#ifdef _OPENMP
  omp_set_num_threads(std::max(count, 1));
#endif
}

namespace detail {

inline double clock_seconds() {
  return std::chrono::duration<double>(std::chrono::steady_clock::now().time_since_epoch()).count();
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

#ifdef _OPENMP
/// Each thread starts on its own share, which is still in its cache from the last loop, and then
/// helps with the others'. The body is type-erased, but is called once for a run of items.
inline void run_on_team(std::size_t count, int threads, const void* body,
                        void (*call)(const void*, std::size_t, std::size_t)) {
  const double start = clock_seconds();
  if (team_ledger.resting(start)) return call(body, 0, count);

  struct alignas(64) Share {
    std::atomic<std::size_t> taken{0};
  };
  std::array<Share, 16> shares;
  const std::size_t share_count = std::min<std::size_t>(threads, shares.size());
  const std::size_t grain = std::max<std::size_t>(1, count / (16 * static_cast<std::size_t>(threads)));
  std::exception_ptr failure;
  std::atomic_flag failed;
  std::size_t own_items = 0;
  double own_seconds = 0;
#pragma omp parallel num_threads(threads)
  {
    const auto thread = static_cast<std::size_t>(omp_get_thread_num());
    const double begun = thread == 0 ? clock_seconds() : 0;
    std::size_t items = 0;
    try {
      for (std::size_t turn = 0; turn < share_count; ++turn) {
        const std::size_t share = (thread + turn) % share_count;
        const std::size_t end = count * (share + 1) / share_count;
        while (true) {
          const std::size_t first = count * share / share_count + shares[share].taken.fetch_add(grain);
          if (first >= end) break;
          const std::size_t last = std::min(first + grain, end);
          call(body, first, last);
          items += last - first;
        }
      }
    } catch (...) {
      if (!failed.test_and_set()) failure = std::current_exception();
    }
    if (thread == 0) {
      own_items = items;
      own_seconds = clock_seconds() - begun;
    }
  }
  if (failure) std::rethrow_exception(failure);
  const double now = clock_seconds();
  const double speedup = own_items == 0 ? 1 : static_cast<double>(count) / static_cast<double>(own_items);
  team_ledger.record(own_seconds * std::min<double>(speedup, threads) - (now - start), now);
}
#endif

}  // namespace detail

/// Calls `body(item)` for each item below `count`. An item should be a row or a chunk, worth some
/// hundred nanoseconds or more; fewer than `least` items run on the calling thread.
template <class Body>
void parallel_for(std::size_t count, const Body& body, [[maybe_unused]] std::size_t least = 8) {
  const auto run = [](const void* erased, std::size_t first, std::size_t last) {
    for (std::size_t item = first; item < last; ++item) (*static_cast<const Body*>(erased))(item);
  };
#ifdef _OPENMP
  if (const int threads = count < least ? 1 : thread_count(); threads > 1) {
    return detail::run_on_team(count, threads, &body, run);
  }
#endif
  // The same compiled loop as the team's: an inlined copy might fuse multiplies and adds otherwise.
  void (*volatile call)(const void*, std::size_t, std::size_t) = run;
  call(&body, 0, count);
}

/// Folds `body(item)` over the items with `combine`, of which `identity` is the neutral value.
template <class Value, class Body, class Combine>
Value parallel_reduce(std::size_t count, Value identity, const Body& body, const Combine& combine,
                      std::size_t least = 8) {
  std::array<Value, 128> partial;
  const std::size_t groups = std::min(count, partial.size());
  const auto fold = [&](std::size_t group) {
    Value value = identity;
    for (std::size_t item = count * group / groups; item < count * (group + 1) / groups; ++item) {
      value = combine(value, body(item));
    }
    partial[group] = value;
  };
  parallel_for(groups, fold, count < least ? groups + 1 : 2);
  for (std::size_t group = 0; group < groups; ++group) identity = combine(identity, partial[group]);
  return identity;
}

/// The sum of `body(item)`, which returns a number or a std::array of numbers.
template <class Body>
auto parallel_sum(std::size_t count, const Body& body, std::size_t least = 8) {
  using Value = decltype(body(count));
  const auto add = [](Value sum, const Value& term) {
    if constexpr (requires { sum + term; }) {
      sum += term;
    } else {
      for (std::size_t index = 0; index < sum.size(); ++index) sum[index] += term[index];
    }
    return sum;
  };
  return parallel_reduce(count, Value{}, body, add, least);
}

}  // namespace rugose
