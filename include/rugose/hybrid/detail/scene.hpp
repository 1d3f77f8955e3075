// What the loops over a colony's cells read and write during one step.
#pragma once

#include <rugose/hybrid/detail/roster.hpp>
#include <rugose/numerics/stencil.hpp>
#include <rugose/solutes/detail/solute_equation.hpp>

namespace rugose::detail {

struct Scene {
  const Roster& roster;
  const Lattice& lattice;
  const Medium& medium;
  std::span<const Solute> solutes;
  std::span<Packed<double>> states;  ///< By variable of the roster.
  std::span<const float> pace;       ///< As in `Tissue::feed`.
  double time = 0, dt = 0;

  [[nodiscard]] const double* concentrations(std::size_t solute, std::size_t first) const {
    return solutes[solute].concentration.data() + first;
  }

  /// Multiplies the rates of one block by the pace.
  void slow_down(std::size_t first, double* rates) const {
    if (pace.empty()) return;
    for (int lane = 0; lane < lanes; ++lane) rates[lane] *= pace[first + lane];
  }
};

/// The cells of one species in one block. All are doubles, because a loop that also read bytes would not be vectorised.
struct Residents {
  alignas(64) Lanes<double> present, phenotype;  ///< Both are zero in other tiles.

  Residents(const Scene& scene, const Member& member, std::size_t first) {
    // A plain loop over bytes would fill these in short pieces, and the next loop would wait to read them whole.
    using Bytes [[gnu::vector_size(lanes)]] = Kind;
    using Shorts [[gnu::vector_size(lanes * sizeof(short))]] = short;
    using Integers [[gnu::vector_size(lanes * sizeof(int))]] = int;
    Bytes bytes;
    std::memcpy(&bytes, &scene.lattice.kinds()[first], lanes);
    const Integers kinds = __builtin_convertvector(__builtin_convertvector(bytes, Shorts), Integers);
    alignas(64) Lanes<int> kind;
    std::memcpy(kind.data(), &kinds, sizeof(kinds));
    const int lowest = member.first_kind, count = static_cast<int>(member.kind_count);
    RUGOSE_SIMD
    for (int lane = 0; lane < lanes; ++lane) {
      const int index = kind[lane] - lowest, own = index >= 0 && index < count ? 1 : 0;
      present[lane] = own;
      phenotype[lane] = own * index;
    }
  }

  /// 1 where the cell's phenotype has the flag, and else 0.
  [[nodiscard]] Lanes<double> having(bool Phenotype::*flag, const Scene& scene, const Member& member) const {
    Lanes<double> result{};
    const Phenotype* phenotypes = &scene.roster.phenotypes[member.first_kind - kinds::living];
    for (int index = 0; index < static_cast<int>(member.kind_count); ++index) {
      if (!(phenotypes[index].*flag)) continue;
      RUGOSE_SIMD
      for (int lane = 0; lane < lanes; ++lane) result[lane] += phenotype[lane] == index ? present[lane] : 0;
    }
    return result;
  }
};

/// What the cells of all species in one block add to when they metabolise.
struct Metabolised {
  std::span<double* const> released;  ///< The sources of the later solutes, by solute; null where there is none.
  Lanes<double> uptake{};             ///< Of their food.
  Lanes<double> hazard{};             ///< ∫ hazard dt
};

inline void add_lanes(const Lanes<double>& values, double* sum) {
  RUGOSE_SIMD
  for (int lane = 0; lane < lanes; ++lane) sum[lane] += values[lane];
}

}  // namespace rugose::detail
