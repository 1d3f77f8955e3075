// Whole files, written so that a reader never sees half of one.
#pragma once

#include <cerrno>
#include <filesystem>
#include <fstream>
#include <rugose/core/error.hpp>
#include <sstream>
#include <system_error>

namespace rugose::detail {

[[noreturn]] inline void fail_to_write(const std::filesystem::path& path) {
  throw RunError(text("cannot write ", path.string(), ": ", std::generic_category().message(errno)));
}

inline void make_parent_folder(const std::filesystem::path& path) {
  std::error_code error;
  if (path.has_parent_path()) std::filesystem::create_directories(path.parent_path(), error);
  if (error) throw RunError(text("cannot create ", path.parent_path().string(), ": ", error.message()));
}

/// Writes beside the target and renames, so a failure leaves the old file whole.
inline void write_file(const std::filesystem::path& path, std::string_view contents) {
  make_parent_folder(path);
  const std::filesystem::path partial = path.string() + ".partial";
  std::ofstream file{partial, std::ios::binary};
  file.write(contents.data(), static_cast<std::streamsize>(contents.size()));
  file.close();
  if (!file || std::rename(partial.c_str(), path.c_str()) != 0) fail_to_write(path);
}

inline std::string read_file(const std::filesystem::path& path) {
  const std::ifstream file{path, std::ios::binary};
  if (!file) throw InputError(text("cannot read ", path.string(), ": ", std::generic_category().message(errno)));
  if (std::filesystem::is_directory(path)) throw InputError(path.string() + " is a folder, not a file");
  std::ostringstream contents;
  contents << file.rdbuf();
  return std::move(contents).str();
}

/// "top_0007.png"
inline std::string numbered(std::string_view stem, std::size_t number, std::string_view extension) {
  const std::string digits = std::to_string(number);
  return text(stem, '_', std::string(digits.size() < 4 ? 4 - digits.size() : 0, '0'), digits, extension);
}

}  // namespace rugose::detail
