// The solid–fluid mixture as a continuum, in a column, a slice or three dimensions (µm, h, Pa, mM):
//
//   ∂φ/∂t + div(φ·v_s) = growth and transfers (populations.hpp),     φ_f = 1 − Σφ
//   div(σ' − (p + π)·I) = 0,     div v_s = div(k·∇p)                 (tile_solver.hpp)
//   ∂c/∂t + div(c·v_f) = div(d·∇c) + r                               for each solute
//   ∂h/∂t + div ∫(v_s + q) dz = water drawn from the agar
//
//   Mixture<> film{{}, filled(1, 64, 100.0)};   // a slice, 100 µm thick
//   run(film, {.until = 2.3});
#pragma once

#include <rugose/core/detail/persist_policy.hpp>
#include <rugose/core/run.hpp>
#include <rugose/mixture/detail/persist_material.hpp>
#include <rugose/mixture/detail/transport.hpp>
#include <rugose/mixture/diffusion.hpp>
#include <rugose/mixture/seed.hpp>

namespace rugose {

/// The simulator of a film as a porous solid that grows and draws water from the agar.
template <class Material = MixtureMaterial<>, GrowthLaw Law = Monod>
class Mixture {
 public:
  using Params = MixtureParams<Material, Law>;

  /// `thickness` is indexed (y, x): one value makes a column, and one row a slice. It may be zero in places.
  /// Without a `composition`, the film is undifferentiated biomass at the background fraction.
  Mixture(const Params& params, const Array2<>& thickness, const MixtureComposition& composition = {})
      : params_{validated(params)},
        clock_{params.step},
        fields_{detail::sow_mixture(params_, thickness, composition)},
        transport_{params.grid, thickness.shape(0), thickness.shape(1)} {
    for_solutes([&](std::size_t which, const char*, const MixtureSolute&, Array3<>& concentration) {
      budgets_[which].initial = integral([&](std::size_t index) { return concentration.flat(index); });
    });
  }

  [[nodiscard]] const Params& params() const { return params_; }
  /// The present state.
  [[nodiscard]] const MixtureFields& fields() const { return fields_; }
  [[nodiscard]] double time() const { return clock_.time(); }
  [[nodiscard]] double time_step() const { return params_.step; }
  /// µm³ since the start.
  [[nodiscard]] double water_drawn() const { return water_drawn_; }
  /// Of nutrient, waste, ComX and surfactin.
  [[nodiscard]] const std::array<MixtureSoluteBudget, 4>& solute_budgets() const { return budgets_; }

  [[nodiscard]] std::string stop_reason() const {
    if (std::ranges::max(fields_.thickness.storage()) <= params_.grid.layers * params_.grid.thickness) return {};
    return detail::text("the film has filled its ", params_.grid.layers,
                        " layers: raise grid.layers or grid.thickness");
  }

  /// A fraction that would leave [0, 1] is a RunError, and the state is then that of the last good step.
  void advance_to(double target) {
    while (!clock_.reached(target) && stop_reason().empty()) {
      const StepClock::Step step = clock_.next(target);
      take_step(step.length);
      clock_.complete(step);
    }
  }

  /// Sets the agar's surface ξ, in µm. Each column rides on it, with its thickness and contents unchanged.
  void set_bottom(const Array2<>& bottom) { detail::set_mixture_bottom(fields_, params_.grid, bottom); }

  /// One component of the total stress σ' − (p + π)·I, in the order of MixtureStress, at a flat index.
  [[nodiscard]] double total_stress(std::size_t component, std::size_t index) const {
    const double effective = fields_.effective_stress.at(component).flat(index);
    if (component >= 3 || fields_.fill.flat(index) == 0) return effective;
    return effective - fields_.pressure.flat(index) - params_.material.osmosis(fields_.fractions(index).active());
  }

