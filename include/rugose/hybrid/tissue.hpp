// The living part of a colony: the automaton's tiles, each cell's metabolism and the solutes around
// them, all on the same slots.
#pragma once

#include <rugose/automaton/automaton.hpp>
#include <rugose/automaton/sowing.hpp>
#include <rugose/core/detail/persist_policy.hpp>
#include <rugose/hybrid/tissue_params.hpp>
#include <rugose/metabolism/cell_states.hpp>
#include <rugose/solutes/solute_solver.hpp>

namespace rugose {

template <Metabolism CellModel, Rules RuleSet, class MethodSet = Methods<>>
class Tissue {
 public:
  using Params = TissueParams<CellModel, RuleSet, MethodSet>;

  Tissue(const Params& params, const Inoculum& inoculum)
      : params_{checked(params)},
        medium_{params.box.tile, params.agar},
        automaton_{sow(inoculum, params.box.width, params.box.length, RuleSet::phenotypes, 300), params.rules,
                   params.placement},
        solver_{params.solver, linear_solver_of(params)} {
    for (Packed<double>& column : cells_.columns) tiles().fill(column, [](std::size_t) { return 0; });
    tiles().for_chunks([&](TileSet::Chunk chunk) {
      for (Slot slot = chunk.first; slot < chunk.last; ++slot) {
        if (lattice().kinds()[slot] < kinds::dead) continue;
        // The ages of a steadily growing population, which has twice as many newborn cells as dividing ones.
        const double uniform = Dice{params.seed}.stream(tiles().tile(slot).key(), Purpose::inoculum).uniform();
        const double phase = -std::log2(1 - uniform / 2);
        cells_.set(slot, params.metabolism.initial(phase));
      }
    });
    founders_ = std::ranges::count_if(lattice().kinds(), [](Kind kind) { return kind >= kinds::living; });
    fresh_.assign(tiles().slots(), 0);
    reshape_medium();
    solutes_.emplace_back(params.nutrient, medium_);
    if constexpr (signal_count > 0) add_solutes(params.rules.solutes);
    if constexpr (product_count > 0) add_solutes(params.metabolism.solutes);
  }

  [[nodiscard]] const Params& params() const { return params_; }
  [[nodiscard]] const Lattice& lattice() const { return automaton_.lattice(); }
  [[nodiscard]] const TileSet& tiles() const { return lattice().tiles(); }
  [[nodiscard]] const Medium& medium() const { return medium_; }
  [[nodiscard]] const CellStates<CellModel>& cells() const { return cells_; }
  [[nodiscard]] const Tally& tally() const { return automaton_.tally(); }
  /// Living cells at the start.
  [[nodiscard]] std::uint64_t founders() const { return founders_; }
  /// The nutrient, then the rules' solutes, then the metabolism's.
  [[nodiscard]] std::span<const Solute> solutes() const { return solutes_; }
  /// Nutrient that the cells have taken up, by their own account, in mM·µm³.
  [[nodiscard]] double consumed() const { return consumed_; }

  [[nodiscard]] const Solute& solute(std::string_view name) const {
    std::vector<std::string> names;
    for (const Solute& solute : solutes_) {
      if (solute.params.name == name) return solute;
      names.push_back(solute.params.name);
    }
    throw InputError(detail::text("there is no solute ", name, "; there are ", detail::join(names)));
  }

  [[nodiscard]] double cell_volume(std::size_t slot) const { return cells_.columns[volume_index][slot]; }
  [[nodiscard]] double eps_volume([[maybe_unused]] std::size_t slot) const {
    if constexpr (eps_index < CellModel::variables.size()) return cells_.columns[eps_index][slot];
    return 0;
  }

  /// Steps the nutrient, then each cell's metabolism on what that solve removed, and then the solutes that the cells
  /// released. So demand, secretion and advance see the same conditions, and what one takes the others can pass on.
  void feed(double dt, const Flow* flow = nullptr) {
    tiles().fit(rate_);
    step_nutrient(dt, flow);
    tiles().fit(exposure_);
    for (Packed<double>& rates : released_) tiles().fit(rates);
    consumed_ +=
        dt * medium_.volume(0) * tiles().sum_chunks([&](TileSet::Chunk chunk) { return metabolise(chunk, dt); });
    if constexpr (product_count > 0) step_products(dt, flow);
    if constexpr (signal_count > 0) step_signals(dt, flow);
    std::ranges::fill(fresh_, 0);
    medium_.set_fresh({});
  }

