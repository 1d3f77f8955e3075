// The living part of a colony: the automaton's tiles, each cell's metabolism and the solutes around
// them, all on the same slots.
//
// `divide`, `add_water` and `restack` number the slots afresh. The tissue's riding fields and solutes follow, and so do
// those of the other `parts` of the model that are passed along.
#pragma once

#include <rugose/automaton/automaton.hpp>
#include <rugose/automaton/sowing.hpp>
#include <rugose/core/detail/persist_policy.hpp>
#include <rugose/hybrid/detail/cell_feeding.hpp>
#include <rugose/hybrid/detail/own_fields.hpp>
#include <rugose/hybrid/tissue_params.hpp>

namespace rugose {

/// The cells and solutes of a colony. Arrays are indexed by the slots of `tiles()`.
template <Metabolism CellModel, Rules RuleSet, class MethodSet = Methods<>>
class Tissue {
 public:
  using Params = TissueParams<CellModel, RuleSet, MethodSet>;

  /// Sows the inoculum, and starts each solute at its initial concentration.
  Tissue(const Params& params, const Inoculum& inoculum)
      : params_{checked(params)},
        medium_{params.box.tile_size(), params.agar},
        automaton_{sow(inoculum, params.box.width, params.box.length, RuleSet::phenotypes, 300), params.rules,
                   params.placement},
        solver_{params.solver, linear_solver_of(params)} {
    start_cells();
    fresh_.assign(tiles().slots(), 0);
    reshape_medium();
    solutes_.add(params.nutrient, medium_);
    solutes_.add_those_of(params.rules, medium_);
    solutes_.add_those_of(params.metabolism, medium_);
  }

  [[nodiscard]] const Params& params() const { return params_; }
  /// Which tile holds what.
  [[nodiscard]] const Lattice& lattice() const { return automaton_.lattice(); }
  /// The colony's tiles, and their slots.
  [[nodiscard]] const TileSet& tiles() const { return lattice().tiles(); }
  /// The colony and its agar, as the solutes see them.
  [[nodiscard]] const Medium& medium() const { return medium_; }
  /// The metabolism's state in each slot.
  [[nodiscard]] const CellStates<CellModel>& cells() const { return cells_; }
  /// Births and deaths since the start.
  [[nodiscard]] const Tally& tally() const { return automaton_.tally(); }
  /// Where cells died in the last step, before its divisions moved them.
  [[nodiscard]] std::span<const Tile> last_deaths() const { return automaton_.last_deaths(); }
  /// Living cells at the start.
  [[nodiscard]] std::uint64_t founders() const { return founders_; }
  /// The nutrient, then the rules' solutes, then the metabolism's.
  [[nodiscard]] std::span<const Solute> solutes() const { return solutes_.all(); }
  /// The solute of that name, or an InputError that lists the names.
  [[nodiscard]] const Solute& solute(std::string_view name) const { return solutes_[name]; }
  /// Nutrient that the cells have taken up, by their own account, in mM·µm³.
  [[nodiscard]] double consumed() const { return consumed_; }
  /// In full-grown cells.
  [[nodiscard]] double cell_volume(std::size_t slot) const { return detail::cell_volume(cells_, slot); }
  /// The EPS attached to a cell, in the same unit.
  [[nodiscard]] double eps_volume(std::size_t slot) const { return detail::eps_volume(cells_, slot); }

  /// Adds a number that travels with the contents of each tile, and starts as `initial(tile)`.
  template <std::invocable<Tile> Initial>
  void add_field(std::string name, const Initial& initial, FieldRules rules = {}) {
    if (names_another_field(name)) throw InputError("a colony has a field " + name + " already; choose another name");
    own_fields_.add(lattice(), std::move(name), initial, rules);
  }
  /// A field that `add_field` has added.
  [[nodiscard]] const Packed<double>& field(std::string_view name) const { return own_fields_[name]; }
  /// The names of those fields.
  [[nodiscard]] std::vector<std::string> field_names() const { return own_fields_.names(); }

  /// Steps the nutrient, then each cell's metabolism on what that solve removed, and then the solutes that the cells
  /// released. So demand, secretion and advance see the same conditions, and what one takes the others can pass on.
  /// `pace`, unless it is empty, is the share of its usual rate at which the cell in each slot feeds.
  void feed(double dt, const Flow* flow = nullptr, std::span<const float> pace = {}) {
    const detail::CellFeeding<CellModel, RuleSet> feeding{
        params_.metabolism, lattice(), medium_, solutes_, solute(params_.nutrient.name), pace};
    Packed<double>& demand = scratch_.array<double>();
    feeding.find_demand(cells_, demand);
    step_nutrient(demand, dt, flow);
    consumed_ += dt * medium_.volume(0) * feeding.metabolise(cells_, demand, dt, released_, exposure_);
    if constexpr (product_count > 0) step_products(dt, flow);
    if constexpr (signal_count > 0) step_signals(dt, flow);
    std::ranges::fill(fresh_, 0);
    medium_.set_fresh({});
  }