  /// The total stress xx, yy and xy, averaged over the depth, in Pa. It is zero where there is no film.
  [[nodiscard]] std::array<Array2<>, 3> in_plane_stress() const {
    std::array<Array2<>, 3> mean;
    mean.fill(filled(fields_.thickness.shape(0), fields_.thickness.shape(1), 0.0));
    detail::for_mixture_box(fields_.fill, [&](Tile tile, std::size_t index) {
      if (fields_.fill.flat(index) == 0) return;
      const double share = fields_.fill.flat(index) * params_.grid.thickness / fields_.thickness(tile.y, tile.x);
      for (std::size_t part = 0; part < 3; ++part) {
        mean[part](tile.y, tile.x) += share * total_stress(part == 2 ? 3 : part, index);
      }
    });
    return mean;
  }

  /// The integral of `value(flat index)` over the film, in µm³ times its unit.
  template <class Value>
  [[nodiscard]] double integral(const Value& value) const {
    double sum = 0;
    for (std::size_t index = 0; index < fields_.fill.size(); ++index) {
      if (fields_.fill.flat(index) > 0) sum += fields_.fill.flat(index) * value(index);
    }
    return sum * tile_volume();
  }

  void persist(Archive& archive) {
    archive.group("clock", clock_);
    detail::persist_material(archive, params_.material);
    detail::persist_policy(archive, "law", params_.law);
    Array2<> bottom = fields_.bottom;
    archive("bottom", bottom);
    if (archive.loading()) set_bottom(bottom);
    archive("thickness", fields_.thickness);
    archive("fill", fields_.fill);
    detail::for_mixture_fields(fields_, [&](const char* name, const char*, Array3<>& field) {
      if (field.size() > 0) archive(name, field);
    });
    std::vector<float> guess(warm_start_.storage().begin(), warm_start_.storage().end());
    archive("warm_start", guess);
    warm_start_.resize({guess.size()});
    std::ranges::copy(guess, warm_start_.data());
    archive("water_drawn", water_drawn_);
    for_solutes([&](std::size_t which, const char* name, const MixtureSolute&, Array3<>&) {
      archive(detail::text(name, "_initial"), budgets_[which].initial);
      archive(detail::text(name, "_supplied"), budgets_[which].supplied);
      archive(detail::text(name, "_reacted"), budgets_[which].reacted);
    });
  }

 private:
  enum class Solutes { nutrient, made };

  /// A sliver of film thinner than this share of a layer rests until more has flowed in.
  static constexpr double thinnest = 1e-3;

  [[nodiscard]] double tile_volume() const {
    return params_.grid.spacing * params_.grid.spacing * params_.grid.thickness;
  }

  [[nodiscard]] bool makes_solutes() const { return params_.populations.form != Populations::Form::single; }
  [[nodiscard]] bool has_solutes() const { return params_.nutrient_limited || makes_solutes(); }

  [[nodiscard]] double grown_solid(std::size_t at) const {
    double sum = 0;
    for (const Array3<>& part : grown_) sum += MixtureFields::value(part, at);
    return sum;
  }

  template <class Body>
  void for_solutes(const Body& body) {
    constexpr std::array names{"nutrient", "waste", "comx", "surfactin"};
    const std::array solutes{&params_.nutrient, &params_.waste, &params_.comx, &params_.surfactin};
    const std::array arrays{&fields_.nutrient, &fields_.waste, &fields_.comx, &fields_.surfactin};
    for (std::size_t which = 0; which < names.size(); ++which) {
      if (arrays[which]->size() > 0) body(which, names[which], *solutes[which], *arrays[which]);
    }
  }

  void take_step(double duration) {
    water_drawn_ += duration * feed_and_deform(duration).inflow;
    for_solutes([&](std::size_t which, const char*, const MixtureSolute& solute, Array3<>& concentration) {
      const double in_agar = solute.bottom == Wall::fixed ? solute.supply : 0;
      budgets_[which].supplied += tile_volume() * transport_.carry_solute(fields_, concentration, in_agar);
    });
    swell(duration);
    transport_.carry(fields_, solver_.columns().inflow);
    if (makes_solutes()) diffuse(duration, Solutes::made);
  }

