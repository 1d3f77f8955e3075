// The kind of a height map, by the name of its file.
#pragma once

#include <filesystem>
#include <rugose/io/detail/text.hpp>

namespace rugose::detail {

inline bool is_png_name(const std::filesystem::path& path) { return lower_case(path.extension().string()) == ".png"; }

inline bool is_tiff_name(const std::filesystem::path& path) {
  const std::string extension = lower_case(path.extension().string());
  return extension == ".tif" || extension == ".tiff";
}

}  // namespace rugose::detail
