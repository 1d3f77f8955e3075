// Which columns of a table of cells hold the positions and the types, as people, PhysiCell and microscopes name them.
#pragma once

#include <rugose/io/csv.hpp>

namespace rugose::detail {

/// The names of one axis, the plainest first: ImageJ's XM, TrackMate's POSITION_X, CellProfiler's Location_Center_X.
inline std::vector<std::string> names_of_axis(char axis) {
  std::vector<std::string> names{text(axis)};
  for (const char* start : {"position_", "position.", "pos_", "centroid_", "centroid.", "center_", "centre_",
                            "location_center_", "areashape_center_"}) {
    names.push_back(text(start, axis));
  }
  for (const char* end : {"m", "_position", "_pos", "_centroid", "_center"}) names.push_back(text(axis, end));
  return names;
}

/// The names by which the header of a table of cells is known.
inline const std::vector<std::string> cell_headings = [] {
  std::vector<std::string> names{"phenotype"};
  for (const char axis : {'x', 'y', 'z'}) {
    for (const std::string& name : names_of_axis(axis)) names.push_back(name);
  }
  return names;
}();

struct CellColumns {
  std::size_t x = 0, y = 1;
  std::optional<std::size_t> z, phenotype;
  std::optional<std::size_t> type;  ///< Another program's kinds of cell, which need not be phenotypes.

  explicit CellColumns(const CsvTable& table) {
    if (table.has_header()) {
      x = first_of(table, names_of_axis('x')) ? *first_of(table, names_of_axis('x')) : table.column("x");
      y = first_of(table, names_of_axis('y')) ? *first_of(table, names_of_axis('y')) : table.column("y");
      z = first_of(table, names_of_axis('z'));
      phenotype = table.find("phenotype");
      if (!phenotype) type = first_of(table, {"type", "cell_type", "type_id", "typeid", "celltype", "class"});
      return;
    }
    y = table.column("2");
    std::size_t next = 2;
    if (next < table.columns() && is_quantity(table.text(0, next))) z = next++;
    if (next < table.columns()) phenotype = next++;
    if (next == table.columns()) return;
    warn(text(table.source(), " has no header, so its columns are taken as x, y, ", z ? "z, " : "", "type; the other ",
              table.columns() - next, " are ignored"));
  }

  /// A misspelt optional column would otherwise pass unseen.
  void warn_of_the_rest(const CsvTable& table) const {
    std::vector<std::string> ignored;
    for (std::size_t column = 0; column < table.columns() && ignored.size() <= 8 && !(z && phenotype); ++column) {
      if (column == x || column == y || column == z || column == phenotype || column == type) continue;
      if (table.name(column).empty() || lower_case(table.name(column)) == "unit") continue;
      ignored.push_back(ignored.size() == 8 ? "and more" : in_quotes(table.name(column)));
    }
    if (ignored.empty()) return;
    warn(text(table.source(), ignored.size() == 1 ? ": the column " : ": the columns ", join(ignored),
              ignored.size() == 1 ? " is" : " are", " ignored; those read are x, y, z, and phenotype or type"));
  }

 private:
  static std::optional<std::size_t> first_of(const CsvTable& table, const std::vector<std::string>& names) {
    for (const std::string& name : names) {
      if (const auto column = table.find(name)) return column;
    }
    return std::nullopt;
  }
};

}  // namespace rugose::detail
