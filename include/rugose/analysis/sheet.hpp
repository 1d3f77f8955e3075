// What the sliding sheets show of themselves: their rows of series.csv, and their fields.
#pragma once

#include <complex>
#include <rugose/analysis/wrinkles.hpp>
#include <rugose/core/observation.hpp>
#include <rugose/sheet/round_sheet.hpp>
#include <rugose/sheet/wrinkling_sheet.hpp>

namespace rugose {

/// The size of the outline's part that repeats `order` times around the origin, as a share of its radius. That of
/// order 4 shows how much a round colony feels the square grid.
inline double outline_harmonic(const Array2<SheetColumn>& columns, const PlaneGrid& grid, int order) {
  detail::require_grid_shape(columns, grid, "columns");
  std::complex<double> sum;
  double area = 0;
  for (int row = 0; row < grid.length; ++row) {
    for (int column = 0; column < grid.width; ++column) {
      const double cover = columns(row, column).cover;
      if (cover == 0) continue;
      sum += std::polar(cover, order * std::atan2(grid.y(row), grid.x(column)));
      area += cover;
    }
  }
  return area == 0 ? 0 : std::abs(sum) / area;
}

namespace detail {

template <class Sheet>
Measurements sheet_row(const Sheet& sheet, const SheetColumn& centre) {
  const SheetBudget& budget = sheet.budget();
  return {{"radius", sheet.radius(), "um"},
          {"front_speed", sheet.front_speed(), "um/h"},
          {"center_height", centre.height, "um"},
          {"volume", sheet.volume(), "um^3"},
          {"center_strain", (centre.strain.xx + centre.strain.yy) / 2},
          {"center_soft_layer", centre.soft_layer(), "um"},
          {"soft_volume", sheet.soft_volume(), "um^3"},
          {"volume_imbalance", sheet.volume() - (budget.initial + budget.grown - budget.lost), "um^3"},
          {"nutrient_left", sheet.nutrient_left()}};
}

/// The mean of the cells that touch the origin. Bare agar counts as no height.
inline SheetColumn centre_column(const Array2<SheetColumn>& columns, const PlaneGrid& grid) {
  SheetColumn mean;
  for (const int row : {(grid.length - 1) / 2, grid.length / 2}) {
    for (const int column : {(grid.width - 1) / 2, grid.width / 2}) {
      const SheetColumn& own = columns(row, column);
      mean.cover += own.cover / 4;
      mean.height += own.cover * own.height / 4;
      mean.soft_height += own.cover * own.soft_height / 4;
      mean.strain.xx += own.cover * own.strain.xx / 4;
      mean.strain.yy += own.cover * own.strain.yy / 4;
    }
  }
  if (mean.cover > 0) mean.strain = {mean.strain.xx / mean.cover, mean.strain.yy / mean.cover, 0};
  return mean;
}

/// Adds the field `value_at(row, column)`, of one layer.
template <class ValueAt>
void add_flat_field(Snapshot& view, std::string name, std::string unit, const PlaneGrid& grid,
                    const ValueAt& value_at) {
  Array3<float> values = filled(1, grid.length, grid.width, 0.0F);
  for (int row = 0; row < grid.length; ++row) {
    for (int column = 0; column < grid.width; ++column)
      values(0, row, column) = static_cast<float>(value_at(row, column));
  }
  view.fields.push_back({std::move(name), std::move(unit), std::move(values)});
}

}  // namespace detail

/// Radius, front speed and volumes; height, strain and soft layer at the centre; and the nutrient that is left.
template <class Law, class Growth, class Relaxation, class Friction>
Measurements measure(const RoundSheet<Law, Growth, Relaxation, Friction>& sheet) {
  return detail::sheet_row(sheet, sheet.column_at(0));
}

/// Profiles from the centre to a little beyond the edge.
template <class Law, class Growth, class Relaxation, class Friction>
Snapshot snapshot(const RoundSheet<Law, Growth, Relaxation, Friction>& sheet) {
  const PlaneGrid line{.width = 440, .length = 1, .spacing = sheet.radius() / 400};
  Snapshot view{
      .origin = {line.spacing / 2, 0, 0}, .spacing = {line.spacing, line.spacing, line.spacing}, .length_unit = "um"};
  const auto add = [&](const char* name, const char* unit, const auto& value_at) {
    detail::add_flat_field(view, name, unit, line,
                           [&](int /*row*/, int point) { return value_at((point + 0.5) * line.spacing); });
  };
  add("height", "um", [&](double radius) { return sheet.column_at(radius).height; });
  add("soft_layer", "um", [&](double radius) { return sheet.column_at(radius).soft_layer(); });
  add("radial_strain", "", [&](double radius) { return sheet.column_at(radius).strain.xx; });
  add("hoop_strain", "", [&](double radius) { return sheet.column_at(radius).strain.yy; });
  if (sheet.params().nutrient.limits_growth())
    add("nutrient", "mM", [&](double radius) { return sheet.nutrient_at(radius); });
  return view;
}

/// The same columns as for a round sheet. The centre is the origin of the grid.
template <class Law, class Growth, class Relaxation, class Friction>
Measurements measure(const PlaneSheet<Law, Growth, Relaxation, Friction>& sheet) {
  return detail::sheet_row(sheet, detail::centre_column(sheet.columns(), sheet.grid()));
}

/// The surface is the top of the sheet, on its soft layer.
template <class Law, class Growth, class Relaxation, class Friction>
Snapshot snapshot(const PlaneSheet<Law, Growth, Relaxation, Friction>& sheet) {
  const PlaneGrid& grid = sheet.grid();
  Snapshot view{
      .origin = {grid.x(0), grid.y(0), 0}, .spacing = {grid.spacing, grid.spacing, grid.spacing}, .length_unit = "um"};
  const auto add = [&](const char* name, const char* unit, const auto& value_of_column) {
    detail::add_flat_field(view, name, unit, grid, [&](int row, int column) {
      const SheetColumn& own = sheet.columns()(row, column);
      return own.cover == 0 ? 0 : own.cover * value_of_column(own);
    });
  };
  add("height", "um", [](const SheetColumn& own) { return own.height; });
  add("soft_layer", "um", [](const SheetColumn& own) { return own.soft_layer(); });
  add("mean_strain", "", [](const SheetColumn& own) { return (own.strain.xx + own.strain.yy) / 2; });
  if (sheet.params().nutrient.limits_growth()) {
    detail::add_flat_field(view, "nutrient", "mM", grid,
                           [&](int row, int column) { return sheet.nutrient_at(grid.x(column), grid.y(row)); });
  }
  Surface& surface = view.surface;
  surface = {filled(grid.length, grid.width, 0.0F),
             filled(grid.length, grid.width, std::uint8_t{0}),
             {{"agar", 0x3B3630}, {"biofilm", 0xD9C08F}}};
  for (std::size_t index = 0; index < surface.height.size(); ++index) {
    const SheetColumn& own = sheet.columns().flat(index);
    surface.height.flat(index) = static_cast<float>(own.cover * (own.height + own.soft_height));
    surface.category.flat(index) = own.cover > 0.5 ? 1 : 0;
  }
  return view;
}

/// The rms deflection and the peeled fraction are means over the colony.
template <class Law, class Growth, class Relaxation, class Friction, class Fft>
Measurements measure(const WrinklingSheet<Law, Growth, Relaxation, Friction, Fft>& colony) {
  const PlaneGrid& grid = colony.sheet().grid();
  const Array2<>& deflection = colony.wrinkles().deflection();
  const auto [area, square, peeled] = detail::Window::whole(grid).sum([&](int row, int column) {
    const double cover = colony.sheet().columns()(row, column).cover, w = deflection(row, column);
    return std::array{cover, cover * w * w, colony.wrinkles().peeled(row, column) ? cover : 0};
  });
  Measurements row = measure(colony.sheet());
  const double rms = area > 0 ? std::sqrt(square / area) : 0;
  // What is left of the noise has no pattern to measure.
  const bool wrinkled = rms > colony.params().wrinkles.noise;
  row.push_back({"rms_deflection", rms, "um"});
  row.push_back({"wavelength", wrinkled ? wrinkle_wavelength<Fft>(deflection, grid.spacing) : 0, "um"});
  row.push_back({"peeled_fraction", area > 0 ? peeled / area : 0});
  row.push_back({"radial_share", wrinkled ? radial_wrinkle_share<Fft>(deflection, grid.spacing) : 0.5});
  return row;
}

/// The fields of the smooth sheet, with `deflection` and `opening`. The surface shows the wrinkles and the peeling.
template <class Law, class Growth, class Relaxation, class Friction, class Fft>
Snapshot snapshot(const WrinklingSheet<Law, Growth, Relaxation, Friction, Fft>& colony) {
  const PlaneGrid& grid = colony.sheet().grid();
  const SheetWrinkles<Fft>& wrinkles = colony.wrinkles();
  Snapshot view = snapshot(colony.sheet());
  detail::add_flat_field(view, "deflection", "um", grid, wrinkles.deflection());
  detail::add_flat_field(view, "opening", "", grid, [&](int row, int column) { return wrinkles.opening(row, column); });
  Surface& surface = view.surface;
  surface.categories.push_back({"peeled", 0xF3E6C8});
  for (int row = 0; row < grid.length; ++row) {
    for (int column = 0; column < grid.width; ++column) {
      surface.height(row, column) += static_cast<float>(wrinkles.deflection()(row, column));
      if (surface.category(row, column) == 1 && wrinkles.peeled(row, column)) surface.category(row, column) = 2;
    }
  }
  return view;
}

}  // namespace rugose
