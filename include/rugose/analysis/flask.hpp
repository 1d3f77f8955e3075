// What a flask shows of itself: its density, its medium and the state of its cells.
#pragma once

#include <rugose/core/observation.hpp>
#include <rugose/metabolism/flask.hpp>

namespace rugose {

/// `density`, `nutrient`, the metabolism's solutes, and the variables of a cell.
template <class Model>
Measurements measure(const Flask<Model>& flask) {
  const auto& contents = flask.contents();
  Measurements row{{"density", contents.density}, {"nutrient", contents.nutrient, "mM"}};
  // No cell of a flask makes EPS or changes its size.
  const auto add = [&row](std::string_view name, double value, const char* unit) {
    if (name != "volume" && name != "eps_volume" && name != "soluble_eps")
      row.push_back({std::string{name}, value, unit});
  };
  if constexpr (detail::solute_count<Model> != 0) {
    for (std::size_t index = 0; index < contents.solutes.size(); ++index) {
      add(flask.params().metabolism.solutes[index].name, contents.solutes[index], "mM");
    }
  }
  for (std::size_t index = 0; index < contents.cell.size(); ++index)
    add(Model::variables[index], contents.cell[index], "");
  return row;
}

}  // namespace rugose
