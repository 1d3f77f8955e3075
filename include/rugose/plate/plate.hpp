// A von Kármán plate on viscoelastic agar, on a periodic grid. In µm, Pa and h:
//
//   s(k)·(η ∂ξ/∂t + μ_v ξ) = −D Δ(Δξ − C_M) + h div(σ∇ξ)
//   s(k)·(η ∂u/∂t + μ_v u) = h div σ
//   σ = C:(sym ∇u + ∇ξ∇ξ/2 + ε⁰) + σ⁰
//
// ξ is the deflection, u the in-plane displacement and s(k) the substrate. Compression is negative.
//
//   PlateParams<DeepSubstrate> params;               // or ThinSubstrate, or ChosenSubstrate
//   params.grid = {.width = 256, .length = 192, .spacing = 50};
//   params.agar.shear_modulus = 50;
//   Plate plate{params};                             // flat and unloaded
//
//   plate.set_thickness(80);
//   plate.set_load(ArrayLoad{.stress = {xx, yy, xy}});   // arrays (y, x); also .strain, .moment; or any callable
//   plate.equilibrate();                             // or plate.advance_to(time)
//   const Array2<>& height = plate.deflection();
//
// critical_stress(plate.params()) and critical_wavelength(plate.params()) give the linear theory.
// `persist` saves all but the load, which belongs to the caller: set it again, before or after restoring.
#pragma once

#include <rugose/core/detail/persist_policy.hpp>
#include <rugose/plate/motion.hpp>

namespace rugose {

/// An elastic film that wrinkles on agar under a given load. It starts flat and unloaded.
template <Substrate Law = ThinSubstrate, FftPolicy Fft = DefaultFft>
class Plate {
 public:
  using Params = PlateParams<Law>;

  /// The keys that a run may change. A checkpoint restores their values, instead of demanding the same.
  static constexpr std::array<std::string_view, 1> changing_keys{"plate.thickness"};

  explicit Plate(const PlateParams<Law>& params)
      : params_{checked(params)}, motion_{params_}, deflection_{filled(params_.grid.length, params_.grid.width, 0.0)} {}

  explicit Plate(const ScaledPlateParams<Law>& params) : Plate{validated(params).unscaled()} { scaled_ = true; }

  /// With the present thickness.
  [[nodiscard]] const Params& params() const { return params_; }
  /// True if it was built from the dimensionless form.
  [[nodiscard]] bool scaled() const { return scaled_; }
  [[nodiscard]] double time() const { return motion_.time(); }
  /// The steps and iterations made so far.
  [[nodiscard]] const PlateWork& work() const { return motion_.work(); }
  /// ξ, indexed (y, x).
  [[nodiscard]] const Array2<>& deflection() const { return deflection_; }
  /// The elastic energy of film and agar, per area.
  [[nodiscard]] double energy() const { return motion_.energy(); }
  /// The radius of the load, or zero if it has none.
  [[nodiscard]] double load_radius() const { return motion_.load().radius(time()); }

  /// u_x and u_y.
  [[nodiscard]] std::array<Array2<>, 2> displacement() const {
    const auto component = [&](detail::Spectrum spectrum) {
      multiply_by_i(spectrum, -1);
      return motion_.grid().values_of(std::move(spectrum));
    };
    return {component(motion_.state()[1]), component(motion_.state()[2])};
  }

  /// The membrane stress σ, with the residual part.
  [[nodiscard]] PlaneTensor<Array2<>> stress() const {
    const auto component = [&](std::size_t part) {
      return motion_.grid().values_of(motion_.minimiser().stress()[part]);
    };
    return {component(0), component(1), component(2)};
  }

  /// (σ_xx + σ_yy)/2
  [[nodiscard]] Array2<> mean_stress() const {
    const auto& parts = motion_.minimiser().stress();
    detail::Spectrum mean = parts[0];
    for (std::size_t index = 0; index < mean.size(); ++index) mean[index] = (mean[index] + parts[1][index]) / 2;
    return motion_.grid().values_of(std::move(mean));
  }

  /// Keeps a copy of `load`; see plate/loads.hpp. Whatever a callable refers to must outlive its use.
  template <PlateLoading Load>
  void set_load(Load load) {
    guarded([&] { motion_.set_load({std::move(load), params_.grid, motion_.minimiser().hooke()}); });
  }

  /// Keeps the deflection and the displacement as they are.
  void set_thickness(double thickness) {
    detail::require_in(positive, thickness, "", "the plate's thickness");
    params_.thickness = thickness;
    motion_.set_thickness(thickness);
  }

  /// Takes any two-dimensional xtensor array or adaptor.
  template <class Values>
  void set_deflection(const Values& values) {
    check_field(values, "deflection");
    motion_.overwrite([&](detail::PlateState& state) { motion_.grid().forward(values, state[0]); });
    motion_.copy_deflection(deflection_);
  }

  /// Sets u_x and u_y, from arrays as `set_deflection` takes them.
  template <class Values>
  void set_displacement(const Values& along_x, const Values& along_y) {
    check_field(along_x, "displacement");
    check_field(along_y, "displacement");
    motion_.overwrite([&](detail::PlateState& state) {
      for (const std::size_t part : {1, 2}) {
        detail::Spectrum& spectrum = state[part];
        motion_.grid().forward(part == 1 ? along_x : along_y, spectrum);
        multiply_by_i(spectrum, 1);
      }
    });
  }