  /// Draws the fates, after `feed`. Cells that are to divide share out their state.
  /// `pace`, unless it is empty, is the share of its usual rate at which the cell in each slot divides.
  void decide(double dt, Dice dice, std::span<const float> pace = {}) {
    const auto sensed = sensed_by_rules();
    const Surroundings surroundings{sensed.data(), volumes(), exposure_.data(), signal_count,
                                    pace.empty() ? nullptr : pace.data()};
    mothers_ = automaton_.decide(surroundings, dt, dice);
    const auto halve = [&](std::size_t number) {
      StateOf<CellModel> state = cells_[mothers_[number]];
      params_.metabolism.divide(state);
      cells_.set(mothers_[number], state);
    };
    parallel_for(mothers_.size(), halve, 1024);
  }

  /// The cells that `decide` has chosen to divide, until their daughters are placed.
  [[nodiscard]] std::span<const Slot> mothers() const { return mothers_; }

  /// Places the daughters, after `decide`. An array by slot of your own then needs `lattice().carry` or `inherit`.
  template <class... Parts>
  void divide(Dice dice, Parts&... parts) {
    rearrange([&] { automaton_.divide(std::exchange(mothers_, {}), dice); }, parts...);
  }

  /// Turns the dead cells in `dissolving` into water, and puts a new tile of water beside each of `sites`.
  template <class... Parts>
  void add_water(std::span<const Slot> dissolving, std::span<const Slot> sites, Dice dice, Parts&... parts) {
    dissolve(dissolving);
    rearrange([&] { automaton_.add_water({}, sites, dice); }, parts...);
  }

  /// Turns dead cells into water, where they lie.
  void dissolve(std::span<const Slot> dead) {
    for (const Slot slot : dead) cells_.set(slot, {});
    automaton_.dissolve(dead);
  }

  /// Lays all tiles anew, as `Lattice::restack` does. The plan's newcomers include a daughter of each of `mothers()`.
  template <class Plan, class... Parts>
  void restack(const Plan& plan, Parts&... parts) {
    mothers_ = {};
    rearrange([&] { automaton_.restack(plan); }, parts...);
  }

  /// Its entries in the table of riding fields.
  void list_fields(detail::RidingFields& table) {
    for (std::size_t index = 0; index < cells_.columns.size(); ++index) {
      table.add_in("cells/", CellModel::variables[index], cells_.columns[index], {.daughter = Inheritance::copy});
    }
    table.add("fresh", fresh_, {.daughter = Inheritance::none});
    own_fields_.list_fields(table);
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
    detail::persist_riding_fields(archive, lattice(), *this);
    if (archive.loading()) {
      mothers_ = {};
      reshape_medium();
    }
    solutes_.persist(archive, medium_);
  }

  template <class Value>
  [[deprecated("a field from add_field is saved with the colony")]] void persist_field(Archive& archive,
                                                                                       std::string_view name,
                                                                                       Packed<Value>& values) const {
    detail::persist_occupied(archive, name, lattice(), values);
  }

 private:
  static constexpr std::size_t signal_count = detail::solute_count<RuleSet>;
  static constexpr std::size_t product_count = detail::solute_count<CellModel>;

