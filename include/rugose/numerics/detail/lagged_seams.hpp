// Lets the smoothers, which know only neighbours within the box, relax a periodic one.
//
// During a sweep, the tile across a seam keeps the value that it had before the sweep, as in Jacobi's method. A seam is
// then just more sink and more source. It needs no colours that match around the box, so any width will do, and a
// backward sweep stays the adjoint of a forward one.
#pragma once

#include <rugose/numerics/stencil.hpp>

namespace rugose::detail {

class LaggedSeams {
 public:
  /// Lists the seams. It must be called again whenever the stencil changes, be it only in its sink.
  void prepare(const Stencil& stencil) {
    links_.clear();
    stencil.for_seams([&](int axis, Tile tile, Slot one, Slot other) {
      const float conductance = stencil.seams[axis][stencil.seam_index(axis, tile)];
      if (conductance > 0) links_.push_back({one, other, conductance});
    });
    stencil.tiles->fill(sink_, [sink = stencil.sink.data()](std::size_t slot) { return sink[slot]; });
    for (const Link& link : links_) {
      sink_[link.one] += (1 + damping) * link.conductance;
      sink_[link.other] += (1 + damping) * link.conductance;
    }
  }

  /// The stencil's sink and the seams' conductances.
  [[nodiscard]] const float* sink() const { return sink_.data(); }

  /// Takes the source for the sweeps to come. Returns its copy, which `lag` keeps up to date.
  const float* take_source(const TileSet& tiles, const float* source) {
    given_ = source;
    tiles.fill(source_, [source](std::size_t slot) { return source[slot]; });
    return source_.data();
  }

  /// Makes the copy the source plus what `field` sends across the seams.
  void lag(const float* field) {
    for (const Link& link : links_) {
      source_[link.one] = given_[link.one];
      source_[link.other] = given_[link.other];
    }
    for (const Link& link : links_) {
      source_[link.one] += link.conductance * (field[link.other] + damping * field[link.one]);
      source_[link.other] += link.conductance * (field[link.one] + damping * field[link.other]);
    }
  }

 private:
  /// The share of a seam that is added to the diagonal, and made up for with the old value. Without it, two tiles that
  /// are joined only by a seam would swap their values in each sweep.
  static constexpr float damping = 0.125F;

  struct Link {
    Slot one, other;
    float conductance;
  };

  std::vector<Link> links_;
  Packed<float> sink_, source_;
  const float* given_ = nullptr;
};

}  // namespace rugose::detail
