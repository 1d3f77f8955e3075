// A colony's first cells, from a table with the columns x, y and optionally z and phenotype.
// Positions are in µm unless the table gives a unit; z is the height above the agar.
#pragma once

#include <rugose/automaton/inoculum.hpp>
#include <rugose/automaton/rules.hpp>
#include <rugose/io/csv.hpp>
#include <unordered_map>

namespace rugose {

/// The box that a table's positions refer to.
struct CellTableBox {
  enum class Zero { middle, corner };
  int width = 160, length = 160;  ///< In tiles.
  double tile = 2;                ///< µm
  Zero origin = Zero::middle;     ///< Where x and y are zero.
};

namespace detail {

inline const std::vector<std::string> cell_headings{"x", "y", "z", "phenotype"};

struct CellColumns {
  std::size_t x, y;
  std::optional<std::size_t> z, phenotype;

  explicit CellColumns(const CsvTable& table)
      : x{table.column(table.has_header() ? "x" : "1")},
        y{table.column(table.has_header() ? "y" : "2")},
        z{table.find("z")},
        phenotype{table.find("phenotype")} {
    if (!table.has_header()) {
      std::size_t next = 2;
      if (next < table.columns() && is_quantity(table.text(0, next))) z = next++;
      if (next < table.columns()) phenotype = next++;
      if (next < table.columns()) table.fail(0, next, "without a header, the columns are x, y, z and phenotype");
    }
    // A misspelt optional column would otherwise pass unseen.
    for (std::size_t column = 0; column < table.columns() && !(z && phenotype); ++column) {
      if (column == x || column == y || column == z || column == phenotype || table.name(column).empty()) continue;
      warn(text(table.source(), ": the column ", in_quotes(table.name(column)), " is ignored; those read are ",
                join(cell_headings)));
    }
  }
};

}  // namespace detail

/// Each cell goes into the tile that holds its position. `phenotypes` are those of the rules.
inline Inoculum cells_from(const CsvTable& table, const CellTableBox& box, std::span<const Phenotype> phenotypes) {
  detail::require_in(positive, box.tile, "um", "the box's tile");
  detail::require_in(between(1, TileSet::widest), box.width, "tiles", "the box's width");
  detail::require_in(between(1, TileSet::widest), box.length, "tiles", "the box's length");
  if (table.rows() == 0) throw InputError(table.source() + " lists no cells");
  const detail::CellColumns columns{table};
  std::vector<std::string> names;
  for (const Phenotype& phenotype : phenotypes) names.emplace_back(phenotype.name);
  names.insert(names.end(), {"dead", "water"});

  const auto index = [&](std::size_t row, std::size_t column, int tiles, bool centred) {
    const double position = table.number(row, column, "um"), start = centred ? -tiles / 2.0 : 0;
    // A position on a tile's edge stays there, whichever way a change of unit rounds it.
    const double place = std::floor(position / box.tile - start + 1e-9);
    if (place >= 0 && place < tiles) return static_cast<int>(place);
    table.fail(row, column,
               detail::text(position, " um is outside the box, which spans ", start * box.tile, " to ",
                            (start + tiles) * box.tile, " um",
                            column == columns.z ? "" : "; change the size of the box, or the origin of the positions"));
  };
  const bool centred = box.origin == CellTableBox::Zero::middle;
  Inoculum inoculum;
  std::unordered_map<std::uint64_t, std::size_t> taken;
  for (std::size_t row = 0; row < table.rows(); ++row) {
    const Tile tile{index(row, columns.x, box.width, centred), index(row, columns.y, box.length, centred),
                    columns.z ? index(row, *columns.z, detail::highest_seed, false) : 0};
    if (const auto [other, fresh] = taken.emplace(tile.key(), row); !fresh) {
      table.fail(row, columns.x,
                 detail::text("this cell and that on line ", table.line(other->second), " lie in one tile of ",
                              box.tile, " um; remove one, or use smaller tiles"));
    }
    inoculum.cells.push_back({tile});
    if (!columns.phenotype) continue;
    const std::string_view written = table.text(row, *columns.phenotype);
    const auto name = std::ranges::find(names, detail::lower_case(written), detail::lower_case);
    if (name == names.end()) {
      table.fail(row, *columns.phenotype,
                 detail::text(detail::in_quotes(written), " must be one of ", detail::join(names)));
    }
    inoculum.cells.back().phenotype = *name;
  }
  return inoculum;
}

inline Inoculum read_cells(const std::filesystem::path& path, const CellTableBox& box,
                           std::span<const Phenotype> phenotypes) {
  return cells_from(read_csv(path, detail::cell_headings), box, phenotypes);
}

}  // namespace rugose
