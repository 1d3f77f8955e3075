// A dot product that vectorises, and whose rounding does not depend on where the numbers lie in memory.
#pragma once

#include <array>
#include <rugose/core/threads.hpp>

namespace rugose::detail {

template <class Left, class Right>
double dot_product(const Left* left, const Right* right, std::size_t count) {
  constexpr std::size_t width = 16;
  std::array<double, width> sums{};
  std::size_t first = 0;
  for (; first + width <= count; first += width) {
    RUGOSE_SIMD
    for (std::size_t lane = 0; lane < width; ++lane) sums[lane] += double{left[first + lane]} * right[first + lane];
  }
  double sum = 0;
  for (; first < count; ++first) sum += double{left[first]} * right[first];
  for (const double part : sums) sum += part;
  return sum;
}

}  // namespace rugose::detail
