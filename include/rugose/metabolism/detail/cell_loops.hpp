// The loops that vectorise a metabolism across a run of cells. `places` points at the first cell's value of each
// variable, and `inputs` is a CellInputs.
#pragma once

#include <bit>
#include <rugose/metabolism/metabolism.hpp>
#include <xsimd/xsimd.hpp>

namespace rugose::detail {

/// The same few operations on one cell's number, and on those of a batch of cells.
struct CellLanes {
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
};

template <class Real, class Pointer, std::size_t Count>
std::array<Real, Count> load_state(const std::array<Pointer, Count>& places, std::size_t offset) {
  std::array<Real, Count> state;
  for (std::size_t index = 0; index < Count; ++index) state[index] = CellLanes::read<Real>(places[index] + offset);
  return state;
}

template <class Real, std::size_t SoluteCount>
[[gnu::always_inline]] inline Conditions<Real, SoluteCount> load_conditions(
    const Conditions<const double*, SoluteCount>& given, std::size_t offset) {
  const auto read = [offset](const double* values) { return CellLanes::read<Real>(values + offset); };
  const auto read_place = [&](const double* values) { return given.phenotype == nullptr ? Real(0.0) : read(values); };
  return {read(given.food),
          read(given.eps_producer),
          load_state<Real>(given.solutes, offset),
          read_place(given.phenotype),
          read_place(given.time),
          read_place(given.x),
          read_place(given.y),
          read_place(given.z)};
}

/// Sets `result` to `body(offset, conditions, active)` in the active cells, and to zero in the others.
template <class Model, class Inputs, class Body>
void for_active_cells(std::size_t count, const Inputs& inputs, double* result, const Body& body) {
  using Batch = CellLanes::Batch;
  const auto visit = [&]<class Real>(std::size_t offset, Real zero) {
    const Real active = CellLanes::read<Real>(inputs.active + offset);
    if (!CellLanes::any(active)) return CellLanes::write(result + offset, zero);
    const Real value = body(offset, load_conditions<Real>(inputs.conditions, offset), active);
    CellLanes::write(result + offset, CellLanes::where(active, value, zero));
  };
  std::size_t batched = 0;
  if constexpr (requires { requires Model::vectorised; }) {
    batched = count - count % Batch::size;
    for (std::size_t offset = 0; offset < batched; offset += Batch::size) visit(offset, Batch(0.0));
  }
  for (std::size_t offset = batched; offset < count; ++offset) visit(offset, 0.0);
}

template <class Model, class Inputs>
[[gnu::flatten]] void advance_cells(const Model& model, const StateOf<Model, double*> places, std::size_t count,
                                    const Inputs& inputs, double dt, double* exposure) {
  const auto advance = [&]<class Real>(std::size_t offset, const auto& conditions, Real active) {
    const StateOf<Model, Real> before = load_state<Real>(places, offset);
    StateOf<Model, Real> state = before;
    const Real risk = model.advance(state, conditions, dt);
    for (std::size_t index = 0; index < places.size(); ++index) {
      CellLanes::write(places[index] + offset, CellLanes::where(active, state[index], before[index]));
    }
    return risk;
  };
  for_active_cells<Model>(count, inputs, exposure, advance);
}

template <class Model, class Places, class Inputs, class Rate>
void evaluate_cells(const Places& places, std::size_t count, const Inputs& inputs, const Rate& rate, double* result) {
  const auto evaluate = [&]<class Real>(std::size_t offset, const auto& conditions, Real /*active*/) {
    return Real(rate(load_state<Real>(places, offset), conditions));
  };
  for_active_cells<Model>(count, inputs, result, evaluate);
}

}  // namespace rugose::detail
