// Minimises the plate's energy per area, plus a drag towards an anchor (ξ*, u*):
//
//   ⟨ D/2 (Δξ − C_M)² + h/2 σ:C⁻¹:σ + μ_v/2 d·s d + drag/2 (d − d*)·s (d − d*) ⟩,    d = (ξ, u).
//
// With no drag the minimum is an equilibrium; with drag ~ η/dt it is an implicit time step.
//
// For a given ξ the problem for u is linear with constant coefficients, so u is eliminated exactly,
// mode by mode. What remains is a quartic in ξ. Conjugate gradients minimise it with exact line
// searches, which never raise it and which follow negative curvature away from a saddle.
#pragma once

#include <rugose/numerics/detail/membrane.hpp>
#include <rugose/plate/detail/load_rows.hpp>

namespace rugose::detail {

/// The spectra of ξ, i·u_x and i·u_y. The factor i makes the strain a real multiple of each number.
using PlateState = std::array<Spectrum, 3>;

/// The first minimum at a > 0 of c[0]·a + c[1]·a² + c[2]·a³ + c[3]·a⁴, where c[0] < 0.
inline double quartic_minimum(const std::array<double, 4>& c) {
  const auto falling = [&](double a) { return c[0] + a * (2 * c[1] + a * (3 * c[2] + a * 4 * c[3])) < 0; };
  // The bracket starts well short of the parabola's minimum, and doubles, so that it holds the first minimum.
  double low = 0, high = c[1] > -c[0] ? std::max(-c[0] / c[1] / 8, 1e-300) : 0.125;
  while (falling(high)) low = std::exchange(high, 2 * high);
  for (int halving = 0; halving < 50; ++halving) (falling((low + high) / 2) ? low : high) = (low + high) / 2;
  return high;
}

template <FftPolicy Fft>
class PlateMinimiser {
 public:
  /// Arrays of the grid's size that this holds, the moment included.
  static constexpr int arrays = 19;

  struct Goal {
    double drag;
    double tolerance, floor;  ///< Done once the rms correction is below tolerance·(rms ξ + floor).
    int max_iterations;
  };
  struct Result {
    int iterations;
    bool converged;
  };

  template <class Law>
  explicit PlateMinimiser(const PlateParams<Law>& params)
      : grid_(params.grid.width, params.grid.length, params.grid.spacing),
        hooke_{params.young / (1 - params.poisson * params.poisson), params.poisson},
        modulus_{params.agar.shear_modulus},
        surveys_(grid_.length()) {
    set_thickness(params.thickness);
    for (Spectrum* array : {&forcing_, &gradient_, &direction_}) *array = grid_.zeros();
    for (Spectrum& array : stress_) array = grid_.zeros();
    for (Spectrum& array : scratch_) array = grid_.zeros();
    for (Spectrum& array : slopes_) array = grid_.zeros();
    const auto table_of = [&](double SubstrateStiffness::*direction) {
      return grid_.tabulate([&](double k) {
        const SubstrateStiffness stiffness = params.substrate(k, params.agar);
        if (positive.contains(stiffness.*direction)) return stiffness.*direction;
        throw InputError(text("the substrate's stiffness must be finite and positive, but is not at wavenumber ", k));
      });
    };
    normal_ = table_of(&SubstrateStiffness::normal);
    longitudinal_ = table_of(&SubstrateStiffness::longitudinal);
    transverse_ = table_of(&SubstrateStiffness::transverse);
  }

  [[nodiscard]] const FourierGrid<Fft>& grid() const { return grid_; }
  [[nodiscard]] PlaneElasticity hooke() const { return hooke_; }
  [[nodiscard]] double thickness() const { return thickness_; }
  /// Of the state last evaluated or minimised.
  [[nodiscard]] const LoadSurvey& survey() const { return survey_; }
  [[nodiscard]] const std::array<Spectrum, 3>& stress() const { return stress_; }
  /// The typical slope of the wrinkles, early in the last minimisation.
  [[nodiscard]] double typical_slope() const { return std::sqrt(steepness_); }
  /// Where the caller puts ξ* before `minimise`. It is free for other use between calls.
  [[nodiscard]] Spectrum& anchor() { return forcing_; }

  void set_thickness(double thickness) {
    thickness_ = thickness;
    bending_ = hooke_.stiffness * thickness * thickness * thickness / 12;
  }

