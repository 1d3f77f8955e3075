#include "command.hpp"

namespace rugose::test {
namespace {

using Changes = std::vector<std::string>;

/// `hybrid` at a quarter of its width and half its thickness.
Changes small_hybrid(int seed, Changes changes = {}) {
  if (std::ranges::count(changes, "inoculum.shape=lawn") == 0) changes.insert(changes.begin(), "inoculum.diameter=960");
  changes.insert(changes.begin(), {"box.width=112", "box.length=112", "inoculum.height=10", "time.end=1.2",
                                   "agar.depth=1000", "box.coarsening=2", detail::text("seed=", seed)});
  return changes;
}

/// Each column's final value over several seeds.
std::map<std::string, Sample> ensemble(int seeds, const Changes& changes) {
  std::map<std::string, Sample> samples;
  for (int seed = 1; seed <= seeds; ++seed) {
    for (const Measurement& entry : finished("hybrid", small_hybrid(seed, changes))->row())
      samples[entry.name].values.push_back(entry.value);
  }
  return samples;
}

const Changes tiny_hybrid{"box.width=24", "box.length=24", "inoculum.diameter=180", "agar.depth=30",
                          "substrate.shear_modulus=1"};

TEST_CASE("with every policy, the budgets close in every step and a restored run goes on bit for bit") {
  for (const char* policy : {"plate.load=stress", "plate.load=pressure", "plate.load=strain", "plate.load=asymptotic",
                             "plate.load=front", "mixture.model=columns", "water.uptake=drying", "water.uptake=none"}) {
    CAPTURE(std::string{policy});
    const Warnings expected;
    Changes changes = tiny_hybrid;
    changes.insert(changes.end(),
                   {policy, "deb.waste_death_rate=1", "deb.lethal_waste=0.01", "deb.initial_volume=0.4"});
    const cli::Scenario scenario = scenario_with("hybrid", small_hybrid(1, changes));
    const auto whole = scenario.start(), resumed = scenario.start();
    MemoryArchive halfway, one, other;
    run(*whole, {.until = 0.6, .every = 0.1}, [&](const cli::Simulation& now) {
      const Measurements row = now.row();
      CHECK(value_of(row, "cell_imbalance") == 0);
      CHECK(std::abs(value_of(row, "volume_imbalance")) < 1e-6 * value_of(row, "volume"));
      CHECK(std::abs(value_of(row, "nutrient_imbalance")) < 1e-4 * value_of(row, "nutrient_consumed") + 1e-6);
      if (now.time() == 0.3) halfway.save(*whole);
    });
    halfway.restore(*resumed);
    resumed->advance_to(0.6);
    one.save(*whole);
    other.save(*resumed);
    CHECK(one == other);
  }
}

TEST_CASE("the plate is as stiff as the mixture") {
  const auto wavelength = [](const char* stiffness) {
    Changes changes = tiny_hybrid;
    changes.insert(changes.end(), {stiffness, "agar.depth=1e4"});
    return value_of(scenario_with("hybrid", small_hybrid(1, changes)).start()->row(), "critical_wavelength");
  };
  CHECK(wavelength("mixture.young=8000") / wavelength("mixture.young=1000") == within(2, 1e-6));
}

TEST_CASE("the other residual loads buckle the plate when they are strong enough, and only then" *
          doctest::test_suite("slow")) {
  const auto deflection = [](const Changes& changes) {
    const Warnings expected;
    return value_of(finished("hybrid", small_hybrid(1, changes))->row(), "rms_deflection");
  };
  // Growth strain and the front load about as hard as the mixture; the pressures are a hundred times weaker.
  for (const char* load : {"plate.load=strain", "plate.load=front"}) CHECK(deflection({load, "time.end=0.8"}) > 3);
  for (const char* load : {"plate.load=pressure", "plate.load=asymptotic"})
    CHECK(deflection({load, "time.end=0.3"}) == 0);
  CHECK(deflection({"plate.load=asymptotic", "plate.film_growth_rate=10000", "time.end=0.3"}) > 0);
}

TEST_CASE("growth wrinkles the colony at the plate's wavelength, whatever the step and the threads" *
          doctest::test_suite("slow")) {
  auto base = ensemble(3, {});
  MESSAGE("rms ", base["rms_deflection"].mean(), " um, wavelength ", base["wavelength"].mean(), " against ",
          base["critical_wavelength"].mean());
  CHECK(std::ranges::min(base["rms_deflection"].values) > 0.3 * base["mean_height"].mean());
  CHECK(base["wavelength"].mean() == within(base["critical_wavelength"].mean(), 0.1));
  for (const char* change : {"deb.conductance=0", "substrate.shear_modulus=1000"}) {
    CHECK(std::ranges::max(ensemble(2, {change, "time.end=0.8"})["rms_deflection"].values) == 0);
  }
  auto halved = ensemble(3, {"time.step=0.05"});
  for (const std::string name : {"cells", "eps", "surfactin", "radius", "mean_height", "water_drawn", "in_plane_stress",
                                 "rms_deflection", "wavelength"}) {
    const double difference = std::abs(halved[name].mean() - base[name].mean());
    MESSAGE("half the step changes ", name, " by ", halved[name].mean() / base[name].mean() - 1);
    CHECK(difference <
          std::max(0.05 * std::abs(base[name].mean()), 3 * std::hypot(base[name].error(), halved[name].error())));
  }
  const auto state = [] {
    MemoryArchive archive;
    archive.save(*finished("hybrid", small_hybrid(1, {"time.end=0.6"})));
    return archive;
  };
  CHECK(on_threads(1, state) == on_threads(2, state));
}

TEST_CASE("the coarse grid's error in the stress falls with the number of layers" * doctest::test_suite("slow")) {
  // On single tiles, the bumps of a rough surface carry no stress; averaged over a coarse cell, they do.
  // Divisions are random, so the bumps grow as the root of the thickness, and the error falls as that.
  const auto error = [](int layers) {
    const auto stress = [&](const char* coarsening) {
      return ensemble(1,
                      {"inoculum.shape=lawn", "box.width=32", "box.length=32", "box.stop_at_wall=false", coarsening,
                       detail::text("inoculum.height=", 10 * layers), "substrate.shear_modulus=1e5"})["in_plane_stress"]
          .mean();
    };
    return stress("box.coarsening=4") / stress("box.coarsening=1") - 1;
  };
  const double thin = error(2), thick = error(12);
  MESSAGE("from 2 layers ", thin, ", from 12 layers ", thick);
  CHECK(std::abs(thick) < std::abs(thin) / 2);
}

TEST_CASE("without EPS producers the colony draws less water for each cell that it makes" *
          doctest::test_suite("slow")) {
  Changes changes{"box.width=56", "box.length=56", "inoculum.diameter=240", "time.end=6",
                  "substrate.shear_modulus=1e4"};
  auto wild = ensemble(3, changes);
  changes.emplace_back("rules.eps_producers=false");
  auto mutant = ensemble(3, changes);
  for (auto* strain : {&wild, &mutant}) {
    auto& samples = *strain;
    for (std::size_t seed = 0; seed < 3; ++seed) {
      samples["per_cell"].values.push_back(samples["water_drawn"].values[seed] / samples["births"].values[seed] / 1000);
    }
    MESSAGE("tiles of water per cell ", samples["per_cell"].mean(), " +- ", samples["per_cell"].error(), ", radius ",
            samples["radius"].mean(), " +- ", samples["radius"].error());
  }
  CHECK(std::ranges::max(mutant["per_cell"].values) < 0.95 * std::ranges::min(wild["per_cell"].values));
}

TEST_CASE("the mixture without cells wrinkles too, and keeps its volume on the moving bottom" *
          doctest::test_suite("slow")) {
  const Changes small{"grid.width=40", "grid.length=40", "film.radius=850", "time.end=0.8", "time.step=0.1"};
  const double start = value_of(scenario_with("continuum", small).start()->row(), "volume");
  const Measurements row = finished("continuum", small)->row();
  MESSAGE("rms ", value_of(row, "rms_deflection"), ", wavelength ", value_of(row, "wavelength"), " against ",
          value_of(row, "critical_wavelength"));
  CHECK(value_of(row, "rms_deflection") > 0.3 * value_of(row, "mean_height"));
  CHECK(value_of(row, "wavelength") == within(value_of(row, "critical_wavelength"), 0.1));
  CHECK(value_of(row, "volume") - start == within(value_of(row, "water_drawn"), 1e-6));
}

/// Another scenario's values under the whole model.
cli::Scenario as_hybrid(const cli::Scenario& other, const std::string& additions) {
  std::string document = other.to_toml();
  const std::string line = detail::text("scenario = \"", other.name(), '"');
  return cli::Scenario::parse(document.replace(document.find(line), line.size(), "scenario = \"hybrid\"") + additions,
                              "test");
}

/// The share of a kind among the tiles of each layer above the agar.
std::vector<double> shares_by_layer(const Snapshot& view, std::string_view kind) {
  const Field& kinds = view.fields.at(0);
  std::vector<double> shares;
  for (std::size_t z = 0; z < kinds.values.shape(0); ++z) {
    double count = 0, all = 0;
    const std::size_t plane = kinds.values.size() / kinds.values.shape(0);
    for (std::size_t index = z * plane; index < (z + 1) * plane; ++index) {
      all += view.filled.flat(index) == 1 ? 1 : 0;
      count += kinds.categories[static_cast<std::size_t>(kinds.values.flat(index))].name == kind ? 1 : 0;
    }
    if (all > 0) shares.push_back(count / all);
  }
  return shares;
}

TEST_CASE("phenotypes form layers, and water gathers where cells have died" * doctest::test_suite("slow")) {
  const auto mean = [](const std::vector<double>& shares, std::size_t first, std::size_t last) {
    return Sample{{shares.begin() + first, shares.begin() + last}}.mean();
  };
  for (int seed = 1; seed <= 3; ++seed) {
    const auto grow = [&](const std::string& deaths) {
      const cli::Scenario scenario = as_hybrid(
          scenario_with("colony", {"box.width=36", "box.length=36", "inoculum.diameter=50", "inoculum.count=1",
                                   "inoculum.offset=0", "time.step=0.1", deaths, detail::text("seed=", seed)}),
          "[substrate]\nshear_modulus = 1e5");
      const auto simulation = scenario.start();
      simulation->advance_to(4);
      return view_of(*simulation);
    };
    const Snapshot view = grow("deb.waste_death_rate=1"), control = grow("deb.waste_death_rate=1e-9");
    const auto dead = shares_by_layer(view, "dead"), inert = shares_by_layer(view, "inert"),
               water = shares_by_layer(view, "water");
    const double without = mean(shares_by_layer(control, "water"), 2, 14);
    MESSAGE("base, top: dead ", mean(dead, 2, 14), ", ", mean(dead, 30, 42), "; inert ", mean(inert, 2, 14), ", ",
            mean(inert, 30, 42), "; water ", mean(water, 2, 14), ", ", mean(water, 30, 42),
            "; at the base without the waste hazard ", without);
    CHECK(mean(dead, 2, 14) > 2 * mean(dead, 30, 42));
    CHECK(mean(inert, 30, 42) > 2 * mean(inert, 2, 14));
    CHECK(mean(water, 2, 14) > 2 * std::max(mean(water, 30, 42), without));
  }
}

TEST_CASE("the whole model's contour undulates under starvation" * doctest::test_suite("slow")) {
  const Changes common{"box.width=72",
                       "box.length=72",
                       "box.tile=2",
                       "box.coarsening=4",
                       "inoculum.diameter=40",
                       "inoculum.height=4",
                       "agar.depth=6",
                       "nutrient.initial=1",
                       "nutrient.sides=fixed",
                       "nutrient.supply=1",
                       "deb.maintenance=0",
                       "deb.ageing=0",
                       "deb.conductance=4",
                       "deb.initial_energy=0",
                       "rules.dormancy_interval=inf",
                       "rules.surfactin_interval=inf",
                       "rules.nutrient_threshold=0.01",
                       "substrate.shear_modulus=1e5",
                       "mixture.model=columns"};
  const auto with = [&](Changes changes) {
    changes.insert(changes.begin(), common.begin(), common.end());
    return ensemble(3, changes);
  };
  auto starved = with({"deb.nutrient_per_mass=1e6", "time.end=200", "time.step=2"});
  auto fed = with({"deb.nutrient_per_mass=0", "time.end=3.4", "time.step=0.1"});
  MESSAGE("starved: radius ", starved["radius"].mean(), ", roughness ", starved["roughness"].mean(),
          "; fed: ", fed["radius"].mean(), ", ", fed["roughness"].mean());
  CHECK(fed["radius"].mean() > 0.9 * starved["radius"].mean());
  CHECK(starved["roughness"].mean() > 2 * fed["roughness"].mean());
}

}  // namespace
}  // namespace rugose::test
