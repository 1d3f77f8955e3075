// Loops over OpenMP threads. No result depends on the thread count: items are independent, and
// sums are formed in an order fixed by the number of items alone.
#pragma once

#include <algorithm>
#include <array>
#include <atomic>
#include <cstddef>
#include <exception>
#include <rugose/core/team.hpp>

// These mark a loop whose iterations are independent. clang would warn of each one that it leaves scalar,
// in users' builds too, so it is left to find them itself. An exception in OpenMP's form ends the
// program, so loops that call a user's law take the weaker one.
#if defined(__clang__)
#define RUGOSE_SIMD_MAY_THROW
#else
#define RUGOSE_SIMD_MAY_THROW _Pragma("GCC ivdep")
#endif
#if defined(_OPENMP) && !defined(__clang__)
#define RUGOSE_SIMD _Pragma("omp simd")
#else
#define RUGOSE_SIMD RUGOSE_SIMD_MAY_THROW
#endif

namespace rugose {

namespace detail {

/// Does the items from `first` up to `last`.
using ItemRange = FunctionRef<void(std::size_t first, std::size_t last)>;

/// Work stealing: each thread starts on its own share, which is still in its cache from the last loop, and then
/// helps with the others'.
inline void share_out(std::size_t count, ItemRange run) {
  struct alignas(128) Share {
    std::atomic<std::size_t> taken{0};
  };
  std::array<Share, most_shares> shares;

  std::exception_ptr failure;
  std::atomic_flag failed;
  run_on_team([&, count, run](int member, int members) {
    constexpr std::size_t grains_per_thread = 16;
    const std::size_t grain = std::max<std::size_t>(1, count / (grains_per_thread * members));
    const int share_count = std::min(members, most_shares);
    try {
      for (int turn = 0; turn < share_count; ++turn) {
        const int share = (member + turn) % share_count;
        const std::size_t begin = count * share / share_count, end = count * (share + 1) / share_count;
        for (std::size_t first = 0; (first = begin + shares[share].taken.fetch_add(grain)) < end;) {
          run(first, std::min(first + grain, end));
        }
      }
    } catch (...) {
      if (!failed.test_and_set()) failure = std::current_exception();
    }
  });
  if (failure) std::rethrow_exception(failure);
}

/// The volatile pointer keeps the compiler from making a copy of the loop for one thread, which might round otherwise.
[[gnu::noinline]] inline void run_items(std::size_t count, std::size_t least, ItemRange run) {
  if (count >= least && thread_count() > 1) return share_out(count, run);
  const ItemRange* volatile opaque = &run;
  (*opaque)(0, count);
}

/// Adds numbers, or arrays of them.
struct Plus {
  template <class Value>
  Value operator()(Value sum, const Value& term) const {
    if constexpr (requires { sum + term; }) {
      sum += term;
    } else {
      for (std::size_t index = 0; index < sum.size(); ++index) sum[index] += term[index];
    }
    return sum;
  }
};

}  // namespace detail

/// Calls `body(item)` for each item below `count`. An item should be a row or a chunk, worth some
/// hundred nanoseconds or more; fewer than `least` items run on the calling thread.
template <class Body>
void parallel_for(std::size_t count, const Body& body, std::size_t least = 8) {
  detail::run_items(count, least, [&body](std::size_t first, std::size_t last) {
    for (std::size_t item = first; item < last; ++item) body(item);
  });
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
  return parallel_reduce(count, Value{}, body, detail::Plus{}, least);
}

}  // namespace rugose
