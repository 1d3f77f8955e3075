// Parameters to and from TOML. Needs toml++.
#pragma once

#include <toml++/toml.h>

#include <rugose/io/detail/files.hpp>
#include <rugose/io/detail/toml_screen.hpp>
#include <rugose/io/settings.hpp>

namespace rugose {
namespace detail {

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
  const std::string decoded = detail::TomlScreen::passed(detail::decode_text(document, source), source);
  std::vector<Setting> settings;
  try {
    detail::flatten(toml::parse(decoded), "", source, settings);
  } catch (const toml::parse_error& error) {
    const toml::source_position at = error.source().begin;
    throw InputError(detail::text(source, ':', at.line, ':', at.column, ": ", error.description()));
  }
  return settings;
}

/// As `parse_toml`, from a file.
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
                               entry.active() ? "" : "; only if " + entry.unmet);
      // A sweep reads these, to know its parameters again in a folder that has their former keys.
      for (const std::string& alias : entry.aliases) document += "; formerly " + alias;
      document += '\n';
    }
  }
  return document;
}

}  // namespace rugose
