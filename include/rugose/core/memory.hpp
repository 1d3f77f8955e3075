// Aligned storage for kernels, and a check that a grid fits before it is allocated.
#pragma once

#include <sys/mman.h>
#include <unistd.h>

#include <algorithm>
#include <atomic>
#include <cstdint>
#include <cstring>
#include <fstream>
#include <memory>
#include <new>
#include <rugose/core/detail/control_groups.hpp>
#include <rugose/core/error.hpp>
#include <vector>

namespace rugose {
namespace detail {

// A sanitizer guards only memory that comes from operator new.
#if defined(__SANITIZE_ADDRESS__) || defined(__SANITIZE_THREAD__)
inline constexpr bool sanitized = true;
#elif defined(__has_feature)
inline constexpr bool sanitized = __has_feature(address_sanitizer) || __has_feature(thread_sanitizer);
#else
inline constexpr bool sanitized = false;
#endif

inline constexpr std::size_t huge_page = 1U << 21U;

/// Fresh memory is several times quicker to touch in huge pages, where the system has them.
inline void prefer_huge_pages([[maybe_unused]] void* start, [[maybe_unused]] std::size_t bytes) {
#ifdef MADV_HUGEPAGE
  if (std::align(huge_page, huge_page, start, bytes) != nullptr) madvise(start, bytes, MADV_HUGEPAGE);
#endif
}

/// A large array gets pages of its own, huge ones where the system has them, and returns them when it
/// is freed. The address of the pages is kept just before the array.
class LargeBlocks {
 public:
  static constexpr std::size_t smallest = 1U << 17U;

  [[gnu::noinline]] static void* allocate(std::size_t bytes) {
    void* pages = mmap(nullptr, bytes + slack(bytes), PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
    if (pages == MAP_FAILED) throw std::bad_alloc{};
    auto* start = static_cast<std::byte*>(pages);
    if (bytes >= huge_page) {
      start += huge_page - reinterpret_cast<std::uintptr_t>(pages) % huge_page;
      prefer_huge_pages(start, bytes);
    }
    start += next_offset();
    std::memcpy(start - sizeof(pages), &pages, sizeof(pages));
    return start;
  }

  [[gnu::noinline]] static void release(void* start, std::size_t bytes) {
    void* pages = nullptr;
    std::memcpy(&pages, static_cast<std::byte*>(start) - sizeof(pages), sizeof(pages));
    munmap(pages, bytes + slack(bytes));
  }

 private:
  static constexpr std::size_t cache_line = 64;
  static constexpr std::size_t offsets = 1021;  ///< A prime, so that all of them come up before one repeats.

  /// Cache colouring. Arrays that all started on a page boundary would map to the same cache sets, and a kernel's
  /// dozen streams would evict each other. So each starts a page and five lines further in than the last.
  static std::size_t next_offset() {
    constexpr std::size_t stride = 4096 / cache_line + 5;
    static std::atomic<std::size_t> count{0};
    return cache_line * (1 + count++ * stride % offsets);
  }

  /// Room for the offset, and for aligning to a huge page.
  static std::size_t slack(std::size_t bytes) { return (bytes >= huge_page ? huge_page : 0) + cache_line * offsets; }
};

/// Aligns to a cache line, and leaves new numbers unset so that threads can fill them.
template <class Value>
struct KernelAllocator {
  using value_type = Value;
  static constexpr std::align_val_t alignment{64};

  KernelAllocator() = default;
  template <class Other>
  explicit KernelAllocator(const KernelAllocator<Other>& /*other*/) {}

  Value* allocate(std::size_t count) {
    const std::size_t bytes = count * sizeof(Value);
    return static_cast<Value*>(large(bytes) ? LargeBlocks::allocate(bytes) : ::operator new(bytes, alignment));
  }
  [[gnu::noinline]] void deallocate(Value* values, std::size_t count) {
    const std::size_t bytes = count * sizeof(Value);
    large(bytes) ? LargeBlocks::release(values, bytes) : ::operator delete(values, alignment);
  }
  static bool large(std::size_t bytes) { return !sanitized && bytes >= LargeBlocks::smallest; }
  void construct(Value* place) { ::new (static_cast<void*>(place)) Value; }
  void construct(Value* place, const Value& value) { ::new (static_cast<void*>(place)) Value(value); }
  bool operator==(const KernelAllocator&) const = default;
};

}  // namespace detail

/// A vector aligned for SIMD. `resize(n)` leaves new elements unset; `assign(n, 0)` sets them.
template <class Value>
using Packed = std::vector<Value, detail::KernelAllocator<Value>>;

/// Bytes of memory that this process may use: the machine's, or the limit of its container or job.
inline double memory_limit() {
  const double machine = static_cast<double>(sysconf(_SC_PHYS_PAGES)) * static_cast<double>(sysconf(_SC_PAGESIZE));
  return std::min(machine, detail::ControlGroups{}.memory_bytes());
}

/// Refuses a grid that cannot fit. `keys` names the parameters that set its size.
inline void require_memory(double bytes, std::string_view keys) {
  static const double limit = memory_limit();
  if (bytes <= limit) return;
  throw InputError(detail::text("the grid set by ", keys, " needs about ", bytes / 1e9, " GB of memory, but at most ",
                                limit / 1e9, " GB is available"));
}

}  // namespace rugose
