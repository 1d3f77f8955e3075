// Where solutes live: the colony's tiles, and the layers of agar beneath them. Lengths are in µm.
#pragma once

#include <cmath>
#include <numeric>
#include <rugose/core/solute_params.hpp>
#include <rugose/core/tile_set.hpp>

namespace rugose {

/// The size of the colony's tiles, which are square when seen from above.
struct TileSize {
  double width = 0;   ///< Along x and y.
  double height = 0;  ///< Along z.
};

/// Layers thicken with depth, so that 5 mm of agar under 2 µm tiles takes 18 layers, not 2500.
struct AgarParams {
  double depth = 40;
  double grading = 1.5;

  void describe(Parameters& list) {
    list.add("depth", depth, "um", between(0, 1e6), "Depth of the agar; at 0 the colony sits on the bottom wall",
             Origin::setting);
    list.when(depth > 0, list.key("depth is above 0"), [&] {
      list.add("grading", grading, "", between(1, 2), "Thickness of each layer over that of the one above",
               Origin::setting);
    });
  }

  /// Thicknesses from the bottom up. They sum to the depth, and the top one is about `tile`, a tile's height.
  [[nodiscard]] std::vector<double> layers(double tile) const {
    constexpr std::size_t most = 100'000;
    std::vector<double> thickness;
    double sum = 0;
    for (double next = tile; depth > 0 && (sum == 0 || sum + next / 2 < depth); next *= grading) {
      if (thickness.size() == most) {
        throw InputError(detail::text("agar.depth needs more than ", most, " layers; lower it or raise agar.grading"));
      }
      thickness.push_back(next);
      sum += next;
    }
    for (double& layer : thickness) layer *= depth / sum;
    std::reverse(thickness.begin(), thickness.end());
    return thickness;
  }
};

/// The shape and the fluid fraction of a colony, and the agar under it. All its solutes share one.
class Medium {
 public:
  /// The fluid fraction that marks a tile as air.
  static constexpr float air = -1;

  /// Bare agar, to be given a colony with `reshape`.
  Medium(TileSize tile, AgarParams agar) : tile_{tile} {
    detail::require_in(positive, tile.width, "um", "the tile");
    detail::require_in(positive, tile.height, "um", "the tile's height");
    agar_layers_ = validated(agar).layers(tile.height);
  }

  /// The same, for cubic tiles.
  Medium(double tile, AgarParams agar) : Medium{TileSize{tile, tile}, agar} {}

  /// A colony from any array of fluid fractions indexed (z, y, x), with `Medium::air` for air.
  template <class Array>
  Medium(const Array& fluid_fraction, TileSize tile, AgarParams agar) : Medium{tile, agar} {
    const auto& shape = fluid_fraction.shape();
    const Box box{static_cast<int>(shape[2]), static_cast<int>(shape[1]), static_cast<int>(shape[0])};
    const auto fluid_at = [&](Tile at) {
      const double value = box.contains(at) ? fluid_fraction(at.z, at.y, at.x) : air;
      if (value == air || fraction.contains(value)) return value;
      throw InputError(detail::text("the fluid fraction at (z, y, x) = (", at.z, ", ", at.y, ", ", at.x, ") is ", value,
                                    ", but must lie in [0, 1] or be Medium::air"));
    };
    TileSet tiles;
    tiles.assign(box, [&](Tile corner) {
      bool wet = false;
      for (int lane = 0; lane < TileSet::lanes; ++lane) wet = fluid_at(corner + Tile{lane}) != air || wet;
      return wet;
    });
    reshape(tiles, [&](std::size_t slot) { return fluid_at(tiles.tile(slot)); });
  }

  /// The same, for cubic tiles.
  template <class Array>
  Medium(const Array& fluid_fraction, double tile, AgarParams agar)
      : Medium{fluid_fraction, TileSize{tile, tile}, agar} {}