  /// Draws the fates, after `feed`. Cells that are to divide share out their state.
  void decide(double dt, Dice dice) {
    const auto fields = field_pointers();
    const Surroundings surroundings{fields.data(), cells_.columns[volume_index].data(), exposure_.data(), signal_count};
    mothers_ = automaton_.decide(surroundings, dt, dice);
    const auto halve = [&](std::size_t number) {
      StateOf<CellModel> state = cells_[mothers_[number]];
      params_.metabolism.divide(state);
      cells_.set(mothers_[number], state);
    };
    parallel_for(mothers_.size(), halve, 1024);
  }

  /// Places the daughters, after `decide`. Other arrays by slot then need `lattice().carry` or `inherit`.
  void divide(Dice dice) {
    const Slot slots_before = tiles().slots();
    automaton_.divide(std::exchange(mothers_, {}), dice);
    for (Packed<double>& column : cells_.columns) lattice().inherit(column, rate_);
    carry_solutes(slots_before);
  }

  /// Turns the dead cells in `dissolving` into water, and puts a new tile of water beside each of `sites`.
  /// Other arrays by slot then need `lattice().carry` or `inherit`.
  void add_water(std::span<const Slot> dissolving, std::span<const Slot> sites, Dice dice) {
    const Slot slots_before = tiles().slots();
    for (const Slot slot : dissolving) cells_.set(slot, {});
    automaton_.add_water(dissolving, sites, dice);
    for (Packed<double>& column : cells_.columns) lattice().carry(column, rate_);
    carry_solutes(slots_before);
  }

  void persist(Archive& archive) {
    archive.group("automaton", automaton_);
    archive.group("metabolism", params_.metabolism);
    detail::persist_policy(archive, "law", params_.metabolism.law);
    detail::persist_policy(archive, "linear_solver", solver_.linear_solver());
    archive("consumed", consumed_);
    archive("founders", founders_);
    const auto known = [](Kind kind) { return kind < kinds::living + RuleSet::phenotypes.size(); };
    if (!std::ranges::all_of(lattice().kinds(), known)) throw InputError("the saved cells have unknown phenotypes");
    for (std::size_t index = 0; index < cells_.columns.size(); ++index) {
      persist_field(archive, detail::text("cells/", CellModel::variables[index]), cells_.columns[index]);
    }
    persist_field(archive, "fresh", fresh_);
    if (archive.loading()) reshape_medium();
    for (Solute& solute : solutes_) {
      detail::Persisting part{[&](Archive& inner) { solute.persist(inner, medium_); }};
      archive.group("solutes/" + solute.params.name, part);
    }
  }

  /// Saves or restores an array by slot of the colony.
  template <class Value>
  void persist_field(Archive& archive, std::string_view name, Packed<Value>& field) const {
    detail::persist_tiles(archive, name, tiles(), field,
                          [&](Slot slot) { return lattice().kinds()[slot] != kinds::air; });
  }

 private:
  static constexpr std::size_t lanes = TileSet::lanes;
  static constexpr std::size_t signal_count = detail::solute_count<RuleSet>;
  static constexpr std::size_t product_count = detail::solute_count<CellModel>;
  static constexpr std::size_t volume_index = variable_index<CellModel>("volume");
  static constexpr std::size_t eps_index = variable_index<CellModel>("eps_volume");

  static Params checked(const Params& params) {
    Params valid = validated(params);
    const double columns = static_cast<double>(params.box.width + TileSet::lanes) * params.box.length;
    const auto layers = static_cast<double>(params.agar.layers(params.box.tile).size());
    require_memory(columns * (16 + 90 * layers), "box.width, box.length and agar.depth");
    return valid;
  }

  static typename MethodSet::linear_solver linear_solver_of([[maybe_unused]] const Params& params) {
    if constexpr (detail::HasSettings<typename MethodSet::linear_solver>) {
      return params.linear_solver;
    } else {
      return {};
    }
  }

  void add_solutes(std::span<const SoluteParams> list) {
    for (const SoluteParams& params : list) solutes_.emplace_back(params, medium_);
  }

  [[nodiscard]] std::array<const double*, 1 + signal_count> field_pointers() const {
    std::array<const double*, 1 + signal_count> fields{};
    for (std::size_t index = 0; index < fields.size(); ++index) fields[index] = solutes_[index].concentration.data();
    return fields;
  }

