#include "inoculum_setup.hpp"

#include <rugose/io/cell_table.hpp>
#include <rugose/io/height_map.hpp>

namespace rugose::cli {

Inoculum InoculumSetup::build(double tile) const {
  const Mound base{diameter / tile, height / tile};
  switch (shape) {
    case Shape::peaks:
      return with_peaks(discs({base}), ring_of(count, offset / tile, {peak_diameter / tile, peak_height / tile}));
    case Shape::discs: return discs(ring_of(count, offset / tile, base));
    case Shape::lawn: return lawn(base.layers);
    case Shape::height_map: {
      HeightMapSetup::Map read = map.read(tile);
      return inoculum_of_heights(std::move(read.heights), read.pixel, tile);
    }
    case Shape::cells: throw InputError("this scenario has no single cells, so inoculum.shape cannot be cells");
    default: return discs({base});
  }
}

Inoculum InoculumSetup::build(double tile, int width, int length, std::span<const Phenotype> phenotypes) const {
  if (shape != Shape::cells) return build(tile);
  const auto zero = origin == Zero::middle ? CellTableBox::Zero::middle : CellTableBox::Zero::corner;
  return read_cells(map.file, {width, length, tile, zero}, phenotypes);
}

}  // namespace rugose::cli
