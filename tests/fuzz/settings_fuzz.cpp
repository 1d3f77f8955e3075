// Units, key=value settings and TOML. Any input is accepted or gets an InputError, and what is
// accepted is written as TOML that reads back the same.
#include <cstdlib>
#include <rugose/io/toml.hpp>

namespace {

using namespace rugose;

/// One parameter of each type.
struct Everything {
  enum class Wall { sealed, fixed };
  double rate = 1, supply = 0;
  int count = 1;
  std::uint64_t seed = 1;
  bool on = true;
  std::string file;
  std::vector<double> times{1};
  Wall wall = Wall::sealed;

  void describe(Parameters& list) {
    list.add("seed", seed, "", any_finite, "");
    list.add("a.rate", rate, "um^2/h", positive_or_infinite, "");
    list.add("a.count", count, "", between(-5, 1e6), "");
    list.flag("a.on", on, "");
    list.text("b.file", file, "");
    list.add("b.times", times, "h", non_negative, "");
    list.choice("b.c.wall", wall, {"sealed", "fixed"}, "");
    list.when(wall == Wall::fixed, "it is fixed", [&] { list.add("b.c.supply", supply, "", any_finite, ""); });
  }
};

template <class Read>
void check_round_trip(const Read& read) {
  Everything first, second;
  try {
    apply_settings(first, read());
  } catch (const InputError&) {
    return;
  }
  const std::string written = to_toml(parameters_of(first));
  apply_settings(second, parse_toml(written, "written"));
  if (to_toml(parameters_of(second)) != written) std::abort();
}

}  // namespace

extern "C" int LLVMFuzzerTestOneInput(const char* data, std::size_t size) {
  const std::string input{data, size};
  check_round_trip([&] { return parse_toml(input, "input"); });
  check_round_trip([&] { return std::vector{parse_setting(input)}; });
  check_round_trip([&] { return std::vector{Setting{"a.rate", input}}; });
  return 0;
}
