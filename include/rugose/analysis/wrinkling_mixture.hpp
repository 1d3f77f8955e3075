// What the mixture on a plate shows of itself.
#pragma once

#include <rugose/analysis/detail/colony_wrinkles.hpp>
#include <rugose/analysis/mixture.hpp>
#include <rugose/hybrid/wrinkling_mixture.hpp>

namespace rugose {

/// The mixture's columns, `mean_height`, and the measures of the wrinkles.
template <class Material, class Law, class Agar>
Measurements measure(const WrinklingMixture<Material, Law, Agar>& model) {
  Measurements row = measure(model.mixture());
  const double thickness = model.mean_thickness();
  row.push_back({"mean_height", thickness, "um"});
  detail::measure_wrinkles(model.plate(), model.mixture().fields().thickness,
                           thickness > 0 ? thickness : model.mixture().params().grid.thickness, row);
  return row;
}

/// The mixture's fields, with a surface that tells film from bare agar.
template <class Material, class Law, class Agar>
Snapshot snapshot(const WrinklingMixture<Material, Law, Agar>& model) {
  Snapshot view = snapshot(model.mixture());
  const double thinnest = model.mixture().params().grid.thickness / 10;
  view.surface.categories = {{"agar", 0xE8E0CC}, {"biofilm", 0x56B4E9}};
  view.surface.category = model.mixture().fields().thickness > thinnest;
  return view;
}

}  // namespace rugose
