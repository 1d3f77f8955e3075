// Finds the built-in scenarios, and the keys that describe a scenario file itself.
#pragma once

#include <rugose/cli/setup.hpp>
#include <rugose/io/settings.hpp>

namespace rugose::detail::commands {

inline const cli::BuiltIn* find_built_in(std::string_view name) {
  const auto all = cli::built_in_scenarios();
  const auto found = std::ranges::find(all, name, &cli::BuiltIn::name);
  return found == all.end() ? nullptr : &*found;
}

inline std::string built_in_names() {
  std::vector<std::string_view> names;
  for (const cli::BuiltIn& entry : cli::built_in_scenarios()) names.push_back(entry.name);
  return join(names);
}

/// Removes a key that describes the file itself, and returns its value.
inline std::optional<std::string> take_setting(std::vector<Setting>& settings, std::string_view key) {
  const auto found = std::ranges::find(settings, key, &Setting::key);
  if (found == settings.end()) return std::nullopt;
  std::string value = found->value;
  settings.erase(found);
  return value;
}

/// A program's own mistakes in adding its scenarios.
inline void require_sound_scenarios() {
  if (cli::built_in_scenarios().empty())
    throw std::logic_error("this program has no scenario; call add_scenario first");
  for (const cli::BuiltIn& entry : cli::built_in_scenarios()) {
    if (find_built_in(entry.name) != &entry) throw std::logic_error("two scenarios have the name " + entry.name);
    if (cli::registered_setups().contains(entry.name)) continue;
    throw std::logic_error("no set-up is registered for the scenario " + entry.name);
  }
}

}  // namespace rugose::detail::commands
