// The state of policies that the first checkpoints left out.
#pragma once

#include <rugose/core/archive.hpp>

namespace rugose::detail {

/// Persists a policy as `policies/name/…`, which cannot clash with what its owner may have saved of it already.
/// Returns true if the policy has been given a saved state.
template <class Policy>
bool persist_policy([[maybe_unused]] Archive& archive, [[maybe_unused]] std::string_view name,
                    [[maybe_unused]] Policy& policy) {
  if constexpr (requires { policy.persist(archive); }) {
    if (bool saved = true; !archive.optional(text("policies/has_", name), saved)) {
      warn(text("the checkpoint holds no state of the ", name, " policy, which therefore starts afresh"));
      return false;
    }
    archive.group(text("policies/", name), policy);
    return archive.loading();
  } else {
    return false;
  }
}

}  // namespace rugose::detail
