// Compression and checksums in zlib's formats. Needs zlib. With the adapter rugose::isal, ISA-L does the work.
#pragma once

#include <zlib.h>
#ifdef RUGOSE_USE_ISAL
#include <isa-l/crc.h>
#include <isa-l/igzip_lib.h>
#endif

#include <cstdint>
#include <memory>
#include <rugose/core/error.hpp>

namespace rugose::detail {

#ifdef RUGOSE_USE_ISAL
/// Huffman codes that suit `bytes`, from a sixteenth of them.
inline std::unique_ptr<isal_hufftables> fitted_codes(std::string_view bytes) {
  constexpr std::size_t piece = 2048;
  const auto counts = std::make_unique<isal_huff_histogram>();
  auto* data = reinterpret_cast<std::uint8_t*>(const_cast<char*>(bytes.data()));
  for (std::size_t first = 0; first + piece <= bytes.size(); first += 16 * piece) {
    isal_update_histogram(data + first, piece, counts.get());
  }
  auto codes = std::make_unique<isal_hufftables>();
  isal_create_hufftables(codes.get(), counts.get());
  return codes;
}
#endif

/// Compresses into `packed`, and returns the length; 0 on failure. A run waits for it, so speed counts most.
inline std::size_t deflate_into(std::string& packed, std::string_view bytes) {
#ifdef RUGOSE_USE_ISAL
  if (packed.size() > UINT32_MAX) return 0;
  // Equal inputs must give equal bytes. Those from ISA-L 2.30 depend on what the stream's memory held, so it is zeroed.
  // It stays at level 0: at 1 and 2 they also depend on its address, and 3 takes three times as long.
  isal_zstream stream{};
  isal_deflate_stateless_init(&stream);
  // On a short input, fitting codes would take nearly as long as compressing it.
  const auto codes = bytes.size() > 100'000 ? fitted_codes(bytes) : nullptr;
  isal_deflate_set_hufftables(&stream, codes.get(), codes ? IGZIP_HUFFTABLE_CUSTOM : IGZIP_HUFFTABLE_STATIC);
  stream.gzip_flag = IGZIP_ZLIB;
  stream.end_of_stream = 1;
  stream.next_in = reinterpret_cast<std::uint8_t*>(const_cast<char*>(bytes.data()));
  stream.avail_in = bytes.size();
  stream.next_out = reinterpret_cast<std::uint8_t*>(packed.data());
  stream.avail_out = packed.size();
  return isal_deflate_stateless(&stream) == COMP_OK ? stream.total_out : 0;
#else
  uLongf length = packed.size();
  const int status = compress2(reinterpret_cast<Bytef*>(packed.data()), &length,
                               reinterpret_cast<const Bytef*>(bytes.data()), bytes.size(), Z_BEST_SPEED);
  return status == Z_OK ? length : 0;
#endif
}

inline std::string deflated(std::string_view bytes) {
  std::string packed(compressBound(bytes.size()), '\0');
  const std::size_t length = deflate_into(packed, bytes);
  if (length == 0) throw RunError("the output could not be compressed");
  return packed.substr(0, length);
}

/// The CRC-32 of `bytes`, and of the text before them, whose own is `before`.
inline std::uint32_t checksum_of(std::string_view bytes, std::uint32_t before = 0) {
  const auto* data = reinterpret_cast<const std::uint8_t*>(bytes.data());
#ifdef RUGOSE_USE_ISAL
  return crc32_gzip_refl(before, data, bytes.size());
#else
  return static_cast<std::uint32_t>(crc32_z(before, data, bytes.size()));
#endif
}

}  // namespace rugose::detail
