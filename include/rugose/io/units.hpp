// Quantities as people type them: "2 um", "18 min", "25 kPa", "4e-2 mm^2/min", "6e-6 cm2/s", "5 mmol/L", "0.4 /h",
// "30 mg/L".
#pragma once

#include <array>
#include <cctype>
#include <cmath>
#include <optional>
#include <rugose/core/detail/read_double.hpp>
#include <rugose/io/detail/text.hpp>

namespace rugose {
namespace detail {

using Powers = std::array<int, 5>;

/// A size in µm, h, Pa, mM and g, and the power of each. Numerator and denominator stay apart, so
/// that 18 min is 0.3 h to the last digit.
struct Unit {
  double over = 1, under = 1;
  Powers powers{};
};

/// The symbol for a unit that is spelt out: "hours" is h, and "millimetre" is mm.
inline std::string unit_symbol(std::string_view name) {
  using Spelling = std::pair<std::string_view, std::string_view>;
  // clang-format off
  static constexpr auto prefixes = std::to_array<Spelling>({
      {"", ""}, {"nano", "n"}, {"micro", "u"}, {"milli", "m"}, {"centi", "c"}, {"kilo", "k"}});
  static constexpr auto words = std::to_array<Spelling>({
      {"meter", "m"}, {"metre", "m"}, {"micron", "um"}, {"\u00C5", "angstrom"}, {"\u212B", "angstrom"},
      {"angstrom", "angstrom"}, {"sec", "s"}, {"second", "s"}, {"min", "min"}, {"minute", "min"}, {"hr", "h"},
      {"hour", "h"}, {"day", "d"}, {"week", "week"}, {"pascal", "Pa"}, {"molar", "M"}, {"mole", "mol"},
      {"liter", "L"}, {"litre", "L"}});
  // clang-format on
  if (name == "l" || name == "ml" || name == "ul") return text(name.substr(0, name.size() - 1), 'L');
  const std::string_view singular = name.substr(0, name.size() - (name.ends_with('s') ? 1 : 0));
  for (const auto& [prefix, letter] : prefixes) {
    if (!singular.starts_with(prefix)) continue;
    const auto* const word = std::ranges::find(words, singular.substr(prefix.size()), &Spelling::first);
    if (word != words.end()) return text(letter, word->second);
  }
  return std::string{name};
}

struct NamedUnit {
  std::string_view name;
  Unit unit;
};

inline constexpr Powers of_length{1, 0, 0, 0}, of_time{0, 1, 0, 0}, of_pressure{0, 0, 1, 0},
    of_concentration{0, 0, 0, 1}, of_volume{3, 0, 0, 0}, of_amount{3, 0, 0, 1}, of_mass{0, 0, 0, 0, 1};

// clang-format off
inline constexpr auto named_units = std::to_array<NamedUnit>({
    {"angstrom", {1, 1e4, of_length}}, {"nm", {1, 1e3, of_length}}, {"um", {1, 1, of_length}},
    {"mm", {1e3, 1, of_length}}, {"cm", {1e4, 1, of_length}}, {"m", {1e6, 1, of_length}},
    {"ms", {1, 3.6e6, of_time}}, {"s", {1, 3600, of_time}}, {"min", {1, 60, of_time}},
    {"h", {1, 1, of_time}}, {"d", {24, 1, of_time}}, {"week", {168, 1, of_time}},
    {"mPa", {1, 1e3, of_pressure}}, {"Pa", {1, 1, of_pressure}},
    {"kPa", {1e3, 1, of_pressure}}, {"MPa", {1e6, 1, of_pressure}},
    {"nM", {1, 1e6, of_concentration}}, {"uM", {1, 1e3, of_concentration}},
    {"mM", {1, 1, of_concentration}}, {"M", {1e3, 1, of_concentration}},
    {"uL", {1e9, 1, of_volume}}, {"mL", {1e12, 1, of_volume}}, {"L", {1e15, 1, of_volume}},
    {"nmol", {1e9, 1, of_amount}}, {"umol", {1e12, 1, of_amount}},
    {"mmol", {1e15, 1, of_amount}}, {"mol", {1e18, 1, of_amount}},
    {"ag", {1, 1e18, of_mass}}, {"pg", {1, 1e12, of_mass}}, {"ng", {1, 1e9, of_mass}}, {"ug", {1, 1e6, of_mass}},
    {"mg", {1, 1e3, of_mass}}, {"g", {1, 1, of_mass}}, {"kg", {1e3, 1, of_mass}}});
// clang-format on

inline std::optional<Unit> unit_named(std::string_view name) {
  const std::string symbol = unit_symbol(name);
  const auto* const entry = std::ranges::find(named_units, std::string_view{symbol}, &NamedUnit::name);
  return entry == named_units.end() ? std::nullopt : std::optional{entry->unit};
}

/// Rewrites the typographic forms of a quantity in ASCII.
inline std::string plain_spelling(std::string_view written) {
  // clang-format off
  static constexpr auto forms = std::to_array<std::pair<std::string_view, std::string_view>>({
      {"\u00B5", "u"}, {"\u03BC", "u"}, {"\u039C", "u"}, {"\u00B7", "*"}, {"\u22C5", "*"},
      {"\u207B\u00B9", "^-1"}, {"\u207B\u00B2", "^-2"}, {"\u207B\u00B3", "^-3"}, {"\u00B2", "^2"}, {"\u00B3", "^3"},
      {"\u2212", "-"}, {"\u00A0", " "}, {"\u202F", " "}, {"\u2009", " "}});
  // clang-format on
  std::string plain{written};
  if (std::ranges::all_of(plain, is_ascii)) return plain;
  for (const auto& [form, ascii] : forms) {
    for (auto at = plain.find(form); at != std::string::npos; at = plain.find(form, at))
      plain.replace(at, form.size(), ascii);
  }
  return plain;
}

/// Removes the power that follows a unit's name: ^2, -1, or the 2 of cm2. Nothing if it is malformed.
inline std::optional<int> take_power(std::string_view& rest, const Unit& named) {
  const bool marked = rest.starts_with('^'), negative = rest.starts_with('-');
  if (!marked && !negative && (rest.empty() || !is_digit(rest.front()))) return 1;
  int power = 0;
  const auto [end, error] = std::from_chars(rest.data() + (marked ? 1 : 0), rest.data() + rest.size(), power);
  if (error != std::errc{} || power < -9 || power > 9) return std::nullopt;
  // Only areas and volumes go without a sign, or the wells D2 and H3 would be powers of days and hours.
  if (!marked && !negative && (named.powers != of_length || power < 2 || power > 3)) return std::nullopt;
  rest.remove_prefix(static_cast<std::size_t>(end - rest.data()));
  return power;
}

/// Names with optional powers, parted by *, /, "per" or a space. A slash divides by the next name alone.
inline std::optional<Unit> find_any_unit(std::string_view written) {
  if (written.size() > 100) return std::nullopt;
  Unit product;
  const std::string plain = plain_spelling(written);
  std::string_view rest = trim(plain);
  if (rest.starts_with("1/")) rest.remove_prefix(1);
  while (!rest.empty()) {
    const bool per = rest.starts_with("per "), divides = per || rest.front() == '/';
    if (divides || rest.front() == '*') rest = trim(rest.substr(per ? 4 : 1));
    const std::string_view name = rest.substr(0, rest.find_first_of("*/^ \t-0123456789"));
    const std::optional<Unit> named = unit_named(name);
    if (!named) return std::nullopt;
    const Unit& factor = *named;
    rest.remove_prefix(name.size());
    const std::optional<int> written_power = take_power(rest, factor);
    if (!written_power) return std::nullopt;
    const int power = divides ? -*written_power : *written_power;
    product.over *= std::pow(power > 0 ? factor.over : factor.under, std::abs(power));
    product.under *= std::pow(power > 0 ? factor.under : factor.over, std::abs(power));
    for (std::size_t index = 0; index < product.powers.size(); ++index)
      product.powers[index] += power * factor.powers[index];
    rest = trim(rest);
  }
  return product;
}

/// For text that need not be a unit at all. Masses do not count, since a "g" in a heading is more often a replicate.
inline std::optional<Unit> find_unit(std::string_view written) {
  const std::optional<Unit> unit = find_any_unit(written);
  return unit && (unit->powers.back() == 0 || unit->powers[0] == -3) ? unit : std::nullopt;
}

/// `given`, with its mass counted in moles or the reverse, so that it has as much mass as `wanted`.
inline Unit by_molar_mass(Unit given, const Unit& wanted, double molar_mass) {
  const int excess = given.powers.back() - wanted.powers.back();
  given.over *= std::pow(1e18 / molar_mass, excess);
  for (std::size_t index = 0; index < given.powers.size(); ++index) {
    given.powers[index] += excess * (of_amount[index] - of_mass[index]);
  }
  return given;
}

inline Unit parse_unit(std::string_view written) {
  if (const auto unit = find_any_unit(written)) return *unit;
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
  const auto converts = [target = find_any_unit(wanted)](const std::string& name) {
    const auto unit = find_any_unit(name);
    return unit && target && unit->powers == target->powers;
  };
  // mM is a unit in its own right, not a way to write mm.
  const bool mixed = find_unit(written) && std::ranges::any_of(written, [](char c) { return c >= 'a' && c <= 'z'; });
  return converts(written) || mixed || !converts(lower_case(written)) ? written : lower_case(written);
}

/// Whether `written`, in any letter case, measures what `wanted` does.
inline bool converts_to(const std::string& written, std::string_view wanted) {
  const auto unit = find_any_unit(unit_in_any_case(written, wanted)), target = find_any_unit(wanted);
  return !written.empty() && unit && target && unit->powers == target->powers;
}

}  // namespace detail

/// The value of `written` in `unit`. A bare number is taken to be in that unit already. A `molar_mass` above 0, in
/// g/mol, converts between masses and moles.
inline double parse_quantity(std::string_view written, std::string_view unit, double molar_mass = 0) {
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
  const detail::Unit wanted = detail::parse_unit(unit), as_written = detail::parse_unit(rest);
  const detail::Unit given = molar_mass > 0 ? detail::by_molar_mass(as_written, wanted, molar_mass) : as_written;
  if (given.powers != wanted.powers) {
    const bool lacks_molar_mass = detail::by_molar_mass(given, wanted, 1).powers == wanted.powers;
    throw InputError(detail::text(detail::in_quotes(written), " has the wrong unit; it must convert to ", unit,
                                  lacks_molar_mass ? ", which would take its solute's molar_mass" : ""));
  }
  const double over = given.over * wanted.under, under = given.under * wanted.over;
  return over == under ? value : value * over / under;
}

}  // namespace rugose
