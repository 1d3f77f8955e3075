// Means over replicates with their confidence intervals, as a table and as a page with bands.
#pragma once

#include <map>
#include <rugose/study/detail/page.hpp>
#include <rugose/study/member.hpp>
#include <rugose/study/statistics.hpp>
#include <rugose/study/sweep_plan.hpp>

namespace rugose {

/// The statistics of a sweep over its replicates, for each point, time and column.
struct SweepSummary {
  /// One point of the grid at one time.
  struct Row {
    double time = 0;                     ///< In the model's unit.
    std::size_t count = 0;               ///< The replicates that reached this time.
    std::vector<SampleSummary> columns;  ///< In the order of `names`. Later ones may be missing; see `column`.

    /// Empty if no replicate of this point has that column.
    [[nodiscard]] SampleSummary column(std::size_t index) const {
      return index < columns.size() ? columns[index] : SampleSummary{};
    }
  };

  std::vector<std::string> names, units;  ///< Every column that any member has.
  std::vector<std::vector<Row>> points;   ///< For each point of the grid, its rows in order of time.
  std::size_t failed = 0, stopped = 0;    ///< Members that threw an exception, and that ended early.
  std::size_t reused = 0;                 ///< Members that an earlier call had finished.

  /// Adds the next point of the grid. Failed members are left out whole.
  void add(const std::vector<MemberRecord>& replicates) {
    std::map<double, std::vector<std::vector<double>>> samples;
    std::map<double, std::size_t> counts;
    for (const MemberRecord& record : replicates) {
      failed += record.status == MemberRecord::Status::failed ? 1 : 0;
      stopped += record.status == MemberRecord::Status::stopped ? 1 : 0;
      if (record.status == MemberRecord::Status::failed) continue;
      for (const std::vector<double>& row : record.rows) ++counts[row[0]];
      for (std::size_t column = 0; column < record.names.size(); ++column) {
        const std::size_t place = place_of(record.names[column], record.units[column]);
        for (const std::vector<double>& row : record.rows) {
          samples[row[0]].resize(names.size());
          samples[row[0]][place].push_back(row[column + 1]);
        }
      }
    }
    std::vector<Row>& rows = points.emplace_back();
    for (const auto& [time, count] : counts) {
      rows.push_back({time, count, {}});
      for (const std::vector<double>& sample : samples[time]) rows.back().columns.push_back(summarise(sample));
    }
  }