  void reshape_medium() {
    medium_.reshape(tiles(), [&, kind = lattice().kinds().data(), solid = params_.cell_solid](std::size_t slot) {
      const double fluid = 1 - solid * (cell_volume(slot) + eps_volume(slot));
      return kind[slot] == kinds::air ? Medium::air : static_cast<float>(fluid > 0 ? fluid : 0);
    });
    medium_.set_fresh(fresh_);
  }

  /// Solutes travel with the tiles. A new tile starts empty, so every amount is kept; its
  /// parent's concentration serves as a first guess.
  void carry_solutes(Slot slots_before) {
    const auto births = lattice().births();
    const auto for_new_tiles = [&](const auto& body) {
      const auto visit = [&](std::size_t number) {
        if (births[number].replaced == 0) body(births[number]);
      };
      parallel_for(births.size(), visit, 4096);
    };
    lattice().carry(fresh_, spare_flags_);
    for_new_tiles([&](const Lattice::Birth& birth) { fresh_[birth.slot] = 1; });
    reshape_medium();
    for (Solute& solute : solutes_) {
      Packed<double>& values = solute.concentration;
      const TileSet& set = solute.tiles(medium_);
      // Arrays swap only with those of their own size, or they would keep outgrowing their memory.
      Packed<double>& moved = set.slots() > set.upper_slots() ? solver_.spare() : rate_;
      set.fit(moved);
      lattice().carry_into(values.data(), moved.data());
      set.for_chunks([&](TileSet::Chunk chunk) {
        if (chunk.first < set.upper_slots()) return;
        std::copy_n(&values[chunk.first - set.upper_slots() + slots_before], chunk.last - chunk.first,
                    &moved[chunk.first]);
      });
      for_new_tiles([&](const Lattice::Birth& birth) { moved[birth.slot] = values[birth.parent]; });
      values.swap(moved);
    }
  }

  /// Calls `body(first, inputs)` for each block of a chunk, with what its cells sense.
  template <bool NeedsFood, class Body>
  void for_blocks(TileSet::Chunk chunk, const Body& body) const {
    alignas(64) std::array<double, lanes> active, eps_producer, food{};
    CellInputs<CellModel> inputs{active.data(), {food.data(), eps_producer.data()}};
    for (std::size_t first = chunk.first; first < chunk.last; first += lanes) {
      active.fill(0);
      eps_producer.fill(0);
      const Kind* kind = &lattice().kinds()[first];
      for (std::size_t index = 0; index < RuleSet::phenotypes.size(); ++index) {
        const Phenotype& phenotype = RuleSet::phenotypes[index];
        RUGOSE_SIMD
        for (std::size_t lane = 0; lane < lanes; ++lane) {
          const double match = kind[lane] == kinds::living + index ? 1 : 0;
          if (phenotype.active) active[lane] += match;
          if (phenotype.makes_eps) eps_producer[lane] += match;
        }
      }
      if constexpr (NeedsFood) {
        const double* nutrient = &solutes_[0].concentration[first];
        const float* fluid = &medium_.fluid_fraction()[first];
        detail::with_fixed_law(params_.metabolism.law, [&](const auto& law) {
          RUGOSE_SIMD_MAY_THROW
          for (std::size_t lane = 0; lane < lanes; ++lane) food[lane] = response(law, nutrient[lane], 1 - fluid[lane]);
        });
      }
      for (std::size_t index = 0; index < product_count; ++index) {
        inputs.conditions.solutes[index] = &solutes_[1 + signal_count + index].concentration[first];
      }
      body(first, inputs);
    }
  }

  void step_nutrient(double dt, const Flow* flow) {
    const auto demand_of = [&](const auto& state, const auto& conditions) {
      return params_.metabolism.demand(state, conditions);
    };
    tiles().for_chunks([&](TileSet::Chunk chunk) {
      for_blocks<false>(chunk, [&](std::size_t first, const CellInputs<CellModel>& inputs) {
        cells_.evaluate(first, lanes, inputs, demand_of, &rate_[first]);
      });
    });
    detail::with_fixed_law(params_.metabolism.law, [&](const auto& law) {
      const auto uptake = [law, demand = rate_.data(), fluid = medium_.fluid_fraction().data()](std::size_t slot,
                                                                                                double concentration) {
        return -demand[slot] * response(law, concentration, 1 - fluid[slot]);
      };
      solver_.step(medium_, solutes_[0], dt, uptake, flow);
    });
  }

