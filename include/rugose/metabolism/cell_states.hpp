// The states of many cells, one array for each variable, and the loops that vectorise across them.
#pragma once

#include <bit>
#include <rugose/core/archive.hpp>
#include <rugose/core/memory.hpp>
#include <rugose/metabolism/metabolism.hpp>
#include <xsimd/xsimd.hpp>

namespace rugose {

/// Arrays with one entry for each cell of a run of cells.
template <class Model>
struct CellInputs {
  const double* active = nullptr;                 ///< 1 where the cell metabolises; 0 where it is to be left alone.
  ConditionsOf<Model, const double*> conditions;  ///< What each cell senses.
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
  [[nodiscard]] StateOf<Model> operator[](std::size_t cell) const { return load<double>(cell); }
  /// Overwrites one cell's state.
  void set(std::size_t cell, const StateOf<Model>& state) {
    for (std::size_t index = 0; index < variable_count; ++index) columns[index][cell] = state[index];
  }

  /// Advances `count` cells from `first` on, and gives ∫ hazard dt for each. The inputs and
  /// `exposure` begin at the first of these cells.
  [[gnu::flatten]] void advance(const Model& model, std::size_t first, std::size_t count,
                                const CellInputs<Model>& inputs, double dt, double* exposure) {
    // Found once: indexing the columns in the loop costs a light kernel 3 %.
    std::array<double*, variable_count> places;
    for (std::size_t index = 0; index < variable_count; ++index) places[index] = columns[index].data() + first;
    for_active(count, inputs, exposure, [&]<class Real>(std::size_t offset, const auto& conditions, Real active) {
      StateOf<Model, Real> before;
      for (std::size_t index = 0; index < variable_count; ++index) before[index] = read<Real>(places[index] + offset);
      StateOf<Model, Real> state = before;
      const Real risk = model.advance(state, conditions, dt);
      for (std::size_t index = 0; index < variable_count; ++index)
        write(places[index] + offset, where(active, state[index], before[index]));
      return risk;
    });
  }

  /// Gives `rate(state, conditions)` for each active cell, and 0 for the others.
  template <class Rate>
  void evaluate(std::size_t first, std::size_t count, const CellInputs<Model>& inputs, const Rate& rate,
                double* result) const {
    for_active(count, inputs, result, [&]<class Real>(std::size_t offset, const auto& conditions, Real /*active*/) {
      return Real(rate(load<Real>(first + offset), conditions));
    });
  }

  void persist(Archive& archive) {
    for (std::size_t index = 0; index < variable_count; ++index) archive(Model::variables[index], columns[index]);
  }

 private:
  using Batch = xsimd::batch<double>;

  template <class Real>
  static Real read(const double* place) {
    if constexpr (std::is_same_v<Real, double>) {
      return *place;
    } else {
      return Batch::load_unaligned(place);
    }
  }
  static void write(double* place, double value) { *place = value; }
  /// The processor's own store may alias anything, so every pointer would be read again after it.
  static void write(double* place, const Batch& value) {
    using Doubles [[gnu::vector_size(sizeof(Batch)), gnu::aligned(alignof(double))]] = double;
    *reinterpret_cast<Doubles*>(place) = std::bit_cast<Doubles>(value);
  }
  static bool any(double active) { return active != 0; }
  static bool any(const Batch& active) { return xsimd::any(active != Batch(0.0)); }
  static double where(double active, double chosen, double other) { return active != 0 ? chosen : other; }
  static Batch where(const Batch& active, const Batch& chosen, const Batch& other) {
    return xsimd::select(active != Batch(0.0), chosen, other);
  }

  template <class Real>
  [[nodiscard]] StateOf<Model, Real> load(std::size_t cell) const {
    StateOf<Model, Real> state;
    for (std::size_t index = 0; index < variable_count; ++index) state[index] = read<Real>(&columns[index][cell]);
    return state;
  }

  template <class Body>
  static void for_active(std::size_t count, const CellInputs<Model>& inputs, double* result, const Body& body) {
    const auto visit = [&]<class Real>(std::size_t offset, Real zero) {
      const Real active = read<Real>(inputs.active + offset);
      if (!any(active)) return write(result + offset, zero);
      const auto& given = inputs.conditions;
      ConditionsOf<Model, Real> conditions{read<Real>(given.food + offset), read<Real>(given.eps_producer + offset)};
      for (std::size_t index = 0; index < given.solutes.size(); ++index) {
        conditions.solutes[index] = read<Real>(given.solutes[index] + offset);
      }
      write(result + offset, where(active, body(offset, conditions, active), zero));
    };
    std::size_t batched = 0;
    if constexpr (requires { requires Model::vectorised; }) {
      batched = count - count % Batch::size;
      for (std::size_t offset = 0; offset < batched; offset += Batch::size) visit(offset, Batch(0.0));
    }
    for (std::size_t offset = batched; offset < count; ++offset) visit(offset, 0.0);
  }
};

}  // namespace rugose
