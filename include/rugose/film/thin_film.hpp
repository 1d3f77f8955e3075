// Osmotic spreading of a thin film, in units of its starting height h₀, its starting radius R₀ and
// the growth time 1/g:
//
//   h_t + div J = growth.
//
// film/equations.hpp has the flux J, and film/growth.hpp the growth. Volume is conserved to
// rounding. A step that would leave a height at or below zero is taken again, shorter.
#pragma once

#include <rugose/core/detail/persist_policy.hpp>
#include <rugose/core/run.hpp>
#include <rugose/film/detail/height_step.hpp>
#include <rugose/film/growth.hpp>

namespace rugose {

/// The paper's start: the self-similar profile with h = R = 1.
inline double self_similar_start(double x, double y) { return std::cbrt(std::max(1 - 1.5 * (x * x + y * y), 0.0)); }

/// What does not depend on the policies.
struct FilmParams {
  FilmDomain grid = {};
  double spreading = 1e-5;  ///< K
  double darcy = 0;
  double precursor = 1e-3;
  bool stop_at_wall = true;
  double tolerance = 3e-5;
  double largest_step = 0.25;

  void describe(Parameters& list) {
    list.section("film", [&] {
      list.add("K", spreading, "", between(0, 1e6), "Osmotic spreading against growth", Origin::paper);
      list.add("darcy", darcy, "", between(0, 1e6), "Weight of the Darcy term: half the squared aspect ratio, or 0",
               Origin::setting);
      list.add("precursor", precursor, "", between(1e-12, 1), "Height of the film ahead of the front", Origin::paper);
      list.flag("stop_at_wall", stop_at_wall, "Whether the run ends when the film reaches the wall");
    });
    list.group("grid", grid);
    list.section("time", [&] {
      list.add("tolerance", tolerance, "", between(1e-11, 1), "Error of a step, over the volume", Origin::setting);
      list.add("max_step", largest_step, "", between(1e-9, 1e6), "Longest time step", Origin::setting);
      list.alias("largest_step", "max_step");
    });
  }
};

/// A film that grows and spreads by osmosis, on a line or in the plane.
template <FilmEquation Equation = FullFilmEquation, FilmGrowth Growth = ConstantGrowth,
          FilmRadiusPolicy Radius = std::conditional_t<FedFilmGrowth<Growth>, MeasuredRadius, ClosedFormRadius>>
class ThinFilm {
 public:
  /// Whether the growth depends on a nutrient.
  static constexpr bool fed = FedFilmGrowth<Growth>;

  struct Params : FilmParams {
    Equation equation = {};
    Growth growth = {};
    Radius radius = {};

    void describe(Parameters& list) {
      list.group("film", equation);
      list.group("film", radius);
      FilmParams::describe(list);
      list.include(growth);
    }
  };

  explicit ThinFilm(const Params& params = {}) : ThinFilm{params, self_similar_start} {}

  /// Starts from cell averages of `height(x, y)`, or of the precursor where that is higher. On a line y is 0.
  template <std::invocable<double, double> Height>
  ThinFilm(const Params& params, const Height& height) : ThinFilm{Unstarted{}, params} {
    if (grid_.spacing() > 1) {
      warn(detail::text("a cell is ", grid_.spacing(), " starting radii wide, too coarse to hold the starting film: ",
                        "raise ", grid_.plane() ? "grid.side_cells" : "grid.cells", " or lower grid.extent"));
    }
    const int across = grid_.plane() ? 4 : 32, along = grid_.plane() ? 4 : 1;
    const auto offset = [&](int sample, int count) { return ((sample + 0.5) / count - 0.5) * grid_.spacing(); };
    start([&](std::size_t row, std::size_t column) {
      double excess = 0, weights = 0;
      for (int sample = 0; sample < across * along; ++sample) {
        const double x = grid_.position(column) + offset(sample % across, across);
        const double y = grid_.plane() ? grid_.position(row) + offset(sample / across, along) : 0;
        const double weight = grid_.geometry() == FilmGeometry::radial ? x : 1;
        excess += weight * above_precursor(height(x, y), row, column);
        weights += weight;
      }
      return excess / weights;
    });
  }

