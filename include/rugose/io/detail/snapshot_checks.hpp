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

/// A user's own snapshot of a colony that is split would pass one rank's slab off as the whole.
inline void require_shared(const Snapshot& view) {
  if (view.deferred.slabs.split() && view.deferred.filled) return;
  throw InputError(
      "the writers cannot join the slabs of your own snapshot function; give the colony your fields with add_field, or "
      "run on one rank");
}

inline void require_whole(const Snapshot& view) {
  if (!view.deferred.slabs.split()) return;
  throw InputError(
      "this snapshot is one rank's slab of a colony; to write all of it, call the writer with the colony itself");
}

inline void require_surface(const Surface& surface) {
  if (surface.height.size() == 0) throw InputError("the snapshot has no surface");
  if (!surface.categories.empty() && surface.category.shape() != surface.height.shape()) {
    throw InputError("a surface with categories needs a category for each of its heights");
  }
}

}  // namespace rugose::detail
