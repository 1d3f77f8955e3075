// What only real ranks can show. mpirun starts each case on three of them, since a team is spent after an error.
#include <rugose/numerics/hypre.hpp>

#include "support/checks.hpp"
#include "support/split_cases.hpp"

namespace rugose::test {
namespace {

TEST_CASE("hypre") {
  Ranks& ranks = MpiSplit::ranks();
  REQUIRE(ranks.size() == 3);
  for (const double agar_depth : {30.0, 0.0}) {
    // Without agar, the first rank has no tile at all.
    const SplitCase problem{.air = AirFace::fixed, .first_colony_slice = 12, .agar_depth = agar_depth};
    const std::vector<double> expected = problem.solved(Slabs{37});
    for (const std::vector<int>& starts : {std::vector{0, 10, 22, 37}, {0, 20, 20, 37}}) {
      CHECK((problem.solved(Slabs{ranks, starts}) == expected));
      const std::vector<double> found = problem.solved<HyprePfmg>(Slabs{ranks, starts});
      double error = 0;
      for (std::size_t index = 0; index + 1 < found.size(); ++index)
        error = std::max(error, std::abs(found[index] - expected[index]));
      CHECK(error < 1e-6);
      CHECK(found.back() == within(expected.back(), 1e-7));
    }
  }
}

TEST_CASE("error") {
  MpiRanks ranks;
  std::vector<double> large(1'000'000);
  const auto work = [&] {
    if (ranks.rank() == 1) throw InputError("only one rank is at fault");
    ranks.broadcast_bytes(std::as_writable_bytes(std::span{large}));
  };
  check_error([&] { ranks.guard(work); }, "only one rank is at fault");
  check_error([&] { ranks.wait_for_all(); }, "only one rank is at fault");
}

TEST_CASE("disorder") {
  MpiRanks ranks;
  const auto work = [&] {
    if (ranks.leads()) std::ignore = ranks.all(std::array<double, 3>{});
    for (int turn = 0; turn < 3; ++turn) ranks.wait_for_all();
  };
  check_error<RunError>(work, "out of step; every rank must make the same calls");
}

TEST_CASE("leaving") {
  MpiRanks ranks;
  if (ranks.rank() != 2) check_error<RunError>([&] { ranks.wait_for_all(); }, "rank 2 has left");
}

}  // namespace
}  // namespace rugose::test
