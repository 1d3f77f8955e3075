// Aligned storage for kernels, and a check that a grid fits before it is allocated.
#pragma once

#include <unistd.h>

#include <algorithm>
#include <fstream>
#include <new>
#include <rugose/core/error.hpp>
#include <vector>

namespace rugose {
namespace detail {

/// Aligns to a cache line, and leaves new numbers unset so that threads can fill them.
template <class Value>
struct KernelAllocator {
  using value_type = Value;
  static constexpr std::align_val_t alignment{64};

  KernelAllocator() = default;
  template <class Other>
  explicit KernelAllocator(const KernelAllocator<Other>& /*other*/) {}

  Value* allocate(std::size_t count) { return static_cast<Value*>(::operator new(count * sizeof(Value), alignment)); }
  void deallocate(Value* values, std::size_t /*count*/) { ::operator delete(values, alignment); }
  void construct(Value* place) { ::new (static_cast<void*>(place)) Value; }
  void construct(Value* place, const Value& value) { ::new (static_cast<void*>(place)) Value(value); }
  bool operator==(const KernelAllocator&) const = default;
};

}  // namespace detail

/// A vector aligned for SIMD. `resize(n)` leaves new elements unset; `assign(n, 0)` sets them.
template <class Value>
using Packed = std::vector<Value, detail::KernelAllocator<Value>>;

/// Bytes of memory that this process may use: the machine's, or its container's limit.
inline double memory_limit() {
  double limit = static_cast<double>(sysconf(_SC_PHYS_PAGES)) * static_cast<double>(sysconf(_SC_PAGESIZE));
  for (const char* path : {"/sys/fs/cgroup/memory.max", "/sys/fs/cgroup/memory/memory.limit_in_bytes"}) {
    if (double bytes = 0; std::ifstream{path} >> bytes) limit = std::min(limit, bytes);
  }
  return limit;
}

/// Refuses a grid that cannot fit. `keys` names the parameters that set its size.
inline void require_memory(double bytes, std::string_view keys) {
  static const double limit = memory_limit();
  if (bytes <= limit) return;
  throw InputError(detail::text("the grid set by ", keys, " needs about ", bytes / 1e9, " GB of memory, but at most ",
                                limit / 1e9, " GB is available"));
}

}  // namespace rugose
