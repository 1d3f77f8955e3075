// A round colony as an elastic sheet that grows and slides over the agar. In µm, h and Pa:
//
//   DS/Dt = sym ∇v − (g/2)·I − r·S           the mismatch strain; r = β·g by default
//   Dh/Dt = (g − m − div v)·h                the height; what is lost becomes a soft layer below
//   div N = friction(|v|)·v/|v|              N = Ē·H·((1 − ν)·S + ν·tr S·I),  H = h·exp(tr S)
//
// with a free edge. It takes milliseconds, and so suits fits. sheet/plane_sheet.hpp takes any shape.
//
//   RoundSheet<>::Params params;
//   params.sheet.friction.viscous = 0.5;
//   RoundSheet<> colony{params};
//   colony.advance_to(40);
//   double radius = colony.radius();
#pragma once

#include <optional>
#include <rugose/core/run.hpp>
#include <rugose/sheet/column.hpp>
#include <rugose/sheet/detail/ring_balance.hpp>
#include <rugose/sheet/detail/round_dish.hpp>
#include <rugose/sheet/seed.hpp>

namespace rugose {

/// A round colony that grows and slides, on rings that follow its edge.
template <GrowthLaw Law = Monod, SheetGrowth Growth = DepthLimitedGrowth,
          SheetRelaxation Relaxation = RelaxationByGrowth, SheetFriction Friction = ThresholdFriction>
class RoundSheet {
 public:
  struct Params : SheetParams<Law, Growth, Relaxation, Friction> {
    SheetDisc start = {};
    int rings = 160;

    void describe(Parameters& list) {
      list.group("sheet", start);
      SheetParams<Law, Growth, Relaxation, Friction>::describe(list);
      list.add("grid.rings", rings, "", between(8, 1e5), "Rings, which are crowded at the edge", Origin::setting);
      list.require(start.radius < this->nutrient.dish_radius, "sheet.radius must be below dish.radius");
    }
  };

  explicit RoundSheet(const Params& params)
      : params_{validated(params)}, clock_{params.step}, borders_{detail::crowded_borders(params.rings)} {
    Rings& rings = state_.rings;
    rings.radius = params.start.radius * borders_;
    rings.velocity.setZero(params.rings + 1);
    rings.contents.setZero(params.rings, 4);
    for (Eigen::Index ring = 0; ring < rings.count(); ++ring) {
      rings.contents(ring, Rings::volume) = params.start.thickness * rings.area(ring);
    }
    state_.budget.initial = volume();
    if (params.nutrient.limits_growth()) {
      feeding_.emplace(params.nutrient);
      state_.nutrient.assign(feeding_->dish.size(), params.nutrient.initial);
    }
    loads_.resize(params.rings);
    rates_.resize(params.rings);
  }

  [[nodiscard]] const Params& params() const { return params_; }
  [[nodiscard]] double time() const { return clock_.time(); }
  [[nodiscard]] double time_step() const { return params_.step; }
  /// Of the edge, in µm.
  [[nodiscard]] double radius() const { return state_.rings.radius[params_.rings]; }
  /// The velocity of the edge, in µm/h.
  [[nodiscard]] double front_speed() const { return state_.rings.velocity[params_.rings]; }
  /// Of the sheet without its soft layer, in µm³.
  [[nodiscard]] double volume() const { return state_.rings.contents.col(Rings::volume).sum(); }
  /// Of the soft layer, in µm³.
  [[nodiscard]] double soft_volume() const { return state_.rings.contents.col(Rings::soft_volume).sum(); }
  /// The volume that was sown, has grown and was lost.
  [[nodiscard]] const SheetBudget& budget() const { return state_.budget; }

  /// The sheet at a distance from the centre. The strain's xx is radial, and its yy runs around.
  [[nodiscard]] SheetColumn column_at(double distance) const {
    if (!(std::abs(distance) <= radius())) return {};
    const Rings& rings = state_.rings;
    Eigen::Index outer = 1;
    while (outer + 1 < rings.count() && rings.middle(outer) < std::abs(distance)) ++outer;
    const double share =
        (std::abs(distance) - rings.middle(outer - 1)) / (rings.middle(outer) - rings.middle(outer - 1));
    Eigen::Array4d mean = rings.mean(outer - 1) + share * (rings.mean(outer) - rings.mean(outer - 1));
    mean.head<2>() = mean.head<2>().max(0.0);  // The centre and the edge are extrapolated.
    return column_of(mean);
  }

