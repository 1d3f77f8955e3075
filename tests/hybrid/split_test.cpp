#include <rugose/core/detail/joint_archive.hpp>

#include "moving_cases.hpp"
#include "support/thread_ranks.hpp"

namespace rugose::test {
namespace {

/// Along y, so that the colony leaves the slabs that it starts in.
struct Northwards {
  double speed = 0, fails_beyond = infinity;
  [[nodiscard]] SheetVelocity velocity(double x, double y, double /*time*/) const {
    return {y > fails_beyond ? std::nan("") : 0.2 * x, speed};
  }
};

using Drifting = MovingColony<Northwards, UptakeOnly<>, DictatedRules, NoMechanics, NoPlate,
                              Methods<NearestAir, Multigrid, SplitOverThreads>>;

Drifting drifting(double fails_beyond = infinity) {
  auto params = dictated_params<Drifting>(24, 0.8);
  params.box.length = 96;
  params.agar.depth = 20;
  params.nutrient = {.name = "nutrient", .diffusivity = 1e5, .agar_diffusivity = 1e5, .initial = 5};
  params.metabolism.uptake = 10;
  params.rules.death_rate = 0.2;
  params.lineages = 3;
  params.motion = {.speed = 3000, .fails_beyond = fails_beyond};  // Seven slices a step, and so across whole slabs.
  Drifting colony{params, shifted(disc(14, 6), 0, -34)};
  colony.add_field("home", [](Tile tile) { return tile.y; });
  colony.add_field("plasmids", [](Tile) { return 1.0; }, {.daughter = Inheritance::half});
  colony.schedule(0.25, Dose{"nutrient", 1});
  colony.schedule(0.3, shifted(disc(6, 2), 0, -20));
  colony.schedule(0.4, [](Drifting::Params& changed) { changed.motion.speed = 2000; });
  return colony;
}

/// Collective. What a checkpoint would hold, in the leader.
MemoryArchive joint_state(Drifting& colony) {
  MemoryArchive file;
  Ranks& ranks = Drifting::ranks();
  detail::persist_jointly(ranks, ranks.leads() ? &file : nullptr, false,
                          [&](Archive& archive) { colony.persist(archive); });
  return file;
}

TEST_CASE("a moving colony takes its users' fields across ranks, which follow it" * doctest::test_suite("slow")) {
  Drifting whole = drifting();
  whole.advance_to(0.8);
  const MemoryArchive expected = state_of(whole);
  const Snapshot picture = snapshot(whole);
  for (const int size : {2, 5, 20}) {
    struct Result {
      MemoryArchive state;
      int first_start = 0, last_start = 0;
      bool has_cells = false, slab_matches = false;
    };
    const auto results = on_ranks(size, [&](Ranks& ranks) {
      Drifting colony = drifting();
      const auto middle = [&] { return colony.tissue().tiles().slabs().start(ranks.size() / 2); };
      const int first_start = middle();
      colony.advance_to(0.8);
      const Snapshot slab = snapshot(colony);
      const Slabs& slabs = colony.tissue().tiles().slabs();
      bool matches = std::cmp_equal(slab.filled.shape(1), slabs.count());
      for (int y = 0; matches && y < slabs.count(); ++y) {
        matches = slab.fields.back().values(4, y, 12) == picture.fields.back().values(4, slabs.first() + y, 12);
      }
      return Result{joint_state(colony), first_start, middle(), !colony.tissue().tiles().chunks().empty(), matches};
    });
    CHECK((results.front().state == expected));
    CHECK(results.front().last_start > results.front().first_start);
    CHECK(std::ranges::all_of(results, &Result::slab_matches));
    if (size == 20) CHECK_FALSE(std::ranges::all_of(results, &Result::has_cells));
  }
}

TEST_CASE("the state of three ranks goes on as it would on four, or on one" * doctest::test_suite("slow")) {
  Drifting whole = drifting();
  whole.advance_to(0.6);
  const auto save = [](Ranks& /*ranks*/) {
    Drifting colony = drifting();
    colony.advance_to(0.3);
    return joint_state(colony);
  };
  const MemoryArchive saved = on_ranks(3, save).front();
  const auto resume = [&](Ranks& ranks) {
    Drifting colony = drifting();
    detail::Persisting load{[&](Archive& file) {
      detail::persist_jointly(ranks, ranks.leads() ? &file : nullptr, true,
                              [&](Archive& archive) { colony.persist(archive); });
    }};
    MemoryArchive{saved}.restore(load);
    colony.advance_to(0.6);
    return joint_state(colony);
  };
  for (const int size : {1, 4}) CHECK((on_ranks(size, resume).front() == state_of(whole)));
}

TEST_CASE("the error of a policy on one rank is thrown on all") {
  const auto messages = on_ranks(3, [](Ranks& /*ranks*/) -> std::string {
    Drifting colony = drifting(-1150);
    try {
      colony.step();
    } catch (const std::exception& error) {
      return error.what();
    }
    return "nothing was thrown";
  });
  for (const std::string& message : messages)
    CHECK_MESSAGE(message.starts_with("the motion policy gives the velocity"), message);
}

}  // namespace
}  // namespace rugose::test
