// The loops that show a colony's cells their surroundings, a block at a time, and step their metabolism.
#pragma once

#include <rugose/automaton/rules.hpp>
#include <rugose/hybrid/detail/solute_table.hpp>
#include <rugose/metabolism/cell_states.hpp>
#include <rugose/numerics/stencil.hpp>

namespace rugose::detail {

template <class CellModel>
double cell_volume(const CellStates<CellModel>& cells, std::size_t slot) {
  constexpr std::size_t index = variable_index<CellModel>("volume");
  return cells.columns[index][slot];
}

/// Zero for a metabolism that makes no EPS.
template <class CellModel>
double eps_volume([[maybe_unused]] const CellStates<CellModel>& cells, [[maybe_unused]] std::size_t slot) {
  constexpr std::size_t index = variable_index<CellModel>("eps_volume");
  if constexpr (index < CellModel::variables.size()) return cells.columns[index][slot];
  return 0;
}

/// It serves for one step.
template <class CellModel, class RuleSet>
class CellFeeding {
 public:
  static constexpr std::size_t product_count = solute_count<CellModel>;
  using Releases = std::array<Packed<double>, product_count>;

  /// `pace` is as in `Tissue::feed`.
  CellFeeding(const CellModel& metabolism, const Lattice& lattice, const Medium& medium, const SoluteTable& solutes,
              const Solute& nutrient, std::span<const float> pace)
      : metabolism_{metabolism}, lattice_{lattice}, medium_{medium}, nutrient_{nutrient}, pace_{pace} {
    solutes.find_those_of(metabolism, products_.data());
  }

  /// What each cell would take up with food in plenty, in mM/h.
  void find_demand(const CellStates<CellModel>& cells, Packed<double>& demand) const {
    const auto demand_of = [&](const auto& state, const auto& conditions) {
      return metabolism_.demand(state, conditions);
    };
    lattice_.tiles().fit(demand);
    lattice_.tiles().for_chunks([&](TileSet::Chunk chunk) {
      Block block;
      for (std::size_t first = chunk.first; first < chunk.last; first += lanes) {
        cells.evaluate(first, lanes, inputs_at(first, block), demand_of, &demand[first]);
        slow_down(first, &demand[first]);
      }
    });
  }

  /// After the nutrient's solve: notes what the cells release, advances them, and returns the sum of their uptake
  /// rates.
  double metabolise(CellStates<CellModel>& cells, const Packed<double>& demand, double dt, Releases& released,
                    Packed<float>& exposure) const {
    lattice_.tiles().fit(exposure);
    for (Packed<double>& rates : released) lattice_.tiles().fit(rates);
    return lattice_.tiles().sum_chunks([&](TileSet::Chunk chunk) {
      Block block;
      Lanes<double> uptake{}, hazard;
      for (std::size_t first = chunk.first; first < chunk.last; first += lanes) {
        const CellInputs<CellModel> inputs = inputs_at(first, block);
        find_food(first, block.food);
        RUGOSE_SIMD
        for (int lane = 0; lane < lanes; ++lane) uptake[lane] += demand[first + lane] * block.food[lane];
        slow_down(first, block.food.data());
        if constexpr (product_count > 0) note_release(cells, first, inputs, released);
        cells.advance(metabolism_, first, lanes, inputs, dt, hazard.data());
        check_cells(cells, first, hazard);
        RUGOSE_SIMD
        for (int lane = 0; lane < lanes; ++lane) exposure[first + lane] = static_cast<float>(hazard[lane]);
      }
      return sum_lanes(uptake);
    });
  }

 private:
  struct Block {
    alignas(64) Lanes<double> active{}, eps_producer{}, food{};
  };

  /// Fills all of `block` but its food, and returns inputs that point into it.
  CellInputs<CellModel> inputs_at(std::size_t first, Block& block) const {
    block.active.fill(0);
    block.eps_producer.fill(0);
    const Kind* kind = &lattice_.kinds()[first];
    for (std::size_t index = 0; index < RuleSet::phenotypes.size(); ++index) {
      const Phenotype& phenotype = RuleSet::phenotypes[index];
      RUGOSE_SIMD
      for (int lane = 0; lane < lanes; ++lane) {
        const double match = kind[lane] == kinds::living + index ? 1 : 0;
        if (phenotype.active) block.active[lane] += match;
        if (phenotype.makes_eps) block.eps_producer[lane] += match;
      }
    }
    CellInputs<CellModel> inputs{block.active.data(), {block.food.data(), block.eps_producer.data()}};
    for (std::size_t index = 0; index < products_.size(); ++index) {
      inputs.conditions.solutes[index] = products_[index] + first;
    }
    return inputs;
  }

  void find_food(std::size_t first, Lanes<double>& food) const {
    const double* nutrient = &nutrient_.concentration[first];
    const float* fluid = &medium_.fluid_fraction()[first];
    with_fixed_law(metabolism_.law, [&](const auto& law) {
      RUGOSE_SIMD_MAY_THROW
      for (int lane = 0; lane < lanes; ++lane) food[lane] = response(law, nutrient[lane], 1 - fluid[lane]);
    });
  }

  void slow_down(std::size_t first, double* rates) const {
    if (pace_.empty()) return;
    for (int lane = 0; lane < lanes; ++lane) rates[lane] *= pace_[first + lane];
  }

  void note_release(const CellStates<CellModel>& cells, std::size_t first, const CellInputs<CellModel>& inputs,
                    Releases& released) const
    requires(product_count > 0)
  {
    for (std::size_t index = 0; index < product_count; ++index) {
      const auto secretion = [&](const auto& state, const auto& conditions) {
        return metabolism_.secretion(index, state, conditions);
      };
      cells.evaluate(first, lanes, inputs, secretion, &released[index][first]);
    }
  }

  /// The volumes and the hazard are all that the other stages read of a cell, and they would take any number.
  static void check_cells(const CellStates<CellModel>& cells, std::size_t first, const Lanes<double>& hazard) {
    for (int lane = 0; lane < lanes; ++lane) {
      const double volume = cell_volume(cells, first + lane), eps = eps_volume(cells, first + lane);
      const bool sound = volume >= 0 && eps >= 0 && volume + eps < infinity && !std::isnan(hazard[lane]);
      if (sound) continue;
      throw RunError(text("the metabolism gave a cell the volume ", volume, ", the EPS volume ", eps,
                          " and the hazard ", hazard[lane],
                          "; volumes must be finite and at least 0, so mend its advance or shorten time.step"));
    }
  }

  const CellModel& metabolism_;
  const Lattice& lattice_;
  const Medium& medium_;
  const Solute& nutrient_;
  std::span<const float> pace_;
  std::array<const double*, product_count> products_{};  ///< The concentrations of the metabolism's solutes.
};

}  // namespace rugose::detail
