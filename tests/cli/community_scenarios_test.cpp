// Communities that a scenario file declares, against exact solutions and published values.
#include "command.hpp"

namespace rugose::test {
namespace {

double column_of(const cli::Simulation& simulation, std::string_view name) { return value_of(simulation.row(), name); }

Array3<float> field_named(const cli::Simulation& simulation, std::string_view name) {
  const Snapshot view = view_of(simulation);
  const auto found = std::ranges::find(view.fields, name, &Field::name);
  REQUIRE(found != view.fields.end());
  return found->values;
}

std::unique_ptr<cli::Simulation> started(const std::string& document, const std::vector<Setting>& settings = {}) {
  cli::Scenario scenario = cli::Scenario::parse(document, "test.toml");
  scenario.set(settings);
  return scenario.start();
}

/// A flat film 200 µm thick, with oxygen from above and carbon from below.
const std::string flat_film = R"(
scenario = "community"
solutes = ["oxygen", "carbon"]
species = ["aerobe"]
box = { width = 8, length = 8, tile = 2, periodic = true }
agar.depth = 0
inoculum = { shape = "lawn", height = 200 }
solver.tolerance = 1e-9
oxygen = { unit = "mass", diffusivity = 1e6, biomass_ratio = 1, agar_diffusivity = 0, air = "fixed", air_concentration = 8, start = "steady" }
carbon = { unit = "mass", diffusivity = 5e5, biomass_ratio = 1, agar_diffusivity = 0, bottom = "fixed", supply = 16, start = "steady" }
aerobe = { density = 1e4, reactions = ["growth"], growth = { rate = 0.16, needs = ["oxygen"], yields = { biomass = 1, oxygen = -1 } } }
)";

/// The mean over each layer.
std::vector<double> profile_of(const Array3<float>& field) {
  std::vector<double> profile(100);
  for (std::size_t z = 0; z < profile.size(); ++z)
    profile[z] = std::reduce(&field(z, 0, 0), &field(z, 0, 0) + 64, 0.0) / 64;
  return profile;
}

TEST_CASE("oxygen in a flat film has the exact profiles of zero and of first order" * doctest::test_suite("slow")) {
  // The cells' ages are random, so their biomass is uniform only to about 0.3 % over the depth that counts.
  const auto check = [](const std::vector<Setting>& settings, const auto& exact_at_depth) {
    const std::vector<double> oxygen = profile_of(field_named(*started(flat_film, settings), "oxygen"));
    double worst = 0;
    for (int z = 0; z < 100; ++z) worst = std::max(worst, std::abs(oxygen[z] - exact_at_depth(199 - 2 * z)) / 8);
    MESSAGE("oxygen's greatest error, over its value in air: ", worst);
    CHECK(worst < 0.005);
  };
  // It reaches √(2·D·c/(rate·density)) = 100 µm.
  check({{"aerobe.growth.oxygen.law", "constant"}},
        [](double depth) { return 8 * std::pow(std::max(0.0, 1 - depth / 100), 2); });
  // It falls over √(D·K/(rate·density)) = 50 µm.
  check({{"aerobe.growth.oxygen.half_saturation", "4e4"}, {"aerobe.growth.rate", "1600"}},
        [](double depth) { return 8 * std::cosh((200 - depth) / 50) / std::cosh(4); });
}

TEST_CASE("between opposing gradients, cells grow where the fluxes balance" * doctest::test_suite("slow")) {
  const Warnings of_fast_growth;
  for (const double carbon_yield : {-3.0, -0.5}) {
    const auto film = started(flat_film, {{"aerobe.growth.needs", "oxygen, carbon"},
                                          {"aerobe.growth.yields.carbon", detail::text(carbon_yield)},
                                          {"aerobe.growth.rate", "20"},
                                          {"aerobe.growth.oxygen.half_saturation", "0.5"},
                                          {"aerobe.growth.carbon.half_saturation", "0.5"},
                                          {"time.step", "1e-3"}});
    const std::vector<double> before = profile_of(field_named(*film, "cell_volume"));
    const double mass = column_of(*film, "aerobe_active_mass");
    film->advance_to(1e-3);
    const std::vector<double> after = profile_of(field_named(*film, "cell_volume"));
    // D·c/yield is 8e6 for oxygen, and the two straight profiles meet at zero.
    const double from_below = 8e6 / -carbon_yield, height = 200 * from_below / (from_below + 8e6);
    std::vector<double> growth(100);
    std::ranges::transform(after, before, growth.begin(), std::minus{});
    const double fastest = 1 + 2.0 * static_cast<double>(std::ranges::max_element(growth) - growth.begin());
    MESSAGE("growth is fastest at ", fastest, " um, against ", height);
    CHECK(std::abs(fastest - height) <= 4);
    CHECK(column_of(*film, "aerobe_active_mass") - mass == within(1e-3 * 256 * (from_below + 8e6) / 200, 0.01));
  }
}

const std::vector<std::string> small_plate{"box.width=24", "box.length=24", "inoculum.diameter=80", "agar.depth=100"};

std::vector<std::string> with(std::vector<std::string> settings, const std::vector<std::string>& more) {
  settings.insert(settings.end(), more.begin(), more.end());
  return settings;
}

TEST_CASE("every element's budget closes at any step, and nothing is negative") {
  const Warnings of_long_steps;
  for (const double step : {0.01, 0.5, 25.0}) {
    const auto colony =
        scenario_with("cross-feeding", with(small_plate, {detail::text("time.step=", step), "solver.tolerance=1e-9",
                                                          "glucose.initial=2"}))
            .start();
    const Measurements start = colony->row();
    colony->advance_to(4 * step);
    const auto change = [&](const std::string& name) { return column_of(*colony, name) - value_of(start, name); };
    // In units of glucose, each amino acid holds 1, and a gram of biomass 12.4 mmol.
    const double biomass = change("lysine_maker_active_mass") + change("leucine_maker_active_mass");
    CHECK(biomass > 0);
    CHECK(std::abs(change("glucose_stored") + change("lysine_stored") + change("leucine_stored") + 12.4e-3 * biomass) <
          1e-8 * value_of(start, "glucose_stored"));
    for (const char* solute : {"glucose", "oxygen", "lysine", "leucine"})
      CHECK(std::ranges::min(field_named(*colony, solute).storage()) >= 0);
  }
}

TEST_CASE("the order of species and solutes does not matter") {
  const std::vector<std::string> usual = with(small_plate, {"time.end=3"});
  const auto first = finished("cross-feeding", usual);
  const auto second = finished(
      "cross-feeding", with(usual, {"species=leucine_maker,lysine_maker", "solutes=leucine,oxygen,glucose,lysine"}));
  CHECK(column_of(*first, "births") > 20);
  for (const Measurement& entry : first->row()) {
    if (entry.name.ends_with("imbalance")) continue;
    CHECK_MESSAGE(std::abs(column_of(*second, entry.name) - entry.value) <= 1e-9 * std::abs(entry.value), entry.name);
  }
}

TEST_CASE("obligate cross-feeders grow together, and not alone" * doctest::test_suite("slow")) {
  const auto births = [](const std::string& setting) {
    return column_of(*finished("cross-feeding", with(small_plate, {"time.end=6", setting})), "births");
  };
  CHECK(births("seed=1") > 100);
  CHECK(births("lysine_maker.share=0") == 0);
  CHECK(births("leucine_maker.share=0") == 0);
}

TEST_CASE("the third benchmark lies within 5 % of the published models" * doctest::test_suite("slow")) {
  Sample cod, ammonium;
  for (const char* seed : {"seed=1", "seed=2", "seed=3"}) {
    // A quarter of the film. After 16 days only chance changes it.
    const auto film = scenario_with("benchmark3", {seed, "box.length=4"}).start();
    for (int day = 17; day <= 24; ++day) {
      film->advance_to(24 * day);
      cod.values.push_back(column_of(*film, "cod_bulk"));
      ammonium.values.push_back(column_of(*film, "ammonium_bulk"));
    }
    CHECK(column_of(*film, "height") <= 500);
    CHECK(column_of(*film, "cell_imbalance") == 0);
    // No holes: the cells fill the columns to their tops.
    const double columns = static_cast<double>(view_of(*film).surface.height.size());
    CHECK(column_of(*film, "cells") * 10 == within(column_of(*film, "mean_height") * columns, 1e-12));
  }
  MESSAGE("COD ", cod.mean(), ", ammonium ", ammonium.mean());
  CHECK((cod.mean() > 0.95 * 4.84 && cod.mean() < 1.05 * 5.39));
  CHECK((ammonium.mean() > 0.95 * 1.45 && ammonium.mean() < 1.05 * 1.74));
}

TEST_CASE("a run with events resumes to the same series, and a late event waits") {
  const ScratchFolder folder;
  detail::write_file(folder.path / "drug.csv", "z (um),drug (mg/L)\n-100,2\n0,0\n");
  detail::write_file(folder.path / "mine.toml", R"(
scenario = "treatment"
events = ["dose", "transfer", "richer", "invaders"]
box = { width = 16, length = 16 }
agar.depth = 100
inoculum.diameter = 60
output = { every = 0.2, fields = false, pictures = false }
drug = { start = "file", file = "drug.csv" }
glucose.molar_mass = 180
oxygen.start = "steady"
event.dose.time = "15 min"
event.transfer.time = 0.55
event.richer = { time = 0.55, key = "glucose.initial", value = "9 g/L" }
event.invaders = { time = 0.33, action = "inoculum", phenotype = "resistant", x = 50, inoculum = { diameter = 20, height = 10 } }
)");
  REQUIRE(command(folder, "run mine.toml --out whole --set time.end=0.8").status == 0);
  REQUIRE(command(folder, "run mine.toml --out parts --set time.end=0.2").status == 0);
  std::filesystem::remove(folder.path / "drug.csv");
  for (const char* end : {"0.4", "0.6", "0.8"})
    REQUIRE(command(folder, detail::text("resume parts --set time.end=", end)).status == 0);
  CHECK(detail::read_file(folder.path / "parts/series.csv") == detail::read_file(folder.path / "whole/series.csv"));

  const auto colony = cli::Scenario{(folder.path / "whole/scenario.toml").string()}.start();
  const double agar = 160.0 * 160 * 100, resistant = column_of(*colony, "resistant");
  CHECK(column_of(*colony, "drug_stored") == within(agar, 1e-9));
  colony->advance_to(0.25);
  CHECK(column_of(*colony, "drug_supplied") == within(8 * (agar + 1000 * column_of(*colony, "cells")), 1e-9));
  colony->advance_to(0.33);
  CHECK(column_of(*colony, "resistant") >= resistant + 4);
  colony->advance_to(0.55);
  CHECK(column_of(*colony, "glucose_stored") == within(50 * agar + 100 * 1000 * column_of(*colony, "cells"), 0.01));
}

TEST_CASE("a key that an event brings into effect is read, and saved for a resume") {
  const auto settings = with(small_plate, {"events=open", "event.open.time=0.2", "event.open.key=nutrient.bottom",
                                           "event.open.value=fixed", "nutrient.supply=50"});
  const auto saved = started(scenario_with("community", settings).to_toml());
  saved->advance_to(0.6);
  CHECK(column_of(*saved, "nutrient_stored") == within(50 * 240.0 * 240 * 100, 0.05));
  check_error([&] { std::ignore = scenario_with("community", with(settings, {"event.open.value=sealed"})); },
              "no effect");
  const auto denser =
      with(small_plate, {"events=pack", "event.pack.time=1", "event.pack.key=strain.density", "event.pack.value=2e5"});
  check_error([&] { std::ignore = scenario_with("community", denser).start(); }, "cannot change the density");
}

TEST_CASE("cells that have stopped for good hold no active mass") {
  const auto colony =
      finished("treatment", with(small_plate, {"event.dose.time=0", "time.end=3", "resistant.share=0"}));
  CHECK(column_of(*colony, "sensitive") == 0);
  CHECK(column_of(*colony, "sensitive_active_mass") == 0);
  CHECK(column_of(*colony, "sensitive_inert_mass") > 0);
}

TEST_CASE("a reaction that does nothing, and a step above the doubling time, get a warning") {
  const auto warning = [](const std::string& setting) {
    const Warnings warnings;
    std::ignore = scenario_with("community", with(small_plate, {setting})).start();
    return warnings.text;
  };
  CHECK(warning("time.step=0.9") == "");
  CHECK(warning("strain.growth.yields.biomass=1 g/g") == "");
  CHECK(warning("time.step=1.1").starts_with("strain can double in 0.99"));
  CHECK(warning("strain.growth.rate=0").starts_with("strain.growth.rate is 0"));
  CHECK(warning("strain.reactions=growth,decay").find("strain.decay.yields are all 0") != std::string::npos);
}

TEST_CASE("a mistake in a community or an event has status 2, and is named") {
  const ScratchFolder folder;
  for (const auto& [setting, words] : {std::pair{"species=sensitive,sensitive", "names sensitive twice"},
                                       {"species=sensitive,drug", "drug is given twice"},
                                       {"solutes=glucose,oxygen", "names drug, but the solutes are glucose, oxygen"},
                                       {"resistant.growth.needs=glucose", "could consume oxygen where there is none"},
                                       {"resistant.growth.yields.acetate=1", "no key resistant.growth.yields.acetate"},
                                       {"acetate.initial=1", "once its name is in the list"},
                                       {"event.dose.solute=penicillin", "penicillin"},
                                       {"event.dose.time=-1", "event.dose.time is -1 h, which lies before the start"},
                                       {"events=dose,transfer,late", "event.late.time must say when"},
                                       {"event.dose.concentration=1mM", "molar"}}) {
    const CommandResult result = command(folder, detail::text("run treatment --out out --set ", setting));
    CHECK(result.status == 2);
    CHECK_MESSAGE(result.says(words), result.output);
  }
  CHECK_FALSE(std::filesystem::exists(folder.path / "out"));
}

}  // namespace
}  // namespace rugose::test
