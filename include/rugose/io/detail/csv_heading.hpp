// A column's name, and the unit that it states or hints at.
#pragma once

#include <rugose/io/units.hpp>
#include <vector>

namespace rugose::detail {

/// Names that differ in letter case, in µ or in the blanks between their words are one name.
inline std::string comparable_name(std::string_view name) {
  std::string plain = lower_case(plain_spelling(trim(name).substr(0, 400)));
  std::ranges::replace_if(
      plain, [](char letter) { return letter == ' ' || letter == '\n'; }, '_');
  return plain;
}

/// A name states its unit as "Height (µm)", "height [um]", "height / um", "height_um" or R's "Height..um.".
/// "Day", "height.mm", "timeMin" and "height_mm_mean" only hint at one: the min of "height.min" is no unit.
struct CsvHeading {
  std::string whole, stem, unit;
  bool stated = false;  ///< If not, the unit counts only where it suits the quantity.

  explicit CsvHeading(std::string_view as_written) : whole{as_written}, stem{as_written} {
    if (whole.size() > 400) return;
    const std::string written = with_narrow_brackets(whole);
    if (from_brackets(written) || from_r(written) || from_suffix(written) || from_words(written)) return;
    from_capital(written);
  }

  /// The unit of the column's bare numbers, to one who wants them in `wanted`. Empty if the name gives none.
  [[nodiscard]] std::string unit_for(std::string_view wanted) const {
    if (converts_to(unit, wanted)) return unit_in_any_case(unit, wanted);
    if (!stated) return "";
    return wanted.empty() && is_remark() ? "" : unit;
  }

  /// The m of "height_m", which may as well name a replicate.
  [[nodiscard]] std::optional<char> last_letter() const {
    const bool parted = whole.size() > 2 && std::string_view{"_ .-"}.find(whole[whole.size() - 2]) != std::string::npos;
    if (!parted || std::isalpha(static_cast<unsigned char>(whole.back())) == 0) return std::nullopt;
    return whole.back();
  }

 private:
  /// East Asian keyboards type wide ones.
  static std::string with_narrow_brackets(std::string name) {
    for (const auto& [wide, narrow] : {std::pair{"\uFF08", "("}, {"\uFF09", ")"}, {"\uFF3B", "["}, {"\uFF3D", "]"}}) {
      if (const std::size_t at = name.rfind(wide); at != std::string::npos) name.replace(at, 3, narrow);
    }
    return name;
  }

  /// Beside a pure number: "OD (a.u.)", the wavelength of "OD_600_nm", "cells (1/mL)" or the replicate of "OD_d".
  [[nodiscard]] bool is_remark() const {
    const std::optional<Unit> known = find_unit(unit) ? find_unit(unit) : find_unit(lower_case(unit));
    return !known || lower_case(unit) == "nm" || std::abs(known->powers[0]) > 1 || last_letter();
  }

  bool take(std::string_view before, std::string_view found, std::string_view after, bool is_stated) {
    unit = found;
    stated = is_stated;
    stem = before.substr(0, before.find_last_not_of("_ /,.-\n") + 1);
    if (stem.ends_with(" in") || stem.ends_with("_in") || stem.ends_with(".in")) stem.resize(stem.size() - 3);
    stem += after;
    if (before.empty()) stem = whole;
    return true;
  }

  bool from_brackets(std::string_view written) {
    const std::size_t close = written.find_last_of(")]");
    const std::size_t open = close == std::string_view::npos ? close : written.find_last_of("([", close);
    if (open == std::string_view::npos) return false;
    std::string_view inside = trim(written.substr(open + 1, close - open - 1));
    if (inside.starts_with("in ")) inside.remove_prefix(3);
    const bool last = close + 1 == written.size();
    if (last) return take(written.substr(0, open), inside, "", true);
    // A unit at the very end outranks one in brackets before it.
    if (from_suffix(written)) return true;
    return is_unit(inside) && take(written.substr(0, open), inside, written.substr(close + 1), false);
  }

  /// R puts a dot for each blank, bracket, slash and caret: "D (um^2/h)" is "D..um.2.h.", and its twin "D..um.2.h..1".
  /// Where it does not know µ for a letter, that is a dot too, or its code.
  bool from_r(std::string mangled) {
    for (const std::string_view code : {".U.00B5.", ".U.03BC."}) {
      if (const std::size_t at = mangled.find(code); at != std::string::npos) mangled.replace(at, code.size(), "u");
    }
    const std::string_view written = mangled;
    const std::size_t close = written.find_last_not_of("0123456789");
    if (close == std::string_view::npos || written[close] != '.') return false;
    const std::string_view name = written.substr(0, written.find_last_not_of('.', close) + 1);
    for (std::size_t dot = name.find('.'); dot != std::string_view::npos; dot = name.find('.', dot + 1)) {
      std::string found = with_slashes(name.substr(dot + 1));
      if (name[dot + 1] == '.' || !is_unit(found)) continue;
      if (name.substr(0, dot).ends_with("..") && is_unit('u' + found)) found.insert(0, 1, 'u');
      const bool bracketed = dot > 0 && name[dot - 1] == '.';
      return take(name.substr(0, dot), found, close + 1 == written.size() ? "" : written.substr(close), bracketed);
    }
    return false;
  }

