// Errors and warnings. Bad input is an InputError; a run that cannot go on is a RunError.
#pragma once

#include <array>
#include <charconv>
#include <cstdio>
#include <functional>
#include <mutex>
#include <rugose/core/detail/fast_math_warning.hpp>
#include <stdexcept>
#include <string>
#include <string_view>
#include <type_traits>
#include <utility>

namespace rugose {

/// The caller asked for something impossible. The message names the cause and what is allowed.
struct InputError : std::invalid_argument {
  using std::invalid_argument::invalid_argument;
};

/// A solver did not converge, a solution blew up, or a file could not be written.
struct RunError : std::runtime_error {
  using std::runtime_error::runtime_error;
};

/// Receives each warning's text. Calls may come from any thread, but only one at a time.
using WarningHandler = std::function<void(const std::string&)>;

namespace detail {

// Kept out of line, so that it is compiled once and not at each use.
template <class Part>
[[gnu::noinline]] void append_text(std::string& joined, Part part) {
  if constexpr (std::is_floating_point_v<Part>) {
    std::array<char, 32> digits{};
    char* first = digits.data();
    joined.append(first, std::to_chars(first, first + 32, part, std::chars_format::general, 6).ptr);
  } else if constexpr (std::is_integral_v<Part> && !std::is_same_v<Part, char>) {
    joined += std::to_string(part);
  } else {
    joined += part;
  }
}

/// Joins text and numbers into a message, with six digits and no regard to the locale.
template <class... Parts>
[[gnu::noinline]] std::string text(const Parts&... parts) {
  std::string joined;
  (append_text<std::conditional_t<std::is_arithmetic_v<Parts>, Parts, std::string_view>>(joined, parts), ...);
  return joined;
}

/// The shortest text that reads back as the same number.
inline std::string exact_text(double value) {
  std::array<char, 32> digits{};
  return {digits.data(), std::to_chars(digits.data(), digits.data() + 32, value).ptr};
}

template <class Words>
std::string join(const Words& words, std::string_view separator = ", ") {
  std::string joined;
  for (const auto& word : words) joined += text(joined.empty() ? "" : separator, word);
  return joined;
}

inline std::mutex warning_mutex;
inline WarningHandler warning_handler;

inline void deliver_warning(const WarningHandler& handler, const std::string& message) {
  if (handler) return handler(message);
  std::fprintf(stderr, "warning: %s\n", message.c_str());
}

}  // namespace detail

/// Sends warnings to `handler`, or to standard error if it is empty. Returns the previous handler.
inline WarningHandler set_warning_handler(WarningHandler handler) {
  const std::scoped_lock lock{detail::warning_mutex};
  return std::exchange(detail::warning_handler, std::move(handler));
}

/// Reports a result that is computed as asked but should not be trusted.
inline void warn(const std::string& message) {
  const std::scoped_lock lock{detail::warning_mutex};
  detail::deliver_warning(detail::warning_handler, message);
}

namespace detail {

/// Sends warnings to a handler while it lives.
class DivertedWarnings {
 public:
  explicit DivertedWarnings(WarningHandler handler) : previous_{set_warning_handler(std::move(handler))} {}
  DivertedWarnings(const DivertedWarnings&) = delete;
  DivertedWarnings& operator=(const DivertedWarnings&) = delete;
  ~DivertedWarnings() { set_warning_handler(std::move(previous_)); }

  /// For the handler, to send a warning where it would have gone.
  void pass_on(const std::string& message) const { deliver_warning(previous_, message); }

 private:
  WarningHandler previous_;
};

}  // namespace detail
}  // namespace rugose
