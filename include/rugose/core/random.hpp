// Counter-based random numbers (Philox). A stream is a pure function of seed, site, step and
// purpose, so draws depend neither on the order of a loop nor on any state to be saved.
#pragma once

#include <Random123/philox.h>

#include <array>
#include <cmath>
#include <cstdint>
#include <numbers>

namespace rugose {

/// Keeps apart the streams of one site in one step. Values from `user` to 255 are free.
enum class Purpose : std::uint8_t {
  inoculum,
  fate,
  placement,
  order,
  water,
  noise,
  replicate,
  start,
  swelling,
  species,
  lineage,
  merger,
  user = 128
};

namespace detail {
class RowOfStreams;
}

/// Random numbers that depend only on the four values given to the constructor. A stream is cheap to make.
class RandomStream {
 public:
  /// `site` tells places apart, as `Tile::key` does. Only the low 32 bits of `step` count.
  RandomStream(std::uint64_t seed, std::uint64_t site, std::uint64_t step, Purpose purpose)
      : key_{{low(seed), high(seed)}},
        counter_{{low(site), high(site), low(step), static_cast<std::uint32_t>(purpose) << 24U}} {}

  /// The next 32 random bits.
  std::uint32_t bits() {
    if (used_ == 4) {
      block_ = r123::Philox4x32{}(counter_, key_);
      ++counter_[3];
      used_ = 0;
    }
    return block_[used_++];
  }

  /// Uniform on (0, 1), with both ends left out.
  double uniform() { return (bits() + 0.5) * 0x1p-32; }

  /// Uniform on 0 … count − 1.
  std::uint32_t below(std::uint32_t count) { return high(std::uint64_t{bits()} * count); }

  /// Gaussian, with mean 0 and deviation 1.
  double normal() {
    const double radius = std::sqrt(-2 * std::log(uniform()));
    return radius * std::cos(2 * std::numbers::pi * uniform());
  }

 private:
  friend class detail::RowOfStreams;

  static std::uint32_t low(std::uint64_t value) { return static_cast<std::uint32_t>(value); }
  static std::uint32_t high(std::uint64_t value) { return static_cast<std::uint32_t>(value >> 32U); }

  r123::Philox4x32::key_type key_;
  r123::Philox4x32::ctr_type counter_;
  r123::Philox4x32::ctr_type block_{};
  unsigned used_ = 4;
};

/// The streams of one step of one run.
struct Dice {
  std::uint64_t seed = 1;  ///< The run's.
  std::uint64_t step = 0;  ///< Steps taken so far.

  /// The stream for one purpose at one site.
  [[nodiscard]] RandomStream stream(std::uint64_t site, Purpose purpose) const { return {seed, site, step, purpose}; }
};

namespace detail {

/// The streams of sites that follow each other. Their first numbers are made side by side, in vector registers.
class RowOfStreams {
 public:
  static constexpr std::size_t size = 16;

  [[gnu::noinline]] RowOfStreams(Dice dice, std::uint64_t first_site, Purpose purpose)
      : first_{dice.stream(first_site, purpose)} {
    const auto counter = first_.counter_;
    const auto key = first_.key_;
    for (std::uint32_t index = 0; index < size; ++index) {
      const auto block = r123::Philox4x32{}({{counter[0] + index, counter[1], counter[2], counter[3]}}, key);
      for (std::size_t word = 0; word < 4; ++word) words_[word][index] = block[word];
    }
  }

  /// The same as `dice.stream(first_site + index, purpose)`, unless that sum carries into the site's high half.
  [[nodiscard]] RandomStream operator[](std::uint32_t index) const {
    RandomStream stream = first_;
    stream.counter_[0] += index;
    ++stream.counter_[3];
    stream.block_ = {{words_[0][index], words_[1][index], words_[2][index], words_[3][index]}};
    stream.used_ = 0;
    return stream;
  }

 private:
  RandomStream first_;
  std::array<std::array<std::uint32_t, size>, 4> words_;
};

}  // namespace detail

}  // namespace rugose
