#include "scenario.hpp"

#include <rugose/core/version.hpp>
#include <rugose/io/toml.hpp>

#include "file_keys.hpp"

namespace rugose::cli {
namespace {

constexpr double most_outputs = 1e7;

const BuiltIn* find_built_in(std::string_view name) {
  const auto all = built_in_scenarios();
  const auto found = std::ranges::find(all, name, &BuiltIn::name);
  return found == all.end() ? nullptr : &*found;
}

std::string built_in_names() {
  std::vector<std::string_view> names;
  for (const BuiltIn& entry : built_in_scenarios()) names.push_back(entry.name);
  return detail::join(names);
}

/// Removes a key that describes the file itself, and returns its value.
std::optional<std::string> take(std::vector<Setting>& settings, std::string_view key) {
  const auto found = std::ranges::find(settings, key, &Setting::key);
  if (found == settings.end()) return std::nullopt;
  std::string value = found->value;
  settings.erase(found);
  return value;
}

/// Calls `body(key, path)` for each file that the scenario names.
template <class Body>
void for_files(Scenario& scenario, const Body& body) {
  const Parameters list = parameters_of(scenario);
  for (const Parameter& entry : list.entries()) {
    if (!entry.active() || !names_file(entry)) continue;
    if (std::string& path = *std::get<std::string*>(entry.target); !path.empty()) body(entry.key, path);
  }
}

}  // namespace

Scenario::Scenario(const std::string& name_or_file, std::span<const Setting> settings) {
  if (find_built_in(name_or_file) != nullptr) {
    load_built_in(name_or_file);
  } else if (std::error_code error; std::filesystem::exists(name_or_file, error)) {
    load_document(detail::read_file(name_or_file, detail::most_toml_bytes), name_or_file);
  } else {
    throw InputError(
        detail::text(name_or_file, " is neither a file nor a scenario; the scenarios are ", built_in_names()));
  }
  set(settings);
}

Scenario::Scenario(const Scenario& other)
    : name_{other.name_},
      setup_{other.setup_->clone()},
      end_{other.end_},
      output_{other.output_},
      unused_seed_{other.unused_seed_} {}

Scenario Scenario::parse(std::string_view document, const std::string& source) {
  Scenario scenario;
  scenario.load_document(document, source);
  return scenario;
}

void Scenario::load_built_in(const std::string& name) {
  name_ = name;
  setup_ = registered_setups().at(name)();
  output_.fields = output_.pictures = setup_->has_fields();
  std::vector<Setting> settings = parse_toml(find_built_in(name)->document, name);
  take(settings, "scenario");
  set(settings);
}

void Scenario::load_document(std::string_view document, const std::string& source) {
  std::vector<Setting> settings = parse_toml(document, source);
  if (const auto format = take(settings, "format"); format && *format != std::to_string(scenario_format)) {
    throw InputError(detail::text(source, " has format ", *format, ", but rugose ", version, " reads format ",
                                  scenario_format, "; a newer rugose may read it"));
  }
  take(settings, "version");
  const auto base = take(settings, "scenario");
  if (!base || find_built_in(*base) == nullptr) {
    throw InputError(detail::text(source, " needs a line scenario = \"NAME\" above its first section, with one of ",
                                  built_in_names()));
  }
  load_built_in(*base);
  set(settings, std::filesystem::path{source}.parent_path());
}

void Scenario::set(std::span<const Setting> settings) { set(settings, {}); }

void Scenario::set(std::span<const Setting> settings, const std::filesystem::path& base) {
  std::vector<Setting> in_utf8(settings.begin(), settings.end());
  for (Setting& setting : in_utf8) {
    if (setting.key.ends_with(".file")) setting.value = path_as_text(setting.value);
  }
  apply_settings(*this, in_utf8);
  for_files(*this, [&](const std::string& key, std::string& path) {
    path = std::filesystem::absolute(base / path_from_text(path)).string();
    std::error_code absent;
    if (std::filesystem::is_other(path, absent)) {
      throw InputError(detail::text(key, ": ", path, " must be a regular file, since it is read more than once"));
    }
  });
}

void Scenario::describe(Parameters& list) {
  list.add("time.end", end_, time_unit(), non_negative, "Time at which the run ends", Origin::setting);
  list.add("output.every", output_.every, time_unit(), positive_or_infinite, "Interval between outputs",
           Origin::setting);
  list.flag("output.fields", output_.fields, "Write the fields as VTK files");
  list.flag("output.pictures", output_.pictures, "Write pictures of the fields");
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

std::string Scenario::to_toml() const {
  Scenario copy{*this};
  for_files(copy, [](const std::string& /*key*/, std::string& path) { path = path_as_text(path); });
  return detail::text("# ", find_built_in(name_)->summary(), "\nformat = ", scenario_format, "\nversion = \"", version,
                      "\"\nscenario = \"", name_, "\"\n", rugose::to_toml(parameters_of(copy)));
}

std::string Scenario::to_toml_with_inputs(const std::filesystem::path& folder) const {
  // Read back, so that the values without effect are those that a resumed run would show.
  Scenario moved = parse(to_toml(), name_);
  for_files(moved, [&](const std::string& key, std::string& path) {
    const std::string name = key.substr(0, key.rfind('.')) + ".copy" + std::filesystem::path{path}.extension().string();
    if (std::error_code absent; !std::filesystem::equivalent(path, folder / name, absent)) {
      detail::write_file(folder / name, detail::read_file(path), true);
    }
    path = name;
  });
  return moved.to_toml();
}

std::unique_ptr<Simulation> Scenario::start() const { return validated(*this).setup_->start(); }

}  // namespace rugose::cli
