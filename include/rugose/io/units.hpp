// Quantities as people type them: "2 um", "18 min", "25 kPa", "4e-2 mm^2/min", "1 kPa*s", "0.4 /h".
#pragma once

#include <array>
#include <cctype>
#include <cmath>
#include <rugose/core/error.hpp>

namespace rugose {
namespace detail {

inline std::string_view trim(std::string_view words) {
  constexpr std::string_view blanks = " \t\r\n";
  words.remove_prefix(std::min(words.find_first_not_of(blanks), words.size()));
  return words.substr(0, words.find_last_not_of(blanks) + 1);
}

/// A size in µm, h, Pa and mM, and the power of each. Numerator and denominator stay apart, so
/// that 18 min is 0.3 h to the last digit.
struct Unit {
  double over = 1, under = 1;
  std::array<int, 4> powers{};
};

inline Unit unit_named(std::string_view name) {
  struct Named {
    std::string_view name;
    double over, under;
    std::size_t dimension;
  };
  static constexpr auto known = std::to_array<Named>({{"nm", 1, 1e3, 0},
                                                      {"um", 1, 1, 0},
                                                      {"mm", 1e3, 1, 0},
                                                      {"cm", 1e4, 1, 0},
                                                      {"m", 1e6, 1, 0},
                                                      {"ms", 1, 3.6e6, 1},
                                                      {"s", 1, 3600, 1},
                                                      {"min", 1, 60, 1},
                                                      {"h", 1, 1, 1},
                                                      {"hr", 1, 1, 1},
                                                      {"d", 24, 1, 1},
                                                      {"mPa", 1, 1e3, 2},
                                                      {"Pa", 1, 1, 2},
                                                      {"kPa", 1e3, 1, 2},
                                                      {"MPa", 1e6, 1, 2},
                                                      {"nM", 1, 1e6, 3},
                                                      {"uM", 1, 1e3, 3},
                                                      {"mM", 1, 1, 3},
                                                      {"M", 1e3, 1, 3}});
  std::string names;
  for (const Named& entry : known) {
    if (entry.name == name) {
      Unit unit{entry.over, entry.under};
      unit.powers[entry.dimension] = 1;
      return unit;
    }
    names += text(names.empty() ? "" : ", ", entry.name);
  }
  throw InputError(text("\"", name, "\" is not a known unit; the units are ", names));
}

/// Rewrites the typographic forms of a quantity in ASCII.
inline std::string plain_spelling(std::string_view written) {
  static constexpr auto forms = std::to_array<std::pair<std::string_view, std::string_view>>({{"\u00B5", "u"},
                                                                                              {"\u03BC", "u"},
                                                                                              {"\u00B7", "*"},
                                                                                              {"\u22C5", "*"},
                                                                                              {"\u207B\u00B9", "^-1"},
                                                                                              {"\u207B\u00B2", "^-2"},
                                                                                              {"\u00B2", "^2"},
                                                                                              {"\u00B3", "^3"},
                                                                                              {"\u2212", "-"},
                                                                                              {"\u00A0", " "},
                                                                                              {"\u202F", " "},
                                                                                              {"\u2009", " "}});
  std::string plain{written};
  for (const auto& [form, ascii] : forms) {
    for (auto at = plain.find(form); at != std::string::npos; at = plain.find(form, at))
      plain.replace(at, form.size(), ascii);
  }
  return plain;
}

/// Names with optional powers, parted by *, / or a space. A slash divides by the next name alone.
inline Unit parse_unit(std::string_view written) {
  Unit product;
  std::string_view rest = trim(written);
  if (rest.starts_with("1/")) rest.remove_prefix(1);
  while (!rest.empty()) {
    const bool divides = rest.front() == '/';
    if (divides || rest.front() == '*') rest = trim(rest.substr(1));
    const std::string_view name = rest.substr(0, rest.find_first_of("*/^ \t"));
    const Unit factor = unit_named(name);
    rest.remove_prefix(name.size());
    int power = 1;
    if (rest.starts_with('^')) {
      const auto [end, error] = std::from_chars(rest.data() + 1, rest.data() + rest.size(), power);
      if (error != std::errc{} || power < -9 || power > 9)
        throw InputError("a unit's power is a whole number from -9 to 9");
      rest.remove_prefix(static_cast<std::size_t>(end - rest.data()));
    }
    if (divides) power = -power;
    product.over *= std::pow(power > 0 ? factor.over : factor.under, std::abs(power));
    product.under *= std::pow(power > 0 ? factor.under : factor.over, std::abs(power));
    for (std::size_t index = 0; index < 4; ++index) product.powers[index] += power * factor.powers[index];
    rest = trim(rest);
  }
  return product;
}

}  // namespace detail

/// The value of `written` in `unit`. A bare number is taken to be in that unit already.
inline double parse_quantity(std::string_view written, std::string_view unit) {
  const std::string plain = detail::plain_spelling(written);
  std::string_view rest = detail::trim(plain);
  if (rest.starts_with('+')) rest.remove_prefix(1);
  double value = 0;
  const auto [end, error] = std::from_chars(rest.data(), rest.data() + rest.size(), value);
  if (error != std::errc{}) throw InputError(detail::text("\"", written, "\" is not a number"));
  rest = detail::trim(rest.substr(static_cast<std::size_t>(end - rest.data())));
  if (rest.empty()) return value;
  if (rest.front() == ',') throw InputError(detail::text("\"", written, "\" has a comma; write decimals with a point"));
  if (unit.empty()) throw InputError(detail::text("\"", written, "\" must be a plain number, without a unit"));
  const detail::Unit given = detail::parse_unit(rest), wanted = detail::parse_unit(unit);
  if (given.powers != wanted.powers) {
    throw InputError(detail::text("\"", written, "\" has the wrong unit; it must convert to ", unit));
  }
  const double over = given.over * wanted.under, under = given.under * wanted.over;
  return over == under ? value : value * over / under;
}

}  // namespace rugose
