// An observer that writes one row of measurements for each time, at full precision.
#pragma once

#include <cmath>
#include <rugose/core/observation.hpp>
#include <rugose/io/files.hpp>
#include <rugose/io/markup.hpp>

namespace rugose {

class SeriesWriter {
 public:
  explicit SeriesWriter(std::filesystem::path path) : path_{std::move(path)} {
    detail::make_parent_folder(path_);
    file_.open(path_, std::ios::binary);
    if (!file_) detail::fail_to_write(path_);
  }

  template <class Model>
  void operator()(const Model& model) {
    write(model.time(), measure(model));
  }

  void write(double time, const Measurements& row) {
    std::string lines;
    if (!has_header_) {
      lines = "time";
      for (const Measurement& entry : row) lines += ',' + detail::escape_csv(entry.name);
      lines += '\n';
    }
    lines += detail::exact_text(time);
    for (const Measurement& entry : row) {
      if (!std::isfinite(entry.value)) throw RunError(detail::text(entry.name, " is ", entry.value, " at t = ", time));
      // Counts read better as 100000 than as 1e+05.
      const bool whole = entry.value == std::floor(entry.value) && std::abs(entry.value) < 1e15;
      lines += ',' + (whole ? std::to_string(static_cast<std::int64_t>(entry.value)) : detail::exact_text(entry.value));
    }
    if (!(file_ << lines << '\n' << std::flush)) detail::fail_to_write(path_);
    has_header_ = true;
  }

 private:
  std::filesystem::path path_;
  std::ofstream file_;
  bool has_header_ = false;
};

}  // namespace rugose
