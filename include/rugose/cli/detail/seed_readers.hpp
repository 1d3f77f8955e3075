// The readers of height maps and of other tables take as long to compile as a simulator. So set-ups call them through
// pointers, which a Scenario fills before it starts one, and a program compiles them once.
#pragma once

#include <atomic>
#include <stdexcept>

namespace rugose::detail::commands {

/// Each reader in seed_files.hpp has a signature of its own.
template <class Signature>
struct SeedReader;

template <class Result, class... Arguments>
struct SeedReader<Result(Arguments...)> {
  static inline std::atomic<Result (*)(Arguments...)> function = nullptr;

  static Result call(Arguments... arguments) {
    if (function == nullptr) throw std::logic_error("a set-up can read a file only when a cli::Scenario starts it");
    return function.load()(arguments...);
  }
};

}  // namespace rugose::detail::commands
