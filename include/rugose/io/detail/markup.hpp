// Text made safe for HTML, XML and CSV.
#pragma once

#include <cstdint>
#include <rugose/core/detail/read_double.hpp>
#include <rugose/io/detail/text.hpp>
#include <string>
#include <string_view>

namespace rugose::detail {

inline std::string escape_markup(std::string_view plain) {
  std::string escaped;
  for (const char letter : from_narrow(plain)) {
    switch (letter) {
      case '&': escaped += "&amp;"; break;
      case '<': escaped += "&lt;"; break;
      case '>': escaped += "&gt;"; break;
      case '"': escaped += "&quot;"; break;
      case '\'': escaped += "&#39;"; break;
      case '\t':
      case '\n':
      case '\r': escaped += letter; break;
      // XML has no way to write the other control characters.
      default:
        escaped += static_cast<unsigned char>(letter) < ' ' ? std::string_view{"\uFFFD"} : std::string_view{&letter, 1};
    }
  }
  return escaped;
}

/// True of text that a spreadsheet would run. A number with a sign, and perhaps a unit, is not such text.
inline bool looks_like_formula(std::string_view plain) {
  plain = trim(plain);
  if (plain.starts_with('=') || plain.starts_with('@')) return true;
  if (!plain.starts_with('+') && !plain.starts_with('-')) return false;
  double value = 0;
  const auto [end, error] = read_double(plain.data() + 1, plain.data() + plain.size(), value);
  return error != std::errc{} ||
         plain.find_first_of("+-=@(|!&", static_cast<std::size_t>(end - plain.data())) != std::string_view::npos;
}

inline std::string escape_csv(std::string_view written) {
  std::string plain = text(looks_like_formula(written) ? "'" : "", written);
  if (plain.find_first_of(",;\t\"\r\n") == std::string::npos) return plain;
  std::string quoted = "\"";
  for (const char letter : plain) quoted.append(letter == '"' ? 2 : 1, letter);
  return quoted + '"';
}

inline std::string base64(std::string_view bytes) {
  constexpr std::string_view digits = "ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789+/";
  std::string encoded;
  for (std::size_t start = 0; start < bytes.size(); start += 3) {
    const std::string_view group = bytes.substr(start, 3);
    std::uint32_t bits = 0;
    for (std::size_t index = 0; index < 3; ++index) {
      bits = bits << 8U | (index < group.size() ? static_cast<std::uint8_t>(group[index]) : 0U);
    }
    for (std::size_t index = 0; index < 4; ++index) {
      encoded += index <= group.size() ? digits[bits >> (18 - 6 * index) & 63U] : '=';
    }
  }
  return encoded;
}

}  // namespace rugose::detail
