// A reference to a callable, like C++26's std::function_ref. It lets a schedule or a loop be compiled once for all
// its callers, and unlike std::function it never allocates.
#pragma once

#include <type_traits>
#include <utility>

namespace rugose::detail {

template <class Signature>
class FunctionRef;

/// The callable must outlive the reference.
template <class Result, class... Arguments>
class FunctionRef<Result(Arguments...)> {
 public:
  template <class Callable>
    requires std::is_invocable_r_v<Result, const Callable&, Arguments...>
  FunctionRef(const Callable& callable) : callable_{&callable}, call_{&call<Callable>} {}

  Result operator()(Arguments... arguments) const { return call_(callable_, std::forward<Arguments>(arguments)...); }

 private:
  // Never inlined, so that one thread runs the very code that many do. Copies might round differently, by fusing
  // other multiplications and additions.
  template <class Callable>
  [[gnu::noinline]] static Result call(const void* callable, Arguments... arguments) {
    return static_cast<Result>((*static_cast<const Callable*>(callable))(std::forward<Arguments>(arguments)...));
  }

  const void* callable_;
  Result (*call_)(const void*, Arguments...);
};

}  // namespace rugose::detail
