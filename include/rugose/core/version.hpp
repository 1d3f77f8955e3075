// The library's version.
#pragma once

#include <string_view>

namespace rugose {

/// Major, minor and patch number. CMake reads it from this line.
inline constexpr std::string_view version = "0.1.0";

}  // namespace rugose
