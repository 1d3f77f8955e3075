// A key that was renamed, in each place that takes a key.
#include <rugose/io/toml.hpp>
#include <rugose/study/detail/fit_unknowns.hpp>
#include <rugose/study/sweep.hpp>

#include "support/checks.hpp"

namespace rugose::test {
namespace {

/// Parameters as two releases describe them.
struct Renamed {
  bool after_renaming = true;
  double step = 1;

  void describe(Parameters& list) {
    list.section("time", [&] {
      list.add(after_renaming ? "max_step" : "largest_step", step, "h", positive, "Longest step");
      if (after_renaming) list.alias("largest_step", "max_step");
    });
  }
};

double step_after(const std::vector<Setting>& settings) {
  Renamed params;
  apply_settings(params, settings);
  return params.step;
}

TEST_CASE("an alias sets its parameter, and may not contradict the key") {
  CHECK(step_after({{"time.largest_step", "30 min"}}) == 0.5);
  CHECK(step_after({{"time.largest_step", "30 min"}, {"time.max_step", "0.5"}}) == 0.5);
  CHECK(step_after({{"time.largest_step", "2"}, {"time.largest_step", "3"}}) == 3);
  CHECK(step_after({{"time.largest_step", "2"}, {"time.max_step", "3"}, {"time.largest_step", "3"}}) == 3);
  check_error([] { step_after(parse_toml("[time]\nlargest_step = 2\nmax_step = 3", "file")); },
              "file:3: time.largest_step and time.max_step are one parameter, but are given 2 and 3");
  check_error([] { step_after({{"time.largest_stop", "2"}}); }, "the nearest is time.max_step");

  Renamed params;
  const std::vector<Setting> written = parse_toml(to_toml(parameters_of(params)), "file");
  REQUIRE(written.size() == 1);
  CHECK(written[0].key == "time.max_step");
}

TEST_CASE("an alias needs a listed key, and a name that is free") {
  Renamed params, other;
  Parameters list = parameters_of(params);
  list.include(params);
  list.include_unlisted(other);
  CHECK(std::get<double*>(list.find("time.largest_step")->target) == &params.step);
  check_error([&] { list.alias("a", "b"); }, "must be listed before it");
  check_error([&] { list.add("time.largest_step", other.step, "h", positive, ""); }, "two parameters have the key");
  list.add("pace", other.step, "h", positive, "");
  check_error([&] { list.alias("pace", "time.max_step"); }, "already the key of another parameter");
}

TEST_CASE("a fit takes a key and its alias for one unknown") {
  Renamed params;
  const Parameters list = parameters_of(params);
  const std::string old_key = "time.largest_step", key = "time.max_step";
  CHECK(detail::unknowns_of(list, {old_key}, {{key, between(2, 3)}}).at(0).start == 2);
  CHECK(detail::unknowns_of(list, {key}, {{old_key, between(2, 3)}}).at(0).start == 2);
  check_error([&] { detail::unknowns_of(list, {key, old_key}, {}); }, "named twice");
  check_error([&] { detail::unknowns_of(list, {key}, {{key, positive}, {old_key, positive}}); }, "under two keys");
}

TEST_CASE("a sweep goes on after a key was renamed") {
  const ScratchFolder folder;
  const auto reused = [&](Renamed params, std::vector<SweepAxis> axes) {
    SweepJob sweep{{std::move(axes)}, folder.path, [](const SweepMember&, MemberRecord& record) {
                     record.add(0, {{"size", 1, ""}});
                   }};
    sweep.subject.parameters = to_toml(parameters_of(params));
    return run_sweep(sweep).reused;
  };
  const SweepAxis old_axis{"time.largest_step", {"1", "2"}}, axis{"time.max_step", {"1", "2"}};
  const Warnings warnings;
  CHECK(reused({.after_renaming = false}, {old_axis}) == 0);
  check_error([&] { reused({.step = 2}, {old_axis}); }, R"(time.max_step is "2 h", not "1 h")");
  CHECK(reused({}, {axis}) == 2);
  CHECK(reused({}, {old_axis}) == 2);
  check_error([&] { reused({}, {axis, old_axis}); }, "time.max_step is varied twice");
  CHECK(warnings.text.empty());
}

}  // namespace
}  // namespace rugose::test
