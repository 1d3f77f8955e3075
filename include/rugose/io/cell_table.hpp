// A colony's first cells, from a table with the columns x, y and optionally z and phenotype or type.
// Positions are in µm unless the table or the options give a unit; z is the height above the agar.
#pragma once

#include <rugose/automaton/inoculum.hpp>
#include <rugose/io/detail/cell_columns.hpp>
#include <rugose/io/detail/cell_types.hpp>
#include <rugose/io/detail/free_tiles.hpp>
#include <rugose/io/detail/given_unit.hpp>

namespace rugose {

/// The box that a table's positions refer to.
struct CellTableBox {
  /// With `cells`, they are centred in the box with the lowest on the agar, wherever their zero is.
  enum class Zero { middle, corner, cells };
  int width = 160, length = 160;  ///< In tiles.
  double tile = 2;                ///< µm
  Zero origin = Zero::middle;     ///< Where x and y are zero.
};

/// What a table of cells does not say, or says wrongly. Whatever is set here wins over the file.
struct CellTableOptions {
  std::string unit = {};        ///< Of its positions, such as "mm", or "0.65 um" for pixels.
  std::string types = {};       ///< The phenotype of each of its types, such as "1=normal,rod=eps".
  std::string key_prefix = {};  ///< What messages put before the names of these members.
};

/// The cells of a user's table, and an account of how it was read.
struct CellList {
  Inoculum inoculum;    ///< To start a colony from.
  std::string summary;  ///< What was read, in words: how many cells, their range and their unit.
};

namespace detail {

/// One coordinate of every cell, in µm.
inline std::vector<double> positions_in(const CsvTable& table, std::size_t column, const CellTableOptions& options) {
  if (options.unit.empty()) return table.numbers(column, "um");
  const double scale = micrometres_in(options.unit, options.key_prefix + "unit");
  std::vector<double> positions(table.rows());
  for (std::size_t row = 0; row < table.rows(); ++row) positions[row] = length_in(table, row, column, scale);
  return positions;
}

/// Positions along one axis as tiles from the box's edge. Adds their range to `ranges`.
inline std::vector<double> places_along(char axis, const CsvTable& table, std::size_t column, const CellTableBox& box,
                                        const CellTableOptions& options, std::vector<std::string>& ranges) {
  std::vector<double> places = positions_in(table, column, options);
  const auto [low, high] = std::ranges::minmax(places);
  ranges.push_back(text(axis, " from ", low, " to ", high, " um"));
  const int tiles = axis == 'x' ? box.width : axis == 'y' ? box.length : highest_seed;
  double start = axis == 'z' || box.origin == CellTableBox::Zero::corner ? 0 : -tiles / 2.0;
  if (box.origin == CellTableBox::Zero::cells) start += (axis == 'z' ? low : (low + high) / 2) / box.tile;
  for (std::size_t row = 0; row < places.size(); ++row) {
    // A position on a tile's edge stays there, whichever way a change of unit rounds it.
    const double position = places[row], place = places[row] = position / box.tile - start + 1e-9;
    if (place >= 0 && place < tiles) continue;
    table.fail(row, column,
               text(position, " um is outside the box, which spans ", start * box.tile, " to ",
                    (start + tiles) * box.tile, " um; change ", axis == 'z' ? "" : "the size of the box, ",
                    options.key_prefix, "origin or ", options.key_prefix, "unit"));
  }
  return places;
}

/// Returns the count of each phenotype, in words. Another program's types are used only if all are understood.
inline std::string assign_phenotypes(Inoculum& inoculum, const CsvTable& table, const CellColumns& columns,
                                     const CellTypes& types) {
  const std::optional<std::size_t> column = columns.phenotype ? columns.phenotype : columns.type;
  if (!column && types.given()) throw InputError(table.source() + " has no column named type or phenotype");
  if (!column) return "";
  std::map<std::string, std::size_t> counts;
  for (std::size_t row = 0; row < table.rows(); ++row) {
    const std::string_view written = table.text(row, *column);
    const std::optional<std::string> phenotype = types.phenotype_of(written);
    if (!phenotype && (columns.phenotype || types.given())) table.fail(row, *column, types.complaint(written));
    if (!phenotype) {
      warn(text(table.source(), ": the column ", in_quotes(table.name(*column)), " is ignored, since ",
                types.complaint(written)));
      for (Inoculum::SingleCell& cell : inoculum.cells) cell.phenotype.clear();
      return "";
    }
    ++counts[inoculum.cells[row].phenotype = *phenotype];
  }
  std::vector<std::string> words;
  words.reserve(counts.size());
  for (const auto& [name, count] : counts) words.push_back(text(count, ' ', name));
  return "; " + join(words);
}

/// The first cell in a tile keeps it, and only then do the others look for room, so that none is displaced in turn.
inline void part_touching_cells(Inoculum& inoculum, const std::vector<double>& x, const std::vector<double>& y,
                                const CsvTable& table, const CellTableBox& box) {
  FreeTiles tiles{{box.width, box.length, highest_seed}};
  std::vector<std::size_t> crowded;
  for (std::size_t row = 0; row < table.rows(); ++row) {
    if (!tiles.take(inoculum.cells[row].tile)) crowded.push_back(row);
  }
  for (const std::size_t row : crowded) {
    const std::optional<Tile> free = tiles.take_near(inoculum.cells[row].tile, {x[row], y[row]});
    if (!free) {
      throw InputError(text(table.source(), ':', table.line(row), ": no tile of ", box.tile, " um within ",
                            FreeTiles::reach, " of this cell is free; use smaller tiles, or check the unit"));
    }
    inoculum.cells[row].tile = *free;
  }
  if (crowded.empty()) return;
  warn(text(table.source(), ": ", crowded.size(), " of ", table.rows(), " cells shared a tile of ", box.tile,
            " um with another and moved to the nearest free one, the first on line ", table.line(crowded[0])));
}

}  // namespace detail

/// Each cell goes into the tile that holds its position or, with a warning, the nearest free one. `phenotypes` are
/// those of the rules.
inline CellList cell_list_from(const CsvTable& table, const CellTableBox& box, std::span<const Phenotype> phenotypes,
                               const CellTableOptions& options = {}) {
  detail::require_in(positive, box.tile, "um", "the box's tile");
  detail::require_in(between(1, TileSet::widest), box.width, "tiles", "the box's width");
  detail::require_in(between(1, TileSet::widest), box.length, "tiles", "the box's length");
  if (table.rows() == 0) throw InputError(table.source() + " lists no cells");
  const detail::CellColumns columns{table};
  columns.warn_of_the_rest(table);

  std::vector<std::string> ranges;
  const std::vector<double> x = detail::places_along('x', table, columns.x, box, options, ranges);
  const std::vector<double> y = detail::places_along('y', table, columns.y, box, options, ranges);
  const std::vector<double> z =
      columns.z ? detail::places_along('z', table, *columns.z, box, options, ranges) : std::vector<double>(x.size());
  Inoculum inoculum;
  for (std::size_t row = 0; row < table.rows(); ++row) {
    inoculum.cells.push_back({{static_cast<int>(x[row]), static_cast<int>(y[row]), static_cast<int>(z[row])}});
  }
  const detail::CellTypes types{phenotypes, options.types, options.key_prefix + "types"};
  const std::string counts = detail::assign_phenotypes(inoculum, table, columns, types);
  detail::part_touching_cells(inoculum, x, y, table, box);

  const std::string stated = table.unit_of(0, columns.x, "um"), unit_key = options.key_prefix + "unit";
  if (detail::is_unit(stated)) detail::warn_if_overruled(options.unit, stated, table.source(), unit_key);
  return {std::move(inoculum), detail::text(table.rows(), " cells, ", detail::join(ranges), " (",
                                            detail::unit_in_words(options.unit, stated, "um", unit_key), ')', counts)};
}

/// As `cell_list_from`, from a file. Its rows may lack the columns that are not read.
inline CellList load_cell_list(const std::filesystem::path& path, const CellTableBox& box,
                               std::span<const Phenotype> phenotypes, const CellTableOptions& options = {}) {
  const CsvTable table = read_csv(path, detail::cell_headings, {.short_rows = true, .table_option = ""});
  return cell_list_from(table, box, phenotypes, options);
}

/// The cells alone.
inline Inoculum cells_from(const CsvTable& table, const CellTableBox& box, std::span<const Phenotype> phenotypes) {
  return cell_list_from(table, box, phenotypes).inoculum;
}

/// The cells alone, from a file.
inline Inoculum read_cells(const std::filesystem::path& path, const CellTableBox& box,
                           std::span<const Phenotype> phenotypes) {
  return load_cell_list(path, box, phenotypes).inoculum;
}

}  // namespace rugose
