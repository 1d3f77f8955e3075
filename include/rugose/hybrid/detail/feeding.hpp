// The stage in which a colony's cells and solutes act on each other.
//
// The solutes that cells feed on are solved first, together and implicitly. Each cell then advances on exactly what
// that solve removed, and last come the solutes that cells only release. So demand, secretion and advance see the same
// conditions, and what one takes the others can pass on.
#pragma once

#include <rugose/hybrid/detail/cell_feeding.hpp>
#include <rugose/hybrid/detail/senses.hpp>
#include <rugose/solutes/solute_solver.hpp>

namespace rugose::detail {

/// In its functions, `each` is an EachSpecies, and `solutes` are those of the scene.
template <class Linear>
class Feeding {
 public:
  Feeding(const SoluteSolverParams& params, Linear linear) : solver_{params, std::move(linear)} {}

  [[nodiscard]] SoluteSolver<Linear>& solver() { return solver_; }
  /// ∫ hazard dt over the last step, by slot.
  [[nodiscard]] const float* exposure() const { return exposure_.data(); }

  /// Returns the sum of the cells' rates of uptake of their food. `demand` is workspace.
  template <class Each>
  double step(const Each& each, const Scene& scene, std::span<Solute> solutes, const Flow* flow,
              Packed<double>& demand) {
    senses_.look_at(scene);
    find_demand(each, scene, demand);
    const auto react = [&](std::size_t index, std::size_t first, const double* own, double* rate) {
      react_implicitly<false>(each, scene, scene.roster.coupled[index], first, own, &demand[first], rate);
    };
    if constexpr (Each::may_couple_solutes) {
      solver_.step_together(scene.medium, pick(solutes, scene.roster.coupled), scene.dt, react, flow);
      if (std::ranges::any_of(scene.roster.members, &Member::implicit)) find_demand(each, scene, demand);
    } else {
      const auto take_up = [&](std::size_t first, const double* own, double* rate) { react(0, first, own, rate); };
      solver_.step(scene.medium, solutes[scene.roster.coupled.front()], scene.dt, take_up, flow);
    }
    const double uptake = metabolise(each, scene, demand);
    for (const std::size_t solute : scene.roster.later) step_later(each, scene, solute, solutes[solute], flow);
    return uptake;
  }

  /// Brings the chosen solutes to their joint steady state, with the cells and all other solutes as they are.
  template <class Each>
  void settle(const Each& each, const Scene& scene, std::span<Solute> solutes, const std::vector<std::size_t>& chosen,
              Packed<double>& demand) {
    senses_.look_at(scene);
    find_demand(each, scene, demand);
    const auto react = [&](std::size_t index, std::size_t first, const double* own, double* rate) {
      react_implicitly<true>(each, scene, chosen[index], first, own, &demand[first], rate);
    };
    solver_.settle_together(scene.medium, pick(solutes, chosen), react);
  }

 private:
  std::span<Solute* const> pick(std::span<Solute> solutes, const std::vector<std::size_t>& indices) {
    picked_.clear();
    for (const std::size_t index : indices) picked_.push_back(&solutes[index]);
    return picked_;
  }

  template <class Each>
  static void find_demand(const Each& each, const Scene& scene, Packed<double>& demand) {
    scene.lattice.tiles().fit(demand);
    scene.lattice.tiles().for_chunks([&](TileSet::Chunk chunk) {
      for (std::size_t first = chunk.first; first < chunk.last; first += lanes) {
        std::fill_n(&demand[first], lanes, 0);
        each([&]<class Model>(const Model& metabolism, const auto& /*rules*/, const Member& member) {
          CellFeeding<Model>{metabolism, member, scene}.add_demand(first, &demand[first]);
        });
      }
    });
  }

