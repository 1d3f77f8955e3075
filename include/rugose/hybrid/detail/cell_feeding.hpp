// The loops that show the cells of one species their surroundings, a block at a time, and step their metabolism.
#pragma once

#include <rugose/hybrid/detail/scene.hpp>
#include <rugose/metabolism/cell_states.hpp>

namespace rugose::detail {

/// It only refers to its arguments, and so costs nothing to make.
template <class CellModel>
class CellFeeding {
 public:
  static constexpr std::size_t exchange_count = solute_count<CellModel>;
  /// False if, in a colony of its own, its solutes never have to be solved together with its food.
  static constexpr bool may_be_implicit = exchange_count > 0 && !requires { requires !CellModel::implicit; };

  /// Fills in the metabolism's part of an outline.
  static void outline(const CellModel& metabolism, SpeciesOutline& species) {
    species.variables = CellModel::variables;
    for_solutes_of(metabolism, [&](const SoluteParams& solute) { species.exchanged.push_back(solute.name); });
    if constexpr (requires { CellModel::implicit; }) {
      species.implicit = CellModel::implicit;
    } else if constexpr (exchange_count > 0) {
      ConditionsOf<CellModel> plenty{.food = 1};
      plenty.solutes.fill(1);
      for (std::size_t index = 0; index < exchange_count; ++index) {
        if (metabolism.secretion(index, metabolism.initial(0.5), plenty) < 0) species.implicit = true;
      }
    }
  }

  CellFeeding(const CellModel& metabolism, const Member& member, const Scene& scene)
      : metabolism_{metabolism}, member_{member}, scene_{scene} {}

  /// Adds what each cell would take up with food in plenty, in mM/h.
  void add_demand(std::size_t first, double* demand) const { add_lanes(demand_of(Block{*this, first}), demand); }

  /// Adds the net production of a solute, at its concentrations `own`. With `Implicit`, `demand` is not read.
  template <bool Implicit>
  void add_rate(std::size_t solute, std::size_t first, const double* own, const double* demand, double* rate) const {
    if constexpr (Implicit && exchange_count > 0) {
      add_exchange(solute, first, own, rate);
    } else if (solute == member_.food) {
      prefetch_ahead(demand);
      const Residents residents{scene_, member_, first};
      const Lanes<double> food = food_at(first, own);
      add_uptake(residents.present, demand, food, -1, rate);
    }
  }

  /// After the foods' solve: notes what the cells take up and release, and advances them.
  void metabolise(std::size_t first, const double* demand, Metabolised& result) const {
    Block block{*this, first};
    const Lanes<double> food = food_at(first, scene_.concentrations(member_.food, first));
    add_uptake(block.active, demand, food, 1, result.uptake.data());
    block.feed(food, scene_);
    if constexpr (exchange_count > 0) {
      for (std::size_t index = 0; index < exchange_count; ++index) {
        double* released = result.released[member_.exchanged[index]];
        if (released != nullptr) add_lanes(secretion_of(index, block), released + first);
      }
    }
    Lanes<double> hazard;
    advance_cells(metabolism_, block.places, lanes, block.inputs, scene_.dt, hazard.data());
    check_cells(block, hazard);
    add_lanes(hazard, result.hazard.data());
  }

 private:
  /// The states and conditions of one block. There is no food until `feed`.
  struct Block {
    std::size_t first;
    Residents residents;
    alignas(64) Lanes<double> active, eps_producer, food{}, time, x, y, z;
    StateOf<CellModel, double*> places;
    CellInputs<CellModel> inputs;

    Block(const CellFeeding& owner, std::size_t first_slot)
        : first{first_slot},
          residents{owner.scene_, owner.member_, first},
          active{residents.having(&Phenotype::active, owner.scene_, owner.member_)},
          eps_producer{residents.having(&Phenotype::makes_eps, owner.scene_, owner.member_)},
          inputs{active.data(),
                 {food.data(),
                  eps_producer.data(),
                  {},
                  residents.phenotype.data(),
                  time.data(),
                  x.data(),
                  y.data(),
                  z.data()}} {
      const Scene& scene = owner.scene_;
      for (std::size_t index = 0; index < places.size(); ++index) {
        places[index] = scene.states[owner.member_.variables[index]].data() + first;
      }
      for (std::size_t index = 0; index < inputs.conditions.solutes.size(); ++index) {
        inputs.conditions.solutes[index] = scene.concentrations(owner.member_.exchanged[index], first);
      }
      const TileSet& tiles = scene.lattice.tiles();
      const double width = scene.medium.tile_size();
      const auto corner = middle_of(tiles.block(first).corner, tiles.box(), width, scene.medium.tile_height());
      for (int lane = 0; lane < lanes; ++lane) x[lane] = corner[0] + lane * width;
      y.fill(corner[1]);
      z.fill(corner[2]);
      time.fill(scene.time);
    }
    Block(const Block&) = delete;
    Block& operator=(const Block&) = delete;

