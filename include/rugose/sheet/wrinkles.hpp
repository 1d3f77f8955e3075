// The wrinkles of a sheet of varying thickness, on a soft layer over deep agar. The deflections w of the sheet and a of
// the agar's face minimise
//
//   ∫ N:(∇w⊗∇w)/2 + (Ē·H³/24)·(Δw)² + (E_b/2b)·(w − a)²  +  the agar's energy of a  +  the stretching of ∇w⊗∇w/2,
//
// starting from the last pattern. In tension the layer weakens and peels, and does not heal. The caller supplies the
// columns, which give H, b and N:
//
//   SheetWrinkles wrinkles{grid, SheetElasticity{}, WrinkleParams{}};
//   wrinkles.carry(velocity, step);     // if the sheet has moved
//   wrinkles.relax(columns);
//   const Array2<>& w = wrinkles.deflection();
//
// The grid is periodic, which matters only to a sheet that reaches its edge.
#pragma once

#include <optional>
#include <rugose/core/random.hpp>
#include <rugose/numerics/detail/lbfgs.hpp>
#include <rugose/sheet/detail/carry.hpp>
#include <rugose/sheet/detail/grid.hpp>
#include <rugose/sheet/detail/material.hpp>
#include <rugose/sheet/detail/wrinkle_energy.hpp>

namespace rugose {

/// The wrinkles of a sheet whose columns the caller supplies.
template <FftPolicy Fft = DefaultFft>
class SheetWrinkles {
 public:
  /// How a call of `relax` went.
  struct Result {
    int iterations = 0;     ///< Of the minimiser.
    bool converged = true;  ///< False if it stopped at `max_iterations`.
  };

  /// Starts flat.
  SheetWrinkles(const PlaneGrid& grid, const SheetElasticity& film, const WrinkleParams& params)
      : grid_{detail::checked_sheet_grid(grid, 500)},
        film_{validated(film)},
        params_{validated(params)},
        sheet_{filled(grid.length, grid.width, 0.0)},
        agar_{sheet_},
        widest_{filled(grid.length, grid.width, detail::Marker{})},
        extension_{filled(grid.length, grid.width, PlaneTensor<>{})} {}

  /// w, in µm.
  [[nodiscard]] const Array2<>& deflection() const { return sheet_; }
  /// a, in µm.
  [[nodiscard]] const Array2<>& agar_deflection() const { return agar_; }
  /// The length that the wrinkles take up, as a strain: ∇w⊗∇w/2, averaged over the anchor length.
  /// It is that of the last `relax`, and is not carried.
  [[nodiscard]] const Array2<PlaneTensor<>>& extension() const { return extension_; }
  /// The largest gap that a cell's material has seen, over the range d = √(2Γ·b/E_b) of its bond.
  [[nodiscard]] double opening(std::size_t row, std::size_t column) const { return widest_(row, column).value; }
  /// True once the opening has passed 1.
  [[nodiscard]] bool peeled(std::size_t row, std::size_t column) const { return opening(row, column) > 1; }

  /// A pattern to start from.
  void set_deflection(const Array2<>& deflection) {
    detail::require_grid_shape(deflection, grid_, "deflections");
    for (const double value : deflection.storage()) detail::require_in(any_finite, value, "um", "a deflection");
    sheet_ = deflection;
    flat_ = false;
  }

  /// Moves the pattern and the state of the bond by velocity·step. The velocity is laid out as SheetFlow's is.
  void carry(const Array2<SheetVelocity>& velocity, double step) {
    detail::require_grid_shape(velocity, grid_, "velocities", 1);
    detail::require_in(non_negative, step, "h", "the step by which wrinkles are carried");
    for (const SheetVelocity& own : velocity.storage()) {
      detail::require_in(any_finite, own.x + own.y, "um/h", "a velocity");
    }
    if (flat_) return;
    const Array2<> sheet = sheet_, agar = agar_;
    const Array2<detail::Marker> widest = widest_;
    Window::whole(grid_).for_each([&](int row, int column) {
      const SheetVelocity mean = detail::velocity_in_cell(velocity, row, column);
      const detail::Offset back{mean.x * step / grid_.spacing, mean.y * step / grid_.spacing};
      if (back == detail::Offset{}) return;
      detail::cell_of(sheet_, row, column) = detail::value_behind(sheet, row, column, back);
      detail::cell_of(agar_, row, column) = detail::value_behind(agar, row, column, back);
      detail::cell_of(widest_, row, column) = detail::marker_behind(widest, row, column, back);
    });
  }

  /// Adds a little noise, so as not to stay on a saddle, and goes down the energy for at most `max_iterations`.
  /// A sheet that has never been past its critical load stays exactly flat, at no cost.
  /// `stiffness`, unless it is empty, scales the moduli of each cell's film and soft layer.
  Result relax(const Array2<SheetColumn>& columns, const Array2<>& stiffness = {}) {
    if (stiffness.size() > 0) detail::require_grid_shape(stiffness, grid_, "stiffnesses");
    const Window covered = detail::covered_window(columns, grid_);
    covered.for_each([&](int row, int column) {
      const SheetColumn& own = detail::cell_of(columns, row, column);
      if (own.cover != 0) detail::checked_point(own, grid_.x(column), grid_.y(row), 0);
    });
    const Survey found = survey(columns, stiffness, covered);
    ++solves_;
    if (flat_ && found.buckling_share == 0) return {};
    // The thin seam of a fresh weld is overloaded for a moment, and is no reason for a finer grid.
    if (found.buckling_share > 0.02) check_spacing(found.typical.wavelength);

    const Window window = transform_window(covered);
    if (!energy_ || !energy_->fits(window))
      energy_.emplace(window.columns(), window.rows(), grid_.spacing, film_, params_);
    energy_->load(
        window, columns, stiffness, [this](int row, int column) { return detail::cell_of(widest_, row, column).value; },
        found.typical);
    const auto noise = [&](int row, int column) {
      if (detail::cell_of(columns, row, column).cover == 0) return 0.0;
      RandomStream random{params_.seed, static_cast<std::uint64_t>(row) * grid_.width + column, solves_,
                          Purpose::noise};
      return params_.noise * std::sqrt(12.0) * (random.uniform() - 0.5);
    };
    energy_->pack(sheet_, agar_, noise, unknowns_);
    const auto result = minimiser_.minimise(
        unknowns_, [this](const Packed<double>& x, Packed<double>& gradient) { return (*energy_)(x, gradient); },
        params_.tolerance, params_.max_iterations);
    if (!std::isfinite(result.value)) throw RunError("the energy of the sheet's wrinkles is not finite");
    accept(window, columns);
    return {result.iterations, result.converged};
  }

