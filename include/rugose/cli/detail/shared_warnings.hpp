// Most warnings arise on every rank alike, but a user's policy may warn of a cell that only one rank has.
#pragma once

#include <rugose/core/detail/post.hpp>
#include <set>
#include <sstream>

namespace rugose::detail::commands {

/// While this lives, only the leader tells warnings.
class SharedWarnings {
 public:
  explicit SharedWarnings(Ranks& ranks)
      : ranks_{ranks}, diverted_{[this](const std::string& message) { take(message); }} {}

  /// Collective. The leader tells those of the others that are new.
  void collect() {
    if (ranks_.size() == 1) return;
    const std::vector<char> all = joined(ranks_, std::exchange(waiting_, {}));
    std::istringstream messages{{all.begin(), all.end()}};
    for (std::string message; ranks_.leads() && std::getline(messages, message, '\0');) {
      if (!seen_.contains(message)) warn(message);
    }
  }

 private:
  void take(const std::string& message) {
    const bool is_new = ranks_.size() > 1 && seen_.insert(message).second;
    if (ranks_.leads()) return diverted_.pass_on(message);
    if (is_new) waiting_.insert(waiting_.end(), message.c_str(), message.c_str() + message.size() + 1);
  }

  Ranks& ranks_;
  std::set<std::string> seen_;
  std::vector<char> waiting_;  ///< Each ends with a zero.
  DivertedWarnings diverted_;
};

}  // namespace rugose::detail::commands
