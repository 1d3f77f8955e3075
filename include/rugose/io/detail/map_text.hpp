// A height map from a text file: chooses its channel, and reads that with what the file says of it.
#pragma once

#include <rugose/io/detail/map_sections.hpp>
#include <rugose/io/detail/map_table.hpp>

namespace rugose::detail {

/// A line that names a unit must not be passed over in silence.
inline void warn_of_unread_units(const std::vector<Remark>& lines, const MapStatements& said, const MapTable& map,
                                 const std::string& source, const HeightMapOptions& options) {
  if (!options.unit.empty() || !said.unit_of_heights().empty() || map.has_own_unit()) return;
  for (const Remark& line : lines) {
    const std::string unit = other_length_unit_in(line.text);
    if (unit.empty()) continue;
    warn(text(source, ':', line.line, ": this line speaks of ", unit, ", but the heights are taken as um; set ",
              options.key_prefix, "unit to say which is right"));
    return;
  }
}

/// The sections that hold rows. What is said below the last rows holds for them, if they are the only ones.
inline std::vector<MapSection> channels_of(std::string_view words) {
  std::vector<MapSection> sections = map_sections(words);
  if (sections.size() == 1 || !sections.back().runs.empty()) return sections;
  const MapSection footer = std::move(sections.back());
  sections.pop_back();
  if (sections.size() > 1) return sections;
  MapSection& only = sections[0];
  if (only.said.unit_of_heights().empty()) only.said.height_unit = footer.said.unit_of_heights();
  only.other_lines.insert(only.other_lines.end(), footer.other_lines.begin(), footer.other_lines.end());
  return sections;
}

inline RawMap raw_map_from_text(std::string_view bytes, const std::string& source, const HeightMapOptions& options) {
  const std::vector<MapSection> sections = channels_of(decode_data(bytes, source));
  std::vector<std::string> names, places;
  for (const MapSection& section : sections) {
    const bool titled = section.said.channel.empty() && !section.other_lines.empty();
    names.emplace_back(titled ? trim(section.other_lines[0].text) : section.said.channel);
    places.push_back(text("from line ", section.first_line));
  }
  const bool several = sections.size() > 1;
  const MapSection& section = sections[several ? chosen_channel(names, places, options, source) : 0];
  const CsvTable table{section.placed_text(), source};
  const MapTable whole{table, section.said, options};
  warn_of_unread_units(section.other_lines, section.said, whole, source, options);
  // gnuplot parts the scan lines of a list of points by blank lines.
  if (whole.lists_points()) return whole.read(!several && lower_case(options.channel) != lower_case(names[0]));
  if (several || !section.may_be_several() || options.channel == "all") {
    if (!several && options.channel != "all") chosen_channel(names, places, options, source);
    return whole.read(false);
  }
  places.clear();
  for (const auto& start : section.run_starts) places.push_back(text("from line ", start.first));
  const std::size_t run = chosen_channel(std::vector<std::string>(places.size()), places, options, source,
                                         ", or to all if these are parts of one map");
  return MapTable{CsvTable{section.placed_text(run), source}, section.said, options}.read(false);
}

/// For a table that is split already, and so can hold only one channel.
inline RawMap raw_map_from_table(const CsvTable& table) {
  MapStatements said;
  std::vector<Remark> other_lines;
  for (const Remark& remark : table.remarks()) {
    if (!said.read(remark.text)) {
      other_lines.push_back(remark);
    } else if (table.rows() > 0 && table.line(0) < remark.line && remark.line < table.line(table.rows() - 1)) {
      throw InputError(
          text(table.source(), ':', remark.line, ": another channel starts here; load_height_map reads one"));
    }
  }
  const HeightMapOptions options;
  const MapTable map{table, said, options};
  warn_of_unread_units(other_lines, said, map, table.source(), options);
  return map.read(false);
}

}  // namespace rugose::detail
