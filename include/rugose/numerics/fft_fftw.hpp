// The Fourier transform of FFTW; link rugose::fftw. FFTW is under the GPL, so a binary that links
// it may be distributed only under the GPL. Plans are estimated, never timed, so runs repeat.
#pragma once

#include <fftw3.h>

#include <cstring>
#include <memory>
#include <mutex>
#include <rugose/core/memory.hpp>
#include <rugose/numerics/fft_policy.hpp>

namespace rugose {

/// An FftPolicy that calls FFTW.
class FftwFft {
 public:
  /// Plans the transforms of one shape.
  explicit FftwFft(FftShape shape) : shape_{shape} {
    const int width = static_cast<int>(shape.width), length = static_cast<int>(shape.length);
    const int stride = static_cast<int>(shape.stride), block = FftShape::block;
    // Estimating reads only the alignment of these arrays.
    Packed<double> values(shape.width), spectrum(2 * shape.stride * shape.length);
    auto* modes = reinterpret_cast<fftw_complex*>(spectrum.data());
    const auto columns = [&](int sign) {
      return fftw_plan_many_dft(1, &length, block, modes, nullptr, stride, 1, raw(buffer()), nullptr, block, 1, sign,
                                FFTW_ESTIMATE | FFTW_DESTROY_INPUT);
    };
    forward_row_ = planned([&] { return fftw_plan_dft_r2c_1d(width, values.data(), modes, FFTW_ESTIMATE); });
    inverse_row_ = planned([&] { return fftw_plan_dft_c2r_1d(width, modes, values.data(), FFTW_ESTIMATE); });
    forward_columns_ = planned([&] { return columns(FFTW_FORWARD); });
    inverse_columns_ = planned([&] { return columns(FFTW_BACKWARD); });
  }

  void forward_row(double* values, std::complex<double>* modes) const {
    fftw_execute_dft_r2c(forward_row_.get(), values, raw(modes));
  }
  void inverse_row(std::complex<double>* modes, double* values) const {
    fftw_execute_dft_c2r(inverse_row_.get(), raw(modes), values);
  }
  void forward_columns(std::complex<double>* modes) const { through_buffer(forward_columns_, modes); }
  void inverse_columns(std::complex<double>* modes) const { through_buffer(inverse_columns_, modes); }

 private:
  using Plan = std::shared_ptr<std::remove_pointer_t<fftw_plan>>;

  /// Of FFTW's functions, only those that execute a plan are safe on several threads.
  static inline std::mutex planner_mutex;

  template <class Make>
  static Plan planned(const Make& make) {
    std::unique_lock lock{planner_mutex};
    fftw_plan plan = make();
    lock.unlock();
    if (plan == nullptr) throw RunError("FFTW cannot plan a transform of this size");
    return {plan, [](fftw_plan old) {
              const std::scoped_lock held{planner_mutex};
              fftw_destroy_plan(old);
            }};
  }

  static fftw_complex* raw(std::complex<double>* modes) { return reinterpret_cast<fftw_complex*>(modes); }

  [[nodiscard]] std::complex<double>* buffer() const {
    thread_local Packed<double> own;
    own.resize(std::max(own.size(), 2 * FftShape::block * shape_.length));
    return reinterpret_cast<std::complex<double>*>(own.data());
  }

  /// A plan that works in place would allocate a buffer of its own in every call.
  void through_buffer(const Plan& plan, std::complex<double>* modes) const {
    std::complex<double>* result = buffer();
    fftw_execute_dft(plan.get(), raw(modes), raw(result));
    for (std::size_t row = 0; row < shape_.length; ++row) {
      std::memcpy(modes + row * shape_.stride, result + row * FftShape::block, FftShape::block * sizeof(*modes));
    }
  }

  FftShape shape_;
  Plan forward_row_, inverse_row_, forward_columns_, inverse_columns_;
};

}  // namespace rugose
