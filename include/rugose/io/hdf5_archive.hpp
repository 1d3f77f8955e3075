// An Archive in an HDF5 file: one flat dataset for each entry. Needs HDF5 and zlib.
//
// The file's user block holds the format, the length and a CRC-32 of all that follows. HDF5 works
// on a copy in memory, so it never meets a damaged file or a full disk, neither of which it takes well.
#pragma once

#include <hdf5.h>

#include <rugose/core/archive.hpp>
#include <rugose/core/memory.hpp>
#include <rugose/core/version.hpp>
#include <rugose/io/detail/files.hpp>
#include <rugose/io/detail/zlib.hpp>

namespace rugose {

/// The version of the checkpoint format that this release writes. It reads all up to this.
inline constexpr int checkpoint_format = 1;

namespace detail {

inline constexpr std::size_t checkpoint_head_bytes = 512;
inline constexpr std::string_view checkpoint_mark = "rugose checkpoint\n";

inline std::string checkpoint_head(std::string_view body) {
  std::string head =
      text(checkpoint_mark, "format ", checkpoint_format, "\nbytes ", body.size(), "\ncrc32 ", checksum_of(body), '\n');
  head.resize(checkpoint_head_bytes);
  return head;
}

/// What follows the head, once that has vouched for it.
inline std::string_view checked_checkpoint_body(std::string_view file, const std::string& source) {
  if (!checkpoint_mark.starts_with(file.substr(0, checkpoint_mark.size()))) {
    throw InputError(source + " is not a rugose checkpoint");
  }
  if (file.size() < checkpoint_head_bytes)
    throw InputError(text(source, " is truncated: it has only ", file.size(), " bytes"));
  const std::string_view head = file.substr(0, checkpoint_head_bytes), body = file.substr(checkpoint_head_bytes);
  const auto field = [&](std::string_view label) {
    const std::size_t at = head.find(label);
    std::uint64_t value = 0;
    if (at == std::string_view::npos ||
        std::from_chars(head.data() + at + label.size(), head.data() + head.size(), value).ec != std::errc{}) {
      throw InputError(source + " is damaged: its header cannot be read");
    }
    return value;
  };
  if (const std::uint64_t format = field("\nformat "); format > checkpoint_format) {
    throw InputError(text(source, " has checkpoint format ", format, ", but rugose ", version, " reads formats up to ",
                          checkpoint_format, "; a newer rugose may read it"));
  }
  if (const std::uint64_t bytes = field("\nbytes "); body.size() < bytes) {
    throw InputError(text(source, " is truncated: it has ", file.size(), " of ", bytes + head.size(), " bytes"));
  }
  if (head != checkpoint_head(body)) throw InputError(source + " is damaged: its checksum does not match");
  return body;
}

class Hdf5Handle {
 public:
  explicit Hdf5Handle(hid_t id = -1) : id_{id} {}
  Hdf5Handle(const Hdf5Handle&) = delete;
  Hdf5Handle& operator=(Hdf5Handle&& other) noexcept {
    std::swap(id_, other.id_);
    return *this;
  }
  ~Hdf5Handle() {
    if (id_ >= 0) H5Idec_ref(id_);
  }
  operator hid_t() const { return id_; }

 private:
  hid_t id_;
};

/// One thread at a time uses HDF5, which then prints no errors of its own.
class Hdf5Turn {
 public:
  Hdf5Turn() {
    H5Eget_auto2(H5E_DEFAULT, &printer_, &printer_data_);
    H5Eset_auto2(H5E_DEFAULT, nullptr, nullptr);
  }
  ~Hdf5Turn() { H5Eset_auto2(H5E_DEFAULT, printer_, printer_data_); }

  /// Files in memory are told apart by name.
  static std::string fresh_name() { return text("/dev/null/rugose-", ++files); }

 private:
  static inline std::recursive_mutex mutex;
  static inline std::uint64_t files = 0;
  std::scoped_lock<std::recursive_mutex> lock_{mutex};
  H5E_auto2_t printer_ = nullptr;
  void* printer_data_ = nullptr;
};

inline hid_t hdf5_type(Archive::Element element) {
  using enum Archive::Element::Kind;
  const bool sign = element.kind == signed_integer;
  if (element.kind == real)
    return element.bytes == 4 ? H5T_NATIVE_FLOAT : element.bytes == 8 ? H5T_NATIVE_DOUBLE : H5T_NATIVE_LDOUBLE;
  switch (element.bytes) {
    case 1: return sign ? H5T_NATIVE_INT8 : H5T_NATIVE_UINT8;
    case 2: return sign ? H5T_NATIVE_INT16 : H5T_NATIVE_UINT16;
    case 4: return sign ? H5T_NATIVE_INT32 : H5T_NATIVE_UINT32;
    case 8: return sign ? H5T_NATIVE_INT64 : H5T_NATIVE_UINT64;
    default: throw InputError("a checkpoint holds integers of at most 64 bits");
  }
}

}  // namespace detail

/// Other threads that want an archive wait while this one lives.
class Hdf5Archive final : public Archive {
 public:
  /// An empty archive, to be filled and then written.
  Hdf5Archive() {
    const detail::Hdf5Handle access{H5Pcreate(H5P_FILE_ACCESS)};
    H5Pset_fapl_core(access, 1U << 20U, false);
    // From HDF5 2.0 on, the default is a format whose groups hold the time at which they were made.
    H5Pset_libver_bounds(access, H5F_LIBVER_EARLIEST, H5F_LIBVER_LATEST);
    file_ = detail::Hdf5Handle{H5Fcreate(detail::Hdf5Turn::fresh_name().c_str(), H5F_ACC_TRUNC, H5P_DEFAULT, access)};
    if (file_ < 0) throw RunError("HDF5 cannot start a checkpoint");
  }

