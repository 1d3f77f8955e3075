// What the writers ask of a Snapshot or of Measurements, which may come from a user's own simulator.
#pragma once

#include <algorithm>
#include <rugose/core/detail/deferred_snapshot.hpp>

namespace rugose::detail {

inline void require_values(const Field& field) {
  if (size_of(field) == 0) throw InputError("the field " + field.name + " has no values");
}

/// Of two fields with one name, readers show the first and pictures the last. `what` is "fields", say.
inline void require_distinct(const std::vector<std::string>& names, std::string_view what) {
  for (const std::string& name : names) {
    if (std::ranges::count(names, name) == 1) continue;
    throw InputError(
        text("two ", what, " have the name ", name, "; rename the solute, phenotype or measurement behind one"));
  }
}

inline void require_surface(const Surface& surface) {
  if (surface.height.size() == 0) throw InputError("the snapshot has no surface");
  if (!surface.categories.empty() && surface.category.shape() != surface.height.shape()) {
    throw InputError("a surface with categories needs a category for each of its heights");
  }
}

}  // namespace rugose::detail
