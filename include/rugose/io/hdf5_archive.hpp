// An Archive in an HDF5 file: one flat dataset for each entry. Needs HDF5 and zlib.
//
// The file's user block holds the format, the length and a CRC-32 of all that follows. HDF5 takes neither a damaged
// file nor a full disk well, so a file is checked before HDF5 opens it, and written through a driver of our own.
#pragma once

#include <hdf5.h>
#include <sys/stat.h>

#include <optional>
#include <rugose/core/detail/joint_archive.hpp>
#include <rugose/core/memory.hpp>
#include <rugose/core/version.hpp>
#include <rugose/io/detail/files.hpp>
#include <rugose/io/detail/hdf5_driver.hpp>
#include <rugose/io/detail/zlib.hpp>

namespace rugose {

/// The version of the checkpoint format that this release writes. It reads all up to this.
inline constexpr int checkpoint_format = 1;

namespace detail {

inline constexpr std::size_t checkpoint_head_bytes = 512;
inline constexpr std::string_view checkpoint_mark = "rugose checkpoint\n";

inline std::string checkpoint_head(std::uint64_t bytes, std::uint32_t checksum) {
  std::string head = text(checkpoint_mark, "format ", checkpoint_format, "\nbytes ", bytes, "\ncrc32 ", checksum, '\n');
  head.resize(checkpoint_head_bytes);
  return head;
}

/// The head that vouches for `body`, unless reading it leaves an error there.
inline std::string checkpoint_head(FileTail& body) {
  std::uint32_t checksum = 0;
  std::string piece(1U << 18U, '\0');
  for (std::uint64_t done = 0; done < body.length && body.error == 0; done += piece.size()) {
    piece.resize(std::min<std::uint64_t>(piece.size(), body.length - done));
    body.read(done, piece);
    checksum = checksum_of(piece, checksum);
  }
  return checkpoint_head(body.length, checksum);
}

/// What follows the head of an open file, once that has vouched for it.
inline FileTail checked_checkpoint_body(int descriptor, const std::string& source) {
  struct stat status = {};
  if (::fstat(descriptor, &status) != 0) fail_to_read(source, errno);
  if (S_ISDIR(status.st_mode)) throw InputError(source + " is a folder, not a file");
  const auto size = static_cast<std::uint64_t>(status.st_size);
  std::string head(std::min<std::uint64_t>(size, checkpoint_head_bytes), '\0');
  if (FileTail whole{descriptor}; !whole.read(0, head)) fail_to_read(source, whole.error);
  if (!checkpoint_mark.starts_with(head.substr(0, checkpoint_mark.size()))) {
    throw InputError(source + " is not a rugose checkpoint");
  }
  if (size < checkpoint_head_bytes) throw InputError(text(source, " is truncated: it has only ", size, " bytes"));
  FileTail body{descriptor, head.size(), size - head.size()};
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
  if (const std::uint64_t bytes = field("\nbytes "); body.length < bytes) {
    throw InputError(text(source, " is truncated: it has ", size, " of ", bytes + head.size(), " bytes"));
  }
  const std::string expected = checkpoint_head(body);
  if (body.error != 0) fail_to_read(source, body.error);
  if (head != expected) throw InputError(source + " is damaged: its checksum does not match");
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

  /// Files in memory are told apart by name. No file on a disk can have this one.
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
  /// An empty archive in memory, to be filled and then written. That takes twice its size; `save` takes none.
  Hdf5Archive() {
    const detail::Hdf5Handle access{H5Pcreate(H5P_FILE_ACCESS)};
    H5Pset_fapl_core(access, 1U << 20U, false);
    create(access);
  }

  /// An archive to load from. A file that is truncated, damaged or too new is an InputError.
  explicit Hdf5Archive(const std::filesystem::path& path)
      : loading_{true}, source_{path.string()}, input_{std::fopen(path.c_str(), "rbe")} {
    if (!input_) detail::fail_to_read(path, errno);
    body_ = detail::checked_checkpoint_body(fileno(input_.get()), source_);
    const detail::Hdf5Handle access{H5Pcreate(H5P_FILE_ACCESS)};
    detail::Hdf5Driver::use(access, body_);
    file_ = detail::Hdf5Handle{H5Fopen(detail::Hdf5Turn::fresh_name().c_str(), H5F_ACC_RDONLY, access)};
    if (file_ < 0) throw InputError(source_ + " is damaged: HDF5 cannot open it");
  }

  /// Saves what `fill(archive)` persists, each entry straight to the disk. Replaces the file at `path` in one step,
  /// once the disk has all of the new one.
  template <class Fill>
  static void save(const std::filesystem::path& path, const Fill& fill) {
    detail::PartialFile output{path, O_RDWR};
    Hdf5Archive archive{&output};
    fill(static_cast<Archive&>(archive));
    archive.finish();
    output.complete(true);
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
    bytes.replace(0, head, detail::checkpoint_head(size, detail::checksum_of(std::string_view{bytes}.substr(head))));
    detail::write_file(path, bytes, true);
  }

 private:
  struct CloseFile {
    void operator()(std::FILE* file) const { std::fclose(file); }
  };

  explicit Hdf5Archive(const detail::WritableFile* output)
      : output_{output}, body_{output->descriptor(), detail::checkpoint_head_bytes} {
    const detail::Hdf5Handle access{H5Pcreate(H5P_FILE_ACCESS)};
    detail::Hdf5Driver::use(access, body_);
    create(access);
  }

  void create(hid_t access) {
    // From HDF5 2.0 on, the default is a format whose groups hold the time at which they were made.
    H5Pset_libver_bounds(access, H5F_LIBVER_EARLIEST, H5F_LIBVER_LATEST);
    file_ = detail::Hdf5Handle{H5Fcreate(detail::Hdf5Turn::fresh_name().c_str(), H5F_ACC_TRUNC, H5P_DEFAULT, access)};
    if (file_ < 0) throw RunError("HDF5 cannot start a checkpoint");
  }

  void require_written() const {
    if (output_ == nullptr || body_.error == 0) return;
    errno = body_.error;
    detail::fail_to_write(output_->path());
  }

  /// Closes HDF5's part of the output, and puts the head before it.
  void finish() {
    const bool flushed = H5Fflush(file_, H5F_SCOPE_GLOBAL) >= 0;
    file_ = detail::Hdf5Handle{};
    require_written();
    if (!flushed) throw RunError("HDF5 cannot complete " + output_->path().string());
    body_.length = body_.allocated;
    output_->cut_at(body_.start + body_.length);
    const std::string head = detail::checkpoint_head(body_);
    require_written();
    output_->write_at(0, head);
  }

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
    const detail::Hdf5Handle set{loading_ ? open(path) : create_entry(path, element, count)};
    transfer_part(path, set, element, data, 0, count);
  }

