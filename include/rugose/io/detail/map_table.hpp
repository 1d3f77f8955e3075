// A height map from a table: a grid of heights, or a list of points.
#pragma once

#include <rugose/io/detail/map_points.hpp>
#include <rugose/io/detail/map_statements.hpp>

namespace rugose::detail {

/// True of 0, 1, 2, … and 1, 2, 3, …, which may be labels and not heights.
template <class CellAt>
bool counts_up(std::size_t count, const CellAt& cell_at) {
  const std::size_t start = count > 0 && cell_at(0) == "1" ? 1 : 0;
  for (std::size_t index = 0; index < count; ++index) {
    if (cell_at(index) != std::to_string(start + index)) return false;
  }
  return count >= 3;
}

class MapTable {
  using Layout = HeightMapOptions::Layout;

 public:
  MapTable(const CsvTable& table, const MapStatements& said, const HeightMapOptions& options)
      : table_{table}, said_{said}, options_{options}, unit_key_{options.key_prefix + "unit"} {
    if (!options.unit.empty()) given_ = micrometres_in(options.unit, unit_key_);
    if (table.rows() == 0) require_map_size(table.columns(), 0, table.source());
    if (options.layout != Layout::grid) find_points();
  }

  [[nodiscard]] bool lists_points() const { return x_.has_value(); }

  /// Whether the table's own header or cells give the unit of its heights. The columns of a grid must agree, or a
  /// title that ends in "nm" would be the unit of the last alone.
  [[nodiscard]] bool has_own_unit() const {
    const std::size_t last = table_.columns() - 1;
    const std::string unit = table_.unit_of(0, last, "um");
    return !unit.empty() && (lists_points() || !table_.unit(last).empty() || unit == table_.unit_of(0, 0, "um"));
  }

  /// `picks_column` says whether the options' channel is that of a column of points.
  [[nodiscard]] RawMap read(bool picks_column) const {
    return lists_points() ? read_points(picks_column) : read_grid();
  }

 private:
  [[nodiscard]] bool lacks(std::size_t row, std::size_t column) const {
    const std::string_view cell = table_.text(row, column);
    if (!cell.empty() && is_digit(cell.back())) return false;
    const std::string lower = lower_case(cell);
    return is_missing_value(cell) || is_instrument_mark(cell) || lower == "inf" || lower == "-inf" || lower == "-nan";
  }

  /// The size in µm of a bare number in a column, or nothing if the table's own units are to hold. `stated` is the
  /// unit that the lines above the table give.
  [[nodiscard]] std::optional<double> scale_of(std::size_t column, const std::string& stated) const {
    if (given_) return given_;
    if (!table_.unit(column).empty()) return std::nullopt;
    if (stated.empty()) return lists_points() || has_own_unit() ? std::nullopt : std::optional{1.0};
    if (converts_to(stated, "um")) return micrometres_in(stated, unit_key_);
    throw InputError(text(table_.source(), " gives its values in ", in_quotes(stated), ", which is no length; if they ",
                          "are heights, set ", unit_key_, " to the height that a value of 1 stands for"));
  }

  [[nodiscard]] double length_at(std::size_t row, std::size_t column, std::optional<double> scale) const {
    return scale ? length_in(table_, row, column, *scale) : table_.number(row, column, "um");
  }

  [[nodiscard]] std::string unit_told(std::size_t column) const {
    const std::string own = lists_points() || has_own_unit() ? table_.unit_of(0, column, "um") : "";
    const std::string stated = own.empty() ? said_.unit_of_heights() : own;
    warn_if_overruled(options_.unit, stated, table_.source(), unit_key_);
    return unit_in_words(options_.unit, stated, "um", unit_key_);
  }

  void find_points() {
    if (table_.find("x") && table_.find("y")) {
      x_ = table_.find("x");
      y_ = table_.find("y");
      return;
    }
    const std::size_t first = table_.has_header() && table_.name(0).empty() ? 1 : 0;
    const bool three = table_.columns() == first + 3;
    if (options_.layout == Layout::points && !three) {
      throw InputError(table_.source() + ": a list of points needs three columns, or a header that names x and y");
    }
    if (options_.layout == Layout::points || (three && looks_like_points(first))) {
      x_ = first;
      y_ = first + 1;
    }
  }

  /// Three columns are points if the first two run through a grid. If that may be chance, the user must say.
  [[nodiscard]] bool looks_like_points(std::size_t first) const {
    MapPoints points;
    for (std::size_t row = 0; row < table_.rows(); ++row) {
      if (!is_quantity(table_.text(row, first)) || !is_quantity(table_.text(row, first + 1))) return false;
      points.x.push_back(table_.number_in(row, first, "um"));
      points.y.push_back(table_.number_in(row, first + 1, "um"));
    }
    const std::size_t count = table_.rows();
    const auto lattice = points.lattice();
    const std::size_t places = lattice ? (*lattice)[0].count * (*lattice)[1].count : 0;
    // Channels that follow one another go through a whole grid again.
    if (const auto repeat = points.first_repeat()) return places >= 6 && *repeat == places && count % places == 0;
    if (count >= 6 && lattice && (places == count || (points.in_scan_order() && points.uncorrelated()))) return true;
    if (places != count && (count < 10 || !points.uncorrelated())) return false;
    throw InputError(text(table_.source(), " may be a list of ", count,
                          " points x, y, z, or a grid that is 3 wide and ", count, " long; set ", options_.key_prefix,
                          "layout to points or grid"));
  }