  static Params checked(const Params& params) {
    Params valid = validated(params);
    const double columns = static_cast<double>(params.box.width + TileSet::lanes) * params.box.length;
    const auto layers = static_cast<double>(params.agar.layers(params.box.tile_size().height).size());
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

  /// Among those that a snapshot of any colony with these cells and solutes may have.
  [[nodiscard]] bool names_another_field(std::string_view name) const {
    constexpr std::array<std::string_view, 6> built_in{"phenotype",       "solid_fraction",    "pressure",
                                                       "in_plane_stress", "vertical_velocity", "vertical_displacement"};
    const auto is_solute = [&](const Solute& solute) { return solute.params.name == name; };
    const auto is_variable = [&](std::string_view variable) { return detail::text("cell_", variable) == name; };
    return std::ranges::count(built_in, name) > 0 || std::ranges::any_of(solutes(), is_solute) ||
           std::ranges::any_of(CellModel::variables, is_variable);
  }

  void start_cells() {
    for (Packed<double>& column : cells_.columns) tiles().fill(column, [](std::size_t) { return 0; });
    tiles().for_chunks([&](TileSet::Chunk chunk) {
      for (Slot slot = chunk.first; slot < chunk.last; ++slot) {
        if (lattice().kinds()[slot] < kinds::dead) continue;
        // The ages of a steadily growing population, which has twice as many newborn cells as dividing ones.
        const double uniform = Dice{params_.seed}.stream(tiles().tile(slot).key(), Purpose::inoculum).uniform();
        const double phase = -std::log2(1 - uniform / 2);
        cells_.set(slot, params_.metabolism.initial(phase));
      }
    });
    founders_ = std::ranges::count_if(lattice().kinds(), [](Kind kind) { return kind >= kinds::living; });
  }

  [[nodiscard]] const double* volumes() const { return cells_.columns[variable_index<CellModel>("volume")].data(); }

  /// As `Cell::fields`.
  [[nodiscard]] std::array<const double*, 1 + signal_count> sensed_by_rules() const {
    std::array<const double*, 1 + signal_count> fields{solute(params_.nutrient.name).concentration.data()};
    solutes_.find_those_of(params_.rules, fields.data() + 1);
    return fields;
  }

  void reshape_medium() {
    medium_.reshape(tiles(), [&, kind = lattice().kinds().data(), solid = params_.cell_solid](std::size_t slot) {
      const double fluid = 1 - solid * (cell_volume(slot) + eps_volume(slot));
      return kind[slot] == kinds::air ? Medium::air : static_cast<float>(fluid > 0 ? fluid : 0);
    });
    medium_.set_fresh(fresh_);
  }

  /// The one way in which tiles change places. A new tile starts without solute, so every amount is kept.
  template <class Change, class... Parts>
  void rearrange(const Change& change_lattice, Parts&... parts) {
    const Slot slots_before = tiles().slots();
    change_lattice();
    riding_.collect(*this, parts...);
    riding_.follow(lattice(), scratch_);
    lattice().for_added_tiles([&](const Lattice::Birth& birth) { fresh_[birth.slot] = 1; });
    reshape_medium();
    solutes_.follow(lattice(), medium_, slots_before, scratch_.array<double>(), solver_.spare());
  }

  void step_nutrient(const Packed<double>& demands, double dt, const Flow* flow) {
    detail::with_fixed_law(params_.metabolism.law, [&](const auto& law) {
      const auto uptake = [law, demand = demands.data(), fluid = medium_.fluid_fraction().data()](
                              std::size_t slot, double concentration) {
        return -demand[slot] * response(law, concentration, 1 - fluid[slot]);
      };
      solver_.step(medium_, solutes_[params_.nutrient.name], dt, uptake, flow);
    });
  }

  void step_products(double dt, const Flow* flow)
    requires(product_count > 0)
  {
    for (std::size_t index = 0; index < product_count; ++index) {
      const auto release = [rate = released_[index].data()](std::size_t slot, double /*concentration*/) {
        return rate[slot];
      };
      solver_.step(medium_, solutes_[params_.metabolism.solutes[index].name], dt, release, flow);
    }
  }

  void step_signals(double dt, const Flow* flow)
    requires(signal_count > 0)
  {
    // As doubles, because a loop over one block that also read bytes would not be vectorised.
    Packed<double>& phenotype_of = scratch_.array<double>();
    tiles().fill(phenotype_of,
                 [kind = lattice().kinds().data()](std::size_t slot) { return kind[slot] - kinds::living; });
    const auto sensed = sensed_by_rules();
    for (std::size_t index = 0; index < signal_count; ++index) {
      const auto release = [&rules = automaton_.rules(), fields = sensed.data(), phenotypes = phenotype_of.data(),
                            volume = volumes(), index](std::size_t slot, double concentration) {
        const double phenotype = phenotypes[slot], living = phenotype < 0 ? 0 : 1;
        const Cell cell{static_cast<int>(living * phenotype), volume[slot], fields, slot, signal_count};
        return living * rules.secretion(index, cell, concentration);
      };
      solver_.step(medium_, solutes_[params_.rules.solutes[index].name], dt, release, flow);
    }
  }

  Params params_;
  Medium medium_;
  Automaton<RuleSet, typename MethodSet::placement> automaton_;
  CellStates<CellModel> cells_;
  Packed<std::uint8_t> fresh_;  ///< See `Medium::fresh`.
  detail::OwnFields own_fields_;
  detail::RidingFields riding_;
  detail::SoluteTable solutes_;
  SoluteSolver<typename MethodSet::linear_solver> solver_;
  double consumed_ = 0;
  std::uint64_t founders_ = 0;

  // What one stage of a step hands to the next.
  std::array<Packed<double>, product_count> released_;  ///< The sources of the metabolism's solutes.
  Packed<float> exposure_;                              ///< ∫ hazard dt
  std::span<const Slot> mothers_;
  detail::Scratch scratch_;
};

}  // namespace rugose
