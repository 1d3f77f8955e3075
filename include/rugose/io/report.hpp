// report.html: one offline file with the pictures, plots of the series and the parameters.
#pragma once

#include <rugose/core/observation.hpp>
#include <rugose/io/markup.hpp>
#include <rugose/io/pictures.hpp>

namespace rugose {

class ReportWriter {
 public:
  explicit ReportWriter(std::filesystem::path path, std::string title = "rugose", std::string time_unit = "h",
                        std::string parameters = "")
      : path_{std::move(path)},
        title_{std::move(title)},
        time_unit_{std::move(time_unit)},
        parameters_{std::move(parameters)} {}

  /// `view` may be null.
  void add(double time, const Measurements& row, const Snapshot* view) {
    times_.push_back(time);
    rows_.push_back(row);
    if (view == nullptr) return;
    const std::string title = detail::text("t = ", time, ' ', time_unit_);
    pictures_ = view->surface.height.size() > 0 ? tag(draw_relief(*view, title)) : "";
    pictures_ += tag(draw_field(*view, view->fields.at(0), title));
  }

  void note(std::string words) { notes_.push_back(std::move(words)); }

  void write() const {
    using detail::escape_markup, detail::text, detail::with_unit;
    std::string page = text("<!doctype html><meta charset=utf-8><title>", escape_markup(title_), "</title><h1>",
                            escape_markup(title_), "</h1>");
    for (const std::string& words : notes_) page += text("<p><strong>", escape_markup(words), "</strong></p>");
    page += pictures_ + "<h2>Series</h2>";
    for (std::size_t column = 0; !rows_.empty() && column < rows_[0].size(); ++column) {
      Curve curve{"", times_, {}};
      for (const Measurements& row : rows_) curve.y.push_back(row[column].value);
      const Measurement& first = rows_[0][column];
      page += tag(draw({with_unit(first.name, first.unit), with_unit("time", time_unit_), {curve}}, 520, 320));
    }
    detail::write_file(path_, text(page, "<h2>Parameters</h2><pre>", escape_markup(parameters_), "</pre>\n"));
  }

 private:
  static std::string tag(const Image& image) {
    return detail::text("<img src=\"data:image/png;base64,", detail::base64(image.png()), "\">");
  }

  std::filesystem::path path_;
  std::string title_, time_unit_, parameters_, pictures_;
  std::vector<std::string> notes_;
  std::vector<double> times_;
  std::vector<Measurements> rows_;
};

}  // namespace rugose
