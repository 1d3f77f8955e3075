// An observer that writes one row of measurements for each time, at full precision. Needs zlib.
#pragma once

#include <cmath>
#include <rugose/core/archive.hpp>
#include <rugose/core/observation.hpp>
#include <rugose/io/detail/files.hpp>
#include <rugose/io/detail/markup.hpp>
#include <rugose/io/detail/snapshot_checks.hpp>
#include <rugose/io/detail/zlib.hpp>

namespace rugose {

/// An observer that writes a simulator's measurements as a CSV file.
class SeriesWriter {
 public:
  /// What the file holds is replaced by the first row, unless a checkpoint is loaded before that.
  explicit SeriesWriter(std::filesystem::path path) : file_{std::move(path)} {}

  template <class Model>
  void operator()(const Model& model) {
    Ranks& ranks = detail::ranks_of(model);
    ranks.guard([&] {
      const Measurements row = measure(model);
      if (ranks.leads()) write(model.time(), row);
    });
  }

  /// A row is written whole or not at all.
  void write(double time, const Measurements& measured) {
    const Measurements row = kept_columns(measured);
    const std::string names = names_of(row);
    std::string lines;
    if (bytes_ == 0) {
      std::vector<std::string> columns;
      for (const Measurement& entry : row) columns.push_back(entry.name);
      detail::require_distinct(columns, "columns");
      file_.cut_at(0);
      names_ = names;
      lines = "time";
      for (const Measurement& entry : row) lines += ',' + detail::escape_csv(entry.name);
      lines += '\n';
    }
    if (names != names_) throw InputError(detail::text("the row at t = ", time, " has other columns than the first"));
    lines += detail::exact_text(time);
    for (const Measurement& entry : row) {
      if (!std::isfinite(entry.value)) throw RunError(detail::text(entry.name, " is ", entry.value, " at t = ", time));
      // Counts read better as 100000 than as 1e+05.
      const bool whole = entry.value == std::floor(entry.value) && std::abs(entry.value) < 1e15;
      lines += ',' + (whole ? std::to_string(static_cast<std::int64_t>(entry.value)) : detail::exact_text(entry.value));
    }
    lines += '\n';
    file_.write_at(bytes_, lines);
    bytes_ += lines.size();
    checksum_ = detail::checksum_of(lines, checksum_);
  }

  /// A resumed series keeps its columns, though a later release may measure more.
  [[nodiscard]] Measurements kept_columns(Measurements row) const {
    if (!resumed_) return row;
    std::erase_if(row,
                  [this](const Measurement& entry) { return names_.find(names_of({entry})) == std::string::npos; });
    return row;
  }

  /// Loading drops the rows written after the checkpoint, which the run will write again.
  void persist(Archive& archive) {
    archive.in_leader([this](Archive& own) { persist_in_leader(own); });
  }

 private:
  static std::string names_of(const Measurements& row) {
    std::string names = "\n";
    for (const Measurement& entry : row) names += entry.name + '\n';
    return names;
  }

  void persist_in_leader(Archive& archive) {
    if (!archive.loading()) {
      file_.flush();
      detail::sync_to_disk(file_.path().parent_path());
    }
    archive("columns", names_);
    archive("bytes", bytes_);
    archive("crc32", checksum_);
    if (!archive.loading()) return;
    const std::string found = detail::read_file(file_.path());
    if (found.size() < bytes_ || detail::checksum_of(std::string_view{found}.substr(0, bytes_)) != checksum_) {
      throw InputError(file_.path().string() +
                       " has been changed or cut short since the checkpoint; put it back as it was");
    }
    file_.cut_at(bytes_);
    resumed_ = bytes_ > 0;
  }

  detail::WritableFile file_;
  std::string names_;
  std::uint64_t bytes_ = 0;
  std::uint32_t checksum_ = 0;
  bool resumed_ = false;
};

}  // namespace rugose
