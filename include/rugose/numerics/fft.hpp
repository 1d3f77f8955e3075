// Eigen's Fourier transform, and the choice of a default.
#pragma once

#include <rugose/numerics/fft_policy.hpp>
#include <unsupported/Eigen/FFT>
#include <vector>

#ifdef RUGOSE_USE_FFTW
#include <rugose/numerics/fft_fftw.hpp>
#endif

namespace rugose {

/// An FftPolicy that needs nothing but Eigen.
class EigenFft {
 public:
  /// For transforms of one shape.
  explicit EigenFft(FftShape shape) : shape_{shape} {}

  void forward_row(double* values, std::complex<double>* modes) const { engine().fwd(modes, values, width()); }
  void inverse_row(std::complex<double>* modes, double* values) const { engine().inv(values, modes, width()); }
  void forward_columns(std::complex<double>* modes) const { columns(modes, true); }
  void inverse_columns(std::complex<double>* modes) const { columns(modes, false); }

 private:
  using Engine = Eigen::FFT<double>;

  /// An engine holds scratch space, so each thread has its own.
  static Engine& engine() {
    thread_local Engine own = [] {
      Engine made;
      made.SetFlag(Engine::Unscaled);
      made.SetFlag(Engine::HalfSpectrum);
      return made;
    }();
    return own;
  }

  [[nodiscard]] Eigen::Index width() const { return static_cast<Eigen::Index>(shape_.width); }

  void columns(std::complex<double>* modes, bool forward) const {
    const std::size_t length = shape_.length;
    thread_local std::vector<std::complex<double>> buffer;
    if (buffer.size() < 2 * length) buffer.resize(2 * length);
    std::complex<double>*from = buffer.data(), *to = from + length;
    for (std::size_t column = 0; column < FftShape::block; ++column) {
      for (std::size_t row = 0; row < length; ++row) from[row] = modes[row * shape_.stride + column];
      if (forward) {
        engine().fwd(to, from, static_cast<Eigen::Index>(length));
      } else {
        engine().inv(to, from, static_cast<Eigen::Index>(length));
      }
      for (std::size_t row = 0; row < length; ++row) modes[row * shape_.stride + column] = to[row];
    }
  }

  FftShape shape_;
};

// The library uses this name only as a default template argument. Files compiled with and without
// FFTW thus instantiate different types, and never two versions of one.
#ifdef RUGOSE_USE_FFTW
/// The transform that simulators use unless they are given another.
using DefaultFft = FftwFft;
#else
/// The transform that simulators use unless they are given another: FFTW's if rugose::fftw is linked.
using DefaultFft = EigenFft;
#endif

}  // namespace rugose
