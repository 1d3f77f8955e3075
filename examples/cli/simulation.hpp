// Any simulator behind one interface, so that the command's drivers are compiled once.
#pragma once

#include <memory>
#include <optional>
#include <rugose/core/observation.hpp>
#include <rugose/core/run.hpp>

namespace rugose::cli {

class Simulation {
 public:
  virtual ~Simulation() = default;
  [[nodiscard]] virtual double time() const = 0;
  /// Zero if the simulator chooses its own steps.
  [[nodiscard]] virtual double time_step() const = 0;
  [[nodiscard]] virtual std::string stop_reason() const = 0;
  virtual void advance_to(double target) = 0;
  [[nodiscard]] virtual Measurements row() const = 0;
  /// Empty if the simulator has no fields.
  [[nodiscard]] virtual std::optional<Snapshot> view() const = 0;
  virtual void persist(Archive& archive) = 0;
};

/// Wraps the simulator that `setup.build()` returns.
template <class Model>
class SimulationOf final : public Simulation {
 public:
  template <class Setup>
  explicit SimulationOf(const Setup& setup) : model_{setup.build()} {}

  [[nodiscard]] double time() const override { return model_.time(); }
  [[nodiscard]] double time_step() const override { return detail::time_step(model_); }
  [[nodiscard]] std::string stop_reason() const override { return detail::stop_reason(model_); }
  void advance_to(double target) override { model_.advance_to(target); }
  [[nodiscard]] Measurements row() const override { return measure(model_); }
  [[nodiscard]] std::optional<Snapshot> view() const override {
    if constexpr (requires { snapshot(model_); }) return snapshot(model_);
    return std::nullopt;
  }
  void persist(Archive& archive) override { model_.persist(archive); }

 private:
  Model model_;
};

}  // namespace rugose::cli
