// A progress bar with the time left. It stays silent unless standard error is a terminal.
#pragma once

#include <unistd.h>

#include <cstdio>
#include <rugose/core/threads.hpp>
#include <string>

namespace rugose::detail::commands {

class Progress {
 public:
  Progress() = default;
  Progress(const Progress&) = delete;
  Progress& operator=(const Progress&) = delete;
  ~Progress() { clear(); }

  void show(double share) {
    const double now = clock_seconds();
    if (!terminal_ || now < shown_at_ + 0.2 || !(share > shown_share_)) return;
    // A growing colony slows down, so the recent pace predicts better than the mean.
    const double pace = (now - shown_at_) / (share - shown_share_);
    pace_ = pace_ == 0 ? pace : 0.7 * pace_ + 0.3 * pace;
    shown_at_ = now;
    shown_share_ = share = std::min(share, 1.0);
    const auto left = static_cast<long>(std::min(pace_ * (1 - share) + 0.5, 1e9));
    const std::string bar(static_cast<std::size_t>(30 * share), '#');
    std::fprintf(stderr, "\r[%-30s] %3.0f %%  %ld:%02ld left\033[K", bar.c_str(), 100 * share, left / 60, left % 60);
  }

  void clear() const {
    if (terminal_) std::fputs("\r\033[K", stderr);
  }

 private:
  bool terminal_ = isatty(STDERR_FILENO) != 0;
  double shown_at_ = clock_seconds();
  double shown_share_ = 0;
  double pace_ = 0;
};

}  // namespace rugose::detail::commands
