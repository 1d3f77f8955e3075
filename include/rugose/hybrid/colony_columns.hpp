// What the columns of a moving colony are made of. A column here is one element of the coarse grid: `box.coarsening`
// tiles wide, from the agar to the air.
#pragma once

#include <rugose/automaton/rules.hpp>
#include <rugose/hybrid/colony_fields.hpp>
#include <rugose/sheet/laws.hpp>
#include <rugose/solutes/solute.hpp>

namespace rugose {

class ColonyColumns;

/// One column, as friction, stiffness and motion policies see it. Heights are in µm, over its covered part. On a
/// sliding sheet `thickness` and `soft_layer` are the natural ones; otherwise they equal the two heights.
struct ColonyColumn : SheetPoint {
  double cover = 0;        ///< The share of its agar that the colony touches.
  double height = 0;       ///< Of the living cells and the water that their EPS holds.
  double soft_height = 0;  ///< Of the dead cells and the water that they have left.
  double growth = 0;       ///< The rate g at which `height` gains tiles in this step, in 1/h.
  double eps = 0;          ///< The mean EPS of a tile, in full-grown cells.

  /// The share of its tiles that hold a phenotype of that name, "dead" or "water".
  [[nodiscard]] double share(std::string_view kind) const;
  /// The mean concentration of the solute of that name, in mM.
  [[nodiscard]] double solute(std::string_view name) const;

  const ColonyColumns* all = nullptr;  ///< The survey that it is part of.
  std::size_t index = 0;               ///< Its flat index there.
};

/// The survey of all columns at the start of the present step.
class ColonyColumns {
 public:
  /// Before the first `survey`, all columns are bare.
  ColonyColumns(const CoarseGrid& grid, std::span<const Phenotype> phenotypes, std::span<const Solute> solutes)
      : grid_{grid}, kind_names_{"water", "dead"} {
    for (const Phenotype& phenotype : phenotypes) kind_names_.emplace_back(phenotype.name);
    for (const Solute& solute : solutes) solute_names_.push_back(solute.params.name);
    sums_.assign(grid.rows * grid.columns * stride(), 0);
  }

  /// It is centred on the middle of the box.
  [[nodiscard]] PlaneGrid grid() const { return grid_.plane(); }

  /// The column at (y, x) of that grid. It refers to this survey, and lasts no longer than the step.
  [[nodiscard]] ColonyColumn operator()(std::size_t row, std::size_t column) const {
    ColonyColumn own;
    own.all = this;
    own.index = row * grid_.columns + column;
    own.x = grid().x(column);
    own.y = grid().y(row);
    own.time = time_;
    const double* sum = &sums_[own.index * stride()];
    if (sum[covered] == 0) return own;
    const double firm = sum[tiles] - sum[debris];
    own.cover = sum[covered] / (grid_.factor * grid_.factor);
    own.thickness = own.height = grid_.tile_height * firm / sum[covered];
    own.soft_layer = own.soft_height = grid_.tile_height * sum[debris] / sum[covered];
    own.growth = firm > 0 ? std::log1p(sum[newcomers] / firm) / dt_ : 0;
    own.eps = sum[eps] / sum[tiles];
    return own;
  }

  /// Measures the tissue. `is_debris(slot)` tells the soft layer's tiles, and each list names a parent for each
  /// newcomer of the step.
  template <class Living, class IsDebris>
  void survey(const Living& tissue, const IsDebris& is_debris, std::initializer_list<std::span<const Slot>> parents,
              double time, double dt) {
    time_ = time + dt / 2;
    dt_ = dt;
    std::ranges::fill(sums_, 0);
    const auto sums_at = [&](Tile tile) { return &sums_[grid_.column_of(tile) * stride()]; };
    const std::span<const Solute> solutes = tissue.solutes();
    grid_.for_occupied(tissue.lattice(), [&](std::size_t slot, Tile tile) {
      double* sum = sums_at(tile);
      sum[covered] += tile.z == 0 ? 1 : 0;
      sum[tiles] += 1;
      sum[debris] += is_debris(slot) ? 1 : 0;
      sum[eps] += tissue.eps_volume(slot);
      sum[first_kind + tissue.lattice().kinds()[slot] - kinds::water] += 1;
      double* concentrations = sum + first_solute();
      for (const Solute& solute : solutes) *concentrations++ += solute.concentration[slot];
    });
    for (const std::span<const Slot> list : parents) {
      for (const Slot parent : list) sums_at(tissue.tiles().tile(parent))[newcomers] += 1;
    }
    grid_.gather(tissue.lattice(), sums_);
  }

 private:
  friend struct ColonyColumn;

  /// A column's sums over its tiles. A count for each kind follows, and then a sum for each solute.
  enum Sum : std::size_t { covered, tiles, debris, newcomers, eps, first_kind };

  [[nodiscard]] std::size_t first_solute() const { return first_kind + kind_names_.size(); }
  [[nodiscard]] std::size_t stride() const { return first_solute() + solute_names_.size(); }

  [[nodiscard]] double mean(std::size_t column, std::size_t first, const std::vector<std::string>& names,
                            std::string_view what, std::string_view name) const {
    const auto found = std::ranges::find(names, name);
    if (found == names.end()) {
      throw InputError(detail::text("a policy asks a column for the ", what, ' ', name, ", but the colony has only ",
                                    detail::join(names)));
    }
    const double* sum = &sums_[column * stride()];
    return sum[tiles] > 0 ? sum[first + (found - names.begin())] / sum[tiles] : 0;
  }

  CoarseGrid grid_;
  std::vector<std::string> kind_names_, solute_names_;
  std::vector<double> sums_;
  double time_ = 0, dt_ = 1;
};

inline double ColonyColumn::share(std::string_view kind) const {
  return all == nullptr ? 0 : all->mean(index, ColonyColumns::first_kind, all->kind_names_, "kind", kind);
}

inline double ColonyColumn::solute(std::string_view name) const {
  return all == nullptr ? 0 : all->mean(index, all->first_solute(), all->solute_names_, "solute", name);
}

}  // namespace rugose
