// The guard of an output folder, for every command that writes results.
#pragma once

#include <fnmatch.h>
#include <sys/file.h>
#include <sys/stat.h>

#include <array>
#include <optional>
#include <rugose/cli/detail/launch.hpp>
#include <vector>

namespace rugose::detail::commands {

/// Creates the folder, and keeps other runs out of it while this object lives. The lock is the
/// kernel's, so a killed run leaves none behind.
class OutputFolder {
 public:
  enum class Existing { refuse, replace, keep };

  /// Results that the folder holds are refused, or removed if `force`; other files are never touched.
  /// `more_results` adds to the names that count as results: paths within the folder, in which
  /// `*` is any text without a slash, such as "runs/*/series.csv".
  OutputFolder(std::filesystem::path path, bool force, const std::vector<std::string>& more_results = {})
      : OutputFolder{std::move(path), force ? Existing::replace : Existing::refuse, more_results} {}
  OutputFolder(std::filesystem::path path, Existing existing, const std::vector<std::string>& more_results = {});
  OutputFolder(const OutputFolder&) = delete;
  OutputFolder& operator=(const OutputFolder&) = delete;

  [[nodiscard]] const std::filesystem::path& path() const { return path_; }
  std::filesystem::path operator/(const std::filesystem::path& name) const { return path_ / name; }

 private:
  class Lock {
   public:
    explicit Lock(const std::filesystem::path& folder);
    ~Lock();

   private:
    std::optional<WritableFile> file_;
  };

  std::filesystem::path path_;
  Lock lock_;
};

// The checkpoint comes first, so that a kill during removal cannot leave one without its series.
inline constexpr std::array result_names{"checkpoint.h5",
                                         "scenario.toml",
                                         "series.csv",
                                         "summary.csv",
                                         "fit.json",
                                         "report.html",
                                         "fields.pvd",
                                         "fields/fields_[0-9][0-9][0-9][0-9]*.vti",
                                         "fields/fields_[0-9][0-9][0-9][0-9]*.pvti",
                                         "pictures/*_[0-9][0-9][0-9][0-9].png",
                                         "pictures/*_[0-9][0-9][0-9][0-9][0-9].png"};

/// Adds the files under `folder` that match `pattern`, or that were left half written under such a name.
inline void add_matches(const std::filesystem::path& folder, const std::string& pattern,
                        std::vector<std::filesystem::path>& found) {
  const std::size_t slash = pattern.find('/');
  const std::string head = pattern.substr(0, slash);
  std::error_code absent;
  for (const std::filesystem::directory_entry& entry : std::filesystem::directory_iterator{folder, absent}) {
    const std::filesystem::path name =
        entry.path().extension() == ".partial" ? entry.path().stem() : entry.path().filename();
    if (fnmatch(head.c_str(), name.c_str(), 0) != 0) continue;
    if (slash != std::string::npos) {
      add_matches(entry.path(), pattern.substr(slash + 1), found);
    } else if (!entry.is_directory()) {
      found.push_back(entry.path());
    }
  }
}

inline OutputFolder::Lock::Lock(const std::filesystem::path& folder) {
  if (folder.empty()) throw InputError("the output folder needs a name");
  const std::filesystem::path path = folder / ".rugose.lock";
  // The last holder may remove the file between our opening and our locking it.
  for (struct stat held = {}, named = {};;) {
    try {
      file_.emplace(path);
    } catch (const RunError& error) {
      throw InputError(text(folder.string(), " cannot be the output folder: ", error.what()));
    }
    if (flock(file_->descriptor(), LOCK_EX | LOCK_NB) != 0) {
      if (errno == EWOULDBLOCK) {
        const std::string advice =
            launched_as_rank() && !launched_ranks ? "; ranks that are to share one `run` or `resume` need --split" : "";
        throw InputError(folder.string() + " is in use by another run" + advice);
      }
      warn(folder.string() + " is on a file system without locks; do not start a second run in it");
      return;
    }
    if (fstat(file_->descriptor(), &held) != 0) fail_to_write(path);
    if (stat(path.c_str(), &named) == 0 && held.st_ino == named.st_ino) return;
  }
}

inline OutputFolder::Lock::~Lock() {
  if (file_) unlink(file_->path().c_str());
}

inline OutputFolder::OutputFolder(std::filesystem::path path, Existing existing,
                                  const std::vector<std::string>& more_results)
    : path_{std::move(path)}, lock_{path_} {
  if (existing == Existing::keep) return;
  std::vector<std::filesystem::path> results;
  for (const char* pattern : result_names) add_matches(path_, pattern, results);
  for (const std::string& pattern : more_results) add_matches(path_, pattern, results);
  if (!results.empty() && existing == Existing::refuse) {
    throw InputError(text(path_.string(), " already holds results (", results[0].filename().string(),
                          "); choose another folder, or pass --force to replace them"));
  }
  for (const std::filesystem::path& result : results) {
    std::filesystem::remove(result);
    // rmdir takes only folders that this has emptied.
    std::filesystem::path inner = result.lexically_relative(path_).parent_path();
    while (!inner.empty() && rmdir((path_ / inner).c_str()) == 0) inner = inner.parent_path();
  }
}

/// The last line that a command prints.
inline std::string report_line(const std::filesystem::path& folder) {
  return "Report: " + std::filesystem::absolute(folder / "report.html").lexically_normal().string() + '\n';
}

}  // namespace rugose::detail::commands