  /// Finds the stress of `state` as it is.
  void evaluate(const PlateState& state, const LoadRows& load, double time) {
    stress_without_displacement(state[0], load, time);
    grid_.for_modes([&](const Modes& k) { add_stress(k, film().stress(k, {k(state[1]), k(state[2])})); });
  }

  /// `state` comes with a guess for ξ and with u*, and leaves as the minimum.
  Result minimise(PlateState& state, const LoadRows& load, double time, const Goal& goal) {
    support_ = modulus_ + goal.drag;
    stress_without_displacement(state[0], load, time);
    relax_in_plane(state, goal.drag);
    double length = 0, last_rho = 0;
    for (int iteration = 0;; ++iteration) {
      // A new preconditioner spoils the conjugacy of the directions, so it comes seldom.
      find_membrane_force(length, iteration % 32 == 0);
      const auto [rho, cross_rho, correction, size] = find_gradient(state[0]);
      if (!std::isfinite(rho + correction + size)) return {iteration, false};
      // One iteration is always made, or a short step would be all extrapolation; but not on numbers near underflow.
      const double allowed = iteration == 0 ? 1e-40 * thickness_ : goal.tolerance * (std::sqrt(size) + goal.floor);
      if (std::sqrt(correction) <= allowed) return {iteration, true};
      if (iteration == goal.max_iterations) return {iteration, false};
      // Polak and Ribière's β, with a restart where it would be negative.
      const double beta = iteration == 0 ? 0 : std::max(0.0, (rho - cross_rho) / last_rho);
      length = search_line(rho, beta);
      move(state, length);
      last_rho = rho;
    }
  }

  /// Of the state last evaluated or minimised, without the drag.
  [[nodiscard]] double energy(const PlateState& state) const {
    return grid_.mean_over_modes([&](const Modes& k) {
      const ModeBatch deflection = k(state[0]), bend = k.square * deflection + moment(k);
      const Tensor stress = tensor_at(k, stress_.data());
      const Vector shift{k(state[1]), k(state[2])};
      const ModeBatch agar =
          k(normal_) * deflection * deflection + dot(shift, ModeMatrix(k, k(longitudinal_), k(transverse_))(shift));
      return std::array{0.5 *
                        (bending_ * bend * bend + thickness_ * dot(stress, hooke_.strain(stress)) + modulus_ * agar)};
    })[0];
  }

 private:
  using Tensor = ModeTensor;
  using Vector = ModeVector;

  [[nodiscard]] ModeBatch moment(const Modes& k) const { return survey_.has_moment ? k(moment_) : ModeBatch(0.0); }

  [[nodiscard]] Membrane film() const { return {hooke_, thickness_}; }

  [[nodiscard]] ModeMatrix compliance(const Modes& k) const {
    return film().compliance(k, support_ * k(longitudinal_), support_ * k(transverse_));
  }

  [[nodiscard]] ModeBatch linear_stiffness(const Modes& k) const {
    return bending_ * k.square * k.square + support_ * k(normal_);
  }

  [[nodiscard]] ModeBatch preconditioner(const Modes& k) const {
    return 1.0 / (linear_stiffness(k) + tension_ * k.square);
  }

  void add_stress(const Modes& k, const Tensor& more) {
    k.put(stress_[0], k(stress_[0]) + more.xx);
    k.put(stress_[1], k(stress_[1]) + more.yy);
    k.put(stress_[2], k(stress_[2]) + more.xy);
  }

  /// A row of ∂ξ/∂x, ∂ξ/∂y, or of the same for the search direction.
  [[nodiscard]] double* slope(std::size_t which, std::size_t row) { return &slopes_[which][row * grid_.row_size()]; }

