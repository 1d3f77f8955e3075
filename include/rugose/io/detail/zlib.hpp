// Compression and checksums. Needs zlib.
#pragma once

#include <zlib.h>

#include <cstdint>
#include <rugose/core/error.hpp>

namespace rugose::detail {

/// At the fastest level, since a run waits for its output.
inline std::string deflated(std::string_view bytes) {
  uLongf length = compressBound(bytes.size());
  std::string packed(length, '\0');
  if (compress2(reinterpret_cast<Bytef*>(packed.data()), &length, reinterpret_cast<const Bytef*>(bytes.data()),
                bytes.size(), Z_BEST_SPEED) != Z_OK) {
    throw RunError("zlib could not compress the output");
  }
  packed.resize(length);
  packed.shrink_to_fit();
  return packed;
}

/// The CRC-32 of `bytes`, and of the text before them, whose own is `before`.
inline std::uint32_t checksum_of(std::string_view bytes, std::uint32_t before = 0) {
  return static_cast<std::uint32_t>(crc32_z(before, reinterpret_cast<const Bytef*>(bytes.data()), bytes.size()));
}

}  // namespace rugose::detail