  /// An archive to load from. A file that is truncated, damaged or too new is an InputError.
  explicit Hdf5Archive(const std::filesystem::path& path) : loading_{true}, source_{path.string()} {
    const detail::Hdf5Handle access{H5Pcreate(H5P_FILE_ACCESS)};
    H5Pset_fapl_core(access, 1U << 20U, false);
    {
      std::string bytes = detail::read_file(path);
      const std::size_t size = detail::checked_checkpoint_body(bytes, source_).size();
      H5Pset_file_image(access, bytes.data() + detail::checkpoint_head_bytes, size);
    }
    file_ = detail::Hdf5Handle{H5Fopen(detail::Hdf5Turn::fresh_name().c_str(), H5F_ACC_RDONLY, access)};
    if (file_ < 0) throw InputError(source_ + " is damaged: HDF5 cannot open it");
  }

  /// True if it was opened from a file.
  [[nodiscard]] bool loading() const override { return loading_; }

  /// Replaces the file at `path` in one step, once the disk has all of the new one.
  void write(const std::filesystem::path& path) const {
    constexpr std::size_t head = detail::checkpoint_head_bytes;
    const ssize_t size = H5Fflush(file_, H5F_SCOPE_GLOBAL) < 0 ? -1 : H5Fget_file_image(file_, nullptr, 0);
    const std::size_t length = head + static_cast<std::size_t>(std::max<ssize_t>(size, 0));
    std::string bytes;
    bytes.reserve(length);
    detail::prefer_huge_pages(bytes.data(), length);
    bytes.resize(length);
    if (size < 0 || H5Fget_file_image(file_, bytes.data() + head, bytes.size() - head) != size) {
      throw RunError("HDF5 cannot complete " + path.string());
    }
    bytes.replace(0, head, detail::checkpoint_head(std::string_view{bytes}.substr(head)));
    detail::write_file(path, bytes, true);
  }

 private:
  [[nodiscard]] hid_t open(const std::string& path) const {
    const hid_t set = H5Dopen2(file_, path.c_str(), H5P_DEFAULT);
    if (set < 0) throw InputError(detail::text(source_, " has no entry ", path, "; it was saved from another model"));
    return set;
  }

  std::size_t stored_count(const std::string& path) override {
    const detail::Hdf5Handle set{open(path)}, space{H5Dget_space(set)};
    const hssize_t count = H5Sget_simple_extent_npoints(space);
    if (count < 0 || static_cast<hsize_t>(count) > H5Dget_storage_size(set)) {
      throw InputError(detail::text(source_, " is damaged: the entry ", path, " lacks its values"));
    }
    return static_cast<std::size_t>(count);
  }

  void transfer(const std::string& path, Element element, void* data, std::size_t count) override {
    const hid_t type = detail::hdf5_type(element);
    if (loading_) return read(path, type, data, count);
    const hsize_t extent = count;
    const detail::Hdf5Handle space{H5Screate_simple(1, &extent, nullptr)}, links{H5Pcreate(H5P_LINK_CREATE)},
        layout{H5Pcreate(H5P_DATASET_CREATE)};
    H5Pset_create_intermediate_group(links, 1);
    H5Pset_obj_track_times(layout, false);  // So that one state gives one file.
    const detail::Hdf5Handle set{H5Dcreate2(file_, path.c_str(), type, space, links, layout, H5P_DEFAULT)};
    if (set < 0 || (count > 0 && H5Dwrite(set, type, H5S_ALL, H5S_ALL, H5P_DEFAULT, data) < 0)) {
      throw RunError(detail::text("cannot save the entry ", path, ": its name is taken, or memory has run out"));
    }
  }

  void read(const std::string& path, hid_t type, void* data, std::size_t count) const {
    const detail::Hdf5Handle set{open(path)}, stored{H5Dget_type(set)},
        native{H5Tget_native_type(stored, H5T_DIR_ASCEND)};
    if (H5Tequal(native, type) <= 0)
      throw InputError(detail::text(source_, ": ", path, " holds another type of number"));
    if (count > 0 && H5Dread(set, type, H5S_ALL, H5S_ALL, H5P_DEFAULT, data) < 0) {
      throw InputError(detail::text(source_, " is damaged: the entry ", path, " cannot be read"));
    }
  }

  detail::Hdf5Turn turn_;
  detail::Hdf5Handle file_;
  bool loading_ = false;
  std::string source_;
};

}  // namespace rugose
