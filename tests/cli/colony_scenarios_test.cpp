#include <rugose/analysis/colony_shape.hpp>

#include "command.hpp"

namespace rugose::test {
namespace {

Outline outline_seen(const cli::Simulation& simulation) {
  const Snapshot view = view_of(simulation);
  return outline_of(xt::cast<int>(view.surface.height / view.spacing[2]));
}

TEST_CASE("colony has dead cells under the peaks, inert cells on top and both producers" *
          doctest::test_suite("slow")) {
  const Array2<float> seed = view_of(*scenario_with("colony", {}).start()).surface.height;
  const auto colony = finished("colony");
  const Snapshot view = view_of(*colony);
  const Field& kinds = view.fields.at(0);
  const double tallest = std::ranges::max(seed.storage()), flat = 4;
  std::map<std::string, std::map<std::string, double>> counts;
  for (std::size_t index = 0; index < kinds.values.size(); ++index) {
    const std::string& name = kinds.categories[static_cast<std::size_t>(kinds.values.flat(index))].name;
    if (name == "air" || name == "agar") continue;
    const std::size_t column = index % seed.size(), layer = index / seed.size();
    const double level =
        (view.origin[2] + static_cast<double>(layer) * view.spacing[2]) / view.surface.height.flat(column);
    const bool peak = seed.flat(column) > tallest / 2;
    for (const auto& [region, inside] : {std::pair{"all", true},
                                         {"base", peak && level < 0.4},
                                         {"top", peak && level > 0.6},
                                         {"flat", seed.flat(column) <= flat}}) {
      counts[region][name] += inside ? 1 : 0;
      counts[region]["all"] += inside ? 1 : 0;
    }
  }
  const auto share = [&](const char* region, const char* kind) { return counts[region][kind] / counts[region]["all"]; };
  MESSAGE("base, top, flat: dead ", share("base", "dead"), ", ", share("top", "dead"), ", ", share("flat", "dead"),
          "; inert ", share("base", "inert"), ", ", share("top", "inert"), ", ", share("flat", "inert"));
  for (const char* other : {"top", "flat"}) CHECK(share("base", "dead") > 2 * share(other, "dead"));
  for (const char* other : {"base", "flat"}) CHECK(share("top", "inert") > 2 * share(other, "inert"));
  for (const char* kind : {"dead", "inert", "surfactin", "eps"}) CHECK(share("all", kind) > 0.01);
}

TEST_CASE("halving the step leaves phenotype fractions and death rates the same" * doctest::test_suite("slow")) {
  const std::array names{"normal", "surfactin", "eps", "inert", "deaths"};
  std::array<std::map<std::string, Sample>, 2> samples;
  for (const int halved : {0, 1}) {
    for (int seed = 0; seed < 8; ++seed) {
      const Measurements row = finished("colony", {"box.width=32", "box.length=32", "inoculum.diameter=40",
                                                   "inoculum.count=1", "inoculum.offset=0", "inoculum.peak_diameter=40",
                                                   "time.end=3", halved == 1 ? "time.step=0.01" : "time.step=0.02",
                                                   detail::text("seed=", seed + 8 * halved)})
                                   ->row();
      for (const char* name : names)
        samples[halved][name].values.push_back(value_of(row, name) / value_of(row, "cells"));
    }
  }
  for (const std::string name : names) {
    const Sample &whole = samples[0][name], &half = samples[1][name];
    CHECK_MESSAGE(std::abs(whole.mean() - half.mean()) < 3 * std::hypot(whole.error(), half.error()), name, ": ",
                  whole.mean());
    CHECK(whole.mean() > 0.005);
  }
}

TEST_CASE("undulations roughens when starved and stays round when fed" * doctest::test_suite("slow")) {
  const Outline starved = outline_seen(*finished("undulations"));
  const Outline fed = outline_seen(*finished("undulations", {"growth.uptake=0", "time.end=1.1"}));
  MESSAGE("starved: radius ", starved.radius(), ", roughness ", starved.roughness(), "; fed: radius ", fed.radius(),
          ", roughness ", fed.roughness(), ", fourfold ", fed.harmonic(4));
  CHECK(starved.roughness() > 0.07);
  CHECK(fed.radius() > starved.radius());
  CHECK(fed.roughness() < 0.03);
  CHECK(fed.harmonic(4) < 0.03);
}

}  // namespace
}  // namespace rugose::test
