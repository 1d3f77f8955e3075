// The second-order backward difference formula with variable steps, for y' = σ·y + F(y):
//
//   F(y_new) = slope·y_new − past(y_now, y_before).
//
// The rate σ is integrated exactly. The formula damps stiff modes fully and keeps linear invariants.
// With F linearised about the extrapolated state, a step costs one linear solve. Steps run past the
// times that are observed, which are interpolated, so observing never changes a run.
#pragma once

#include <algorithm>
#include <cmath>
#include <rugose/core/archive.hpp>
#include <rugose/core/memory.hpp>
#include <rugose/core/parameters.hpp>

namespace rugose::detail {

/// Weights of the last three states.
struct PastBlend {
  double now = 0, before = 0, earlier = 0;
};

struct BackwardStep {
  double end = 0, slope = 0;
  PastBlend past, linear, quadratic;  ///< The last two extrapolate to `end`.
  double error_share = 0;             ///< Local error over the distance from `quadratic`.
};

/// A field's last three states, and the one on trial.
struct FieldHistory {
  Packed<double> now, before, earlier, trial;

  void start(const Packed<double>& values) { now = before = earlier = trial = values; }

  [[nodiscard]] double at(const PastBlend& weight, std::size_t cell) const {
    return weight.now * now[cell] + weight.before * before[cell] + weight.earlier * earlier[cell];
  }

  void accept() {
    earlier.swap(before);
    before.swap(now);
    now.swap(trial);
  }

  void persist(Archive& archive) {
    // As spans, so that a state from another grid is refused.
    std::span<double> last{now}, second{before}, third{earlier};
    archive("now", last);
    archive("before", second);
    archive("earlier", third);
  }
};

/// Follows an extrapolation upwards, and bends one that falls so that it stays positive.
inline double positive_extrapolation(double now, double extrapolated) {
  const double fall = std::max(now - extrapolated, 0.0);
  return std::max(extrapolated, now * (now / (now + fall + std::numeric_limits<double>::min())));
}

class BackwardClock {
 public:
  BackwardClock(double first_step, double largest_step) : step_{first_step}, largest_{largest_step} {}

  [[nodiscard]] double time() const { return time_; }
  [[nodiscard]] std::uint64_t steps() const { return steps_; }

  /// The step on trial, for a field with the exact rate σ. The first one is backward Euler's.
  [[nodiscard]] BackwardStep next(double rate) const {
    const double ratio = steps_ > 0 ? step_ / last_ : 0, reach = step_ + last_ + second_last_;
    const double bend = steps_ > 1 ? step_ * (step_ + last_) / (last_ + second_last_) : 0;
    const double near = steps_ > 1 ? bend / last_ : 0, far = steps_ > 1 ? bend / second_last_ : 0;
    const double slope = (1 + 2 * ratio) / ((1 + ratio) * step_);
    return {time_ + step_,
            slope,
            grown({(1 + ratio) / step_, -ratio * ratio / ((1 + ratio) * step_)}, rate, step_),
            grown({1 + ratio, -ratio}, rate, step_),
            grown({1 + ratio + near, -ratio - near - far, far}, rate, step_),
            1 / (1 + slope * reach)};
  }

  /// Interpolates within the last step. Linear, which keeps signs and sums, and is of the formula's order.
  [[nodiscard]] PastBlend at(double time, double rate) const {
    const double back = steps_ > 0 ? std::clamp((time_ - time) / last_, 0.0, 1.0) : 0;
    return grown({1 - back, back}, rate, time - time_);
  }

  /// Takes the step if `error`, in units of the tolerance, is small enough, and sizes the next.
  bool judge(double error) {
    // Aiming well below the limit makes rejections rare, and results smoother in the parameters.
    const bool accepted = error <= 2;
    if (accepted) {
      time_ += step_;
      second_last_ = std::exchange(last_, step_);
      ++steps_;
    }
    // Ratios above 1 + √2 would be unstable.
    const double change = std::isfinite(error) ? std::clamp(std::pow(2 * error, -0.25), 0.2, 2.0) : 0.25;
    step_ = std::min(step_ * change, largest_);
    return accepted;
  }

  [[nodiscard]] bool stalled() const { return step_ < 1e-14 * time_ || step_ < 1e-60; }

  void persist(Archive& archive) {
    archive("time", time_);
    archive("step", step_);
    archive("last_step", last_);
    archive("second_last_step", second_last_);
    archive("steps", steps_);
  }

 private:
  [[nodiscard]] PastBlend grown(const PastBlend& weight, double rate, double ahead) const {
    return {weight.now * std::exp(rate * ahead), weight.before * std::exp(rate * (ahead + last_)),
            weight.earlier * std::exp(rate * (ahead + last_ + second_last_))};
  }

  double time_ = 0, step_, largest_, last_ = 0, second_last_ = 0;
  std::uint64_t steps_ = 0;
};

}  // namespace rugose::detail