  /// In mM, at a distance from the centre.
  [[nodiscard]] double nutrient_at(double distance) const {
    detail::require_in(any_finite, distance, "um", "the distance from the centre");
    return feeding_ ? feeding_->dish.around(std::abs(distance)).read(state_.nutrient) : params_.nutrient.initial;
  }

  /// The mean over the dish, as a share of the start.
  [[nodiscard]] double nutrient_left() const { return feeding_ ? feeding_->share_left(state_.nutrient) : 1; }

  [[nodiscard]] std::string stop_reason() const {
    if (radius() < params_.nutrient.dish_radius) return {};
    return "the colony has reached the wall of the dish; raise dish.radius, and run again";
  }

  /// Ends early at the wall. After an error, the sheet is as its last whole step left it.
  void advance_to(double target) {
    detail::require_later("the sheet", time(), target);
    while (!clock_.reached(target) && stop_reason().empty()) {
      const StepClock::Step step = clock_.next(target);
      next_ = state_;
      const int parts =
          detail::step_parts(step.length * fastest_rate(step.length) / detail::most_growth_in_step, time());
      for (int part = 0; part < parts; ++part)
        extrapolated_step(time() + part * step.length / parts, step.length / parts);
      std::swap(state_, next_);
      clock_.complete(step);
    }
  }

  void persist(Archive& archive) {
    clock_.persist(archive);
    const auto in_place = [&](std::string_view name, auto& values) {
      std::span numbers{values.data(), static_cast<std::size_t>(values.size())};
      archive(name, numbers);
    };
    in_place("radius", state_.rings.radius);
    in_place("velocity", state_.rings.velocity);
    in_place("contents", state_.rings.contents);
    in_place("nutrient", state_.nutrient);
    archive.group("budget", state_.budget);
    detail::persist_laws(archive, params_);
  }

 private:
  using Rings = detail::Rings;

  struct State {
    Rings rings;
    Packed<double> nutrient;
    SheetBudget budget;
  };

  static SheetColumn column_of(const Eigen::Array4d& mean) {
    return {
        1, mean[Rings::volume], mean[Rings::soft_volume], {mean[Rings::radial_strain], mean[Rings::hoop_strain], 0}};
  }

  static SheetPoint point_of(const Rings& rings, Eigen::Index ring, double time) {
    return detail::point_of(column_of(rings.mean(ring)), rings.middle(ring), 0, time);
  }

  [[nodiscard]] double fastest_rate(double step) const {
    double fastest = 0;
    for (Eigen::Index ring = 0; ring < state_.rings.count(); ++ring) {
      const SheetRates rates = detail::rates_at(params_.growth, point_of(state_.rings, ring, time() + step / 2));
      fastest = std::max({fastest, rates.growth, rates.loss});
    }
    return fastest;
  }

  /// Two half steps, less the error that one whole step reveals (Richardson). That is of second order, and still damps
  /// the stiff modes of the narrowest rings.
  void extrapolated_step(double start, double step) {
    whole_ = next_;
    halves_ = next_;
    euler_step(halves_, start, step / 2);
    whole_.rings.velocity = halves_.rings.velocity;
    euler_step(whole_, start, step);
    halves_.rings.velocity = whole_.rings.velocity;
    euler_step(halves_, start + step / 2, step / 2);

    const double weight = safe_extrapolation();
    const auto extrapolate = [weight](auto& fine, const auto& coarse) { fine += weight * (fine - coarse); };
    extrapolate(halves_.rings.radius, whole_.rings.radius);
    extrapolate(halves_.rings.velocity, whole_.rings.velocity);
    extrapolate(halves_.rings.contents, whole_.rings.contents);
    extrapolate(halves_.budget.grown, whole_.budget.grown);
    extrapolate(halves_.budget.lost, whole_.budget.lost);
    next_.budget = halves_.budget;
    for (std::size_t node = 0; node < next_.nutrient.size(); ++node) {
      extrapolate(halves_.nutrient[node], whole_.nutrient[node]);
      next_.nutrient[node] = std::max(halves_.nutrient[node], 0.0);
    }
    next_.rings.radius = halves_.rings.radius[params_.rings] * borders_;
    detail::remap(halves_.rings, next_.rings);
  }

