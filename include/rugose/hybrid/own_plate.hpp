// A plate of your own under a colony. See the concept ColonyPlate.
#pragma once

#include <rugose/core/parameters.hpp>
#include <rugose/hybrid/detail/plate_columns.hpp>

namespace rugose {

/// Keeps the deflection of a user's plate policy, and checks what the policy gives.
template <class Policy>
class OwnBuckling {
 public:
  /// Starts flat.
  OwnBuckling(Policy policy, const ColonyExtent& colony, double /*agar_depth*/, std::uint64_t /*seed*/)
      : policy_{std::move(policy)} {
    colony.grid.clear(deflection_);
  }

  /// The policy, with any state of its own.
  [[nodiscard]] const Policy& plate() const { return policy_; }
  /// In µm, for each column of the coarse grid.
  [[nodiscard]] const Array2<>& deflection() const { return deflection_; }

  /// Notes the step's deaths and divisions, once the daughters are placed.
  template <class Living>
  void count_events(const Living& tissue, const CoarseGrid& grid) {
    events_.count(tissue, grid);
  }

  /// Calls the policy.
  void deflect(const ColonyExtent& colony, const MechanicalFields* mechanics, double time, double dt) {
    policy_.deflect(LoadSources{colony, mechanics, events_.pushes, events_.deaths, time, dt}, deflection_);
    if (deflection_.shape() != colony.cover.shape()) throw InputError("a plate's deflect must keep the array's shape");
    // Snapshots hold every layer between the lowest and the highest column.
    const double highest = 1e4 * colony.grid.tile_height;
    for (const double value : deflection_.storage()) {
      detail::require_in(between(-highest, highest), value, "um", "the deflection that the plate gave");
    }
  }

  void persist(Archive& archive) {
    archive("deflection", deflection_);
    archive.group("plate", policy_);
  }

 private:
  Policy policy_;
  Array2<> deflection_;
  detail::ColumnEvents events_;
};

}  // namespace rugose
