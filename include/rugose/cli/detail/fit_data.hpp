// Turns the rows of a user's table into the series of one fit, in the model's units.
#pragma once

#include <rugose/cli/detail/fit_column.hpp>
#include <rugose/cli/detail/fit_rows.hpp>
#include <rugose/io/detail/clock_column.hpp>
#include <rugose/study/fit.hpp>

namespace rugose::detail::commands {

/// The part of a table that one fit takes.
struct FitSelection {
  std::string name;  ///< Of its well or group; empty for a lone fit.
  Rows rows;
  FitColumn times;
  std::vector<FitColumn> values;
  ClockChoices clock;
};

class FitData {
 public:
  /// What is known of a series beside its numbers.
  struct Source {
    std::string unit;     ///< The model's.
    std::string summary;  ///< What was read, in words.
    bool overflowed = false;
    bool below_zero = false;  ///< A logarithmic fit has left out such values.
  };

  FitData(const FitSelection& selection, bool logarithmic)
      : times_{selection.times},
        clocks_{times_.table(), times_.index(), selection.rows, selection.clock},
        logarithmic_{logarithmic} {
    for (const FitColumn& values : selection.values) read_series(values, selection.rows);
  }

  std::vector<MeasuredSeries> series;
  std::vector<Source> sources;
  std::vector<std::string> warnings;
  bool time_unit_is_known = true;

 private:
  /// "line 2", or "line 2, line 5, line 6 and 4 more".
  static std::string places(const FitColumn& values, const Rows& rows) {
    constexpr std::size_t most_listed = 5;
    std::vector<std::string> listed;
    for (std::size_t index = 0; index < std::min(rows.size(), most_listed); ++index) {
      listed.push_back(values.table().place(rows[index], values.index()));
    }
    const std::string more = rows.size() > most_listed ? text(" and ", rows.size() - most_listed, " more") : "";
    return text(values.table().source(), ": ", join(listed, "; "), more);
  }

  [[nodiscard]] double time_at(std::size_t row) const {
    const std::optional<double> seconds = clocks_.seconds(row);
    if (seconds && times_.wanted_unit().empty()) {
      times_.table().fail(row, times_.index(), "this scenario's time has no unit, so it needs plain numbers");
    }
    const double time = seconds ? parse_quantity(exact_text(*seconds) + " s", times_.wanted_unit()) : times_.at(row);
    if (time < 0) times_.table().fail(row, times_.index(), "a time must not be negative, since runs start at 0");
    return time;
  }

  /// Sorted, so that the order of the rows cannot change a fit.
  void read_series(const FitColumn& values, const Rows& rows) {
    const CsvTable& table = values.table();
    Source source{values.wanted_unit(), ""};
    std::vector<std::pair<double, double>> points;
    Rows kept, empty, marked, not_positive;
    for (const std::size_t row : rows) {
      const std::string_view cell = table.text(row, values.index());
      if (is_missing_value(cell) || is_instrument_mark(cell)) {
        (is_missing_value(cell) ? empty : marked).push_back(row);
        source.overflowed = source.overflowed || is_overflow_mark(cell);
        continue;
      }
      const double time = time_at(row), value = values.at(row);
      const bool usable = value > 0 || !logarithmic_;
      source.below_zero = source.below_zero || (!usable && value < 0);
      (usable ? kept : not_positive).push_back(row);
      if (usable) points.emplace_back(time, value);
    }
    if (points.empty()) {
      throw InputError(text(table.source(), ": no selected row has a value of ", values.role(),
                            not_positive.empty() ? "" : " above 0, as --log needs"));
    }
    const auto warn_of = [&](const Rows& left_out, const std::string& reason) {
      if (left_out.empty()) return;
      warnings.push_back(text(left_out.size(), " of ", rows.size(), " rows have ", reason, " and are left out (",
                              places(values, left_out), ')'));
    };
    warn_of(empty, "no value of " + values.role());
    if (!marked.empty()) {
      warn_of(marked, text("a mark such as ", table.text(marked[0], values.index()), " for ", values.role()));
    }
    warn_of(not_positive, text("a ", values.role(), " of 0 or less, which has no logarithm,"));
    if (series.empty()) times_.add_doubts(kept[0], warnings);
    values.add_doubts(kept[0], warnings);
    time_unit_is_known = time_unit_is_known && (!clocks_.reading().empty() || times_.unit_is_known(kept.back()));

    std::ranges::sort(points);
    MeasuredSeries& measured = series.emplace_back(MeasuredSeries{values.role()});
    for (const auto& [time, value] : points) {
      measured.times.push_back(time);
      measured.values.push_back(value);
    }
    source.summary = summary_of(measured, values, kept);
    sources.push_back(source);
  }

  [[nodiscard]] std::string summary_of(const MeasuredSeries& measured, const FitColumn& values,
                                       const Rows& rows) const {
    const auto spaced = [](const std::string& unit) { return unit.empty() ? "" : ' ' + unit; };
    const auto [lowest, highest] = std::ranges::minmax(measured.values);
    const CsvTable& table = values.table();
    return text(rows.size(), " values of ", measured.quantity, " from ", lowest, " to ", highest,
                spaced(values.wanted_unit()), " (", column_label(table, values.index()), ", ",
                values.unit_in_words(rows.back()), "), at times from ", measured.times.front(), " to ",
                measured.times.back(), spaced(times_.wanted_unit()), " (", column_label(times_.table(), times_.index()),
                ", ", clocks_.reading().empty() ? times_.unit_in_words(rows.back()) : clocks_.reading(), "), on ",
                table.place(rows.front(), values.index()), " to ", table.place(rows.back(), values.index()));
  }

  FitColumn times_;
  ClockColumn clocks_;
  bool logarithmic_;
};

}  // namespace rugose::detail::commands
