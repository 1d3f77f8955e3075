// The plate's state and its two ways forward: time steps, and the jump to equilibrium.
//
// Steps are backward differences of third order with variable length. The motion is a gradient
// flow, so its rates are real and these are stable at any length. Each step is one minimisation,
// started from the extrapolated past; the distance from that guess measures its error.
#pragma once

#include <rugose/core/run.hpp>
#include <rugose/plate/detail/minimiser.hpp>

namespace rugose {

/// The work that a plate has done. An iteration costs 13 Fourier transforms, and a step 10 more.
struct PlateWork {
  std::uint64_t steps = 0, rejected_steps = 0, equilibria = 0, iterations = 0;  ///< Counts since the start.
};

namespace detail {

template <FftPolicy Fft>
class PlateMotion {
  static constexpr std::size_t most_levels = 4;

 public:
  static constexpr int arrays = PlateMinimiser<Fft>::arrays + 3 * (most_levels + 1);

  template <class Law>
  explicit PlateMotion(const PlateParams<Law>& params)
      : minimiser_{params},
        load_{UniformLoad{}, params.grid, minimiser_.hooke()},
        control_{params.solver},
        viscosity_{params.agar.viscosity} {
    allocate(past_[0]);
    allocate(trial_);
    refresh();
  }

  [[nodiscard]] const FourierGrid<Fft>& grid() const { return minimiser_.grid(); }
  [[nodiscard]] const PlateMinimiser<Fft>& minimiser() const { return minimiser_; }
  [[nodiscard]] const PlateState& state() const { return past_[0]; }
  [[nodiscard]] const LoadRows& load() const { return load_; }
  [[nodiscard]] const PlateWork& work() const { return work_; }
  [[nodiscard]] double time() const { return time_; }
  [[nodiscard]] double energy() const { return energy_; }

  void set_load(LoadRows load) {
    std::swap(load_, load);
    try {
      refresh();
      require_finite_load(time_);
      if (!std::isfinite(energy_)) throw InputError("the plate's load is so large that its energy overflows");
    } catch (...) {
      load_ = std::move(load);
      throw;
    }
  }

  /// Tabulates the substrate again. The state must then be refreshed.
  template <class Law>
  void set_substrate(const PlateParams<Law>& params) {
    minimiser_ = PlateMinimiser<Fft>{params};
  }

  void set_thickness(double thickness) {
    minimiser_.set_thickness(thickness);
    refresh();
  }

  /// `write(state)` changes the state at a stroke, so the past no longer leads to it.
  template <class Write>
  void overwrite(const Write& write) {
    write(past_[0]);
    forget();
    refresh();
  }

  void copy_deflection(Array2<>& values) {
    minimiser_.anchor() = state()[0];
    grid().inverse(minimiser_.anchor(), values);
  }

  /// Brings the stress and the energy in line with the state and the load.
  void refresh() {
    minimiser_.evaluate(state(), load_, time_);
    energy_ = minimiser_.energy(state());
    fingerprint_ = minimiser_.survey().fingerprint;
  }

  /// Takes one step towards `target`. The plate's shortest time scale sets the length of the first.
  void step(double target, double shortest_time_scale) {
    if (next_step_ == 0) next_step_ = control_.tolerance * shortest_time_scale;
    // The clock cannot resolve less, so a jump in the load is passed at this length whatever the error.
    const double shortest = 1e-14 * std::abs(time_);
    for (int attempt = 0; attempt < 60; ++attempt) {
      const double remaining = target - time_, wanted = std::max(std::min(next_step_, control_.max_step), shortest);
      const double pieces = std::ceil(remaining / wanted * (1 - 1e-9));
      const double length = remaining / pieces, end = pieces == 1 ? target : time_ + length;
      const double error = try_step(length, end);
      // The usual controller: the error goes as length^levels, and 0.85 is a safety factor.
      const double factor = 0.85 * std::pow(error, -1.0 / static_cast<double>(levels_));
      if (error <= 1 || (std::isfinite(error) && length <= shortest)) {
        require_sane_slope();
        const double energy = minimiser_.energy(trial_);
        const bool energy_rose = minimiser_.survey().fingerprint == fingerprint_ && energy > energy_ * (1 + 1e-13);
        if (!energy_rose || levels_ == 1) {
          next_step_ = length * std::clamp(factor, 0.2, levels_ == most_levels ? 1.5 : 3.0);
          accept(length, end, energy);
          return;
        }
        levels_ = 1;  // A backward Euler step from the present state cannot raise the energy.
      } else {
        next_step_ = length * std::clamp(factor, levels_ == 1 ? 0.01 : 0.2, 0.8);
        if (attempt >= 2) levels_ = 1;  // The past misleads, as it does after a jump in the load.
      }
      ++work_.rejected_steps;
    }
    throw RunError(text("the plate blew up at t = ", time_, ": no step converges, even of ", next_step_,
                        "; check the size of the load"));
  }