  /// The weight of the extrapolation: 1, unless that would take a concentration below zero by more than rounding.
  [[nodiscard]] double safe_extrapolation() const {
    double weight = 1;
    for (std::size_t node = 0; node < halves_.nutrient.size(); ++node) {
      const double room = halves_.nutrient[node] + 1e-12 * params_.nutrient.initial;
      const double fall = whole_.nutrient[node] - halves_.nutrient[node];
      if (weight * fall > room) weight = room / fall;
    }
    return weight;
  }

  /// The rings move with the material.
  void euler_step(State& state, double start, double step) {
    Rings& rings = state.rings;
    for (Eigen::Index ring = 0; ring < rings.count(); ++ring) {
      loads_[ring].point = point_of(rings, ring, start + step / 2);
      rates_[ring] = detail::rates_at(params_.growth, loads_[ring].point);
    }
    if (feeding_) feed(state, step);
    for (Eigen::Index ring = 0; ring < rings.count(); ++ring) {
      auto& load = loads_[ring];
      const detail::StrainStep strain{params_.sheet.relaxation, rates_[ring].growth, load.point, step};
      load.held = strain.held(column_of(rings.mean(ring)).strain);
      load.retained = strain.retained;
    }
    balance_.solve(rings, loads_, detail::hooke_of(params_.sheet.elasticity), params_.sheet.friction, step);
    move(state, step);
  }

  void feed(State& state, double step) {
    std::ranges::fill(feeding_->demand, 0.0);
    const Rings& rings = state.rings;
    for (Eigen::Index ring = 0; ring < rings.count(); ++ring) {
      const double growth = rates_[ring].growth * rings.contents(ring, Rings::volume);
      feeding_->dish.around(rings.middle(ring)).spread(growth, feeding_->demand);
    }
    feeding_->advance(state.nutrient, params_.law, step);
    for (Eigen::Index ring = 0; ring < rings.count(); ++ring) {
      rates_[ring].growth *= feeding_->dish.around(rings.middle(ring)).read(feeding_->share);
    }
  }

  void move(State& state, double step) {
    Rings& rings = state.rings;
    for (Eigen::Index ring = 0; ring < rings.count(); ++ring) {
      const double inner = step * rings.velocity[ring], outer = step * rings.velocity[ring + 1];
      const double radial = (outer - inner) / rings.width(ring), hoop = (inner + outer) / (2 * rings.middle(ring));
      if (!(radial > -1)) throw RunError(detail::text("the sheet collapses at t = ", time(), " h; shorten time.step"));
      const double area = rings.area(ring) * (1 + radial) * (1 + hoop);
      auto contents = rings.contents.row(ring);
      contents[Rings::radial_strain] = area * (loads_[ring].held.xx + loads_[ring].retained * radial);
      contents[Rings::hoop_strain] = area * (loads_[ring].held.yy + loads_[ring].retained * hoop);
      const double grown = step * rates_[ring].growth * contents[Rings::volume];
      const double lost = step * rates_[ring].loss * contents[Rings::volume];
      contents[Rings::volume] += grown - lost;
      contents[Rings::soft_volume] += lost;
      state.budget.grown += grown;
      state.budget.lost += lost;
    }
    rings.radius += step * rings.velocity;
  }

  Params params_;
  StepClock clock_;
  Eigen::ArrayXd borders_;  ///< As shares of the radius.
  State state_;
  State next_, whole_, halves_;  ///< Room for a step.
  std::optional<detail::DishFeeding<detail::RoundDish>> feeding_;
  detail::RingBalance balance_;
  std::vector<detail::RingBalance::Ring> loads_;
  std::vector<SheetRates> rates_;
};

}  // namespace rugose
