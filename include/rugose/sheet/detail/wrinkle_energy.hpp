// The energy of a sheet's deflection w and the agar's deflection a, as a mean over a periodic window:
//
//   N:(∇w⊗∇w)/2 + (Ē·H³/24)·(Δw)² + bond(w − a) + a·K·a/2 + stretching of e = √H·∇w⊗∇w/2.
//
// With the weight √H, the stretching is that of a uniform film, whose displacement is eliminated mode by mode.
//
// The unknowns are scaled for a minimiser. They are the spectrum of w over the root of a typical stiffness, and then,
// cell by cell, the part of a that the layer's spring does not explain, over the root of its own stiffness.
#pragma once

#include <numeric>
#include <rugose/numerics/detail/membrane.hpp>
#include <rugose/sheet/column.hpp>
#include <rugose/sheet/detail/bond.hpp>
#include <rugose/sheet/detail/material.hpp>
#include <rugose/sheet/wrinkle_params.hpp>

namespace rugose::detail {

/// The part of the sheet that wrinkles, in the mean.
struct TypicalSheet {
  double thickness = 0, soft_layer = 0, wavelength = 0;
};

template <FftPolicy Fft>
class WrinkleEnergy {
 public:
  WrinkleEnergy(int columns, int rows, double spacing, const SheetElasticity& film, const WrinkleParams& params)
      : grid_(columns, rows, spacing),
        film_{film},
        params_{params},
        agar_{grid_.tabulate([&](double k) { return params.agar_stiffness(k); })},
        bonds_(cells()),
        row_energy_(rows) {
    for (Spectrum& spectrum : spectra_) spectrum = grid_.zeros();
    scale_ = gradient_scale_ = grid_.zeros();
    for (Packed<double>* values : {&force_.xx, &force_.yy, &force_.xy, &bending_, &weight_, &follows_, &give_,
                                   &slope_x_, &slope_y_, &traction_}) {
      values->assign(cells(), 0);
    }
  }

  [[nodiscard]] bool fits(Window window) const {
    return std::cmp_equal(window.columns(), grid_.width()) && std::cmp_equal(window.rows(), grid_.length());
  }

  /// `widest(row, column)` is the bond's largest opening so far.
  template <class Widest>
  void load(Window window, const Array2<SheetColumn>& columns, const Array2<>& stiffer, const Widest& widest,
            const TypicalSheet& typical) {
    window_ = window;
    const PlaneElasticity hooke = hooke_of(film_);
    const double agar = params_.agar_stiffness(2 * std::numbers::pi / typical.wavelength);
    window.for_each([&](int row, int column) {
      const SheetColumn& own = cell_of(columns, row, column);
      const std::size_t at = index(row, column);
      const double thickness = own.cover > 0 ? own.thickness() : 0;
      const double factor = own.cover > 0 ? stiffness_at(stiffer, row, column) : 1, strength = factor * own.cover;
      const double layer = factor * params_.layer_stiffness(film_, own.cover > 0 ? own.soft_layer() : 0);
      const PlaneTensor<> stress = own.cover > 0 ? hooke.stress(own.strain) : PlaneTensor<>{};
      force_.xx[at] = strength * thickness * stress.xx;
      force_.yy[at] = strength * thickness * stress.yy;
      force_.xy[at] = strength * thickness * stress.xy;
      bending_[at] = strength * bending_stiffness(film_, thickness);
      weight_[at] = std::sqrt(strength * thickness);
      bonds_[at] = own.cover > 0 ? Bond{layer, params_.adhesion, widest(row, column)} : Bond{layer, infinity, 0};
      follows_[at] = layer / (layer + agar);
      give_[at] = std::sqrt(static_cast<double>(cells()) / (layer + agar));
    });
    const double bending = bending_stiffness(film_, typical.thickness);
    const double layer = params_.layer_stiffness(film_, typical.soft_layer);
    grid_.visit([&](std::size_t at, double k, double weight) {
      // The floor keeps long waves from looking soft, which they are not where the layer is thin.
      const double stiffness = bending * k * k * k * k + in_series(layer, std::max(params_.agar_stiffness(k), agar));
      scale_[at] = weight > 0 ? 1 / std::sqrt(weight * stiffness) : 0;
      gradient_scale_[at] = weight * scale_[at];
    });
  }