  /// `wavelength` is that at which the plate buckles first. Returns the iterations made.
  int equilibrate(std::uint64_t seed, double wavelength) {
    const double perturbation = 1e-3 * minimiser_.thickness();
    trial_ = state();
    perturb(trial_[0], seed, wavelength, perturbation);
    const auto [iterations, converged] = minimiser_.minimise(
        trial_, load_, time_, {0, control_.equilibrium_tolerance, perturbation / 100, control_.max_iterations});
    work_.iterations += iterations;
    require_finite_load(time_);
    require_sane_slope();
    if (!converged) {
      throw RunError(
          iterations < control_.max_iterations
              ? "the plate blew up on its way to equilibrium; check the size of the load"
              : text("the plate found no equilibrium in ", iterations,
                     " iterations; raise solver.max_iterations or solver.equilibrium_tolerance, which under a colony "
                     "are plate.max_iterations and plate.equilibrium_tolerance"));
    }
    // What is left of the perturbation on a stable flat plate is not a result.
    const double square =
        grid().mean_over_modes([&](const Modes& k) { return std::array{k(trial_[0]) * k(trial_[0])}; })[0];
    if (!minimiser_.survey().has_moment && std::sqrt(square) < perturbation / 100) std::ranges::fill(trial_[0], 0.0);
    ++work_.equilibria;
    overwrite([&](PlateState& present) { std::swap(present, trial_); });
    return iterations;
  }

  void persist(Archive& archive) {
    archive("time", time_);
    archive("levels", levels_);
    if (levels_ < 1 || levels_ > most_levels)
      throw InputError("the saved plate has an impossible number of past states");
    for (std::size_t level = 0; level < levels_; ++level) {
      allocate(past_[level]);
      for (std::size_t part = 0; part < 3; ++part) {
        std::span<double> numbers{past_[level][part]};
        archive(text(std::array{"deflection_", "displacement_x_", "displacement_y_"}[part], level), numbers);
      }
    }
    if (archive.loading()) refresh();
    archive("ages", ages_);
    archive("next_step", next_step_);
    archive("energy", energy_);
    archive("load_fingerprint", fingerprint_);
    archive("steps", work_.steps);
    archive("rejected_steps", work_.rejected_steps);
    archive("equilibria", work_.equilibria);
    archive("iterations", work_.iterations);
  }

 private:
  using Weights = std::array<double, most_levels>;

  void allocate(PlateState& state) const {
    for (Spectrum& part : state) {
      if (part.empty()) part = grid().zeros();
    }
  }

  void forget() {
    levels_ = 1;
    next_step_ = 0;
  }

  void require_finite_load(double time) const {
    if (!minimiser_.survey().finite) throw InputError(text("the plate's load is not finite at t = ", time));
  }

  /// The theory is for small slopes. Far beyond them the steps would shrink without end.
  void require_sane_slope() const {
    if (minimiser_.typical_slope() < 10) return;
    throw RunError(text("the plate blew up at t = ", time_, ": its slopes have reached ", minimiser_.typical_slope(),
                        "; check the size of the load against Young's modulus"));
  }

  /// Lagrange's weights, which extrapolate the latest `count` states to `length` ahead.
  [[nodiscard]] Weights extrapolation(std::size_t count, double length) const {
    Weights weights{};
    for (std::size_t level = 0; level < count; ++level) {
      weights[level] = 1;
      for (std::size_t other = 0; other < count; ++other) {
        if (other != level) weights[level] *= (length + ages_[other]) / (ages_[other] - ages_[level]);
      }
    }
    return weights;
  }

  [[nodiscard]] ModeBatch combination(const Modes& k, const Weights& weights, std::size_t part) const {
    ModeBatch sum(0.0);
    for (std::size_t level = 0; level < levels_; ++level) sum += weights[level] * k(past_[level][part]);
    return sum;
  }

