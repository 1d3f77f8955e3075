// Grows a film with a permeability law of one's own on a bottom that starts to wave, and reads its stress.
#include <iostream>
#include <rugose/analysis/mixture.hpp>

struct KozenyCarman {
  double scale = 1000;
  double operator()(double solid) const { return scale * std::pow(1 - solid, 3) / (solid * solid + 1e-6); }
};

int main() {
  using Model = rugose::Mixture<rugose::MixtureMaterial<rugose::GrowingMaxwell, KozenyCarman>>;
  Model::Params params;
  params.grid = {.spacing = 25, .thickness = 10, .layers = 20};
  params.step = 0.05;

  Model film{params, rugose::filled(1, 40, 100.0)};
  rugose::Array2<> bottom = rugose::filled(1, 40, 0.0);
  for (const double time : {0.25, 0.5, 0.75, 1.0}) {
    for (int x = 0; x < 40; ++x) bottom(0, x) = 60 * time * std::cos(std::numbers::pi * (x + 0.5) / 20);
    film.set_bottom(bottom);
    film.advance_to(time);
    const rugose::Array2<> along_x = film.in_plane_stress()[0];
    std::cout << time << " h: " << along_x(0, 0) << " Pa on a crest, " << along_x(0, 20) << " Pa in a trough\n";
  }
  // Growth compresses the film everywhere, and bending relieves it on a crest.
  const rugose::Array2<> stress = film.in_plane_stress()[0];
  return stress(0, 20) < stress(0, 0) && stress(0, 0) < 0 ? 0 : 1;
}