  [[nodiscard]] std::size_t column_of_heights(bool picks_column) const {
    std::vector<std::size_t> columns;
    std::vector<std::string> names, places;
    for (std::size_t column = 0; column < table_.columns(); ++column) {
      const std::string name = CsvHeading{table_.name(column)}.stem;
      if (column == x_ || column == y_ || (table_.has_header() && name.empty())) continue;
      columns.push_back(column);
      names.push_back(name);
      places.push_back(text("in column ", column + 1));
    }
    if (columns.empty()) throw InputError(table_.source() + " lists positions x and y, but no heights");
    HeightMapOptions choice = options_;
    if (!picks_column) choice.channel.clear();
    const auto named = table_.find("z") ? table_.find("z") : table_.find("height");
    if (named && choice.channel.empty()) return *named;
    return columns[chosen_channel(names, places, choice, table_.source())];
  }

  [[nodiscard]] RawMap read_points(bool picks_column) const {
    const std::size_t z = column_of_heights(picks_column);
    // The user's unit is that of the heights, and of positions for which the file has none.
    const std::string lateral = said_.unit_of_positions();
    const auto lateral_scale = [&](std::size_t column) -> std::optional<double> {
      if (!table_.unit_of(0, column, "um").empty() && (!given_ || converts_to(table_.unit(column), "um"))) return {};
      return lateral.empty() ? given_ : micrometres_in(lateral, unit_key_);
    };
    const auto x_scale = lateral_scale(*x_), y_scale = lateral_scale(*y_);
    const auto z_scale = scale_of(z, said_.unit_of_heights());
    MapPoints points;
    for (std::size_t row = 0; row < table_.rows(); ++row) {
      points.x.push_back(length_at(row, *x_, x_scale));
      points.y.push_back(length_at(row, *y_, y_scale));
      points.z.push_back(lacks(row, z) ? missing_height : length_at(row, z, z_scale));
      if (!(std::abs(points.x.back()) + std::abs(points.y.back()) < 1e30)) table_.fail(row, *x_, "this is too far");
    }
    if (const auto repeat = points.first_repeat()) {
      table_.fail(*repeat, *x_, "this point is listed twice; if another channel starts here, put a title above it");
    }
    RawMap map = points.gridded(options_.pixel, table_.source());
    map.unit = unit_told(z);
    return map;
  }

  /// The even step of the numbers along the first row or column, after its empty corner.
  [[nodiscard]] std::optional<double> label_step(bool along_row) const {
    std::vector<double> labels;
    for (std::size_t index = 1; index < (along_row ? table_.columns() : table_.rows()); ++index) {
      const std::size_t row = along_row ? 0 : index, column = along_row ? index : 0;
      if (!is_quantity(table_.text(row, column))) return std::nullopt;
      labels.push_back(table_.number_in(row, column, "um"));
    }
    const bool ordered = std::ranges::is_sorted(labels) || std::ranges::is_sorted(labels, std::greater{});
    const auto axis = ordered && labels.size() > 1 ? MapAxis::through(labels) : std::nullopt;
    return axis && axis->count == labels.size() ? std::optional{axis->step} : std::nullopt;
  }

  void refuse_doubtful_labels(std::size_t first_column) const {
    if (options_.layout == Layout::grid) return;
    const std::string remedy =
        text("; remove it or, if these are heights, set ", options_.key_prefix, "layout to grid");
    if (!table_.has_header() && counts_up(table_.columns(), [&](std::size_t at) { return table_.text(0, at); })) {
      table_.fail(0, 0, "this row may number the columns" + remedy);
    }
    if (first_column == 0 && counts_up(table_.rows(), [&](std::size_t at) { return table_.text(at, 0); })) {
      table_.fail(0, 0, "this column may number the rows" + remedy);
    }
  }

  [[nodiscard]] RawMap read_grid() const {
    // Labels may stand along the top and the left side, about an empty corner.
    const bool corner = !table_.has_header() && table_.text(0, 0).empty();
    const auto step_x = corner ? label_step(true) : std::nullopt, step_y = corner ? label_step(false) : std::nullopt;
    const std::size_t top = step_x && step_y ? 1 : 0;
    const std::size_t left = top == 1 || (table_.has_header() && table_.name(0).empty()) ? 1 : 0;
    const std::size_t rows = table_.rows() - top, columns = table_.columns() - left;
    require_map_size(columns, rows, table_.source());
    if (top == 0) refuse_doubtful_labels(left);
    RawMap map{filled(rows, columns, 0.0)};
    std::vector<std::optional<double>> scales;
    for (std::size_t column = 0; column < columns; ++column) {
      scales.push_back(scale_of(left + column, said_.unit_of_heights()));
    }
    for (std::size_t row = top; row < table_.rows(); ++row) {
      for (std::size_t column = 0; column < columns; ++column) {
        map.heights(table_.rows() - 1 - row, column) =
            lacks(row, left + column) ? missing_height : length_at(row, left + column, scales[column]);
      }
    }
    map.unit = unit_told(table_.columns() - 1);
    std::tie(map.pixel_x, map.pixel_y) = said_.pixel_of(columns, rows);
    // Steps of 1 only number the rows and columns.
    if (top == 1 && map.pixel_x == 0 && (*step_x != 1 || *step_y != 1)) {
      const std::string lateral = said_.unit_of_positions();
      const double scale = lateral.empty() ? given_.value_or(1) : micrometres_in(lateral, unit_key_);
      map.pixel_x = *step_x * scale;
      map.pixel_y = *step_y * scale;
    }
    return map;
  }

  const CsvTable& table_;
  const MapStatements& said_;
  const HeightMapOptions& options_;
  std::string unit_key_;
  std::optional<double> given_;       ///< The size of the user's unit, in µm.
  std::optional<std::size_t> x_, y_;  ///< The columns of a list of points.
};

}  // namespace rugose::detail
