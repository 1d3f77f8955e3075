// Prints each key of each built-in scenario as a line of tab-separated values, for refresh.py.
#include <iostream>
#include <rugose/cli/scenario.hpp>
#include <rugose/io/toml.hpp>

int main() {
  using namespace rugose;
  std::cout << "scenario\tsummary\tkey\tvalue\tdefault\tunit\tallowed\tmeaning\torigin\tunmet\n";
  for (const cli::BuiltIn& entry : cli::built_in_scenarios()) {
    cli::Scenario scenario{std::string{entry.name}};
    // The set-up as it is before the scenario's file changes it.
    const auto setup = cli::registered_setups().at(scenario.name())();
    const Parameters list = parameters_of(scenario), defaults = parameters_of(*setup);
    for (const Parameter& parameter : list.entries()) {
      const Parameter* plain = defaults.find(parameter.key);
      // Keys under names that a file has made up are described once, in communities.md and experiments.md.
      const bool of_the_run = parameter.key.starts_with("time.") || parameter.key.starts_with("output.");
      if (plain == nullptr && !of_the_run && list.find("species") != nullptr) continue;
      std::cout << entry.name << '\t' << entry.summary() << '\t' << parameter.key << '\t'
                << detail::toml_value(parameter) << '\t' << detail::toml_value(plain == nullptr ? parameter : *plain)
                << '\t' << parameter.unit << '\t' << detail::allowed_values(parameter) << '\t' << parameter.meaning
                << '\t' << name_of(parameter.origin) << '\t' << parameter.unmet << '\n';
    }
  }
}
