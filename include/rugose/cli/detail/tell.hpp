// Tells the user what was read from a file.
#pragma once

#include <cstdio>
#include <mutex>
#include <rugose/cli/detail/command_ranks.hpp>
#include <set>
#include <string>

namespace rugose::detail::commands {

/// Each message is printed once, since a fit or a sweep reads its seed for every run. It goes to standard error, which
/// leaves standard output to the results.
inline void tell_once(const std::string& message) {
  static std::mutex turn;
  static std::set<std::string> told;
  const std::scoped_lock lock{turn};
  if (command_ranks().leads() && told.insert(message).second) std::fprintf(stderr, "%s\n", message.c_str());
}

}  // namespace rugose::detail::commands
