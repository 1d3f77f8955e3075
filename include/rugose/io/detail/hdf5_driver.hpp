// A file driver that lets HDF5 work on the part of an open file that follows a head of ours. Needs HDF5.
//
// After a failed write, HDF5 can neither close the file nor end cleanly. So the driver tells it that every write has
// succeeded, and keeps the first error for the caller.
#pragma once

#include <hdf5.h>
#include <unistd.h>

#include <algorithm>
#include <cerrno>
#include <cstdint>
#include <new>
#include <rugose/core/error.hpp>
#include <span>

namespace rugose::detail {

/// The bytes of a file from `start` on.
struct FileTail {
  int descriptor = -1;
  std::uint64_t start = 0;
  std::uint64_t length = 0;     ///< As far as it has been written.
  std::uint64_t allocated = 0;  ///< As far as HDF5 has laid claim to it.
  int error = 0;                ///< The errno of the first read or write that failed.

  /// What lies beyond the end reads as zero.
  bool read(std::uint64_t offset, std::span<char> bytes) {
    while (!bytes.empty()) {
      const ssize_t count = ::pread(descriptor, bytes.data(), std::min(bytes.size(), most_at_once), place(offset));
      if (count == 0) break;
      if (count < 0 && errno == EINTR) continue;
      if (count < 0) {
        if (error == 0) error = errno;
        return false;
      }
      offset += count;
      bytes = bytes.subspan(count);
    }
    std::ranges::fill(bytes, 0);
    return true;
  }

  void write(std::uint64_t offset, std::span<const char> bytes) {
    length = std::max<std::uint64_t>(length, offset + bytes.size());
    while (!bytes.empty() && error == 0) {
      const ssize_t count = ::pwrite(descriptor, bytes.data(), std::min(bytes.size(), most_at_once), place(offset));
      if (count < 0 && errno != EINTR) error = errno;
      if (count < 0) continue;
      offset += count;
      bytes = bytes.subspan(count);
    }
  }

 private:
  static constexpr std::size_t most_at_once = 1U << 30U;  ///< macOS refuses 2 GiB.

  [[nodiscard]] off_t place(std::uint64_t offset) const { return static_cast<off_t>(start + offset); }
};

class Hdf5Driver {
 public:
  /// Makes the list of access properties `access` stand for `tail`, whatever name a file is then opened by.
  static void use(hid_t access, FileTail& tail) {
    H5FD_class_t driver{};
#ifdef H5FD_CLASS_VERSION
    driver.version = H5FD_CLASS_VERSION;
    driver.value = H5_VFD_RESERVED;  // The first of the numbers that need no registering with the HDF Group.
#endif
    driver.name = "rugose";
    driver.maxaddr = INT64_MAX;
    driver.fc_degree = H5F_CLOSE_WEAK;
    driver.fapl_size = sizeof(Target);
    driver.open = open;
    driver.close = close;
    driver.get_eoa = [](const H5FD_t* file, H5FD_mem_t) -> haddr_t { return tail_of(file).allocated; };
    driver.get_eof = [](const H5FD_t* file, H5FD_mem_t) -> haddr_t { return tail_of(file).length; };
    driver.set_eoa = [](H5FD_t* file, H5FD_mem_t, haddr_t end) -> herr_t {
      tail_of(file).allocated = end;
      return 0;
    };
    driver.read = [](H5FD_t* file, H5FD_mem_t, hid_t, haddr_t offset, std::size_t size, void* bytes) -> herr_t {
      return tail_of(file).read(offset, {static_cast<char*>(bytes), size}) ? 0 : -1;
    };
    driver.write = [](H5FD_t* file, H5FD_mem_t, hid_t, haddr_t offset, std::size_t size, const void* bytes) -> herr_t {
      tail_of(file).write(offset, {static_cast<const char*>(bytes), size});
      return 0;
    };
    const hid_t registered = H5FDregister(&driver);
    const Target target{&tail};
    if (registered < 0 || H5Pset_driver(access, registered, &target) < 0) {
      throw RunError("HDF5 does not accept the file driver for checkpoints");
    }
    H5FDunregister(registered);  // The list holds on to it, and so will the file.
  }

 private:
  struct Target {
    FileTail* tail;
  };

  struct OpenFile : H5FD_t {
    Target target;
  };

  static H5FD_t* open(const char* /*name*/, unsigned /*flags*/, hid_t access, haddr_t /*most*/) {
    return new (std::nothrow) OpenFile{{}, *static_cast<const Target*>(H5Pget_driver_info(access))};
  }

  static herr_t close(H5FD_t* file) {
    delete static_cast<OpenFile*>(file);
    return 0;
  }

  static FileTail& tail_of(const H5FD_t* file) { return *static_cast<const OpenFile*>(file)->target.tail; }
};

}  // namespace rugose::detail