 private:
  std::size_t place_of(const std::string& name, const std::string& unit) {
    const auto place = static_cast<std::size_t>(std::ranges::find(names, name) - names.begin());
    if (place == names.size()) {
      names.push_back(name);
      units.push_back(unit);
    }
    return place;
  }
};

namespace detail {

inline std::string csv_keys(const SweepPlan& plan) {
  std::string cells;
  for (const SweepAxis& axis : plan.axes) cells += escape_csv(axis.key) + ',';
  return cells;
}

inline std::string csv_values(const std::vector<Setting>& settings) {
  std::string cells;
  for (const Setting& setting : settings) cells += escape_csv(setting.value) + ',';
  return cells;
}

inline std::string point_label(const SweepPlan& plan, std::size_t point) {
  std::vector<std::string> parts;
  for (const Setting& setting : plan.settings(point)) parts.push_back(setting.key + " = " + setting.value);
  return join(parts);
}

inline Curve banded_mean(std::string name, const std::vector<SweepSummary::Row>& rows, std::size_t column) {
  Curve curve{std::move(name), {}, {}};
  const std::size_t stride = rows.size() / 400 + 1;
  for (std::size_t index = 0; index < rows.size(); ++index) {
    // A member that stops between two outputs has that time to itself, which would put a spike in the mean.
    const bool stray = index + 1 < rows.size() && rows[index].count < rows[index + 1].count;
    if (stray || (index % stride != 0 && index + 1 < rows.size())) continue;
    const SampleSummary sample = rows[index].column(column);
    curve.x.push_back(rows[index].time);
    curve.y.push_back(sample.mean);
    curve.low.push_back(sample.low);
    curve.high.push_back(sample.high);
  }
  return curve;
}

inline std::vector<std::vector<std::string>> final_values(const SweepPlan& plan, const SweepSummary& summary,
                                                          std::size_t points) {
  std::vector<std::vector<std::string>> table(1);
  for (const SweepAxis& axis : plan.axes) table[0].push_back(axis.key);
  table[0].insert(table[0].end(), {"time", "replicates"});
  for (std::size_t column = 0; column < summary.names.size(); ++column) {
    table[0].push_back(with_unit(summary.names[column], summary.units[column]));
  }
  for (std::size_t point = 0; point < points; ++point) {
    std::vector<std::string>& cells = table.emplace_back();
    for (const Setting& setting : plan.settings(point)) cells.push_back(setting.value);
    if (summary.points[point].empty()) {
      cells.insert(cells.end(), {"", "0"});
      continue;
    }
    const SweepSummary::Row& last = summary.points[point].back();
    cells.insert(cells.end(), {text(last.time), text(last.count)});
    for (const SampleSummary& sample : last.columns) {
      cells.push_back(sample.count == 0 ? "" : text(sample.mean));
      if (sample.deviation > 0) cells.back() += text("\u00A0\u00B1\u00A0", sample.high - sample.mean);
    }
  }
  return table;
}

}  // namespace detail

/// One row for each point and time. A cell is empty where there are too few replicates to fill it.
inline std::string summary_csv(const SweepPlan& plan, const SweepSummary& summary) {
  std::string table = detail::csv_keys(plan) + "time,replicates";
  for (const std::string& name : summary.names) {
    for (const char* suffix : {"_mean", "_sd", "_ci_low", "_ci_high"}) table += ',' + detail::escape_csv(name + suffix);
  }
  table += '\n';
  for (std::size_t point = 0; point < summary.points.size(); ++point) {
    const std::string values = detail::csv_values(plan.settings(point));
    for (const SweepSummary::Row& row : summary.points[point]) {
      table += detail::text(values, detail::exact_text(row.time), ',', row.count);
      for (std::size_t column = 0; column < summary.names.size(); ++column) {
        const SampleSummary sample = row.column(column);
        for (const double value : {sample.mean, sample.deviation, sample.low, sample.high}) {
          table += ',' + (std::isnan(value) ? "" : detail::exact_text(value));
        }
      }
      table += '\n';
    }
  }
  return table;
}

/// What a sweep's page says of the model.
struct SweepSubject {
  std::string title = "sweep";  ///< The page's heading.
  std::string time_unit = {};   ///< For the axes.
  std::string parameters = {};  ///< Every value that the members share, as text.
};

/// A self-contained page with each column's means and confidence bands. `notes` are shown as warnings.
inline std::string sweep_report_html(const SweepSubject& subject, const SweepPlan& plan, const SweepSummary& summary,
                                     std::vector<std::string> notes = {}) {
  using detail::text;
  constexpr std::size_t colours = detail::line_colours.size();
  const std::size_t shown = std::min(summary.points.size(), 8 * colours);
  if (shown < summary.points.size())
    notes.push_back(text("This page shows the first ", shown, " points; summary.csv has all."));
  if (summary.stopped > 0) notes.emplace_back("Means at later times leave out the members that had stopped by then.");
  detail::StudyPage page{
      subject.title,
      text("Points: ", plan.points(), ". Replicates: ", plan.replicates, ". Failed members: ", summary.failed,
           ". Lines are means; bands and \u00B1 are 95 % confidence intervals of the mean."),
      notes};
  // A plot takes whole runs of the last key where they fit, so that a colour keeps its meaning from plot to plot.
  const std::size_t last_axis = plan.axes.empty() ? 1 : plan.axes.back().values.size();
  const std::size_t group = last_axis > colours ? colours : colours / last_axis * last_axis;
  for (std::size_t first = 0; first < shown; first += group) {
    const std::size_t end = std::min(first + group, shown);
    std::vector<Plot> plots;
    for (std::size_t column = 0; column < summary.names.size(); ++column) {
      plots.push_back({detail::with_unit(summary.names[column], summary.units[column]),
                       detail::with_unit("time", subject.time_unit),
                       {}});
      for (std::size_t point = first; point < end; ++point) {
        plots.back().curves.push_back(
            detail::banded_mean(detail::point_label(plan, point), summary.points[point], column));
      }
    }
    page.plots(shown <= group ? "Series" : text("Series of points ", first, " to ", end - 1), plots);
  }
  page.table("At the end", detail::final_values(plan, summary, shown));
  if (!subject.parameters.empty()) page.listing("Scenario", subject.parameters);
  return page.html();
}

}  // namespace rugose