  /// Starts from a height for each cell, or from the precursor where that is higher. A line has one row.
  ThinFilm(const Params& params, const Array2<>& height) : ThinFilm{Unstarted{}, params} {
    if (height.shape() != height_.shape()) {
      throw InputError(detail::text("the starting height is ", height.shape(0), " by ", height.shape(1),
                                    ", but the grid is ", grid_.rows(), " by ", grid_.columns()));
    }
    start([&](std::size_t row, std::size_t column) { return above_precursor(height(row, column), row, column); });
  }

  [[nodiscard]] const Params& params() const { return params_; }
  /// The cells on which the fields lie.
  [[nodiscard]] const FilmGrid& grid() const { return grid_; }
  [[nodiscard]] double time() const { return time_; }
  /// The time steps accepted so far.
  [[nodiscard]] std::uint64_t steps() const { return clock_.steps(); }
  /// For each cell, indexed (y, x), with the precursor. A line has one row.
  [[nodiscard]] const Array2<>& height() const { return height_; }
  /// The concentration under each cell, in mM.
  [[nodiscard]] const Array2<>& nutrient() const
    requires fed
  {
    return nutrient_.shown();
  }
  /// With the precursor's. A strip's is for a unit length.
  [[nodiscard]] double volume() const { return grid_.integral(height_.data()); }
  /// R, as the radius policy gives it.
  [[nodiscard]] double radius() const { return params_.radius(shape(height_.data(), time_), {}).value; }

  /// The closed form for this equation, K and geometry.
  [[nodiscard]] SelfSimilarFilm self_similar() const {
    return {params_.spreading, params_.equation.terms().similarity_factor(), grid_.dimensions()};
  }

  [[nodiscard]] std::string stop_reason() const {
    return params_.stop_at_wall && time_ >= contact_ ? wall_message() : "";
  }

  /// Ends early, with a warning, if the film reaches the wall and is to stop there.
  void advance_to(double target) {
    detail::require_later("the film", time_, target);
    const auto end = [&] { return params_.stop_at_wall ? std::min(target, contact_) : target; };
    while (clock_.time() < end()) try_step();
    time_ = end();
    show();
    if (time_ >= contact_ && !std::exchange(warned_, true)) warn(wall_message());
  }

  void persist(Archive& archive) {
    archive("time", time_);
    archive("contact_time", contact_);
    archive("radius_rate", radius_rate_);
    archive.group("clock", clock_);
    archive.group("biomass", biomass_);
    if constexpr (fed) archive.group("nutrient", nutrient_);
    detail::persist_policy(archive, "growth", params_.growth);
    detail::persist_policy(archive, "radius", params_.radius);
    if constexpr (fed) detail::persist_policy(archive, "law", params_.growth.law);
    if (archive.loading()) show();
  }

 private:
  struct Unstarted {};

  ThinFilm(Unstarted /*tag*/, const Params& params)
      : params_{validated(params)},
        grid_{params.grid},
        system_{grid_},
        step_{grid_, coefficients(params)},
        clock_{std::min(params.largest_step, 1.0) * std::sqrt(params.tolerance) / 16, params.largest_step},
        height_{filled(grid_.rows(), grid_.columns(), 0.0)} {
    if constexpr (fed) nutrient_ = {grid_, params.growth.initial, params.precursor};
  }

  static detail::HeightCoefficients coefficients(const Params& params) {
    const FilmTerms terms = params.equation.terms();
    if (!non_negative.contains(terms.viscous) || !non_negative.contains(terms.elastic)) {
      throw InputError("the equation's viscous and elastic terms must be finite and at least 0");
    }
    bool precursor_grows = false;
    if constexpr (requires { params.growth.precursor_grows; }) precursor_grows = params.growth.precursor_grows;
    return {{params.spreading * terms.viscous, params.spreading * terms.elastic},
            params.darcy,
            precursor_grows ? 0 : params.precursor,
            params.growth.uniform_rate(),
            params.growth.loss_rate()};
  }

