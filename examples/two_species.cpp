// A fermenter turns glucose into acetate. A scavenger lives on that, as deep as oxygen from the air reaches.
#include <iostream>
#include <rugose/analysis/community.hpp>

int main() {
  using namespace rugose;
  using Model = Colony<Community<Species<Kinetics>, Species<Kinetics>>>;
  Model::Params params;  // in um, h and mM; yields are in mmol for a gram of biomass
  params.box = {.width = 40, .length = 40, .tile = 10};
  params.agar = {.depth = 500, .grading = 2};
  params.solutes = {{.name = "glucose", .diffusivity = 2e6, .agar_diffusivity = 2e6, .initial = 20},
                    {.name = "acetate", .diffusivity = 4e6, .agar_diffusivity = 4e6},
                    {.name = "oxygen", .diffusivity = 7e6, .air = AirFace::fixed, .air_concentration = 0.22}};

  auto& [fermenter, scavenger] = params.species;
  fermenter.name = "fermenter";
  fermenter.metabolism.reactions = {{.name = "growth",
                                     .rate = 0.5,
                                     .needs = {{"glucose", {.half_saturation = 0.1}}},
                                     .yields = {{"biomass", 1}, {"glucose", -40}, {"acetate", 100}}}};
  scavenger.name = "scavenger";
  scavenger.metabolism.reactions = {
      {.name = "growth",
       .rate = 0.6,
       .needs = {{"acetate", {.half_saturation = 0.5}}, {"oxygen", {.half_saturation = 0.005}}},
       .yields = {{"biomass", 1}, {"acetate", -45}, {"oxygen", -50}}}};

  Model colony{params, disc(10, 1)};  // The two are mixed by their shares, which are equal.
  colony.schedule(6, Dose{"glucose", 10});
  run(colony, {.until = 8, .every = 2}, [](const Model& now) {
    const Measurements row = measure(now);
    std::cout << now.time() << " h: " << value_of(row, "fermenter") << " fermenters, " << value_of(row, "scavenger")
              << " scavengers\n";
  });

  // The scavenger alone breathes, so the oxygen that is gone tells what it has gained.
  const auto mass = [](const Model& now) { return value_of(measure(now), "scavenger_active_mass"); };
  const double gained = mass(colony) - mass(Model{params, disc(10, 1)});
  return std::abs(value_of(measure(colony), "oxygen_consumed") / (0.050 * gained) - 1) < 1e-6 ? 0 : 1;
}
