// What tests of every folder share.
#pragma once

#include <doctest/doctest.h>

#include <cmath>
#include <filesystem>
#include <rugose/core/archive.hpp>
#include <rugose/core/error.hpp>
#include <rugose/core/threads.hpp>
#include <vector>

namespace rugose::test {

/// Within a relative tolerance. doctest's default would also allow that much absolute error.
inline doctest::Approx within(double expected, double tolerance) {
  return doctest::Approx(expected).epsilon(tolerance).scale(0);
}

/// The order of accuracy shown by two errors, at steps that differ by `ratio`.
inline double order(double coarse_error, double fine_error, double ratio = 2) {
  return std::log(coarse_error / fine_error) / std::log(ratio);
}

struct Sample {
  std::vector<double> values;

  [[nodiscard]] double mean() const {
    double sum = 0;
    for (const double value : values) sum += value;
    return sum / static_cast<double>(values.size());
  }

  /// The standard error of the mean.
  [[nodiscard]] double error() const {
    const double centre = mean();
    double square = 0;
    for (const double value : values) square += (value - centre) * (value - centre);
    return std::sqrt(square / static_cast<double>(values.size() * (values.size() - 1)));
  }
};

/// Checks that `body` throws an Error whose message holds `words`.
template <class Error = InputError, class Body>
void check_error(const Body& body, std::string_view words) {
  std::string message = "nothing was thrown";
  try {
    body();
  } catch (const Error& error) {
    message = error.what();
  }
  CHECK_MESSAGE(message.find(words) != std::string::npos, message, "; expected: ", std::string{words});
}

/// The result of `body` on a given number of threads.
template <class Body>
auto on_threads(int count, const Body& body) {
  const int before = thread_count();
  set_thread_count(count);
  auto result = body();
  set_thread_count(before);
  return result;
}

template <class Model>
MemoryArchive state_of(Model& model) {
  MemoryArchive archive;
  archive.save(model);
  return archive;
}

/// Collects warnings while it lives.
struct Warnings {
  mutable std::string text;
  detail::DivertedWarnings diverted{[this](const std::string& message) { text += message + '\n'; }};
};

/// A new folder that is removed with this object.
class ScratchFolder {
 public:
  ScratchFolder() {
    std::string pattern = (std::filesystem::temp_directory_path() / "rugose-XXXXXX").string();
    REQUIRE(mkdtemp(pattern.data()) != nullptr);
    path = pattern;
  }
  ScratchFolder(const ScratchFolder&) = delete;
  ScratchFolder& operator=(const ScratchFolder&) = delete;
  ~ScratchFolder() {
    std::error_code ignored;
    std::filesystem::remove_all(path, ignored);
  }

  std::filesystem::path path;
};

}  // namespace rugose::test
