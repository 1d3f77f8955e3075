// The parameters of a colony's living part, and the methods by which it is solved.
#pragma once

#include <rugose/automaton/placement.hpp>
#include <rugose/automaton/rules.hpp>
#include <rugose/hybrid/detail/inhabitants.hpp>
#include <rugose/hybrid/split.hpp>
#include <rugose/solutes/solute_solver.hpp>

namespace rugose {

/// The walls around a colony, and the size of its tiles. The box grows upwards as needed.
struct BoxParams {
  int width = 160;   ///< Tiles along x.
  int length = 160;  ///< Tiles along y.
  double tile = 2;   ///< The width of a tile, in µm.
  bool stop_at_wall = true;
  double tile_height = 0;
  bool periodic = false;  ///< Joins opposite sides.

  /// The width and the height of a tile.
  [[nodiscard]] TileSize tile_size() const { return {tile, tile_height == 0 ? tile : tile_height}; }

  void describe(Parameters& list) {
    describe_size(list);
    list.when(!periodic, list.key("periodic is false"), [&] {
      list.flag("stop_at_wall", stop_at_wall, "End the run when the colony touches a wall; if false, walls confine it");
    });
  }

  /// The keys for a colony with a motion policy, whose tiles may be flat, and which always stops at a wall.
  void describe_for_motion(Parameters& list) {
    describe_size(list);
    list.add("tile_height", tile_height, "um", between(0, 1e4), "Height of a tile; 0 for cubes", Origin::setting);
    list.require(tile_height == 0 || (tile_height <= tile && 100 * tile_height >= tile),
                 "box.tile_height must be from a hundredth of box.tile up to box.tile");
    list.require(stop_at_wall, "box.stop_at_wall must be true, since a moving colony does not feel the walls");
  }

 private:
  void describe_size(Parameters& list) {
    list.add("width", width, "", between(1, TileSet::widest), "Tiles along x", Origin::setting);
    list.add("length", length, "", between(1, TileSet::widest), "Tiles along y", Origin::setting);
    list.add("tile", tile, "um", between(1e-3, 1e4), "Side of a tile; above a cell's size it stands for a cluster",
             Origin::paper);
  }
};

/// What takes tiles out of a colony.
struct SettlingParams {
  double max_height = infinity;
  bool fall = false;
  double merge_volume = 0;

  /// False if no tile can leave or fall.
  [[nodiscard]] bool active() const { return fall || max_height < infinity; }

