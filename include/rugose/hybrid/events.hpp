// What can be done to a colony at a set time. See `Hybrid::schedule`.
#pragma once

#include <string>

namespace rugose {

/// Raises a solute's concentration wherever it is: in the colony, in the agar if it enters that, and in its tank.
struct Dose {
  std::string solute;        ///< Its name.
  double concentration = 0;  ///< What is added, in the solute's unit.
};

/// Moves the colony to a new plate. Each solute in the agar and in the tank is back at its `initial` concentration, and
/// so is the agar's water. What the colony holds moves with it.
struct FreshAgar {};

}  // namespace rugose
