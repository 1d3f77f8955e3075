// Measures of a wrinkled surface, given as an array (y, x) on a periodic grid of square cells.
// The mean height counts in none of them.
#pragma once

#include <numeric>
#include <rugose/numerics/detail/fourier_grid.hpp>

namespace rugose {

/// The variance of the height in rings of wavenumber. The powers sum to the squared rms deflection.
struct RadialSpectrum {
  std::vector<double> wavenumber, power;  ///< For each ring: its wavenumber, and its part of the variance.
};

namespace detail {

template <class Fft>
struct WrinkleSpectrum {
  FourierGrid<Fft> grid;
  Spectrum modes;

  WrinkleSpectrum(const Array2<>& height, double spacing) : grid{checked(height, spacing)}, modes{grid.zeros()} {
    // Taking a level off first keeps rounding from wrinkling a flat surface.
    grid.forward([&](std::size_t row, std::size_t column) { return height(row, column) - height(0, 0); }, modes);
    modes[0] = 0;
  }

  static FourierGrid<Fft> checked(const Array2<>& height, double spacing) {
    if (height.shape(0) < 2 || height.shape(1) < 2 || !(spacing > 0)) {
      throw InputError("a wrinkled surface needs at least 2 by 2 points and a positive spacing");
    }
    return {height.shape(1), height.shape(0), spacing};
  }
};

}  // namespace detail

/// The standard deviation of the height.
inline double rms_deflection(const Array2<>& height) {
  if (height.size() == 0) return 0;
  const auto count = static_cast<double>(height.size());
  const double mean = std::accumulate(height.storage().begin(), height.storage().end(), 0.0) / count;
  double square = 0;
  for (const double value : height.storage()) square += (value - mean) * (value - mean);
  return std::sqrt(square / count);
}

/// 2π √(⟨ξ²⟩ / ⟨|∇ξ|²⟩), or zero for a flat surface.
template <FftPolicy Fft = DefaultFft>
double wrinkle_wavelength(const Array2<>& height, double spacing) {
  const detail::WrinkleSpectrum<Fft> surface{height, spacing};
  const auto [square, slope] = surface.grid.mean_over_modes([&](const detail::Modes& k) {
    const detail::ModeBatch power = k(surface.modes) * k(surface.modes);
    return std::array{power, k.square * power};
  });
  return slope == 0 ? 0 : 2 * std::numbers::pi * std::sqrt(square / slope);
}

/// Rings are as wide as the lowest wavenumber along the shorter side.
template <FftPolicy Fft = DefaultFft>
RadialSpectrum radial_spectrum(const Array2<>& height, double spacing) {
  const detail::WrinkleSpectrum<Fft> surface{height, spacing};
  const double ring =
      2 * std::numbers::pi / (spacing * static_cast<double>(std::min(height.shape(0), height.shape(1))));
  RadialSpectrum rings;
  surface.grid.visit([&](std::size_t at, double k, double weight) {
    const auto index = static_cast<std::size_t>(std::lround(k / ring));
    if (index >= rings.power.size()) rings.power.resize(index + 1);
    rings.power[index] += weight * surface.modes[at] * surface.modes[at];
  });
  for (std::size_t index = 0; index < rings.power.size(); ++index) {
    rings.wavenumber.push_back(ring * static_cast<double>(index));
  }
  return rings;
}

/// The share of the squared slope that lies around the centre of the array, between two radii: 1 for
/// ridges that run outwards like spokes, 0 for rings, and 1/2 for no preference or a flat surface.
template <FftPolicy Fft = DefaultFft>
double radial_wrinkle_share(const Array2<>& height, double spacing, double inner = 0, double outer = HUGE_VAL) {
  detail::WrinkleSpectrum<Fft> surface{height, spacing};
  const std::size_t width = height.shape(1), length = height.shape(0);
  detail::Spectrum along_y = surface.grid.zeros();
  surface.grid.gradient(surface.modes, surface.modes, along_y);
  std::vector<double> around(length), total(length);
  const auto offset = [&](std::size_t index, std::size_t count) {
    return spacing * (static_cast<double>(index) - static_cast<double>(count - 1) / 2);
  };
  surface.grid.template pointwise<2, 0>({&surface.modes, &along_y}, {}, [&](std::size_t row, auto slope, auto /*out*/) {
    for (std::size_t column = 0; column < width; ++column) {
      const double x = offset(column, width), y = offset(row, length), radius = std::sqrt(x * x + y * y);
      if (radius == 0 || radius < inner || radius > outer) continue;
      around[row] += std::pow((x * slope[1][column] - y * slope[0][column]) / radius, 2);
      total[row] += slope[0][column] * slope[0][column] + slope[1][column] * slope[1][column];
    }
  });
  const double all = std::accumulate(total.begin(), total.end(), 0.0);
  return all == 0 ? 0.5 : std::accumulate(around.begin(), around.end(), 0.0) / all;
}

}  // namespace rugose
