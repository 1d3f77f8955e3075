// A change to a variable that ends with its scope.
#pragma once

#include <utility>

namespace rugose::detail {

/// Gives a variable another value while this lives, and the old one back even if an exception ends the scope.
template <class Value>
class ScopedValue {
 public:
  ScopedValue(Value& variable, Value value) : variable_{variable}, before_{std::exchange(variable, std::move(value))} {}
  ScopedValue(const ScopedValue&) = delete;
  ScopedValue& operator=(const ScopedValue&) = delete;
  ~ScopedValue() { variable_ = std::move(before_); }

 private:
  Value& variable_;
  Value before_;
};

}  // namespace rugose::detail
