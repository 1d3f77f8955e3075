// What a single cell shows of itself: its state.
#pragma once

#include <rugose/core/observation.hpp>
#include <rugose/metabolism/single_cell.hpp>

namespace rugose {

/// One column for each variable of the metabolism.
template <class Model>
Measurements measure(const SingleCell<Model>& cell) {
  Measurements row;
  for (std::size_t index = 0; index < Model::variables.size(); ++index) {
    row.push_back({std::string{Model::variables[index]}, cell.state()[index]});
  }
  return row;
}

}  // namespace rugose
