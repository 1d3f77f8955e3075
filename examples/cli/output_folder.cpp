#include "output_folder.hpp"

#include <fnmatch.h>
#include <sys/file.h>
#include <sys/stat.h>

namespace rugose::cli {
namespace {

namespace fs = std::filesystem;

// The checkpoint comes first, so that a kill during removal cannot leave one without its series.
constexpr std::array result_names{"checkpoint.h5",
                                  "scenario.toml",
                                  "series.csv",
                                  "summary.csv",
                                  "fit.json",
                                  "report.html",
                                  "fields.pvd",
                                  "fields/fields_[0-9][0-9][0-9][0-9]*.vti",
                                  "pictures/*_[0-9][0-9][0-9][0-9].png",
                                  "pictures/*_[0-9][0-9][0-9][0-9][0-9].png"};

/// Adds the files under `folder` that match `pattern`, or that were left half written under such a name.
void add_matches(const fs::path& folder, const std::string& pattern, std::vector<fs::path>& found) {
  const std::size_t slash = pattern.find('/');
  const std::string head = pattern.substr(0, slash);
  std::error_code absent;
  for (const fs::directory_entry& entry : fs::directory_iterator{folder, absent}) {
    const fs::path name = entry.path().extension() == ".partial" ? entry.path().stem() : entry.path().filename();
    if (fnmatch(head.c_str(), name.c_str(), 0) != 0) continue;
    if (slash != std::string::npos) {
      add_matches(entry.path(), pattern.substr(slash + 1), found);
    } else if (!entry.is_directory()) {
      found.push_back(entry.path());
    }
  }
}

}  // namespace

OutputFolder::Lock::Lock(const fs::path& folder) {
  if (folder.empty()) throw InputError("the output folder needs a name");
  const fs::path path = folder / ".rugose.lock";
  // The last holder may remove the file between our opening and our locking it.
  for (struct stat held = {}, named = {};;) {
    try {
      file_.emplace(path);
    } catch (const RunError& error) {
      throw InputError(detail::text(folder.string(), " cannot be the output folder: ", error.what()));
    }
    if (flock(file_->descriptor(), LOCK_EX | LOCK_NB) != 0) {
      if (errno == EWOULDBLOCK) throw InputError(folder.string() + " is in use by another run");
      warn(folder.string() + " is on a file system without locks; do not start a second run in it");
      return;
    }
    if (fstat(file_->descriptor(), &held) != 0) detail::fail_to_write(path);
    if (stat(path.c_str(), &named) == 0 && held.st_ino == named.st_ino) return;
  }
}

OutputFolder::Lock::~Lock() {
  if (file_) unlink(file_->path().c_str());
}

OutputFolder::OutputFolder(fs::path path, Existing existing, const std::vector<std::string>& more_results)
    : path_{std::move(path)}, lock_{path_} {
  if (existing == Existing::keep) return;
  std::vector<fs::path> results;
  for (const char* pattern : result_names) add_matches(path_, pattern, results);
  for (const std::string& pattern : more_results) add_matches(path_, pattern, results);
  if (!results.empty() && existing == Existing::refuse) {
    throw InputError(detail::text(path_.string(), " already holds results (", results[0].filename().string(),
                                  "); choose another folder, or pass --force to replace them"));
  }
  for (const fs::path& result : results) {
    fs::remove(result);
    // rmdir takes only folders that this has emptied.
    fs::path inner = result.lexically_relative(path_).parent_path();
    while (!inner.empty() && rmdir((path_ / inner).c_str()) == 0) inner = inner.parent_path();
  }
}

}  // namespace rugose::cli
