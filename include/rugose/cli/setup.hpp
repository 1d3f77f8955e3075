// How a simulator joins the command. Its set-up is a struct that can be copied, with
//
//   static constexpr std::string_view time_unit    "h", or "" for dimensionless time
//   void describe(Parameters&)                     its keys, but for time.end and output.*
//   build() const                                  returns a simulator, or a std::unique_ptr<Simulation>
//   build_for_checkpoint() const                   optional: the same, less what a checkpoint will replace
//
// A text key that ends in `.file` names a user's file; it is found beside the scenario file, copied with the
// results, and must not change while a sweep is continued.
//
// This header is light, so a program may give each set-up a source file of its own.
#pragma once

#include <map>
#include <rugose/cli/simulation.hpp>

namespace rugose::cli {

/// A scenario that is compiled into the program.
struct BuiltIn {
  std::string name;      ///< As the user types it.
  std::string document;  ///< TOML: the values that differ from the set-up's defaults.

  /// The first line of the document, if that is a comment.
  [[nodiscard]] std::string_view summary() const {
    const std::string_view line = std::string_view{document}.substr(0, document.find('\n'));
    return line.starts_with("# ") ? line.substr(2) : std::string_view{};
  }
};

}  // namespace rugose::cli

namespace rugose::detail::commands {

inline std::vector<cli::BuiltIn>& added_scenarios() {
  static std::vector<cli::BuiltIn> scenarios;
  return scenarios;
}

/// Both functions must be members of one class. A derived set-up with a `build` of its own may change the
/// simulator in ways that an inherited `build_for_checkpoint` would miss.
template <class Description>
concept BuildsForCheckpoint = std::same_as<decltype(&Description::build), decltype(&Description::build_for_checkpoint)>;

}  // namespace rugose::detail::commands

namespace rugose::cli {

/// A part of a set-up: the key `fit.free`.
struct FreeKeys {
  std::string keys = {};  ///< Those that `fit` varies by default, parted by commas.

  /// Lists the key.
  void describe(Parameters& list) {
    list.text("fit.free", keys, "The keys that rugose fit varies unless --free names others");
  }
};

/// The set-up of a simulator that is built from its `Params` alone.
template <class Model>
struct ModelSetup {
  static constexpr std::string_view time_unit = "h";  ///< A derived set-up may declare another.
  typename Model::Params params;                      ///< The simulator's values.
  FreeKeys free;                                      ///< What `fit` varies.

  /// Lists the keys of both.
  void describe(Parameters& list) {
    list.include(params);
    list.include(free);
  }

  /// The simulator at its start.
  [[nodiscard]] Model build() const { return Model{params}; }
};

/// A set-up whose type is hidden.
class Setup {
 public:
  virtual ~Setup() = default;
  /// "h", or "" if time is dimensionless.
  [[nodiscard]] virtual std::string_view time_unit() const = 0;
  /// False if the simulator is known to have none.
  [[nodiscard]] virtual bool has_fields() const { return true; }
  /// True if the simulator shares itself among the ranks of mpirun; see cli/split.hpp.
  [[nodiscard]] virtual bool splits() const { return false; }
  /// Lists the keys.
  virtual void describe(Parameters& list) = 0;
  /// The simulator at its start.
  [[nodiscard]] virtual std::unique_ptr<Simulation> start() const = 0;
  /// A simulator whose state a checkpoint is about to replace.
  [[nodiscard]] virtual std::unique_ptr<Simulation> start_for_checkpoint() const { return start(); }
  /// A copy with values of its own.
  [[nodiscard]] virtual std::unique_ptr<Setup> clone() const = 0;
};

/// Holds a set-up of the type `Description`.
template <class Description>
class SetupOf final : public Setup {
  static_assert(
      requires(const Description& setup) { Description::time_unit, setup.build(); },
      "a set-up needs time_unit and build() const; a simulator becomes one as ModelSetup<Model>, "
      "and a colony as CellSetup<Model>");
  using Built = decltype(std::declval<const Description&>().build());
  static constexpr bool type_is_hidden = std::is_same_v<Built, std::unique_ptr<Simulation>>;

 public:
  [[nodiscard]] bool has_fields() const override {
    return type_is_hidden || requires(const Built& model) { snapshot(model); };
  }
  [[nodiscard]] bool splits() const override { return detail::MayBeSplit<Built>; }
  [[nodiscard]] std::string_view time_unit() const override { return Description::time_unit; }
  void describe(Parameters& list) override { description_.describe(list); }
  [[nodiscard]] std::unique_ptr<Setup> clone() const override { return std::make_unique<SetupOf>(*this); }

  [[nodiscard]] std::unique_ptr<Simulation> start() const override {
    return simulation_from([this] { return description_.build(); });
  }

  [[nodiscard]] std::unique_ptr<Simulation> start_for_checkpoint() const override {
    if constexpr (detail::commands::BuildsForCheckpoint<Description>) {
      return simulation_from([this] { return description_.build_for_checkpoint(); });
    } else {
      return start();
    }
  }

 private:
  template <class Make>
  static std::unique_ptr<Simulation> simulation_from(const Make& make) {
    if constexpr (type_is_hidden) {
      return make();
    } else {
      return std::make_unique<SimulationOf<Built>>(std::in_place, make);
    }
  }

  Description description_;
};

/// Makes a set-up with its default values.
using SetupMaker = std::unique_ptr<Setup> (*)();

/// The set-up of each scenario of this program, by name.
inline std::map<std::string, SetupMaker, std::less<>>& registered_setups() {
  static std::map<std::string, SetupMaker, std::less<>> setups;
  return setups;
}

/// Gives a scenario its set-up before `main` starts: `const Registration<ColonySetup> colony{"colony"};`.
/// Its values come from `add_scenario_file`.
template <class Description>
struct Registration {
  /// `name` is that of the scenario.
  explicit Registration(const char* name) {
    registered_setups()[name] = []() -> std::unique_ptr<Setup> { return std::make_unique<SetupOf<Description>>(); };
  }
};

/// The scenarios of this program, in the order in which they were added.
inline std::span<const BuiltIn> built_in_scenarios() { return detail::commands::added_scenarios(); }

/// Adds a scenario whose set-up has a Registration. `document` is the text of its file, with a comment as its first
/// line, which `list` prints.
inline void add_scenario_file(std::string name, std::string document) {
  detail::commands::added_scenarios().push_back({std::move(name), std::move(document)});
}

/// Adds a scenario with the set-up `Description`. `list` prints the `summary`, which is one line. `values` is TOML that
/// changes the defaults, such as "time.end = '24 h'".
template <class Description>
void add_scenario(const std::string& name, std::string_view summary, std::string_view values = {}) {
  const Registration<Description> registration{name.c_str()};
  add_scenario_file(name, detail::text("# ", summary, '\n', values));
}

}  // namespace rugose::cli
