// What a plate shows of itself: its row of series.csv, and its fields.
#pragma once

#include <rugose/analysis/wrinkles.hpp>
#include <rugose/core/observation.hpp>
#include <rugose/plate/plate.hpp>

namespace rugose {

/// `rms_deflection`, `wavelength`, `energy`, `max_deflection` and `radial_share`; wrinkles.hpp defines the measures.
template <class Law, class Fft>
Measurements measure(const Plate<Law, Fft>& plate) {
  const Array2<>& height = plate.deflection();
  const double spacing = plate.params().grid.spacing;
  const std::string length = plate.scaled() ? "" : "um";
  const auto [lowest, highest] = std::ranges::minmax(height.storage());
  return {{"rms_deflection", rms_deflection(height), length},
          {"wavelength", wrinkle_wavelength<Fft>(height, spacing), length},
          {"energy", plate.energy(), plate.scaled() ? "" : "Pa*um"},
          {"max_deflection", std::max(highest, -lowest), length},
          {"radial_share", radial_wrinkle_share<Fft>(height, spacing)}};
}

/// The surface is the top of the film. A lone colony stands one thickness above the bare agar around it.
template <class Law, class Fft>
Snapshot snapshot(const Plate<Law, Fft>& plate) {
  const PlateGrid& grid = plate.params().grid;
  const std::string length = plate.scaled() ? "" : "um";
  Snapshot view{.origin = {grid.x(0), grid.y(0), 0},
                .spacing = {grid.spacing, grid.spacing, grid.spacing},
                .length_unit = plate.scaled() ? "thicknesses" : "um"};
  const auto add = [&](std::string name, std::string unit, const Array2<>& values) {
    view.fields.push_back({std::move(name), std::move(unit), filled(1, grid.length, grid.width, 0.0F)});
    std::ranges::copy(values.storage(), view.fields.back().values.data());
  };
  add("deflection", length, plate.deflection());
  {
    const auto [along_x, along_y] = plate.displacement();
    add("displacement_x", length, along_x);
    add("displacement_y", length, along_y);
  }
  add("mean_stress", plate.scaled() ? "" : "Pa", plate.mean_stress());

  Surface& surface = view.surface;
  surface.height = plate.deflection();
  const double radius = plate.load_radius();
  if (radius == 0) return view;
  surface.categories = {{"agar", 0x3B3630}, {"biofilm", 0xD9C08F}};
  surface.category = filled(grid.length, grid.width, std::uint8_t{0});
  for (std::size_t index = 0; index < surface.height.size(); ++index) {
    const double inside = radius - std::hypot(grid.x(index % grid.width), grid.y(index / grid.width));
    // The flank lies outside the radius, so that it takes nothing from the contrast of small wrinkles.
    const double cover = std::clamp(2 + inside / grid.spacing, 0.0, 1.0);
    surface.category.flat(index) = inside > 0 ? 1 : 0;
    surface.height.flat(index) += static_cast<float>(cover * plate.params().thickness);
  }
  return view;
}

}  // namespace rugose
