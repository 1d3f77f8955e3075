// No setting may silently do nothing: each key of each scenario must be able to change a result.
#include <set>

#include "shrunk_scenario.hpp"

namespace rugose::test {
namespace {

/// All that a user could see of a run, as text and bytes.
std::string trace_of(const cli::Scenario& scenario) {
  const Warnings warnings;
  std::string trace;
  try {
    const auto simulation = scenario.start();
    trace += run(*simulation, scenario.schedule(), [&](const cli::Simulation& now) {
               trace += detail::exact_text(now.time());
               for (const Measurement& entry : now.row()) trace += detail::exact_text(entry.value);
             }).stop_reason;
    for (const Field& field : view_of(*simulation).fields) {
      trace.append(reinterpret_cast<const char*>(field.values.data()), field.values.size() * sizeof(float));
    }
  } catch (const RunError& error) {
    return detail::text("failed: ", error.what());
  }
  return trace + warnings.text;
}

/// Values to try, the mild ones first.
std::vector<std::string> other_values(const Parameter& entry) {
  if (const auto* choice = std::get_if<Parameter::Choice>(&entry.target)) return choice->names;
  if (std::holds_alternative<bool*>(entry.target)) return {"true", "false"};
  if (std::holds_alternative<std::uint64_t*>(entry.target)) return {"77"};
  if (const auto* count = std::get_if<int*>(&entry.target))
    return {detail::text(**count + 1), detail::text(**count * 2), "1", "2"};
  std::vector<std::string> values;
  if (const auto* list = std::get_if<std::vector<double>*>(&entry.target)) {
    for (const double value : **list) values.push_back(detail::exact_text(value + 0.25));
    return {detail::join(values)};
  }
  if (const auto* number = std::get_if<double*>(&entry.target)) {
    const double usual = std::isfinite(**number) && **number != 0 ? **number : 1;
    for (const double factor : {0.7, 1.6, 0.1, 10.0, 1e-3, 1e3, 0.0})
      values.push_back(detail::exact_text(usual * factor));
  }
  return values;
}

class KeySearch {
 public:
  std::set<std::string> listed, read;
  /// Keys of one meaning then count as one, for scenarios that differ only in the names that they declare.
  bool by_meaning = false;

  /// Tries each new key, and then the cases in which other keys apply; or tries `again` those that did nothing.
  void explore(cli::Scenario base, int depth, bool again = false) {
    const Parameters list = parameters_of(base);
    std::optional<std::string> usual;
    for (const Parameter& entry : list.entries()) {
      if (!wanted(entry) || listed.contains(name_of(entry)) != again) continue;
      if (!usual) usual = attempt(base);
      if (!usual) return;
      listed.insert(name_of(entry));
      for (const std::string& value : other_values(entry)) {
        const auto other = changed(base, entry, value);
        const auto trace = other ? attempt(*other) : std::nullopt;
        if (!trace || trace == usual) continue;
        read.insert(name_of(entry));
        break;
      }
    }
    for (const Parameter& entry : list.entries()) {
      const auto* number = std::get_if<double*>(&entry.target);
      if (depth == 0 || !entry.active() || (number != nullptr && std::isnormal(**number))) continue;
      for (const std::string& value : other_values(entry)) {
        auto other = changed(base, entry, value);
        if (other && opens_keys(*other)) explore(*other, depth - 1);
      }
    }
  }

 private:
  [[nodiscard]] const std::string& name_of(const Parameter& entry) const {
    return by_meaning ? entry.meaning : entry.key;
  }

  /// The writers read output.*, and `rugose fit` reads fit.*; a seed may say that it is only recorded,
  /// and a molar mass only converts what is given in another unit. Names cannot be guessed, and have tests of their
  /// own.
  [[nodiscard]] bool wanted(const Parameter& entry) const {
    return entry.active() && !read.contains(name_of(entry)) && !std::holds_alternative<std::string*>(entry.target) &&
           (entry.key == "output.every" || !entry.key.starts_with("output.")) && !entry.key.starts_with("fit.") &&
           !entry.meaning.starts_with("Recorded only") && !entry.key.ends_with(".molar_mass");
  }

  bool opens_keys(cli::Scenario& other) const {
    const Parameters after = parameters_of(other);
    return std::ranges::any_of(
        after.entries(), [&](const Parameter& entry) { return wanted(entry) && !listed.contains(name_of(entry)); });
  }

  static std::optional<cli::Scenario> changed(cli::Scenario scenario, const Parameter& entry,
                                              const std::string& value) {
    if (value == detail::value_text(entry)) return std::nullopt;
    try {
      scenario.set(std::array{Setting{entry.key, value}});
    } catch (const InputError&) {
      return std::nullopt;
    }
    return scenario;
  }

