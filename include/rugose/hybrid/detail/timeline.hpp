// The events of one run, in the order of their times.
//
// An event happens as soon as the clock reaches its time, so the time alone tells which are over, and a checkpoint
// needs no record of them.
#pragma once

#include <memory>
#include <rugose/core/archive.hpp>
#include <rugose/core/run.hpp>

namespace rugose::detail {

template <class Model, class Params>
class Timeline {
 public:
  /// It either acts on the model, or changes its parameters.
  struct Event {
    double time = 0;
    std::function<void(Model&)> act = {};
    std::function<void(Params&)> change = {};
  };

  // These are set by the first change of parameters, so that only a program with one has to compile them.
  std::shared_ptr<const Params> first_params;
  void (*rebuild)(Model&, Archive&) = nullptr;
  void (*reload)(Model&) = nullptr;

  /// Of the events of one time the changes come first, and otherwise those that were added first.
  void add(Event event) {
    const auto comes_later = [&](const Event& other) {
      return event.time < other.time || (event.time == other.time && event.change && !other.change);
    };
    events_.insert(std::ranges::find_if(events_, comes_later), std::move(event));
  }

  [[nodiscard]] std::span<const Event> events() const { return events_; }

  /// The time of the first event after `time`, or infinity.
  [[nodiscard]] double next_after(double time) const {
    for (const Event& event : events_) {
      if (!reached(time, event.time)) return event.time;
    }
    return infinity;
  }

  /// The first parameters, with the changes up to `time`.
  [[nodiscard]] Params params_at(double time) const {
    Params params = *first_params;
    for (const Event& event : events_) {
      if (event.change && reached(time, event.time)) event.change(params);
    }
    return params;
  }

 private:
  std::vector<Event> events_;
};

inline void require_event_time(double time, double now) {
  if (std::isfinite(time) && reached(time, now)) return;
  throw InputError(text("an event at t = ", time, " h lies before ",
                        now == 0 ? "the start" : text("the present, ", now, " h"), ", or at no finite time"));
}

}  // namespace rugose::detail
