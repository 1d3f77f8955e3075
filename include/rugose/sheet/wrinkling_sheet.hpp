// A colony that slides, spreads and wrinkles: a PlaneSheet whose SheetWrinkles ride on it, and relieve its stress.
//
//   WrinklingSheet<>::Params params;
//   params.wrinkles.agar_modulus = 5000;
//   WrinklingSheet<> colony{params, sheet_discs({.radius = 2000})};
//   colony.advance_to(40);
//   const Array2<>& w = colony.wrinkles().deflection();
#pragma once

#include <rugose/sheet/plane_sheet.hpp>
#include <rugose/sheet/wrinkles.hpp>

namespace rugose {

/// A PlaneSheet with wrinkles, which ride on it and relieve its stress.
template <GrowthLaw Law = Monod, SheetGrowth Growth = DepthLimitedGrowth,
          SheetRelaxation Relaxation = RelaxationByGrowth, SheetFriction Friction = ThresholdFriction,
          FftPolicy Fft = DefaultFft>
class WrinklingSheet {
 public:
  /// The smooth sheet inside.
  using Sheet = PlaneSheet<Law, Growth, Relaxation, Friction>;

  struct Params : Sheet::Params {
    WrinkleParams wrinkles = {};
    double wrinkle_interval = 0.5;
    bool relief = true;

    void describe(Parameters& list) {
      Sheet::Params::describe(list);
      describe_wrinkles(list);
    }

    /// Lists only the keys that the smooth sheet lacks.
    void describe_wrinkles(Parameters& list) {
      list.include(wrinkles);
      list.add("wrinkles.interval", wrinkle_interval, "h", positive, "Time between solves for the wrinkles",
               Origin::setting);
      list.require(wrinkle_interval >= this->step, "wrinkles.interval must be at least time.step");
      list.flag("wrinkles.relief", relief,
                "The length that wrinkles take up lowers the stress that drives the sliding");
    }
  };

  /// Starts flat. sheet/seed.hpp has ready seeds.
  WrinklingSheet(const Params& params, const SheetSeed& seed)
      : params_{checked(params)},
        sheet_{params, seed},
        wrinkles_{params.grid, params.sheet.elasticity, params.wrinkles},
        mean_velocity_{filled(params.grid.length + 1, params.grid.width + 1, SheetVelocity{})} {}

  [[nodiscard]] const Params& params() const { return params_; }
  /// The colony without its wrinkles: heights, strains and velocities.
  [[nodiscard]] const Sheet& sheet() const { return sheet_; }
  /// As they were at the last multiple of the interval.
  [[nodiscard]] const SheetWrinkles<Fft>& wrinkles() const { return wrinkles_; }
  [[nodiscard]] double time() const { return sheet_.time(); }
  [[nodiscard]] double time_step() const { return sheet_.time_step(); }
  [[nodiscard]] std::string stop_reason() const { return sheet_.stop_reason(); }

  /// Ends early at a wall.
  void advance_to(double target) {
    detail::require_later("the sheet", time(), target);
    const Array2<PlaneTensor<>> no_relief;
    while (!detail::reached(time(), target) && stop_reason().empty()) {
      const double due = detail::next_multiple(time(), params_.wrinkle_interval);
      sheet_.advance_to(detail::reached(target, due) ? due : target, params_.relief ? wrinkles_.extension() : no_relief,
                        [this](double step) { add_to_mean(step); });
      if (!detail::reached(time(), due)) continue;
      wrinkles_.carry(mean_velocity_, params_.wrinkle_interval);
      mean_velocity_.fill(SheetVelocity{});
      wrinkles_.relax(sheet_.columns());
    }
  }

  void persist(Archive& archive) {
    archive.group("sheet", sheet_);
    archive.group("wrinkles", wrinkles_);
    detail::persist_numbers(archive, "mean_velocity", mean_velocity_);
  }

 private:
  static Params checked(const Params& params) {
    constexpr double bytes_per_cell = 1200;  // Of the sheet and its wrinkles together.
    detail::checked_sheet_grid(validated(params).grid, bytes_per_cell);
    return params;
  }

  void add_to_mean(double step) {
    const double share = step / params_.wrinkle_interval;
    detail::Window::whole(params_.grid).corners().for_each([&](int row, int column) {
      SheetVelocity& sum = detail::cell_of(mean_velocity_, row, column);
      const SheetVelocity& velocity = detail::cell_of(sheet_.velocity(), row, column);
      sum = {sum.x + share * velocity.x, sum.y + share * velocity.y};
    });
  }

  Params params_;
  Sheet sheet_;
  SheetWrinkles<Fft> wrinkles_;
  Array2<SheetVelocity> mean_velocity_;  ///< Over the present interval, as far as that has gone.
};

}  // namespace rugose