  /// Fills `unknowns` from arrays on the whole grid, and adds `noise(row, column)` to w, smoothed as the parameters
  /// say.
  template <class Noise>
  void pack(const Array2<>& sheet, const Array2<>& agar, const Noise& noise, Packed<double>& unknowns) {
    unknowns.assign(scale_.size() + cells(), 0);
    const auto in_window = [this](const auto& values) {
      return [&values, this](int row, int column) { return values(window_.south + row, window_.west + column); };
    };
    grid_.forward(in_window(sheet), spectra_[0]);
    grid_.forward(in_window(noise), spectra_[1]);
    grid_.visit([&](std::size_t at, double k, double weight) {
      const double reach = k * params_.noise_length, kept = reach > 0 ? std::exp(-reach * reach / 2) : 1;
      if (weight > 0) unknowns[at] = (spectra_[0][at] + kept * spectra_[1][at]) / scale_[at];
    });
    window_.for_each([&](int row, int column) {
      const std::size_t at = index(row, column);
      unknowns[scale_.size() + at] =
          (cell_of(agar, row, column) - follows_[at] * cell_of(sheet, row, column)) / give_[at];
    });
  }

  /// Writes the window's part of w and a.
  void unpack(const Packed<double>& unknowns, Array2<>& sheet, Array2<>& agar) {
    grid_.for_modes([&](const Modes& k) { k.put(spectra_[0], k(scale_) * k(unknowns)); });
    grid_.template pointwise<1, 0>({&spectra_[0]}, {}, [&](std::size_t offset, auto in, auto /*out*/) {
      const int row = window_.south + static_cast<int>(offset);
      for (int column = window_.west; column < window_.east; ++column) {
        const std::size_t at = index(row, column);
        const double w = cell_of(sheet, row, column) = in[0][column - window_.west];
        cell_of(agar, row, column) = follows_[at] * w + give_[at] * unknowns[scale_.size() + at];
      }
    });
  }

  [[nodiscard]] const Bond& bond(int row, int column) const { return bonds_[index(row, column)]; }

  /// Returns the energy, and fills its gradient.
  double operator()(const Packed<double>& unknowns, Packed<double>& gradient) {
    double energy = local_energy(unknowns);
    energy += spectral_energy();
    find_gradient(gradient);
    return energy;
  }

  /// ∇w⊗∇w/2, averaged over the anchor length. Shorter ripples of it are what the wrinkles' own displacement evens out.
  void mean_extension(const Packed<double>& unknowns, Array2<PlaneTensor<>>& extension) {
    Spectrum* s = spectra_.data();
    grid_.for_modes([&](const Modes& k) { k.put(s[2], k(scale_) * k(unknowns)); });
    grid_.gradient(s[2], s[0], s[1]);
    grid_.template pointwise<2, 3>({s, s + 1}, {s, s + 1, s + 2}, [&](std::size_t row, auto in, auto out) {
      for (std::size_t at = 0; at < grid_.width(); ++at) {
        const double half = weight_[row * grid_.width() + at] > 0 ? 0.5 : 0;  // Bare agar does not count.
        out[0][at] = half * in[0][at] * in[0][at];
        out[1][at] = half * in[1][at] * in[1][at];
        out[2][at] = half * in[0][at] * in[1][at];
      }
    });
    grid_.for_modes([&](const Modes& k) {
      const ModeBatch kept = anchor() / (anchor() + k.square);
      for (std::size_t part = 0; part < 3; ++part) k.put(s[part], kept * k(s[part]));
    });
    grid_.template pointwise<3, 0>({s, s + 1, s + 2}, {}, [&](std::size_t row, auto in, auto /*out*/) {
      PlaneTensor<>* line = &cell_of(extension, window_.south + static_cast<int>(row), window_.west);
      for (std::size_t at = 0; at < grid_.width(); ++at) line[at] = {in[0][at], in[1][at], in[2][at]};
    });
  }

 private:
  [[nodiscard]] std::size_t cells() const { return grid_.width() * grid_.length(); }
  [[nodiscard]] std::size_t index(int row, int column) const {
    return (row - window_.south) * grid_.width() + (column - window_.west);
  }
  /// 1/ℓ². It is never quite zero, so that the mean mode needs no case of its own.
  [[nodiscard]] double anchor() const { return std::max(1 / (params_.anchor_length * params_.anchor_length), 1e-40); }

