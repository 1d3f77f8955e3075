#include <bit>
#include <rugose/core/detail/read_double.hpp>
#include <rugose/core/parameters.hpp>

#include "support/checks.hpp"

namespace rugose::test {
namespace {

TEST_CASE("a double is read as from_chars reads it, with or without from_chars") {
  struct Case {
    std::string_view written;
    double value;
    long length;
    std::errc error = {};
  };
  constexpr double untouched = 7;
  constexpr auto invalid = std::errc::invalid_argument, beyond = std::errc::result_out_of_range;
  const std::vector<Case> cases{{"0.1", 0.1, 3},
                                {"-2.5e3 um", -2500, 6},
                                {".5", 0.5, 2},
                                {"5.", 5, 2},
                                {"1e", 1, 1},
                                {"1e+", 1, 1},
                                {"1,5", 1, 1},
                                {"30min", 30, 2},
                                {"0x10", 0, 1},
                                {"-Infinity", -infinity, 9},
                                {"infant", infinity, 3},
                                {"5e-324", 0x1p-1074, 6},
                                {"9007199254740993", 0x1p53, 16},
                                {std::string_view{"1234", 2}, 12, 2},
                                {"1e999", untouched, 5, beyond},
                                {"1e-999", untouched, 6, beyond},
                                {"", untouched, 0, invalid},
                                {" 1", untouched, 0, invalid},
                                {"+1", untouched, 0, invalid},
                                {"-", untouched, 0, invalid},
                                {"e5", untouched, 0, invalid}};
  for (const auto read : {detail::read_double, detail::read_double_with_strtod}) {
    for (const Case& expected : cases) {
      INFO(std::string{expected.written});
      double value = untouched;
      const char* first = expected.written.data();
      const auto [end, error] = read(first, first + expected.written.size(), value);
      CHECK(value == expected.value);
      CHECK(end - first == expected.length);
      CHECK(error == expected.error);
    }
    // Fibonacci hashing visits all exponents.
    for (std::uint64_t count = 1; count <= 2000; ++count) {
      const auto number = std::bit_cast<double>(count * 0x9E3779B97F4A7C15U);
      const std::string digits = detail::exact_text(number);
      double value = 0;
      read(digits.data(), digits.data() + digits.size(), value);
      REQUIRE((value == number || (std::isnan(value) && std::isnan(number))));
    }
  }
}

}  // namespace
}  // namespace rugose::test
