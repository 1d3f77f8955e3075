#include <rugose/core/random.hpp>
#include <rugose/core/run.hpp>
#include <rugose/core/tile_set.hpp>

#include "support/checks.hpp"

namespace rugose::test {
namespace {

struct Decaying {
  double rate = 1;
  bool limited = false;
  int limit = 3;

  void describe(Parameters& list) {
    list.section("decay", [&] {
      list.add("rate", rate, "1/h", positive, "Rate");
      list.when(limited, "it is limited", [&] { list.add("limit", limit, "", between(1, 5), "Limit"); });
      list.require(rate < 100, "the rate is too high");
    });
  }
};

struct Ticker {
  double step;
  StepClock clock{step};

  [[nodiscard]] double time() const { return clock.time(); }
  [[nodiscard]] double time_step() const { return step; }
  void advance_to(double target) {
    while (!clock.reached(target)) clock.complete(clock.next(target));
  }
};

TEST_CASE("validation names the key and what is allowed") {
  check_error([] { validated(Decaying{.rate = -1}); }, "decay.rate is -1 1/h, but must be finite and above 0");
  check_error([] { validated(Decaying{.rate = NAN}); }, "decay.rate is nan");
  check_error([] { validated(Decaying{.rate = infinity}); }, "decay.rate is inf");
  check_error([] { validated(Decaying{.rate = 200}); }, "too high");
  check_error([] { validated(Decaying{.limited = true, .limit = 9}); }, "at least 1 and at most 5");
  CHECK(validated(Decaying{.limit = 9}).limit == 9);
}

TEST_CASE("sums are the same on any number of threads, and exceptions leave the team") {
  const auto sum = [] { return parallel_sum(100'000, [](std::size_t item) { return std::sin(item) * 1e10; }); };
  CHECK(on_threads(1, sum) == on_threads(3, sum));
  const auto fail = [](std::size_t item) {
    if (item == 777) throw RunError("item 777");
  };
  check_error<RunError>([&] { parallel_for(1000, fail); }, "item 777");
}

TEST_CASE("a standing team runs loops as any other, nested ones too, and outlives their exceptions") {
  const auto sum = [] {
    return parallel_sum(300, [](std::size_t outer) {
      return parallel_sum(20, [&](std::size_t inner) { return std::sin(outer * 20 + inner) * 1e10; });
    });
  };
  const double alone = on_threads(1, sum);
  const int threads = on_threads(3, [&] {
    detail::back_off = {};
    int inside = 0;
    const auto work = [&] {
      inside = thread_count();
      check_error<RunError>(
          [] { parallel_for(99, [](std::size_t item) { item == 77 ? throw RunError("77") : void(); }); }, "77");
      CHECK(sum() == alone);
      throw RunError("the leader");
    };
    check_error<RunError>([&] { detail::with_team(true, work); }, "the leader");
    CHECK(inside == thread_count());
    CHECK(sum() == alone);
    return inside;
  });
  CHECK(threads == on_threads(3, thread_count));
}

TEST_CASE("the shares of the threads cover each item once") {
  const std::vector<int> visits = on_threads(3, [&] {
    detail::back_off = {};
    std::vector<int> counts(101);
    parallel_for(counts.size(), [&](std::size_t item) { ++counts[item]; });
    return counts;
  });
  CHECK(visits == std::vector<int>(101, 1));
}

TEST_CASE("random streams have the right moments and differ by every part of their key") {
  Sample uniform, square;
  for (std::uint64_t site = 0; site < 20'000; ++site) {
    RandomStream random{1, site, 0, Purpose::user};
    uniform.values.push_back(random.uniform());
    square.values.push_back(std::pow(random.normal(), 2));
  }
  CHECK(std::abs(uniform.mean() - 0.5) < 4 * uniform.error());
  CHECK(std::abs(square.mean() - 1) < 4 * square.error());
  const auto first = [](RandomStream random) { return random.bits(); };
  const std::uint32_t base = first({1, 2, 3, Purpose::fate});
  CHECK(base == first({1, 2, 3, Purpose::fate}));
  for (const RandomStream& other : {RandomStream{2, 2, 3, Purpose::fate}, RandomStream{1, 3, 3, Purpose::fate},
                                    RandomStream{1, 2, 4, Purpose::fate}, RandomStream{1, 2, 3, Purpose::water}}) {
    CHECK(base != first(other));
  }
}

TEST_CASE("a row of streams gives the numbers of each of its sites") {
  const Dice dice{0x123456789ABC, 77};
  const std::uint64_t first_site = std::uint64_t{5} << 32U | 4096U;
  const detail::RowOfStreams row{dice, first_site, Purpose::fate};
  for (std::uint32_t index = 0; index < detail::RowOfStreams::size; ++index) {
    RandomStream alone = dice.stream(first_site + index, Purpose::fate), in_row = row[index];
    for (int draw = 0; draw < 9; ++draw) CHECK(in_row.bits() == alone.bits());
  }
}

TEST_CASE("a tile set stores only the wanted blocks, and finds each tile again") {
  TileSet tiles;
  tiles.assign({.width = 40, .length = 30, .height = 9, .depth = 2},
               [](Tile corner) { return corner.z < corner.y % 5; });
  int count = 0;
  tiles.for_tiles([&](Slot slot, Tile tile) {
    ++count;
    REQUIRE(tiles.slot(tile) == slot);
    REQUIRE((slot < tiles.upper_slots()) == (tile.z >= 0));
  });
  CHECK(count == 40 * 6 * (2 + 3 + 4 + 5 + 6));
  CHECK(tiles.slot({0, 0, 0}) == 0);
  CHECK(tiles.slot({-1, 0, -1}) == 0);
}

TEST_CASE("a tile set's loops visit each chunk once, and its fingerprint follows its blocks") {
  const auto with_hole = [](Box box, Tile hole) {
    TileSet tiles;
    tiles.assign(box, [&](Tile corner) { return corner != hole && corner.z < corner.y % 9; });
    return tiles;
  };
  const Box box{.width = 70, .length = 61, .height = 9, .depth = 3};
  const TileSet tiles = with_hole(box, {16, 5, -1});
  Packed<int> visits(tiles.slots(), 0), expected = visits;
  tiles.for_chunks([&](TileSet::Chunk chunk) { ++visits[chunk.first]; });
  for (const TileSet::Chunk chunk : tiles.chunks()) expected[chunk.first] = 1;
  CHECK(visits == expected);
  CHECK(tiles.fingerprint() == with_hole(box, {16, 5, -1}).fingerprint());
  CHECK(tiles.fingerprint() != with_hole(box, {32, 5, -1}).fingerprint());
  CHECK(tiles.fingerprint() != with_hole(box, {16, 5, -2}).fingerprint());
  CHECK(tiles.fingerprint() != with_hole({71, 61, 9, 3}, {16, 5, -1}).fingerprint());
}

TEST_CASE("observations include the first and last time, and never split a step") {
  Ticker model{0.1};
  std::vector<double> times;
  run(model, {.until = 1.05, .every = 0.25}, [&](const Ticker& now) { times.push_back(now.time()); });
  CHECK(times == std::vector<double>{0, 0.3, 0.5, 0.8, 1, 1.05});
  CHECK(model.clock.steps() == 11);
  check_error([&] { run(model, {.until = 0.5}); }, "must end");
  check_error([&] { run(model, {.until = 2, .every = 0}); }, "interval");
}

TEST_CASE("output times do not drift over a million steps" * doctest::test_suite("slow")) {
  Ticker model{0.001};
  int seen = 0, wrong = 0;
  run(model, {.until = 1000, .every = 0.1}, [&](const Ticker& now) { wrong += now.time() == seen++ / 10.0 ? 0 : 1; });
  CHECK(wrong == 0);
  CHECK(seen == 10'001);
  CHECK(model.clock.steps() == 1'000'000);
}

}  // namespace
}  // namespace rugose::test
