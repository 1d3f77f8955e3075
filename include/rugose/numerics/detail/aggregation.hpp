// Coarse grids that follow the operator's connections: algebraic multigrid by pairwise aggregation.
//
// In a sponge, tiles that lie side by side may be joined only by a long detour. A coarse tile that holds both cannot
// tell them apart, and geometric multigrid stalls. An aggregate holds only tiles that are joined directly.
// The coarse levels have no regular shape, so they run on one thread and without SIMD.
#pragma once

#include <rugose/numerics/detail/multigrid_cycle.hpp>

namespace rugose::detail {

/// Nodes joined by conductances, each listed at both its ends. Node 0 stands for the value zero.
struct Network {
  struct Link {
    Slot other;
    float conductance;
  };

  Packed<Link> links;
  Packed<std::size_t> starts;
  Packed<float> sinks;

  /// An empty network, with room for so many.
  Network(std::size_t most_nodes, std::size_t most_links) {
    links.reserve(most_links);
    starts.reserve(most_nodes + 1);
    sinks.reserve(most_nodes);
    starts.push_back(0);
  }

  [[nodiscard]] Slot nodes() const { return static_cast<Slot>(sinks.size()); }
  [[nodiscard]] std::span<const Link> links_of(Slot node) const {
    return {links.data() + starts[node], links.data() + starts[node + 1]};
  }
  [[nodiscard]] double conductance_of(Slot node) const {
    double sum = 0;
    for (const Link link : links_of(node)) sum += link.conductance;
    return sum;
  }

  /// Adds a node, which has the links that were added since the last one.
  void close_node(double sink) {
    sinks.push_back(static_cast<float>(sink));
    starts.push_back(links.size());
  }
};

/// One node for each slot.
inline Network network_of(const Stencil& stencil) {
  const TileSet& tiles = *stencil.tiles;
  Network network{tiles.slots(), std::size_t{6} * tiles.slots()};
  const auto link = [&](std::size_t other, float conductance) {
    if (conductance > 0) network.links.push_back({static_cast<Slot>(other), conductance});
  };
  for (const TileSet::Chunk chunk : tiles.chunks()) {
    while (network.nodes() < chunk.first) network.close_node(0);
    for (std::size_t slot = chunk.first; slot < chunk.last; ++slot) {
      const TileSet::Block& block = tiles.block(slot);
      const std::size_t lane = slot % lanes;
      link(slot - 1, stencil.west[slot]);
      link(slot + 1, stencil.west[slot + 1]);
      link(block.south + lane, stencil.south[slot]);
      link(block.north + lane, stencil.south[block.north + lane]);
      link(block.below + lane, stencil.below[slot]);
      link(block.above + lane, stencil.below[block.above + lane]);
      if (tiles.box().periodic) {
        for_block_seams(stencil, slot - lane, [&](std::size_t seam_lane, float conductance, Slot other) {
          if (seam_lane == lane) link(other, conductance);
        });
      }
      network.close_node(stencil.sink[slot] + (stencil.sealed_sides ? 0 : stencil.wall[slot]));
    }
  }
  while (network.nodes() < tiles.slots()) network.close_node(0);
  return network;
}

/// Pairs each node with its strongest free neighbour, or else adds it to the pair of its strongest one. Returns each
/// node's aggregate, counted from 1. A node that is ruled by its sink is left to the smoother, and gets 0.
inline std::vector<Slot> pair_up(const Network& network) {
  constexpr Slot free = ~Slot{0};
  constexpr float weak = 0.25F;
  std::vector<Slot> aggregate(network.nodes());
  for (Slot node = 0; node < network.nodes(); ++node) {
    aggregate[node] = network.conductance_of(node) > network.sinks[node] ? free : 0;
  }
  Slot count = 0;
  for (Slot node = 0; node < network.nodes(); ++node) {
    if (aggregate[node] != free) continue;
    Network::Link strongest{}, partner{};
    for (const Network::Link link : network.links_of(node)) {
      if (link.conductance > strongest.conductance) strongest = link;
      if (link.conductance > partner.conductance && aggregate[link.other] == free) partner = link;
    }
    if (partner.conductance > weak * strongest.conductance) {
      aggregate[node] = aggregate[partner.other] = ++count;
    } else {
      aggregate[node] = aggregate[strongest.other];
    }
  }
  return aggregate;
}

/// The network of the aggregates, with the conductances between them summed and multiplied by `scale`.
inline Network contract(const Network& fine, const std::vector<Slot>& aggregate, float scale) {
  // Each aggregate's members, as a linked list.
  const Slot count = std::ranges::max(aggregate) + 1;
  std::vector<Slot> first(count), next(fine.nodes());
  for (Slot node = fine.nodes(); node-- > 1;) next[node] = std::exchange(first[aggregate[node]], node);

  Network coarse{count, fine.links.size()};
  coarse.close_node(0);
  std::vector<std::size_t> link_to(count);  // One past the latest link to each aggregate.
  for (Slot own = 1; own < count; ++own) {
    double sink = 0;
    for (Slot node = first[own]; node != 0; node = next[node]) {
      sink += fine.sinks[node];
      for (const Network::Link link : fine.links_of(node)) {
        const Slot other = aggregate[link.other];
        if (other == 0) sink += scale * link.conductance;
        if (other == 0 || other == own) continue;
        if (link_to[other] <= coarse.starts.back()) {
          coarse.links.push_back({other, 0});
          link_to[other] = coarse.links.size();
        }
        coarse.links[link_to[other] - 1].conductance += scale * link.conductance;
      }
    }
    coarse.close_node(sink);
  }
  return coarse;
}

/// A symmetric W-cycle over a stencil and its aggregates.
class Aggregation {
 public:
  explicit Aggregation(const Stencil& stencil) {
    levels_.push_back(coarsen(network_of(stencil)));
    while (!levels_.back().network.links.empty()) levels_.push_back(coarsen(levels_.back().network));
  }

