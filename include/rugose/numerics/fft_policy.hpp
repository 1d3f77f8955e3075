// What a Fourier transform must offer: the one-dimensional passes of a real two-dimensional
// transform, without normalisation. FourierGrid spreads them over threads, so that a result
// depends on neither the thread count nor a timed plan.
#pragma once

#include <complex>
#include <concepts>
#include <cstddef>

namespace rugose {

/// A spectrum has `length` rows of `width / 2 + 1` complex numbers, which start `stride` numbers apart.
struct FftShape {
  static constexpr std::size_t block = 8;  ///< Columns transformed in one call. It divides `stride`.
  std::size_t width = 0, length = 0, stride = 0;
};

/// Every pointer is aligned to 64 bytes, and calls come from several threads at once.
template <class Fft>
concept FftPolicy =
    std::constructible_from<Fft, FftShape> && requires(const Fft& fft, double* values, std::complex<double>* modes) {
      fft.forward_row(values, modes);
      fft.inverse_row(modes, values);  // May overwrite the modes.
      fft.forward_columns(modes);      // In place, on one block.
      fft.inverse_columns(modes);
    };

}  // namespace rugose
