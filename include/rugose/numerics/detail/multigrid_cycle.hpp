// The grids of the multigrid, their smoothers, and two cycles over them.
//
// The symmetric cycle, which conjugate gradients need, smooths before and after each coarse correction, and its
// transfers are piecewise constant. The sawtooth cycle smooths only after it, and interpolates linearly. It costs half
// as much.
#pragma once

#include <deque>
#include <rugose/numerics/detail/coarse_level.hpp>
#include <rugose/numerics/detail/column_smoother.hpp>
#include <rugose/numerics/detail/lagged_seams.hpp>
#include <rugose/numerics/detail/regrouped_level.hpp>

namespace rugose::detail {

/// Level 0 is the caller's stencil.
class MultigridCycle {
 public:
  using Sweeps = std::initializer_list<SweepOrder>;

  /// Builds all that does not depend on the sink.
  void prepare(const Stencil& stencil) {
    depth_ = 0;
    for (const Stencil* fine = &stencil; depth_ == 0 || !single_tile(*fine); fine = &stencil_at(++depth_)) {
      if (depth_ == levels_.size()) {
        levels_.emplace_back();
        regrouped_.emplace_back();
      }
      levels_[depth_].coarsen(*fine);
      regrouped_[depth_].take_operator(levels_[depth_].stencil);
    }
    const bool flat_tiles = stencil.tiles->box().height > 0 && stencil.layer_thickness(0) < stencil.spacing;
    line_levels_ = flat_tiles ? depth_ : 0;
    if (lines_.size() < line_levels_) lines_.resize(line_levels_);
    if (stencil.tiles->box().periodic && seams_.size() <= depth_) seams_.resize(depth_ + 1);
  }

  /// Builds the rest. The stencil must outlive the calls that follow.
  void take_sink(const Stencil& finest) {
    finest_ = &finest;
    for (std::size_t level = 0; level <= depth_; ++level) {
      const Stencil& stencil = stencil_at(level);
      if (stencil.tiles->box().periodic) seams_[level].prepare(stencil);
      if (level < line_levels_) lines_[level].factorise(stencil, smoothing_sink(level));
      if (level == depth_) break;
      levels_[level].coarsen_sink(stencil);
      regrouped_[level].take_sink(levels_[level].stencil);
    }
  }

  /// Level 1.
  [[nodiscard]] CoarseLevel& coarse() { return levels_.front(); }

  /// Collective. Sets the field of a coarse level from its source, by sawtooth cycles, and shares its ghosts.
  void solve_coarse(std::size_t level, int cycles) {
    on_level(level, [&](const float* source, float* field) {
      for (int cycle = 0; cycle < cycles; ++cycle) sawtooth(level, source, field, cycle == 0);
    });
    CoarseLevel& made = levels_[level - 1];
    made.stencil.tiles->share(made.field.data());
  }

  /// Sets `field` to one symmetric cycle on `source`, and calls `finish` on each slice as soon as that is final.
  void apply(const float* source, float* field, AnyStage finish) {
    visit(0, source, field, SweepOrder::from_zero, finish);
  }

  /// The stage `before`, at most four sweeps over A·field = source, and the stage `after`, in one pass over memory.
  [[gnu::noinline]] void smooth(std::size_t level, const float* source, float* field, AnyStage before, Sweeps sweeps,
                                AnyStage after) {
    const Stencil& stencil = stencil_at(level);
    const TileSet& tiles = *stencil.tiles;
    const ColumnSmoother* lines = level < line_levels_ ? &lines_[level] : nullptr;
    const auto half = [&](std::size_t index) {
      return HalfSweep{&stencil,
                       lines,
                       smoothing_sink(level),
                       source,
                       field,
                       std::data(sweeps)[index / 2],
                       static_cast<int>(index % 2)};
    };
    const std::size_t count = 2 * sweeps.size();
    if (tiles.box().periodic) {
      // The first slice needs the last, so each pass must end before the next begins.
      pipeline(tiles, before);
      source = seams_[level].take_source(tiles, source);
      for (std::size_t index = 0; index < count; index += 2) {
        tiles.share(field);
        if (half(index).order != SweepOrder::from_zero) seams_[level].lag(field);
        run_pipeline(tiles, std::array<AnyStage, 2>{half(index), half(index + 1)}, field);
      }
      tiles.share(field);
      return pipeline(tiles, after);
    }
    std::array<HalfSweep, 8> halves;
    std::array stages{before, after, after, after, after, after, after, after, after, after};
    for (std::size_t index = 0; index < count; ++index) stages[index + 1] = halves.at(index) = half(index);
    run_pipeline(tiles, std::span{stages}.first(count + 2), field);
  }