  /// The nutrient comes first, so that cells grow on just what its solve has removed. An error leaves it as it was.
  MixtureReport feed_and_deform(double duration) {
    nutrient_before_.assign(fields_.nutrient.storage().begin(), fields_.nutrient.storage().end());
    const MixtureSoluteBudget budget_before = budgets_[0];
    try {
      if (params_.nutrient_limited) diffuse(duration, Solutes::nutrient);
      grow(duration);
      const MixtureReport report = solver_.step(params_.material, step_of(duration), trial_stress_);
      transport_.measure(solver_, fields_, duration, has_solutes());
      check_fractions();
      return report;
    } catch (...) {
      std::ranges::copy(nutrient_before_, fields_.nutrient.data());
      budgets_[0] = budget_before;
      throw;
    }
  }

  MixtureStep step_of(double duration) {
    inside_.resize(fields_.fill.shape());
    detail::for_mixture_box(fields_.fill,
                            [&](Tile, std::size_t at) { inside_.flat(at) = fields_.fill.flat(at) >= thinnest; });
    return {.inside = inside_,
            .solid = solid_,
            .production = production_,
            .duration = duration,
            .spacing = params_.grid.spacing,
            .thickness = params_.grid.thickness,
            .robin_length = params_.robin_length,
            .agar_pressure = -params_.material.osmosis(params_.background_fraction),
            .tolerance = params_.tolerance,
            .stiffness = &stiffness_,
            .osmotic_fraction = &osmotic_fraction_,
            .fill = &fields_.fill,
            .floor = &fields_.floor,
            .warm_start = &warm_start_};
  }

  /// Finds what the populations become, and what that asks of the mechanics. The fields are left as they are.
  void grow(double duration) {
    const auto& shape = fields_.fill.shape();
    for (Array3<>* array : {&solid_, &production_, &stiffness_, &osmotic_fraction_}) array->resize(shape);
    const auto solids = detail::solid_fractions_of(fields_);
    for (std::size_t part = 0; part < solids.size(); ++part) grown_[part].resize(solids[part]->shape());
    for (Array3<>& component : trial_stress_) component.resize(shape);
    const Populations& populations = params_.populations;
    detail::for_mixture_box(fields_.fill, [&](Tile, std::size_t at) {
      for (std::size_t part = 0; part < 6; ++part)
        trial_stress_[part].flat(at) = fields_.effective_stress[part].flat(at);
      if (fields_.fill.flat(at) < thinnest) return;
      const PopulationFractions before = fields_.fractions(at);
      const double solid = before.solid();
      const PopulationSurroundings around{
          params_.nutrient_limited ? response(params_.law, fields_.nutrient.flat(at), solid) : 1,
          MixtureFields::value(fields_.waste, at), MixtureFields::value(fields_.comx, at),
          MixtureFields::value(fields_.surfactin, at)};
      if (!between(0, 1e3).contains(around.feeding)) {
        throw RunError(detail::text("the growth law gave a feeding level of ", around.feeding));
      }
      const Populations::Change change = populations.after(before, around, params_.growth_rate, duration);
      const double made = solid > 0 ? change.grown / solid : 0;
      const std::array<double, 5> grown = detail::as_array(change.fractions);
      for (std::size_t part = 0; part < grown.size(); ++part) {
        if (grown_[part].size() > 0) grown_[part].flat(at) = grown[part];
      }
      solid_.flat(at) = std::min(solid, 1.0);
      production_.flat(at) = made / duration;
      osmotic_fraction_.flat(at) = change.fractions.active() / (1 + made);
      // Strain is measured against the tile's size halfway through the step.
      const double softening = before.dead > 0 ? (1 - populations.dead_stiffness) * before.dead / solid : 0;
      stiffness_.flat(at) = fields_.stiffness.flat(at) * (1 - softening) / (1 + made / 2);
    });
  }

