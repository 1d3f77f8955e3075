// The wrinkles of a growing colony, beside what plate theory expects of its thickness.
#pragma once

#include <rugose/analysis/wrinkles.hpp>
#include <rugose/core/observation.hpp>
#include <rugose/plate/plate.hpp>

namespace rugose::detail {

/// `weights` says how much of the colony lies on each point of the plate.
inline void measure_deflection(const Array2<>& deflection, const Array2<>& weights, double spacing, Measurements& row) {
  double square = 0, total = 0;
  for (std::size_t column = 0; column < deflection.size(); ++column) {
    square += weights.flat(column) * deflection.flat(column) * deflection.flat(column);
    total += weights.flat(column);
  }
  row.push_back({"rms_deflection", total > 0 ? std::sqrt(square / total) : 0, "um"});
  row.push_back({"wavelength", wrinkle_wavelength(deflection, spacing), "um"});
}

template <class Law>
void measure_wrinkles(const Plate<Law>& plate, const Array2<>& weights, double thickness, Measurements& row) {
  measure_deflection(plate.deflection(), weights, plate.params().grid.spacing, row);
  PlateParams<Law> theory = plate.params();
  theory.thickness = thickness;
  row.push_back({"critical_wavelength", critical_wavelength(theory), "um"});
  row.push_back({"critical_stress", critical_stress(theory), "Pa"});
}

}  // namespace rugose::detail
