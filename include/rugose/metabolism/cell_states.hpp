// The states of many cells, one array for each variable.
#pragma once

#include <rugose/core/archive.hpp>
#include <rugose/core/memory.hpp>
#include <rugose/metabolism/detail/cell_loops.hpp>

namespace rugose {

/// Arrays with one entry for each cell of a run of cells.
template <class Model>
struct CellInputs {
  const double* active = nullptr;  ///< 1 where the cell metabolises; 0 where it is to be left alone.
  /// What each cell senses. Phenotype, time and position are zero if `phenotype` is null.
  ConditionsOf<Model, const double*> conditions;
};

/// The metabolic states of many cells, stored as one array for each variable.
template <Metabolism Model>
class CellStates {
 public:
  /// The length of one cell's state.
  static constexpr std::size_t variable_count = Model::variables.size();

  CellStates() = default;
  /// `count` cells in the same state.
  CellStates(std::size_t count, const StateOf<Model>& state) {
    for (std::size_t index = 0; index < variable_count; ++index) columns[index].assign(count, state[index]);
  }

  /// Indexed by variable, in the order of `Model::variables`, and then by cell.
  std::array<Packed<double>, variable_count> columns;

  /// A copy of one cell's state.
  [[nodiscard]] StateOf<Model> operator[](std::size_t cell) const {
    return detail::load_state<double>(places_at<const double*>(columns, cell), 0);
  }
  /// Overwrites one cell's state.
  void set(std::size_t cell, const StateOf<Model>& state) {
    for (std::size_t index = 0; index < variable_count; ++index) columns[index][cell] = state[index];
  }

  /// Advances `count` cells from `first` on, and gives ∫ hazard dt for each. The inputs and
  /// `exposure` begin at the first of these cells.
  void advance(const Model& model, std::size_t first, std::size_t count, const CellInputs<Model>& inputs, double dt,
               double* exposure) {
    detail::advance_cells(model, places_at<double*>(columns, first), count, inputs, dt, exposure);
  }

  /// Gives `rate(state, conditions)` for each active cell, and 0 for the others.
  template <class Rate>
  void evaluate(std::size_t first, std::size_t count, const CellInputs<Model>& inputs, const Rate& rate,
                double* result) const {
    detail::evaluate_cells<Model>(places_at<const double*>(columns, first), count, inputs, rate, result);
  }

  void persist(Archive& archive) {
    for (std::size_t index = 0; index < variable_count; ++index) archive(Model::variables[index], columns[index]);
  }

 private:
  template <class Pointer, class Columns>
  static StateOf<Model, Pointer> places_at(Columns& columns, std::size_t cell) {
    StateOf<Model, Pointer> places;
    for (std::size_t index = 0; index < variable_count; ++index) places[index] = columns[index].data() + cell;
    return places;
  }
};

}  // namespace rugose
