// A height map from a TIFF file. Needs libtiff, through the target rugose::tiff.
#pragma once

#include <rugose/io/detail/map_statements.hpp>
#include <rugose/io/detail/tiff_samples.hpp>

namespace rugose::detail {

/// Opens the page that the options ask for. Returns whether there was a choice.
inline bool choose_tiff_page(TiffFile& file, const HeightMapOptions& options, const std::string& source) {
  const std::vector<tdir_t> pages = file.pages();
  std::vector<std::string> places;
  places.reserve(pages.size());
  for (const tdir_t page : pages) places.push_back(text("on page ", page + 1));
  const bool several = pages.size() > 1;
  const std::size_t chosen =
      several ? chosen_channel(std::vector<std::string>(pages.size()), places, options, source) : 0;
  file.require(TIFFSetDirectory(file.get(), pages[chosen]) == 1);
  return several;
}

/// The grey of a picture, in which transparent is 0, or the chosen one of several samples.
inline Array2<> tiff_values(const TiffFile& file, const TiffSamples& samples, const HeightMapOptions& options,
                            const std::string& source) {
  const auto model = file.tag<std::uint16_t>(TIFFTAG_PHOTOMETRIC);
  const bool rgb = model == PHOTOMETRIC_RGB && samples.per_pixel >= 3;
  if (!rgb && model != PHOTOMETRIC_MINISBLACK && model != PHOTOMETRIC_MINISWHITE) {
    file.refuse("it has a palette or colours, but must be grey");
  }
  std::uint16_t extra_count = 0;
  const std::uint16_t* extras = nullptr;
  TIFFGetFieldDefaulted(file.get(), TIFFTAG_EXTRASAMPLES, &extra_count, &extras);
  const bool alpha = extra_count == 1 && samples.per_pixel > 1 && extras[0] != EXTRASAMPLE_UNSPECIFIED;
  const std::size_t channels = samples.per_pixel - (alpha ? 1 : 0);

  Array2<> values = samples.plane(0);
  const bool grey = rgb && channels == 3 && options.channel.empty() && values.storage() == samples.plane(1).storage() &&
                    values.storage() == samples.plane(2).storage();
  if (!grey) {
    const std::size_t chosen =
        chosen_channel(std::vector<std::string>(channels), std::vector<std::string>(channels, "in each pixel"), options,
                       source, rgb ? "; a picture in false colours holds none" : "");
    if (chosen > 0) values = samples.plane(chosen);
  }
  if (model == PHOTOMETRIC_MINISWHITE && options.white_height > 0 && !samples.is_real()) {
    for (double& value : values.storage()) value = samples.white() - value;
  }
  if (alpha && extras[0] == EXTRASAMPLE_UNASSALPHA) {
    const Array2<> opacity = samples.plane(channels);
    for (std::size_t at = 0; at < values.size(); ++at) values.flat(at) *= opacity.flat(at) / samples.white();
  }
  return values;
}

/// Reads ImageJ's "unit=micron", which is that of the resolution, and statements such as those above a table.
inline MapStatements tiff_statements(const TiffFile& file) {
  MapStatements said;
  std::string description = file.text_tag(TIFFTAG_IMAGEDESCRIPTION);
  const bool imagej = description.starts_with("ImageJ=");
  if (const std::size_t at = description.find("\\u00B5"); at != std::string::npos) description.replace(at, 6, "u");
  std::istringstream lines{description};
  for (std::string line; std::getline(lines, line);) {
    // ImageJ's zunit is that of the distance between slices, and its vunit that of the values.
    if (imagej && line.starts_with("unit=")) said.read("xy " + line);
    if (imagej && line.starts_with("vunit=") && converts_to(line.substr(6), "um")) said.height_unit = line.substr(6);
    if (!imagej) said.read(line);
  }
  const double across = file.tag<float>(TIFFTAG_XRESOLUTION), along = file.tag<float>(TIFFTAG_YRESOLUTION);
  // Dots per inch, and their like per cm, are what any program writes for a printer.
  const bool measured = file.tag<std::uint16_t>(TIFFTAG_RESOLUTIONUNIT) == RESUNIT_CENTIMETER && across > 600 / 2.54;
  const std::string unit = imagej && !said.lateral_unit.empty() ? said.lateral_unit : measured ? "cm" : "";
  if (!unit.empty() && said.pixel_x == 0 && positive.contains(across)) {
    said.pixel_x = micrometres_in(unit, "") / across;
    said.pixel_y = positive.contains(along) ? micrometres_in(unit, "") / along : 0;
  }
  return said;
}

/// Sets the words for the unit, and returns the height in µm of a sample of 1.
inline double tiff_scale(RawMap& map, const TiffSamples& samples, const MapStatements& said,
                         const HeightMapOptions& options, const std::string& source) {
  const std::string unit_key = options.key_prefix + "unit", white_key = options.key_prefix + "white_height";
  if (options.white_height > 0 && !options.unit.empty()) {
    throw InputError(text(source, ": ", white_key, " and ", unit_key, " both scale its heights; set only one"));
  }
  const auto beyond_white = [](double value) { return value > 1 && value < 1e20; };
  if (options.white_height > 0 && samples.is_real() && std::ranges::any_of(map.heights.storage(), beyond_white)) {
    warn(text(source, " holds heights and not shades from 0 to 1, so ", white_key, " is not used"));
  } else if (options.white_height > 0) {
    map.unit = text("with white as ", options.white_height, " um");
    return options.white_height / samples.white();
  }
  const std::string stated = said.unit_of_heights(), unit = options.unit.empty() ? stated : options.unit;
  if (unit.empty() && !samples.is_real()) {
    throw InputError(text(source, " holds whole numbers, which may be shades or heights; set ", white_key,
                          " to the height of white, ", samples.white(), ", or ", unit_key, " to that of a 1"));
  }
  warn_if_overruled(options.unit, stated, source, unit_key);
  map.unit = unit_in_words(options.unit, stated, "um", unit_key);
  return unit.empty() ? 1 : micrometres_in(unit, options.unit.empty() ? source + ": its unit" : unit_key);
}

inline RawMap raw_map_from_tiff(std::string_view bytes, const std::string& source, HeightMapOptions options) {
  TiffFile file{bytes, source};
  if (choose_tiff_page(file, options, source)) options.channel.clear();
  const TiffSamples samples{file, source};
  const auto corner = file.tag<std::uint16_t>(TIFFTAG_ORIENTATION);
  if (corner > ORIENTATION_BOTLEFT) file.refuse("its rows are marked as columns; save it upright");
  RawMap map{tiff_values(file, samples, options, source)};
  const MapStatements said = tiff_statements(file);
  const double scale = tiff_scale(map, samples, said, options, source);

  const bool from_top = corner < ORIENTATION_BOTRIGHT;
  const bool from_right = corner == ORIENTATION_TOPRIGHT || corner == ORIENTATION_BOTRIGHT;
  Array2<> heights = filled(samples.rows, samples.columns, 0.0);
  for (std::size_t row = 0; row < samples.rows; ++row) {
    for (std::size_t column = 0; column < samples.columns; ++column) {
      heights(from_top ? samples.rows - 1 - row : row, from_right ? samples.columns - 1 - column : column) =
          scale * map.heights(row, column);
    }
  }
  map.heights = std::move(heights);
  std::tie(map.pixel_x, map.pixel_y) = said.pixel_of(samples.columns, samples.rows);
  return map;
}

}  // namespace rugose::detail
