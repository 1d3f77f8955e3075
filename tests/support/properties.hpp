// Generators for RapidCheck.
#pragma once

#include <rapidcheck.h>

#include <cmath>

namespace rugose::test {

inline int any_integer(int low, int high) { return *rc::gen::resize(100, rc::gen::inRange(low, high + 1)); }
inline double any_between(double low, double high) { return low + (high - low) * any_integer(0, 1000) / 1000; }
/// Uniform in the logarithm.
inline double any_scale(double low, double high) { return std::exp(any_between(std::log(low), std::log(high))); }

}  // namespace rugose::test