  /// `merges` tells whether any metabolism has a `merge`.
  void describe_for(Parameters& list, bool merges) {
    list.add("max_height", max_height, "um", positive_or_infinite, "What rises above this is removed", Origin::setting);
    list.flag("fall", fall, "After each step, tiles fall until their columns have no holes");
    if (merges) {
      list.when(fall, list.key("fall is true"), [&] {
        list.add("merge_volume", merge_volume, "", non_negative,
                 "Two cells of one kind in a column become one if together they hold less", Origin::setting);
      });
    }
    list.require(merge_volume == 0 || merges, "settling.merge_volume needs a metabolism with merge(state, other)");
  }
};

/// The choices that few users change.
template <Placement Placer = NearestAir, LinearSolver Linear = Multigrid, SplitPolicy Split = NoSplit>
struct Methods {
  using placement = Placer;      ///< Where daughters go.
  using linear_solver = Linear;  ///< How diffusion is solved.
  using split = Split;           ///< Which ranks share the colony.
};

namespace detail {

template <class Linear>
concept HasSettings = requires(Linear& solver, Parameters& list) { solver.describe(list); } && std::copyable<Linear>;

/// Stands in the parameters for any other linear solver, which may own what cannot be copied. The model makes its own.
struct DefaultLinearSolver {};

template <class Linear>
using LinearSolverParams = std::conditional_t<HasSettings<Linear>, Linear, DefaultLinearSolver>;

inline SoluteParams usual_nutrient() {
  return {.name = "nutrient",
          .diffusivity = 2e6,
          .agar_diffusivity = 2e6,
          .initial = 5,
          .bottom = Wall::fixed,
          .supply = 5};
}

template <class CellModel>
concept Merges =
    requires(const CellModel& model, StateOf<CellModel>& state) { model.merge(state, std::as_const(state)); };

/// A policy's solutes may be constants, which have no keys.
template <class Policy>
void note_changeable_solutes(Policy& policy, std::vector<SoluteParams*>& solutes) {
  for_solutes_of(policy, [&]<class Own>([[maybe_unused]] Own& solute) {
    if constexpr (!std::is_const_v<Own>) solutes.push_back(&solute);
  });
}

/// The keys of the box and the agar, which come first in any colony.
template <class Params>
void describe_habitat(Parameters& list, Params& params, bool moves) {
  list.add("seed", params.seed, "", any_finite, "Seed of the random numbers", Origin::setting);
  list.section("box", [&] { moves ? params.box.describe_for_motion(list) : params.box.describe(list); });
  list.add("box.cell_solid", params.cell_solid, "", between(0, 1), "Solid fraction of a tile that holds unit volume");
  list.group("agar", params.agar);
}

template <class Params>
void describe_methods(Parameters& list, Params& params, bool moves) {
  if (!moves) list.group("placement", params.placement);
  if constexpr (std::derived_from<decltype(params.placement), NearestAir>) {
    list.require(!moves || params.placement.sideways == 0,
                 "placement.sideways is for pushes, and a moving colony has none");
  }
  list.group("solver", params.solver);
  list.group("solver.linear", params.linear_solver);
}

/// The keys that come last. `solutes` are all that the colony has.
template <class Params>
void describe_faces_and_lineages(Parameters& list, Params& params, std::span<SoluteParams* const> solutes) {
  bool has_tank = false;
  for (SoluteParams* solute : solutes) {
    if (!list.find(solute->name + ".air")) solute->describe_in_colony(list);
    has_tank = has_tank || solute->air == AirFace::tank;
  }
  list.when(has_tank, "a solute's air is tank", [&] { list.group("tank", params.tank); });
  list.add("lineages", params.lineages, "", between(0, 250), "Number of inherited labels on the first cells",
           Origin::setting);
}

}  // namespace detail

/// The parameters that every colony has.
template <ColonyCells CellModel, Rules RuleSet, class MethodSet = Methods<>>
struct TissueParams {
  std::uint64_t seed = 1;    ///< Of the random numbers.
  BoxParams box;             ///< The walls, and the size of the tiles.
  AgarParams agar;           ///< Its depth and layers.
  double cell_solid = 0.28;  ///< Solid fraction of a tile that holds unit volume.
  SoluteParams nutrient = detail::usual_nutrient();
  CellModel metabolism;
  RuleSet rules;
  typename MethodSet::placement placement;  ///< Where daughters go.
  SoluteSolverParams solver;                ///< How closely solutes are solved.
  detail::LinearSolverParams<typename MethodSet::linear_solver> linear_solver = {};  ///< Its settings, if it has any.
  TankParams tank = {};          ///< For solutes whose `air` is a tank.
  SettlingParams settling = {};  ///< Only for a colony without mechanics, plate or motion.
  int lineages = 0;              ///< The number of inherited labels; 0 for none.

  /// Whether `settling.merge_volume` applies.
  static constexpr bool merges = detail::Merges<CellModel>;

  void describe(Parameters& list) { describe_for(list, false); }

  /// The keys of a colony that moves, or does not.
  void describe_for(Parameters& list, bool moves) {
    detail::describe_habitat(list, *this, moves);
    list.include(nutrient);
    list.include(metabolism);
    list.include(rules);
    detail::describe_methods(list, *this, moves);
    std::vector<std::string> solute_names{nutrient.name};
    detail::describe_solutes(list, rules, solute_names);
    detail::describe_law_and_solutes(list, metabolism, solute_names);
    std::vector<SoluteParams*> solutes{&nutrient};
    detail::note_changeable_solutes(rules, solutes);
    detail::note_changeable_solutes(metabolism, solutes);
    detail::describe_faces_and_lineages(list, *this, solutes);
  }
};

namespace detail {

template <class CellModel, class RuleSet, class MethodSet>
Roster roster_of(const TissueParams<CellModel, RuleSet, MethodSet>& params) {
  return Inhabitants<CellModel>::roster_of(params);
}

}  // namespace detail
}  // namespace rugose
