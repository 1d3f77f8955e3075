// A scenario: a built-in set-up with its values, changed by a user's file and settings.
#pragma once

#include <filesystem>
#include <rugose/cli/detail/file_keys.hpp>
#include <rugose/cli/detail/scenario_files.hpp>
#include <rugose/cli/detail/seed_files.hpp>
#include <rugose/cli/setup.hpp>
#include <rugose/core/version.hpp>
#include <rugose/io/toml.hpp>

namespace rugose::cli {

/// The version of the scenario file format that this program writes.
inline constexpr int scenario_format = 1;

/// All values of one run. With it a program or a test can start a scenario without the command line.
class Scenario {
 public:
  /// The keys under `output.`.
  struct Output {
    double every = 1;             ///< Interval between outputs.
    bool fields = true;           ///< Whether VTK files are written.
    bool pictures = true;         ///< Whether pictures are written, and the report shows fields.
    std::string vtk_fields = {};  ///< The fields in the VTK files, parted by commas; empty for all.
    double vtk_every = 0;         ///< Interval between VTK files; 0 for every output.
    bool keep_checkpoint = true;  ///< Whether a finished run leaves a checkpoint.
  };

  /// A built-in name or the path of a file, and then settings on top of it.
  explicit Scenario(const std::string& name_or_file, std::span<const Setting> settings = {});
  /// From the text of a scenario file. `source` names it in messages.
  static Scenario parse(std::string_view document, const std::string& source);

  /// The copy has values of its own.
  Scenario(const Scenario& other);
  /// Takes over the other's values.
  Scenario(Scenario&&) = default;

  /// Changes values. Throws an InputError for a key that is unknown or has no effect, or a value out of range.
  void set(std::span<const Setting> settings);
  /// Lists the command's own keys, and those of the set-up.
  void describe(Parameters& list);

  /// Of the built-in scenario that this one starts from.
  [[nodiscard]] const std::string& name() const { return name_; }
  /// "h", or "" if time is dimensionless.
  [[nodiscard]] std::string_view time_unit() const { return setup_->time_unit(); }
  /// Whether one run can be split over ranks.
  [[nodiscard]] bool splits() const { return setup_->splits(); }
  /// What a run writes, and how often.
  [[nodiscard]] const Output& output() const { return output_; }
  /// The end and the interval between outputs, for `run`.
  [[nodiscard]] Schedule schedule() const { return {.until = end_, .every = output_.every}; }
  /// Every value, as a file that gives this same scenario.
  [[nodiscard]] std::string to_toml() const;
  /// Copies the files that the scenario names into `folder`, and gives a scenario file for that folder.
  [[nodiscard]] std::string to_toml_with_inputs(const std::filesystem::path& folder) const;
  /// Checks all values, and builds the simulator.
  [[nodiscard]] std::unique_ptr<Simulation> start() const;
  /// As `start`, for a simulator whose state a checkpoint is about to replace.
  [[nodiscard]] std::unique_ptr<Simulation> start_for_checkpoint() const;

