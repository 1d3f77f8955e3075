// The time loop that drives any simulator and shows it to observers.
#pragma once

#include <algorithm>
#include <cmath>
#include <concepts>
#include <cstdint>
#include <rugose/core/archive.hpp>
#include <rugose/core/detail/read_double.hpp>
#include <rugose/core/parameters.hpp>

namespace rugose {

/// A simulator may also have
///   `double time_step() const`: it takes fixed steps, and is observed only between them;
///   `std::string stop_reason() const`: once this is not empty, it cannot go on.
template <class Model>
concept Simulator = requires(Model& model, const Model& seen, double time) {
  { seen.time() } -> std::convertible_to<double>;
  model.advance_to(time);
};

/// How far `run` goes, and when it calls the observers.
struct Schedule {
  double until = 1;           ///< The time at which the run ends.
  double every = infinity;    ///< Observers see the multiples of this, and the end.
  bool observe_start = true;  ///< False when a run continues one that has been observed.
};

/// How a run ended.
struct Outcome {
  double time = 0;           ///< The time that it reached.
  std::string stop_reason;   ///< Empty if the run reached its end.
  bool interrupted = false;  ///< A signal stopped it at a checkpoint.
};

namespace detail {

/// Times that differ by rounding alone are the same time.
inline bool reached(double time, double target) { return time >= target - 1e-12 * std::abs(target); }

/// No time ever reaches NaN, so a simulator that stepped towards it would never return.
inline void require_target(double target) {
  if (std::isnan(target)) throw InputError("cannot advance to a time that is NaN");
}

/// For a simulator that nothing but its target stops.
inline void require_finite_target(double target) {
  require_target(target);
  if (target == infinity) throw InputError("cannot advance to an infinite time, since this simulator never stops");
}

/// For a simulator that can go neither back nor on for ever. `what` names it, as in "the plate".
inline void require_later(std::string_view what, double time, double target) {
  if (std::isfinite(target) && reached(target, time)) return;
  throw InputError(text(what, " is at t = ", time, " and cannot advance to ", target));
}

/// count·interval, rid of the noise in the last digits: 3·0.1 is 0.3.
inline double multiple(double count, double interval) {
  std::array<char, 32> digits{};
  double time = count * interval;
  char* first = digits.data();
  read_double(first, std::to_chars(first, first + 32, time, std::chars_format::general, 15).ptr, time);
  return time;
}

/// The first multiple of `interval` after `time`. Counting from zero keeps long runs from drifting.
inline double next_multiple(double time, double interval) {
  if (std::isinf(interval)) return infinity;
  const double count = std::floor(time / interval) + 1;
  return multiple(reached(time, count * interval) ? count + 1 : count, interval);
}

template <class Model>
std::string stop_reason(const Model& model) {
  if constexpr (requires { model.stop_reason(); }) return model.stop_reason();
  return {};
}

/// Zero for a simulator that chooses its own steps.
template <class Model>
double time_step(const Model& model) {
  if constexpr (requires { model.time_step(); }) return model.time_step();
  return 0;
}

/// An observation never splits a fixed step, so observing more often cannot change a run.
template <class Model>
double next_observation(const Model& model, const Schedule& schedule) {
  double next = next_multiple(model.time(), schedule.every);
  const double step = detail::time_step(model);
  if (step > 0 && std::isfinite(next)) next = multiple(std::ceil(next / step * (1 - 1e-12)), step);
  return reached(next, schedule.until) ? schedule.until : next;
}

}  // namespace detail

/// The clock of a simulator that takes fixed steps. A step is shortened only to land on a target.
class StepClock {
 public:
  /// One step: its `length`, and the time at its `end`.
  struct Step {
    double length, end;
  };

  /// A clock at time zero, whose steps end on the multiples of `step`.
  explicit StepClock(double step) : step_{step} {}

  [[nodiscard]] double time() const { return time_; }
  /// Steps completed, which key the random streams.
  [[nodiscard]] std::uint64_t steps() const { return steps_; }

  /// Throws an InputError if `target` is NaN.
  [[nodiscard]] bool reached(double target) const {
    detail::require_target(target);
    return detail::reached(time_, target);
  }

  /// The step to the next multiple, or to `target` if that comes first. The clock does not move.
  [[nodiscard]] Step next(double target) const {
    const double mark = detail::next_multiple(time_, step_);
    const double end = detail::reached(target, mark) ? mark : target;
    // A whole step has its exact length, so that it does not matter how the clock got here.
    return {detail::reached(end, time_ + step_) ? step_ : end - time_, end};
  }

  /// Moves the clock, once the step has succeeded.
  void complete(const Step& step) {
    time_ = step.end;
    ++steps_;
  }

  void persist(Archive& archive) {
    archive("time", time_);
    archive("steps", steps_);
  }

 private:
  double step_;
  double time_ = 0;
  std::uint64_t steps_ = 0;
};

/// Advances `model` to `schedule.until`, and calls each `observer(model)` on the way.
template <Simulator Model, std::invocable<const Model&>... Observers>
Outcome run(Model& model, const Schedule& schedule, Observers&&... observers) {
  if (!std::isfinite(schedule.until) || !detail::reached(schedule.until, model.time())) {
    throw InputError(
        detail::text("the run must end at a finite time from ", model.time(), " on, not ", schedule.until));
  }
  if (!(schedule.every > 1e-11 * schedule.until)) {
    throw InputError(detail::text("the interval between observations, ", schedule.every,
                                  ", must be positive and above 1e-11 of the end time"));
  }
  if (schedule.observe_start) (observers(std::as_const(model)), ...);
  while (!detail::reached(model.time(), schedule.until)) {
    if (std::string reason = detail::stop_reason(model); !reason.empty()) return {model.time(), std::move(reason)};
    model.advance_to(detail::next_observation(model, schedule));
    (observers(std::as_const(model)), ...);
  }
  return {model.time(), {}};
}

}  // namespace rugose
