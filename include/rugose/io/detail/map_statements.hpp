// What the lines around a height map say of it, as Gwyddion and profilometers write them:
//
//   # Channel: Topography        Pixel size,0.65,um        Heights in nm
//   # Width: 48 µm               Z unit = nm               Height (nm)
#pragma once

#include <rugose/io/csv.hpp>

namespace rugose::detail {

struct MapStatements {
  std::string channel;
  std::string height_unit, lateral_unit, any_unit;  ///< As written; the last holds where the others are not given.
  double width = 0, length = 0;                     ///< Of the whole map along x and y, in µm; 0 if not given.
  double pixel_x = 0, pixel_y = 0;

  /// Returns whether the line was understood.
  bool read(std::string_view line) {
    if (line.size() > 400) return false;
    std::string plain = plain_spelling(line);
    std::erase(plain, '"');
    const std::size_t start = std::min(plain.find_first_not_of("#%,;| \t"), plain.size());
    const std::string_view words = trim(std::string_view{plain}.substr(start));
    // Without a sign between them, the value starts at the first number, or is the last word.
    std::size_t cut = words.find_first_of(":=\t,;|");
    if (cut == std::string_view::npos) cut = first_number(words);
    if (cut != std::string_view::npos && read_pair(words.substr(0, cut), words.substr(cut + 1))) return true;
    const CsvHeading title{words.substr(0, words.find_last_not_of(",;|.:") + 1)};
    if (!converts_to(title.unit, "um")) return false;
    return among(letters_of(title.stem), height_names) ? read_pair("z unit", title.unit)
                                                       : read_pair(title.stem, title.unit);
  }

  [[nodiscard]] std::string unit_of_heights() const { return height_unit.empty() ? any_unit : height_unit; }
  [[nodiscard]] std::string unit_of_positions() const { return lateral_unit.empty() ? any_unit : lateral_unit; }

  /// The sides of one value along x and y, each 0 if it is not given.
  [[nodiscard]] std::pair<double, double> pixel_of(std::size_t columns, std::size_t rows) const {
    // Without a width, "Height: 12 um" may be that of the colony.
    return {pixel_x > 0 ? pixel_x : width / static_cast<double>(columns),
            pixel_y > 0 || width == 0 ? pixel_y : length / static_cast<double>(rows)};
  }

 private:
  static constexpr std::string_view height_names = "z height heights heightmap heightdata value values allvalues data";

  static bool among(const std::string& key, std::string_view names) {
    return !key.empty() && text(' ', names, ' ').find(' ' + key + ' ') != std::string::npos;
  }

  /// "Z-Unit" and "z unit" are both zunit.
  static std::string letters_of(std::string_view key) {
    std::string letters = lower_case(key);
    std::erase_if(letters, [](char letter) { return letter < 'a' || letter > 'z'; });
    return letters;
  }

  static std::size_t first_number(std::string_view words) {
    for (std::size_t at = 0; at + 1 < words.size(); ++at) {
      if (words[at] == ' ' && is_digit(words[at + 1])) return at;
    }
    return std::string_view::npos;
  }

  bool read_pair(std::string_view written_key, std::string_view value) {
    const CsvHeading heading{trim(written_key)};
    const bool has_unit = converts_to(heading.unit, "um");
    std::string key = letters_of(has_unit ? heading.stem : heading.whole);
    value.remove_prefix(std::min(value.find_first_not_of(":=\t,;| "), value.size()));
    value = value.substr(0, value.find_last_not_of("\t,;| ") + 1);
    if (value.empty()) return false;
    if (key == "channel") {
      channel = value;
      return true;
    }
    if (key.ends_with("units")) key.pop_back();
    if (key.ends_with("unit")) return read_unit(key.substr(0, key.size() - 4), value);
    const std::vector<double> sizes = lengths_in(std::string{value}, has_unit ? heading.unit : "");
    if (sizes.empty()) return false;
    if (among(key, "width xsize sizex xrange xlength xreal scanwidth imagewidth")) {
      width = sizes[0];
    } else if (among(key, "height length ysize sizey yrange ylength yreal scanheight imageheight")) {
      length = sizes[0];
    } else if (among(key, "size scansize imagesize scanarea fieldofview")) {
      width = sizes[0];
      length = sizes.size() > 1 ? sizes[1] : 0;
    } else if (among(key, "pixel pixelsize pixelspacing spacing step stepsize xycalibration lateralresolution")) {
      pixel_x = sizes[0];
      pixel_y = sizes.back();
    } else if (among(key, "pixelwidth pixelsizex xpixelsize xspacing xstep dx")) {
      pixel_x = sizes[0];
    } else if (among(key, "pixelheight pixelsizey ypixelsize yspacing ystep dy")) {
      pixel_y = sizes[0];
    } else {
      return false;
    }
    return true;
  }

  bool read_unit(const std::string& subject, std::string_view value) {
    const std::string unit{unbracketed(value.substr(0, value.find_first_of(",;\t ")))};
    if (among(subject, height_names)) {
      height_unit = unit;
    } else if (converts_to(unit, "um") && among(subject, "x y xy lateral")) {
      lateral_unit = unit;
    } else if (converts_to(unit, "um") && subject.empty()) {
      any_unit = unit;
    } else {
      return false;
    }
    return true;
  }

  /// "48 um", "0,65;um", "0.65 um/px" or "48 x 32 um", in µm. A number without a unit may count pixels, and is no
  /// length.
  static std::vector<double> lengths_in(std::string written, std::string unit) {
    // A comma that no digit follows parts cells.
    for (std::size_t at = 0; at < written.size(); ++at) {
      if (written[at] == ',' && !is_digit(written[at + 1])) written[at] = ' ';
    }
    std::string_view value = written;
    std::vector<std::pair<std::string, std::string>> found;
    while (found.size() < 2) {
      value.remove_prefix(std::min(value.find_first_not_of("x*,;|\t \u00D7"), value.size()));
      const auto form = number_form(value);
      if (!form) break;
      std::string digits{trim(value.substr(0, form->rest.empty() ? value.size() : form->rest.data() - value.data()))};
      std::ranges::replace(digits, ',', '.');
      value = form->rest.substr(std::min(form->rest.find_first_not_of(",;|\t "), form->rest.size()));
      const std::string word{value.substr(0, value.find_first_of(",;|\t /"))};
      const bool own_unit = converts_to(word, "um");
      if (own_unit) unit = word;
      if (own_unit) value.remove_prefix(word.size());
      found.emplace_back(digits, own_unit ? word : "");
    }
    std::vector<double> lengths;
    for (const auto& [digits, own] : found) {
      double count = 0;
      read_double(digits.data(), digits.data() + digits.size(), count);
      if (unit.empty() || count < 1e-30 || count > 1e30) return {};
      lengths.push_back(count * parse_quantity("1 " + unit_in_any_case(own.empty() ? unit : own, "um"), "um"));
    }
    return lengths;
  }
};

/// The first unit of length other than µm that a line names as a word of its own; empty if none.
inline std::string other_length_unit_in(std::string_view line) {
  const std::string plain = plain_spelling(line.substr(0, 400));
  for (std::size_t start = 0; start < plain.size();) {
    const std::size_t end = std::min(plain.find_first_of(" \t,;|:=()[]\"#", start), plain.size());
    std::string word = plain.substr(start, end - start);
    const bool is_length = find_unit(word) && converts_to(word, "um") && word != "M";
    if (is_length && parse_quantity("1 " + unit_in_any_case(word, "um"), "um") != 1) return word;
    start = end + 1;
  }
  return "";
}

}  // namespace rugose::detail
