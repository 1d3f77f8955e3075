// One cell that never divides, in surroundings that never change.
#pragma once

#include <rugose/core/run.hpp>
#include <rugose/metabolism/metabolism.hpp>

namespace rugose {

template <Metabolism Model>
class SingleCell {
 public:
  SingleCell(Model metabolism, ConditionsOf<Model> conditions)
      : metabolism_{validated(std::move(metabolism))}, conditions_{conditions}, state_{metabolism_.initial(0)} {}

  [[nodiscard]] double time() const { return time_; }
  [[nodiscard]] const StateOf<Model>& state() const { return state_; }

  void advance_to(double target) {
    if (detail::reached(time_, target)) return;
    StateOf<Model> next = state_;
    metabolism_.advance(next, conditions_, target - time_);
    for (std::size_t index = 0; index < next.size(); ++index) {
      if (std::isfinite(next[index])) continue;
      throw RunError(detail::text("the cell's ", Model::variables[index], " blew up between t = ", time_, " and ",
                                  target, "; end the run sooner, or bound the cell's volume"));
    }
    state_ = next;
    time_ = target;
  }

  void persist(Archive& archive) {
    archive("time", time_);
    for (std::size_t index = 0; index < state_.size(); ++index) archive(Model::variables[index], state_[index]);
  }

 private:
  Model metabolism_;
  ConditionsOf<Model> conditions_;
  StateOf<Model> state_;
  double time_ = 0;
};

}  // namespace rugose