  /// As `MultigridCycle::apply`. Of `smoother`, only the finest level is used.
  void apply(const Stencil& stencil, MultigridCycle& smoother, const float* source, float* field, AnyStage finish) {
    using enum SweepOrder;
    smoother.smooth(0, source, field, no_stage, {from_zero, forward}, no_stage);
    correct(stencil, source, field);
    smoother.smooth(0, source, field, no_stage, {backward, backward}, finish);
  }

 private:
  struct Level {
    std::vector<Slot> parent;  ///< For each node of the next finer level.
    Network network{0, 0};
    std::vector<double> inverse_diagonal, source, field;
  };

  /// Adds the coarse levels' correction to `field`.
  void correct(const Stencil& stencil, const float* source, float* field) {
    Level& coarse = levels_.front();
    std::ranges::fill(coarse.source, 0);
    const Product times{stencil, field};
    for (const TileSet::Chunk chunk : stencil.tiles->chunks()) {
      for (std::size_t slot = chunk.first; slot < chunk.last; slot += float_lanes) {
        const Floats rest = floats_at(source + slot) - times(slot);
        for (std::size_t lane = 0; lane < float_lanes; ++lane) coarse.source[coarse.parent[slot + lane]] += rest[lane];
      }
    }
    solve(0);
    for (std::size_t slot = 0; slot < coarse.parent.size(); ++slot) {
      field[slot] += static_cast<float>(coarse.field[coarse.parent[slot]]);
    }
  }

  /// Pairs of pairs.
  static Level coarsen(const Network& fine) {
    // A field that is constant on aggregates has steps, and so too much energy. Weaker links make up for that. Above
    // one half, they keep the W-cycle positive definite.
    constexpr float weakening = 0.6F;
    Level level;
    level.parent = pair_up(fine);
    const Network pairs = contract(fine, level.parent, 1);
    std::vector<Slot> of_pair = pair_up(pairs);
    // No smoother works on the pairs, so none may be left to one.
    Slot count = std::ranges::max(of_pair);
    for (Slot pair = 1; pair < pairs.nodes(); ++pair) {
      if (of_pair[pair] == 0) of_pair[pair] = ++count;
    }
    level.network = contract(pairs, of_pair, weakening);
    for (Slot& parent : level.parent) parent = of_pair[parent];
    level.inverse_diagonal = level.source = level.field = std::vector<double>(level.network.nodes());
    for (Slot node = 1; node < level.network.nodes(); ++node) {
      const double diagonal = level.network.conductance_of(node) + level.network.sinks[node];
      level.inverse_diagonal[node] = diagonal > 0 ? 1 / diagonal : 0;
    }
    return level;
  }

  /// The source, and what the neighbours send.
  static double gain(const Level& level, Slot node) {
    double sum = level.source[node];
    for (const Network::Link link : level.network.links_of(node)) sum += link.conductance * level.field[link.other];
    return sum;
  }

  /// Two cycles from zero, with a Gauss–Seidel sweep on the way down and its reverse on the way up.
  void solve(std::size_t depth) {
    Level& level = levels_[depth];
    const Slot nodes = level.network.nodes();
    std::ranges::fill(level.field, 0);
    const auto relax = [&](Slot node) { level.field[node] = level.inverse_diagonal[node] * gain(level, node); };
    for (int visit = 0; visit < 2; ++visit) {
      for (Slot node = 1; node < nodes; ++node) relax(node);
      if (depth + 1 == levels_.size()) return;
      Level& coarse = levels_[depth + 1];
      std::ranges::fill(coarse.source, 0);
      for (Slot node = 1; node < nodes; ++node) {
        const Slot parent = coarse.parent[node];
        if (parent != 0) coarse.source[parent] += gain(level, node) - level.field[node] / level.inverse_diagonal[node];
      }
      solve(depth + 1);
      for (Slot node = 1; node < nodes; ++node) level.field[node] += coarse.field[coarse.parent[node]];
      for (Slot node = nodes; node-- > 1;) relax(node);
    }
  }

  std::vector<Level> levels_;
};

}  // namespace rugose::detail
