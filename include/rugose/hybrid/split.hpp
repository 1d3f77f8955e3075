// Whether a colony is split over ranks. core/ranks_mpi.hpp has the policy that does it with MPI.
#pragma once

#include <concepts>
#include <rugose/core/ranks.hpp>

namespace rugose {

/// `ranks()` is the team that shares each colony of this type. It must outlive them.
template <class Policy>
concept SplitPolicy = requires {
  { Policy::ranks() } -> std::same_as<Ranks&>;
};

/// A colony that one process holds whole.
struct NoSplit {
  /// A team of one.
  static Ranks& ranks() { return detail::sole_rank(); }
};

namespace detail {

template <class MethodSet>
struct SplitIn {
  using Type = NoSplit;
};
template <class MethodSet>
  requires requires { typename MethodSet::split; }
struct SplitIn<MethodSet> {
  using Type = typename MethodSet::split;
};

template <class MethodSet>
inline constexpr bool may_split = !std::same_as<typename SplitIn<MethodSet>::Type, NoSplit>;

}  // namespace detail
}  // namespace rugose