  /// A value that is only refused has not been shown to do anything.
  static std::optional<std::string> attempt(const cli::Scenario& scenario) {
    try {
      return trace_of(scenario);
    } catch (const InputError&) {
      return std::nullopt;
    }
  }
};

/// Circumstances that a short, small run would not meet, in which more keys matter.
constexpr std::array rare_circumstances{
    "growth.nutrient_limited=true film.growth=nutrient growth.law=constant growth.cutoff=50",
    ("box.stop_at_wall=false time.step=0.2 time.end=3 output.every=3 nutrient.initial=5 nutrient.supply=5 "
     "rules.nutrient_threshold=3 rules.dormancy_interval=2 rules.surfactin_interval=1 rules.eps_interval=0.2 "
     "rules.division_interval=0.2 comx.threshold=1e-3 surfactin.threshold=1 comx.agar_diffusivity=1e4 "
     "surfactin.agar_diffusivity=1e4 soluble_eps.agar_diffusivity=1e3 deb.waste_death_rate=0.1 "
     "deb.initial_volume=0.9 deb.initial_energy=0.9 deb.eps_capacity=0.1"),
    "cell.phenotype=eps cell.waste=0.5 deb.waste_death_rate=1 deb.capacity=0.6 deb.eps_capacity=0.01",
    "inoculum.shape=lawn",
    "strain.growth.nutrient.law=constant strain.growth.nutrient.cutoff=50",
    "nutrient.sides=sealed box.stop_at_wall=false inoculum.diameter=28",
    "nutrient.bottom=fixed nutrient.supply=1 surfactin.initial=1 surfactin.decay=1 soluble_eps.initial=1 "
    "soluble_eps.decay=1",
    "box.tile=10 inoculum.height=10 inoculum.diameter=160",
    "grid.extent=2.5 time.end=7 output.every=7",
    "populations.form=combined grid.width=5 comx.bottom=fixed surfactin.bottom=fixed waste.bottom=fixed",
    "grid.thickness=10 film.height=100 grid.layers=10 time.end=2 time.step=0.2 output.every=2",
    "deb.capacity=0.51",
    "growth.stop_time=0.5 dish.radius=1300 sheet.friction=0.01",
    "plate.load=front plate.front_radius=20 plate.front_stress=-2e4 substrate.shear_modulus=1",
    ("box.stop_at_wall=false time.end=3 output.every=3 plate.load=strain substrate.shear_modulus=0.1 "
     "deb.waste_death_rate=1 deb.lethal_waste=1e-6"),
    ("box.stop_at_wall=false box.width=48 box.length=48 box.tile=10 inoculum.diameter=400 inoculum.height=10 "
     "plate.load=strain substrate.shear_modulus=1")};

/// With those of the settings that the scenario takes.
cli::Scenario in_circumstances(const cli::Scenario& base, const std::string& assignments) {
  cli::Scenario scenario{base};
  std::istringstream words{assignments};
  for (std::string word; words >> word;) {
    const Setting setting = parse_setting(word);
    const Parameters list = parameters_of(scenario);
    if (const Parameter* entry = list.find(setting.key); entry && entry->active()) scenario.set(std::array{setting});
  }
  return scenario;
}

void search_keys_of(std::string_view name, KeySearch& search) {
  const cli::Scenario base = shrunk_scenario(name);
  search.explore(base, 2);
  for (const char* rare : rare_circumstances) search.explore(in_circumstances(base, rare), 0, true);
}

void check_all_are_read(const std::string& name, const KeySearch& search) {
  std::vector<std::string> unread;
  std::ranges::set_difference(search.listed, search.read, std::back_inserter(unread));
  CHECK_MESSAGE(unread.empty(), name, " ignores ", detail::join(unread));
  CHECK_MESSAGE(search.read.size() > 5, name);
}

TEST_CASE("every key of every scenario can change the result" * doctest::test_suite("slow")) {
  KeySearch communities{.listed = {}, .read = {}, .by_meaning = true};
  for (const cli::BuiltIn& entry : cli::built_in_scenarios()) {
    cli::Scenario scenario{std::string{entry.name}};
    if (parameters_of(scenario).find("species") != nullptr) {
      search_keys_of(entry.name, communities);
      continue;
    }
    KeySearch search;
    search_keys_of(entry.name, search);
    check_all_are_read(std::string{entry.name}, search);
  }
  check_all_are_read("a declared community", communities);
}

}  // namespace
}  // namespace rugose::test
