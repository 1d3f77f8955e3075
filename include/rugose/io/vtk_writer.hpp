// An observer that writes fields.pvd and compressed .vti files, for ParaView. Needs zlib.
// Values are point data at the centres of the tiles. A colony that is split gives .pvti files, and their pieces.
#pragma once

#include <fnmatch.h>

#include <rugose/core/archive.hpp>
#include <rugose/core/memory.hpp>
#include <rugose/io/detail/frame_files.hpp>
#include <rugose/io/detail/pvti_file.hpp>

namespace rugose {

namespace detail::commands {
class FolderRun;
}

/// An observer that writes each snapshot as a VTK image, with an index of their times.
class VtkWriter {
 public:
  /// The index is `folder`/fields.pvd, and the images go into `folder`/fields.
  explicit VtkWriter(std::filesystem::path folder) : folder_{std::move(folder)} {}

  template <class Model>
  void operator()(const Model& model) {
    if constexpr (detail::MayBeSplit<Model>) {
      Ranks& ranks = detail::ranks_of(model);
      if (ranks.size() > 1) return ranks.guard([&] { write_pieces(model.time(), detail::snapshot_to_write(model)); });
    }
    write(model.time(), detail::snapshot_to_write(model));
  }

  /// Writes all fields of `view` as the next image.
  void write(double time, const Snapshot& view) {
    detail::require_whole(view);
    detail::write_vti(folder_ / file_name(times_.size(), false), view);
    add_to_index(time, false);
  }

  /// Of the files written so far.
  [[nodiscard]] const std::vector<double>& times() const { return times_; }

  /// Saving waits until the disk has the files. Loading checks them, and removes those written after the checkpoint.
  void persist(Archive& archive) {
    archive.in_leader([this](Archive& own) { persist_in_leader(own); });
  }

 private:
  friend class detail::commands::FolderRun;

  void persist_in_leader(Archive& archive) {
    archive("times", times_);
    if (!archive.optional("in_pieces", in_pieces_)) in_pieces_.clear();
    if (!archive.loading()) return sync();
    in_pieces_.resize(times_.size());
    std::vector<std::filesystem::path> frames;
    for (std::size_t number = 0; number < times_.size(); ++number) {
      frames.push_back(folder_ / file_name(number));
      if (in_pieces_[number] != 0) std::ranges::copy(detail::pieces_of(frames.back()), std::back_inserter(frames));
    }
    detail::require_whole_frames(frames, "</VTKFile>\n");
    if (!times_.empty()) write_index();
    remove_frames_from(times_.size());
  }

  static constexpr std::string_view index_end = "</Collection>\n</VTKFile>\n";

  /// Collective. Only the leader keeps count of the images.
  void write_pieces(double time, const Snapshot& view) {
    Ranks& ranks = view.deferred.slabs.ranks();
    detail::require_shared(view);
    std::size_t number = times_.size();
    ranks.broadcast(number);
    detail::write_pvti(folder_ / file_name(number, true), view);
    if (ranks.leads()) add_to_index(time, true);
  }

  void add_to_index(double time, bool in_pieces) {
    unsynced_.add(folder_ / file_name(times_.size(), in_pieces));
    in_pieces_.push_back(in_pieces ? 1 : 0);
    times_.push_back(time);
    if (times_.size() == 1) return write_index();
    // Only the end is written again, or a long run would take quadratic time.
    const std::string line = index_line(times_.size() - 1);
    detail::WritableFile{folder_ / "fields.pvd"}.write_at(index_bytes_, detail::text(line, index_end));
    index_bytes_ += line.size();
  }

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

  /// An earlier run may have had another number of ranks, and been killed with only some of its pieces written.
  void remove_frames_from(std::size_t first) const {
    std::error_code absent;
    std::vector<std::filesystem::path> later;
    for (const auto& entry : std::filesystem::directory_iterator{folder_ / "fields", absent}) {
      const std::string name = entry.path().filename().string();
      const auto is_named = [&](const char* pattern) { return fnmatch(pattern, name.c_str(), 0) == 0; };
      constexpr std::array frames{"fields_[0-9][0-9][0-9][0-9]*.vti", "fields_[0-9][0-9][0-9][0-9]*.pvti",
                                  "fields_[0-9][0-9][0-9][0-9]*_*.vti.partial"};
      if (std::ranges::none_of(frames, is_named)) continue;
      char* end = nullptr;
      const std::size_t number = std::strtoull(name.c_str() + name.find('_') + 1, &end, 10);
      const bool ours = *end == '.' || fnmatch("_[0-9][0-9][0-9][0-9]*", end, 0) == 0;
      if (ours && number >= first) later.push_back(entry.path());
    }
    for (const std::filesystem::path& path : later) std::filesystem::remove(path);
  }

  static std::string file_name(std::size_t number, bool in_pieces) {
    return detail::numbered("fields/fields", number, in_pieces ? ".pvti" : ".vti");
  }
  [[nodiscard]] std::string file_name(std::size_t number) const { return file_name(number, in_pieces_[number] != 0); }

  std::filesystem::path folder_;
  std::vector<double> times_;
  std::vector<std::uint8_t> in_pieces_;  ///< For each of them.
  detail::UnsyncedFiles unsynced_;
  std::size_t index_bytes_ = 0;  ///< Up to `index_end`.
};

}  // namespace rugose
