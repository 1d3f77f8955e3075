// The tiles of a moving colony while they are on their way. Lengths are in tiles, from the corner of the box.
#pragma once

#include <optional>
#include <rugose/automaton/detail/migration.hpp>

namespace rugose::detail {

struct Rider {
  static constexpr std::uint32_t nowhere = UINT32_MAX;

  double key;
  float x, y;  ///< Within the column, from 0 up to 1.
  Slot source;
  std::uint32_t column;  ///< y·width + x, or `nowhere` for a slot of air and for what has left this rank.

  [[nodiscard]] bool lies_below(const Rider& other) const {
    return std::tie(key, x, y) < std::tie(other.key, other.x, other.y);
  }
};

/// Rounding to single precision must not reach the next column.
inline float within_column(double position) { return static_cast<float>(std::clamp(position, 0.0, 1 - 1e-6)); }

/// All riders of this rank, and how many each column has.
struct Riders {
  int width = 0;
  Slabs slabs;
  Packed<Rider> list;                  ///< By source.
  std::vector<int> heights;            ///< Of this rank's columns; the others' are zero, or left over from `share`.
  std::optional<Migration> migration;  ///< If the box is split.

  [[nodiscard]] std::size_t column_count() const { return static_cast<std::size_t>(width) * slabs.length(); }
  [[nodiscard]] std::uint32_t column_of(Tile tile) const { return tile.y * width + tile.x; }
  [[nodiscard]] Tile tile_of(std::uint32_t column) const {
    return {static_cast<int>(column) % width, static_cast<int>(column) / width};
  }
  /// This rank's columns are those from the first up to the last.
  [[nodiscard]] std::uint32_t first_column() const { return column_of({0, slabs.first()}); }
  [[nodiscard]] std::uint32_t last_column() const { return column_of({0, slabs.last()}); }
  [[nodiscard]] bool owns(std::uint32_t column) const { return column >= first_column() && column < last_column(); }
  [[nodiscard]] bool in_box(Tile tile) const { return Box{width, slabs.length(), 1}.contains(tile); }
  [[nodiscard]] int height_at(Tile tile) const { return in_box(tile) ? heights[column_of(tile)] : 0; }

  /// Calls `body(tile)` for this rank's columns, on several threads.
  template <class Body>
  void for_columns(const Body& body) const {
    parallel_for(slabs.count(), [&](std::size_t row) {
      for (int x = 0; x < width; ++x) body(Tile{x, slabs.first() + static_cast<int>(row)});
    });
  }

  /// Collective. Sends each of `leaving`, whose `rider` lies in another rank's column, to that rank. Returns those that
  /// have come, each with a source of its own. Their places in `list` are still nowhere.
  template <class Traveller>
  std::vector<Traveller> send_abroad(const std::vector<Traveller>& leaving) {
    if (!migration) return {};
    struct Parcel {
      Traveller traveller;
      Migration::Passport passport;
    };
    Mail<Parcel> mail(slabs.ranks().size());
    for (const Traveller& traveller : leaving) {
      const Rider& rider = traveller.rider;
      mail[slabs.owner(tile_of(rider.column).y)].push_back({traveller, migration->see_off(rider.source)});
    }
    std::vector<Traveller> arrived;
    for (std::vector<Parcel>& parcels : deliver(slabs.ranks(), mail, every_rank(slabs.ranks()))) {
      for (Parcel& parcel : parcels) {
        parcel.traveller.rider.source = migration->take_in(parcel.passport);
        arrived.push_back(parcel.traveller);
        list.push_back({0, 0, 0, parcel.traveller.rider.source, Rider::nowhere});
      }
    }
    return arrived;
  }
};

}  // namespace rugose::detail