  /// The net production of a solute in one block. A species that is not implicit keeps its demand, unless `Always`.
  template <bool Always, class Each>
  void react_implicitly(const Each& each, const Scene& scene, std::size_t solute, std::size_t first, const double* own,
                        const double* demand, double* rate) const {
    std::fill_n(rate, lanes, 0);
    each([&]<class Model>(const Model& metabolism, [[maybe_unused]] const auto& rules, const Member& member) {
      const CellFeeding<Model> feeding{metabolism, member, scene};
      if constexpr (Always || Each::may_couple_solutes) {
        senses_.add_secretion(rules, member, scene, solute, first, own, rate);
        if (Always || member.implicit) return feeding.template add_rate<true>(solute, first, own, demand, rate);
      }
      feeding.template add_rate<false>(solute, first, own, demand, rate);
    });
  }

  template <class Each>
  double metabolise(const Each& each, const Scene& scene, Packed<double>& demand) {
    const TileSet& tiles = scene.lattice.tiles();
    tiles.fit(exposure_);
    fit_releases(scene, demand);
    return tiles.sum_chunks([&](TileSet::Chunk chunk) {
      Metabolised result{released_};
      for (std::size_t first = chunk.first; first < chunk.last; first += lanes) {
        alignas(64) Lanes<double> wanted;
        std::copy_n(&demand[first], lanes, wanted.begin());
        for (double* rates : released_) {
          if (rates != nullptr) std::fill_n(rates + first, lanes, 0);
        }
        result.hazard = {};
        each([&]<class Model>(const Model& metabolism, const auto& /*rules*/, const Member& member) {
          CellFeeding<Model>{metabolism, member, scene}.metabolise(first, wanted.data(), result);
        });
        std::ranges::copy(result.hazard, &exposure_[first]);
      }
      return sum_lanes(result.uptake);
    });
  }

  /// The first takes the place of the demand, block by block.
  void fit_releases(const Scene& scene, Packed<double>& demand) {
    released_.assign(scene.solutes.size(), nullptr);
    further_releases_.resize(scene.solutes.size());
    bool demand_is_free = true;
    for (const std::size_t solute : scene.roster.later) {
      const auto releases = [=](const Member& member) { return place_in(member.exchanged, solute) != Member::none; };
      if (std::ranges::none_of(scene.roster.members, releases)) continue;
      Packed<double>& rates = std::exchange(demand_is_free, false) ? demand : further_releases_[solute];
      scene.lattice.tiles().fit(rates);
      released_[solute] = rates.data();
    }
  }

  template <class Each>
  void step_later(const Each& each, const Scene& scene, std::size_t index, Solute& solute, const Flow* flow) {
    const std::span released{released_[index], released_[index] == nullptr ? 0 : scene.lattice.tiles().slots()};
    const auto release = [&](std::size_t first, const double* own, double* rate) {
      released.empty() ? std::fill_n(rate, lanes, 0) : std::copy_n(&released[first], lanes, rate);
      each([&](const auto& /*metabolism*/, const auto& rules, const Member& member) {
        senses_.add_secretion(rules, member, scene, index, first, own, rate);
      });
    };
    try {
      const auto signals = [=](const Member& member) { return place_in(member.signals, index) != Member::none; };
      released.empty() || std::ranges::any_of(scene.roster.members, signals)
          ? solver_.step(scene.medium, solute, scene.dt, release, flow)
          : solver_.step(scene.medium, solute, scene.dt, FixedSource{released.data()}, flow);
    } catch (const RunError& error) {
      if (std::ranges::none_of(released, [](double rate) { return rate < 0; })) throw;
      throw RunError(text(error.what(), "; a metabolism that takes up ", solute.params.name,
                          " needs static constexpr bool implicit = true"));
    }
  }

  SoluteSolver<Linear> solver_;
  Senses senses_;
  std::vector<Solute*> picked_;
  std::vector<double*> released_;  ///< See `Metabolised`.
  std::vector<Packed<double>> further_releases_;
  Packed<float> exposure_;
};

}  // namespace rugose::detail
