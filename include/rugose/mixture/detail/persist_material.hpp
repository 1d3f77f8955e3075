// The state of a mixture's material and of its laws. The built-in ones have none.
#pragma once

#include <rugose/core/detail/persist_policy.hpp>

namespace rugose::detail {

template <class Material>
void persist_material(Archive& archive, Material& material) {
  persist_policy(archive, "material", material);
  // A user's own material may have functions in place of these members.
  if constexpr (requires { material.rheology.persist(archive); })
    persist_policy(archive, "rheology", material.rheology);
  if constexpr (requires { material.permeability.persist(archive); }) {
    persist_policy(archive, "permeability", material.permeability);
  }
  if constexpr (requires { material.osmosis.persist(archive); }) persist_policy(archive, "osmosis", material.osmosis);
}

}  // namespace rugose::detail
