// Only the leader reads a scenario and the files that it names. It sends them to the other ranks.
#pragma once

#include <cstdlib>
#include <optional>
#include <rugose/cli/detail/command_ranks.hpp>
#include <rugose/cli/scenario.hpp>

namespace rugose::detail::commands {

/// The one key that the number of ranks has a say in.
inline constexpr std::string_view order_key = "placement.order";

inline void require_splittable(const cli::Scenario& scenario) {
  if (scenario.splits()) return;
  std::vector<std::string> others;
  for (const cli::BuiltIn& entry : cli::built_in_scenarios()) {
    if (cli::registered_setups().at(entry.name)()->splits()) others.push_back(entry.name);
  }
  throw InputError(text("the scenario ", scenario.name(),
                        " cannot be split over ranks; run it without mpirun, on threads",
                        others.empty() ? "" : ", or choose one that can: ", join(others)));
}

/// Refuses a scenario that cannot be split, and has its daughters placed in lockstep unless the user has chosen
/// otherwise. `source` and `settings` are what it was made from.
inline void suit_to_ranks(cli::Scenario& scenario, const std::string& source, std::span<const Setting> settings) {
  if (command_ranks().size() == 1) return;
  require_splittable(scenario);
  const Parameters list = parameters_of(scenario);
  const Parameter* order = list.find(order_key);
  if (order == nullptr || value_text(*order).find("lockstep") != std::string::npos) return;
  std::vector<Setting> given{settings.begin(), settings.end()};
  if (find_built_in(source) == nullptr && std::filesystem::is_regular_file(source)) {
    std::ranges::copy(parse_toml(read_file(source), source), std::back_inserter(given));
  }
  if (std::ranges::count(given, order_key, &Setting::key) > 0) {
    throw InputError(text(order_key, " is serial, which cannot be split over ranks; add --set ", order_key,
                          "=lockstep, or run without mpirun"));
  }
  scenario.set(std::array{Setting{std::string{order_key}, "lockstep"}});
  tell_once(
      text("Placing daughters in lockstep. For the same result without mpirun, add --set ", order_key, "=lockstep"));
}

/// The leader's scenario, on every rank. The others keep their copies of its files in a temporary folder.
class SharedScenario {
 public:
  /// Collective. Only the leader calls `load`.
  explicit SharedScenario(FunctionRef<cli::Scenario()> load) : scenario_{received(load)} {
    Ranks& ranks = command_ranks();
    if (ranks.size() == 1) return;
    for_files(parameters_of(scenario_), [&](const std::string& key, std::string& path) {
      std::string contents = ranks.leads() ? read_file(path) : "";
      ranks.broadcast(contents);
      if (ranks.leads()) return;
      path = (copies_.folder() / key / std::filesystem::path{path}.filename()).string();
      write_file(path, contents);
    });
  }

  [[nodiscard]] const cli::Scenario& get() const { return scenario_; }

 private:
  class TemporaryFolder {
   public:
    TemporaryFolder() = default;
    TemporaryFolder(const TemporaryFolder&) = delete;
    TemporaryFolder& operator=(const TemporaryFolder&) = delete;
    ~TemporaryFolder() {
      if (std::error_code ignored; !path_.empty()) std::filesystem::remove_all(path_, ignored);
    }

    /// It is made when it is first asked for.
    std::filesystem::path folder() {
      if (!path_.empty()) return path_;
      std::string name = (std::filesystem::temp_directory_path() / "rugose-XXXXXX").string();
      if (mkdtemp(name.data()) == nullptr) fail_to_write(name);
      return path_ = name;
    }

   private:
    std::string path_;
  };

  static cli::Scenario received(FunctionRef<cli::Scenario()> load) {
    Ranks& ranks = command_ranks();
    std::string document;
    if (!ranks.leads()) {
      ranks.broadcast(document);
      return cli::Scenario::parse(document, "the scenario from rank 0");
    }
    cli::Scenario scenario = load();
    if (ranks.size() > 1) document = validated(scenario).to_toml();
    ranks.broadcast(document);
    return scenario;
  }

  TemporaryFolder copies_;
  cli::Scenario scenario_;
};

}  // namespace rugose::detail::commands
