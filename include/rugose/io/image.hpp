// A picture to draw on and save as PNG. Needs zlib, libpng, and stb for its lettering.
#pragma once

#include <stb/stb_easy_font.h>

#include <rugose/core/parameters.hpp>
#include <rugose/io/detail/colours.hpp>
#include <rugose/io/detail/files.hpp>
#include <rugose/io/detail/png_file.hpp>
#include <vector>

namespace rugose {

/// y runs downwards. Whatever falls outside is clipped.
class Image {
 public:
  using Colour = detail::Colour;          ///< 0xRRGGBB
  static constexpr int line_height = 22;  ///< From one line of text to the next, in pixels.

  /// A white picture.
  Image(int width, int height) : width_{width}, height_{height}, bytes_(offset(0, height), 255) {}

  /// In pixels.
  [[nodiscard]] int width() const { return width_; }
  /// In pixels.
  [[nodiscard]] int height() const { return height_; }

  /// The colour of a pixel, which must lie inside.
  [[nodiscard]] Colour at(int x, int y) const {
    const std::uint8_t* pixel = &bytes_[offset(x, y)];
    return Colour{pixel[0]} << 16U | Colour{pixel[1]} << 8U | pixel[2];
  }

  /// Paints one pixel. With an `opacity` below 1, the old colour shows through.
  void set(int x, int y, Colour colour, double opacity = 1) {
    if (x < 0 || y < 0 || x >= width_ || y >= height_) return;
    if (opacity < 1) colour = detail::blend(at(x, y), colour, opacity);
    std::uint8_t* pixel = &bytes_[offset(x, y)];
    pixel[0] = static_cast<std::uint8_t>(colour >> 16U);
    pixel[1] = static_cast<std::uint8_t>(colour >> 8U);
    pixel[2] = static_cast<std::uint8_t>(colour);
  }

  /// Paints a rectangle.
  void fill(int left, int top, int width, int height, Colour colour) {
    for (int y = top; y < top + height; ++y) {
      for (int x = left; x < left + width; ++x) set(x, y, colour);
    }
  }

  /// Copies another picture, with its upper left corner at (left, top).
  void paste(const Image& other, int left, int top) {
    for (int y = 0; y < other.height_; ++y) {
      for (int x = 0; x < other.width_; ++x) set(left + x, top + y, other.at(x, y));
    }
  }

  /// A smooth line with round ends.
  void line(double from_x, double from_y, double to_x, double to_y, Colour colour, double thickness = 2) {
    const double run = to_x - from_x, rise = to_y - from_y, reach = thickness / 2 + 0.5;
    if (!std::isfinite(run + rise)) return;
    const auto pixel = [](double value, int size) { return static_cast<int>(std::clamp<double>(value, 0, size - 1)); };
    for (int y = pixel(std::min(from_y, to_y) - reach, height_); y <= pixel(std::max(from_y, to_y) + reach, height_);
         ++y) {
      for (int x = pixel(std::min(from_x, to_x) - reach, width_); x <= pixel(std::max(from_x, to_x) + reach, width_);
           ++x) {
        const double along = ((x - from_x) * run + (y - from_y) * rise) / (run * run + rise * rise + 1e-12);
        const double share = std::clamp(along, 0.0, 1.0);
        const double cover = reach - std::hypot(x - from_x - share * run, y - from_y - share * rise);
        if (cover > 0) set(x, y, colour, cover);
      }
    }
  }

  /// The pixels that `text` takes for these words.
  static int text_width(std::string_view words) { return 2 * stb_easy_font_width(printable(words).data()); }

  /// One line of ASCII; other characters appear as question marks.
  void text(int left, int top, std::string_view words, Colour colour = detail::ink) {
    // Each stroke is four corners of four floats.
    std::vector<std::array<float, 16>> strokes(16 * words.size() + 1);
    const int count = stb_easy_font_print(0, 0, printable(words).data(), nullptr, strokes.data(),
                                          static_cast<int>(strokes.size() * sizeof(strokes[0])));
    for (const auto& stroke : std::span{strokes}.first(count)) {
      const auto twice = [&](std::size_t index) { return static_cast<int>(2 * stroke[index]); };
      fill(left + twice(0), top + twice(1), twice(8) - twice(0), twice(9) - twice(1), colour);
    }
  }

  /// The bytes of a PNG file.
  [[nodiscard]] std::string png() const { return detail::png_file(bytes_, width_, height_); }

  /// Writes a PNG file, or throws a RunError.
  void save(const std::filesystem::path& path) const { detail::write_file(path, png()); }

 private:
  [[nodiscard]] std::size_t offset(int x, int y) const { return 3 * (static_cast<std::size_t>(y) * width_ + x); }

  static std::string printable(std::string_view words) {
    std::string ascii{words};
    std::ranges::replace_if(
        ascii, [](char letter) { return letter < ' ' || letter > '~'; }, '?');
    return ascii;
  }

  int width_, height_;
  std::vector<std::uint8_t> bytes_;
};

/// Pictures in rows of `columns`, each in a cell the size of the largest.
inline Image side_by_side(std::span<const Image> images, int columns) {
  detail::require_in(at_least(1), columns, "", "the number of columns");
  int width = 1, height = 1;
  for (const Image& image : images) {
    width = std::max(width, image.width());
    height = std::max(height, image.height());
  }
  const auto count = static_cast<int>(images.size());
  Image sheet{width * columns, height * std::max(1, (count + columns - 1) / columns)};
  for (int index = 0; index < count; ++index)
    sheet.paste(images[index], index % columns * width, index / columns * height);
  return sheet;
}

}  // namespace rugose