  /// "mmol.L" or "um_2_h" as a unit.
  static std::string with_slashes(std::string_view mangled) {
    std::string found;
    for (std::size_t at = 0; at < mangled.size(); ++at) {
      const bool parts = mangled[at] == '.' || mangled[at] == '_';
      const bool power = at + 1 < mangled.size() && is_digit(mangled[at + 1]);
      found += !parts ? mangled[at] : power ? '^' : '/';
    }
    if (const std::size_t per = found.find("/per/"); per != std::string::npos) found.erase(per, 4);
    return found;
  }

  bool from_suffix(std::string_view written) {
    // "conc_mmol_L" and "speed um per h" end in a unit of several words.
    for (std::size_t cut = written.find_first_of("_ ."); cut != std::string_view::npos;
         cut = written.find_first_of("_ .", cut + 1)) {
      const std::string found = with_slashes(written.substr(cut + 1));
      const bool several = written.find_first_of("_ .", cut + 1) != std::string_view::npos;
      const std::optional<Unit> known = several && !found.starts_with("1/") ? find_unit(found) : std::nullopt;
      const bool concentration = known && (known->powers == of_concentration || converts_to(found, "g/L"));
      const bool rate = known && known->powers[0] > 0 && known->powers[1] == -1 && found.find_first_of("/ ") > 1;
      if ((concentration || rate) && found[0] != ' ') return take(written.substr(0, cut), found, "", true);
    }
    std::size_t cut = written.find_last_of("_ /");
    if (cut == std::string_view::npos) return false;
    // In "speed um/h" the slash is within the unit.
    const std::size_t blank = written.find_last_of("_ ", cut);
    if (blank != std::string_view::npos && is_unit(written.substr(blank + 1))) cut = blank;
    const std::string_view tail = trim(written.substr(cut + 1));
    if (!is_unit(tail)) return false;
    // "height_L", "height_m2" and "height_d-1" are more often a side, a mouse and a day.
    const bool numbered = is_digit(tail.back()) && tail.find_first_of("^/") == std::string_view::npos;
    const bool litres = tail.back() == 'l' || tail.back() == 'L';
    return take(written.substr(0, cut), tail, "", !numbered && (!litres || tail.size() > 2));
  }

  /// A word that is a unit, wherever it stands: "Day", "hours elapsed", "height.mm" or "height_mm_mean".
  bool from_words(std::string_view written) {
    constexpr std::string_view gaps = "_ .-,";
    bool after_number = false;
    for (std::size_t start = 0; start < written.size();) {
      const std::size_t end = std::min(written.find_first_of(gaps, start), written.size());
      const std::string_view word = written.substr(start, end - start), after = written.substr(end);
      const bool before_number = after.size() > 1 && is_digit(after[1]);
      if (is_unit(word) && means_unit(lower_case(word), start == 0, after.empty(), after_number, before_number)) {
        return take(written.substr(0, start), word, after, false);
      }
      if (!word.empty()) after_number = is_digit(word.front());
      start = end + 1;
    }
    return false;
  }

  /// Not so the words of "M", "min_time", "time_second_run", "time_day_2" or "height_35_mm_dish".
  static bool means_unit(const std::string& word, bool first, bool last, bool after_number, bool before_number) {
    if (first && last) return word != "m";
    if (last) return true;
    if (word.size() == 1 || word == "second" || after_number) return false;
    if (before_number && converts_to(word, "h") && word != "min" && !word.ends_with('s')) return false;
    return !first || word.ends_with('s') || word == "day" || word == "hour";
  }

  /// "timeMin" or "HeightMM".
  void from_capital(std::string_view written) {
    const std::size_t lower = written.find_last_of("abcdefghijklmnopqrstuvwxyz");
    const std::size_t capital =
        lower + 1 == written.size() ? written.find_last_of("ABCDEFGHIJKLMNOPQRSTUVWXYZ") : lower + 1;
    if (capital == 0 || capital >= written.size()) return;
    const std::string_view word = written.substr(capital);
    if (word.size() > 1 && is_unit(word)) take(written.substr(0, capital), word, "", false);
  }
};

/// Beside "height_a" and "height_b", the m of "height_m" names a replicate and not metres. Such columns lose their
/// units, and are returned.
inline std::vector<std::size_t> unmask_replicates(std::vector<CsvHeading>& headings) {
  const auto family = [](const CsvHeading& heading) { return heading.whole.substr(0, heading.whole.size() - 1); };
  std::vector<std::string> lettered;
  for (const CsvHeading& heading : headings) {
    if (heading.last_letter() && !is_unit(std::string{heading.whole.back()})) lettered.push_back(family(heading));
  }
  std::ranges::sort(lettered);
  std::vector<std::size_t> unmasked;
  for (std::size_t column = 0; column < headings.size(); ++column) {
    CsvHeading& heading = headings[column];
    if (!heading.last_letter() || heading.unit.size() != 1) continue;
    if (std::ranges::equal_range(lettered, family(heading)).size() < 2) continue;
    heading.unit.clear();
    unmasked.push_back(column);
  }
  return unmasked;
}

}  // namespace rugose::detail
