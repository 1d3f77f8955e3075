// Chances that do not depend on the time step, and fates that compete fairly.
#pragma once

#include <algorithm>
#include <array>
#include <cmath>
#include <rugose/core/parameters.hpp>
#include <rugose/core/random.hpp>

namespace rugose {

/// The probability p of an event within the interval Δ. Within dt it is 1 − (1 − p)^(dt/Δ).
/// Using one whose p is outside [0, 1], or whose Δ is negative, or of which either is NaN, is an InputError.
struct Chance {
  double probability = 0;
  double interval = 1;

  /// −ln(1 − P(dt)), which adds over competing events. Infinite if the event is certain.
  [[nodiscard]] double exposure(double dt) const {
    check();
    if (probability <= 0 || std::isinf(interval)) return 0;
    return probability >= 1 ? infinity : -std::log1p(-probability) * (dt / interval);
  }

  /// The probability of the event within dt.
  [[nodiscard]] double within(double dt) const { return -std::expm1(-exposure(dt)); }

  /// An upper bound on `exposure` that needs no logarithm. Most draws lie far above it.
  [[nodiscard]] double bound(double dt) const {
    check();
    return probability >= 1 ? infinity : std::max(probability, 0.0) * dt / ((1 - probability) * interval);
  }

  /// Whether it happens within dt, given a uniform random number.
  [[nodiscard]] bool happens(double dt, double uniform) const { return uniform < bound(dt) && uniform < within(dt); }

 private:
  void check() const {
    constexpr double rounding = 1e-9;
    const bool sound = probability >= -rounding && probability <= 1 + rounding && interval >= 0;
    if (!sound) refuse(probability, interval);
  }

  [[noreturn, gnu::noinline]] static void refuse(double probability, double interval) {
    throw InputError(detail::text("a Chance has the probability ", probability, " within ", interval,
                                  " h, but needs a probability from 0 to 1 and an interval of at least 0"));
  }
};

/// The things that may befall one cell in one step. They race as independent Poisson processes, so
/// the order in which they are offered does not matter, and each alone keeps its own chance.
class Fates {
 public:
  static constexpr int unchanged = -1;    ///< What `draw` gives if nothing happens.
  static constexpr int death = -2;        ///< What it gives if the cell dies.
  static constexpr std::size_t most = 8;  ///< The most fates that a cell may be offered.

  /// `exposure` is the metabolism's ∫ hazard dt over the step.
  explicit Fates(double dt, double exposure = 0) : dt_{dt}, hazard_exposure_{std::max(exposure, 0.0)} {}

  /// Offers a change to the phenotype of that index.
  void become(int phenotype, Chance chance) {
    if (count_ == most) refuse_offer();
    offers_[count_++] = {phenotype, chance.probability, chance.interval};
  }

  /// Offers death, beside the metabolism's hazard.
  void die(Chance chance) { become(death, chance); }

  /// A phenotype, `death` or `unchanged`.
  [[nodiscard]] int draw(RandomStream& random) const {
    const double uniform = random.uniform();
    double bound = hazard_exposure_;
    for (std::size_t index = 0; index < count_; ++index) bound += chance(index).bound(dt_);
    return uniform >= bound ? unchanged : race_on_copy(uniform, random);
  }

 private:
  struct Offer {
    int outcome;
    double probability, interval;
  };

  [[noreturn, gnu::noinline]] static void refuse_offer() {
    throw InputError(detail::text("rules may offer a cell at most ", most, " fates"));
  }

  /// Were the caller's stream handed on, it could not stay in registers.
  int race_on_copy(double uniform, RandomStream& random) const {
    RandomStream copy = random;
    const int outcome = race(uniform, copy);
    random = copy;
    return outcome;
  }

  /// The rare case, kept apart so that the usual one is short.
  [[gnu::noinline]] int race(double uniform, RandomStream& random) const {
    std::array<double, most + 1> weight{};
    for (std::size_t index = 0; index < count_; ++index) weight[index] = chance(index).exposure(dt_);
    weight[count_] = hazard_exposure_;
    const auto total = [&weight] {
      double sum = 0;
      for (const double value : weight) sum += value;
      return sum;
    };
    if (uniform >= -std::expm1(-total())) return unchanged;
    if (std::isinf(total())) {
      for (double& value : weight) value = std::isinf(value) ? 1 : 0;
    }
    double mark = random.uniform() * total();
    std::size_t winner = 0;
    while (winner < count_ && mark >= weight[winner]) mark -= weight[winner++];
    return winner == count_ ? death : offers_[winner].outcome;
  }

  [[nodiscard]] Chance chance(std::size_t index) const { return {offers_[index].probability, offers_[index].interval}; }

  double dt_;
  double hazard_exposure_;
  std::array<Offer, most> offers_;
  std::size_t count_ = 0;
};

}  // namespace rugose
