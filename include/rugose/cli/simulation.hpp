// Any simulator behind one interface, so that the command's drivers are compiled once.
#pragma once

#include <memory>
#include <optional>
#include <rugose/core/detail/deferred_snapshot.hpp>
#include <rugose/core/run.hpp>

namespace rugose::cli {

/// A simulator whose type is hidden. It can be passed to `run`.
class Simulation {
 public:
  virtual ~Simulation() = default;
  /// The time that it has reached.
  [[nodiscard]] virtual double time() const = 0;
  /// Zero if the simulator chooses its own steps.
  [[nodiscard]] virtual double time_step() const = 0;
  /// Empty while it can go on.
  [[nodiscard]] virtual std::string stop_reason() const = 0;
  /// Runs until `target`, or until there is a reason to stop.
  virtual void advance_to(double target) = 0;
  /// The simulator's `measure`.
  [[nodiscard]] virtual Measurements row() const = 0;
  /// The simulator's `snapshot`; empty if it has none.
  [[nodiscard]] virtual std::optional<Snapshot> view() const = 0;
  /// The same for the writers alone, who must have done with it before the simulator goes on.
  [[nodiscard]] virtual std::optional<Snapshot> view_to_write() const { return view(); }
  /// Those that share it. With more than one, all must make the same calls.
  [[nodiscard]] virtual Ranks& ranks() const { return detail::sole_rank(); }
  /// Saves or restores its state.
  virtual void persist(Archive& archive) = 0;
};

/// Holds a simulator, which need be neither copied nor moved.
template <class Model>
class SimulationOf final : public Simulation {
  static_assert(Simulator<Model>, "a simulator needs double time() const and void advance_to(double)");
  static_assert(
      requires(const Model& model) { measure(model); },
      "the command needs Measurements measure(const Model&) in the simulator's namespace; "
      "for one of the library's, include its header from rugose/analysis");
  static_assert(
      requires(Model& model, Archive& archive) { model.persist(archive); },
      "the command needs void persist(rugose::Archive&) in the simulator, for its checkpoints");

 public:
  /// Holds what `setup.build()` returns.
  template <class Setup>
  explicit SimulationOf(const Setup& setup) : model_{setup.build()} {}

  /// Holds what `make()` returns.
  template <class Make>
  SimulationOf(std::in_place_t /*tag*/, const Make& make) : model_{make()} {}

  [[nodiscard]] double time() const override { return model_.time(); }
  [[nodiscard]] double time_step() const override { return detail::time_step(model_); }
  [[nodiscard]] std::string stop_reason() const override { return detail::stop_reason(model_); }
  void advance_to(double target) override { model_.advance_to(target); }
  [[nodiscard]] Measurements row() const override { return measure(model_); }
  [[nodiscard]] std::optional<Snapshot> view() const override {
    if constexpr (requires { snapshot(model_); }) return snapshot(model_);
    return std::nullopt;
  }
  [[nodiscard]] std::optional<Snapshot> view_to_write() const override {
    if constexpr (requires { snapshot(model_); }) return detail::snapshot_to_write(model_);
    return std::nullopt;
  }
  [[nodiscard]] Ranks& ranks() const override { return detail::ranks_of(model_); }
  void persist(Archive& archive) override { model_.persist(archive); }

 private:
  Model model_;
};

/// `Model{arguments...}` as a Simulation, for a set-up whose keys choose between types of simulator.
template <class Model, class... Arguments>
std::unique_ptr<Simulation> make_simulation(const Arguments&... arguments) {
  return std::make_unique<SimulationOf<Model>>(std::in_place, [&] { return Model{arguments...}; });
}

}  // namespace rugose::cli
