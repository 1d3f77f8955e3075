// Quantities as people type them: "2 um", "18 min", "25 kPa", "4e-2 mm^2/min", "1 kPa*s", "0.4 /h".
#pragma once

#include <array>
#include <cctype>
#include <cmath>
#include <optional>
#include <rugose/core/detail/read_double.hpp>
#include <rugose/io/text.hpp>

namespace rugose {
namespace detail {

/// A size in µm, h, Pa and mM, and the power of each. Numerator and denominator stay apart, so
/// that 18 min is 0.3 h to the last digit.
struct Unit {
  double over = 1, under = 1;
  std::array<int, 4> powers{};
};

/// The symbol for a unit that is spelt out: "hours" is h.
inline std::string_view unit_symbol(std::string_view name) {
  static constexpr auto words = std::to_array<std::pair<std::string_view, std::string_view>>({{"micron", "um"},
                                                                                              {"micrometer", "um"},
                                                                                              {"micrometre", "um"},
                                                                                              {"sec", "s"},
                                                                                              {"second", "s"},
                                                                                              {"min", "min"},
                                                                                              {"minute", "min"},
                                                                                              {"hr", "h"},
                                                                                              {"hour", "h"},
                                                                                              {"day", "d"}});
  const std::string_view singular = name.substr(0, name.size() - (name.ends_with('s') ? 1 : 0));
  for (const auto& [word, symbol] : words) {
    if (word == singular) return symbol;
  }
  return name;
}

struct NamedUnit {
  std::string_view name;
  double over, under;
  std::size_t dimension;
};

// clang-format off
inline constexpr auto named_units = std::to_array<NamedUnit>({
    {"nm", 1, 1e3, 0}, {"um", 1, 1, 0}, {"mm", 1e3, 1, 0}, {"cm", 1e4, 1, 0}, {"m", 1e6, 1, 0},
    {"ms", 1, 3.6e6, 1}, {"s", 1, 3600, 1}, {"min", 1, 60, 1}, {"h", 1, 1, 1}, {"d", 24, 1, 1},
    {"mPa", 1, 1e3, 2}, {"Pa", 1, 1, 2}, {"kPa", 1e3, 1, 2}, {"MPa", 1e6, 1, 2},
    {"nM", 1, 1e6, 3}, {"uM", 1, 1e3, 3}, {"mM", 1, 1, 3}, {"M", 1e3, 1, 3}});
// clang-format on

inline std::optional<Unit> unit_named(std::string_view name) {
  const auto* const entry = std::ranges::find(named_units, unit_symbol(name), &NamedUnit::name);
  if (entry == named_units.end()) return std::nullopt;
  Unit unit{entry->over, entry->under};
  unit.powers[entry->dimension] = 1;
  return unit;
}

/// Rewrites the typographic forms of a quantity in ASCII.
inline std::string plain_spelling(std::string_view written) {
  static constexpr auto forms = std::to_array<std::pair<std::string_view, std::string_view>>({{"\u00B5", "u"},
                                                                                              {"\u03BC", "u"},
                                                                                              {"\u039C", "u"},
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
  if (std::ranges::all_of(plain, is_ascii)) return plain;
  for (const auto& [form, ascii] : forms) {
    for (auto at = plain.find(form); at != std::string::npos; at = plain.find(form, at))
      plain.replace(at, form.size(), ascii);
  }
  return plain;
}

/// Names with optional powers, parted by *, / or a space. A slash divides by the next name alone.
inline std::optional<Unit> find_unit(std::string_view written) {
  if (written.size() > 100) return std::nullopt;
  Unit product;
  const std::string plain = plain_spelling(written);
  std::string_view rest = trim(plain);
  if (rest.starts_with("1/")) rest.remove_prefix(1);
  while (!rest.empty()) {
    const bool divides = rest.front() == '/';
    if (divides || rest.front() == '*') rest = trim(rest.substr(1));
    const std::string_view name = rest.substr(0, rest.find_first_of("*/^ \t"));
    const std::optional<Unit> named = unit_named(name);
    if (!named) return std::nullopt;
    const Unit& factor = *named;
    rest.remove_prefix(name.size());
    int power = 1;
    if (rest.starts_with('^')) {
      const auto [end, error] = std::from_chars(rest.data() + 1, rest.data() + rest.size(), power);
      if (error != std::errc{} || power < -9 || power > 9) return std::nullopt;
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

inline Unit parse_unit(std::string_view written) {
  if (const auto unit = find_unit(written)) return *unit;
  std::array<std::string_view, named_units.size()> names;
  std::ranges::transform(named_units, names.begin(), &NamedUnit::name);
  throw InputError(text(in_quotes(written), " is not a known unit; the units are ", join(names),
                        ", their products and their powers from -9 to 9"));
}

/// Also true of a unit in capitals, as headers may have it.
inline bool is_unit(std::string_view written) {
  return !written.empty() && written.size() <= 100 && (find_unit(written) || find_unit(lower_case(written)));
}

/// `written`, or its lower-case form if only that converts to `wanted`: UM is um.
inline std::string unit_in_any_case(const std::string& written, std::string_view wanted) {
  const auto converts = [target = find_unit(wanted)](const std::string& name) {
    const auto unit = find_unit(name);
    return unit && target && unit->powers == target->powers;
  };
  // mM is a unit in its own right, not a way to write mm.
  const bool mixed = find_unit(written) && std::ranges::any_of(written, [](char c) { return c >= 'a' && c <= 'z'; });
  return converts(written) || mixed || !converts(lower_case(written)) ? written : lower_case(written);
}

}  // namespace detail

/// The value of `written` in `unit`. A bare number is taken to be in that unit already.
inline double parse_quantity(std::string_view written, std::string_view unit) {
  if (written.size() > 1000) throw InputError(detail::in_quotes(written) + " is too long for a number");
  const std::string plain = detail::plain_spelling(written);
  std::string_view rest = detail::trim(plain);
  if (rest.starts_with('+') && !rest.starts_with("+-")) rest.remove_prefix(1);
  double value = 0;
  const auto [end, error] = detail::read_double(rest.data(), rest.data() + rest.size(), value);
  if (error == std::errc::result_out_of_range)
    throw InputError(detail::in_quotes(written) + " is beyond double precision");
  if (error != std::errc{}) throw InputError(detail::text(detail::in_quotes(written), " is not a number"));
  rest = detail::trim(rest.substr(static_cast<std::size_t>(end - rest.data())));
  if (rest.empty()) return value;
  if (rest.front() == ',')
    throw InputError(detail::text(detail::in_quotes(written), " has a comma; write decimals with a point"));
  if (unit.empty())
    throw InputError(detail::text(detail::in_quotes(written), " must be a plain number, without a unit"));
  const detail::Unit given = detail::parse_unit(rest), wanted = detail::parse_unit(unit);
  if (given.powers != wanted.powers) {
    throw InputError(detail::text(detail::in_quotes(written), " has the wrong unit; it must convert to ", unit));
  }
  const double over = given.over * wanted.under, under = given.under * wanted.over;
  return over == under ? value : value * over / under;
}

}  // namespace rugose
