// What the continuum mixture shows of itself.
#pragma once

#include <rugose/core/observation.hpp>
#include <rugose/mixture/mixture.hpp>

namespace rugose {

/// `height` is that of the thickest column. Fractions, stress and solutes are means over the film's volume.
template <class Material, class Law>
Measurements measure(const Mixture<Material, Law>& film) {
  const MixtureFields& fields = film.fields();
  const double volume = film.integral([](std::size_t) { return 1.0; });
  const auto mean = [&](const auto& value) { return volume > 0 ? film.integral(value) / volume : 0; };
  Measurements row{
      {"height", std::ranges::max(fields.thickness.storage()), "um"},
      {"solid_fraction", mean([&](std::size_t at) { return fields.fractions(at).solid(); })},
      {"in_plane_stress",
       mean([&](std::size_t at) { return (film.total_stress(0, at) + film.total_stress(1, at)) / 2; }), "Pa"},
      {"volume", volume, "um^3"},
      {"water_drawn", film.water_drawn(), "um^3"}};
  bool wanted = true;
  detail::for_mixture_fields(fields, [&](const char* name, const char* unit, const Array3<>& field) {
    wanted = wanted && &field != &fields.stiffness;
    if (wanted && field.size() > 0) row.push_back({name, mean([&](std::size_t at) { return field.flat(at); }), unit});
  });
  return row;
}

/// The layers that hold film; slivers count as air. Components along an axis on which nothing can move are left out.
template <class Material, class Law>
Snapshot snapshot(const Mixture<Material, Law>& film) {
  const MixtureFields& fields = film.fields();
  const MixtureGrid& grid = film.params().grid;
  const std::size_t rows = fields.fill.shape(1), columns = fields.fill.shape(2), area = rows * columns;
  std::size_t layers = 1;
  for (std::size_t at = 0; at < fields.fill.size(); ++at) {
    if (fields.fill.flat(at) > 0) layers = at / area + 1;
  }
  const double base = std::round(std::ranges::min(fields.bottom.storage()) / grid.thickness);
  Snapshot view{.origin = {grid.spacing / 2, grid.spacing / 2, (base + 0.5) * grid.thickness},
                .spacing = {grid.spacing, grid.spacing, grid.thickness},
                .length_unit = "um",
                .filled = filled<std::uint8_t>(layers, rows, columns, 0)};
  for (std::size_t at = 0; at < view.filled.size(); ++at) {
    view.filled.flat(at) = std::cmp_less(at / area, fields.floor.flat(at % area)) ? 2 : fields.fill.flat(at) > 0.1;
  }
  const auto add = [&](const char* name, const char* unit, const auto& value) {
    Field field{.name = name, .unit = unit, .values = filled(layers, rows, columns, 0.0F), .in_agar = false};
    for (std::size_t at = 0; at < field.values.size(); ++at) field.values.flat(at) = static_cast<float>(value(at));
    view.fields.push_back(std::move(field));
  };
  add("solid_fraction", "", [&](std::size_t at) { return fields.fractions(at).solid(); });
  add("in_plane_stress", "Pa",
      [&](std::size_t at) { return (film.total_stress(0, at) + film.total_stress(1, at)) / 2; });
  detail::for_mixture_fields(fields, [&](const char* name, const char* unit, const Array3<>& field) {
    const std::string_view axes = std::string_view{name}.substr(std::string_view{name}.rfind('_') + 1);
    const auto still = [&](char axis, std::size_t count) {
      return count == 1 && axes.size() <= 2 && std::ranges::count(axes, axis) == 1;
    };
    if (field.size() == 0 || still('x', columns) || still('y', rows)) return;
    add(name, unit, [&](std::size_t at) { return field.flat(at); });
  });
  if (rows > 1 && columns > 1) view.surface.height = xt::cast<float>(fields.bottom + fields.thickness);
  return view;
}

}  // namespace rugose
