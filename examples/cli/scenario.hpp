// A scenario: a built-in set-up with its values, changed by a user's file and settings.
#pragma once

#include <filesystem>
#include <rugose/io/settings.hpp>

#include "setup.hpp"

namespace rugose::cli {

/// The version of the scenario file format that this program writes.
inline constexpr int scenario_format = 1;

struct BuiltIn {
  std::string_view name;
  std::string_view document;

  /// The first line of the document, which is a comment.
  [[nodiscard]] std::string_view summary() const { return document.substr(2, document.find('\n') - 2); }
};

/// The files of examples/scenarios, which the build embeds.
std::span<const BuiltIn> built_in_scenarios();

class Scenario {
 public:
  struct Output {
    double every = 1;
    bool fields = true;
    bool pictures = true;
  };

  /// A built-in name or the path of a file, and then settings on top of it.
  explicit Scenario(const std::string& name_or_file, std::span<const Setting> settings = {});
  /// From the text of a scenario file. `source` names it in messages.
  static Scenario parse(std::string_view document, const std::string& source);

  Scenario(const Scenario& other);
  Scenario(Scenario&&) = default;

  void set(std::span<const Setting> settings);
  void describe(Parameters& list);

  [[nodiscard]] const std::string& name() const { return name_; }
  [[nodiscard]] std::string_view time_unit() const { return setup_->time_unit(); }
  [[nodiscard]] const Output& output() const { return output_; }
  [[nodiscard]] Schedule schedule() const { return {.until = end_, .every = output_.every}; }
  /// Every value, as a file that gives this same scenario.
  [[nodiscard]] std::string to_toml() const;
  /// Copies the files that the scenario names into `folder`, and gives a scenario file for that folder.
  [[nodiscard]] std::string to_toml_with_inputs(const std::filesystem::path& folder) const;
  /// Checks all values, and builds the simulator.
  [[nodiscard]] std::unique_ptr<Simulation> start() const;

 private:
  Scenario() = default;
  void set(std::span<const Setting> settings, const std::filesystem::path& base);
  void load_built_in(const std::string& name);
  void load_document(std::string_view document, const std::string& source);

  std::string name_;
  std::unique_ptr<Setup> setup_;
  double end_ = 1;
  Output output_;
  std::uint64_t unused_seed_ = 1;
};

}  // namespace rugose::cli
