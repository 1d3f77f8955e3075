// Where a daughter goes.
#pragma once

#include <rugose/automaton/lattice.hpp>
#include <rugose/core/parameters.hpp>
#include <rugose/core/random.hpp>

namespace rugose {

/// A Placement's answer for one newcomer.
struct Move {
  bool push = false;                        ///< Whether other tiles give way.
  Tile step{};                              ///< Without a push: from the parent to the tile to take.
  std::array<float, 3> direction{0, 0, 1};  ///< With one: the ray along which contents give way.
  Tile sidestep{};  ///< With one, unless it is zero: across a face of the parent, to the tile where the push starts.
};

/// `plan` only reads, so all of a step's moves are planned at once on all threads. A move whose
/// tile has been taken in the meantime is planned again. `kind` is that of the newcomer.
template <class Policy>
concept Placement =
    requires(const Policy& policy, const Lattice& lattice, Tile parent, Kind kind, RandomStream& random) {
      { policy.plan(lattice, parent, kind, random) } -> std::same_as<Move>;
    };

namespace detail {

// `View` is a Lattice, or an Outlook on one.

template <class View>
bool is_free_for(const View& lattice, Tile tile, Kind newcomer) {
  if (!lattice.inside(tile)) return false;
  if (lattice.occupied(tile)) return newcomer >= kinds::living && lattice.kind(tile) < kinds::living;
  return std::ranges::any_of(face_steps, [&](Tile step) { return lattice.occupied(tile + step); });
}

/// The step to a random neighbour that the newcomer can take, if there is one.
template <class View>
std::optional<Tile> free_step(const View& lattice, Tile parent, Kind kind, RandomStream& random) {
  // Weights fall with distance, or the colony would run ahead along its diagonals.
  constexpr std::array<double, 4> weight_by_axes{0, 1, 0.25, 0.0625};
  std::array<Tile, 26> steps;
  std::array<double, 26> cumulative;
  std::size_t count = 0;
  double total = 0;
  for (int z = -1; z <= 1; ++z) {
    for (int y = -1; y <= 1; ++y) {
      for (int x = -1; x <= 1; ++x) {
        const Tile step{x, y, z};
        if (step == Tile{} || !is_free_for(lattice, parent + step, kind)) continue;
        total += weight_by_axes[x * x + y * y + z * z];
        steps[count] = step;
        cumulative[count++] = total;
      }
    }
  }
  if (count == 0) return std::nullopt;
  const double mark = random.uniform() * total;
  std::size_t chosen = 0;
  while (chosen + 1 < count && cumulative[chosen] < mark) ++chosen;
  return steps[chosen];
}

/// Unit vectors on a golden spiral. Every n-th of them, from any start, covers the sphere evenly.
inline constexpr std::size_t direction_count = 4096;
inline const std::vector<std::array<float, 3>>& sphere_directions() {
  static const auto directions = [] {
    std::vector<std::array<float, 3>> list;
    constexpr std::size_t sets = direction_count / 32;
    for (std::size_t set = 0; set < sets; ++set) {
      for (int index = 0; index < 32; ++index) {
        const double z = 1 - (index + (static_cast<double>(set * 49 % sets) + 0.5) / sets) / 16;
        const double angle = 2 * std::numbers::pi * (index * std::numbers::phi + static_cast<double>(set) / sets);
        const double radius = std::sqrt(1 - z * z);
        list.push_back({static_cast<float>(radius * std::cos(angle)), static_cast<float>(radius * std::sin(angle)),
                        static_cast<float>(z)});
      }
    }
    return list;
  }();
  return directions;
}

/// A ray is followed only if it is already in air at the best distance so far, so most cost one probe.
template <class View>
std::array<float, 3> towards_air(const View& lattice, Tile from, RandomStream& random) {
  const auto open_at = [&](const std::array<float, 3>& ray, float distance) {
    const auto along = [&](int start, std::size_t axis) {
      // Truncation after the offset is a floor, without the call.
      return start + static_cast<int>(32768.5F + distance * ray[axis]) - 32768;
    };
    return lattice.open({along(from.x, 0), along(from.y, 1), along(from.z, 2)});
  };
  const auto surface = [&](const std::array<float, 3>& ray, float outside) {
    float within = 0;
    while (outside - within > 0.125F) {
      const float middle = (within + outside) / 2;
      (open_at(ray, middle) ? outside : within) = middle;
    }
    return outside;
  };
  std::array<float, 3> best{0, 0, 1};
  float distance = surface(best, static_cast<float>(lattice.box().height - from.z));
  const auto* rays = &sphere_directions()[std::size_t{32} * random.below(direction_count / 32)];
  const std::uint32_t start = random.below(32);
  for (std::uint32_t index = 0; index < 32; ++index) {
    const auto& ray = rays[(start + index) % 32];
    if (!open_at(ray, distance)) continue;
    distance = surface(ray, distance);
    best = ray;
  }
  return best;
}

template <class View>
Move push_to_air(const View& lattice, Tile parent, double sideways, RandomStream& random) {
  Tile sidestep{};
  if (sideways > 0 && random.uniform() < sideways) sidestep = face_steps[random.below(4)];
  if (!lattice.inside(parent + sidestep)) sidestep = {};
  return {.push = true, .direction = towards_air(lattice, parent + sidestep, random), .sidestep = sidestep};
}

/// A placement that can make all moves of a round at once, as Lockstep does.
template <class Policy>
concept PlacesAll = requires(const Policy& policy) { policy.in_lockstep(); };

}  // namespace detail

/// A cell may take air, water or a dead cell, and water only air. The tile must share a face with
/// the colony, or a seven-point stencil would leave it cut off.
inline bool can_take(const Lattice& lattice, Tile tile, Kind newcomer) {
  return detail::is_free_for(lattice, tile, newcomer);
}

/// The paper's rule: a random neighbour that is free or dead, else a push towards the nearest air.
/// Air is sought along rays in random directions, because pushes along the axes grow square colonies.
struct NearestAir {
  /// In a flat film every push is vertical, so without this no column would ever invade another.
  double sideways = 0;

  void describe(Parameters& list) {
    list.add("sideways", sideways, "", fraction,
             "Share of buried daughters that land beside their mother and push from there", Origin::setting);
  }

  /// As a Placement does.
  [[nodiscard]] Move plan(const Lattice& lattice, Tile parent, Kind kind, RandomStream& random) const {
    if (const auto step = detail::free_step(lattice, parent, kind, random)) return {.step = *step};
    return detail::push_to_air(lattice, parent, sideways, random);
  }
};

/// Daughters always go on top: a colony that thickens and never spreads.
struct Upwards {
  /// As a Placement does.
  [[nodiscard]] Move plan(const Lattice& /*lattice*/, Tile /*parent*/, Kind /*kind*/, RandomStream& /*random*/) const {
    return {.push = true};
  }
};

}  // namespace rugose
