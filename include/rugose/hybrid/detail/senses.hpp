// What the rules of each species see of their cells, and what they have them release.
#pragma once

#include <rugose/automaton/automaton.hpp>
#include <rugose/hybrid/detail/scene.hpp>

namespace rugose::detail {

/// It points into the scene, so it is filled afresh for each stage, which allocates nothing after the first.
class Senses {
 public:
  void look_at(const Scene& scene) {
    members_ = scene.roster.members.data();
    volume_ = &scene.states[scene.roster.variable("volume")];
    views_.resize(scene.roster.members.size());
    for (const Member& member : scene.roster.members) {
      View& view = views_[&member - members_];
      view.fields.assign(1, scene.concentrations(member.food, 0));
      for (const std::size_t signal : member.signals) view.fields.push_back(scene.concentrations(signal, 0));
      CellContext& context = view.context;
      context.solutes.clear();
      context.variables.clear();
      for (const Solute& solute : scene.solutes) context.solutes.push_back({solute.params.name, &solute.concentration});
      for (const std::size_t index : member.variables) {
        context.variables.push_back({scene.roster.variables[index], &scene.states[index]});
      }
      context.tiles = &scene.lattice.tiles();
      context.tile_width = scene.medium.tile_size();
      context.tile_height = scene.medium.tile_height();
      context.time = scene.time;
    }
  }

  [[nodiscard]] Surroundings of(const Member& member, const float* exposure, const float* pace) const {
    const View& view = views_[&member - members_];
    return {view.fields.data(), volume_->data(), exposure, member.signals.size(), pace, &view.context};
  }

  /// Adds the net release of a solute in one block, at its concentrations `own`.
  template <class RuleSet>
  void add_secretion([[maybe_unused]] const RuleSet& rules, [[maybe_unused]] const Member& member,
                     [[maybe_unused]] const Scene& scene, [[maybe_unused]] std::size_t solute,
                     [[maybe_unused]] std::size_t first, [[maybe_unused]] const double* own,
                     [[maybe_unused]] double* rate) const {
    if constexpr (constexpr std::size_t count = solute_count<RuleSet>; count > 0) {
      const std::size_t index = place_in(member.signals, solute);
      if (index == Member::none) return;
      // A solver may have moved the arrays since `look_at`.
      std::array<const double*, 1 + count> fields{scene.concentrations(member.food, 0)};
      for (std::size_t at = 0; at < count; ++at) fields[1 + at] = scene.concentrations(member.signals[at], 0);
      const Residents residents{scene, member, first};
      const double* volume = volume_->data() + first;
      prefetch_ahead(volume);
      const CellContext* context = &views_[&member - members_].context;
      Lanes<double> release;
      RUGOSE_SIMD_MAY_THROW
      for (std::size_t lane = 0; lane < lanes; ++lane) {
        const Cell cell{
            static_cast<int>(residents.phenotype[lane]), volume[lane], fields.data(), first + lane, count, context};
        release[lane] = rules.secretion(index, cell, own[lane]);
      }
      RUGOSE_SIMD
      for (int lane = 0; lane < lanes; ++lane) rate[lane] += residents.present[lane] > 0 ? release[lane] : 0;
    }
  }

 private:
  struct View {
    std::vector<const double*> fields;  ///< As `Cell::fields`.
    CellContext context;
  };

  const Member* members_ = nullptr;
  const Packed<double>* volume_ = nullptr;
  std::vector<View> views_;
};

}  // namespace rugose::detail
