#include "inoculum_setup.hpp"

#include <rugose/io/cell_table.hpp>
#include <rugose/io/height_map.hpp>

#include "tell.hpp"

namespace rugose::cli {
namespace {

/// Colonies are far wider than high, so a tower is most likely a map in nm.
void warn_if_towering(const HeightMapSetup::Map& read, const HeightMapSetup& keys) {
  const double top = std::ranges::max(read.heights.storage());
  const double across = read.pixel * static_cast<double>(std::ranges::max(read.heights.shape()));
  if (top <= 10 * across || top <= 200) return;
  warn(detail::text(keys.file, " is ", top, " um high, but only ", across,
                    " um across; if its heights are in nm or its ",
                    "values further apart, set inoculum.unit or inoculum.pixel"));
}

}  // namespace

Inoculum InoculumSetup::build(double tile) const {
  const Mound base{diameter / tile, height / tile};
  switch (shape) {
    case Shape::peaks:
      return with_peaks(discs({base}), ring_of(count, offset / tile, {peak_diameter / tile, peak_height / tile}));
    case Shape::discs: return discs(ring_of(count, offset / tile, base));
    case Shape::lawn: return lawn(base.layers);
    case Shape::height_map: {
      HeightMapSetup::Map read = map.read(tile);
      warn_if_towering(read, map);
      return inoculum_of_heights(std::move(read.heights), read.pixel, tile);
    }
    case Shape::cells: throw InputError("this scenario has no single cells, so inoculum.shape cannot be cells");
    default: return discs({base});
  }
}

Inoculum InoculumSetup::build(double tile, int width, int length, std::span<const Phenotype> phenotypes) const {
  if (shape != Shape::cells) return build(tile);
  const CellTableBox box{width, length, tile, static_cast<CellTableBox::Zero>(origin)};
  CellList cells = load_cell_list(map.file, box, phenotypes, {map.unit, types, map.key_prefix});
  tell_once(detail::text("Read ", map.file, ": ", cells.summary));
  return std::move(cells.inoculum);
}

}  // namespace rugose::cli
