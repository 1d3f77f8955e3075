// Any built-in scenario, made small enough to run hundreds of times.
#pragma once

#include "command.hpp"

namespace rugose::test {

/// Keeps the scenario's physics, and cuts its grid and its time. The run has four outputs after the first.
inline cli::Scenario shrunk_scenario(std::string_view name) {
  cli::Scenario scenario{std::string{name}};
  const Parameters list = parameters_of(scenario);
  const auto number = [&](std::string_view key) -> double* {
    const Parameter* entry = list.find(key);
    return entry != nullptr && std::holds_alternative<double*>(entry->target) ? std::get<double*>(entry->target)
                                                                              : nullptr;
  };
  // Returns the share that is left.
  const auto cap = [&](std::string_view key, int most) {
    if (list.find(key) == nullptr) return 1.0;
    int& count = *std::get<int*>(list.find(key)->target);
    const int before = std::exchange(count, std::min(count, most));
    return static_cast<double>(count) / before;
  };
  const auto scale = [&](std::initializer_list<std::string_view> keys, double factor) {
    for (const std::string_view key : keys) {
      if (double* value = number(key)) *value *= factor;
    }
  };
  cap("box.length", 16);
  cap("box.width", 16);
  if (const double* tile = number("box.tile")) {
    for (const auto& [key, tiles] : {std::pair{"inoculum.diameter", 10},
                                     {"inoculum.offset", 2},
                                     {"inoculum.peak_diameter", 5},
                                     {"inoculum.peak_height", 4},
                                     {"agar.depth", 4}}) {
      if (double* length = number(key)) *length = tiles * *tile;
    }
  }
  if (double* most = number("settling.max_height"); most != nullptr && *most < infinity) {
    *most = *number("inoculum.height") = 6 * *number("box.tile");
    *number("agar.depth") = 0;
  }
  if (list.find("box.tile_height") != nullptr) {
    // Thick and on soft agar, so that it wrinkles at once, and held back from the walls.
    *std::get<int*>(list.find("box.coarsening")->target) = 2;
    *number("inoculum.diameter") = 240;
    *number("inoculum.height") = 40;
    *number("sheet.friction") = 10;
    *number("substrate.shear_modulus") = 10;
  }
  if (list.find("sheet.radius") != nullptr) {
    // Thick and on soft agar, so that it wrinkles at once.
    for (const auto& [key, value] : {std::pair{"sheet.radius", 600.0},
                                     {"sheet.thickness", 40.0},
                                     {"sheet.friction", 20.0},
                                     {"sheet.length", 200.0},
                                     {"growth.active_depth", 40.0},
                                     {"dish.radius", 2400.0},
                                     {"grid.spacing", 120.0},
                                     {"substrate.shear_modulus", 100.0},
                                     {"wrinkles.interval", 0.25}}) {
      if (double* target = number(key)) *target = value;
    }
    cap("grid.rings", 16);
  }
  cap("grid.length", 16);
  scale({"film.radius", "film.dead_radius"}, cap("grid.width", 16));
  scale({"grid.thickness"}, 1 / cap("grid.layers", 12));
  cap("grid.cells", 60);

  const double* step = number("time.step");
  double& end = *number("time.end");
  end = step != nullptr ? 8 * *step : end / 8;
  *number("output.every") = end / 4;
  // Events come a quarter of the run apart, in their order.
  double event_time = 0;
  for (const Parameter& entry : list.entries()) {
    if (entry.key.starts_with("event.") && entry.key.ends_with(".time")) *number(entry.key) = event_time += end / 4;
  }
  *number("output.vtk_every") = 0;
  scenario.set(std::array{Setting{"output.keep_checkpoint", "true"}});
  return scenario;
}

}  // namespace rugose::test
