// A name that a user chooses may head keys, columns and files, so it must be plain.
#pragma once

#include <algorithm>
#include <rugose/core/error.hpp>

namespace rugose::detail {

/// `what` is "species", "solute" or the like.
inline void require_plain_name(std::string_view what, std::string_view name) {
  const auto is_letter = [](char sign) { return (sign >= 'a' && sign <= 'z') || (sign >= 'A' && sign <= 'Z'); };
  const auto fits = [&](char sign) { return is_letter(sign) || (sign >= '0' && sign <= '9') || sign == '_'; };
  if (!name.empty() && is_letter(name.front()) && std::ranges::all_of(name, fits)) return;
  throw InputError(
      text("the name of each ", what, " is a letter and then letters, digits or underscores, unlike \"", name, '"'));
}

}  // namespace rugose::detail
