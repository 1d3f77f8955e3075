// Splits the text of a height map into its channels, each with what is said of it.
#pragma once

#include <rugose/io/detail/map_statements.hpp>

namespace rugose::detail {

struct MapSection {
  std::size_t first_line = 1;
  std::string table;  ///< Its text from that line on, with the lines that were understood left empty.
  MapStatements said;
  std::vector<Remark> other_lines;  ///< Words that were not understood.
  std::vector<std::size_t> runs;    ///< The lengths of the runs of rows that blank lines or comments part.
  std::vector<std::pair<std::size_t, std::size_t>> run_starts;  ///< The line of each, and its place in `table`.

  /// Equal runs with nothing but a gap between them may be channels without names.
  [[nodiscard]] bool may_be_several() const {
    return runs.size() > 1 && runs[0] > 1 && std::ranges::count(runs, runs[0]) == std::ssize(runs);
  }

  /// The text of all its rows or of one run, with each line where it is in the file.
  [[nodiscard]] std::string placed_text(std::optional<std::size_t> run = {}) const {
    if (!run) return std::string(first_line - 1, '\n') + table;
    const auto [line, start] = run_starts[*run];
    const std::size_t end = *run + 1 < runs.size() ? run_starts[*run + 1].second : table.size();
    return std::string(line - 1, '\n') + table.substr(start, end - start);
  }
};

/// A line that starts with a number or a mark for a missing one. Where rows may have labels, also one with more
/// of those than words.
inline bool is_row_of_map(std::string_view line, bool may_have_label) {
  int lead = 0, seen = 0;
  for (std::size_t start = 0; start < line.size() && seen < 8;) {
    const std::size_t end = std::min(line.find_first_of(" \t,;|\"", start), line.size());
    const std::string_view word = trim(line.substr(start, end - start));
    start = end + 1;
    if (word.empty()) continue;
    const bool value = number_form(word) || is_missing_value(word) || is_instrument_mark(word);
    if (seen++ == 0 && (value || !may_have_label || word.front() == '#')) return value;
    lead += value ? 1 : -1;
  }
  return lead > 0;
}

/// After rows, a new section starts at a statement or at words that are no comment, if more rows follow.
inline std::vector<MapSection> map_sections(std::string_view words) {
  std::vector<MapSection> sections(1);
  bool in_run = false, under_empty_corner = false;
  for (std::size_t number = 1; !words.empty(); ++number) {
    const std::string_view line = words.substr(0, words.find('\n'));
    words.remove_prefix(std::min(line.size() + 1, words.size()));
    // A line of separators alone is a spreadsheet's blank line.
    const bool blank = trim(line).find_first_not_of(",;\t|\" ") == std::string_view::npos;
    const bool stated = !blank && !number_form(trim(line)) && MapStatements{}.read(line);
    const bool row = !blank && !stated && is_row_of_map(line, in_run || under_empty_corner);
    const bool opens = stated || (!blank && !row && !trim(line).starts_with('#'));
    if (opens && !sections.back().runs.empty()) sections.emplace_back().first_line = number;
    MapSection& section = sections.back();
    if (stated) section.said.read(line);
    if (!blank && !stated && !row) section.other_lines.push_back({number, std::string{line}});
    if (opens) under_empty_corner = line.find_first_of(",;|\t ") == 0 || line.starts_with("\"\"");
    if (row && !in_run) {
      section.runs.push_back(0);
      section.run_starts.emplace_back(number, section.table.size());
    }
    if (row) ++section.runs.back();
    in_run = row;
    section.table += stated ? "" : line;
    section.table += '\n';
  }
  return sections;
}

}  // namespace rugose::detail
