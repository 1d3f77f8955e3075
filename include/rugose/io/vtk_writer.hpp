// An observer that writes fields.pvd and compressed .vti files, for ParaView. Needs zlib.
// Values are point data at the centres of the tiles.
#pragma once

#include <rugose/core/archive.hpp>
#include <rugose/core/memory.hpp>
#include <rugose/io/detail/frame_files.hpp>
#include <rugose/io/detail/vti_file.hpp>

namespace rugose {

/// An observer that writes each snapshot as a VTK image, with an index of their times.
class VtkWriter {
 public:
  /// The index is `folder`/fields.pvd, and the images go into `folder`/fields.
  explicit VtkWriter(std::filesystem::path folder) : folder_{std::move(folder)} {}

  template <class Model>
  void operator()(const Model& model) {
    write(model.time(), detail::snapshot_to_write(model));
  }

  /// Writes all fields of `view` as the next image.
  void write(double time, const Snapshot& view) {
    detail::write_vti(folder_ / file_name(times_.size()), view);
    unsynced_.add(folder_ / file_name(times_.size()));
    times_.push_back(time);
    if (times_.size() == 1) return write_index();
    // Only the end is written again, or a long run would take quadratic time.
    const std::string line = index_line(times_.size() - 1);
    detail::WritableFile{folder_ / "fields.pvd"}.write_at(index_bytes_, detail::text(line, index_end));
    index_bytes_ += line.size();
  }

  /// Of the files written so far.
  [[nodiscard]] const std::vector<double>& times() const { return times_; }

  /// Saving waits until the disk has the files. Loading checks them, and removes those written after the checkpoint.
  void persist(Archive& archive) {
    archive("times", times_);
    if (!archive.loading()) return sync();
    std::vector<std::filesystem::path> frames;
    for (std::size_t number = 0; number < times_.size(); ++number) frames.push_back(folder_ / file_name(number));
    detail::require_whole_frames(frames, "</VTKFile>\n");
    if (!times_.empty()) write_index();
    for (std::size_t number = times_.size(); std::filesystem::remove(folder_ / file_name(number));) ++number;
  }

 private:
  static constexpr std::string_view index_end = "</Collection>\n</VTKFile>\n";

  [[nodiscard]] std::string index_line(std::size_t number) const {
    return detail::text("<DataSet timestep=\"", detail::exact_text(times_[number]), "\" file=\"", file_name(number),
                        "\"/>\n");
  }

  void sync() const {
    unsynced_.sync();
    detail::sync_to_disk(folder_ / "fields.pvd");
    detail::sync_to_disk(folder_);
  }

  void write_index() {
    std::string index = "<?xml version=\"1.0\"?>\n<VTKFile type=\"Collection\" version=\"1.0\">\n<Collection>\n";
    for (std::size_t number = 0; number < times_.size(); ++number) index += index_line(number);
    index_bytes_ = index.size();
    detail::write_file(folder_ / "fields.pvd", detail::text(index, index_end));
  }

  static std::string file_name(std::size_t number) { return detail::numbered("fields/fields", number, ".vti"); }

  std::filesystem::path folder_;
  std::vector<double> times_;
  detail::UnsyncedFiles unsynced_;
  std::size_t index_bytes_ = 0;  ///< Up to `index_end`.
};

}  // namespace rugose