  void persist(Archive& archive) {
    archive("solves", solves_);
    archive("flat", flat_);
    archive("deflection", sheet_);
    archive("agar_deflection", agar_);
    detail::persist_numbers(archive, "bond", widest_);
    detail::persist_numbers(archive, "extension", extension_);
  }

 private:
  using Window = detail::Window;

  struct Survey {
    double buckling_share = 0;     ///< Of the volume.
    detail::TypicalSheet typical;  ///< Of the part past its critical load; if there is none, of the most loaded point.
  };

  /// Applies the linear theory at every few cells. A smaller patch could hold no wave.
  [[nodiscard]] Survey survey(const Array2<SheetColumn>& columns, const Array2<>& stiffness, Window covered) const {
    constexpr int skip = 3;
    const detail::PlaneElasticity unit{1, film_.poisson};
    detail::TypicalSheet sum, nearest{grid_.spacing, 0, detail::points_per_wave * grid_.spacing};
    double volume = 0, buckling = 0, highest_load = 0;
    for (int row = covered.south; row < covered.north; row += skip) {
      for (int column = covered.west; column < covered.east; column += skip) {
        const SheetColumn& own = detail::cell_of(columns, row, column);
        const double thickness = own.cover > 0.5 ? own.thickness() : 0;
        if (thickness == 0) continue;
        const SheetElasticity film{film_.shear_modulus * detail::stiffness_at(stiffness, row, column), film_.poisson};
        const WrinkleOnset onset = wrinkle_onset(film, params_, thickness, own.soft_layer(), 1e-2);
        const double load = -detail::least_principal(unit.stress(own.strain)) / onset.strain;
        if (load > highest_load) nearest = {thickness, own.soft_layer(), onset.wavelength};
        highest_load = std::max(highest_load, load);
        volume += thickness;
        if (load <= 1) continue;
        buckling += thickness;
        sum = {sum.thickness + thickness * thickness, sum.soft_layer + thickness * own.soft_layer()};
      }
    }
    if (buckling == 0) return {0, nearest};
    const double thickness = sum.thickness / buckling, soft_layer = sum.soft_layer / buckling;
    return {buckling / volume,
            {thickness, soft_layer, wrinkle_onset(film_, params_, thickness, soft_layer).wavelength}};
  }

  /// The warning comes again only once the wavelength has fallen by a fifth.
  void check_spacing(double wavelength) {
    const double needed = wavelength / detail::points_per_wave;
    if (needed >= std::min(grid_.spacing, 0.8 * warned_spacing_)) return;
    warned_spacing_ = needed;
    warn(detail::text("the sheet's grid is too coarse for wrinkles of wavelength ", wavelength, " um: grid.spacing is ",
                      grid_.spacing, " um, and must be at most ", needed, " um"));
  }

  /// The colony with a margin of bare agar, in a size that transforms quickly.
  [[nodiscard]] Window transform_window(Window covered) const {
    const auto span = [](int first, int last, int most) {
      const auto quick = [](int size) {
        for (const int factor : {2, 3, 5}) {
          while (size % factor == 0) size /= factor;
        }
        return size == 1;
      };
      int size = (last - first + 8) / 16 * 16 + 16;
      while (!quick(size)) size += 16;
      size = std::min(size, most);
      const int start = std::clamp((first + last - size) / 2, 0, most - size);
      return std::pair{start, start + size};
    };
    const auto [south, north] = span(covered.south, covered.north, grid_.length);
    const auto [west, east] = span(covered.west, covered.east, grid_.width);
    return {south, north, west, east};
  }

  void accept(Window window, const Array2<SheetColumn>& columns) {
    flat_ = false;
    sheet_.fill(0);
    agar_.fill(0);
    extension_.fill(PlaneTensor<>{});
    energy_->unpack(unknowns_, sheet_, agar_);
    energy_->mean_extension(unknowns_, extension_);
    window.for_each([&](int row, int column) {
      const double gap = detail::cell_of(sheet_, row, column) - detail::cell_of(agar_, row, column);
      double& widest = detail::cell_of(widest_, row, column).value;
      const bool bare = detail::cell_of(columns, row, column).cover == 0;
      widest = bare ? 0 : std::max(widest, energy_->bond(row, column).opening(gap));
    });
  }

  PlaneGrid grid_;
  SheetElasticity film_;
  WrinkleParams params_;
  Array2<> sheet_, agar_;
  Array2<detail::Marker> widest_;  ///< See `opening`.
  Array2<PlaneTensor<>> extension_;
  std::uint64_t solves_ = 0;
  bool flat_ = true;
  double warned_spacing_ = infinity;
  std::optional<detail::WrinkleEnergy<Fft>> energy_;
  detail::Lbfgs minimiser_;
  Packed<double> unknowns_;
};

}  // namespace rugose
