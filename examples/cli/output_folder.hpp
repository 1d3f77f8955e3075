// The guard of an output folder, for every command that writes results.
#pragma once

#include <optional>
#include <rugose/io/detail/files.hpp>
#include <vector>

namespace rugose::cli {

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
    std::optional<detail::WritableFile> file_;
  };

  std::filesystem::path path_;
  Lock lock_;
};

/// The last line that a command prints.
inline std::string report_line(const std::filesystem::path& folder) {
  return "Report: " + std::filesystem::absolute(folder / "report.html").lexically_normal().string() + '\n';
}

}  // namespace rugose::cli