    void feed(const Lanes<double>& share, const Scene& scene) {
      food = share;
      scene.slow_down(first, food.data());
    }
  };

  /// Adds sign·demand·food where there is a cell. In other tiles the law may give anything, even NaN.
  static void add_uptake(const Lanes<double>& cells, const double* demand, const Lanes<double>& food, double sign,
                         double* sum) {
    Lanes<double> uptake;  // In one loop, the reads would move into a branch, and that is not vectorised.
    RUGOSE_SIMD
    for (int lane = 0; lane < lanes; ++lane) uptake[lane] = sign * demand[lane] * food[lane];
    RUGOSE_SIMD
    for (int lane = 0; lane < lanes; ++lane) sum[lane] += cells[lane] > 0 ? uptake[lane] : 0;
  }

  [[nodiscard]] Lanes<double> food_at(std::size_t first, const double* concentration) const {
    const float* fluid = &scene_.medium.fluid_fraction()[first];
    Lanes<double> food;
    with_fixed_law(metabolism_.law, [&](const auto& law) {
      RUGOSE_SIMD_MAY_THROW
      for (int lane = 0; lane < lanes; ++lane) food[lane] = response(law, concentration[lane], 1 - fluid[lane]);
    });
    return food;
  }

  [[nodiscard]] Lanes<double> demand_of(const Block& block) const {
    const auto rate = [&](const auto& state, const auto& conditions) { return metabolism_.demand(state, conditions); };
    Lanes<double> demand;
    evaluate_cells<CellModel>(block.places, lanes, block.inputs, rate, demand.data());
    scene_.slow_down(block.first, demand.data());
    return demand;
  }

  [[nodiscard]] Lanes<double> secretion_of(std::size_t index, const Block& block) const
    requires(exchange_count > 0)
  {
    const auto rate = [&](const auto& state, const auto& around) {
      return metabolism_.secretion(index, state, around);
    };
    Lanes<double> secretion;
    evaluate_cells<CellModel>(block.places, lanes, block.inputs, rate, secretion.data());
    return secretion;
  }

  /// Demand and secretion at the solver's present concentrations.
  void add_exchange(std::size_t solute, std::size_t first, const double* own, double* rate) const
    requires(exchange_count > 0)
  {
    const std::size_t index = place_in(member_.exchanged, solute);
    const bool is_food = solute == member_.food;
    if (index == Member::none && !is_food) return;
    Block block{*this, first};
    if (index != Member::none) block.inputs.conditions.solutes[index] = own;
    const Lanes<double> food = food_at(first, is_food ? own : scene_.concentrations(member_.food, first));
    if (is_food) {
      const Lanes<double> demand = demand_of(block);
      add_uptake(block.active, demand.data(), food, -1, rate);
    }
    block.feed(food, scene_);
    if (index != Member::none) add_lanes(secretion_of(index, block), rate);
  }

  /// The volumes and the hazard are all that the other stages read of a cell, and they would take any number.
  static void check_cells(const Block& block, const Lanes<double>& hazard) {
    constexpr std::size_t volume_index = variable_index<CellModel>("volume");
    constexpr std::size_t eps_index = variable_index<CellModel>("eps_volume");
    for (int lane = 0; lane < lanes; ++lane) {
      const double volume = block.places[volume_index][lane];
      double eps = 0;
      if constexpr (eps_index < CellModel::variables.size()) eps = block.places[eps_index][lane];
      const bool sound = volume >= 0 && eps >= 0 && volume + eps < infinity && !std::isnan(hazard[lane]);
      if (sound) continue;
      throw RunError(text("the metabolism gave a cell the volume ", volume, ", the EPS volume ", eps,
                          " and the hazard ", hazard[lane],
                          "; volumes must be finite and at least 0, so mend its advance or shorten time.step"));
    }
  }

  const CellModel& metabolism_;
  const Member& member_;
  const Scene& scene_;
};

}  // namespace rugose::detail
