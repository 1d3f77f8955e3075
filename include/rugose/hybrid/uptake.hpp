// How the colony draws water from the agar. Units are µm, h and Pa.
#pragma once

#include <optional>
#include <rugose/hybrid/policies.hpp>
#include <rugose/solutes/solute_solver.hpp>

namespace rugose {

/// The agar never runs dry, and its pressure varies over the colony's radius.
struct RobinUptake {
  /// As a WaterUptake does.
  [[nodiscard]] static AgarContact contact(const ColonyExtent& colony, double fresh_pressure, double /*depth*/) {
    return {colony.radius(), fresh_pressure};
  }
  /// As a WaterUptake does.
  void withdraw(const Array2<>& /*inflow*/, double /*dt*/) {}
};

/// No water crosses the agar's face, so there are no water tiles, and growth makes suction and no
/// in-plane stress. The colony soon stops dividing.
struct NoUptake {
  /// As a WaterUptake does.
  [[nodiscard]] static AgarContact contact(const ColonyExtent& /*colony*/, double fresh_pressure, double /*depth*/) {
    return {infinity, fresh_pressure};
  }
  /// As a WaterUptake does.
  void withdraw(const Array2<>& /*inflow*/, double /*dt*/) {}
};

/// The share w of its water that the agar still holds, averaged over its depth, spreads sideways, and
/// the agar sucks harder as it dries:  w′ = D·Δw − inflow/depth,  p_agar = p_fresh − M·(1/w − 1).
class DryingAgar {
 public:
  double modulus = 1e4;
  double diffusivity = 1e7;

  void describe(Parameters& list) {
    list.add("drying_modulus", modulus, "Pa", between(0, 1e9), "Suction of agar that has lost half of its water");
    list.add("water_diffusivity", diffusivity, "um^2/h", between(0, 1e12), "Diffusivity of water in the agar");
  }

  /// As a WaterUptake does.
  [[nodiscard]] AgarContact contact(const ColonyExtent& colony, double fresh_pressure, double depth) {
    if (!(depth > 0)) throw InputError("agar that dries needs agar.depth above 0");
    if (!sheet_) {
      const Medium medium{filled(1, colony.grid.rows, colony.grid.columns, 1.0), colony.grid.spacing(), {.depth = 0}};
      sheet_.emplace(medium, Solute{{.name = "the agar's water", .diffusivity = diffusivity, .initial = 1}, medium});
    }
    depth_ = depth;
    colony.grid.clear(pressures_);
    if (water_.empty()) water_.assign(pressures_.size(), 1);
    if (water_.size() != pressures_.size()) throw InputError("the saved water of the agar does not fit this box");
    for (std::size_t index = 0; index < water_.size(); ++index) {
      pressures_.flat(index) = fresh_pressure - modulus * (1 / water_[index] - 1);
    }
    return {colony.radius(), fresh_pressure, &pressures_};
  }

  /// As a WaterUptake does.
  void withdraw(const Array2<>& inflow, double dt) {
    if (!sheet_) return;
    const Medium& medium = sheet_->first;
    Solute& solute = sheet_->second;
    const auto column = [&](Tile tile) { return tile.y * inflow.shape(1) + tile.x; };
    rate_.assign(medium.colony().slots(), 0);
    medium.colony().for_tiles([&](Slot slot, Tile tile) {
      solute.concentration[slot] = water_[column(tile)];
      rate_[slot] = -inflow.flat(column(tile)) / depth_;
    });
    solver_.step(medium, solute, dt,
                 [&](std::size_t slot, double left) { return rate_[slot] * std::min(left / dry, 1.0); });
    medium.colony().for_tiles([&](Slot slot, Tile tile) { water_[column(tile)] = solute.concentration[slot]; });
    if (std::ranges::min(water_) < dry)
      throw RunError("the agar has dried out; raise agar.depth, or end the run sooner");
  }

  /// w for each column of the coarse grid, x running fastest; empty before the first step.
  [[nodiscard]] std::span<const double> water() const { return water_; }
  void persist(Archive& archive) { archive("water", water_); }

 private:
  static constexpr double dry = 0.01;
  double depth_ = 0;
  std::vector<double> water_, rate_;
  Array2<> pressures_;
  std::optional<std::pair<Medium, Solute>> sheet_;
  SoluteSolver<> solver_{{.tolerance = 1e-9}};
};

/// Any of the three, chosen at run time.
struct ChosenUptake {
  /// The values of `water.uptake`.
  enum class Kind { robin, drying, none };
  Kind kind = Kind::robin;
  DryingAgar drying = {};

  void describe(Parameters& list) {
    list.choice("uptake", kind, {"robin", "drying", "none"},
                "Water comes from agar that stays wet, that dries, or not at all");
    list.when(kind == Kind::drying, list.key("uptake is drying"), [&] { list.include(drying); });
  }

  /// As a WaterUptake does.
  [[nodiscard]] AgarContact contact(const ColonyExtent& colony, double fresh_pressure, double depth) {
    if (kind == Kind::drying) return drying.contact(colony, fresh_pressure, depth);
    return (kind == Kind::robin ? RobinUptake::contact : NoUptake::contact)(colony, fresh_pressure, depth);
  }
  /// As a WaterUptake does.
  void withdraw(const Array2<>& inflow, double dt) { drying.withdraw(inflow, dt); }
  void persist(Archive& archive) { drying.persist(archive); }
};

}  // namespace rugose
