// Starts the threads that each run whole members of an ensemble.
#pragma once

#include <functional>
#include <future>
#include <rugose/core/detail/scoped_value.hpp>
#include <rugose/core/team.hpp>
#include <vector>

namespace rugose::detail {

#ifdef _OPENMP
/// With OMP_PROC_BIND, OpenMP ties the main thread to one core, and plain threads would all inherit that core.
/// OpenMP's own threads each get a share of the cores, for the loops within.
inline void on_bound_threads(int count, const std::function<void()>& body) {
  const int levels = omp_get_max_active_levels();
  omp_set_max_active_levels(std::max(levels, 2));
#pragma omp parallel num_threads(count) proc_bind(spread)
  {
    const ScopedValue region{regions_of_workers, omp_get_active_level()};
    const ScopedValue chosen{thread_count_is_set, false};
    body();
  }
  omp_set_max_active_levels(levels);
}
#endif

/// Calls `body()` on up to `count` threads at once, and waits for them. It must not throw. It may call
/// `set_thread_count`, which leaves the caller's count as it was.
inline void side_by_side(int count, const std::function<void()>& body) {
  if (count < 1) return;
#ifdef _OPENMP
  if (omp_get_proc_bind() != omp_proc_bind_false && omp_get_level() == 0) return on_bound_threads(count, body);
#endif
  // Each of these waits for its thread as it is destroyed.
  std::vector<std::future<void>> threads;
  threads.reserve(static_cast<std::size_t>(count));
  for (int thread = 0; thread < count; ++thread) threads.push_back(std::async(std::launch::async, std::cref(body)));
}

}  // namespace rugose::detail
