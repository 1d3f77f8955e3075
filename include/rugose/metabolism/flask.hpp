// A well-mixed batch culture of like cells. Time is in h and concentrations are in mM.
//
//   D′ = (v′/v − hazard)·D             the optical density of living cells
//   c′ = −n·demand·f(c)                n = packing·D/v, the cells in the volume of one tile
//   s′ = n·secretion − decay·s         for each solute of the metabolism
//
// One cell stands for all. They divide out of step, so its volume v stays put and its growth goes into their number.
// That volume, a newborn's, must leave room to grow. Dead cells lyse, and give nothing back. Steps are midpoint steps.
#pragma once

#include <rugose/core/detail/persist_policy.hpp>
#include <rugose/core/run.hpp>
#include <rugose/metabolism/metabolism.hpp>

namespace rugose {

/// How a Flask is inoculated and stepped.
struct FlaskParams {
  double initial_density = 0.01;
  double nutrient = 35;
  double packing = 1e-3;
  double step = 0.02;

  void describe(Parameters& list) {
    list.add("flask.initial_density", initial_density, "", between(0, 1e3), "Optical density at the start");
    list.add("flask.nutrient", nutrient, "mM", between(0, 1e6), "Nutrient at the start");
    list.add("flask.packing", packing, "", {0, 1, false, true}, "Share of the volume that cells fill at unit density");
    list.add("time.step", step, "h", between(1e-6, 0.25), "Step of the exchange with the medium", Origin::setting);
  }
};

/// A well-mixed batch culture of cells with any metabolism.
template <Metabolism Model>
class Flask {
 public:
  struct Params {
    Model metabolism{};
    FlaskParams flask{};

    void describe(Parameters& list) {
      list.include(flask);
      list.include(metabolism);
      std::vector<std::string> names{"nutrient"};
      detail::describe_law_and_solutes(list, metabolism, names);
    }
  };

  /// The state of the culture.
  struct Contents {
    double density = 0;                                         ///< Optical density of the living cells.
    double nutrient = 0;                                        ///< mM
    std::array<double, detail::solute_count<Model>> solutes{};  ///< Those of the metabolism, mM.
    StateOf<Model> cell{};                                      ///< The cell that stands for all.
  };

  explicit Flask(Params params)
      : params_{validated(std::move(params))},
        clock_{params_.flask.step},
        contents_{params_.flask.initial_density, params_.flask.nutrient, {}, params_.metabolism.initial(0)} {
    if constexpr (solute_count > 0) {
      std::ranges::transform(params_.metabolism.solutes, contents_.solutes.begin(), &SoluteParams::initial);
    }
  }

  [[nodiscard]] const Params& params() const { return params_; }
  /// At the present time.
  [[nodiscard]] const Contents& contents() const { return contents_; }
  [[nodiscard]] double time() const { return clock_.time(); }
  [[nodiscard]] double time_step() const { return params_.flask.step; }

  void advance_to(double target) {
    detail::require_finite_target(target);
    while (!clock_.reached(target)) {
      const StepClock::Step step = clock_.next(target);
      const Stage half = stepped(step.length / 2, {contents_, 1});
      const Contents next = stepped(step.length, half).contents;
      double sum = next.density + next.nutrient;
      for (const double value : next.cell) sum += value;
      if (!std::isfinite(sum))
        throw RunError(detail::text("the culture blew up at t = ", time(), "; shorten time.step"));
      contents_ = next;
      clock_.complete(step);
    }
  }

  void persist(Archive& archive) {
    clock_.persist(archive);
    detail::persist_policy(archive, "metabolism", params_.metabolism);
    detail::persist_policy(archive, "law", params_.metabolism.law);
    archive("density", contents_.density);
    archive("nutrient", contents_.nutrient);
    for (std::size_t index = 0; index < Model::variables.size(); ++index) {
      archive(detail::text("cell_", Model::variables[index]), contents_.cell[index]);
    }
    if constexpr (solute_count > 0) {
      for (std::size_t index = 0; index < solute_count; ++index) {
        archive("solute_" + params_.metabolism.solutes[index].name, contents_.solutes[index]);
      }
    }
  }

 private:
  static constexpr std::size_t solute_count = detail::solute_count<Model>, volume = variable_index<Model>("volume");

  struct Stage {
    Contents contents;
    double growth;  ///< The factor by which a cell grew on the way there.
  };

  /// The contents after `dt`, with the rates of exchange taken at `middle`.
  [[nodiscard]] Stage stepped(double dt, const Stage& middle) const {
    const Model& metabolism = params_.metabolism;
    const Contents& at = middle.contents;
    const double size = contents_.cell[volume], biomass = params_.flask.packing * at.density, cells = biomass / size;
    ConditionsOf<Model> conditions{response(metabolism.law, at.nutrient, biomass), 0, at.solutes};
    conditions.time = time();
    Contents next = contents_;

    // In the step that empties the flask, the cells share what is left.
    const double greatest_uptake = dt * cells * metabolism.demand(at.cell, conditions);
    if (at.nutrient == 0) conditions.food = response(metabolism.law, next.nutrient, biomass);
    const double taken = std::min(greatest_uptake * conditions.food, next.nutrient);
    if (greatest_uptake > 0) conditions.food = taken / greatest_uptake;
    next.nutrient -= taken;
    if constexpr (solute_count > 0) {
      for (std::size_t index = 0; index < solute_count; ++index) {
        const double decay = dt * metabolism.solutes[index].decay;
        const double made = dt * cells * metabolism.secretion(index, at.cell, conditions);
        next.solutes[index] =
            next.solutes[index] * std::exp(-decay) + made * (decay > 0 ? -std::expm1(-decay) / decay : 1);
      }
    }

    // The cell passes through its usual size halfway, or rates that depend on size would be of first order only.
    const double start = size / std::max(middle.growth, 1.0);
    next.cell[volume] = start;
    const double exposure = metabolism.advance(next.cell, conditions, dt);
    const double growth = std::exchange(next.cell[volume], size) / start;
    next.density *= growth * std::exp(-exposure);
    return {next, growth};
  }

  Params params_;
  StepClock clock_;
  Contents contents_;
};

}  // namespace rugose
