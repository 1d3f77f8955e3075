// The automaton as a simulator of its own: full-grown cells in concentrations that the caller
// prescribes. Time is in h, concentrations in mM and lengths in tiles. The walls confine the colony.
#pragma once

#include <rugose/automaton/automaton.hpp>
#include <rugose/automaton/sowing.hpp>
#include <rugose/core/run.hpp>

namespace rugose {

/// The parameters of a LoneAutomaton.
template <Rules RuleSet, Placement Placer = NearestAir>
struct LoneAutomatonParams {
  std::uint64_t seed = 1;
  int width = 64;
  int length = 64;
  double step = 0.1;
  RuleSet rules = {};
  Placer placement = {};

  void describe(Parameters& list) {
    list.add("seed", seed, "", any_finite, "Seed of the random numbers", Origin::setting);
    list.add("box.width", width, "", between(1, TileSet::widest), "Tiles along x", Origin::setting);
    list.add("box.length", length, "", between(1, TileSet::widest), "Tiles along y", Origin::setting);
    list.add("time.step", step, "h", between(1e-9, 1e3), "Step of the automaton", Origin::setting);
    list.include(rules);
    std::vector<std::string> solute_names;
    detail::describe_solutes(list, rules, solute_names);
    list.group("placement", placement);
  }
};

/// `environment(tile, time)` gives the nutrient, or for rules with solutes a std::array of the
/// nutrient and then each of them. It is called from several threads.
template <Rules RuleSet, Placement Placer, std::invocable<Tile, double> Environment>
class LoneAutomaton {
 public:
  /// Sows the inoculum in the box.
  LoneAutomaton(const LoneAutomatonParams<RuleSet, Placer>& params, const Inoculum& inoculum, Environment environment)
      : params_{validated(params)},
        clock_{params.step},
        environment_{std::move(environment)},
        automaton_{sown(params, inoculum), params.rules, params.placement} {}

  [[nodiscard]] const LoneAutomatonParams<RuleSet, Placer>& params() const { return params_; }
  [[nodiscard]] double time() const { return clock_.time(); }
  [[nodiscard]] double time_step() const { return params_.step; }
  /// Which tile holds what.
  [[nodiscard]] const Lattice& lattice() const { return automaton_.lattice(); }
  /// Events since the start.
  [[nodiscard]] const Tally& tally() const { return automaton_.tally(); }

  void advance_to(double target) {
    detail::require_finite_target(target);
    while (!clock_.reached(target)) {
      const StepClock::Step step = clock_.next(target);
      const Dice dice{params_.seed, clock_.steps()};
      const auto fields = sense();
      const Surroundings surroundings{fields.data(), volume_.data(), exposure_.data(), field_count - 1};
      automaton_.divide(automaton_.decide(surroundings, step.length, dice), dice);
      clock_.complete(step);
    }
  }

  void persist(Archive& archive) {
    archive.group("clock", clock_);
    archive.group("automaton", automaton_);
  }

 private:
  static constexpr std::size_t field_count = 1 + detail::solute_count<RuleSet>;
  using Sensed = std::array<double, field_count>;
  static_assert(std::is_invocable_r_v<Sensed, const Environment&, Tile, double> ||
                    (field_count == 1 && std::is_invocable_r_v<double, const Environment&, Tile, double>),
                "environment(tile, time) must give the nutrient, and in a std::array also each solute of the rules");

  static Lattice sown(const LoneAutomatonParams<RuleSet, Placer>& params, const Inoculum& inoculum) {
    return sow(inoculum, params.width, params.length, RuleSet::phenotypes, 32 + 8 * field_count);
  }

  std::array<const double*, field_count> sense() {
    const TileSet& tiles = lattice().tiles();
    tiles.fill(volume_, [](std::size_t /*slot*/) { return 1; });
    tiles.fill(exposure_, [](std::size_t /*slot*/) { return 0; });
    std::array<const double*, field_count> pointers{};
    for (std::size_t index = 0; index < field_count; ++index) {
      tiles.fit(fields_[index]);
      pointers[index] = fields_[index].data();
    }
    tiles.for_chunks([&](TileSet::Chunk chunk) {
      for (Slot slot = chunk.first; slot < chunk.last; ++slot) {
        if (lattice().kinds()[slot] >= kinds::living) sense(slot, tiles.tile(slot));
      }
    });
    return pointers;
  }

  void sense(Slot slot, Tile tile) {
    const Sensed sensed{std::as_const(environment_)(tile, time())};
    for (std::size_t index = 0; index < field_count; ++index) {
      if (!non_negative.contains(sensed[index])) {
        throw InputError(detail::text("the environment gives ", sensed[index], " mM at (", tile.x, ", ", tile.y, ", ",
                                      tile.z, "), but a concentration must be ", non_negative.text()));
      }
      fields_[index][slot] = sensed[index];
    }
  }

  LoneAutomatonParams<RuleSet, Placer> params_;
  StepClock clock_;
  Environment environment_;
  Automaton<RuleSet, Placer> automaton_;
  std::array<Packed<double>, field_count> fields_;
  Packed<double> volume_;
  Packed<float> exposure_;
};

}  // namespace rugose
