// The little JSON that the report's page reads. It is safe inside a <script> element.
#pragma once

#include <cmath>
#include <rugose/core/error.hpp>

namespace rugose::detail::page {

inline std::string json(std::string_view words) {
  constexpr std::string_view digits = "0123456789abcdef";
  std::string quoted = "\"";
  for (const char letter : words) {
    const auto code = static_cast<unsigned char>(letter);
    if (code < ' ' || letter == '"' || letter == '\\' || letter == '<') {
      quoted += text("\\u00", digits[code / 16], digits[code % 16]);
    } else {
      quoted += letter;
    }
  }
  return quoted + '"';
}

inline std::string json(double value) { return std::isfinite(value) ? exact_text(value) : "null"; }

/// An array of `write(item)` for each item.
template <class Items, class Write>
std::string json_array(const Items& items, const Write& write) {
  std::string list = "[";
  for (const auto& item : items) list += text(list.size() > 1 ? "," : "", write(item));
  return list + ']';
}

}  // namespace rugose::detail::page
