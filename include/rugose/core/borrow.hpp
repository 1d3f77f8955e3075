// The caller's own memory as an array, without a copy.
#pragma once

#if __has_include(<xtensor/containers/xadapt.hpp>)
#include <xtensor/containers/xadapt.hpp>
#else
#include <xtensor/xadapt.hpp>
#endif

#include <ranges>
#include <rugose/core/error.hpp>

namespace rugose {

/// `borrow(values, layers, rows, columns)`, with the last index running fastest. `values` is a
/// vector, a span or the like, and must outlive the result.
template <std::ranges::contiguous_range Values, std::integral... Sizes>
  requires std::ranges::borrowed_range<Values>
auto borrow(Values&& values, Sizes... sizes) {
  const std::size_t count = std::ranges::size(values);
  if (((sizes < 1) || ...) || (static_cast<double>(sizes) * ...) != static_cast<double>(count)) {
    throw InputError(detail::text(count, " values cannot have the shape (",
                                  detail::join(std::array{std::to_string(sizes)...}), ')'));
  }
  return xt::adapt(std::ranges::data(values), count, xt::no_ownership(),
                   std::array{static_cast<std::size_t>(sizes)...});
}

}  // namespace rugose
