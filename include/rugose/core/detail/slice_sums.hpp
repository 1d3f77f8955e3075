// Sums over a grid that threads and ranks share. Each slice is summed by its owner, and every rank then adds up the
// slices in the order of y, so the rounding does not depend on who owns what.
#pragma once

#include <rugose/core/slabs.hpp>
#include <rugose/core/threads.hpp>

namespace rugose::detail {

/// Collective. Each rank has filled its own slices.
template <class Value>
Value sum_slices(const Slabs& slabs, std::span<Value> by_slice) {
  slabs.gather(by_slice);
  Value sum{};
  for (const Value& term : by_slice) sum = Plus{}(sum, term);
  return sum;
}

/// Zeros to work on. Their memory goes back to this thread's pool, so that a sum need not allocate.
template <class Value>
class Lease {
 public:
  [[gnu::noinline]] explicit Lease(std::size_t count) {
    if (!pool().empty()) {
      memory_ = std::move(pool().back());
      pool().pop_back();
    }
    if (memory_.capacity() < count) memory_.reserve(2 * count);
    memory_.assign(count, Value{});
    values_ = memory_;
  }
  Lease(const Lease&) = delete;
  Lease& operator=(const Lease&) = delete;
  [[gnu::noinline]] ~Lease() { pool().push_back(std::move(memory_)); }

  [[nodiscard]] std::span<Value> values() const { return values_; }
  Value& operator[](std::size_t index) const { return values_[index]; }

 private:
  static std::vector<std::vector<Value>>& pool() {
    static thread_local std::vector<std::vector<Value>> spare;
    return spare;
  }

  std::vector<Value> memory_;
  std::span<Value> values_;
};

}  // namespace rugose::detail