 private:
  struct HalfSweep {
    const Stencil* stencil = nullptr;
    const ColumnSmoother* lines = nullptr;
    const float *sink = nullptr, *source = nullptr;
    float* field = nullptr;
    SweepOrder order = SweepOrder::forward;
    int half = 0;

    void operator()(int y) const {
      if (lines != nullptr) return lines->half_sweep(*stencil, source, field, order, half)(y);
      half_sweep(*stencil, sink, source, field, order, half)(y);
    }
  };

  static bool single_tile(const Stencil& stencil) {
    const Box& box = stencil.tiles->box();
    return box.width <= 1 && box.length <= 1 && box.height + box.depth <= 1;
  }

  [[nodiscard]] const Stencil& stencil_at(std::size_t level) const {
    if (level == 0) return *finest_;
    return regrouped_[level - 1].active() ? regrouped_[level - 1].stencil : levels_[level - 1].stencil;
  }

  /// A level that has hardly shrunk is visited only once, which bounds the cost of a cycle.
  [[nodiscard]] bool has_shrunk(std::size_t level) const {
    return 3 * stencil_at(level).tiles->total_slots() <= stencil_at(level - 1).tiles->total_slots();
  }

  /// The sink as a level's smoother sees it.
  [[nodiscard]] const float* smoothing_sink(std::size_t level) const {
    return finest_->tiles->box().periodic ? seams_[level].sink() : stencil_at(level).sink.data();
  }

  /// Collective. Calls `solve(source, field)` with the arrays of a coarse level, in the slabs in which it is solved.
  void on_level(std::size_t level, FunctionRef<void(const float*, float*)> solve) {
    CoarseLevel& made = levels_[level - 1];
    RegroupedLevel& moved = regrouped_[level - 1];
    if (!moved.active()) return solve(made.source.data(), made.field.data());
    made.stencil.tiles->hand_over(made.source, *moved.stencil.tiles, moved.source);
    solve(moved.source.data(), moved.field.data());
    moved.stencil.tiles->hand_over(moved.field, *made.stencil.tiles, made.field);
  }

  /// Sets the field of a level if it is `fresh`, and else improves it.
  void sawtooth(std::size_t level, const float* source, float* field, bool fresh) {
    using enum SweepOrder;
    if (level == depth_) return smooth(level, source, field, no_stage, {from_zero}, no_stage);
    const Stencil& stencil = stencil_at(level);
    CoarseLevel& coarse = levels_[level];
    fresh ? coarse.restrict_source(stencil, source)
          : smooth(level, source, field, no_stage, {}, coarse.restriction(stencil, source, field));
    // Coarser grids blur ragged edges, which a second visit makes up for. On the smallest that is mostly overhead.
    constexpr std::size_t small = 4096;
    const bool twice = level == 1 || (has_shrunk(level + 1) && coarse.stencil.tiles->total_slots() > small);
    solve_coarse(level + 1, twice ? 2 : 1);
    const auto prolong = [&](int y) { coarse.prolong(field, y, fresh ? 0 : 1, Interpolation::linear); };
    const Sweeps three{backward, backward, backward}, two{backward, backward};
    smooth(level, source, field, prolong, level == 1 ? three : two, no_stage);
  }

  /// The symmetric cycle. It improves the field of a level, or sets it if the `first` sweep is from zero.
  [[gnu::noinline]] void visit(std::size_t level, const float* source, float* field, SweepOrder first,
                               AnyStage finish) {
    using enum SweepOrder;
    if (level == depth_) return smooth(level, source, field, no_stage, {from_zero}, finish);
    const Stencil& stencil = stencil_at(level);
    CoarseLevel& coarse = levels_[level];
    smooth(level, source, field, no_stage, {first, forward}, coarse.restriction(stencil, source, field));
    // Transfers are piecewise constant, so it takes a W-cycle on the small grids to keep the iteration
    // count level.
    const bool twice = level > 0 && has_shrunk(level + 1);
    on_level(level + 1, [&](const float* coarse_source, float* coarse_field) {
      visit(level + 1, coarse_source, coarse_field, from_zero, no_stage);
      if (twice) visit(level + 1, coarse_source, coarse_field, forward, no_stage);
    });
    const auto prolong = [&](int y) { coarse.prolong(field, y); };
    smooth(level, source, field, prolong, {backward, backward}, finish);
  }

  const Stencil* finest_ = nullptr;
  std::deque<CoarseLevel> levels_;        // A deque, because each level's stencil points at its own tiles.
  std::deque<RegroupedLevel> regrouped_;  ///< One for each of those.
  std::size_t depth_ = 0;
  std::vector<ColumnSmoother> lines_;
  std::size_t line_levels_ = 0;     ///< So many of the finest grids are smoothed by lines, and the others by points.
  std::vector<LaggedSeams> seams_;  ///< By level, in a periodic box.
};

}  // namespace rugose::detail