  /// The terms that are sums over cells. Leaves the spectra of e, a and the bending moment.
  double local_energy(const Packed<double>& unknowns) {
    Spectrum* s = spectra_.data();
    grid_.for_modes([&](const Modes& k) {
      const ModeBatch w = k(scale_) * k(unknowns);
      k.put(s[0], w);
      k.put(s[3], -k.square * w);
    });
    grid_.gradient(s[0], s[1], s[2]);
    const auto on_row = [&](std::size_t row, auto in, auto out) {
      const std::size_t width = grid_.width(), first = row * width;
      double *w = in[0], *x = in[1], *y = in[2], *curvature = in[3];
      double *e_xx = out[0], *e_yy = out[1], *e_xy = out[2], *a = out[3], *moment = out[4];
      std::copy_n(x, width, &slope_x_[first]);
      std::copy_n(y, width, &slope_y_[first]);
      const double *xx = &force_.xx[first], *yy = &force_.yy[first], *xy = &force_.xy[first];
      const double *bending = &bending_[first], *weight = &weight_[first];
      const double *follows = &follows_[first], *give = &give_[first], *rest = &unknowns[scale_.size() + first];
      double* density = curvature;
      RUGOSE_SIMD
      for (std::size_t at = 0; at < width; ++at) {
        const double half_xx = x[at] * x[at] / 2, half_yy = y[at] * y[at] / 2, half_xy = x[at] * y[at] / 2;
        e_xx[at] = weight[at] * half_xx;
        e_yy[at] = weight[at] * half_yy;
        e_xy[at] = weight[at] * half_xy;
        a[at] = follows[at] * w[at] + give[at] * rest[at];
        moment[at] = bending[at] * curvature[at];
        density[at] = moment[at] * curvature[at] / 2 + xx[at] * half_xx + yy[at] * half_yy + 2 * xy[at] * half_xy;
      }
      double energy = 0;
      for (std::size_t at = 0; at < width; ++at) {
        const Bond::Response layer = bonds_[first + at](w[at] - a[at]);
        traction_[first + at] = layer.traction;
        energy += density[at] + layer.energy;
      }
      row_energy_[row] = energy;
    };
    grid_.template pointwise<4, 5>({s, s + 1, s + 2, s + 3}, {s, s + 1, s + 2, s + 3, s + 4}, on_row);
    return std::accumulate(row_energy_.begin(), row_energy_.end(), 0.0) / static_cast<double>(cells());
  }

  /// The terms that are sums over modes. Turns the spectra of e and a into those of their stress and traction.
  double spectral_energy() {
    Spectrum* s = spectra_.data();
    const Membrane film{hooke_of(film_), 1};
    const ModeBatch spring(film.hooke.stiffness * anchor());
    return grid_.mean_over_modes([&](const Modes& k) {
      const ModeTensor strain = tensor_at(k, s), held = film.hooke.stress(strain);
      const ModeTensor eased = film.stress(k, film.compliance(k, spring, spring)(film.force(k, held)));
      const ModeTensor stress{held.xx + eased.xx, held.yy + eased.yy, held.xy + eased.xy};
      const ModeBatch a = k(s[3]), traction = k(agar_) * a;
      k.put(s[0], stress.xx);
      k.put(s[1], stress.yy);
      k.put(s[2], stress.xy);
      k.put(s[3], traction);
      return std::array{0.5 * (dot(stress, strain) + traction * a)};
    })[0];
  }

  void find_gradient(Packed<double>& gradient) {
    Spectrum* s = spectra_.data();
    const auto on_row = [&](std::size_t row, auto in, auto out) {
      const std::size_t width = grid_.width(), first = row * width;
      const double *own_xx = in[0], *own_yy = in[1], *own_xy = in[2], *agar = in[3];
      double *flux_x = out[0], *flux_y = out[1], *lift = out[2], *of_rest = &gradient[scale_.size() + first];
      const double *xx = &force_.xx[first], *yy = &force_.yy[first], *xy = &force_.xy[first];
      const double *x = &slope_x_[first], *y = &slope_y_[first], *weight = &weight_[first];
      const double *follows = &follows_[first], *give = &give_[first], *layer = &traction_[first];
      const double share = 1 / static_cast<double>(cells());
      RUGOSE_SIMD
      for (std::size_t at = 0; at < width; ++at) {
        const double shear = xy[at] + weight[at] * own_xy[at], on_agar = agar[at] - layer[at];
        flux_x[at] = (xx[at] + weight[at] * own_xx[at]) * x[at] + shear * y[at];
        flux_y[at] = (yy[at] + weight[at] * own_yy[at]) * y[at] + shear * x[at];
        lift[at] = layer[at] + follows[at] * on_agar;
        of_rest[at] = share * give[at] * on_agar;
      }
    };
    grid_.template pointwise<4, 3>({s, s + 1, s + 2, s + 3}, {s, s + 1, s + 2}, on_row);
    grid_.divergence(s[0], s[1]);
    grid_.for_modes(
        [&](const Modes& k) { k.put(gradient, k(gradient_scale_) * (k(s[2]) - k(s[0]) - k.square * k(s[4]))); });
  }

  FourierGrid<Fft> grid_;
  SheetElasticity film_;
  WrinkleParams params_;
  Window window_;
  RadialTable agar_;                 ///< K
  Spectrum scale_, gradient_scale_;  ///< From the unknowns to ŵ, and from the force on ŵ to their gradient.
  std::array<Spectrum, 5> spectra_;
  PlaneTensor<Packed<double>> force_;  ///< N
  Packed<double> bending_, weight_;    ///< Ē·H³/12 and √H
  Packed<double> follows_, give_;      ///< a = follows·w + give·unknown
  std::vector<Bond> bonds_;
  Packed<double> slope_x_, slope_y_, traction_;
  std::vector<double> row_energy_;
};

}  // namespace rugose::detail
