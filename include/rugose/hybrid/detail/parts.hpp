// Which class serves each policy of a Hybrid, and which policies go together.
#pragma once

#include <rugose/automaton/placement.hpp>
#include <rugose/automaton/stacking_params.hpp>
#include <rugose/hybrid/own_plate.hpp>
#include <rugose/hybrid/policies.hpp>
#include <rugose/hybrid/split.hpp>

namespace rugose {

template <class Mechanics>
class Swelling;
template <class Mechanics>
class ColumnSwelling;
template <class Policy>
class Buckling;
template <class Motion>
class Moving;

namespace detail {

/// Stands in for a part that is switched off. Each has a type of its own, so that none takes room.
template <int Part>
struct Absent {
  Absent() = default;
  explicit Absent(const auto&... /*arguments*/) {}
};

template <bool Present, class Type, int Part>
using PartIf = std::conditional_t<Present, Type, Absent<Part>>;

template <class Policy>
struct BucklingOf {
  using Type = OwnBuckling<Policy>;
};
template <GluedPlate Policy>
struct BucklingOf<Policy> {
  using Type = Buckling<Policy>;
};
template <NamesItsSolver Policy>
struct BucklingOf<Policy> {
  using Type = typename Policy::template Solver<Policy>;
};

template <class Mechanics, class PlateModel, class MethodSet, class Motion>
struct HybridParts {
  using Placer = typename MethodSet::placement;

  static constexpr bool swells = !std::same_as<Mechanics, NoMechanics>;
  static constexpr bool wrinkles = !std::same_as<PlateModel, NoPlate>;
  static constexpr bool moves = !std::same_as<Motion, NoMotion>;

  static constexpr bool gives_water_alone = requires { Mechanics::stall_suction; };
  static constexpr bool plate_is_glued = GluedPlate<PlateModel>;
  static constexpr bool plate_is_the_sheet = NamesItsSolver<PlateModel>;
  static constexpr bool plate_is_the_mixture = plate_is_glued && swells;
  static constexpr bool motion_is_a_sheet = requires { Motion::elasticity; };

  static constexpr bool placement_splits = moves || PlacesAll<Placer>, mechanics_split = moves || !swells,
                        plate_splits = !wrinkles || plate_is_the_sheet;
  static constexpr bool splits = may_split<MethodSet> && placement_splits && mechanics_split && plate_splits;
  /// The command's split policy serves any colony, since it refuses what it cannot split as a run starts.
  static constexpr bool must_split = may_split<MethodSet> && !requires { requires MethodSet::split::where_possible; };

  static_assert(!moves || !swells || gives_water_alone,
                "this mechanics policy glues the colony to the agar, and would count its in-plane stress a second "
                "time; with a motion policy, use ColumnWater<> or NoMechanics");
  static_assert(moves || !gives_water_alone,
                "ColumnWater needs a motion policy; without one, use ColumnFormulas<> or Poroelastic<>");
  static_assert(
      !plate_is_the_mixture || requires(Mechanics mechanics) { mechanics.material.young + mechanics.material.poisson; },
      "Wrinkling takes its elasticity from the mechanics policy, which needs material.young and material.poisson");
  static_assert(!moves || !plate_is_glued,
                "the pattern of Wrinkling does not move with the colony; with SlidingSheet, use SheetWrinkling<>");
  static_assert(!plate_is_the_sheet || motion_is_a_sheet,
                "SheetWrinkling takes its stress from the motion policy SlidingSheet");
  static_assert(!moves || std::same_as<Placer, NearestAir> || PlacesAll<Placer>,
                "in a moving colony daughters stay in their mother's column, so it takes no placement policy");
  static_assert(!must_split || placement_splits,
                "this placement moves one daughter after another, so it cannot be split over ranks; use Lockstep");
  static_assert(
      !must_split || mechanics_split,
      "the mixture of a glued colony cannot be split over ranks; use SlidingSheet with ColumnWater<>, or NoMechanics");
  static_assert(!must_split || plate_splits,
                "this plate cannot be split over ranks; use SlidingSheet with SheetWrinkling<>, or NoPlate");

  using MovingPart = Moving<Motion>;
  using SwellingPart = std::conditional_t<moves, ColumnSwelling<Mechanics>, Swelling<Mechanics>>;
  using BucklingPart = typename BucklingOf<PlateModel>::Type;
};

}  // namespace detail
}  // namespace rugose
