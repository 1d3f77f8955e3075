// The keys and checks of a sheet's grid, and how arrays on it reach a checkpoint.
#pragma once

#include <rugose/core/archive.hpp>
#include <rugose/core/array.hpp>
#include <rugose/core/memory.hpp>
#include <rugose/core/parameters.hpp>
#include <rugose/numerics/plane.hpp>

namespace rugose::detail {

inline void describe_sheet_grid(Parameters& list, PlaneGrid& grid) {
  list.add("grid.width", grid.width, "", between(2, 30000), "Cells along x", Origin::setting);
  list.add("grid.length", grid.length, "", between(2, 30000), "Cells along y", Origin::setting);
  list.add("grid.spacing", grid.spacing, "um", between(1e-3, 1e6), "Side of a cell", Origin::setting);
}

inline PlaneGrid checked_sheet_grid(PlaneGrid grid, double bytes_per_cell) {
  Parameters list;
  describe_sheet_grid(list, grid);
  list.check();
  require_memory(bytes_per_cell * grid.width * grid.length, "grid.width and grid.length");
  return grid;
}

/// For an array of structs that hold only doubles. The order of their members is thus part of the checkpoint format.
template <class Struct>
void persist_numbers(Archive& archive, std::string_view name, Array2<Struct>& values) {
  static_assert(std::is_trivially_copyable_v<Struct> && sizeof(Struct) % sizeof(double) == 0);
  if (values.size() == 0) return;
  std::span numbers{reinterpret_cast<double*>(values.data()), values.size() * (sizeof(Struct) / sizeof(double))};
  archive(name, numbers);
}

}  // namespace rugose::detail
