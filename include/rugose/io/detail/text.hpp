// Text files as editors and spreadsheets save them, turned into UTF-8 with "\n" line ends.
#pragma once

#include <algorithm>
#include <cstdint>
#include <rugose/core/error.hpp>

namespace rugose::detail {

/// Without the blanks at its ends, no-break and zero-width spaces included.
inline std::string_view trim(std::string_view words) {
  constexpr auto blanks =
      std::to_array<std::string_view>({" ", "\t", "\r", "\n", "\u00A0", "\u202F", "\u2009", "\u200B", "\uFEFF"});
  const auto visible = [](char letter) { return letter > ' ' && letter <= '~'; };
  for (std::size_t before = 0; before != words.size() && !words.empty();) {
    if (visible(words.front()) && visible(words.back())) break;
    before = words.size();
    for (const std::string_view blank : blanks) {
      if (words.starts_with(blank)) words.remove_prefix(blank.size());
      if (words.ends_with(blank)) words.remove_suffix(blank.size());
    }
  }
  return words;
}

inline std::string lower_case(std::string_view words) {
  std::string lower{words};
  for (char& letter : lower) letter = letter >= 'A' && letter <= 'Z' ? static_cast<char>(letter - 'A' + 'a') : letter;
  return lower;
}

inline bool is_ascii(char letter) { return static_cast<unsigned char>(letter) < 0x80; }
inline bool is_digit(char letter) { return letter >= '0' && letter <= '9'; }

/// A user's text for a message: quoted, on one line and of bounded length.
inline std::string in_quotes(std::string_view words) {
  std::size_t length = std::min<std::size_t>(words.size(), 60);
  while (length > 0 && length < words.size() && (words[length] & 0xC0) == 0x80) --length;
  std::string shown{words.substr(0, length)};
  std::ranges::replace_if(
      shown, [](unsigned char letter) { return letter < ' '; }, ' ');
  return text('"', shown, length < words.size() ? "...\"" : "\"");
}

/// The length of the UTF-8 character that `bytes` starts with, or 0 if it is malformed.
inline std::size_t utf8_length(std::string_view bytes) {
  const auto lead = static_cast<unsigned char>(bytes.front());
  if (lead < 0x80) return 1;
  const std::size_t length = lead < 0xE0 ? 2 : lead < 0xF0 ? 3 : 4;
  if (lead < 0xC2 || lead > 0xF4 || bytes.size() < length) return 0;
  std::uint32_t code = lead & (0x7FU >> length);
  for (const char next : bytes.substr(1, length - 1)) {
    if ((next & 0xC0) != 0x80) return 0;
    code = code << 6U | (next & 0x3FU);
  }
  const bool overlong = code < (length == 2 ? 0x80U : length == 3 ? 0x800U : 0x10000U);
  return overlong || code > 0x10FFFF || (code >= 0xD800 && code < 0xE000) ? 0 : length;
}

inline void append_utf8(std::string& words, std::uint32_t code) {
  const unsigned more = code < 0x80 ? 0 : code < 0x800 ? 1 : code < 0x10000 ? 2 : 3;
  words += static_cast<char>(more == 0 ? code : (0xFF80U >> more & 0xFFU) | code >> (6 * more));
  for (unsigned left = more; left > 0; --left) words += static_cast<char>(0x80U | (code >> (6 * left - 6) & 0x3FU));
}

/// UTF-16 or UTF-32, by the bytes in one unit.
inline std::string from_wide(std::string_view bytes, std::size_t width, bool big_endian, std::string_view source) {
  const auto damaged = [&] {
    return InputError(text(source, " is UTF-", 8 * width, " text, but cut short or damaged"));
  };
  const auto next = [&] {
    if (bytes.size() < width) throw damaged();
    std::uint32_t unit = 0;
    for (std::size_t index = 0; index < width; ++index) {
      unit = unit << 8U | static_cast<unsigned char>(bytes[big_endian ? index : width - 1 - index]);
    }
    bytes.remove_prefix(width);
    return unit;
  };
  std::string words;
  while (!bytes.empty()) {
    std::uint32_t code = next();
    if (width == 2 && code >> 10U == 0x36) {
      const std::uint32_t low = next();
      if (low >> 10U != 0x37) throw damaged();
      code = 0x10000 + ((code & 0x3FFU) << 10U | (low & 0x3FFU));
    }
    if (code > 0x10FFFF || code >> 11U == 0x1B) throw damaged();
    append_utf8(words, code);
  }
  return words;
}

/// Bytes that are not UTF-8 are taken as Windows-1252, whose µ and ° the other European code pages share.
inline std::string from_narrow(std::string_view bytes) {
  constexpr std::u16string_view above_ascii = u"€\uFFFD‚ƒ„…†‡ˆ‰Š‹Œ\uFFFDŽ\uFFFD\uFFFD‘’“”•–—˜™š›œ\uFFFDžŸ";
  static_assert(above_ascii.size() == 32);
  std::string words;
  words.reserve(bytes.size());
  while (!bytes.empty()) {
    const std::size_t length = utf8_length(bytes);
    const auto byte = static_cast<unsigned char>(bytes.front());
    if (length == 0) append_utf8(words, byte < 0xA0 ? above_ascii[byte - 0x80] : byte);
    words += bytes.substr(0, length);
    bytes.remove_prefix(std::max<std::size_t>(length, 1));
  }
  return words;
}

inline std::string to_utf8(std::string_view bytes, std::string_view source) {
  using namespace std::string_view_literals;
  if (bytes.starts_with("\xFF\xFE\0\0"sv)) return from_wide(bytes, 4, false, source);
  if (bytes.starts_with("\0\0\xFE\xFF"sv)) return from_wide(bytes, 4, true, source);
  // Without a mark, UTF-16 shows by the zero half of its first, ASCII, letter.
  const bool unmarked = bytes.size() >= 2 && bytes.size() % 2 == 0 && (bytes[0] == 0) != (bytes[1] == 0);
  if (bytes.starts_with("\xFF\xFE") || (unmarked && bytes[1] == 0)) return from_wide(bytes, 2, false, source);
  if (bytes.starts_with("\xFE\xFF") || unmarked) return from_wide(bytes, 2, true, source);
  return from_narrow(bytes);
}

/// The one decoder of users' text files. `source` names the file in messages.
inline std::string decode_text(std::string_view bytes, std::string_view source) {
  if (bytes.starts_with("PK\3\4") || bytes.starts_with("\xD0\xCF\x11\xE0") || bytes.starts_with("\x1F\x8B")) {
    throw InputError(text(source, " is a workbook or a compressed file; save it as plain text, such as CSV"));
  }
  const std::string decoded = to_utf8(bytes, source);
  std::string_view rest = decoded;
  while (rest.starts_with("\uFEFF")) rest.remove_prefix(3);
  if (rest.ends_with('\x1A')) rest.remove_suffix(1);  // The end-of-file mark of DOS.
  std::string words;
  words.reserve(rest.size());
  for (std::size_t at = 0; at < rest.size(); ++at) {
    if (rest[at] == '\0') {
      throw InputError(
          text(source, ':', std::ranges::count(words, '\n') + 1, ": a zero byte; this is not a text file"));
    }
    // "\r\r\n" is what a second conversion to Windows line ends leaves.
    if (rest[at] == '\r' && (rest.substr(at + 1, 1) == "\n" || rest.substr(at + 1, 2) == "\r\n")) continue;
    words += rest[at] == '\r' ? '\n' : rest[at];
  }
  return words;
}

}  // namespace rugose::detail
