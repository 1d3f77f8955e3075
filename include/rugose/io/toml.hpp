// Parameters to and from TOML. Needs toml++.
#pragma once

#include <toml++/toml.h>

#include <rugose/io/files.hpp>
#include <rugose/io/settings.hpp>

namespace rugose {
namespace detail {

inline constexpr std::size_t most_toml_bytes = 1'000'000;
inline constexpr int most_toml_nesting = 16;

/// The length of the string or comment that `words` starts with.
inline std::size_t toml_text_length(std::string_view words) {
  const char opening = words.front();
  if (opening == '#') return std::min(words.find('\n'), words.size());
  const std::string closing(words.starts_with(std::string(3, opening)) ? 3 : 1, opening);
  for (std::size_t at = closing.size(); at < words.size(); at += opening == '"' && words[at] == '\\' ? 2 : 1) {
    if (!words.substr(at).starts_with(closing)) continue;
    return closing.size() == 1 ? at + 1 : std::min(words.find_first_not_of(opening, at), words.size());
  }
  return words.size();
}

inline bool escapes_non_ascii(std::string_view words) {
  for (std::size_t at = words.find('\\'); at != std::string_view::npos; at = words.find('\\', at + 2)) {
    const std::size_t next = words.find_first_not_of(" \t\n", at + 1);
    if (next != std::string_view::npos && !is_ascii(words[next])) return true;
  }
  return false;
}

/// Refuses what toml++ 3.3 cannot take: it recurses without limit on dotted keys, and has undefined
/// behaviour on a table without a name and on most non-ASCII characters where it looks for blanks.
/// No-break spaces between values become plain ones.
inline void screen_toml(std::string& document, std::string_view source) {
  int brackets = 0, dots = 0;
  bool in_value = false;
  for (std::size_t at = 0; at < document.size(); ++at) {
    const auto fail = [&](std::string_view reason) {
      throw InputError(text(source, ':', std::ranges::count(document.substr(0, at), '\n') + 1, ": ", reason));
    };
    const std::string_view rest = std::string_view{document}.substr(at);
    if (rest.starts_with("\u00A0")) document[at] = document[at + 1] = ' ';
    const char letter = rest.front();
    if (!is_ascii(letter)) {
      fail(in_quotes(rest.substr(0, utf8_length(rest))) +
           " may stand only in a comment or between straight quotes: \"2 µm\"");
    }
    if (letter == '#' || letter == '"' || letter == '\'') {
      const std::string_view words = rest.substr(0, toml_text_length(rest));
      if (words.starts_with(R"(""")") && escapes_non_ascii(words))
        fail("after a backslash and blanks, the text must go on in ASCII");
      at += words.size() - 1;
    }
    if (letter == '[' && !in_value) {
      const std::size_t next = rest.find_first_not_of(" \t", brackets == 0 && rest.starts_with("[[") ? 2 : 1);
      const char first = next == std::string_view::npos ? ']' : rest[next];
      if (std::isalnum(static_cast<unsigned char>(first)) == 0 &&
          std::string_view{"_-\"'"}.find(first) == std::string_view::npos) {
        fail("a section needs a name after its [");
      }
    }
    if (letter == '[' || letter == '{') ++brackets;
    if (letter == ']' || letter == '}') brackets = std::max(brackets - 1, 0);
    in_value = letter == '=' || (in_value && (letter != '\n' || brackets > 0));
    dots = letter == '\n' || letter == ',' || letter == '=' ? 0 : dots + (letter == '.' ? 1 : 0);
    if (brackets > most_toml_nesting || dots >= most_toml_nesting) {
      fail(text("keys and lists may be nested at most ", most_toml_nesting, " deep"));
    }
  }
}

inline std::string scalar_text(const toml::node& node, const Setting& setting) {
  if (const auto* words = node.as_string()) return words->get();
  if (const auto* whole = node.as_integer()) return std::to_string(whole->get());
  if (const auto* number = node.as_floating_point()) return exact_text(number->get());
  if (const auto* flag = node.as_boolean()) return flag->get() ? "true" : "false";
  refuse(setting, setting.key + " must be a number, a string, true, false or a flat list");
}

inline void flatten(const toml::table& table, const std::string& prefix, std::string_view source,
                    std::vector<Setting>& settings) {
  for (const auto& [name, node] : table) {
    Setting setting{text(prefix, name.str()), "", text(source, ':', node.source().begin.line)};
    if (const auto* inner = node.as_table()) {
      flatten(*inner, setting.key + '.', source, settings);
      continue;
    }
    if (const auto* list = node.as_array()) {
      std::vector<std::string> items;
      for (const toml::node& item : *list) items.push_back(scalar_text(item, setting));
      setting.value = text('[', join(items), ']');
    } else {
      setting.value = scalar_text(node, setting);
    }
    settings.push_back(std::move(setting));
  }
}

inline std::string toml_string(const std::string& words) {
  std::ostringstream quoted;
  quoted << toml::toml_formatter{toml::value<std::string>{words}, toml::format_flags::allow_unicode_strings};
  return std::move(quoted).str();
}

/// A value as TOML, to the last digit and with its unit.
inline std::string toml_value(const Parameter& parameter) {
  const auto quantity = [&](double value) {
    if (!parameter.unit.empty() && std::isfinite(value)) return text('"', exact_text(value), ' ', parameter.unit, '"');
    // Bare digits would be read as a 64-bit integer.
    const std::string digits = exact_text(value);
    return std::abs(value) >= 1e15 && digits.find_first_of("en") == std::string::npos ? digits + ".0" : digits;
  };
  const auto write = [&]<class Target>(const Target& target) -> std::string {
    if constexpr (std::is_same_v<Target, double*>) {
      return quantity(*target);
    } else if constexpr (std::is_same_v<Target, bool*>) {
      return *target ? "true" : "false";
    } else if constexpr (std::is_same_v<Target, std::string*>) {
      return toml_string(*target);
    } else if constexpr (std::is_same_v<Target, std::vector<double>*>) {
      std::vector<std::string> items;
      for (const double value : *target) items.push_back(quantity(value));
      return text('[', join(items), ']');
    } else if constexpr (std::is_same_v<Target, Parameter::Choice>) {
      return toml_string(target.names[target.get()]);
    } else {
      return std::in_range<std::int64_t>(*target) ? text(*target) : text('"', *target, '"');
    }
  };
  return std::visit(write, parameter.target);
}

/// "above 0", "sealed or fixed"; empty where the type says it all.
inline std::string allowed_values(const Parameter& parameter) {
  if (const auto* choice = std::get_if<Parameter::Choice>(&parameter.target)) return join(choice->names, " or ");
  return std::isinf(parameter.range.low) && std::isinf(parameter.range.high) ? "" : parameter.range.text();
}

}  // namespace detail

/// Every value of a TOML document under its dotted key. `source` names the document in messages.
inline std::vector<Setting> parse_toml(std::string_view document, std::string_view source) {
  detail::require_size(document.size(), detail::most_toml_bytes, source);
  std::string decoded = detail::decode_text(document, source);
  detail::screen_toml(decoded, source);
  std::vector<Setting> settings;
  try {
    detail::flatten(toml::parse(decoded), "", source, settings);
  } catch (const toml::parse_error& error) {
    const toml::source_position at = error.source().begin;
    throw InputError(detail::text(source, ':', at.line, ':', at.column, ": ", error.description()));
  }
  return settings;
}

inline std::vector<Setting> read_toml(const std::filesystem::path& path) {
  return parse_toml(detail::read_file(path, detail::most_toml_bytes), path.string());
}

/// Commented TOML that reads back as the same values. Those without effect are commented out.
inline std::string to_toml(const Parameters& list) {
  const auto section_of = [](const Parameter& entry) {
    const std::size_t dot = entry.key.rfind('.');
    return dot == std::string::npos ? "" : entry.key.substr(0, dot);
  };
  std::vector<std::string> sections{""};
  for (const Parameter& entry : list.entries()) {
    if (std::ranges::count(sections, section_of(entry)) == 0) sections.push_back(section_of(entry));
  }
  std::string document;
  for (const std::string& section : sections) {
    if (!section.empty()) document += detail::text("\n[", section, "]\n");
    for (const Parameter& entry : list.entries()) {
      if (section_of(entry) != section) continue;
      std::string line = detail::text(entry.active() ? "" : "# ", entry.key.substr(entry.key.rfind('.') + 1), " = ",
                                      detail::toml_value(entry));
      line.resize(std::max<std::size_t>(line.size(), 36), ' ');
      const std::string allowed = detail::allowed_values(entry);
      document += detail::text(line, " # ", entry.meaning, allowed.empty() ? "" : "; " + allowed,
                               entry.active() ? "" : "; only if " + entry.unmet, '\n');
    }
  }
  return document;
}

}  // namespace rugose
