// One cell that holds a clock time, a duration in several parts, or a date.
#pragma once

#include <chrono>
#include <rugose/io/units.hpp>

namespace rugose::detail {

/// What a cell says. Where it has two readings, both are kept, since only the whole column can decide.
struct ClockTime {
  double seconds = 0;        ///< Of the clock; 1:30 counts as 1 h 30 min.
  bool two_parts = false;    ///< As 1:30, which may also be 1 min 30 s.
  bool time_of_day = false;  ///< It says AM or PM.
  bool dated = false;
  std::optional<int> day_first = {}, month_first = {};  ///< Its date as days since 1970, in each reading that exists.
};

/// Reads 1:30:00, 1:30, 9:30 PM, 1.02:00:00, "1 day, 2:00:00", "1 h 30 min", 2024-03-01T09:30Z, 1.3.2024, 3/1/24
/// and 01-Mar-2024.
class ClockReader {
 public:
  static std::optional<ClockTime> read(std::string_view cell) {
    if (cell.size() < 4 || cell.size() > 48 || !is_digit(cell.front())) return std::nullopt;
    if (cell.find_first_of(":/- ") == std::string_view::npos && std::ranges::count(cell, '.') != 2 &&
        cell.find('h') == std::string_view::npos) {
      return std::nullopt;
    }
    const std::string plain = lower_case(plain_spelling(cell));
    for (const auto form : {&ClockReader::date, &ClockReader::clock_after_days, &ClockReader::spelt_duration}) {
      ClockReader reader{plain};
      if ((reader.*form)() && reader.rest_.empty()) return reader.time_;
    }
    return std::nullopt;
  }

 private:
  explicit ClockReader(std::string_view cell) : rest_{cell} {}

  bool skip(std::string_view word) {
    const bool found = rest_.starts_with(word);
    if (found) rest_.remove_prefix(word.size());
    return found;
  }

  /// A whole number of up to `most` digits, or -1.
  int digits(std::size_t most) {
    int value = -1;
    for (; most > 0 && !rest_.empty() && is_digit(rest_.front()); --most, rest_.remove_prefix(1)) {
      value = 10 * std::max(value, 0) + (rest_.front() - '0');
    }
    return value;
  }

  bool clock() {
    const int hours = digits(6), minutes = skip(":") ? digits(2) : -1;
    time_.two_parts = !skip(":");
    const int seconds = time_.two_parts ? 0 : digits(2);
    if (hours < 0 || minutes < 0 || minutes > 59 || seconds < 0 || seconds > 59) return false;
    time_.seconds += 3600.0 * hours + 60 * minutes + seconds;
    if (!time_.two_parts && (skip(".") || skip(","))) {
      double place = 1;
      for (int digit = digits(1); digit >= 0; digit = digits(1)) time_.seconds += digit * (place /= 10);
    }
    skip(" ");
    const bool afternoon = skip("pm");
    if (!afternoon && !skip("am")) return true;
    time_.time_of_day = true;
    time_.two_parts = false;
    time_.seconds += 3600 * ((afternoon ? 12 : 0) - (hours == 12 ? 12 : 0));
    return hours >= 1 && hours <= 12;
  }

  bool clock_after_days() {
    const std::string_view whole = rest_;
    const int days = digits(4);
    const bool spelt = skip(" days") || skip(" day") || skip("d");
    if (spelt) rest_.remove_prefix(std::min(rest_.find_first_not_of(", "), rest_.size()));
    const auto colons = std::ranges::count(rest_, ':');
    if (spelt || (colons == 2 && skip(".")) || (colons == 3 && skip(":"))) {
      time_.seconds = 86'400.0 * days;
    } else {
      rest_ = whole;
    }
    const bool found = clock();
    if (spelt) time_.two_parts = false;
    return found;
  }

  bool spelt_duration() {
    int parts = 0;
    for (; !rest_.empty(); ++parts) {
      const int count = digits(6);
      skip(" ");
      const std::string_view name = rest_.substr(0, rest_.find_first_of("0123456789 "));
      const std::optional<Unit> unit = unit_named(name == "m" ? "min" : name);
      if (count < 0 || !unit || unit->powers != of_time) return false;
      time_.seconds += 3600.0 * count * unit->over / unit->under;
      skip(name);
      skip(" ");
    }
    return parts > 1;
  }

  static std::optional<int> day_number(int year, int month, int day) {
    const std::chrono::year_month_day date{std::chrono::year{year}, std::chrono::month{static_cast<unsigned>(month)},
                                           std::chrono::day{static_cast<unsigned>(day)}};
    if (month > 12 || day > 31 || !date.ok()) return std::nullopt;
    return static_cast<int>(std::chrono::sys_days{date}.time_since_epoch().count());
  }

  /// 1 to 12, or -1.
  int month_name() {
    constexpr std::array names{"jan", "feb", "mar", "apr", "may", "jun", "jul", "aug", "sep", "oct", "nov", "dec"};
    for (std::size_t month = 0; month < names.size(); ++month) {
      if (!skip(names[month])) continue;
      while (!rest_.empty() && rest_.front() >= 'a' && rest_.front() <= 'z') rest_.remove_prefix(1);
      return static_cast<int>(month) + 1;
    }
    return -1;
  }

  bool date() {
    const int first = digits(4);
    const std::string_view mark = rest_.substr(0, 1);
    if (mark.find_first_of("-/. ") != 0) return false;
    skip(mark);
    const int named = month_name(), second = named > 0 ? named : digits(2);
    const std::size_t before = rest_.size();
    const int third = skip(mark) ? digits(4) : -1;
    if (second < 0 || third < 0 || (mark == " " && named < 0)) return false;
    if (first > 999) {
      time_.day_first = time_.month_first = day_number(first, second, third);
    } else {
      // 24-03-01 may start with its year, so a short year needs another sign of its place.
      const bool short_year = before - rest_.size() == 3 && (mark != "-" || named > 0);
      if (third < 1000 && !short_year) return false;
      const int year = short_year ? 2000 + third : third;
      time_.day_first = day_number(year, second, first);
      time_.month_first = named > 0 || mark == "." ? time_.day_first : day_number(year, first, second);
    }
    time_.dated = true;
    if (!time_.day_first && !time_.month_first) return false;
    if (rest_.empty()) return true;
    if (!(skip("t") || skip(", ") || skip(" ")) || !clock()) return false;
    time_.two_parts = false;
    return zone();
  }

  bool zone() {
    skip(" ");
    if (rest_.empty() || skip("z") || skip("utc")) return true;
    const int sign = skip("+") ? 1 : skip("-") ? -1 : 0, hours = digits(2);
    skip(":");
    time_.seconds -= sign * (3600 * hours + 60 * std::max(digits(2), 0));
    return sign != 0 && hours >= 0;
  }

  std::string_view rest_;
  ClockTime time_;
};

inline bool is_clock_time(std::string_view cell) { return ClockReader::read(cell).has_value(); }

}  // namespace rugose::detail
