// One run of an ensemble: its series, how it ended, and a text form in which it is stored and sent.
#pragma once

#include <optional>
#include <rugose/core/observation.hpp>
#include <rugose/core/run.hpp>
#include <rugose/io/series_writer.hpp>
#include <sstream>

namespace rugose {

/// What a sweep keeps of one run.
struct MemberRecord {
  /// The run reached its end, gave a reason to stop early, or threw an exception.
  enum class Status { done, stopped, failed };
  /// The words for each Status in members.csv.
  static constexpr std::array<std::string_view, 3> status_names{"done", "stopped", "failed"};

  Status status = Status::done;                     ///< How the run ended.
  std::string message = {};                         ///< Why it stopped or failed, and its warnings.
  std::vector<std::string> names = {}, units = {};  ///< Of the columns, without the time.
  std::vector<std::vector<double>> rows = {};       ///< The time, and then a value for each name.

  /// The word for `status`.
  [[nodiscard]] std::string_view status_name() const { return status_names.at(static_cast<std::size_t>(status)); }

  /// Adds to `message`, unless it says so already.
  void note(const std::string& words) {
    if (message.find(words) == std::string::npos) message += (message.empty() ? "" : "; ") + words;
  }

  /// Appends a row. Each must have the same columns, and finite values.
  void add(double time, const Measurements& row) {
    std::vector<double> values{time};
    for (const Measurement& entry : row) {
      if (!std::isfinite(entry.value)) throw RunError(detail::text(entry.name, " is ", entry.value, " at t = ", time));
      values.push_back(entry.value);
    }
    for (std::size_t column = names.size(); rows.empty() && column < row.size(); ++column) {
      names.push_back(row[column].name);
      units.push_back(row[column].unit);
    }
    if (rows.empty()) detail::require_distinct(names, "columns");
    if (row.size() != names.size()) throw RunError(detail::text("the number of columns changed at t = ", time));
    rows.push_back(std::move(values));
  }

  /// Runs `model`, and keeps its series.
  template <Simulator Model>
  void record(Model& model, const Schedule& schedule) {
    const Outcome outcome = run(model, schedule, [this](const Model& now) { add(now.time(), measure(now)); });
    if (outcome.stop_reason.empty()) return;
    status = Status::stopped;
    // The model may have warned of this as it stopped.
    if (message == outcome.stop_reason) message.clear();
    if (const std::string last = "; " + outcome.stop_reason; message.ends_with(last)) {
      message.resize(message.size() - last.size());
    }
    note(detail::text("stopped at t = ", outcome.time, ": ", outcome.stop_reason));
  }

  /// As a series.csv.
  void write_series(const std::filesystem::path& path) const {
    SeriesWriter series{path};
    Measurements row(names.size());
    for (const std::vector<double>& values : rows) {
      for (std::size_t column = 0; column < row.size(); ++column)
        row[column] = {names[column], values[column + 1], units[column]};
      series.write(values[0], row);
    }
  }
};

namespace detail {

/// One item a line, and "end" last, so that a cut-off copy is known for one.
inline std::string encode_member(const MemberRecord& record) {
  std::string message = record.message;
  std::ranges::replace(message, '\n', ' ');
  std::string lines =
      text(record.status_name(), '\n', message, '\n', record.names.size(), ' ', record.rows.size(), '\n');
  for (std::size_t column = 0; column < record.names.size(); ++column) {
    lines += text(record.names[column], '\n', record.units[column], '\n');
  }
  for (const std::vector<double>& row : record.rows) {
    for (const double& value : row) lines += exact_text(value) + (&value == &row.back() ? '\n' : ' ');
  }
  return lines + "end\n";
}

/// Empty if the text is damaged.
inline std::optional<MemberRecord> decode_member(const std::string& lines) {
  std::istringstream stream{lines};
  stream.imbue(std::locale::classic());
  MemberRecord record;
  std::string word;
  std::size_t columns = 0, rows = 0;
  std::getline(stream, word);
  std::getline(stream, record.message);
  (stream >> columns >> rows).ignore();
  const auto* status = std::ranges::find(MemberRecord::status_names, word);
  if (status == MemberRecord::status_names.end()) return std::nullopt;
  record.status = static_cast<MemberRecord::Status>(status - MemberRecord::status_names.begin());
  while (stream && record.names.size() < columns) {
    std::getline(stream, record.names.emplace_back());
    std::getline(stream, record.units.emplace_back());
  }
  while (stream && record.rows.size() < rows) {
    for (double& value : record.rows.emplace_back(columns + 1)) stream >> value;
  }
  if (!(stream >> word) || word != "end") return std::nullopt;
  return record;
}

}  // namespace detail
}  // namespace rugose
