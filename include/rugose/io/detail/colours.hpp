// Colours, as 0xRRGGBB, that readers with any common colour blindness can tell apart.
#pragma once

#include <algorithm>
#include <array>
#include <cmath>
#include <cstdint>
#include <span>

namespace rugose::detail {

using Colour = std::uint32_t;

inline constexpr Colour white = 0xFFFFFF, ink = 0x222222;

/// Okabe and Ito's palette, for curves.
inline constexpr std::array<Colour, 7> line_colours{0x0072B2, 0xD55E00, 0x009E73, 0xCC79A7,
                                                    0xE69F00, 0x56B4E9, 0x222222};
/// Points on viridis, for magnitudes.
inline constexpr std::array<Colour, 9> sequential_ramp{0x440154, 0x472D7B, 0x3B528B, 0x2C728E, 0x21918C,
                                                       0x28AE80, 0x5EC962, 0xADDC30, 0xFDE725};
/// A colony's own colours, from its thin edge to its dry crests, and the agar around it.
inline constexpr std::array<Colour, 4> relief_ramp{0xD2AE78, 0xEBD7B0, 0xF3E4C6, 0xF8EEDA};
inline constexpr Colour agar_amber = 0x80501A;

/// `share` is held within [0, 1], and taken in 256ths. Red and blue then have room to be mixed in one product.
inline Colour blend(Colour from, Colour to, double share) {
  constexpr Colour red_and_blue = 0xFF00FF, green = 0x00FF00, halves = 0x808080;
  const auto weight = static_cast<Colour>(share > 0 ? std::min(256 * share + 0.5, 256.0) : 0);
  const auto mix = [&](Colour channels) {
    return ((from & channels) * (256 - weight) + (to & channels) * weight + (halves & channels)) >> 8U & channels;
  };
  return mix(red_and_blue) | mix(green);
}

/// The colour at `share` in [0, 1] along a ramp.
inline Colour along(std::span<const Colour> ramp, double share) {
  const double place = (share > 0 ? std::min(share, 1.0) : 0) * static_cast<double>(ramp.size() - 1);
  const int index = std::min(static_cast<int>(place), static_cast<int>(ramp.size()) - 2);
  return blend(ramp[index], ramp[index + 1], place - index);
}

}  // namespace rugose::detail
