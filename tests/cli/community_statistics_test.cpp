// What chance does to species and labels, over seeds.
#include <map>
#include <numbers>

#include "command.hpp"

namespace rugose::test {
namespace {

/// The lineage, or else the phenotype, on top of the outermost column, in each of 360 directions from the middle.
std::vector<int> rim_of(const cli::Simulation& colony) {
  const Snapshot view = view_of(colony);
  const Surface& surface = view.surface;
  const auto lineage = std::ranges::find(view.fields, "lineage", &Field::name);
  const auto label_at = [&](std::size_t y, std::size_t x) -> int {
    if (lineage == view.fields.end()) return surface.category(y, x);
    std::size_t z = lineage->values.shape(0) - 1;
    while (lineage->values(z, y, x) == 0) --z;
    return static_cast<int>(lineage->values(z, y, x));
  };
  const auto middle = static_cast<double>(surface.height.shape(0)) / 2;
  std::vector<int> rim(360);
  for (int degree = 0; degree < 360; ++degree) {
    const double angle = degree * std::numbers::pi / 180;
    for (int radius = 0; radius < middle; ++radius) {
      const auto x = static_cast<std::size_t>(middle + radius * std::cos(angle));
      const auto y = static_cast<std::size_t>(middle + radius * std::sin(angle));
      if (surface.height(y, x) > 0) rim[degree] = label_at(y, x);
    }
  }
  return rim;
}

double borders_in(const std::vector<int>& rim) {
  double borders = 0;
  for (std::size_t index = 0; index < rim.size(); ++index)
    borders += rim[index] != rim[(index + 1) % rim.size()] ? 1 : 0;
  return borders;
}

std::unique_ptr<cli::Simulation> small_sectors(int seed, std::vector<std::string> settings) {
  settings.insert(settings.end(),
                  {"box.width=96", "box.length=96", "inoculum.diameter=400", detail::text("seed=", seed)});
  return scenario_with("sectors", settings).start();
}

TEST_CASE("neutral labels keep their shares on average, and coarsen into sectors" * doctest::test_suite("slow")) {
  Sample gain, first_width, last_width;
  for (int seed = 1; seed <= 12; ++seed) {
    const auto colony = small_sectors(seed, {"mutant.share=0", "lineages=3"});
    const auto share = [&] { return value_of(colony->row(), "lineage_1") / value_of(colony->row(), "cells"); };
    // The mean width of a stretch of one label along the rim, in tiles.
    const auto width = [&] {
      return 2 * std::numbers::pi * value_of(colony->row(), "radius") / 20 / borders_in(rim_of(*colony));
    };
    const double first_share = share();
    first_width.values.push_back(width());
    colony->advance_to(36);
    REQUIRE(colony->stop_reason() == "");
    gain.values.push_back(share() - first_share);
    last_width.values.push_back(width());
  }
  MESSAGE("the share changes by ", gain.mean(), " +- ", gain.error(), ", and the width from ", first_width.mean(),
          " to ", last_width.mean());
  CHECK(std::abs(gain.mean()) < 3 * gain.error());
  CHECK(gain.error() < 0.025);
  // Three labels that stayed mixed would keep a width of about 1.5.
  CHECK(first_width.mean() < 1.6);
  CHECK(last_width.mean() - 3 * last_width.error() > 3);
}

TEST_CASE("a fitter strain's sector widens, and an equal one's does not" * doctest::test_suite("slow")) {
  const auto widening = [](const std::string& rate) {
    Sample degrees;
    for (int seed = 1; seed <= 6; ++seed) {
      const auto colony =
          small_sectors(seed, {"inoculum.arrangement=wedges", "mutant.share=0.8", "mutant.growth.rate=" + rate});
      // The first wedge lies around 0°, so the mutant's half lies opposite.
      const std::vector<int> first = rim_of(*colony);
      const int mutant = first[180];
      CHECK(std::abs(std::ranges::count(first, mutant) - 180) <= 6);
      colony->advance_to(12);
      degrees.values.push_back(
          static_cast<double>(std::ranges::count(rim_of(*colony), mutant) - std::ranges::count(first, mutant)));
    }
    MESSAGE("at the rate ", rate, " the sector widens by ", degrees.mean(), " +- ", degrees.error(), " degrees");
    return degrees;
  };
  const Sample equal = widening("0.8"), fitter = widening("1.2");
  CHECK(std::abs(equal.mean()) < 3 * equal.error());
  CHECK(fitter.mean() - equal.mean() > 3 * std::hypot(fitter.error(), equal.error()));
}

TEST_CASE("two identical species grow as one does" * doctest::test_suite("slow")) {
  std::map<std::string, std::array<Sample, 2>> columns{{"births", {}}, {"radius", {}}, {"nutrient_consumed", {}}};
  for (int seed = 0; seed < 16; ++seed) {
    const auto colony =
        small_sectors(seed, {seed % 2 == 0 ? "mutant.share=0" : "mutant.share=0.8", "mutant.growth.rate=0.8"});
    colony->advance_to(4);
    for (auto& [name, samples] : columns) samples.at(seed % 2).values.push_back(value_of(colony->row(), name));
  }
  for (const auto& [name, samples] : columns) {
    const auto& [one, two] = samples;
    MESSAGE(name, ": ", one.mean(), " +- ", one.error(), " and ", two.mean(), " +- ", two.error());
    CHECK(std::abs(one.mean() - two.mean()) < 3 * std::hypot(one.error(), two.error()));
    CHECK(one.error() < 0.01 * one.mean());
  }
}

TEST_CASE("species in layers lie on each other by their shares") {
  const auto film = small_sectors(1, {"inoculum.arrangement=layers", "inoculum.height=100"});
  CHECK(value_of(film->row(), "wild") == 4 * value_of(film->row(), "mutant"));
  CHECK(borders_in(rim_of(*film)) == 0);
  const Warnings warnings;
  std::ignore = small_sectors(1, {"inoculum.arrangement=layers"});
  CHECK(warnings.text.starts_with("mutant has a share, but"));
}

}  // namespace
}  // namespace rugose::test
