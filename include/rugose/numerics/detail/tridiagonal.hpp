// A symmetric positive definite tridiagonal system, solved by elimination.
#pragma once

#include <vector>

namespace rugose::detail {

struct Tridiagonal {
  std::vector<double> diagonal;
  std::vector<double> upper;  ///< Couples each unknown to the next. The last entry is unused.

  /// Replaces the right-hand side by the solution, and spoils the diagonal.
  template <class Values>
  void solve(Values& values) {
    const std::size_t last = diagonal.size() - 1;
    for (std::size_t row = 0; row < last; ++row) {
      diagonal[row] = 1 / diagonal[row];
      diagonal[row + 1] -= upper[row] * upper[row] * diagonal[row];
      values[row + 1] -= upper[row] * diagonal[row] * values[row];
    }
    values[last] /= diagonal[last];
    for (std::size_t row = last; row-- > 0;) values[row] = (values[row] - upper[row] * values[row + 1]) * diagonal[row];
  }
};

}  // namespace rugose::detail
