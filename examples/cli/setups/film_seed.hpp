// What the set-ups of the mixture ask of the film that they start from.
#pragma once

#include <algorithm>
#include <rugose/core/array.hpp>
#include <rugose/core/error.hpp>

namespace rugose::cli {

/// A disc can fall between the middles of the columns.
inline void require_film(const Array2<>& thickness) {
  if (std::ranges::max(thickness.storage()) > 0) return;
  throw InputError("the film covers no column of the grid; raise film.radius, or lower grid.spacing");
}

}  // namespace rugose::cli
