// Finds a policy's function that takes by value what it is meant to change. It would compile, and change a copy.
#pragma once

#include <concepts>

namespace rugose::detail {

/// Whether a function has a parameter of the type `Value` itself, and not of a reference to it.
template <class Value, class Result, class... Arguments>
constexpr bool takes_copy(Result (* /*function*/)(Arguments...)) {
  return (std::same_as<Arguments, Value> || ...);
}

template <class Value, class Result, class Class, class... Arguments>
constexpr bool takes_copy(Result (Class::* /*function*/)(Arguments...)) {
  return (std::same_as<Arguments, Value> || ...);
}

template <class Value, class Result, class Class, class... Arguments>
constexpr bool takes_copy(Result (Class::* /*function*/)(Arguments...) const) {
  return (std::same_as<Arguments, Value> || ...);
}

}  // namespace rugose::detail