  void step_products(double dt, const Flow* flow)
    requires(product_count > 0)
  {
    for (std::size_t index = 0; index < product_count; ++index) {
      const auto release = [rate = released_[index].data()](std::size_t slot, double /*concentration*/) {
        return rate[slot];
      };
      solver_.step(medium_, solutes_[1 + signal_count + index], dt, release, flow);
    }
  }

  void step_signals(double dt, const Flow* flow)
    requires(signal_count > 0)
  {
    // A loop over one block that also read bytes would not be vectorised.
    tiles().fill(rate_, [kind = lattice().kinds().data()](std::size_t slot) { return kind[slot] - kinds::living; });
    const auto fields = field_pointers();
    for (std::size_t index = 0; index < signal_count; ++index) {
      const auto release = [&rules = automaton_.rules(), fields = fields.data(), phenotypes = rate_.data(),
                            volume = cells_.columns[volume_index].data(),
                            index](std::size_t slot, double concentration) {
        const double phenotype = phenotypes[slot], living = phenotype < 0 ? 0 : 1;
        const Cell cell{static_cast<int>(living * phenotype), volume[slot], fields, slot, signal_count};
        return living * rules.secretion(index, cell, concentration);
      };
      solver_.step(medium_, solutes_[1 + index], dt, release, flow);
    }
  }

  void note_release(std::size_t first, const CellInputs<CellModel>& inputs)
    requires(product_count > 0)
  {
    for (std::size_t index = 0; index < product_count; ++index) {
      const auto secretion = [&](const auto& state, const auto& conditions) {
        return params_.metabolism.secretion(index, state, conditions);
      };
      cells_.evaluate(first, lanes, inputs, secretion, &released_[index][first]);
    }
  }

  /// The volumes and the hazard are all that the other stages read of a cell, and they would take any number.
  void check_cells(std::size_t first, const detail::Lanes<double>& exposure) const {
    const auto sound = [&](std::size_t lane) {
      const double volume = cell_volume(first + lane), eps = eps_volume(first + lane);
      return volume >= 0 && eps >= 0 && volume + eps < infinity && !std::isnan(exposure[lane]);
    };
    for (std::size_t lane = 0; lane < lanes; ++lane) {
      if (sound(lane)) continue;
      throw RunError(detail::text("the metabolism gave a cell the volume ", cell_volume(first + lane),
                                  ", the EPS volume ", eps_volume(first + lane), " and the hazard ", exposure[lane],
                                  "; volumes must be finite and at least 0, so mend its advance or shorten time.step"));
    }
  }

  /// Notes what a chunk's cells release, advances them, and returns the sum of their uptake rates.
  double metabolise(TileSet::Chunk chunk, double dt) {
    detail::Lanes<double> uptake{}, exposure;
    for_blocks<true>(chunk, [&](std::size_t first, const CellInputs<CellModel>& inputs) {
      if constexpr (product_count > 0) note_release(first, inputs);
      cells_.advance(params_.metabolism, first, lanes, inputs, dt, exposure.data());
      check_cells(first, exposure);
      RUGOSE_SIMD
      for (std::size_t lane = 0; lane < lanes; ++lane) {
        uptake[lane] += rate_[first + lane] * inputs.conditions.food[lane];
        exposure_[first + lane] = static_cast<float>(exposure[lane]);
      }
    });
    return detail::sum_lanes(uptake);
  }

  Params params_;
  Medium medium_;
  Automaton<RuleSet, typename MethodSet::placement> automaton_;
  CellStates<CellModel> cells_;
  std::vector<Solute> solutes_;
  SoluteSolver<typename MethodSet::linear_solver> solver_;
  double consumed_ = 0;
  std::uint64_t founders_ = 0;
  Packed<double> rate_;  ///< The source of the solute being solved; also the spare array of a move.
  std::array<Packed<double>, product_count> released_;  ///< The sources of the metabolism's solutes in this step.
  Packed<float> exposure_;
  std::span<const Slot> mothers_;
  Packed<std::uint8_t> fresh_, spare_flags_;  ///< See `Medium::fresh`.
};

}  // namespace rugose
