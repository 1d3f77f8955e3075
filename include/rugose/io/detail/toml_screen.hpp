// Refuses, with a line number, the faulty TOML that toml++ 3.3 cannot take. It recurses without limit
// on dotted keys, and has undefined behaviour on a section without a name, on [} and on most non-ASCII
// characters outside strings and comments, or just after a backslash and the blanks that follow it.
#pragma once

#include <rugose/io/detail/text.hpp>
#include <vector>

namespace rugose::detail {

inline constexpr std::size_t most_toml_bytes = 1'000'000;
inline constexpr std::size_t most_toml_nesting = 16;

class TomlScreen {
 public:
  /// The document, with the no-break spaces between its values made plain, and with escapes where toml++ needs them.
  static std::string passed(std::string document, std::string_view source) {
    TomlScreen screen{document, source};
    for (; screen.at_ < document.size(); ++screen.at_) {
      if (screen.rest().starts_with("\u00A0")) document[screen.at_] = document[screen.at_ + 1] = ' ';
      screen.take(document[screen.at_]);
    }
    // From the back, so that the places before stay as they are.
    std::ranges::reverse(screen.to_escape_);
    for (const std::size_t place : screen.to_escape_) escape(document, place);
    return document;
  }

 private:
  TomlScreen(std::string_view document, std::string_view source) : document_{document}, source_{source} {}

  /// Writes the non-ASCII character at `place` as \UXXXXXXXX.
  static void escape(std::string& document, std::size_t place) {
    const std::size_t length = utf8_length(std::string_view{document}.substr(place));
    unsigned code = static_cast<unsigned char>(document[place]) & (0x7FU >> length);
    for (std::size_t next = 1; next < length; ++next) code = code << 6U | (document[place + next] & 0x3FU);
    std::array<char, 11> escaped{};
    std::snprintf(escaped.data(), escaped.size(), "\\U%08X", code);
    document.replace(place, length, escaped.data());
  }

  [[nodiscard]] std::string_view rest() const { return document_.substr(at_); }

  [[noreturn]] void fail(std::string_view reason) const {
    throw InputError(text(source_, ':', std::ranges::count(document_.substr(0, at_), '\n') + 1, ": ", reason));
  }

  void take(char letter) {
    if (!is_ascii(letter)) {
      fail(in_quotes(rest().substr(0, utf8_length(rest()))) +
           " may stand only in a comment or between straight quotes: \"2 µm\"");
    }
    if (letter == ' ' || letter == '\t') return;
    if (letter == '\n' || letter == ',' || letter == '=') dots_ = 0;
    if (std::string_view{",]}#\n"}.find(letter) != std::string_view::npos) in_bare_value_ = false;
    const bool starts_value = std::exchange(value_next_, false);
    if (starts_value && letter == '}') fail("a value is missing before }");
    switch (letter) {
      case '#': at_ += std::min(rest().find('\n'), rest().size()) - 1; [[fallthrough]];
      case '\n': value_next_ = starts_value && !open_.empty(); break;
      case '"':
      case '\'': skip_string(letter); break;
      case '=': value_next_ = true; break;
      case ',': value_next_ = open_.ends_with('['); break;
      case '[':
        value_next_ = starts_value;
        if (!starts_value) require_section_name();
        [[fallthrough]];
      case '{': open_ += letter; break;
      case ']':
      case '}': open_.resize(open_.empty() ? 0 : open_.size() - 1); break;
      default: dots_ += letter == '.' ? 1 : 0; in_bare_value_ = in_bare_value_ || starts_value;
    }
    if (open_.size() > most_toml_nesting || dots_ >= most_toml_nesting) {
      fail(text("keys and lists may be nested at most ", most_toml_nesting, " deep"));
    }
  }

  void require_section_name() const {
    const std::size_t next = rest().find_first_not_of(" \t", open_.empty() && rest().starts_with("[[") ? 2 : 1);
    const char first = next == std::string_view::npos ? ']' : lower_case(rest().substr(next, 1))[0];
    if ((first >= 'a' && first <= 'z') || is_digit(first) ||
        std::string_view{"_-\"'"}.find(first) != std::string_view::npos)
      return;
    fail("a section needs a name after its [");
  }

  /// Stops on the string's last character.
  void skip_string(char quote) {
    if (in_bare_value_) fail("a quote must open its value: \"2 um\"");
    const std::string closing(rest().starts_with(std::string(3, quote)) ? 3 : 1, quote);
    for (at_ += closing.size(); at_ < document_.size() && !rest().starts_with(closing); ++at_) {
      if (quote != '"' || document_[at_] != '\\') continue;
      const std::size_t next = document_.find_first_not_of(" \t\n", ++at_);
      if (next == std::string_view::npos || is_ascii(document_[next])) continue;
      const bool joins_lines =
          closing.size() == 3 && document_.substr(at_, next - at_).find('\n') != std::string_view::npos;
      if (!joins_lines) fail("a backslash here starts an escape; write a Windows path between single quotes");
      to_escape_.push_back(next);
    }
    // Up to two more quotes at the end of a long string belong to it.
    if (closing.size() == 3)
      at_ = std::min(document_.find_first_not_of(quote, at_), std::min(at_ + 5, document_.size())) - 1;
  }

  std::string_view document_, source_;
  std::size_t at_ = 0, dots_ = 0;
  std::string open_;                    ///< The brackets and braces that are not yet closed.
  std::vector<std::size_t> to_escape_;  ///< Where a non-ASCII character follows a backslash that ends a line.
  bool value_next_ = false, in_bare_value_ = false;
};

}  // namespace rugose::detail
