// The demo. Its claims are checked on a small colony, and on the demo itself in the suite "full", which takes about 25
// minutes and runs only on request:  build/bin/test_cli --test-suite=full --no-skip
#include "command.hpp"

namespace rugose::test {
namespace {

using BiofilmChanges = std::vector<std::string>;

BiofilmChanges operator+(BiofilmChanges first, const BiofilmChanges& second) {
  first.insert(first.end(), second.begin(), second.end());
  return first;
}

/// A third of the drop, for less time. It takes more friction to hold the same stress, and walls that keep the food at
/// its start stand in for a wider dish.
const BiofilmChanges small_biofilm{
    "box.width=120",      "box.length=120",  "inoculum.diameter=800", "time.end=21",       "sheet.threshold=150",
    "sheet.friction=0.1", "agar.depth=3000", "nutrient.sides=fixed",  "nutrient.supply=3", "nutrient.initial=3"};

/// A run of `biofilm` to its end, whose budgets are checked at every step.
struct GrownBiofilm {
  std::unique_ptr<cli::Simulation> simulation;
  std::vector<Measurements> rows;

  explicit GrownBiofilm(const BiofilmChanges& changes) {
    const cli::Scenario scenario = scenario_with("biofilm", changes);
    simulation = scenario.start();
    const Schedule every_step{.until = scenario.schedule().until, .every = simulation->time_step()};
    const auto observe = [&](const cli::Simulation& now) {
      const Measurements& row = rows.emplace_back(now.row());
      CHECK(value_of(row, "cell_imbalance") == 0);
      CHECK(std::abs(value_of(row, "volume_imbalance")) < 1e-9 * value_of(row, "volume"));
      CHECK(std::abs(value_of(row, "volume_remainder")) < 1e-9 * value_of(row, "volume"));
      CHECK(std::abs(value_of(row, "nutrient_imbalance")) <=
            1e-3 * value_of(row, "nutrient_consumed") + 1e-9 * value_of(row, "nutrient_stored"));
    };
    CHECK(run(*simulation, every_step, observe).stop_reason == "");
  }

  [[nodiscard]] double operator[](std::string_view column) const { return value_of(rows.back(), column); }
  [[nodiscard]] double distance() const { return (*this)["radius"] - value_of(rows.front(), "radius"); }

  [[nodiscard]] double peak(std::string_view column) const {
    double most = 0;
    for (const Measurements& row : rows) most = std::max(most, value_of(row, column));
    return most;
  }

  /// A column's value when the radius first reaches `radius`.
  [[nodiscard]] double at_radius(double radius, std::string_view column) const {
    const auto found =
        std::ranges::find_if(rows, [&](const Measurements& row) { return value_of(row, "radius") >= radius; });
    REQUIRE(found != rows.end());
    return value_of(*found, column);
  }
};

/// Where the tiles of each kind lie, in the columns that are from `thinnest` to `thickest` tiles high.
struct BiofilmLayers {
  std::map<std::string, Sample> heights;  ///< Over the height of their column.
  double tiles = 0;

  void add(const Snapshot& view, std::size_t thinnest, std::size_t thickest = SIZE_MAX) {
    const Field& phenotype = view.fields.front();
    const std::size_t plane = view.surface.height.size();
    for (std::size_t column = 0; column < plane; ++column) {
      std::vector<std::size_t> kinds;
      for (std::size_t at = column; at < view.filled.size(); at += plane) {
        if (view.filled.flat(at) == 1) kinds.push_back(static_cast<std::size_t>(phenotype.values.flat(at)));
      }
      if (kinds.size() < thinnest || kinds.size() > thickest) continue;
      for (std::size_t z = 0; z < kinds.size(); ++z) {
        const double height = (static_cast<double>(z) + 0.5) / static_cast<double>(kinds.size());
        heights[phenotype.categories[kinds[z]].name].values.push_back(height);
      }
      tiles += static_cast<double>(kinds.size());
    }
  }

