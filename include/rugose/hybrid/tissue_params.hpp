// The parameters of a colony's living part, and the methods by which it is solved.
#pragma once

#include <rugose/automaton/placement.hpp>
#include <rugose/automaton/rules.hpp>
#include <rugose/metabolism/metabolism.hpp>
#include <rugose/solutes/solute_solver.hpp>

namespace rugose {

/// The walls around a colony, and the size of its tiles. The box grows upwards as needed.
struct BoxParams {
  int width = 160;   ///< Tiles along x.
  int length = 160;  ///< Tiles along y.
  double tile = 2;   ///< The width of a tile, in µm.
  bool stop_at_wall = true;
  double tile_height = 0;

  /// The width and the height of a tile.
  [[nodiscard]] TileSize tile_size() const { return {tile, tile_height == 0 ? tile : tile_height}; }

  void describe(Parameters& list) {
    describe_size(list);
    list.flag("stop_at_wall", stop_at_wall, "End the run when the colony touches a wall; if false, walls confine it");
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

/// The two choices that few users change.
template <Placement Placer = NearestAir, LinearSolver Linear = Multigrid>
struct Methods {
  using placement = Placer;      ///< Where daughters go.
  using linear_solver = Linear;  ///< How diffusion is solved.
};

namespace detail {

template <class Linear>
concept HasSettings = requires(Linear& solver, Parameters& list) { solver.describe(list); } && std::copyable<Linear>;

/// Stands in the parameters for any other linear solver, which may own what cannot be copied. The model makes its own.
struct DefaultLinearSolver {};

template <class Linear>
using LinearSolverParams = std::conditional_t<HasSettings<Linear>, Linear, DefaultLinearSolver>;

}  // namespace detail

/// The parameters that every colony has.
template <Metabolism CellModel, Rules RuleSet, class MethodSet = Methods<>>
struct TissueParams {
  std::uint64_t seed = 1;
  BoxParams box;  ///< The walls, and the size of the tiles.
  AgarParams agar;
  double cell_solid = 0.28;
  SoluteParams nutrient{.name = "nutrient",
                        .diffusivity = 2e6,
                        .agar_diffusivity = 2e6,
                        .initial = 5,
                        .bottom = Wall::fixed,
                        .supply = 5};
  CellModel metabolism;
  RuleSet rules;
  typename MethodSet::placement placement;
  SoluteSolverParams solver;
  detail::LinearSolverParams<typename MethodSet::linear_solver> linear_solver = {};

  void describe(Parameters& list) { describe_for(list, false); }

  /// The keys of a colony that moves, or does not.
  void describe_for(Parameters& list, bool moves) {
    list.add("seed", seed, "", any_finite, "Seed of the random numbers", Origin::setting);
    list.section("box", [&] { moves ? box.describe_for_motion(list) : box.describe(list); });
    list.add("box.cell_solid", cell_solid, "", between(0, 1), "Solid fraction of a tile that holds unit volume");
    list.group("agar", agar);
    list.include(nutrient);
    list.include(metabolism);
    list.include(rules);
    list.group("placement", placement);
    list.group("solver", solver);
    list.group("solver.linear", linear_solver);
    std::vector<std::string> solute_names{nutrient.name};
    detail::describe_solutes(list, rules, solute_names);
    detail::describe_law_and_solutes(list, metabolism, solute_names);
  }
};

}  // namespace rugose
