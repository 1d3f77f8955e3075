// The living part of a colony: the automaton's tiles, each cell's metabolism and the solutes around
// them, all on the same slots.
//
// `divide`, `add_water`, `restack`, `settle` and `inoculate` number the slots afresh. The tissue's riding fields and
// solutes follow, and so do those of the other `parts` of the model that are passed along.
//
// With a split policy, each rank holds its slab of all that, and every function that changes the tissue is collective.
#pragma once

#include <rugose/hybrid/detail/balance.hpp>
#include <rugose/hybrid/detail/feeding.hpp>
#include <rugose/hybrid/detail/founding.hpp>
#include <rugose/hybrid/detail/own_fields.hpp>
#include <rugose/hybrid/detail/settling.hpp>
#include <rugose/hybrid/detail/solute_table.hpp>
#include <rugose/hybrid/tissue_params.hpp>

namespace rugose {

/// The cells and solutes of a colony. Arrays are indexed by the slots of `tiles()`.
template <ColonyCells CellModel, Rules RuleSet, class MethodSet = Methods<>>
class Tissue {
  using Inhabitants = detail::Inhabitants<CellModel>;

 public:
  using Params = TissueParams<CellModel, RuleSet, MethodSet>;

  /// Sows the inoculum, and starts each solute at its initial concentration. If the tissue is split, runs of `together`
  /// slices stay on one rank.
  Tissue(const Params& params, const Inoculum& inoculum, int together = 1)
      : params_{checked(params)},
        roster_{Inhabitants::roster_of(params)},
        volume_{roster_.variable("volume")},
        eps_{roster_.variable("eps_volume")},
        medium_{params.box.tile_size(), params.agar},
        balance_{ranks(), {params.box.width, params.box.length}, medium_, roster_.solutes, together},
        automaton_{sown(inoculum, Dice{params.seed}, [this](auto cells) { return first_slabs(cells); }), params.rules,
                   params.placement},
        cells_{Inhabitants::states_for(roster_)},
        feeding_{params.solver, linear_solver_of(params)},
        removed_volume_(roster_.members.size()) {
    for (Packed<double>& column : cells_.columns) column.assign(tiles().slots(), 0);
    if (params.lineages > 0) lineage_.assign(tiles().slots(), 0);
    tiles().for_tiles([&](Slot slot, Tile tile) { found(inoculum, slot, tile, Dice{params.seed}); });
    count_founders(lattice());
    fresh_.assign(tiles().slots(), 0);
    medium_.set_tank(params.tank);
    reshape_medium();
    for (const SoluteParams& solute : roster_.solutes) solutes_.add(solute, medium_);
  }

  [[nodiscard]] const Params& params() const { return params_; }
  /// Those that share it.
  [[nodiscard]] static Ranks& ranks() { return detail::SplitIn<MethodSet>::Type::ranks(); }
  /// Which tile holds what.
  [[nodiscard]] const Lattice& lattice() const { return automaton_.lattice(); }
  /// The colony's tiles, and their slots.
  [[nodiscard]] const TileSet& tiles() const { return lattice().tiles(); }
  /// The colony and its agar, as the solutes see them.
  [[nodiscard]] const Medium& medium() const { return medium_; }
  /// The metabolism's state in each slot: a CellStates, or for a community just its `columns`, one for each variable.
  [[nodiscard]] const typename Inhabitants::States& cells() const { return cells_; }
  /// The names of those columns.
  [[nodiscard]] std::span<const std::string_view> variables() const { return roster_.variables; }
  /// Those of all species. Phenotype n is the kind `kinds::living` + n.
  [[nodiscard]] std::span<const Phenotype> phenotypes() const { return roster_.phenotypes; }
  /// The lineage of the cell in each slot, from 1 up; empty if the colony has no `lineages`.
  [[nodiscard]] const Packed<std::uint8_t>& lineage() const { return lineage_; }
  /// For each species, the volume of the living cells that rose above `settling.max_height`, in full-grown cells.
  [[nodiscard]] std::span<const double> removed_volume() const { return removed_volume_; }
  /// Births and deaths since the start.
  [[nodiscard]] const Tally& tally() const { return automaton_.tally(); }
  /// Where cells died in the last step, before its divisions moved them.
  [[nodiscard]] std::span<const Tile> last_deaths() const { return automaton_.last_deaths(); }
  /// Living cells at the start, and those of later inocula.
  [[nodiscard]] std::uint64_t founders() const { return founders_; }
  /// The nutrient or a community's listed solutes, and then those that rules and metabolisms bring.
  [[nodiscard]] std::span<const Solute> solutes() const { return solutes_.all(); }
  /// The solute of that name, or an InputError that lists the names.
  [[nodiscard]] const Solute& solute(std::string_view name) const { return solutes_[name]; }
  /// Food that the cells have taken up, by their own account, in mM·µm³.
  [[nodiscard]] double consumed() const { return consumed_; }
  /// In full-grown cells.
  [[nodiscard]] double cell_volume(std::size_t slot) const { return cells_.columns[volume_][slot]; }
  /// The EPS attached to a cell, in the same unit.
  [[nodiscard]] double eps_volume(std::size_t slot) const {
    return eps_ < cells_.columns.size() ? cells_.columns[eps_][slot] : 0;
  }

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
  /// Adds the same fields, all zero, to another tissue.
  void declare_fields_in(Tissue& other) const { own_fields_.declare_in(other); }

