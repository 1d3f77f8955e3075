// What the writers ask of a Snapshot, which may come from a user's own simulator.
#pragma once

#include <rugose/core/observation.hpp>

namespace rugose::detail {

inline void require_values(const Field& field) {
  if (field.values.size() == 0) throw InputError("the field " + field.name + " has no values");
}

inline void require_surface(const Surface& surface) {
  if (surface.height.size() == 0) throw InputError("the snapshot has no surface");
  if (!surface.categories.empty() && surface.category.shape() != surface.height.shape()) {
    throw InputError("a surface with categories needs a category for each of its heights");
  }
}

}  // namespace rugose::detail
