// A·field in single precision, one register at a time.
#pragma once

#include <rugose/numerics/detail/floats.hpp>
#include <rugose/numerics/detail/seams.hpp>

namespace rugose::detail {

/// As `apply_with_seams`, but the neighbours along x come from whole registers, so no load straddles two cache lines.
class Product {
 public:
  Product(const Stencil& stencil, const float* field)
      : stencil_{stencil},
        blocks_{&stencil.tiles->block(0)},
        field_{field},
        west_{stencil.west.data()},
        south_{stencil.south.data()},
        below_{stencil.below.data()},
        sink_{stencil.sink.data()},
        wall_{stencil.sealed_sides ? nullptr : stencil.wall.data()},
        periodic_{stencil.tiles->box().periodic} {}

  /// For the register that starts at `slot`.
  [[gnu::always_inline]] Floats operator()(std::size_t slot) const {
    const TileSet::Block& block = blocks_[slot / lanes];
    const std::size_t lane = float_lanes == lanes ? 0 : slot % lanes;
    const Floats own = floats_at(field_ + slot), west = floats_at(west_ + slot);
    const Floats east = to_east(west, floats_at(west_ + slot + float_lanes));
    // Differences come first, so a nearly uniform field loses no digits.
    const auto rise = [&](Slot other) { return own - floats_at(field_ + other + lane); };
    Floats result =
        (floats_at(sink_ + slot) * own + west * (own - to_west(floats_at(field_ + slot - float_lanes), own)) +
         east * (own - to_east(own, floats_at(field_ + slot + float_lanes)))) +
        (floats_at(south_ + slot) * rise(block.south) + floats_at(south_ + block.north + lane) * rise(block.north) +
         floats_at(below_ + slot) * rise(block.below) + floats_at(below_ + block.above + lane) * rise(block.above));
    if (block.wall == 0) return result;
    if (wall_ != nullptr) result += floats_at(wall_ + slot) * own;
    if (periodic_) [[unlikely]]
      result -= seam_inflow(stencil_, field_, slot);
    return result;
  }

 private:
  [[gnu::noinline]] static Floats seam_inflow(const Stencil& stencil, const float* field, std::size_t slot) {
    alignas(64) Lanes<float> inflow{};
    add_seam_inflow(stencil, field, slot - slot % lanes, inflow.data());
    return floats_at(&inflow[slot % lanes]);
  }

  const Stencil& stencil_;
  const TileSet::Block* blocks_;
  const float *field_, *west_, *south_, *below_, *sink_, *wall_;
  bool periodic_;
};

}  // namespace rugose::detail
