// The limited-memory BFGS method, for a smooth function of very many unknowns. They should be scaled so that the
// Hessian is near the identity. The line search keeps the weak Wolfe conditions, and lengthens its step along negative
// curvature, so it leaves a saddle. The number of threads does not change the result.
#pragma once

#include <cmath>
#include <limits>
#include <rugose/core/memory.hpp>
#include <rugose/numerics/detail/dot_product.hpp>

namespace rugose::detail {

class Lbfgs {
 public:
  struct Result {
    int iterations = 0;
    double value = 0;
    bool converged = false;
  };

  /// `evaluate(x, gradient)` fills the gradient and returns the value. The search ends once |gradient| is at most
  /// tolerance·|x|, after `max_iterations`, or when rounding leaves no way down.
  template <class Evaluate>
  Result minimise(Packed<double>& x, const Evaluate& evaluate, double tolerance, int max_iterations) {
    size_ = x.size();
    for (Packed<double>* vector : {&gradient_, &trial_, &trial_gradient_, &direction_}) vector->assign(size_, 0);
    stored_ = 0;
    Result result{.value = evaluate(x, gradient_)};
    // Without this floor, a minimum at zero would never be reached.
    const double least_square = 1e-6 * dot(x, x);
    for (; std::isfinite(result.value); ++result.iterations) {
      result.converged = dot(gradient_, gradient_) <= tolerance * tolerance * (dot(x, x) + least_square);
      if (result.converged || result.iterations == max_iterations) break;
      find_direction();
      if (!search_line(x, evaluate, result.value)) break;
      remember(x);
      x.swap(trial_);
      gradient_.swap(trial_gradient_);
    }
    return result;
  }

 private:
  static constexpr std::size_t memory = 5, chunk = 4096;

  /// A step s and the change y of the gradient over it. Single precision halves the traffic, and only steers.
  struct Pair {
    Packed<float> s, y;
    double s_dot_y = 0, y_dot_y = 0;
  };

  template <class Body>
  auto sum_chunks(const Body& body) const {
    return parallel_sum((size_ + chunk - 1) / chunk,
                        [&](std::size_t index) { return body(index * chunk, std::min(chunk, size_ - index * chunk)); });
  }

  template <class Left>
  [[nodiscard]] double dot(const Left& left, const Packed<double>& right) const {
    return sum_chunks(
        [&](std::size_t first, std::size_t count) { return dot_product(&left[first], &right[first], count); });
  }

  /// target = keep·base + weight·added. Returns its dot product with `next`, which is at hand in the same pass.
  template <class Added, class Next>
  double combine(Packed<double>& target, double keep, const Packed<double>& base, double weight, const Added& added,
                 const Next& next) const {
    return sum_chunks([&, keep, weight](std::size_t first, std::size_t count) {
      double* to = &target[first];
      const double* from = &base[first];
      const auto* more = &added[first];
      RUGOSE_SIMD
      for (std::size_t at = 0; at < count; ++at) to[at] = keep * from[at] + weight * more[at];
      return dot_product(&next[first], to, count);
    });
  }

  /// Nocedal's two-loop recursion. Pairs are in order of age, the newest first.
  void find_direction() {
    if (stored_ == 0) {
      slope_ = combine(direction_, 0, gradient_, -1, gradient_, gradient_);
      return;
    }
    std::array<double, memory> alpha{};
    double product = combine(direction_, 0, gradient_, -1, gradient_, pairs_[0].s);
    for (std::size_t age = 0; age < stored_; ++age) {
      const Pair& pair = pairs_[age];
      alpha[age] = product / pair.s_dot_y;
      const bool oldest = age + 1 == stored_;
      const double scale = oldest ? pairs_[0].s_dot_y / pairs_[0].y_dot_y : 1;
      product =
          combine(direction_, scale, direction_, -scale * alpha[age], pair.y, oldest ? pair.y : pairs_[age + 1].s);
    }
    for (std::size_t age = stored_ - 1; age > 0; --age) {
      const Pair& pair = pairs_[age];
      product = combine(direction_, 1, direction_, alpha[age] - product / pair.s_dot_y, pair.s, pairs_[age - 1].y);
    }
    slope_ = combine(direction_, 1, direction_, alpha[0] - product / pairs_[0].s_dot_y, pairs_[0].s, gradient_);
  }

  /// Leaves the accepted point in `trial_`.
  template <class Evaluate>
  bool search_line(const Packed<double>& x, const Evaluate& evaluate, double& value) {
    double low = 0, high = std::numeric_limits<double>::infinity(), length = 1;
    for (int attempt = 0; attempt < 30 && slope_ < 0; ++attempt) {
      combine(trial_, 1, x, length, direction_, x);
      const double found = evaluate(trial_, trial_gradient_);
      if (!(found <= value + 1e-4 * length * slope_)) {
        high = length;
      } else if (dot(trial_gradient_, direction_) < 0.9 * slope_) {
        low = length;
      } else {
        value = found;
        return true;
      }
      length = std::isinf(high) ? 4 * low : low + (high - low) / 3;
    }
    return false;
  }

  void remember(const Packed<double>& x) {
    std::rotate(pairs_.begin(), pairs_.end() - 1, pairs_.end());
    Pair& pair = pairs_[0];
    pair.s.resize(size_);
    pair.y.resize(size_);
    const auto sums = sum_chunks([&](std::size_t first, std::size_t count) {
      const auto difference = [=](float* to, const double* after, const double* before) {
        RUGOSE_SIMD
        for (std::size_t at = 0; at < count; ++at) to[at] = static_cast<float>(after[at] - before[at]);
      };
      float *s = &pair.s[first], *y = &pair.y[first];
      difference(s, &trial_[first], &x[first]);
      difference(y, &trial_gradient_[first], &gradient_[first]);
      return std::array{dot_product(s, y, count), dot_product(y, y, count)};
    });
    pair.s_dot_y = sums[0];
    pair.y_dot_y = sums[1];
    stored_ = pair.s_dot_y > 0 ? std::min(stored_ + 1, memory) : 0;
  }

  std::size_t size_ = 0, stored_ = 0;
  double slope_ = 0;  ///< Along the direction.
  Packed<double> gradient_, trial_, trial_gradient_, direction_;
  std::array<Pair, memory> pairs_;
};

}  // namespace rugose::detail
