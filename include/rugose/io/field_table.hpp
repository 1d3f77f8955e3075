// A solute's concentrations, from a table with one to three of the columns x, y and z, and one of values.
// Positions are in µm unless the table gives a unit: x and y from the middle of the box, and z above the agar.
#pragma once

#include <functional>
#include <rugose/core/parameters.hpp>
#include <rugose/io/detail/rectilinear_field.hpp>

namespace rugose {
namespace detail {

inline bool holds_a_number(const CsvTable& table, std::size_t column) {
  for (std::size_t row = 0; row < table.rows(); ++row) {
    if (is_quantity(table.text(row, column))) return true;
  }
  return false;
}

/// The one named column that is not an axis. Beside it may stand columns of words, such as units or remarks.
inline std::size_t concentration_column(const CsvTable& table, const AxisColumns& axes) {
  std::vector<std::size_t> found;
  for (std::size_t column = 0; column < table.columns(); ++column) {
    if (std::ranges::count(axes, column) == 0 && !table.name(column).empty()) found.push_back(column);
  }
  if (found.size() > 1) std::erase_if(found, [&](std::size_t column) { return !holds_a_number(table, column); });
  if (found.empty()) throw InputError(table.source() + " has no named column of concentrations beside x, y and z");
  if (found.size() == 1) return found[0];
  throw InputError(text(table.source(), " must have one column of numbers beside x, y and z, but has ",
                        in_quotes(table.name(found[0])), " and ", in_quotes(table.name(found[1])),
                        "; keep only that of the concentrations"));
}

inline double concentration_in(const CsvTable& table, std::size_t row, std::size_t column, std::string_view unit,
                               double molar_mass) {
  const bool molar = unit == "mM";
  const std::string_view other = molar ? "g/m^3" : "mM";
  const std::string stated = table.unit_of(row, column, other);
  const bool converted = converts_to(stated, other);
  if (converted && molar_mass == 0) {
    table.fail(row, column, text("to convert ", stated, " to ", unit, ", the solute needs a molar mass"));
  }
  const double value = table.number(row, column, converted ? other : unit);
  if (value < 0)
    table.fail(row, column, text("a concentration cannot be negative, but this is ", table.text(row, column)));
  if (!converted) return value;
  // 1 mM is 1 mol/m³.
  const double result = molar ? value / molar_mass : value * molar_mass;
  if (!std::isfinite(result)) table.fail(row, column, in_quotes(table.text(row, column)) + " is too large");
  return result;
}

struct Concentrations {
  RectilinearField field;
  std::string summary;  ///< What was read, in words.
};

inline Concentrations concentrations_from(const CsvTable& table, std::string_view unit, double molar_mass) {
  if (unit != "mM" && unit != "g/m^3") {
    throw InputError(text("concentrations are read in mM or g/m^3, not in ", in_quotes(unit)));
  }
  require_in(non_negative, molar_mass, "g/mol", "the molar mass");
  const AxisColumns axes{table.find("x"), table.find("y"), table.find("z")};
  if (!axes[0] && !axes[1] && !axes[2]) {
    throw InputError(table.source() + " needs a header that names x, y or z, such as \"z (um),oxygen (mM)\"");
  }
  if (table.rows() == 0) throw InputError(table.source() + " lists no concentrations");
  const std::size_t column = concentration_column(table, axes);

  std::vector<double> values(table.rows());
  for (std::size_t row = 0; row < table.rows(); ++row)
    values[row] = concentration_in(table, row, column, unit, molar_mass);
  RectilinearField field{table, axes, values};

  const auto [low, high] = std::ranges::minmax(values);
  std::string stated = table.unit_of(0, column, "mM");
  if (stated.empty()) stated = table.unit_of(0, column, "g/m^3");
  std::string summary = text(values.size(), " concentrations from ", low, " to ", high, ' ', unit, " (",
                             stated.empty() ? text("taken as ", unit, ", since the file gives no unit")
                                            : text("in ", stated, ", as the file says"),
                             "), at ", field.ranges());
  return {std::move(field), std::move(summary)};
}

inline Concentrations load_concentrations(const std::filesystem::path& path, std::string_view unit, double molar_mass) {
  return concentrations_from(read_csv(path, {"x", "y", "z"}, {.table_option = ""}), unit, molar_mass);
}

}  // namespace detail

/// The concentration at any point, in `unit`, which is "mM" or "g/m^3". The rows must fill a rectilinear grid, in any
/// order. Values are linear between its points, and constant beyond its edges and along an axis that has no column.
/// `molar_mass`, in g/mol, converts a file that is in the other kind of unit; with 0 such a file is refused.
inline std::function<double(double x, double y, double z)> read_concentrations(const std::filesystem::path& path,
                                                                               std::string_view unit,
                                                                               double molar_mass = 0) {
  return detail::load_concentrations(path, unit, molar_mass).field;
}

}  // namespace rugose
