// What the rules of one species can look up about any of its cells.
#pragma once

#include <rugose/core/tile_set.hpp>

namespace rugose::detail {

/// The middle of a tile, from the middle of the agar's surface.
inline std::array<double, 3> middle_of(Tile tile, const Box& box, double width, double height) {
  return {width * (tile.x - (box.width - 1) / 2.0), width * (tile.y - (box.length - 1) / 2.0), height * (tile.z + 0.5)};
}

struct CellContext {
  struct Named {
    std::string_view name;
    const Packed<double>* values;
  };

  std::vector<Named> solutes, variables;
  const TileSet* tiles = nullptr;
  double tile_width = 1, tile_height = 1;
  double time = 0;

  [[nodiscard]] double concentration(std::string_view name, std::size_t slot) const {
    return find(solutes, name, "the solute ")[slot];
  }
  [[nodiscard]] double state(std::string_view name, std::size_t slot) const {
    return find(variables, name, "the variable ")[slot];
  }
  [[nodiscard]] std::array<double, 3> position(std::size_t slot) const {
    return middle_of(tiles->tile(slot), tiles->box(), tile_width, tile_height);
  }

 private:
  static const Packed<double>& find(const std::vector<Named>& fields, std::string_view name, std::string_view what) {
    for (const Named& field : fields) {
      if (field.name == name) return *field.values;
    }
    refuse(fields, name, what);
  }

  [[noreturn, gnu::noinline]] static void refuse(const std::vector<Named>& fields, std::string_view name,
                                                 std::string_view what) {
    std::string names;
    for (const Named& field : fields) names += text(names.empty() ? "" : ", ", field.name);
    throw InputError(text("the rules ask a cell for ", what, name, ", but there are only ", names));
  }
};

}  // namespace rugose::detail
