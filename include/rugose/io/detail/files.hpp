// Whole files, written so that a reader never sees half of one.
#pragma once

#include <fcntl.h>
#include <unistd.h>

#include <cerrno>
#include <cstdint>
#include <filesystem>
#include <fstream>
#include <rugose/core/error.hpp>
#include <sstream>
#include <system_error>
#include <vector>

namespace rugose::detail {

[[noreturn]] inline void fail_to_write(const std::filesystem::path& path) {
  throw RunError(text("cannot write ", path.string(), ": ", std::generic_category().message(errno)));
}

[[noreturn]] inline void fail_to_read(const std::filesystem::path& path, int cause) {
  throw InputError(text("cannot read ", path.string(), ": ", std::generic_category().message(cause)));
}

/// Waits until the disk has a file's contents, or a folder's list of names. One that is gone, or that we may not
/// read, is passed over.
inline void sync_to_disk(const std::filesystem::path& path) {
  const int descriptor = ::open(path.empty() ? "." : path.c_str(), O_RDONLY | O_CLOEXEC | O_NONBLOCK);
  if (descriptor < 0 && (errno == ENOENT || errno == EACCES)) return;
  if (descriptor < 0) fail_to_write(path);
  const int cause = ::fsync(descriptor) == 0 ? 0 : errno;
  ::close(descriptor);
  // Devices have nothing to flush, and some file systems cannot do it for a folder or for a file opened to read.
  if (cause == 0 || cause == EINVAL || cause == EBADF || cause == ENOTSUP || cause == EROFS) return;
  errno = cause;
  fail_to_write(path);
}

/// The disk gets the names of new folders at once, or a power cut could take the files in them that were synced.
inline void make_parent_folder(const std::filesystem::path& path) {
  std::error_code error;
  std::vector<std::filesystem::path> missing;
  for (std::filesystem::path folder = path.parent_path();
       folder.has_relative_path() && !std::filesystem::exists(folder, error); folder = folder.parent_path()) {
    missing.push_back(folder);
  }
  if (missing.empty()) return;
  std::filesystem::create_directories(path.parent_path(), error);
  if (error) throw RunError(text("cannot create ", path.parent_path().string(), ": ", error.message()));
  for (const std::filesystem::path& folder : missing) sync_to_disk(folder.parent_path());
}

/// A file open for writing, created if need be. What it holds is kept. With O_RDWR, it can be read too.
class WritableFile {
 public:
  explicit WritableFile(std::filesystem::path path, int access = O_WRONLY) : path_{std::move(path)} {
    make_parent_folder(path_);
    descriptor_ = ::open(path_.c_str(), access | O_CREAT | O_CLOEXEC, 0666);
    if (descriptor_ < 0) fail_to_write(path_);
  }
  WritableFile(WritableFile&& other) noexcept
      : path_{std::move(other.path_)}, descriptor_{std::exchange(other.descriptor_, -1)} {}
  ~WritableFile() {
    if (descriptor_ >= 0) ::close(descriptor_);
  }

  [[nodiscard]] const std::filesystem::path& path() const { return path_; }
  [[nodiscard]] int descriptor() const { return descriptor_; }

  /// Writes from `offset` on. After a failure the file ends at `offset`.
  void write_at(std::uint64_t offset, std::string_view bytes) const {
    for (std::size_t done = 0; done < bytes.size();) {
      const ssize_t count =
          ::pwrite(descriptor_, bytes.data() + done, bytes.size() - done, static_cast<off_t>(offset + done));
      if (count < 0 && errno != EINTR) {
        const int cause = errno;
        cut_at(offset);
        errno = cause;
        fail_to_write(path_);
      }
      if (count > 0) done += static_cast<std::size_t>(count);
    }
  }

  // EINVAL comes from devices, which have no length and nothing to flush.
  void cut_at(std::uint64_t length) const {
    if (::ftruncate(descriptor_, static_cast<off_t>(length)) != 0 && errno != EINVAL) fail_to_write(path_);
  }

  /// Sets the disk to work on what has been written, so that a later `flush` has less to wait for.
  void start_flush() const {
#ifdef SYNC_FILE_RANGE_WRITE
    ::sync_file_range(descriptor_, 0, 0, SYNC_FILE_RANGE_WRITE);
#endif
  }

  /// Waits until the disk has the contents.
  void flush() const {
    if (::fsync(descriptor_) != 0 && errno != EINVAL) fail_to_write(path_);
  }

  /// Network file systems report a full disk only here.
  void close() {
    if (::close(std::exchange(descriptor_, -1)) != 0) fail_to_write(path_);
  }

 private:
  std::filesystem::path path_;
  int descriptor_ = -1;
};

/// A file that is written beside its target and then renamed, so that a failure leaves the old file whole.
class PartialFile : public WritableFile {
 public:
  explicit PartialFile(const std::filesystem::path& target, int access = O_WRONLY)
      : WritableFile{target.string() + ".partial", access}, target_{target} {
    cut_at(0);
  }
  PartialFile(const PartialFile&) = delete;
  ~PartialFile() {
    if (!complete_) ::unlink(path().c_str());
  }

  /// Replaces the target. If `durable`, a power cut too leaves a whole file, and the disk has the new one on return.
  void complete(bool durable = false) {
    if (durable) flush();
    close();
    if (std::rename(path().c_str(), target_.c_str()) != 0) fail_to_write(target_);
    complete_ = true;
    if (durable) sync_to_disk(target_.parent_path());
  }

 private:
  std::filesystem::path target_;
  bool complete_ = false;
};

inline void write_file(const std::filesystem::path& path, std::string_view contents, bool durable = false) {
  PartialFile file{path};
  file.write_at(0, contents);
  file.complete(durable);
}

inline void require_size(std::uintmax_t bytes, std::size_t most, std::string_view source) {
  if (bytes > most)
    throw InputError(text(source, " is larger than the limit of ", static_cast<double>(most) / 1e6, " MB"));
}

/// Refuses a file of more than `most` bytes, and reads no further than that from a pipe.
inline std::string read_file(const std::filesystem::path& path, std::size_t most = SIZE_MAX) {
  std::ifstream file{path, std::ios::binary};
  if (!file) fail_to_read(path, errno);
  if (std::filesystem::is_directory(path)) throw InputError(path.string() + " is a folder, not a file");
  std::string contents;
  std::error_code unsized;
  if (const std::uintmax_t size = std::filesystem::file_size(path, unsized); !unsized) {
    require_size(size, most, path.string());
    contents.reserve(size);
  }
  std::array<char, 1U << 14U> block;
  while (file.read(block.data(), block.size()).gcount() > 0) {
    contents.append(block.data(), static_cast<std::size_t>(file.gcount()));
    require_size(contents.size(), most, path.string());
  }
  if (file.bad()) throw InputError(text("cannot read ", path.string(), " to its end"));
  return contents;
}

/// "top_0007.png"
inline std::string numbered(std::string_view stem, std::size_t number, std::string_view extension) {
  const std::string digits = std::to_string(number);
  return text(stem, '_', std::string(digits.size() < 4 ? 4 - digits.size() : 0, '0'), digits, extension);
}

}  // namespace rugose::detail
