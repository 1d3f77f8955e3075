// A drop of cells spreads by the stress of its own growth, differentiates, swells and wrinkles.
#include <iostream>
#include <rugose/analysis/moving_colony.hpp>
#include <rugose/hybrid/column_water.hpp>
#include <rugose/hybrid/sheet_wrinkling.hpp>
#include <rugose/io/picture_writer.hpp>

int main() {
  using namespace rugose;
  using Model = MovingColony<SlidingSheet<>, Deb<Monod>, SubtilisRules, ColumnWater<>, SheetWrinkling<>>;
  Model::Params params;  // in um, h, mM and Pa
  params.step = 0.2;
  params.box = {.width = 128, .length = 128, .tile = 40, .tile_height = 8};
  params.agar = {.depth = 3000, .grading = 2};
  params.nutrient.initial = params.nutrient.supply = 10;
  params.metabolism.nutrient_per_mass = 530;
  params.metabolism.waste_death_rate = 0.15;  // The dead make the soft layer on which it wrinkles.
  params.metabolism.lethal_waste = 0.1;
  params.motion.friction.threshold = 100;  // A small colony needs more friction to build up stress.

  Model colony{params, disc(50, 2)};  // 50 tiles wide and 2 high
  run(colony, {.until = 16, .every = 4}, PictureWriter{"biofilm"}, [](const Model& now) {
    const Measurements row = measure(now);
    std::cout << now.time() << " h: radius " << value_of(row, "radius") << " um, wrinkles of "
              << value_of(row, "rms_deflection") << " um\n";
  });
  return value_of(measure(colony), "rms_deflection") > 1 ? 0 : 1;
}
