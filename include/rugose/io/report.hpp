// report.html: one offline file with the pictures, plots of the series and the parameters.
#pragma once

#include <rugose/core/observation.hpp>
#include <rugose/io/markup.hpp>
#include <rugose/io/plot.hpp>

namespace rugose::detail {

struct Report {
  std::string title;
  std::string time_unit;
  std::vector<std::string> notes = {};
  std::vector<double> times = {};
  std::vector<Measurements> rows = {};
  std::vector<std::vector<std::filesystem::path>> frames = {};  ///< The pictures of each frame.
  std::string parameters = {};
};

inline std::string picture_tag(std::string_view png) {
  return text("<img src=\"data:image/png;base64,", base64(png), "\">");
}

inline std::string report_html(const Report& report) {
  std::string page = text("<!doctype html><meta charset=utf-8><title>", escape_markup(report.title),
                          "</title><style>body{font-family:sans-serif;margin:2em}img{max-width:100%;vertical-align:top}"
                          "</style><h1>",
                          escape_markup(report.title), "</h1>");
  for (const std::string& note : report.notes) page += text("<p><strong>", escape_markup(note), "</strong></p>");
  const std::size_t shown = std::min<std::size_t>(report.frames.size(), 12);
  if (shown > 0) {
    page +=
        text("<p><label>Time <input type=range min=0 max=", shown - 1, " value=", shown - 1,
             " oninput=\"document.querySelectorAll('section').forEach((s,i)=>s.hidden=i!=this.value)\"></label></p>");
  }
  for (std::size_t index = 0; index < shown; ++index) {
    page += index + 1 == shown ? "<section>" : "<section hidden>";
    const std::size_t frame = shown == 1 ? 0 : index * (report.frames.size() - 1) / (shown - 1);
    for (const auto& picture : report.frames[frame]) page += picture_tag(read_file(picture));
    page += "</section>";
  }
  page += "<h2>Series</h2>";
  for (std::size_t column = 0; !report.rows.empty() && column < report.rows[0].size(); ++column) {
    Curve curve{"", report.times, {}};
    for (const Measurements& row : report.rows) curve.y.push_back(row[column].value);
    const Measurement& first = report.rows[0][column];
    page += picture_tag(
        draw({with_unit(first.name, first.unit), with_unit("time", report.time_unit), {curve}}, 520, 320).png());
  }
  return text(page, "<h2>Parameters</h2><pre>", escape_markup(report.parameters), "</pre>\n");
}

}  // namespace rugose::detail
