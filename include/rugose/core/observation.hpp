// What a simulator shows of itself. The writers in io/ call two free functions, which they find by
// argument-dependent lookup; analysis/ has them for the library's simulators:
//
//   Measurements measure(const Model&);   one row of series.csv, less the time
//   Snapshot snapshot(const Model&);      the fields, for VTK files, pictures and the report
#pragma once

#include <array>
#include <cstdint>
#include <functional>
#include <rugose/core/array.hpp>
#include <rugose/core/slabs.hpp>
#include <span>
#include <string>
#include <vector>

namespace rugose {

/// One number in a row of the series.
struct Measurement {
  std::string name;       ///< Heads its column.
  double value = 0;       ///< In `unit`.
  std::string unit = {};  ///< Such as "um/h"; empty for a pure number.
};

/// A row of the series. All rows of a run have the same names, in the same order.
using Measurements = std::vector<Measurement>;

/// The value with this name, or an InputError that lists the names.
inline double value_of(const Measurements& row, std::string_view name) {
  std::vector<std::string> names;
  for (const Measurement& entry : row) {
    if (entry.name == name) return entry.value;
    names.push_back(entry.name);
  }
  throw InputError(detail::text("there is no column ", name, "; the columns are ", detail::join(names)));
}

/// One of the kinds that a field or a surface tells apart, such as a phenotype.
struct Category {
  std::string name;          ///< For legends and VTK files.
  std::uint32_t colour = 0;  ///< 0xRRGGBB
};

namespace detail {

/// Fills `values` with those of one row, from `x` on. Several threads may call it at once.
using RowReader = std::function<void(std::size_t z, std::size_t y, std::size_t x, std::span<float> values)>;

/// Values that are worked out from a simulator only as they are read, so it must not change meanwhile.
struct DeferredValues {
  std::array<std::size_t, 3> shape{};  ///< (z, y, x)
  RowReader read = {};
  Array2<std::uint8_t> top = {};  ///< Of a field with categories of its own: that of each column's uppermost tile.
};

/// What a snapshot with such fields has besides.
struct DeferredContents {
  Slabs slabs = Slabs{};         ///< If they are split, a rank can read only its own rows.
  RowReader filled = {};         ///< In place of `Snapshot::filled`.
  std::size_t widest_layer = 0;  ///< The lowest of those that hold the most biofilm.
};

}  // namespace detail

/// Values at the centres of a uniform grid, indexed (z, y, x). Unused axes have length one.
struct Field {
  std::string name;  ///< Of its array in VTK files, and of its pictures.
  std::string unit;  ///< Empty for a pure number.
  Array3<float> values;
  std::vector<Category> categories = {};  ///< If not empty, values are indices into it.
  bool in_agar = true;                    ///< False if the field has no meaning where the snapshot holds agar.
  detail::DeferredValues deferred = {};   ///< For the writers' own use. `snapshot` leaves it empty.
};

/// The upper face of a colony or plate, indexed (y, x) on the snapshot's grid.
struct Surface {
  Array2<float> height;                   ///< In the snapshot's length unit. Empty if there is no surface.
  Array2<std::uint8_t> category = {};     ///< Optional: what lies on top.
  std::vector<Category> categories = {};  ///< The names and colours of `category`.
};

/// The state of a simulator on a uniform grid, whose spacing may differ from axis to axis.
struct Snapshot {
  std::array<double, 3> origin{};          ///< (x, y, z) of the centre of the first value.
  std::array<double, 3> spacing{1, 1, 1};  ///< (x, y, z)
  std::string length_unit = {};            ///< Of `origin`, `spacing` and the surface; empty if they are dimensionless.
  std::vector<Field> fields = {};          ///< All of one shape.
  Array3<std::uint8_t> filled = {};        ///< Optional, of that shape: 0 for air, 1 for biofilm, 2 for agar.
  Surface surface = {};                    ///< Optional. A category named "agar" marks where it is bare.
  detail::DeferredContents deferred = {};  ///< For the writers' own use.
};

}  // namespace rugose
