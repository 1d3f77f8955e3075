// The keys that name a user's file. A path is any bytes, but TOML holds only UTF-8, so other paths are written as
// URIs: file:///home/caf%E9/cells.csv.
#pragma once

#include <cctype>
#include <filesystem>
#include <rugose/core/parameters.hpp>
#include <rugose/io/detail/text.hpp>

namespace rugose::detail::commands {

inline constexpr std::string_view file_scheme = "file://";

inline bool names_file(const Parameter& entry) {
  return std::holds_alternative<std::string*>(entry.target) && entry.key.ends_with(".file");
}

/// The path itself if it is UTF-8.
inline std::string path_as_text(const std::string& path) {
  if (from_narrow(path) == path) return path;
  std::string uri{file_scheme};
  for (const unsigned char byte : std::filesystem::absolute(path).string()) {
    constexpr std::string_view digits = "0123456789ABCDEF";
    const bool plain =
        byte < 0x80 && (std::isalnum(byte) != 0 || std::string_view{"/-._"}.find(byte) != std::string_view::npos);
    uri += plain ? std::string(1, static_cast<char>(byte)) : std::string{'%', digits[byte / 16], digits[byte % 16]};
  }
  return uri;
}

inline std::string path_from_text(const std::string& written) {
  if (!written.starts_with(file_scheme)) return written;
  std::string path;
  for (std::size_t at = file_scheme.size(); at < written.size(); ++at) {
    unsigned char byte = 0;
    const char* digits = &written[at] + 1;
    const bool escape = written[at] == '%' && at + 2 < written.size() &&
                        std::from_chars(digits, digits + 2, byte, 16).ptr == digits + 2;
    path += escape ? static_cast<char>(byte) : written[at];
    if (escape) at += 2;
  }
  return path;
}

/// Calls `body(key, path)` for each file that the list names.
template <class Body>
void for_files(const Parameters& list, const Body& body) {
  for (const Parameter& entry : list.entries()) {
    if (!entry.active() || !names_file(entry)) continue;
    if (std::string& path = *std::get<std::string*>(entry.target); !path.empty()) body(entry.key, path);
  }
}

}  // namespace rugose::detail::commands
