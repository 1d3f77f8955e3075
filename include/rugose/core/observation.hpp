// What a simulator shows of itself. The writers in io/ call two free functions, which they find by
// argument-dependent lookup; analysis/ has them for the library's simulators:
//
//   Measurements measure(const Model&);   one row of series.csv, less the time
//   Snapshot snapshot(const Model&);      the fields, for VTK files, pictures and the report
#pragma once

#include <array>
#include <cstdint>
#include <rugose/core/array.hpp>
#include <rugose/core/error.hpp>
#include <string>
#include <vector>

namespace rugose {

struct Measurement {
  std::string name;
  double value = 0;
  std::string unit = {};
};

using Measurements = std::vector<Measurement>;

inline double value_of(const Measurements& row, std::string_view name) {
  std::vector<std::string> names;
  for (const Measurement& entry : row) {
    if (entry.name == name) return entry.value;
    names.push_back(entry.name);
  }
  throw InputError(detail::text("there is no column ", name, "; the columns are ", detail::join(names)));
}

struct Category {
  std::string name;
  std::uint32_t colour = 0;  ///< 0xRRGGBB
};

/// Values at the centres of a uniform grid, indexed (z, y, x). Unused axes have length one.
struct Field {
  std::string name;
  std::string unit;
  Array3<float> values;
  std::vector<Category> categories = {};  ///< If not empty, values are indices into it.
  bool in_agar = true;                    ///< False if the field has no meaning where the snapshot holds agar.
};

/// The upper face of a colony or plate, indexed (y, x) on the snapshot's grid.
struct Surface {
  Array2<float> height;                   ///< In the snapshot's length unit. Empty if there is no surface.
  Array2<std::uint8_t> category = {};     ///< Optional: what lies on top.
  std::vector<Category> categories = {};  ///< The names and colours of `category`.
};

struct Snapshot {
  std::array<double, 3> origin{};          ///< (x, y, z) of the centre of the first value.
  std::array<double, 3> spacing{1, 1, 1};  ///< (x, y, z)
  std::string length_unit = {};
  std::vector<Field> fields = {};    ///< All of one shape.
  Array3<std::uint8_t> filled = {};  ///< Optional, of that shape: 0 for air, 1 for biofilm, 2 for agar.
  Surface surface = {};
};

}  // namespace rugose
