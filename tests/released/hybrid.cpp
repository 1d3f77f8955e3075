// The whole model: a thin colony grows, draws water, and buckles under the stress of its own growth.
#include <iostream>
#include <rugose/analysis/hybrid.hpp>
#include <rugose/io/picture_writer.hpp>

int main() {
  using namespace rugose;
  using Model = Hybrid<Deb<Monod>, SubtilisRules, Poroelastic<>, Wrinkling<>>;
  Model::Params params;
  params.box = {.width = 128, .length = 128, .tile = 10};
  params.agar = {.depth = 7000, .grading = 2};
  params.nutrient.initial = params.nutrient.supply = 35;
  params.metabolism.nutrient_per_mass = 530;
  params.metabolism.initial_energy = 0.9;
  params.metabolism.initial_volume = params.rules.division_volume / 2;

  Model colony{params, disc(110, 1)};
  run(colony, {.until = 1.5, .every = 0.5}, PictureWriter{"hybrid"}, [](const Model& now) {
    std::cout << now.time() << " h: wrinkles of " << value_of(measure(now), "rms_deflection") << " um\n";
  });
  return value_of(measure(colony), "rms_deflection") > 0 ? 0 : 1;
}
