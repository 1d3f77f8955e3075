// How a scenario joins the command. A file in setups/ defines a struct with
//
//   static constexpr std::string_view time_unit    "h", or "" for the paper's dimensionless time
//   void describe(Parameters&)                     its keys, but for time.end and output.*
//   build() const                                  returns a simulator, or a std::unique_ptr<Simulation>
//
// A text key that ends in `.file` names a user's file; it is found beside the scenario file, copied with the
// results, and must not change while a sweep is continued.
//
// It registers the struct under a name. examples/scenarios/NAME.toml then holds that scenario's values.
#pragma once

#include <map>

#include "simulation.hpp"

namespace rugose::cli {

class Setup {
 public:
  virtual ~Setup() = default;
  [[nodiscard]] virtual std::string_view time_unit() const = 0;
  /// False if the simulator is known to have none.
  [[nodiscard]] virtual bool has_fields() const { return true; }
  virtual void describe(Parameters& list) = 0;
  [[nodiscard]] virtual std::unique_ptr<Simulation> start() const = 0;
  [[nodiscard]] virtual std::unique_ptr<Setup> clone() const = 0;
};

template <class Description>
class SetupOf final : public Setup {
  using Built = decltype(std::declval<const Description&>().build());

 public:
  [[nodiscard]] bool has_fields() const override {
    return std::is_same_v<Built, std::unique_ptr<Simulation>> || requires(const Built& model) { snapshot(model); };
  }
  [[nodiscard]] std::string_view time_unit() const override { return Description::time_unit; }
  void describe(Parameters& list) override { description_.describe(list); }
  [[nodiscard]] std::unique_ptr<Setup> clone() const override { return std::make_unique<SetupOf>(*this); }

  [[nodiscard]] std::unique_ptr<Simulation> start() const override {
    if constexpr (std::is_same_v<Built, std::unique_ptr<Simulation>>) {
      return description_.build();
    } else {
      return std::make_unique<SimulationOf<Built>>(description_);
    }
  }

 private:
  Description description_;
};

using SetupMaker = std::unique_ptr<Setup> (*)();

inline std::map<std::string, SetupMaker, std::less<>>& registered_setups() {
  static std::map<std::string, SetupMaker, std::less<>> setups;
  return setups;
}

/// `const Registration<ColonySetup> colony{"colony"};`
template <class Description>
struct Registration {
  explicit Registration(const char* name) {
    registered_setups()[name] = []() -> std::unique_ptr<Setup> { return std::make_unique<SetupOf<Description>>(); };
  }
};

}  // namespace rugose::cli