  void stress_without_displacement(const Spectrum& deflection, const LoadRows& load, double time) {
    const std::size_t width = grid_.width();
    grid_.gradient(deflection, scratch_[0], scratch_[1]);
    const auto on_row = [&](std::size_t row, auto in, auto out) {
      double *x = slope(0, row), *y = slope(1, row);
      surveys_[row] = load.fill(row, time, {out[0], out[1], out[2], slope(2, row)});
      std::copy_n(in[0], width, x);
      std::copy_n(in[1], width, y);
      const double half = hooke_.stiffness / 2, poisson = hooke_.poisson, shear = hooke_.shear();
      RUGOSE_SIMD
      for (std::size_t at = 0; at < width; ++at) {
        out[0][at] += half * (x[at] * x[at] + poisson * y[at] * y[at]);
        out[1][at] += half * (y[at] * y[at] + poisson * x[at] * x[at]);
        out[2][at] += shear * x[at] * y[at];
      }
    };
    grid_.template pointwise<2, 3>({&scratch_[0], &scratch_[1]}, {&stress_[0], &stress_[1], &stress_[2]}, on_row);
    survey_ = {};
    for (const LoadSurvey& part : surveys_) survey_.include(part);
    if (!survey_.has_moment) return;
    if (moment_.empty()) moment_ = grid_.zeros();
    grid_.forward([&](std::size_t row, std::size_t column) { return slope(2, row)[column]; }, moment_);
  }

  /// Solves for u, and turns the anchor into the part of the force on ξ that does not depend on ξ.
  void relax_in_plane(PlateState& state, double drag) {
    grid_.for_modes([&](const Modes& k) {
      const Vector held = ModeMatrix(k, k(longitudinal_), k(transverse_))({k(state[1]), k(state[2])});
      const Vector force = film().force(k, tensor_at(k, stress_.data()));
      const Vector shift = compliance(k)({force.x + drag * held.x, force.y + drag * held.y});
      k.put(state[1], shift.x);
      k.put(state[2], shift.y);
      add_stress(k, film().stress(k, shift));
      for (std::size_t part = 0; part < 3; ++part) k.put(scratch_[part], k(stress_[part]));
      k.put(forcing_, drag * k(normal_) * k(forcing_) - bending_ * k.square * moment(k));
    });
  }

  /// From the stress in scratch to div(σ∇ξ) there, once the slopes have caught up with the last move.
  void find_membrane_force(double moved, bool renew_preconditioner) {
    const std::size_t width = grid_.width();
    const auto on_row = [&](std::size_t row, auto in, auto out) {
      double *x = slope(0, row), *y = slope(1, row);
      const double *step_x = slope(2, row), *step_y = slope(3, row);
      if (moved != 0) {  // Before the first move there is no direction, and its slopes hold other data.
        RUGOSE_SIMD
        for (std::size_t at = 0; at < width; ++at) {
          x[at] += moved * step_x[at];
          y[at] += moved * step_y[at];
        }
      }
      RUGOSE_SIMD
      for (std::size_t at = 0; at < width; ++at) {
        out[0][at] = in[0][at] * x[at] + in[2][at] * y[at];
        out[1][at] = in[2][at] * x[at] + in[1][at] * y[at];
      }
    };
    grid_.template pointwise<3, 2>({&scratch_[0], &scratch_[1], &scratch_[2]}, {&scratch_[0], &scratch_[1]}, on_row);
    grid_.divergence(scratch_[0], scratch_[1]);
    if (renew_preconditioner) estimate_tension();
  }

  /// Wrinkles resist further bending much as a tension would, in proportion to their squared slope.
  void estimate_tension() {
    const auto [square, fourth] = parallel_sum(grid_.length(), [&](std::size_t row) {
      const double *x = slope(0, row), *y = slope(1, row);
      std::array<double, 2> sums{};
      for (std::size_t at = 0; at < grid_.width(); ++at) {
        const double steepness = x[at] * x[at] + y[at] * y[at];
        sums = {sums[0] + steepness, sums[1] + steepness * steepness};
      }
      return sums;
    });
    const double mean_stress = (stress_[0][0] + stress_[1][0]) / 2;
    steepness_ = square > 0 ? fourth / square : 0;
    tension_ = thickness_ * (std::max(mean_stress, 0.0) + 0.1 * hooke_.stiffness * steepness_);
  }

  /// With z the preconditioned gradient g: the means of g·z (which is ρ), g_old·z, z² and ξ².
  std::array<double, 4> find_gradient(const Spectrum& deflection) {
    return grid_.mean_over_modes([&](const Modes& k) {
      const ModeBatch value = k(deflection), old = k(gradient_);
      const ModeBatch gradient = linear_stiffness(k) * value - k(forcing_) - thickness_ * k(scratch_[0]);
      const ModeBatch correction = preconditioner(k) * gradient;
      k.put(gradient_, gradient);
      return std::array{gradient * correction, old * correction, correction * correction, value * value};
    });
  }

