// The reader of users' PNG files. Needs libpng.
#pragma once

#include <png.h>

#include <cstring>
#include <rugose/core/memory.hpp>

namespace rugose::detail {

/// 16-bit RGBA as the file has it. libpng's simplified reader would apply gamma, which bends heights.
class PngSamples {
 public:
  /// `check_size(columns, rows, source)` may refuse the picture before memory is taken for it.
  template <class CheckSize>
  PngSamples(std::string_view bytes, const std::string& source, const CheckSize& check_size) : rest_{bytes} {
    Reader reader{png_create_read_struct(PNG_LIBPNG_VER_STRING, this, on_error, [](png_structp, png_const_charp) {})};
    reader.info = png_create_info_struct(reader.png);
    if (reader.info == nullptr) throw std::bad_alloc{};
    const auto attempt = [&](auto part) {
      if (!guarded(reader.png, part)) throw InputError(text(source, " is not a sound PNG file: ", fault_.data()));
    };
    attempt([&] {
      png_set_read_fn(reader.png, this, on_read);
      png_read_info(reader.png, reader.info);
    });
    columns = png_get_image_width(reader.png, reader.info);
    rows = png_get_image_height(reader.png, reader.info);
    check_size(columns, rows, source);
    // Deflate shrinks by at most 1032 to 1, so a small file cannot make us allocate much.
    if (rows * png_get_rowbytes(reader.png, reader.info) > 1040 * bytes.size())
      throw InputError(source + " is cut short");
    require_memory(16.0 * static_cast<double>(rows * columns), source);
    samples_.resize(8 * rows * columns);
    attempt([&] {
      png_set_expand_16(reader.png);
      png_set_gray_to_rgb(reader.png);
      png_set_add_alpha(reader.png, 0xFFFF, PNG_FILLER_AFTER);
      const int passes = png_set_interlace_handling(reader.png);
      png_read_update_info(reader.png, reader.info);
      for (std::size_t row = 0; row < passes * rows; ++row)
        png_read_row(reader.png, &samples_[row % rows * 8 * columns], nullptr);
      png_read_end(reader.png, nullptr);
    });
  }

  /// From 0 to 1.
  [[nodiscard]] double at(std::size_t row, std::size_t column, std::size_t channel) const {
    const std::size_t first = 8 * (row * columns + column) + 2 * channel;
    return (256 * samples_[first] + samples_[first + 1]) / 65535.0;
  }

  std::size_t columns = 0, rows = 0;

 private:
  struct Reader {
    png_structp png;
    png_infop info = nullptr;
    ~Reader() { png_destroy_read_struct(&png, &info, nullptr); }
  };

  /// libpng leaves by longjmp, so `part` must hold nothing with a destructor.
  template <class Part>
  static bool guarded(png_structp png, const Part& part) {
    if (setjmp(png_jmpbuf(png)) != 0) return false;
    part();
    return true;
  }

  static void on_error(png_structp png, png_const_charp message) {
    auto& fault = static_cast<PngSamples*>(png_get_error_ptr(png))->fault_;
    std::string_view{message}.copy(fault.data(), fault.size() - 1);
    png_longjmp(png, 1);
  }

  static void on_read(png_structp png, png_bytep into, std::size_t count) {
    std::string_view& rest = static_cast<PngSamples*>(png_get_io_ptr(png))->rest_;
    if (rest.size() < count) png_error(png, "it is cut short");
    std::memcpy(into, rest.data(), count);
    rest.remove_prefix(count);
  }

  std::string_view rest_;
  std::array<char, 200> fault_{};
  std::vector<std::uint8_t> samples_;
};

}  // namespace rugose::detail