  void transfer_runs(const std::string& path, Element element, std::span<const std::size_t> lengths,
                     RunCopy copy) override {
    const std::size_t count = std::accumulate(lengths.begin(), lengths.end(), std::size_t{0});
    require_count(path, count);
    const detail::Hdf5Handle set{loading_ ? open(path) : create_entry(path, element, count)};
    Packed<std::byte> bytes;
    for (std::size_t run = 0, first = 0; run < lengths.size(); first += lengths[run++]) {
      bytes.resize(lengths[run] * element.bytes);
      if (!loading_) copy(run, bytes.data());
      transfer_part(path, set, element, bytes.data(), first, lengths[run]);
      if (loading_) copy(run, bytes.data());
    }
  }

  [[nodiscard]] hid_t create_entry(const std::string& path, Element element, hsize_t count) const {
    const detail::Hdf5Handle space{H5Screate_simple(1, &count, nullptr)}, links{H5Pcreate(H5P_LINK_CREATE)},
        layout{H5Pcreate(H5P_DATASET_CREATE)};
    H5Pset_create_intermediate_group(links, 1);
    H5Pset_obj_track_times(layout, false);  // So that one state gives one file.
    const hid_t set = H5Dcreate2(file_, path.c_str(), detail::hdf5_type(element), space, links, layout, H5P_DEFAULT);
    if (set < 0) fail_to_save(path);
    return set;
  }

  [[noreturn]] void fail_to_save(const std::string& path) const {
    require_written();
    throw RunError(detail::text("cannot save the entry ", path, ": its name is taken, or memory has run out"));
  }

  /// Writes or reads `count` numbers of an entry, from its index `first` on.
  void transfer_part(const std::string& path, hid_t set, Element element, void* data, hsize_t first, hsize_t count) {
    const hid_t type = detail::hdf5_type(element);
    if (loading_) require_type(path, set, type);
    if (count == 0) return;
    const detail::Hdf5Handle in_file{H5Dget_space(set)}, in_memory{H5Screate_simple(1, &count, nullptr)};
    H5Sselect_hyperslab(in_file, H5S_SELECT_SET, &first, nullptr, &count, nullptr);
    if (loading_) {
      if (H5Dread(set, type, in_memory, in_file, H5P_DEFAULT, data) >= 0) return;
      throw InputError(detail::text(source_, " is damaged: the entry ", path, " cannot be read"));
    }
    if (H5Dwrite(set, type, in_memory, in_file, H5P_DEFAULT, data) < 0) fail_to_save(path);
    require_written();
    unflushed_ += count * element.bytes;
    if (output_ == nullptr || unflushed_ < 1U << 22U) return;
    output_->start_flush();
    unflushed_ = 0;
  }

  void require_type(const std::string& path, hid_t set, hid_t type) const {
    const detail::Hdf5Handle stored{H5Dget_type(set)}, native{H5Tget_native_type(stored, H5T_DIR_ASCEND)};
    if (H5Tequal(native, type) > 0) return;
    throw InputError(detail::text(source_, ": ", path, " holds another type of number"));
  }

  detail::Hdf5Turn turn_;
  bool loading_ = false;
  std::string source_;
  std::unique_ptr<std::FILE, CloseFile> input_;
  const detail::WritableFile* output_ = nullptr;
  std::size_t unflushed_ = 0;  ///< Bytes.
  detail::FileTail body_;      ///< Of the input or the output.
  detail::Hdf5Handle file_;    ///< Last, since closing it uses the others.
};

namespace detail {

/// Collective. As `Hdf5Archive::save`, with an archive that joins the ranks.
inline void save_jointly(Ranks& ranks, const std::filesystem::path& path, FunctionRef<void(Archive&)> fill) {
  const auto fill_file = [&](Archive& file) { persist_jointly(ranks, &file, false, fill); };
  ranks.guard([&] {
    ranks.leads() ? Hdf5Archive::save(path, fill_file) : persist_jointly(ranks, nullptr, false, fill);
    ranks.wait_for_all();
  });
}

}  // namespace detail
}  // namespace rugose