  /// Takes the colony's new tiles, and the fluid fraction of each slot.
  template <class FluidOf>
  void reshape(const TileSet& colony, const FluidOf& fluid_of) {
    fresh_.clear();
    if (!holds(colony)) take_tiles(colony);
    colony_.fill(fluid_, fluid_of);
    colony_.share(fluid_.data());
  }

  /// The stirred tank of the solutes whose `air` is `AirFace::tank`. Its floor is the whole box.
  [[nodiscard]] const TankParams& tank() const { return tank_; }
  /// Checks the parameters, and takes them.
  void set_tank(TankParams tank) { tank_ = validated(tank); }

  /// A tile's width, along x and y.
  [[nodiscard]] double tile_size() const { return tile_.width; }
  /// The height of a tile of the colony.
  [[nodiscard]] double tile_height() const { return tile_.height; }
  /// The thickness of each layer of agar, from the bottom up.
  [[nodiscard]] const std::vector<double>& agar_layers() const { return agar_layers_; }
  /// The tiles above the agar.
  [[nodiscard]] const TileSet& colony() const { return colony_; }
  /// The colony's tiles, in the same slots, followed by the agar's.
  [[nodiscard]] const TileSet& whole() const { return whole_; }
  /// By slot of the colony, with `air` where there is none.
  [[nodiscard]] const Packed<float>& fluid_fraction() const { return fluid_; }

  /// Slots of the colony that have just been added. They hold no solute yet, and their
  /// concentrations are only the next solve's first guess.
  [[nodiscard]] std::span<const Slot> fresh() const { return fresh_; }
  /// `flags` is not zero in those slots.
  void set_fresh(std::span<const std::uint8_t> flags) {
    fresh_.clear();
    for (const std::uint8_t* flag = flags.data(); flag != flags.data() + flags.size(); ++flag) {
      if (*flag != 0) fresh_.push_back(static_cast<Slot>(flag - flags.data()));
    }
  }

  /// The height of a tile in the layer z, which is negative in the agar.
  [[nodiscard]] double thickness(int z) const { return z >= 0 ? tile_.height : agar_layers_[agar_layers_.size() + z]; }
  /// The volume of a tile in the layer z.
  [[nodiscard]] double volume(int z) const { return tile_.width * tile_.width * thickness(z); }

  /// False for air, and for the slots that pad a row or stand for no tile.
  [[nodiscard]] bool wet(std::size_t slot) const {
    if (slot < colony_.slots()) return slot != 0 && fluid_[slot] >= 0;
    return whole_.tile(slot).x < whole_.box().width;
  }

  /// The layer of agar that holds the given depth below the surface, or the lowest one.
  [[nodiscard]] int layer_at_depth(double depth) const {
    int z = -1;
    for (; z > -whole_.box().depth && depth > thickness(z); --z) depth -= thickness(z);
    return z;
  }

 private:
  [[nodiscard]] bool holds(const TileSet& colony) const {
    return colony_.fingerprint() == colony.fingerprint() && colony_.slots() == colony.slots() &&
           whole_.fingerprint() == whole_fingerprint_;
  }

  void take_tiles(const TileSet& colony) {
    Box box = colony.box();
    box.depth = static_cast<int>(agar_layers_.size());
    require_memory(60.0 * box.width * colony.slabs().count() * box.depth, "the box and agar.depth");
    whole_.assign(box, colony.slabs(), [&](Tile corner) { return corner.z < 0 || colony.slot(corner) != 0; });
    // Assigned, not copied, because a copy would allocate exactly and so again at each step.
    colony_.assign(colony.box(), colony.slabs(), [&](Tile corner) { return colony.slot(corner) != 0; });
    whole_fingerprint_ = whole_.fingerprint();
  }

  TileSize tile_;
  TankParams tank_;
  std::vector<double> agar_layers_;
  TileSet colony_, whole_;
  std::uint64_t whole_fingerprint_ = 0;  ///< As of the last `take_tiles` that ran to its end.
  Packed<float> fluid_;
  std::vector<Slot> fresh_;
};

}  // namespace rugose
