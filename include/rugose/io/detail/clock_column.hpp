// A column of clock times or dates, as times since the start of an experiment.
#pragma once

#include <rugose/io/csv.hpp>

namespace rugose::detail {

/// What the user says of such a column. Messages name the flags of `rugose fit`.
struct ClockChoices {
  bool elapsed = false, time_of_day = false;
  bool day_first = false, month_first = false;
  std::string unit = {};  ///< Of the first part of 1:30.
};

class ClockColumn {
 public:
  /// Only `rows` are read. Dates count from the earliest of them, and times of day from the first.
  ClockColumn(const CsvTable& table, std::size_t column, const std::vector<std::size_t>& rows, ClockChoices choices)
      : table_{table}, column_{column}, choices_{std::move(choices)}, clocks_{read(column, rows)} {
    if (clocks_.empty()) return;
    if (clocks_.begin()->second.dated) {
      add_dates(column, clocks_);
    } else {
      read_undated(rows);
    }
  }

  /// How the column was understood, in words. Empty if it holds no clock time.
  [[nodiscard]] const std::string& reading() const { return reading_; }

  /// Nothing if the cell is a plain number, which may stand among elapsed times.
  [[nodiscard]] std::optional<double> seconds(std::size_t row) const {
    if (const auto found = clocks_.find(row); found != clocks_.end()) return found->second.seconds - zero_;
    if (!absolute_) return std::nullopt;
    table_.fail(row, column_, in_quotes(table_.text(row, column_)) + " is no date or time of day, as the others are");
  }

 private:
  using Clocks = std::map<std::size_t, ClockTime>;
  static constexpr double hour = 3600, day = 24 * hour;

  [[nodiscard]] Clocks read(std::size_t column, const std::vector<std::size_t>& rows) const {
    Clocks clocks;
    for (const std::size_t row : rows) {
      const std::optional<ClockTime> clock = ClockReader::read(table_.text(row, column));
      if (!clock) continue;
      if (!clocks.empty() && clock->dated != clocks.begin()->second.dated) {
        table_.fail(row, column, "some of these times have a date, and some do not");
      }
      clocks.emplace_hint(clocks.end(), row, *clock);
    }
    return clocks;
  }

  [[nodiscard]] std::string quoted(std::size_t row, std::size_t column) const {
    return in_quotes(table_.text(row, column));
  }

  /// Whether 1/3/2024 is in March. Any date that can be read in only one way settles it.
  [[nodiscard]] bool day_comes_first(std::size_t column, const Clocks& dates) const {
    if (choices_.day_first || choices_.month_first) return choices_.day_first;
    const ClockTime& first = dates.begin()->second;
    std::optional<std::size_t> doubtful;
    for (const auto& [row, date] : dates) {
      if (!date.day_first || !date.month_first) return date.day_first.has_value();
      if (!doubtful && *date.day_first - *first.day_first != *date.month_first - *first.month_first) doubtful = row;
    }
    if (!doubtful) return true;
    const ClockTime& later = dates.at(*doubtful);
    table_.fail(*doubtful, column,
                text("from ", quoted(dates.begin()->first, column), " to ", quoted(*doubtful, column), " is ",
                     *later.day_first - *first.day_first, " d if the day comes first, and ",
                     *later.month_first - *first.month_first,
                     " d if the month does; pass --clock day-first or --clock month-first"));
  }

  void add_dates(std::size_t column, const Clocks& dates) {
    const bool day_first = day_comes_first(column, dates);
    std::size_t earliest = clocks_.begin()->first;
    for (auto& [row, clock] : clocks_) {
      const auto date = dates.find(row);
      const auto number = date == dates.end() ? std::nullopt
                          : day_first         ? date->second.day_first
                                              : date->second.month_first;
      if (!number) {
        table_.fail(row, column,
                    text(quoted(row, column), " is no date with the ", day_first ? "day" : "month", " first"));
      }
      clock.seconds += day * *number;
      if (clock.seconds < clocks_.at(earliest).seconds) earliest = row;
    }
    count_from(earliest, "dates");
  }

  void count_from(std::size_t row, std::string_view kind) {
    absolute_ = true;
    zero_ = clocks_.at(row).seconds;
    reading_ = text(kind, ", counted from ", quoted(row, column_));
  }

  void read_undated(const std::vector<std::size_t>& rows) {
    const auto says_am_or_pm = [](const auto& entry) { return entry.second.time_of_day; };
    const bool time_of_day = choices_.time_of_day || (!choices_.elapsed && std::ranges::any_of(clocks_, says_am_or_pm));
    const std::optional<std::size_t> date_column = table_.find("date");
    Clocks dates = date_column ? read(*date_column, rows) : Clocks{};
    if (!dates.empty() && !dates.begin()->second.dated) dates.clear();
    if (time_of_day && !dates.empty()) return add_dates(*date_column, dates);
    if (time_of_day) return pass_midnights();
    reading_ = "elapsed clock times";
    settle_two_parts();
    if (!choices_.elapsed) refuse_if_time_of_day(dates);
  }

  void pass_midnights() {
    double before = 0, days = 0;
    for (auto& [row, clock] : clocks_) {
      if (clock.seconds < before) ++days;
      before = clock.seconds;
      clock.seconds += days * day;
    }
    count_from(clocks_.begin()->first, "times of day");
  }

  void settle_two_parts() {
    const std::string heading = lower_case(table_.name(column_));
    std::string unit = choices_.unit;
    if (unit.empty()) unit = table_.unit_of(clocks_.begin()->first, column_, "h");
    const auto is = [&unit](const char* name) {
      return converts_to(unit, name) && parse_quantity("1 " + unit, name) == 1;
    };
    const bool hours = is("h") || (!is("min") && heading.find("h:m") != std::string::npos);
    const bool minutes = !hours && (is("min") || heading.find("m:s") != std::string::npos);
    for (auto& [row, clock] : clocks_) {
      if (!clock.two_parts) continue;
      if (!hours && !minutes) {
        table_.fail(row, column_,
                    quoted(row, column_) +
                        " may be hours and minutes, or minutes and seconds; pass --unit time=h or --unit time=min, or "
                        "--clock time-of-day");
      }
      if (minutes) clock.seconds /= 60;
      reading_ = minutes ? "elapsed minutes and seconds" : "elapsed hours and minutes";
    }
  }

  /// Elapsed times start near zero, and do not fall back by most of a day.
  void refuse_if_time_of_day(const Clocks& dates) const {
    double earliest = day, before = 0;
    std::optional<std::size_t> doubtful;
    for (const auto& [row, clock] : clocks_) {
      if (clock.seconds >= day) return;
      const bool new_date = dates.contains(row) && dates.at(row).day_first != dates.begin()->second.day_first;
      if (!doubtful && (clock.seconds < before - day / 2 || new_date)) doubtful = row;
      earliest = std::min(earliest, before = clock.seconds);
    }
    if (!doubtful && earliest < 4 * hour) return;
    const std::size_t row = doubtful.value_or(clocks_.begin()->first);
    table_.fail(row, column_,
                text(quoted(row, column_), " may be the time since the start, or the time of day",
                     doubtful ? " on a later day" : "", "; pass --clock elapsed or --clock time-of-day"));
  }

  const CsvTable& table_;
  std::size_t column_;
  ClockChoices choices_;
  Clocks clocks_;
  double zero_ = 0;
  bool absolute_ = false;
  std::string reading_;
};

}  // namespace rugose::detail
