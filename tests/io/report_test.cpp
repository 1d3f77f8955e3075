#include <rugose/core/random.hpp>
#include <rugose/core/run.hpp>
#include <rugose/io/report.hpp>

#include "support/checks.hpp"

namespace rugose::test {
namespace {

/// Fields that do not compress.
Snapshot noisy_view(std::size_t side, std::size_t fields, std::uint64_t seed) {
  Snapshot view;
  RandomStream random{seed, 0, 0, Purpose::user};
  for (std::size_t index = 0; index < fields; ++index) {
    view.fields.push_back({detail::text("noise", index), "", filled(1, side, side, 0.0F)});
    for (float& value : view.fields.back().values.storage()) value = static_cast<float>(random.uniform());
  }
  view.surface.height = filled(side, side, 0.0F);
  for (float& value : view.surface.height.storage()) value = static_cast<float>(random.uniform());
  return view;
}

struct ReportedClock {
  double now = 0;
  [[nodiscard]] double time() const { return now; }
  void advance_to(double target) { now = target; }
  friend Measurements measure(const ReportedClock& clock) { return {{"square", clock.now * clock.now, "h^2"}}; }
};

bool page_holds(const std::filesystem::path& path, std::string_view words) {
  return detail::read_file(path).find(words) != std::string::npos;
}

TEST_CASE("thinned records are evenly spaced, within their limits, and end with the latest") {
  for (const std::size_t most_bytes : {1000, 12}) {
    detail::ThinnedRecords records{8, most_bytes, [](const std::string& record) { return record; }};
    for (int latest = 0; latest < 300; ++latest) {
      records.add(std::to_string(latest));
      std::vector<int> kept;
      records.for_each([&](const std::string& record) { kept.push_back(std::stoi(record)); });
      REQUIRE(kept.back() == latest);
      REQUIRE(kept.size() <= (most_bytes == 12 && latest > 200 ? 6U : 9U));
      REQUIRE(std::ssize(kept) >= std::min(latest + 1, most_bytes == 12 ? 3 : 5));
      for (int index = 0; index + 1 < std::ssize(kept); ++index) REQUIRE(kept[index] == index * kept[1]);
    }
  }
}

TEST_CASE("a resumed report has the bytes of an unbroken one, also after thinning") {
  const ScratchFolder folder;
  const auto observe = [](ReportWriter& report, int from, int to) {
    for (int time = from; time < to; ++time) {
      const Snapshot view = noisy_view(3, 1, time);
      report.add(time, {{"twice", 2.0 * time}}, &view);
      if (time % 100 == 0) report.note(detail::text("at ", time));
    }
  };
  for (const auto& [pause, end] : {std::pair{0, 2}, {164, 164}, {163, 170}}) {
    ReportWriter whole{folder.path / "whole.html"}, first{"unused"}, second{folder.path / "resumed.html"};
    observe(whole, 0, end);
    observe(first, 0, pause);
    state_of(first).restore(second);
    observe(second, pause, end);
    whole.write();
    second.write();
    const bool same = detail::read_file(folder.path / "whole.html") == detail::read_file(folder.path / "resumed.html");
    CHECK(same);
  }
}

TEST_CASE("as an observer, the report is complete when the run's statement ends") {
  const ScratchFolder folder;
  ReportedClock clock;
  run(clock, {.until = 3, .every = 1}, ReportWriter{folder.path / "report.html"});
  CHECK(page_holds(folder.path / "report.html", "[0,[0]],\n[1,[1]],\n[2,[4]],\n[3,[9]]]"));

  check_error<RunError>([&] { run(clock, {.until = 9}, ReportWriter{folder.path / "report.html" / "x"}); }, "cannot");
  CHECK(clock.now == 3);
}

TEST_CASE("a restored report is written though nothing is left to observe, unless the resumption fails") {
  const ScratchFolder folder;
  const std::filesystem::path path = folder.path / "report.html";
  ReportWriter killed{path};
  for (const double time : {0, 1}) killed.add(time, measure(ReportedClock{time}), nullptr);
  MemoryArchive archive;
  archive.save(killed);
  const auto resume = [&](double until) {
    ReportedClock clock{1};
    ReportWriter report{path};
    archive.restore(report);
    run(clock, {.until = until, .observe_start = false}, report);
  };
  check_error([&] { resume(0.5); }, "from 1 on");
  CHECK_FALSE(std::filesystem::exists(path));
  resume(1);
  CHECK(page_holds(path, "[0,[0]],\n[1,[1]]]"));
}

TEST_CASE("a report refuses rows that do not fit, and no text can break out of its place") {
  const ScratchFolder folder;
  const std::string markup = "</script><b>";
  ReportWriter report{folder.path / "report.html", markup, markup, markup};
  report.add(0, {{markup, std::nan(""), markup}}, nullptr);
  report.note(markup);
  check_error([&] { report.add(1, {{"other"}}, nullptr); }, "other columns");
  check_error([&] { report.add(infinity, {}, nullptr); }, "finite");
  report.write();
  CHECK(!page_holds(folder.path / "report.html", "<b>"));
  CHECK(page_holds(folder.path / "report.html", "[0,[null]]"));
}

TEST_CASE("a report stays under 20 MB with noise on a large grid and endless rows" * doctest::test_suite("slow")) {
  const ScratchFolder folder;
  ReportWriter report{folder.path / "report.html"};
  const Snapshot view = noisy_view(512, 9, 1);
  Measurements row(40, {"third", 1.0 / 3});
  std::uintmax_t largest = 0;
  for (int time = 0; time < 6000; ++time) {
    report.add(time, row, time < 40 ? &view : nullptr);
    report.note(detail::text("warning number ", time));
    if (time >= 40 ? time % 1000 != 999 : time % 2 == 0) continue;
    report.write();
    largest = std::max(largest, std::filesystem::file_size(folder.path / "report.html"));
  }
  CHECK(largest < 20'000'000);
  CHECK(largest > 10'000'000);
  CHECK(page_holds(folder.path / "report.html", "[{\"time\":39,"));
  CHECK(page_holds(folder.path / "report.html", "warning number 5999"));
}

}  // namespace
}  // namespace rugose::test
