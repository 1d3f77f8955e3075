// How the make-up of a sliding colony's columns sets their friction and their stiffness. Each law is a callable, which
// threads call at once, and may have `describe`.
#pragma once

#include <rugose/hybrid/colony_columns.hpp>

namespace rugose {

/// `friction(speed, column)` gives the size of the traction, in Pa. It must rise continuously from zero with the speed.
/// Any SheetFriction is one.
template <class Friction>
concept ColumnFriction =
    std::copy_constructible<Friction> && std::is_invocable_r_v<double, const Friction&, double, const ColonyColumn&>;

/// `stiffness(column)` gives the column's elastic moduli over those of `sheet.shear_modulus`. It must be above zero.
template <class Stiffness>
concept ColumnStiffness =
    std::copy_constructible<Stiffness> && std::is_invocable_r_v<double, const Stiffness&, const ColonyColumn&>;

/// ThresholdFriction, times 1 − lubrication·s/(s + half), where s is the column's solute "surfactin".
struct LubricatedFriction : ThresholdFriction {
  double lubrication = 0;
  double half_lubrication = 50;

  /// The traction, in Pa.
  double operator()(double speed, const ColonyColumn& column) const {
    const double dry = ThresholdFriction::operator()(speed, column);
    if (lubrication == 0) return dry;
    const double surfactin = column.solute("surfactin");
    return dry * (1 - lubrication * surfactin / (surfactin + half_lubrication));
  }

  void describe(Parameters& list) {
    ThresholdFriction::describe(list);
    list.add("lubrication", lubrication, "", {0, 1, true, false}, "Share of the friction that surfactin can remove");
    list.when(lubrication > 0, list.key("lubrication is above 0"), [&] {
      list.add("half_lubrication", half_lubrication, "mM", positive, "Surfactin that removes half of that share");
    });
  }
};

/// Every column has the sheet's modulus.
struct UniformStiffness {
  /// Always 1.
  double operator()(const ColonyColumn& /*column*/) const { return 1; }
};

/// The moduli are times 1 + stiffening·e, where e is the mean EPS of the column's tiles.
struct MatrixStiffness {
  double stiffening = 0;

  /// That factor.
  double operator()(const ColonyColumn& column) const { return 1 + stiffening * column.eps; }

  void describe(Parameters& list) {
    list.add("stiffening", stiffening, "", between(0, 1e3), "Gain in the moduli, as a share, for a unit of EPS a tile");
  }
};

}  // namespace rugose