  /// Follows the motion in steps of its own choice. After an error, the plate is as its last good step left it.
  void advance_to(double target) {
    detail::require_later("the plate", time(), target);
    // The shortest wave of the grid, along its diagonal, decays fastest.
    const double shortest_time_scale = -1 / wrinkle_growth_rate(params_, 0, std::numbers::sqrt2 * params_.grid.spacing);
    guarded([&] {
      while (!detail::reached(time(), target)) {
        motion_.step(target, shortest_time_scale);
        check_grid(target, false);
      }
    });
    motion_.copy_deflection(deflection_);
  }

  /// Goes straight to a minimum of the energy near the present state, and returns the iterations made.
  /// It starts with a seeded perturbation of 0.001 thicknesses, so it does not stay on a saddle. Below
  /// the critical load the deflection is exactly zero. The time does not change; after an error, nothing does.
  int equilibrate() {
    if (params_.agar.shear_modulus == 0) {
      throw InputError(
          "an equilibrium needs substrate.shear_modulus above 0: on viscous agar, wrinkles coarsen for ever");
    }
    int iterations = 0;
    guarded([&] { iterations = motion_.equilibrate(params_.seed, critical_wavelength(params_)); });
    motion_.copy_deflection(deflection_);
    check_grid(time(), true);
    return iterations;
  }

  void persist(Archive& archive) {
    persist_thickness(archive);
    if constexpr (requires { params_.substrate.persist(archive); }) {
      if (detail::persist_policy(archive, "substrate", params_.substrate)) motion_.set_substrate(params_);
    }
    motion_.persist(archive);
    if (archive.loading()) motion_.copy_deflection(deflection_);
  }

 private:
  static Params checked(const Params& params) {
    const PlateGrid grid = validated(params).grid;
    require_memory(8.0 * (detail::PlateMotion<Fft>::arrays + 1) * (grid.width + 16.0) * grid.length,
                   "grid.width and grid.length");
    return params;
  }

  /// By `sign`·i. The state holds i·u, as pairs of real and imaginary parts.
  static void multiply_by_i(detail::Spectrum& spectrum, double sign) {
    for (std::size_t at = 0; at < spectrum.size(); at += 2) {
      const double real = spectrum[at], imaginary = spectrum[at + 1];
      spectrum[at] = -sign * imaginary;
      spectrum[at + 1] = sign * real;
    }
  }

  /// The saved plate must have started with the thickness that this one did, or have had the one that this has now.
  void persist_thickness(Archive& archive) {
    double first = first_thickness_, present = params_.thickness;
    archive.optional("first_thickness", first);
    archive("thickness", present);
    if (!archive.loading()) return;
    if (first != first_thickness_ && present != params_.thickness) {
      throw InputError(detail::text("the saved plate started with plate.thickness = ", detail::exact_text(first),
                                    ", but this one has ", detail::exact_text(first_thickness_)));
    }
    first_thickness_ = first;
    set_thickness(present);
  }

  template <class Values>
  void check_field(const Values& values, std::string_view name) const {
    detail::require_plate_shape(values, params_.grid, name);
    for (const double value : values) {
      if (std::abs(value) < 1e30) continue;
      throw InputError(detail::text("the ", name, " holds ", value, ", but must be finite and below 1e30 in size"));
    }
  }

  /// A failure leaves the stress of a discarded trial behind, which this puts right.
  template <class Body>
  void guarded(const Body& body) {
    try {
      body();
    } catch (...) {
      motion_.copy_deflection(deflection_);
      motion_.refresh();
      throw;
    }
  }

  /// Each warning comes again only once the grid that is needed has grown by a quarter.
  void check_grid(double until, bool at_rest) {
    const detail::LoadSurvey& load = motion_.minimiser().survey();
    const PlateGrid& grid = params_.grid;
    const std::string_view unit = scaled_ ? "" : " um";
    const bool buckles = -load.compression < critical_stress(params_);
    const double wavelength = at_rest ? critical_wavelength(params_) : fastest_wavelength(params_, -load.compression);
    const double refinement = detail::points_per_wave * grid.spacing / wavelength;
    if (buckles && refinement > std::max(1.0, 1.25 * warned_refinement_)) {
      warned_refinement_ = refinement;
      warn(detail::text("the plate's grid is too coarse for wrinkles of wavelength ", wavelength, unit,
                        ": it needs a spacing of at most ", wavelength / detail::points_per_wave, unit, ", which is ",
                        std::ceil(grid.width * refinement), " by ", std::ceil(grid.length * refinement), " points"));
    }
    const double radius = motion_.load().radius(until);
    if (!(params_.lone_colony || radius > 0) || load.on_edge <= 1e-3 * load.compression) return;
    const double span = std::max(2 * radius, std::min(grid.width, grid.length) * grid.spacing);
    const double points = std::ceil((span + std::min(2 * wavelength, span)) / grid.spacing);
    if (points <= 1.25 * warned_points_) return;
    warned_points_ = points;
    warn(detail::text("the plate's load reaches the periodic edge, so the colony meets its own image: by t = ", until,
                      " the grid needs at least ", points, " points each way, and has ", grid.width, " by ",
                      grid.length));
  }

  Params params_;
  double first_thickness_ = params_.thickness;
  detail::PlateMotion<Fft> motion_;
  Array2<> deflection_;
  bool scaled_ = false;
  double warned_refinement_ = 0, warned_points_ = 0;
};

}  // namespace rugose
