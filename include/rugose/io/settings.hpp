// Sets described parameters from text, whether it came from a file or from the command line.
#pragma once

#include <algorithm>
#include <numeric>
#include <rugose/core/detail/function_ref.hpp>
#include <rugose/core/parameters.hpp>
#include <rugose/io/units.hpp>
#include <span>

namespace rugose {

/// A value for a parameter, as text.
struct Setting {
  std::string key;         ///< Such as "time.end".
  std::string value;       ///< As typed, without quotes. A list is parted by commas.
  std::string where = {};  ///< "colony.toml:12", for messages.
};

namespace detail {

inline std::string_view unquoted(std::string_view written) {
  written = trim(written);
  const bool quoted =
      written.size() >= 2 && written.front() == written.back() && (written.front() == '"' || written.front() == '\'');
  return quoted ? written.substr(1, written.size() - 2) : written;
}

/// "a, b" or "[a, b]" as its items.
inline std::vector<std::string> split_list(std::string_view list) {
  list = trim(list);
  if (list.starts_with('[') && list.ends_with(']')) list = trim(list.substr(1, list.size() - 2));
  std::vector<std::string> items;
  while (!list.empty()) {
    const std::size_t comma = std::min(list.find(','), list.size());
    items.emplace_back(unquoted(list.substr(0, comma)));
    list.remove_prefix(std::min(comma + 1, list.size()));
  }
  return items;
}

inline std::size_t edit_distance(std::string_view from, std::string_view to) {
  std::vector<std::size_t> row(to.size() + 1);
  std::iota(row.begin(), row.end(), 0);
  for (const char letter : from) {
    std::size_t diagonal = row[0]++;
    for (std::size_t column = 1; column < row.size(); ++column) {
      const std::size_t replaced = diagonal + (letter == to[column - 1] ? 0 : 1);
      diagonal = std::exchange(row[column], std::min({replaced, row[column] + 1, row[column - 1] + 1}));
    }
  }
  return row.back();
}

/// The candidate most like `word`. The right name in the wrong section counts as close.
inline std::string nearest(std::string_view word, std::span<const std::string> candidates) {
  const std::string lower = lower_case(word.substr(0, 200));
  const auto leaf = [](std::string_view key) { return key.substr(key.rfind('.') + 1); };
  const auto distance = [&](const std::string& candidate) {
    const std::string other = lower_case(candidate);
    const std::size_t whole = edit_distance(lower, other);
    return std::pair{std::min(whole, edit_distance(leaf(lower), leaf(other)) + 3), whole};
  };
  return candidates.empty() ? "" : *std::ranges::min_element(candidates, {}, distance);
}

template <class Integer>
Integer parse_whole_number(std::string_view written) {
  written = trim(written);
  Integer whole = 0;
  const auto [end, error] = std::from_chars(written.data(), written.data() + written.size(), whole);
  if (error == std::errc{} && end == written.data() + written.size()) return whole;
  const double value = parse_quantity(written, "");
  constexpr auto lowest = std::numeric_limits<Integer>::min(), highest = std::numeric_limits<Integer>::max();
  if (value != std::floor(value) || value < lowest || value > std::min(static_cast<double>(highest), 0x1p53)) {
    throw InputError(text("\"", written, "\" must be a whole number from ", lowest, " to ", highest));
  }
  return static_cast<Integer>(value);
}

inline std::size_t parse_choice(std::string_view written, const std::vector<std::string>& names) {
  const auto found = std::ranges::find(names, lower_case(trim(written)), lower_case);
  if (found == names.end()) throw InputError(text("\"", written, "\" must be one of ", join(names)));
  return static_cast<std::size_t>(found - names.begin());
}

inline void assign(const Parameter& parameter, const std::string& written, double molar_mass = 0) {
  const auto store = [&]<class Target>(const Target& target) {
    if constexpr (std::is_same_v<Target, double*>) {
      *target = parse_quantity(written, parameter.unit, molar_mass);
    } else if constexpr (std::is_same_v<Target, bool*>) {
      *target = parse_choice(written, {"false", "true"}) == 1;
    } else if constexpr (std::is_same_v<Target, std::string*>) {
      if (from_narrow(written) != written) throw InputError("the text must be UTF-8");
      *target = written;
    } else if constexpr (std::is_same_v<Target, std::vector<double>*>) {
      target->clear();
      for (const std::string& item : split_list(written)) target->push_back(parse_quantity(item, parameter.unit));
    } else if constexpr (std::is_same_v<Target, Parameter::Choice>) {
      target.set(parse_choice(written, target.names));
    } else {
      *target = parse_whole_number<std::remove_pointer_t<Target>>(written);
    }
  };
  try {
    std::visit(store, parameter.target);
  } catch (const InputError& error) {
    throw InputError(text(parameter.key, ": ", error.what()));
  }
  parameter.check();
}

/// A value to its last digit, for comparison and for messages.
inline std::string value_text(const Parameter& parameter) {
  const auto write = []<class Target>(const Target& target) -> std::string {
    if constexpr (std::is_same_v<Target, double*>) {
      return exact_text(*target);
    } else if constexpr (std::is_same_v<Target, bool*>) {
      return *target ? "true" : "false";
    } else if constexpr (std::is_same_v<Target, std::vector<double>*>) {
      std::vector<std::string> items;
      for (const double value : *target) items.push_back(exact_text(value));
      return text('[', join(items), ']');
    } else if constexpr (std::is_same_v<Target, Parameter::Choice>) {
      return target.names[target.get()];
    } else {
      return text(*target);
    }
  };
  return std::visit(write, parameter.target);
}

[[noreturn]] inline void refuse(const Setting& setting, std::string_view reason) {
  throw InputError(text(setting.where, setting.where.empty() ? "" : ": ", reason));
}

}  // namespace detail

/// Reads "key=value".
inline Setting parse_setting(std::string_view assignment) {
  const std::size_t equals = assignment.find('=');
  if (equals == std::string_view::npos)
    throw InputError(detail::text("\"", assignment, "\" must have the form key=value"));
  return {std::string{detail::trim(assignment.substr(0, equals))},
          std::string{detail::unquoted(assignment.substr(equals + 1))}};
}

/// The parameter with this key, or an InputError that suggests the nearest.
inline const Parameter& find_parameter(const Parameters& list, std::string_view key) {
  if (const Parameter* parameter = list.find(key)) return *parameter;
  std::vector<std::string> keys;
  for (const Parameter& entry : list.entries()) keys.push_back(entry.key);
  const std::string_view section = key.substr(0, key.rfind('.') + 1);
  const bool known_section =
      std::ranges::any_of(keys, [&](const std::string& own) { return own.starts_with(section); });
  throw InputError(detail::text("there is no key ", key, " here; the nearest is ", detail::nearest(key, keys),
                                known_section || list.advice().empty() ? "" : "; " + list.advice()));
}

namespace detail {

/// That of the solute which is named by a key's last word, by its last section, or by a key `solute` beside it; or 0.
inline double molar_mass_for(const Parameters& list, std::string_view key) {
  const Parameter* named = list.find(text(key.substr(0, key.rfind('.')), ".solute"));
  if (named != nullptr && std::holds_alternative<std::string*>(named->target))
    key = *std::get<std::string*>(named->target);
  for (int word = 0; word < 2; ++word) {
    const std::size_t dot = key.rfind('.');
    const Parameter* entry = list.find(text(key.substr(dot + 1), ".molar_mass"));
    if (entry != nullptr && std::holds_alternative<double*>(entry->target)) return *std::get<double*>(entry->target);
    key = key.substr(0, dot);
  }
  return 0;
}

/// All that decides how a setting is read.
inline std::string keys_and_units(const Parameters& list) {
  std::string outline;
  for (const Parameter& entry : list.entries()) {
    outline += text(entry.key, ' ', entry.unit, ' ', entry.key.ends_with(".molar_mass") ? value_text(entry) : "", '\n');
  }
  return outline;
}

/// A text or a choice may bring further keys, as a list of species does, or change their units, and so may a molar
/// mass. So those are assigned first, until the keys stay as they are.
inline Parameters unfolded(FunctionRef<Parameters()> describe, std::span<const Setting> settings) {
  const auto shapes_keys = [](const Parameter& entry) {
    return std::holds_alternative<std::string*>(entry.target) ||
           std::holds_alternative<Parameter::Choice>(entry.target) || entry.key.ends_with(".molar_mass");
  };
  constexpr int deepest = 8;
  Parameters list = describe();
  for (int pass = 0; pass < deepest; ++pass) {
    const std::string before = keys_and_units(list);
    for (const Setting& setting : settings) {
      try {
        if (const Parameter* entry = list.find(setting.key); entry && shapes_keys(*entry))
          assign(*entry, setting.value);
      } catch (const InputError& error) {
        refuse(setting, error.what());
      }
    }
    list = describe();
    if (keys_and_units(list) == before) break;
  }
  return list;
}

/// Assigns the settings in turn. Of two with the same key the later holds, but a key and its alias must agree.
inline void assign_all(const Parameters& list, std::span<const Setting> settings) {
  std::vector<std::string> values;
  for (const Setting& setting : settings) {
    try {
      const Parameter& parameter = find_parameter(list, setting.key);
      assign(parameter, setting.value, molar_mass_for(list, parameter.key));
      values.push_back(value_text(parameter));
    } catch (const InputError& error) {
      refuse(setting, error.what());
    }
  }
  const auto overridden = [&](std::size_t index) {
    return std::ranges::count(settings.subspan(index + 1), settings[index].key, &Setting::key) > 0;
  };
  for (std::size_t later = 0; later < settings.size(); ++later) {
    const Parameter& parameter = *list.find(settings[later].key);
    if (parameter.aliases.empty() || overridden(later)) continue;
    for (std::size_t earlier = 0; earlier < later; ++earlier) {
      if (!parameter.answers_to(settings[earlier].key) || values[earlier] == values[later] || overridden(earlier))
        continue;
      refuse(settings[later],
             text(settings[earlier].key, " and ", settings[later].key, " are one parameter, but are given ",
                  values[earlier], " and ", values[later], "; keep only ", parameter.key));
    }
  }
}

}  // namespace detail

/// Refuses a key that is unknown or has no effect, and a value out of its range. Constraints
/// between parameters are left to `validated`, since later settings may yet meet them.
template <class Params>
void apply_settings(Params& params, std::span<const Setting> settings) {
  detail::assign_all(detail::unfolded([&] { return parameters_of(params); }, settings), settings);
  const Parameters after = parameters_of(params);
  for (const Setting& setting : settings) {
    const Parameter& parameter = find_parameter(after, setting.key);
    if (!parameter.active()) detail::refuse(setting, setting.key + " has no effect unless " + parameter.unmet);
  }
}

}  // namespace rugose
