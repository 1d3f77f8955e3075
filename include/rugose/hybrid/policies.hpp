// What the mechanics, the plate and the motion of a Hybrid must have. Each may also have `describe` and `persist`.
#pragma once

#include <rugose/core/detail/takes_copy.hpp>
#include <rugose/hybrid/colony_fields.hpp>
#include <rugose/sheet/column.hpp>

namespace rugose {

/// A colony without stress, pressure or water.
struct NoMechanics {};
/// A colony on agar that stays flat.
struct NoPlate {};
/// A colony that is glued to the agar, and spreads only as its daughters push.
struct NoMotion {};

/// `contact` gets the pressure −π(φ∞) of fresh agar, and its depth. `withdraw` gets the step's inflow.
template <class Policy>
concept WaterUptake = requires(Policy& policy, const ColonyExtent& colony, double number, const Array2<>& inflow) {
  { policy.contact(colony, number, number) } -> std::same_as<AgarContact>;
  policy.withdraw(inflow, number);
};

namespace detail {

template <class Policy, class Value>
concept SolvesCopyOf = requires { requires takes_copy<Value>(&Policy::solve); };

template <class Policy>
inline constexpr bool solve_takes_stress_and_fields_by_reference =
    !SolvesCopyOf<Policy, std::array<Array3<>, 6>> && !SolvesCopyOf<Policy, MechanicalFields>;

}  // namespace detail

/// How a colony's swelling becomes stress, pressure and a flow of water. `solve` advances the effective stress, and
/// fills the fields, of which `solid` is given and the rest zero. MechanicsParams has all but `Workspace` and `solve`.
template <class Policy>
concept ColonyMechanics = requires(Policy& policy, typename Policy::Workspace& workspace, const MechanicsInput& input,
                                   std::array<Array3<>, 6>& stress, MechanicalFields& fields, double solid) {
  requires std::default_initializable<typename Policy::Workspace>;
  policy.solve(workspace, input, stress, fields);
  requires detail::solve_takes_stress_and_fields_by_reference<Policy>;
  requires WaterUptake<decltype(policy.uptake)>;
  { policy.material.osmosis(solid) } -> std::convertible_to<double>;
  { policy.agar_fraction } -> std::convertible_to<double>;
  { policy.eps_fraction } -> std::convertible_to<double>;
  { policy.dissolution_rate } -> std::convertible_to<double>;
  { policy.filter } -> std::convertible_to<double>;
};

namespace detail {

template <class Policy>
inline constexpr bool deflect_takes_the_deflection_by_reference =
    !requires { requires takes_copy<Array2<>>(&Policy::deflect); };

/// Wrinkling, or what is derived from it.
template <class Policy>
concept GluedPlate = requires(Policy& policy, const LoadSources& sources, PlaneGrid grid, Parameters& list) {
  typename Policy::substrate_law;
  policy.load.fill(sources, {});
  policy.on(grid, 1.0, std::uint64_t{1});
  policy.describe(list, true);
};

/// SheetWrinkling and SlidingSheet, and what is derived from them, name the class that solves them.
template <class Policy>
concept NamesItsSolver = requires { typename Policy::template Solver<Policy>; };

// g++ does not say what a type lacks if a concept has alternatives. So a policy that needs no check is swapped for one
// of these, which pass.
struct SomeMechanics {
  struct Workspace {};
  struct Uptake {
    static AgarContact contact(const ColonyExtent& colony, double fresh_pressure, double depth);
    static void withdraw(const Array2<>& inflow, double dt);
  } uptake;
  struct Material {
    static double osmosis(double solid);
  } material;
  double agar_fraction, eps_fraction, dissolution_rate, filter;
  static void solve(Workspace&, const MechanicsInput&, std::array<Array3<>, 6>&, MechanicalFields&);
};
struct SomePlate {
  static void deflect(const LoadSources& sources, Array2<>& deflection);
};
struct SomeMotion {
  static SheetVelocity velocity(double x, double y, double time);
};

template <class Policy>
using MechanicsToCheck = std::conditional_t<std::same_as<Policy, NoMechanics>, SomeMechanics, Policy>;
template <class Policy>
using PlateToCheck = std::conditional_t<std::same_as<Policy, NoPlate>, SomePlate, Policy>;
template <class Policy>
using MotionToCheck = std::conditional_t<std::same_as<Policy, NoMotion>, SomeMotion, Policy>;
template <class Policy>
using OwnPlate = std::conditional_t<GluedPlate<Policy> || NamesItsSolver<Policy>, SomePlate, Policy>;
template <class Policy>
using OwnMotion = std::conditional_t<NamesItsSolver<Policy>, SomeMotion, Policy>;

}  // namespace detail

/// How far the colony and its agar are bent upwards. `deflect` is called at the end of each step. It changes
/// `deflection`, which has a value in µm for each column of the coarse grid, and starts flat.
template <class Policy>
concept ColonyPlate = requires(detail::OwnPlate<Policy>& policy, const LoadSources& sources, Array2<>& deflection) {
  policy.deflect(sources, deflection);
  requires detail::deflect_takes_the_deflection_by_reference<detail::OwnPlate<Policy>>;
};

/// How the colony's tiles travel over the agar. `velocity(x, y, time)` is in µm/h, with x and y in µm from the middle
/// of the box; threads call it at once. An optional `prepare(const ColonyColumns&, time, dt)` comes first in each step.
template <class Policy>
concept ColonyMotion = requires(const detail::OwnMotion<Policy>& policy, double x, double y, double time) {
  { policy.velocity(x, y, time) } -> std::same_as<SheetVelocity>;
};

}  // namespace rugose
