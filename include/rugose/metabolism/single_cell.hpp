// One cell that never divides, in surroundings that never change.
#pragma once

#include <rugose/core/detail/persist_policy.hpp>
#include <rugose/core/run.hpp>
#include <rugose/metabolism/metabolism.hpp>

namespace rugose {

/// Follows one cell of any metabolism under constant conditions.
template <Metabolism Model>
class SingleCell {
 public:
  /// What a checkpoint must have been saved with.
  struct Params {
    Model metabolism;
    ConditionsOf<Model> conditions;  ///< What the cell senses throughout.

    void describe(Parameters& list) {
      list.include(metabolism);
      list.section("conditions", [&] {
        list.add("food", conditions.food, "", non_negative, "Feeding level f", Origin::setting);
        list.add("eps_producer", conditions.eps_producer, "", fraction, "1 for a cell that makes EPS", Origin::setting);
        for (std::size_t index = 0; index < conditions.solutes.size(); ++index) {
          list.add(detail::text("solute_", index), conditions.solutes[index], "mM", non_negative,
                   "Concentration of one of the metabolism's solutes", Origin::setting);
        }
      });
    }
  };

  /// Starts from a newborn cell.
  SingleCell(Model metabolism, ConditionsOf<Model> conditions)
      : params_{validated(Params{std::move(metabolism), conditions})}, state_{params_.metabolism.initial(0)} {}

  [[nodiscard]] const Params& params() const { return params_; }
  [[nodiscard]] double time() const { return time_; }
  /// In the order of `Model::variables`.
  [[nodiscard]] const StateOf<Model>& state() const { return state_; }

  void advance_to(double target) {
    detail::require_finite_target(target);
    if (detail::reached(time_, target)) return;
    StateOf<Model> next = state_;
    params_.metabolism.advance(next, params_.conditions, target - time_);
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
    detail::persist_policy(archive, "metabolism", params_.metabolism);
    for (std::size_t index = 0; index < state_.size(); ++index) archive(Model::variables[index], state_[index]);
  }

 private:
  Params params_;
  StateOf<Model> state_;
  double time_ = 0;
};

}  // namespace rugose