  /// Leaves the new state in `trial_`. Returns its error over the tolerance, or infinity if it failed.
  double try_step(double length, double end) {
    // The derivative at the end is rate·(state − anchor).
    const std::size_t order = std::max<std::size_t>(1, levels_ - 1);
    const Weights predictor = extrapolation(levels_, length);
    Weights anchor = extrapolation(order, length);
    double rate = 0;
    for (std::size_t level = 0; level < order; ++level) rate += 1 / (length + ages_[level]);
    for (std::size_t level = 0; level < order; ++level) anchor[level] /= rate * (length + ages_[level]);
    grid().for_modes([&](const Modes& k) {
      k.put(trial_[0], combination(k, predictor, 0));
      k.put(minimiser_.anchor(), combination(k, anchor, 0));
      for (const std::size_t part : {1, 2}) k.put(trial_[part], combination(k, anchor, part));
    });

    // Wrinkles grow from tiny seeds, so their error stays relative far down. In-plane motion has no such memory.
    const double floor = 1e-9 * minimiser_.thickness(), in_plane_floor = 1e-2 * minimiser_.thickness();
    const auto [iterations, converged] =
        minimiser_.minimise(trial_, load_, end, {viscosity_ * rate, 0.2 * control_.tolerance, floor, 40});
    work_.iterations += iterations;
    require_finite_load(end);
    if (!converged) return infinity;

    const auto [error_square, size, in_plane_error_square, in_plane_size] = grid().mean_over_modes([&](const Modes& k) {
      const auto square = [](const ModeBatch& value) { return value * value; };
      const auto error_of = [&](std::size_t part) { return square(k(trial_[part]) - combination(k, predictor, part)); };
      return std::array{error_of(0), square(k(trial_[0])), error_of(1) + error_of(2),
                        square(k(trial_[1])) + square(k(trial_[2]))};
    });
    if (!std::isfinite(error_square + in_plane_error_square + in_plane_size)) return infinity;
    const double error =
        std::max(std::sqrt(error_square) / (std::sqrt(size) + floor),
                 std::sqrt(in_plane_error_square) / (std::sqrt(in_plane_size + size) + in_plane_floor));
    // Milne's device: the local error is this share of the distance between predictor and corrector.
    return error / (rate * (length + ages_[levels_ - 1]) * control_.tolerance);
  }

  void accept(double length, double end, double energy) {
    levels_ = std::min(levels_ + 1, most_levels);
    // A plate that only seeks equilibria never pays for a past.
    allocate(past_[levels_ - 1]);
    for (std::size_t level = levels_ - 1; level > 0; --level) {
      std::swap(past_[level], past_[level - 1]);
      ages_[level] = ages_[level - 1] + length;
    }
    std::swap(past_[0], trial_);
    time_ = end;
    energy_ = energy;
    fingerprint_ = minimiser_.survey().fingerprint;
    ++work_.steps;
  }

  /// Adds noise of the given rms, with little in it that is shorter than `wavelength`.
  void perturb(Spectrum& deflection, std::uint64_t seed, double wavelength, double size) {
    Spectrum& noise = minimiser_.anchor();
    grid().template pointwise<0, 1>({}, {&noise}, [&](std::size_t row, auto /*in*/, auto out) {
      RandomStream stream{seed, row, work_.equilibria + 1, Purpose::noise};
      std::generate_n(out[0], grid().width(), [&] { return stream.uniform() - 0.5; });
    });
    const double cutoff = std::pow(wavelength / (2 * std::numbers::pi), 2);
    const double square = grid().mean_over_modes([&](const Modes& k) {
      const ModeBatch scaled = cutoff * k.square, kept = k(noise) * scaled / (1.0 + scaled * scaled * scaled);
      k.put(noise, kept);
      return std::array{kept * kept};
    })[0];
    grid().for_modes([&](const Modes& k) { k.put(deflection, k(deflection) + size / std::sqrt(square) * k(noise)); });
  }

  PlateMinimiser<Fft> minimiser_;
  LoadRows load_;
  PlateControl control_;
  double viscosity_;
  std::array<PlateState, most_levels> past_;  ///< The present first.
  Weights ages_{};                            ///< How long ago each was.
  std::size_t levels_ = 1;                    ///< How many of them count.
  PlateState trial_;
  double time_ = 0, next_step_ = 0, energy_ = 0;
  std::uint64_t fingerprint_ = 0;  ///< Of the load to which the energy belongs.
  PlateWork work_;
};

}  // namespace detail
}  // namespace rugose
