// The mean of a sample and its confidence interval, mean ± t·s/√n, with Student's t.
#pragma once

#include <cmath>
#include <limits>
#include <numbers>
#include <rugose/core/parameters.hpp>
#include <span>

namespace rugose {
namespace detail {

inline constexpr double not_a_number = std::numeric_limits<double>::quiet_NaN();

/// P(|T| < √freedom·tan(angle)). For whole degrees of freedom this is a finite series in the cosine.
inline double student_coverage(double angle, std::size_t freedom) {
  const bool odd = freedom % 2 == 1;
  const double cosine = std::cos(angle);
  double sum = 0, term = odd ? cosine : 1;
  for (std::size_t power = odd ? 1 : 0; power + 2 <= freedom; power += 2) {
    sum += term;
    term *= cosine * cosine * static_cast<double>(power + 1) / static_cast<double>(power + 2);
  }
  return odd ? 2 / std::numbers::pi * (angle + std::sin(angle) * sum) : std::sin(angle) * sum;
}

}  // namespace detail

/// How many standard errors an interval must reach to either side to hold the truth with probability `level`.
inline double student_factor(std::size_t freedom, double level = 0.95) {
  detail::require_in({0, 1, false, false}, level, "", "the confidence level");
  if (freedom == 0) return detail::not_a_number;
  double low = 0, high = std::numbers::pi / 2;
  for (int halving = 0; halving < 52; ++halving) {
    const double middle = (low + high) / 2;
    (detail::student_coverage(middle, freedom) < level ? low : high) = middle;
  }
  return std::sqrt(static_cast<double>(freedom)) * std::tan(low);
}

/// What a sample is too small to tell is NaN.
struct SampleSummary {
  std::size_t count = 0;                    ///< The size of the sample.
  double mean = detail::not_a_number;       ///< Needs one value; the rest need two.
  double deviation = detail::not_a_number;  ///< The standard deviation, with n − 1 in the denominator.
  double low = detail::not_a_number;        ///< The 95 % confidence interval of the mean.
  double high = detail::not_a_number;       ///< Its upper end.
};

/// The mean of independent values, with their spread and its confidence interval.
inline SampleSummary summarise(std::span<const double> sample) {
  SampleSummary summary{sample.size()};
  if (sample.empty()) return summary;
  // Summing about the first value leaves equal values with their exact mean and no spread.
  const auto count = static_cast<double>(sample.size());
  double offset = 0, squares = 0;
  for (const double value : sample) offset += value - sample[0];
  summary.mean = sample[0] + offset / count;
  if (sample.size() == 1) return summary;
  for (const double value : sample) squares += (value - summary.mean) * (value - summary.mean);
  summary.deviation = std::sqrt(squares / (count - 1));
  // A table asks for the same size in cell after cell.
  thread_local std::pair<std::size_t, double> factor{};
  if (factor.first != sample.size()) factor = {sample.size(), student_factor(sample.size() - 1)};
  const double half_width = factor.second * summary.deviation / std::sqrt(count);
  summary.low = summary.mean - half_width;
  summary.high = summary.mean + half_width;
  return summary;
}

}  // namespace rugose