 private:
  static constexpr double most_outputs = 1e7;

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

inline Scenario::Scenario(const std::string& name_or_file, std::span<const Setting> settings) {
  if (detail::commands::find_built_in(name_or_file) != nullptr) {
    load_built_in(name_or_file);
  } else if (std::error_code error; std::filesystem::exists(name_or_file, error)) {
    load_document(detail::read_file(name_or_file, detail::most_toml_bytes), name_or_file);
  } else {
    throw InputError(detail::text(name_or_file, " is neither a file nor a scenario; the scenarios are ",
                                  detail::commands::built_in_names()));
  }
  set(settings);
}

inline Scenario::Scenario(const Scenario& other)
    : name_{other.name_},
      setup_{other.setup_->clone()},
      end_{other.end_},
      output_{other.output_},
      unused_seed_{other.unused_seed_} {}

inline Scenario Scenario::parse(std::string_view document, const std::string& source) {
  Scenario scenario;
  scenario.load_document(document, source);
  return scenario;
}

inline void Scenario::load_built_in(const std::string& name) {
  name_ = name;
  setup_ = registered_setups().at(name)();
  output_.fields = output_.pictures = setup_->has_fields();
  std::vector<Setting> settings = parse_toml(detail::commands::find_built_in(name)->document, name);
  detail::commands::take_setting(settings, "scenario");
  set(settings);
}

inline void Scenario::load_document(std::string_view document, const std::string& source) {
  std::vector<Setting> settings = parse_toml(document, source);
  if (const auto format = detail::commands::take_setting(settings, "format");
      format && *format != std::to_string(scenario_format)) {
    throw InputError(detail::text(source, " has format ", *format, ", but rugose ", version, " reads format ",
                                  scenario_format, "; a newer rugose may read it"));
  }
  detail::commands::take_setting(settings, "version");
  const auto base = detail::commands::take_setting(settings, "scenario");
  if (!base || detail::commands::find_built_in(*base) == nullptr) {
    throw InputError(detail::text(source, " needs a line scenario = \"NAME\" above its first section, with one of ",
                                  detail::commands::built_in_names()));
  }
  load_built_in(*base);
  set(settings, std::filesystem::path{source}.parent_path());
}

inline void Scenario::set(std::span<const Setting> settings) { set(settings, {}); }

inline void Scenario::set(std::span<const Setting> settings, const std::filesystem::path& base) {
  std::vector<Setting> in_utf8(settings.begin(), settings.end());
  for (Setting& setting : in_utf8) {
    if (setting.key.ends_with(".file")) setting.value = detail::commands::path_as_text(setting.value);
  }
  apply_settings(*this, in_utf8);
  detail::commands::for_files(parameters_of(*this), [&](const std::string& key, std::string& path) {
    path = std::filesystem::absolute(base / detail::commands::path_from_text(path)).string();
    std::error_code absent;
    if (std::filesystem::is_other(path, absent)) {
      throw InputError(detail::text(key, ": ", path, " must be a regular file, since it is read more than once"));
    }
  });
}

inline void Scenario::describe(Parameters& list) {
  list.add("time.end", end_, time_unit(), non_negative, "Time at which the run ends", Origin::setting);
  list.add("output.every", output_.every, time_unit(), positive_or_infinite, "Interval between outputs",
           Origin::setting);
  list.flag("output.fields", output_.fields, "Write the fields as VTK files");
  list.when(output_.fields, "output.fields is true", [&] {
    list.text("output.vtk_fields", output_.vtk_fields, "The fields in the VTK files, parted by commas; empty for all");
    list.add("output.vtk_every", output_.vtk_every, time_unit(), between(0, infinity),
             "Interval between VTK files, of which the last is always written; 0 for every output", Origin::setting);
  });
  list.flag("output.pictures", output_.pictures, "Write pictures of the fields");
  list.flag("output.keep_checkpoint", output_.keep_checkpoint,
            "Leave a checkpoint at the end, from which the run can be extended");
  list.require(setup_->has_fields() || !(output_.fields || output_.pictures),
               "output.fields and output.pictures have no effect, since this scenario has no fields");
  list.require(end_ / output_.every <= most_outputs, "time.end over output.every must be at most 1e7 outputs");
  setup_->describe(list);
  // Scripts pass a seed to every scenario alike.
  if (list.find("seed") == nullptr) {
    list.add("seed", unused_seed_, "", any_finite, "Recorded only: this scenario draws no random numbers",
             Origin::setting);
  }
}

inline std::string Scenario::to_toml() const {
  Scenario copy{*this};
  detail::commands::for_files(parameters_of(copy), [](const std::string& /*key*/, std::string& path) {
    path = detail::commands::path_as_text(path);
  });
  return detail::text("# ", detail::commands::find_built_in(name_)->summary(), "\nformat = ", scenario_format,
                      "\nversion = \"", version, "\"\nscenario = ", detail::toml_string(name_), '\n',
                      rugose::to_toml(parameters_of(copy)));
}

inline std::string Scenario::to_toml_with_inputs(const std::filesystem::path& folder) const {
  // Read back, so that the values without effect are those that a resumed run would show.
  Scenario moved = parse(to_toml(), name_);
  detail::commands::for_files(parameters_of(moved), [&](const std::string& key, std::string& path) {
    const std::string name = key.substr(0, key.rfind('.')) + ".copy" + std::filesystem::path{path}.extension().string();
    if (std::error_code absent; !std::filesystem::equivalent(path, folder / name, absent)) {
      detail::write_file(folder / name, detail::read_file(path), true);
    }
    path = name;
  });
  return moved.to_toml();
}

inline std::unique_ptr<Simulation> Scenario::start() const {
  detail::commands::provide_seed_readers();
  return validated(*this).setup_->start();
}

inline std::unique_ptr<Simulation> Scenario::start_for_checkpoint() const {
  detail::commands::provide_seed_readers();
  return validated(*this).setup_->start_for_checkpoint();
}

}  // namespace rugose::cli
