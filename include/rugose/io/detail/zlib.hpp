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

/// Compresses into `packed`, and returns the length; 0 on failure. A run waits for it, so speed counts most.
inline std::size_t deflate_into(std::string& packed, std::string_view bytes) {
#ifdef RUGOSE_USE_ISAL
  struct Workspace {
    isal_zstream stream;
    std::array<std::uint8_t, ISAL_DEF_LVL3_DEFAULT> tables;
  };
  thread_local const auto workspace = std::make_unique<Workspace>();
  if (packed.size() > UINT32_MAX) return 0;
  isal_zstream& stream = workspace->stream;
  isal_deflate_stateless_init(&stream);
  // At the levels 1 and 2, the bytes from ISA-L 2.30 depend on where the stream lies in memory.
  stream.level = 3;
  stream.level_buf = workspace->tables.data();
  stream.level_buf_size = workspace->tables.size();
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
