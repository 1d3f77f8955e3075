// The stirred tank over a colony, as one solute finds it. Its concentration b obeys
//
//   V·db/dt = Q·(feed − b) − V·decay·b − Σ g·(b − c),
//
// where g is each tile's conductance to the air. A backward-Euler step makes b a function of c, so b is no unknown of
// its own. The Jacobian is then the stencil A less a matrix of rank one, which Sherman and Morrison's formula inverts.
#pragma once

#include <rugose/numerics/detail/seams.hpp>
#include <rugose/solutes/solute.hpp>

namespace rugose::detail {

class Tank {
 public:
  void assemble(const Medium& medium, const Solute& solute, const Stencil& stencil, double inverse_dt) {
    const TileSet& tiles = *stencil.tiles;
    const TankParams& tank = medium.tank();
    const double volume = tank.depth * medium.tile_size() * medium.tile_size() * tiles.box().width * tiles.box().length;
    sink_ = volume * (inverse_dt + tank.dilution + solute.params.decay);
    source_ = volume * (inverse_dt * solute.bulk + tank.dilution * solute.params.feed);
    exchange_ = over_surface(stencil, [](std::size_t /*slot*/) { return 1.0; });
    medium_ = &medium;
    lag_.clear();
  }

  /// The b that balances the tank over these concentrations.
  [[nodiscard]] double bulk(const Stencil& stencil, const Packed<double>& concentration) const {
    const double total = sink_ + exchange_;
    const double inflow = source_ + over_surface(stencil, [&](std::size_t slot) { return concentration[slot]; });
    return total > 0 ? inflow / total : 0;
  }

  /// If all concentrations grow by the share α, b rises from `bulk` with them, and sends α times this much more.
  [[nodiscard]] double give(double bulk) const {
    return exchange_ > 0 ? exchange_ * (bulk - source_ / (sink_ + exchange_)) : 0;
  }

  /// Completes a Newton step that was solved with b held at `held`: b moves, and the concentrations follow it.
  /// `residual` is workspace. Returns the number of linear iterations.
  template <class Linear>
  int follow(Linear& linear, const Stencil& stencil, Packed<float>& residual, Packed<double>& concentration,
             double held, double reduction) {
    const int iterations = find_lag(linear, stencil, residual, reduction);
    const double uptake = over_surface(stencil, [&](std::size_t slot) { return lag_[slot]; });
    const double change = (bulk(stencil, concentration) - held) * (sink_ + exchange_) / (sink_ + std::max(uptake, 0.0));
    stencil.tiles->for_chunks([&](TileSet::Chunk chunk) {
      for (std::size_t slot = chunk.first; slot < chunk.last; ++slot) {
        concentration[slot] += medium_->wet(slot) ? change * (1 - lag_[slot]) : 0;
      }
    });
    return iterations;
  }

 private:
  /// Σ g·value_of(slot).
  template <class ValueOf>
  static double over_surface(const Stencil& stencil, const ValueOf& value_of) {
    return stencil.tiles->sum_chunks([&](TileSet::Chunk chunk) {
      Lanes<double> sum{};
      for (std::size_t first = chunk.first; first < chunk.last; first += lanes) {
        RUGOSE_SIMD
        for (std::size_t lane = 0; lane < lanes; ++lane)
          sum[lane] += stencil.surface[first + lane] * value_of(first + lane);
      }
      return sum_lanes(sum);
    });
  }

  /// The concentrations follow a unit rise of b by A⁻¹g = 1 − lag, where A·lag = A·1 − g. That source is free of the
  /// large conductances g, so a rough solve is good enough. It starts from the lag of the last Newton step.
  template <class Linear>
  int find_lag(Linear& linear, const Stencil& stencil, Packed<float>& residual, double reduction) {
    const TileSet& tiles = *stencil.tiles;
    if (lag_.empty()) tiles.fill(lag_, [](std::size_t /*slot*/) { return 0.0; });
    tiles.share(lag_.data());
    const double scale = sink_ + exchange_;
    const auto [source_square, rest_square] = tiles.sum_chunks([&](TileSet::Chunk chunk) {
      Lanes<double> sources{}, rests{}, product;
      for (std::size_t first = chunk.first; first < chunk.last; first += lanes) {
        apply_with_seams(stencil, lag_.data(), first, product.data());
        const BlockFaces faces{stencil, first};
        const double lowest = tiles.block(first).corner.z == -tiles.box().depth ? 1 : 0;
        RUGOSE_SIMD
        for (int lane = 0; lane < lanes; ++lane) {
          const std::size_t slot = first + lane;
          const double source =
              double{stencil.sink[slot]} - stencil.surface[slot] + faces.wall(lane) + lowest * stencil.below[slot];
          const double rest = source - product[lane];
          residual[slot] = static_cast<float>(rest / scale);
          sources[lane] += source * source;
          rests[lane] += rest * rest;
        }
      }
      return std::array{sum_lanes(sources), sum_lanes(rests)};
    });
    const double wanted = std::min(reduction, 1e-2) * std::sqrt(source_square), rest = std::sqrt(rest_square);
    return rest > wanted ? linear.correct(stencil, residual, lag_, scale, std::clamp(wanted / rest, 1e-5, 0.5)) : 0;
  }

  const Medium* medium_ = nullptr;
  double sink_ = 0, source_ = 0;  ///< Without the colony, sink·b = source.
  double exchange_ = 0;           ///< Σ g.
  Packed<double> lag_;
};

}  // namespace rugose::detail
