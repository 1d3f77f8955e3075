// A grid of values times replicates. Points are counted with the last key changing fastest.
#pragma once

#include <rugose/core/random.hpp>
#include <rugose/io/settings.hpp>

namespace rugose {

/// One direction of a sweep's grid.
struct SweepAxis {
  std::string key;                  ///< The parameter that varies.
  std::vector<std::string> values;  ///< As a Setting takes them: "0.5" or "30 min".
};

/// One run of a sweep.
struct SweepMember {
  std::size_t point = 0, replicate = 0;  ///< Its place in the grid, and among that point's runs; both from 0.
  std::uint64_t seed = 0;                ///< For its model. Each member has its own.
  std::vector<Setting> settings;         ///< The values of its point.
};

/// Every combination of the axes' values, each run several times.
struct SweepPlan {
  std::vector<SweepAxis> axes = {};  ///< Without any, the grid has one point.
  std::size_t replicates = 1;        ///< Runs of each point.
  std::uint64_t seed = 1;            ///< The members' seeds are drawn from it.

  /// Throws an InputError for an empty axis, a key or value that comes twice, or more than a million members.
  void check() const {
    auto count = static_cast<double>(replicates);
    detail::require_in(at_least(1), count, "", "the number of replicates");
    for (const SweepAxis& axis : axes) {
      if (axis.values.empty()) throw InputError(axis.key + " needs at least one value to vary over");
      if (std::ranges::count(axes, axis.key, &SweepAxis::key) > 1) throw InputError(axis.key + " is varied twice");
      for (const std::string& value : axis.values) {
        if (std::ranges::count(axis.values, value) > 1)
          throw InputError(detail::text(axis.key, " has the value ", value, " twice"));
      }
      count *= static_cast<double>(axis.values.size());
    }
    if (count > 1e6)
      throw InputError(detail::text("the sweep has ", count, " members, but may have at most a million"));
  }

  /// The number of combinations of values.
  [[nodiscard]] std::size_t points() const {
    std::size_t count = 1;
    for (const SweepAxis& axis : axes) count *= axis.values.size();
    return count;
  }

  /// The number of members.
  [[nodiscard]] std::size_t size() const { return points() * replicates; }

  /// The values at one point, for `apply_settings`.
  [[nodiscard]] std::vector<Setting> settings(std::size_t point) const {
    std::vector<Setting> chosen(axes.size());
    for (std::size_t axis = axes.size(); axis-- > 0; point /= axes[axis].values.size()) {
      chosen[axis] = {axes[axis].key, axes[axis].values[point % axes[axis].values.size()]};
    }
    return chosen;
  }

  /// Its seed does not depend on the number of replicates, so that more can be added later. It has 48 bits, which
  /// programs that read every number as a double keep whole.
  [[nodiscard]] SweepMember member(std::size_t point, std::size_t replicate) const {
    RandomStream random{seed, point, replicate, Purpose::replicate};
    const std::uint64_t upper = random.bits() >> 16U;
    return {point, replicate, upper << 32U | random.bits(), settings(point)};
  }

  /// Every point comes once before any comes twice, so a sweep that is cut short covers the grid evenly.
  [[nodiscard]] SweepMember member(std::size_t index) const { return member(index % points(), index / points()); }
};

}  // namespace rugose
