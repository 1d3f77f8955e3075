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

/// The given lanes of two registers that lie end to end.
template <std::size_t... Lane>
[[gnu::always_inline]] inline Floats shuffle(Floats low, Floats high) {
#ifdef __clang__
  return __builtin_shufflevector(low, high, Lane...);
#else
  return __builtin_shuffle(low, high, decltype(low < high){int{Lane}...});
#endif
}

/// From two such registers, each lane takes the lane First + Stride·lane.
template <std::size_t First, std::size_t Stride = 1>
[[gnu::always_inline]] inline Floats pick(Floats low, Floats high) {
  return [&]<std::size_t... Lane>(std::index_sequence<Lane...>) {
    return shuffle<(First + Stride * Lane)...>(low, high);
  }(std::make_index_sequence<float_lanes>{});
}

/// The lower neighbour of each lane of `own`.
inline Floats to_west(Floats before, Floats own) { return pick<float_lanes - 1>(before, own); }

/// The higher neighbour of each lane of `own`.
inline Floats to_east(Floats own, Floats after) { return pick<1>(own, after); }

/// The lanes of two registers by turns, from the lane First of each on.
template <std::size_t First>
[[gnu::always_inline]] inline Floats interleave(Floats even, Floats odd) {
  return [&]<std::size_t... Lane>(std::index_sequence<Lane...>) {
    return shuffle<(First + Lane / 2 + Lane % 2 * float_lanes)...>(even, odd);
  }(std::make_index_sequence<float_lanes>{});
}

inline Floats magnitude(Floats values) { return values > -values ? values : -values; }

inline double sum_of(Floats values) {
  double sum = 0;
  for (std::size_t lane = 0; lane < float_lanes; ++lane) sum += values[lane];
  return sum;
}

/// A scalar product in double precision, in which each product of two floats is exact.
class DoubleSum {
 public:
  [[gnu::always_inline]] void add_product(Floats left, Floats right) {
    const Halves one = widen(left), other = widen(right);
    sum_ += one.low * other.low;
    sum_ += one.high * other.high;
  }

  [[nodiscard]] double total() const {
    double sum = 0;
    for (std::size_t lane = 0; lane < float_lanes / 2; ++lane) sum += sum_[lane];
    return sum;
  }

 private:
  using Doubles [[gnu::vector_size(sizeof(Floats))]] = double;
  struct Halves {
    Doubles low, high;
  };

  [[gnu::always_inline]] static Halves widen(Floats values) {
    using Wide [[gnu::vector_size(2 * sizeof(Floats))]] = double;
    return __builtin_bit_cast(Halves, __builtin_convertvector(values, Wide));
  }

  Doubles sum_{};
};

}  // namespace rugose::detail