  [[nodiscard]] double above_precursor(double height, std::size_t row, std::size_t column) const {
    detail::require_in(non_negative, height, "", "in row ", row, " and column ", column, ", the starting height");
    return std::max(height - params_.precursor, 0.0);
  }

  template <class Excess>
  void start(const Excess& excess) {
    Packed<double> values(grid_.size());
    for (std::size_t cell = 0; cell < values.size(); ++cell) {
      values[cell] = excess(cell / grid_.columns(), cell % grid_.columns()) + (params_.precursor - step_.base());
    }
    biomass_.start(values);
    show();
  }

  [[nodiscard]] double precursor_rate() const {
    return step_.base() > 0 ? 0 : params_.growth.uniform_rate() - params_.growth.loss_rate();
  }
  [[nodiscard]] double precursor_at(double time) const { return params_.precursor * std::exp(precursor_rate() * time); }

  [[nodiscard]] FilmShape shape(const double* height, double time) const {
    const double precursor = precursor_at(time);
    return {grid_, {height, grid_.size()}, time, precursor, precursor_rate() * precursor, self_similar()};
  }

  void try_step() {
    const detail::BackwardStep step = clock_.next(params_.growth.uniform_rate());
    step_.extrapolate(grid_, step, biomass_);
    double error = 0;
    if constexpr (fed) {
      error = nutrient_.feed(params_.growth, grid_, clock_.next(0), system_, step_.biomass, step_.feeding,
                             step_.production);
    }
    const FilmRadius radius = params_.radius(shape(step_.height.data(), step.end), step_.gradient);
    const double radius_rate = step_.solve(grid_, step, system_, radius, radius_rate_, biomass_);
    error += step.error_share * grid_.sum([&, base = step_.base()](std::size_t cell, double area) {
      const double value = biomass_.trial[cell], miss = std::abs(value - biomass_.at(step.quadratic, cell));
      return area * miss + (base + value > 0 ? 0 : infinity);
    });
    const double volume = grid_.integral(step_.height.data());
    if (clock_.judge(error / (params_.tolerance * volume))) {
      biomass_.accept();
      nutrient_.accept();
      radius_rate_ = radius_rate;
      if (std::isinf(contact_) && touches_wall()) contact_ = clock_.time();
    } else if (clock_.stalled()) {
      throw RunError(
          detail::text("the film's steps have shrunk to nothing at time ", clock_.time(), ", at a volume of ",
                       grid_.integral(biomass_.now.data()),
                       ": its height has left the range of numbers, or a policy gave a value that is not finite"));
    }
  }

  /// The film at a wall stands above the precursor by a hundredth of its peak.
  [[nodiscard]] bool touches_wall() const {
    const Packed<double>& now = biomass_.now;
    const double rise = 100 * (step_.base() + grid_.at_wall(now.data()) - precursor_at(clock_.time()));
    // Most steps are spared the search for the peak.
    return rise > step_.base() + now[0] && rise > step_.base() + std::ranges::max(now);
  }

  [[nodiscard]] std::string wall_message() const {
    return detail::text("the film has reached the wall after ", contact_, " growth times; raise grid.extent");
  }

  void show() {
    const detail::PastBlend blend = clock_.at(time_, params_.growth.uniform_rate());
    grid_.for_cells([&, shown = height_.data(), base = step_.base()](std::size_t cell, double) {
      shown[cell] = base + biomass_.at(blend, cell);
    });
    if constexpr (fed) nutrient_.show(grid_, clock_.at(time_, 0));
  }

  Params params_;
  FilmGrid grid_;
  detail::FilmSystem system_;
  detail::HeightStep step_;
  detail::BackwardClock clock_;
  detail::FieldHistory biomass_;
  detail::FilmNutrient nutrient_;
  Array2<> height_;
  double time_ = 0, contact_ = infinity, radius_rate_ = 0;
  bool warned_ = false;
};

}  // namespace rugose
