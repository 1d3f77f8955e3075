// report.html: one offline page with a time slider, a surface that can be turned, slices of the
// fields, plots of the series and the parameters. Needs zlib.
//
// The page stays under 20 MB: a long run keeps evenly spaced times and its last, and a large grid
// keeps evenly spaced values. The same observations always give the same bytes.
#pragma once

#include <exception>
#include <optional>
#include <rugose/core/parameters.hpp>
#include <rugose/core/version.hpp>
#include <rugose/io/detail/colours.hpp>
#include <rugose/io/detail/files.hpp>
#include <rugose/io/detail/gathered_cuts.hpp>
#include <rugose/io/detail/report/frame.hpp>
#include <rugose/io/detail/report/page_text.hpp>
#include <rugose/io/detail/report/records.hpp>

namespace rugose {

/// An observer that gathers a run into one HTML page.
class ReportWriter {
 public:
  /// `parameters` is shown as it is; `to_toml` gives a suitable text.
  explicit ReportWriter(std::filesystem::path path, std::string title = "rugose", std::string time_unit = "h",
                        std::string parameters = "")
      : path_{std::move(path)},
        title_{std::move(title)},
        time_unit_{std::move(time_unit)},
        parameters_{std::move(parameters)} {}

  ReportWriter(ReportWriter&&) = default;

  /// An observer cannot tell which call is the last, so it completes the page here. Only a call
  /// to `write` turns a failure into an error. A resumption that is refused leaves the old page.
  ~ReportWriter() {
    const bool due = unwritten_ || (restored_ && std::uncaught_exceptions() == 0);
    if (!due || rows_.empty()) return;
    try {
      write();
    } catch (const std::exception& error) {
      warn(error.what());
    }
  }

  /// Observes a simulator, which needs `measure` and may have `snapshot`.
  template <class Model>
  void operator()(const Model& model) {
    Ranks& ranks = detail::ranks_of(model);
    ranks.guard([&] {
      std::optional<Snapshot> view;
      if constexpr (requires { snapshot(model); }) view = detail::snapshot_to_draw(model);
      const Measurements row = measure(model);
      if (!ranks.leads()) return;
      add(model.time(), row, view ? &*view : nullptr);
      // A path that cannot be written should fail before the run, not after it.
      if (rows_.seen() == 1) {
        write();
      } else {
        unwritten_ = true;
      }
    });
  }

  /// Every row must have the same columns. `view` may be null.
  void add(double time, const Measurements& row, const Snapshot* view) {
    using namespace detail::page;
    detail::require_in(any_finite, time, "", "the time of a report's row");
    std::string columns = json_array(row, [](const Measurement& entry) {
      return detail::text("{\"name\":", json(entry.name), ",\"unit\":", json(entry.unit), '}');
    });
    if (!rows_.empty() && columns != columns_) {
      throw InputError(detail::text("the report's row at t = ", time, " has other columns than its first"));
    }
    columns_ = std::move(columns);
    if (view != nullptr) {
      detail::require_whole(*view);
      frames_.add(encode_frame(time, *view));
    }
    const std::string values = json_array(row, [](const Measurement& entry) { return json(entry.value); });
    rows_.add(detail::text('[', json(time), ',', values, ']'));
  }

  /// A remark for the top of the page. Repeats are shown once, and the oldest give way to a flood.
  void note(std::string words) {
    words.resize(std::min(words.size(), most_note_bytes / 16));
    const std::string item = detail::text("<li>", detail::escape_markup(words), "</li>");
    if (notes_.find(item) == std::string::npos) notes_ += item;
    while (notes_.size() > most_note_bytes) notes_.erase(0, notes_.find("<li>", 1));
  }

  /// Writes the page as it stands. It may be called at any time, and again.
  void write() const {
    using detail::escape_markup;
    namespace page = detail::page;
    unwritten_ = restored_ = false;
    const std::string title = escape_markup(title_);
    const std::string parameters = parameters_.empty() ? ""
                                                       : detail::text("<section><h2>Parameters</h2><pre id=parameters>",
                                                                      escape_markup(parameters_), "</pre></section>");
    detail::write_file(
        path_, detail::text("<!doctype html>\n<html lang=en>\n", page::head, "<title>", title, "</title>\n<style>",
                            page::style, "</style>\n<header><h1>", title, "</h1><p>Simulated with rugose ", version,
                            "</p><ul id=notes>", notes_, "</ul></header>", page::body, parameters,
                            "\n<script id=run type=application/json>", data(), "</script>\n<script type=module>",
                            page::script, "</script>\n</html>\n"));
  }

  /// What has been added and noted. The constructor's arguments are not saved.
  void persist(Archive& archive) {
    archive.in_leader([this](Archive& own) { persist_in_leader(own); });
  }

 private:
  static constexpr std::size_t most_note_bytes = 32'000;

  void persist_in_leader(Archive& archive) {
    archive("columns", columns_);
    archive("notes", notes_);
    archive.group("rows", rows_);
    archive.group("frames", frames_);
    if (archive.loading()) restored_ = true;
  }

  [[nodiscard]] std::string data() const {
    const auto list = [](const detail::ThinnedRecords& records) {
      std::string items;
      records.for_each([&](const std::string& record) { (items += items.empty() ? "\n" : ",\n") += record; });
      return detail::text("{\"seen\":", records.seen(), ",\"kept\":[", items, "]}");
    };
    const auto ramp = [](const auto& colours) { return detail::page::json_array(colours, std::identity{}); };
    return detail::text("{\"timeUnit\":", detail::page::json(time_unit_),
                        ",\"sequential\":", ramp(detail::sequential_ramp), ",\"relief\":", ramp(detail::relief_ramp),
                        ",\"agar\":", detail::agar_amber, ",\"columns\":", columns_, ",\"rows\":", list(rows_),
                        ",\"frames\":", list(frames_), '}');
  }

  std::filesystem::path path_;
  std::string title_, time_unit_, parameters_;
  std::string columns_ = "[]", notes_;
  // The latest frame comes on top of these limits: at most 3.2 MB, if nothing in it compresses.
  detail::ThinnedRecords rows_{2048, 1'500'000, [](const std::string& row) { return row; }};
  detail::ThinnedRecords frames_{160, 14'000'000, detail::page::pack_frame};
  mutable bool unwritten_ = false, restored_ = false;  ///< Observed, or loaded, since the last `write`.
};

}  // namespace rugose
