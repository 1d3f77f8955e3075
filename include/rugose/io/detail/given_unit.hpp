// The unit of length that a user gives for the bare numbers of a file.
#pragma once

#include <rugose/io/csv.hpp>

namespace rugose::detail {

/// The size in µm of "nm", or of "0.65 um" for numbers that count pixels. `key` names the setting in messages.
inline double micrometres_in(const std::string& unit, std::string_view key) {
  const std::string written{trim(unit)};
  const bool sized = !written.empty() && (is_digit(written.front()) || written.front() == '.');
  try {
    const double size = parse_quantity(sized ? written : "1 " + unit_in_any_case(written, "um"), "um");
    if (size > 0 && std::isfinite(size)) return size;
    throw InputError("it must be a finite length above 0");
  } catch (const InputError& error) {
    throw InputError(text(key, ": ", error.what()));
  }
}

/// A cell in µm, if a bare number counts units of `scale` µm whatever the header says.
inline double length_in(const CsvTable& table, std::size_t row, std::size_t column, double scale) {
  const auto form = number_form(table.text(row, column));
  return table.number_in(row, column, "um") * (form && is_unit(form->rest) ? 1 : scale);
}

/// Says where a unit came from, for the line that tells what was read.
inline std::string unit_in_words(const std::string& given, const std::string& stated, std::string_view usual,
                                 std::string_view option) {
  if (!given.empty()) return text("in ", given, ", as ", option, " says");
  if (!stated.empty()) return text("in ", stated, ", as the file says");
  return text("taken as ", usual, ", since neither the file nor ", option, " gives a unit");
}

/// What a user gives wins over what the file states, but the two should not disagree unseen.
inline void warn_if_overruled(const std::string& given, const std::string& stated, const std::string& source,
                              std::string_view key) {
  if (given.empty() || stated.empty()) return;
  if (converts_to(stated, "um") && micrometres_in(stated, key) == micrometres_in(given, key)) return;
  warn(text(source, " gives its unit as ", in_quotes(stated), ", but is read in ", given, ", as ", key, " says"));
}

}  // namespace rugose::detail
