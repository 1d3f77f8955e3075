#include <rugose/core/solute_params.hpp>
#include <rugose/io/toml.hpp>

#include "support/checks.hpp"

namespace rugose::test {
namespace {

SoluteParams from_toml(std::string_view document) {
  SoluteParams params;
  apply_settings(params, parse_toml(document, "file"));
  return params;
}

TEST_CASE("quantities convert to the declared unit") {
  CHECK(parse_quantity("18 min", "h") == 0.3);
  CHECK(parse_quantity("25kPa", "Pa") == 25'000);
  CHECK(parse_quantity(" 2 \u00B5m", "um") == 2);
  CHECK(parse_quantity("7", "um") == 7);
  CHECK(parse_quantity("4e-2 mm^2/min", "um^2/h") == within(2.4e6, 1e-15));
  CHECK(parse_quantity("0.5 /min", "1/h") == 30);
  CHECK(parse_quantity("3600 Pa s", "Pa*h") == 1);
  check_error([] { parse_quantity("2 h", "um"); }, "must convert to um");
  check_error([] { parse_quantity("2 furlong", "um"); }, "not a known unit");
  check_error([] { parse_quantity("2,5 um", "um"); }, "comma");
  check_error([] { parse_quantity("2 um", ""); }, "without a unit");
}

TEST_CASE("a bad setting is refused with its line, its key and the remedy") {
  check_error([] { from_toml("[solute]\ndecai = 1"); },
              "file:2: there is no key solute.decai here; the nearest is solute.decay");
  check_error([] { from_toml("solute.decay = nan"); }, "solute.decay is nan");
  check_error([] { from_toml("solute.bottom = 'open'"); }, "one of sealed, fixed");
  check_error([] { from_toml("solute.supply = 1"); }, "no effect unless solute.bottom or solute.sides is fixed");
  check_error([] { from_toml("solute.decay = = 1"); }, "file:1:");
}

TEST_CASE("written parameters read back exactly") {
  SoluteParams params{.diffusivity = 1.0 / 3, .decay = 1e-300, .bottom = Wall::fixed, .supply = 0.1 + 0.2};
  const SoluteParams copy = from_toml(to_toml(parameters_of(params)));
  CHECK(copy.diffusivity == params.diffusivity);
  CHECK(copy.decay == params.decay);
  CHECK(copy.bottom == params.bottom);
  CHECK(copy.supply == params.supply);
}

TEST_CASE("a backslash may end a line of a long string before any character") {
  const std::vector<Setting> read = parse_toml("a = \"\"\"2 \\\n  \u00B5m \\ \n\n\U0001F9EB\"\"\"\nb = 1", "file");
  CHECK(read.at(0).value == "2 \u00B5m \U0001F9EB");
  CHECK(read.at(1).where == "file:5");
  check_error([] { parse_toml("a = \"\"\"C:\\ \u00B5m\"\"\"", "file"); }, "a backslash here starts an escape");
}

}  // namespace
}  // namespace rugose::test