  /// Sets the direction p = β·p − z, and returns the distance a to the minimum along it. The strain changes by
  /// a·sym(∇ξ∇p) + a²·∇p∇p/2, and those two tensors stay in scratch.
  double search_line(double rho, double beta) {
    grid_.for_modes([&](const Modes& k) {
      k.put(direction_, (beta == 0 ? ModeBatch(0.0) : beta * k(direction_)) - preconditioner(k) * k(gradient_));
    });
    grid_.gradient(direction_, scratch_[0], scratch_[1]);
    const std::size_t width = grid_.width();
    const auto on_row = [&](std::size_t row, auto in, auto out) {
      const double *x = slope(0, row), *y = slope(1, row), *step_x = in[0], *step_y = in[1];
      std::copy_n(step_x, width, slope(2, row));
      std::copy_n(step_y, width, slope(3, row));
      RUGOSE_SIMD
      for (std::size_t at = 0; at < width; ++at) {
        out[0][at] = x[at] * step_x[at];
        out[1][at] = y[at] * step_y[at];
        out[2][at] = (x[at] * step_y[at] + y[at] * step_x[at]) / 2;
        out[3][at] = step_x[at] * step_x[at] / 2;
        out[4][at] = step_y[at] * step_y[at] / 2;
        out[5][at] = step_x[at] * step_y[at] / 2;
      }
    };
    Spectrum* s = scratch_.data();
    grid_.template pointwise<2, 6>({s, s + 1}, {s, s + 1, s + 2, s + 3, s + 4, s + 5}, on_row);
    const auto [second, third, fourth] = grid_.mean_over_modes([&](const Modes& k) {
      const Tensor linear = tensor_at(k, s), quadratic = tensor_at(k, s + 3);
      const Tensor linear_stress = hooke_.stress(linear), quadratic_stress = hooke_.stress(quadratic);
      const Vector linear_force = film().force(k, linear_stress), quadratic_force = film().force(k, quadratic_stress);
      const ModeMatrix inverse_stiffness = compliance(k);
      const Vector linear_shift = inverse_stiffness(linear_force);
      const ModeBatch step = k(direction_);
      return std::array{0.5 * (linear_stiffness(k) * step * step + thickness_ * dot(linear, linear_stress) -
                               dot(linear_force, linear_shift)) +
                            thickness_ * dot(tensor_at(k, stress_.data()), quadratic),
                        thickness_ * dot(linear, quadratic_stress) - dot(quadratic_force, linear_shift),
                        0.5 * (thickness_ * dot(quadratic, quadratic_stress) -
                               dot(quadratic_force, inverse_stiffness(quadratic_force)))};
    });
    // The last search was exact, so the old direction adds nothing to the slope.
    return quartic_minimum({-rho, second, third, fourth});
  }

  /// Leaves a copy of the new stress in scratch.
  void move(PlateState& state, double length) {
    grid_.for_modes([&](const Modes& k) {
      const auto change = [&](std::size_t part) {
        return length * (k(scratch_[part]) + length * k(scratch_[part + 3]));
      };
      const Tensor stretched = hooke_.stress(Tensor{change(0), change(1), change(2)});
      const Vector shift = compliance(k)(film().force(k, stretched));
      const Tensor relieved = film().stress(k, shift);
      add_stress(k, {stretched.xx + relieved.xx, stretched.yy + relieved.yy, stretched.xy + relieved.xy});
      for (std::size_t part = 0; part < 3; ++part) k.put(scratch_[part], k(stress_[part]));
      k.put(state[0], k(state[0]) + length * k(direction_));
      k.put(state[1], k(state[1]) + shift.x);
      k.put(state[2], k(state[2]) + shift.y);
    });
  }

  FourierGrid<Fft> grid_;
  PlaneElasticity hooke_;
  double modulus_, thickness_ = 0, bending_ = 0;
  double support_ = 0;    ///< μ_v + drag
  double steepness_ = 0;  ///< The mean of |∇ξ|², weighted by itself.
  double tension_ = 0;    ///< Of the preconditioner.
  RadialTable normal_, longitudinal_, transverse_;
  Spectrum forcing_, moment_, gradient_, direction_;
  std::array<Spectrum, 3> stress_;
  std::array<Spectrum, 6> scratch_;
  std::array<Packed<double>, 4> slopes_;
  std::vector<LoadSurvey> surveys_;
  LoadSurvey survey_;
};

}  // namespace rugose::detail
