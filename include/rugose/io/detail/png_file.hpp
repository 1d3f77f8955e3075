// The bytes of a PNG file. At its quickest settings, libpng takes twice as long as this does with zlib, and some five
// times as long as this does with ISA-L. Needs zlib.
#pragma once

#include <png.h>

#include <cstdlib>
#include <rugose/io/detail/zlib.hpp>
#include <span>
#include <vector>

namespace rugose::detail {

inline std::string big_endian(std::size_t number) {
  std::string bytes;
  for (const unsigned shift : {24U, 16U, 8U, 0U}) bytes += static_cast<char>(number >> shift);
  return bytes;
}

inline std::string png_chunk(std::string_view name, std::string_view data) {
  return text(big_endian(data.size()), name, data, big_endian(checksum_of(data, checksum_of(name))));
}

/// Paeth's predictor: the neighbour that is nearest to the plane through all three.
inline std::uint8_t paeth(std::uint8_t left, std::uint8_t above, std::uint8_t corner) {
  const int to_left = std::abs(above - corner), to_above = std::abs(left - corner);
  const int to_corner = std::abs(left + above - 2 * corner);
  const std::uint8_t other = to_above <= to_corner ? above : corner;
  return to_left <= std::min(to_above, to_corner) ? left : other;
}

/// `pixels` has three bytes for each, red first, in rows from the top.
inline std::string png_file(std::span<const std::uint8_t> pixels, std::size_t width, std::size_t height) {
  if (pixels.empty()) throw RunError("cannot encode a picture that has no pixels");
  constexpr std::size_t channels = 3;
  const std::size_t pitch = channels * width;
  const std::vector<std::uint8_t> blank(pitch);
  std::string filtered(height * (1 + pitch), PNG_FILTER_VALUE_PAETH);
  for (std::size_t y = 0; y < height; ++y) {
    const std::uint8_t *row = &pixels[y * pitch], *above = y == 0 ? blank.data() : row - pitch;
    char* rest = &filtered[y * (1 + pitch) + 1];
    for (std::size_t at = 0; at < channels; ++at) rest[at] = static_cast<char>(row[at] - above[at]);
    for (std::size_t at = channels; at < pitch; ++at) {
      rest[at] = static_cast<char>(row[at] - paeth(row[at - channels], above[at], above[at - channels]));
    }
  }
  constexpr char bits = 8;
  const std::string form{bits, PNG_COLOR_TYPE_RGB, PNG_COMPRESSION_TYPE_BASE, PNG_FILTER_TYPE_BASE, PNG_INTERLACE_NONE};
  return text("\x89PNG\r\n\x1A\n", png_chunk("IHDR", text(big_endian(width), big_endian(height), form)),
              png_chunk("sRGB", std::string{PNG_sRGB_INTENT_PERCEPTUAL}), png_chunk("IDAT", deflated(filtered)),
              png_chunk("IEND", ""));
}

}  // namespace rugose::detail
