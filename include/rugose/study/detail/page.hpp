// The report of a fit or a sweep: one HTML file of notes, tables and plots, in the style of a run's report.
#pragma once

#include <rugose/io/detail/report/page_text.hpp>
#include <rugose/io/plot.hpp>

namespace rugose::detail {

class StudyPage {
 public:
  StudyPage(std::string_view title, std::string_view summary, const std::vector<std::string>& notes)
      : html_{text("<!doctype html>\n<html lang=en>\n", page::head, "<title>", escape_markup(title),
                   "</title>\n<style>", page::style, page::study_style, "</style>\n<header>", element("h1", title),
                   element("p", summary), "</header>\n<ul id=notes>")} {
    for (const std::string& note : notes) html_ += element("li", note);
    html_ += "</ul>\n";
  }

  /// The first row holds the headings.
  void table(std::string_view heading, const std::vector<std::vector<std::string>>& rows) {
    html_ += element("h2", heading) + "<figure class=table><table>\n";
    for (const std::vector<std::string>& row : rows) {
      html_ += "<tr>";
      for (const std::string& cell : row) html_ += element(&row == rows.data() ? "th" : "td", cell);
    }
    html_ += "</table></figure>\n";
  }

  void plots(std::string_view heading, const std::vector<Plot>& plots) {
    html_ += element("h2", heading) + "<div class=cards>\n";
    for (const Plot& plot : plots) {
      html_ += "<figure>" + element("figcaption", plot.title) + to_svg(plot) + "<div class=legend>";
      for (std::size_t number = 0; number < plot.curves.size(); ++number) {
        if (plot.curves[number].name.empty()) continue;
        html_ += text("<span><i style='background:", css_colour(curve_colour(number)), "'></i>",
                      escape_markup(plot.curves[number].name), "</span>");
      }
      html_ += "</div></figure>\n";
    }
    html_ += "</div>\n";
  }

  void listing(std::string_view heading, std::string_view lines) {
    html_ += element("h2", heading) + element("pre", lines);
  }

  [[nodiscard]] std::string html() const { return html_ + "</html>\n"; }

 private:
  static std::string element(std::string_view tag, std::string_view words) {
    return text('<', tag, '>', escape_markup(words), "</", tag, ">\n");
  }

  std::string html_;
};

}  // namespace rugose::detail