  void check_fractions() const {
    for (std::size_t at = 0; at < inside_.size(); ++at) {
      if (inside_.flat(at) == 0) continue;
      if (transport_.swollen(at) > fields_.fill.flat(at) * grown_solid(at)) continue;
      const bool elastic = params_.material.rheology.over(params_.step).stress_free < 1;
      const char* why = elastic ? "an elastic skeleton makes no room for new biomass. Use the growing Maxwell "
                                  "rheology (mixture.rheology = maxwell), or end the run sooner"
                                : "water does not reach the biomass as fast as it grows. Shorten mixture.robin_length, "
                                  "raise the permeability, the stiffness or the osmotic modulus, or shorten time.step";
      throw RunError(detail::text("the solid fraction passes 1 after t = ", time(), " h, because ", why));
    }
  }

  /// Sets each tile's values to those of its swollen volume.
  void swell(double duration) {
    std::swap(fields_.effective_stress, trial_stress_);
    const auto solids = detail::solid_fractions_of(fields_);
    detail::for_mixture_box(fields_.fill, [&](Tile tile, std::size_t at) {
      if (inside_.flat(at) == 0) return;
      const double fill = fields_.fill.flat(at), gain = transport_.swollen(at) / fill - 1;
      const double fluid = fields_.fluid.flat(at), used = grown_solid(at) - fields_.fractions(at).solid();
      fields_.fluid.flat(at) = std::max(fluid + gain - used, 0.0) / (1 + gain);
      for (std::size_t part = 0; part < solids.size(); ++part) {
        if (solids[part]->size() > 0) solids[part]->flat(at) = grown_[part].flat(at) / (1 + gain);
      }
      const MixtureTile result = solver_.at(tile);
      fields_.pressure.flat(at) = result.pressure;
      for (std::size_t axis = 0; axis < 3; ++axis) {
        const double flux = (result.flux[axis] + solver_.at(tile + face_steps[2 * axis + 1]).flux[axis]) / 2;
        const double open = fluid * (axis == 2 ? 1 : fill);
        fields_.displacement[axis].flat(at) += duration * result.velocity[axis];
        fields_.solid_velocity[axis].flat(at) = result.velocity[axis];
        fields_.fluid_velocity[axis].flat(at) = result.velocity[axis] + (open > 0 ? flux / open : 0);
      }
    });
  }

  void diffuse(double duration, Solutes chosen) {
    diffusion_.shape(step_of(duration));
    for_solutes([&](std::size_t which, const char* name, const MixtureSolute& solute, Array3<>& concentration) {
      if ((which == 0) != (chosen == Solutes::nutrient)) return;
      const auto reaction = [&](std::size_t at, double value) {
        const PopulationFractions cells = fields_.fractions(at);
        if (which == 0) return -solute.rate * cells.active() * response(params_.law, value, cells.solid());
        if (which == 1) return solute.rate * cells.active();
        const double producers = !params_.signals_from_cells ? 1 : which == 2 ? cells.active() : cells.surfactin;
        const double inhibition = which == 2 ? params_.comx_inhibition : params_.surfactin_inhibition;
        return solute.rate * producers * inhibition / (value + inhibition);
      };
      diffusion_.advance(name, solute, fields_, concentration, reaction, budgets_[which]);
    });
  }

  Params params_;
  StepClock clock_;
  MixtureFields fields_;
  Array1<float> warm_start_;
  double water_drawn_ = 0;
  std::array<MixtureSoluteBudget, 4> budgets_{};

  MixtureTileSolver solver_;
  detail::MixtureTransport transport_;
  detail::MixtureDiffusion diffusion_;
  Array3<std::uint8_t> inside_;
  Array3<> solid_, production_, stiffness_, osmotic_fraction_;
  std::array<Array3<>, 5> grown_;
  MixtureStress trial_stress_;
  std::vector<double> nutrient_before_;
};

}  // namespace rugose
