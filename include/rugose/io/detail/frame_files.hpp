// The numbered files of a writer, which a checkpoint counts but does not hold.
#pragma once

#include <rugose/io/detail/files.hpp>
#include <vector>

namespace rugose::detail {

/// Files that the disk may not have yet. They are synced only for a checkpoint, so that a run does not wait for each.
class UnsyncedFiles {
 public:
  void add(const std::filesystem::path& file) { files_.push_back(file.string()); }

  /// They must all lie in one folder, which is synced too.
  void sync() const {
    for (const std::string& file : files_) sync_to_disk(file);
    if (!files_.empty()) sync_to_disk(std::filesystem::path{files_.front()}.parent_path());
    files_.clear();
  }

 private:
  mutable std::vector<std::string> files_;  ///< A writer that is const can still be saved.
};

inline bool file_ends_with(const std::filesystem::path& path, std::string_view ending) {
  std::ifstream file{path, std::ios::binary};
  std::string found(ending.size(), '\0');
  const auto length = static_cast<std::streamsize>(ending.size());
  return file.seekg(-length, std::ios::end).read(found.data(), length) && found == ending;
}

/// Refuses a frame that lacks the `ending` of its format. Frames may have been removed on purpose, to save room.
inline void require_whole_frames(const std::vector<std::filesystem::path>& frames, std::string_view ending) {
  std::vector<std::filesystem::path> missing;
  for (const std::filesystem::path& frame : frames) {
    if (!std::filesystem::exists(frame)) {
      missing.push_back(frame);
    } else if (!file_ends_with(frame, ending)) {
      throw InputError(frame.string() +
                       " is empty or cut short; put it back as it was, or remove it to go on without it");
    }
  }
  if (missing.empty()) return;
  warn(text("frames from before the checkpoint are missing, and will not be written again: ", missing.front().string(),
            missing.size() > 1 ? text(" and ", missing.size() - 1, " more") : ""));
}

}  // namespace rugose::detail