  [[nodiscard]] double share(const std::string& kind) {
    return static_cast<double>(heights[kind].values.size()) / tiles;
  }
};

void check_layers(const GrownBiofilm& colony, std::size_t thinnest) {
  BiofilmLayers layers;
  layers.add(view_of(*colony.simulation), thinnest);
  for (const auto& [kind, heights] : layers.heights) {
    MESSAGE(kind, ": share ", layers.share(kind), ", mean height ", heights.mean());
  }
  for (const char* low : {"normal", "surfactin", "eps", "dead"}) {
    CHECK_MESSAGE(layers.heights[low].mean() < layers.heights["inert"].mean() - 0.1, std::string{low});
  }
}

/// Without EPS, only the dead give water. The rim is the columns of up to `rim_height` tiles.
void check_water_of_the_dead(std::span<const GrownBiofilm> knockouts, std::size_t rim_height) {
  BiofilmLayers inside, rim;
  for (const GrownBiofilm& knockout : knockouts) {
    const Snapshot view = view_of(*knockout.simulation);
    inside.add(view, 6);
    rim.add(view, 1, rim_height);
    CHECK((knockout["dead"] + knockout["water_tiles"]) * 40 * 40 * 8 == knockout["soft_volume"]);
  }
  MESSAGE("dead and water inside: ", inside.share("dead"), ", ", inside.share("water"),
          "; at the rim: ", rim.share("dead"), ", ", rim.share("water"), " of ", rim.tiles);
  CHECK(inside.share("water") > 1.5 * rim.share("water"));
}

void check_day_without_food(const GrownBiofilm& colony, const BiofilmChanges& changes) {
  MemoryArchive saved;
  saved.save(*colony.simulation);
  const auto starved = scenario_with("biofilm", changes + BiofilmChanges{"nutrient.decay=1e6"}).start();
  saved.restore(*starved);
  const double until = starved->time() + 24;
  starved->advance_to(until);
  const Measurements row = starved->row();
  MESSAGE("after a day without food: rms ", value_of(row, "rms_deflection"), ", radius ", value_of(row, "radius"));
  CHECK(starved->time() == within(until, 1e-9));
  CHECK(value_of(row, "rms_deflection") > colony["rms_deflection"] / 2);
}

void check_causes(const GrownBiofilm& colony, const BiofilmChanges& changes) {
  cli::Scenario usual = scenario_with("biofilm", changes);
  const auto thousandfold = [&](const char* key) {
    return detail::text(key, '=', 1000 * *std::get<double*>(parameters_of(usual).find(key)->target));
  };
  const GrownBiofilm held{changes + BiofilmChanges{thousandfold("sheet.friction"), thousandfold("sheet.threshold")}};
  MESSAGE("at a thousand times the friction it gains ", held.distance(), " um of ", colony.distance());
  CHECK(held.distance() < colony.distance() / 5);
  const GrownBiofilm idle{changes + BiofilmChanges{"deb.conductance=0", "deb.eps_baseline=0"}};
  CHECK(idle.peak("rms_deflection") == 0);
}

TEST_CASE("a small biofilm spreads, forms layers and wrinkles, and its growth is the cause" *
          doctest::test_suite("slow")) {
  const Warnings warnings;
  const GrownBiofilm colony{small_biofilm};
  MESSAGE("radius ", colony["radius"], ", rms ", colony["rms_deflection"], ", wavelength ", colony["wavelength"]);
  CHECK(colony["radius"] > 3 * 400);
  CHECK(colony["rms_deflection"] > 8);
  check_layers(colony, 10);
  check_day_without_food(colony, small_biofilm);
  check_causes(colony, small_biofilm);
  std::vector<GrownBiofilm> knockouts;
  for (const char* seed : {"seed=1", "seed=2", "seed=3", "seed=4"}) {
    const GrownBiofilm& knockout =
        knockouts.emplace_back(small_biofilm + BiofilmChanges{"rules.eps_producers=false", seed});
    MESSAGE("the knockout gains ", knockout.distance());
  }
  CHECK(knockouts.front().distance() < 0.95 * colony.distance());
  // Columns of up to two tiles hold only some thirty in all, which is too few to give a share.
  check_water_of_the_dead(knockouts, 3);
}

TEST_CASE("threads and resuming change no byte of a biofilm" * doctest::test_suite("slow")) {
  const Warnings warnings;
  const cli::Scenario scenario =
      scenario_with("biofilm", small_biofilm + BiofilmChanges{"inoculum.diameter=2400", "inoculum.height=48",
                                                              "water.uptake=drying", "sheet.lubrication=0.5",
                                                              "sheet.stiffening=1", "substrate.shear_modulus=50"});
  const auto state_after = [&](MemoryArchive* start, double time) {
    const auto simulation = scenario.start();
    if (start != nullptr) start->restore(*simulation);
    simulation->advance_to(time);
    CHECK(value_of(simulation->row(), "rms_deflection") > 0);
    return state_of(*simulation);
  };
  MemoryArchive halfway = on_threads(1, [&] { return state_after(nullptr, 1.4); });
  CHECK(on_threads(1, [&] { return state_after(&halfway, 2.4); }) ==
        on_threads(2, [&] { return state_after(nullptr, 2.4); }));
}

TEST_CASE("bad input to biofilm exits with status 2, and a colony at the wall stops cleanly" *
          doctest::test_suite("slow")) {
  const ScratchFolder folder;
  const std::string small = "run biofilm --out run --set box.width=24 --set box.length=24 --set inoculum.diameter=640 ";
  for (const auto& [setting, words] : {std::pair{"box.tile_height=80", "box.tile_height must be"},
                                       {"inoculum.diameter=940", "needs bare agar around it"},
                                       {"inoculum.height=2", "rounds to no cells"},
                                       {"box.width=25", "multiples of box.coarsening"},
                                       {"sheet.friction=0", "sheet.friction"},
                                       {"mixture.young=100", "mixture.young"}}) {
    const CommandResult result = command(folder, detail::text(small, "--set ", setting));
    CHECK_MESSAGE((result.status == 2 && result.says(words)), result.output);
    CHECK(!std::filesystem::exists(folder.path / "run" / "series.csv"));
  }
  CHECK(command(folder, small).says("reached the wall"));
}

TEST_CASE("the demo behaves as a real colony does" * doctest::test_suite("full") * doctest::skip()) {
  const GrownBiofilm colony{{}};
  MESSAGE("radius ", colony["radius"], ", peak speed ", colony.peak("front_speed"), ", rms ", colony["rms_deflection"],
          ", wavelength ", colony["wavelength"], ", radial ", colony["edge_radial_share"]);
  CHECK(colony["radius"] > 3 * 1200);
  CHECK(colony.peak("front_speed") > 150);
  CHECK(colony.peak("front_speed") < 300);
  CHECK(colony["rms_deflection"] > 15);
  CHECK(colony["edge_radial_share"] > 0.75);
  check_layers(colony, 16);
  check_day_without_food(colony, {});
  check_causes(colony, {});
  const GrownBiofilm starved{{"nutrient.initial=1"}};
  const double fed_roughness = colony.at_radius(starved["radius"], "roughness");
  MESSAGE("starved: radius ", starved["radius"], ", roughness ", starved["roughness"], " against ", fed_roughness);
  CHECK(starved["roughness"] > 1.2 * fed_roughness);
  const GrownBiofilm halved{{"time.step=0.1"}};
  MESSAGE("half the step: radius ", halved["radius"], ", wavelength ", halved["wavelength"]);
  CHECK(halved["radius"] == within(colony["radius"], 0.05));
  CHECK(halved["wavelength"] == within(colony["wavelength"], 0.05));
}

TEST_CASE("EPS speeds the demo's spreading, by the water that it draws" * doctest::test_suite("full") *
          doctest::skip()) {
  Sample wild, mutant;
  for (const char* seed : {"seed=2", "seed=3"}) {
    wild.values.push_back(GrownBiofilm{{seed}}.distance());
    const GrownBiofilm knockout{{seed, "rules.eps_producers=false"}};
    mutant.values.push_back(knockout.distance());
    check_water_of_the_dead({&knockout, 1}, 2);
    MESSAGE("the wild type gains ", wild.values.back(), " um, and the knockout ", mutant.values.back());
  }
  CHECK(mutant.mean() < 0.8 * wild.mean());
  const GrownBiofilm unswollen{{"seed=2", "water.eps_fraction=1"}};
  MESSAGE("with EPS that does not swell it gains ", unswollen.distance());
  CHECK(unswollen.distance() < mutant.mean());
}

}  // namespace
}  // namespace rugose::test
