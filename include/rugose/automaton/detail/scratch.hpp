// Arrays that the stages of a step use in turn, so that none needs memory of its own.
#pragma once

#include <rugose/core/memory.hpp>
#include <tuple>

namespace rugose::detail {

/// One array of each type. What it holds means nothing once the function that asked for it has returned.
class Scratch {
 public:
  template <class Value>
  [[nodiscard]] Packed<Value>& array() {
    return std::get<Packed<Value>>(arrays_);
  }

 private:
  std::tuple<Packed<double>, Packed<float>, Packed<std::uint8_t>> arrays_;
};

}  // namespace rugose::detail
