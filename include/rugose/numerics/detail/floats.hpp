// As many floats as a vector register holds. Kernels use it where a lane needs its neighbours, which
// the compiler's own vectoriser would fetch from memory again, across cache lines.
#pragma once

#include <cstddef>
#include <utility>

namespace rugose::detail {

#if defined(__AVX512F__)
inline constexpr std::size_t float_lanes = 16;
#elif defined(__AVX__)
inline constexpr std::size_t float_lanes = 8;
#else
inline constexpr std::size_t float_lanes = 4;
#endif

using Floats [[gnu::vector_size(float_lanes * sizeof(float))]] = float;

/// `place` must be aligned to a whole register, as each block of a Packed array is.
inline Floats& floats_at(float* place) { return *reinterpret_cast<Floats*>(place); }
inline const Floats& floats_at(const float* place) { return *reinterpret_cast<const Floats*>(place); }

/// One register's worth of two that lie end to end, from lane `First` on.
template <std::size_t First, std::size_t... Lane>
Floats window(Floats low, Floats high, std::index_sequence<Lane...> /*lanes*/) {
#ifdef __clang__
  return __builtin_shufflevector(low, high, (First + Lane)...);
#else
  return __builtin_shuffle(low, high, decltype(low < high){int{First + Lane}...});
#endif
}

/// The lower neighbour of each lane of `own`.
inline Floats to_west(Floats before, Floats own) {
  return window<float_lanes - 1>(before, own, std::make_index_sequence<float_lanes>{});
}

/// The higher neighbour of each lane of `own`.
inline Floats to_east(Floats own, Floats after) {
  return window<1>(own, after, std::make_index_sequence<float_lanes>{});
}

}  // namespace rugose::detail