  /// The time that metabolisms and rules see, in h.
  void set_time(double time) { time_ = time; }

  /// Steps the solutes and each cell's metabolism. Demand, secretion and advance see the same conditions, so what one
  /// takes the others can pass on.
  /// `pace`, unless it is empty, is the share of its usual rate at which the cell in each slot feeds.
  void feed(double dt, const Flow* flow = nullptr, std::span<const float> pace = {}) {
    const double uptake = feeding_.step(each(), scene(dt, pace), solutes_.all(), flow, scratch_.array<double>());
    consumed_ += dt * medium_.volume(0) * uptake;
    forget_fresh();
  }

  /// Draws the fates, after `feed`. Cells that are to divide share out their state.
  /// `pace`, unless it is empty, is the share of its usual rate at which the cell in each slot divides.
  void decide(double dt, Dice dice, std::span<const float> pace = {}) {
    senses_.look_at(scene(dt, pace));
    mothers_ = automaton_.decide_by(dice, [&](Slot slot, RandomStream& random) {
      std::pair<Kind, bool> fate;
      each().of_kind(lattice().kinds()[slot], [&](const auto& /*metabolism*/, const auto& rules, const auto& member) {
        const Surroundings around = senses_.of(member, feeding_.exposure(), pace.empty() ? nullptr : pace.data());
        fate = detail::draw_fate(rules, member.first_kind, lattice(), slot, around, dt, random);
      });
      return fate;
    });
    const auto halve = [&](std::size_t number) {
      change_state(mothers_[number],
                   [](const auto& metabolism, auto& state, const auto&) { metabolism.divide(state); });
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
    for (Packed<double>& column : cells_.columns) {
      for (const Slot slot : dead) column[slot] = 0;
    }
    automaton_.dissolve(dead);
  }

  /// Lays all tiles anew, as `Lattice::restack` does. The plan's newcomers include a daughter of each of `mothers()`.
  template <class Plan, class... Parts>
  void restack(const Plan& plan, Parts&... parts) {
    mothers_ = {};
    rearrange([&] { automaton_.restack(plan); }, parts...);
  }

  /// Does what `params().settling` asks for, after `divide`: cells merge, columns fall, and their tops are removed.
  void settle(Dice dice) {
    const SettlingParams& settling = params_.settling;
    leaving_.clear();
    if constexpr (Params::merges) {
      if (settling.fall && settling.merge_volume > 0) merge_cells(dice);
    }
    if (settling.fall) remove_leaving(true);
    constexpr double rounding = 1e-9, unlimited = 1e9;
    const double layers = std::min(settling.max_height / medium_.tile_height() + rounding, unlimited);
    detail::find_excess(lattice(), static_cast<int>(layers), leaving_);
    if (!ranks().any(!leaving_.empty())) return;
    for (std::size_t index = 0; index < roster_.members.size(); ++index) {
      const auto own_volume = [&](Slot slot) {
        return roster_.members[index].has(lattice().kinds()[slot]) ? cell_volume(slot) : 0;
      };
      removed_volume_[index] += tiles().sum_slots(leaving_, own_volume);
    }
    remove_leaving(false);
  }

  /// Moves slices between ranks, if that evens out their work. Returns whether it did.
  template <class... Parts>
  bool rebalance(Parts&... parts) {
    if (!tiles().slabs().split()) return false;
    const Slabs slabs = balance_.slabs_for(tiles());
    if (slabs == tiles().slabs()) return false;
    const Medium before = medium_;
    automaton_.regroup(slabs);
    riding_.collect(*this, parts...);
    riding_.hand_over(before.colony(), lattice(), scratch_);
    reshape_medium();
    solutes_.hand_over(before, medium_, scratch_.array<double>(), feeding_.solver().spare());
    return true;
  }

  /// The inoculum alone, in a box like this one. Throws an InputError if it does not suit the colony.
  [[nodiscard]] Lattice seed_of(const Inoculum& inoculum, Dice dice) const {
    return sown(inoculum, dice, [this](auto /*cells*/) { return tiles().slabs(); });
  }

  /// Lays a further inoculum on the agar, or on top of the cells that are there.
  template <class... Parts>
  void inoculate(const Inoculum& inoculum, Dice dice, Parts&... parts) {
    const Lattice seed = seed_of(inoculum, dice);
    rearrange([&] { automaton_.pile_on(seed); }, parts...);
    for (const Lattice::Birth& birth : lattice().births()) found(inoculum, birth.slot, birth.parent_tile, dice);
    count_founders(seed);
    reshape_medium();
  }

  /// Calls `change(solute, medium)`, which may alter the concentrations. The budget books the difference as `removed`.
  template <class Change>
  void change_solute(std::string_view name, const Change& change) {
    // A new tile's concentration is a guess, which would be taken for solute if it were changed.
    for (Solute& solute : solutes_.all()) {
      for (const Slot slot : medium_.fresh()) solute.concentration[slot] = 0;
    }
    forget_fresh();
    change_agar(name, change);
  }

  /// The same for a change that leaves the colony's own tiles alone.
  template <class Change>
  void change_agar(std::string_view name, const Change& change) {
    Solute& solute = solutes_[name];
    const double before = solute.amount(medium_);
    change(solute, std::as_const(medium_));
    solute.budget.removed += before - solute.amount(medium_);
  }

  /// Brings these solutes to their joint steady state among the present cells. Their budgets start afresh.
  void start_steady(std::vector<std::string> names) {
    std::ranges::sort(names);
    if (const auto twice = std::ranges::adjacent_find(names); twice != names.end()) {
      throw InputError("the solute " + *twice + " is named twice");
    }
    std::vector<std::size_t> chosen;
    for (const std::string& name : names) {
      change_solute(name, [](Solute&, const Medium&) {});
      chosen.push_back(solutes_.index_of(name));
    }
    if (chosen.empty()) return;
    feeding_.settle(each(), scene(0, {}), solutes_.all(), chosen, scratch_.array<double>());
    if (std::ranges::count(chosen, roster_.members.front().food) > 0) consumed_ = 0;
  }

  /// Its entries in the table of riding fields.
  void list_fields(detail::RidingFields& table) {
    for (std::size_t index = 0; index < cells_.columns.size(); ++index) {
      table.add_in("cells/", roster_.variables[index], cells_.columns[index], {.daughter = Inheritance::copy});
    }
    if (params_.lineages > 0) table.add("lineage", lineage_, {.daughter = Inheritance::copy});
    table.add("fresh", fresh_, {.daughter = Inheritance::none});
    own_fields_.list_fields(table);
  }

  void persist(Archive& archive) {
    archive.group("automaton", automaton_);
    if constexpr (detail::may_split<MethodSet>) {
      // Before the large arrays come.
      if (archive.loading() && archive.joins_ranks()) automaton_.regroup(balance_.slabs_for(tiles()));
    }
    Inhabitants::persist(archive, params_);
    detail::persist_policy(archive, "linear_solver", feeding_.solver().linear_solver());
    if (std::span volumes{removed_volume_}; !archive.optional("removed_volume", volumes)) std::ranges::fill(volumes, 0);
    archive("consumed", consumed_);
    archive("founders", founders_);
    const auto known = [&](Kind kind) { return kind < kinds::living + phenotypes().size(); };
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
  static Params checked(const Params& params) {
    Params valid = validated(params);
    const double columns = static_cast<double>(params.box.width + TileSet::lanes) * params.box.length / ranks().size();
    const std::size_t layers = params.agar.layers(params.box.tile_size().height).size();
    require_memory(columns * detail::bytes_under_column(layers), "box.width, box.length and agar.depth");
    return valid;
  }

  [[nodiscard]] Lattice sown(const Inoculum& inoculum, Dice dice,
                             detail::FunctionRef<Slabs(std::span<const double>)> slabs_for) const {
    if (inoculum.lineage && params_.lineages == 0) throw InputError("the inoculum has lineages, but lineages is 0");
    const BoxParams& box = params_.box;
    const auto depth = static_cast<int>(medium_.agar_layers().size());
    return detail::sow_species(inoculum, {box.width, box.length, 0, depth, box.periodic}, roster_, dice, slabs_for);
  }

  [[nodiscard]] Slabs first_slabs(std::span<const double> cells) const {
    if constexpr (detail::may_split<MethodSet>) return balance_.slabs_for(cells);
    return Slabs{params_.box.length};
  }

  void count_founders(const Lattice& seed) {
    founders_ += ranks().total(std::ranges::count_if(seed.kinds(), [](Kind kind) { return kind >= kinds::living; }));
  }

  static typename MethodSet::linear_solver linear_solver_of([[maybe_unused]] const Params& params) {
    if constexpr (detail::HasSettings<typename MethodSet::linear_solver>) {
      auto solver = params.linear_solver;
      if constexpr (detail::PlacesAll<typename MethodSet::placement> &&
                    std::derived_from<decltype(solver), Multigrid>) {
        // Lockstep is chosen so that one rank gives what many do.
        if (params.placement.in_lockstep()) solver.aggregates = false;
      }
      return solver;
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
           std::ranges::any_of(variables(), is_variable) || (name == "lineage" && params_.lineages > 0);
  }

  [[nodiscard]] detail::EachSpecies<CellModel, Params, RuleSet> each() const {
    return {params_, automaton_.rules(), roster_};
  }

  [[nodiscard]] detail::Scene scene(double dt, std::span<const float> pace) {
    return {roster_, lattice(), medium_, solutes(), cells_.columns, pace, time_, dt};
  }

  /// Gives a tile of an inoculum, which lay at `place` in it, its state and its lineage.
  void found(const Inoculum& inoculum, Slot slot, Tile place, Dice dice) {
    const Kind kind = lattice().kinds()[slot];
    if (kind < kinds::dead) return;
    detail::start_cell(each(), cells_.columns, kind, slot, place, dice);
    if (params_.lineages > 0)
      lineage_[slot] = detail::lineage_at(inoculum, lattice().box(), place, params_.lineages, dice);
  }

  /// Calls `change(metabolism, state, member)` on the living cell in a slot.
  template <class Change>
  void change_state(Slot slot, const Change& change) {
    each().of_kind(lattice().kinds()[slot], [&]<class Model>(const Model& metabolism, const auto&, const auto& member) {
      StateOf<Model> state = detail::state_at<Model>(cells_.columns, member, slot);
      change(metabolism, state, member);
      detail::set_state(cells_.columns, member, slot, state);
    });
  }

  void merge_cells(Dice dice) {
    const auto mergeable_volume = [&](Slot slot) {
      bool merges = false;
      each().of_kind(lattice().kinds()[slot],
                     [&]<class Model>(const Model&, const auto&...) { merges = detail::Merges<Model>; });
      return merges && fresh_[slot] == 0 ? cell_volume(slot) : infinity;
    };
    mergers_.clear();
    detail::find_mergers(lattice(), params_.settling.merge_volume, dice, mergeable_volume, mergers_);
    riding_.collect(*this);
    for (const detail::Merger& merger : mergers_) {
      change_state(merger.into, [&]<class Model>(const Model& metabolism, auto& state, const auto& member) {
        if constexpr (detail::Merges<Model>)
          metabolism.merge(state, detail::state_at<Model>(cells_.columns, member, merger.from));
      });
      riding_.merge(merger.from, merger.into);
      leaving_.push_back(merger.from);
    }
  }

  /// The solute in those tiles leaves with them.
  void remove_leaving(bool fall) {
    for (Solute& solute : solutes_.all()) {
      const auto held = [&](Slot slot) { return fresh_[slot] == 0 ? solute.concentration[slot] : 0; };
      solute.budget.removed += medium_.volume(0) * tiles().sum_slots(leaving_, held);
    }
    rearrange([&] { automaton_.remove(leaving_, fall); });
    leaving_.clear();
  }

  void forget_fresh() {
    std::ranges::fill(fresh_, 0);
    medium_.set_fresh({});
  }

  void reshape_medium() {
    const bool has_eps = eps_ < cells_.columns.size();
    const double *volume = cells_.columns[volume_].data(), *eps = has_eps ? cells_.columns[eps_].data() : volume;
    const double eps_weight = has_eps ? 1 : 0;
    medium_.reshape(tiles(), [=, kind = lattice().kinds().data(), solid = params_.cell_solid](std::size_t slot) {
      const double fluid = 1 - solid * (volume[slot] + eps_weight * eps[slot]);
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
    solutes_.follow(lattice(), medium_, slots_before, scratch_.array<double>(), feeding_.solver().spare());
  }

  Params params_;
  detail::Roster roster_;
  std::size_t volume_, eps_;  ///< Among the variables.
  Medium medium_;
  detail::LoadBalance balance_;
  Automaton<RuleSet, typename MethodSet::placement> automaton_;
  typename Inhabitants::States cells_;
  Packed<std::uint8_t> lineage_;
  Packed<std::uint8_t> fresh_;  ///< See `Medium::fresh`.
  detail::OwnFields own_fields_;
  detail::RidingFields riding_;
  detail::SoluteTable solutes_;
  detail::Feeding<typename MethodSet::linear_solver> feeding_;
  std::vector<double> removed_volume_;
  double consumed_ = 0, time_ = 0;
  std::uint64_t founders_ = 0;

  // Workspace, and what one stage of a step hands to the next.
  detail::Senses senses_;
  std::span<const Slot> mothers_;
  std::vector<detail::Merger> mergers_;
  std::vector<Slot> leaving_;
  detail::Scratch scratch_;
};

}  // namespace rugose
