// Counts a test program's allocations, by replacing the global operators. Include it in one translation unit.
#pragma once

#include <atomic>
#include <cstdlib>
#include <new>

namespace rugose::test {

/// All of them, and those of aligned arrays. Arrays of 128 KiB or more are mapped, and counted only
/// under a sanitizer.
inline std::atomic<std::size_t> allocations{0}, aligned_allocations{0};

[[gnu::noinline]] inline void* counted_block(std::size_t bytes, std::size_t alignment = alignof(std::max_align_t)) {
  ++allocations;
  void* block = std::aligned_alloc(alignment, (bytes / alignment + 1) * alignment);
  if (block == nullptr) std::abort();
  return block;
}

[[gnu::noinline]] inline void release_block(void* block) { std::free(block); }

}  // namespace rugose::test

// NOLINTBEGIN(misc-definitions-in-headers): replacements may not be inline.
void* operator new(std::size_t bytes) { return rugose::test::counted_block(bytes); }
void* operator new(std::size_t bytes, const std::nothrow_t& /*tag*/) noexcept { return operator new(bytes); }
void* operator new(std::size_t bytes, std::align_val_t to) {
  ++rugose::test::aligned_allocations;
  return rugose::test::counted_block(bytes, static_cast<std::size_t>(to));
}
void operator delete(void* block) noexcept { rugose::test::release_block(block); }
void operator delete(void* block, std::size_t /*bytes*/) noexcept { operator delete(block); }
void operator delete(void* block, std::align_val_t /*to*/) noexcept { operator delete(block); }
void operator delete(void* block, std::size_t /*bytes*/, std::align_val_t /*to*/) noexcept { operator delete(block); }
// NOLINTEND(misc-definitions-in-headers)
