// Real fields on a periodic rectangle and their spectra: f(x) = Σ f̂(k)·exp(i k·x).
//
// A spectrum is a flat array of doubles: a row for each k_y, and in it the real and imaginary part
// for each k_x ≥ 0. Rows are padded with zeros to whole SIMD batches.
#pragma once

#include <array>
#include <numbers>
#include <rugose/core/array.hpp>
#include <rugose/core/memory.hpp>
#include <rugose/core/threads.hpp>
#include <rugose/numerics/fft.hpp>
#include <xsimd/xsimd.hpp>

namespace rugose::detail {

using Spectrum = Packed<double>;
using ModeBatch = xsimd::batch<double>;

/// A function of |k|, laid out as the rows of a spectrum that have k_y ≥ 0.
struct RadialTable {
  Packed<double> values;
};

/// Some neighbouring numbers of one row of a spectrum.
struct Modes {
  std::size_t offset, table_offset;
  ModeBatch x, y;    ///< Wavenumbers of a first derivative, which are zero at the Nyquist frequency.
  ModeBatch square;  ///< |k|²

  [[nodiscard]] ModeBatch operator()(const Spectrum& spectrum) const {
    return ModeBatch::load_aligned(spectrum.data() + offset);
  }
  [[nodiscard]] ModeBatch operator()(const RadialTable& table) const {
    return ModeBatch::load_aligned(table.values.data() + table_offset);
  }
  void put(Spectrum& spectrum, const ModeBatch& value) const { value.store_aligned(spectrum.data() + offset); }
};

template <FftPolicy Fft>
class FourierGrid {
 public:
  FourierGrid(std::size_t width, std::size_t length, double spacing)
      : shape_{width, length, stride_for(width)},
        fft_{shape_},
        x_(row_size(), 0.0),
        x_square_(row_size(), 0.0),
        weight_(row_size(), 0.0),
        y_(length),
        y_square_(length) {
    const auto wavenumber = [spacing](std::size_t index, std::size_t count) {
      const double turns = static_cast<double>(index) / static_cast<double>(count);
      return 2 * std::numbers::pi * (2 * index > count ? turns - 1 : turns) / spacing;
    };
    for (std::size_t index = 0; index < 2 * (width / 2 + 1); ++index) {
      const std::size_t column = index / 2;
      const double k = wavenumber(column, width);
      x_[index] = 2 * column == width ? 0 : k;
      x_square_[index] = k * k;
      weight_[index] = column == 0 || 2 * column == width ? 1 : 2;
    }
    for (std::size_t row = 0; row < length; ++row) {
      const double k = wavenumber(row, length);
      y_[row] = 2 * row == length ? 0 : k;
      y_square_[row] = k * k;
    }
  }

  [[nodiscard]] std::size_t width() const { return shape_.width; }
  [[nodiscard]] std::size_t length() const { return shape_.length; }
  [[nodiscard]] std::size_t row_size() const { return 2 * shape_.stride; }
  [[nodiscard]] Spectrum zeros() const { return Spectrum(row_size() * length(), 0.0); }

  /// Calls `body(offset, |k|, weight)` for each number of a spectrum in turn. Σ weight·f̂² is the mean of f².
  template <class Body>
  void visit(const Body& body) const {
    for (std::size_t row = 0; row < length(); ++row) {
      for (std::size_t index = 0; index < row_size(); ++index) {
        body(row * row_size() + index, std::sqrt(x_square_[index] + y_square_[row]), weight_[index]);
      }
    }
  }

  template <class Function>
  [[nodiscard]] RadialTable tabulate(const Function& function) const {
    RadialTable table{Packed<double>((length() / 2 + 1) * row_size())};
    visit([&](std::size_t at, double k, double /*weight*/) {
      if (at < table.values.size()) table.values[at] = function(k);
    });
    return table;
  }

  /// Calls `body(modes)` over the whole spectrum.
  template <class Body>
  void for_modes(const Body& body) const {
    parallel_for(
        length(),
        [&](std::size_t row) {
          for (std::size_t index = 0; index < row_size(); index += ModeBatch::size) body(modes_at(row, index));
        },
        least_rows());
  }

  /// `body(modes)` returns an array of products f̂·ĝ. The result holds the mean of each f·g over the grid.
  template <class Body>
  auto mean_over_modes(const Body& body) const {
    constexpr std::size_t count = std::tuple_size_v<decltype(body(modes_at(0, 0)))>;
    const auto of_row = [&](std::size_t row) {
      std::array<ModeBatch, count> sums;
      sums.fill(ModeBatch(0.0));
      for (std::size_t index = 0; index < row_size(); index += ModeBatch::size) {
        const auto terms = body(modes_at(row, index));
        const auto weight = ModeBatch::load_aligned(&weight_[index]);
        for (std::size_t term = 0; term < count; ++term) sums[term] += weight * terms[term];
      }
      std::array<double, count> totals{};
      for (std::size_t term = 0; term < count; ++term) {
        std::array<double, ModeBatch::size> parts{};
        sums[term].store_unaligned(parts.data());
        for (const double lane : parts) totals[term] += lane;
      }
      return totals;
    };
    return parallel_sum(length(), of_row, least_rows());
  }

