// A time loop that can be saved and stopped wherever that leaves no trace in the result: between
// the fixed steps of a simulator that has them, and else between observations.
#pragma once

#include <unistd.h>

#include <atomic>
#include <csignal>
#include <ctime>
#include <rugose/core/ranks.hpp>
#include <rugose/core/run.hpp>
#include <rugose/core/threads.hpp>

namespace rugose {

/// While this lives, SIGINT and SIGTERM ask runs with checkpoints to save and stop. A second signal
/// ends the process at once. It may be nested, and shared by runs on several threads. A signal that is
/// ignored stays so: that is how a shell keeps Ctrl-C from its background jobs.
class StopSignals {
 public:
  StopSignals() {
    const std::scoped_lock lock{mutex};
    if (users++ > 0) return;
    caught = 0;
    struct sigaction action = {};
    action.sa_handler = on_signal;
    action.sa_flags = SA_RESTART;
    for (std::size_t index = 0; index < signals.size(); ++index) {
      sigaction(signals[index], nullptr, &previous[index]);
      if (previous[index].sa_handler != SIG_IGN) sigaction(signals[index], &action, nullptr);
    }
  }
  StopSignals(const StopSignals&) = delete;
  StopSignals& operator=(const StopSignals&) = delete;
  ~StopSignals() {
    const std::scoped_lock lock{mutex};
    if (--users > 0) return;
    for (std::size_t index = 0; index < signals.size(); ++index) sigaction(signals[index], &previous[index], nullptr);
    caught = 0;
  }

  /// The signal that has come, or 0.
  static int received() { return caught; }

 private:
  static void on_signal(int number) {
    timespec now{};
    clock_gettime(CLOCK_MONOTONIC, &now);
    const std::int64_t milliseconds = std::int64_t{now.tv_sec} * 1000 + now.tv_nsec / 1'000'000;
    // `timeout` and job schedulers send one request twice, to the process and to its group.
    if (caught == 0) {
      caught_at = milliseconds;
      caught = number;
    } else if (milliseconds > caught_at + 500) {
      std::signal(number, SIG_DFL);
      std::raise(number);
    }
  }

  static constexpr std::array signals{SIGINT, SIGTERM};
  static inline std::array<struct sigaction, 2> previous;
  static inline std::mutex mutex;
  static inline int users = 0;
  static inline std::atomic<int> caught;
  static inline std::atomic<std::int64_t> caught_at;
};

namespace detail {

/// Takes fixed steps one at a time, and calls `pause` before each.
template <class Model, class Pause>
struct Stepwise {
  Model& model;
  const Pause& pause;

  [[nodiscard]] double time() const { return model.time(); }
  [[nodiscard]] std::string stop_reason() const { return detail::stop_reason(model); }
  [[nodiscard]] double time_step() const { return detail::time_step(model); }

  void advance_to(double target) {
    while (!reached(time(), target) && stop_reason().empty()) {
      pause();
      model.advance_to(time_step() > 0 ? std::min(target, next_multiple(time(), time_step())) : target);
    }
  }
};

/// Collective. A signal to one rank counts for all. Returns whether a checkpoint is `due` on any.
inline bool agree_on_pause(Ranks& ranks, bool due, int& signal) {
  signal = StopSignals::received();
  if (ranks.size() == 1) return due;
  for (const auto& [their_signal, their_turn] : ranks.all(std::array{signal, int{due}})) {
    signal = std::max(signal, their_signal);
    due = due || their_turn != 0;
  }
  if (signal != 0 && StopSignals::received() == 0) std::raise(signal);
  return due;
}

/// As `run`, but calls `save` at the start, every `seconds`, on a stop signal and at the end. By then
/// `observe` has seen all that was due. `tick` is called wherever `save` could be.
template <class Model, class Save, class Tick, class Observe>
Outcome run_saving(Model& model, const Schedule& schedule, double seconds, const Save& save, const Tick& tick,
                   const Observe& observe) {
  struct Interruption {};
  double due = schedule.observe_start ? -infinity : clock_seconds() + seconds;
  const auto pause = [&] {
    tick();
    int signal = 0;
    const bool is_due = agree_on_pause(ranks_of(model), clock_seconds() >= due, signal);
    if (signal != 0) throw Interruption{};
    if (!is_due) return;
    save();
    due = clock_seconds() + seconds;
  };
  Stepwise<Model, decltype(pause)> stepwise{model, pause};
  Outcome outcome;
  try {
    outcome = run(stepwise, schedule, [&](const auto& /*stepwise*/) { observe(); });
  } catch (const Interruption&) {
    outcome = {model.time(), "interrupted by a signal", true};
  }
  save();
  return outcome;
}

}  // namespace detail
}  // namespace rugose
