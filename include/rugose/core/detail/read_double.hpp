// std::from_chars for a double, which libc++ lacks before version 20. No locale changes what it reads.
#pragma once

#include <cerrno>
#include <charconv>
#include <clocale>
#include <cmath>
#include <cstdlib>
#include <new>
#include <string>
#include <string_view>

#ifdef __APPLE__
#include <xlocale.h>
#endif

namespace rugose::detail {

/// `read_double` by way of the C library.
inline std::from_chars_result read_double_with_strtod(const char* first, const char* last, double& value) {
  static const locale_t c_locale = newlocale(LC_ALL_MASK, "C", locale_t{});
  if (c_locale == locale_t{}) throw std::bad_alloc{};

  // Unlike from_chars, strtod takes leading blanks, a leading plus and hexadecimal, so it is shown none of them.
  constexpr std::string_view allowed = "0123456789.+-eEinftyaINFTYA";
  const std::string_view written{first, static_cast<std::size_t>(last - first)};
  const std::string candidate{written.substr(0, written.find_first_not_of(allowed))};
  if (candidate.starts_with('+')) return {first, std::errc::invalid_argument};

  char* end = nullptr;
  errno = 0;
  const double read = strtod_l(candidate.c_str(), &end, c_locale);
  const char* after = first + (end - candidate.c_str());
  if (after == first) return {first, std::errc::invalid_argument};
  // strtod reports a subnormal number too, although a double holds it.
  if (errno == ERANGE && (read == 0 || std::isinf(read))) return {after, std::errc::result_out_of_range};
  value = read;
  return {after, std::errc{}};
}

/// Reads the number that the text starts with, as std::from_chars does. After an error `value` is unchanged.
inline std::from_chars_result read_double(const char* first, const char* last, double& value) {
#ifdef __cpp_lib_to_chars
  return std::from_chars(first, last, value);  // Several times quicker, which shows in large tables.
#else
  return read_double_with_strtod(first, last, value);
#endif
}

}  // namespace rugose::detail