  void gradient(const Spectrum& field, Spectrum& along_x, Spectrum& along_y) const {
    for_pairs([&](std::size_t real, double x, double y) {
      const double cosine = field[real], sine = field[real + 1];
      along_x[real] = -x * sine;
      along_x[real + 1] = x * cosine;
      along_y[real] = -y * sine;
      along_y[real + 1] = y * cosine;
    });
  }

  /// Leaves the divergence of a vector in its first component.
  void divergence(Spectrum& along_x, const Spectrum& along_y) const {
    for_pairs([&](std::size_t real, double x, double y) {
      const double cosine = x * along_x[real] + y * along_y[real];
      along_x[real] = -(x * along_x[real + 1] + y * along_y[real + 1]);
      along_x[real + 1] = cosine;
    });
  }

  /// Takes `inputs` to real space, calls `body(row, in, out)` on each row of their values, and takes
  /// what it wrote back to `outputs`. The inputs are spoilt, and may serve as outputs. A row goes
  /// there and back while it is in the cache, and no real field is ever stored.
  template <std::size_t In, std::size_t Out, class Body>
  void pointwise(std::array<Spectrum*, In> inputs, std::array<Spectrum*, Out> outputs, const Body& body) const {
    for_blocks(inputs, [&](std::complex<double>* block) { fft_.inverse_columns(block); });
    const double scale = 1 / static_cast<double>(width() * length());
    const auto on_row = [&](std::size_t row) {
      double* next = row_buffers(In + Out);
      std::array<double*, In> in{};
      std::array<double*, Out> out{};
      for (double*& values : in) values = std::exchange(next, next + row_size());
      for (double*& values : out) values = std::exchange(next, next + row_size());
      for (std::size_t field = 0; field != In; ++field) fft_.inverse_row(row_of(*inputs[field], row), in[field]);
      body(row, in, out);
      for (std::size_t field = 0; field != Out; ++field) {
        for (std::size_t column = 0; column < width(); ++column) out[field][column] *= scale;
        std::complex<double>* modes = row_of(*outputs[field], row);
        fft_.forward_row(out[field], modes);
        std::fill(modes + width() / 2 + 1, modes + shape_.stride, 0.0);  // A NaN left there would never go.
      }
    };
    parallel_for(length(), on_row, least_rows());
    for_blocks(outputs, [&](std::complex<double>* block) { fft_.forward_columns(block); });
  }

  /// `values` is any array with `values(row, column)`.
  template <class Values>
  void forward(const Values& values, Spectrum& spectrum) const {
    pointwise<0, 1>({}, {&spectrum}, [&](std::size_t row, auto /*in*/, auto out) {
      for (std::size_t column = 0; column < width(); ++column) out[0][column] = values(row, column);
    });
  }

  /// Spoils the spectrum.
  void inverse(Spectrum& spectrum, Array2<>& values) const {
    values.resize({length(), width()});
    pointwise<1, 0>({&spectrum}, {},
                    [&](std::size_t row, auto in, auto /*out*/) { std::copy_n(in[0], width(), &values(row, 0)); });
  }

  [[nodiscard]] Array2<> values_of(Spectrum spectrum) const {
    Array2<> values;
    inverse(spectrum, values);
    return values;
  }

 private:
  static std::size_t stride_for(std::size_t width) { return (width / 2 / FftShape::block + 1) * FftShape::block; }

  /// A grid below 64² is not worth waking the threads for.
  [[nodiscard]] std::size_t least_rows() const { return 4096 / width() + 1; }

  [[nodiscard]] Modes modes_at(std::size_t row, std::size_t index) const {
    return {row * row_size() + index, std::min(row, length() - row) * row_size() + index,
            ModeBatch::load_aligned(&x_[index]), ModeBatch(y_[row]),
            ModeBatch::load_aligned(&x_square_[index]) + y_square_[row]};
  }

  [[nodiscard]] std::complex<double>* row_of(Spectrum& spectrum, std::size_t row) const {
    return reinterpret_cast<std::complex<double>*>(spectrum.data() + row * row_size());
  }

  [[nodiscard]] double* row_buffers(std::size_t count) const {
    thread_local Packed<double> buffers;
    buffers.resize(std::max(buffers.size(), count * row_size()));
    return buffers.data();
  }

  template <class Body>
  void for_pairs(const Body& body) const {
    const auto on_row = [&](std::size_t row) {
      const std::size_t first = row * row_size(), count = shape_.stride;
      const double y = y_[row];
      RUGOSE_SIMD
      for (std::size_t column = 0; column < count; ++column) body(first + 2 * column, x_[2 * column], y);
    };
    parallel_for(length(), on_row, least_rows());
  }

  template <std::size_t Count, class Body>
  void for_blocks(const std::array<Spectrum*, Count>& spectra, const Body& body) const {
    if constexpr (Count > 0) {
      const std::size_t blocks = shape_.stride / FftShape::block;
      parallel_for(
          Count * blocks,
          [&](std::size_t item) { body(row_of(*spectra[item / blocks], 0) + item % blocks * FftShape::block); },
          length() < least_rows() ? Count * blocks + 1 : 2);
    }
  }

  FftShape shape_;
  Fft fft_;
  Packed<double> x_, x_square_, weight_;
  std::vector<double> y_, y_square_;
};

}  // namespace rugose::detail
