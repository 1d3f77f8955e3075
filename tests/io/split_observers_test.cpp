#ifdef RUGOSE_USE_HDF5
#include <rugose/io/hdf5_checkpoint.hpp>
#include <rugose/io/series_writer.hpp>
#include <rugose/io/vtk_writer.hpp>

#include "support/checks.hpp"
#include "support/thread_ranks.hpp"

namespace rugose::test {
namespace {

struct SharedClock {
  double now = 0;
  static Ranks& ranks() { return SplitOverThreads::ranks(); }
  [[nodiscard]] double time() const { return now; }
  void advance_to(double target) { now = target; }
  void persist(Archive& archive) { archive("now", now); }
};

Measurements measure(const SharedClock& /*clock*/) {
  return {{"ranks", static_cast<double>(SharedClock::ranks().total(1))}};
}

struct CountsItsCalls {
  int calls = 0;
  void operator()(const SharedClock& /*clock*/) { ++calls; }
  void persist(Archive& archive) { archive("calls", calls); }
};

TEST_CASE("on resuming, every rank's observers get their state back, and one rank writes the series") {
  const ScratchFolder folder;
  const auto run_until = [&](int size, double end) {
    return on_ranks(size, [&](Ranks& /*ranks*/) {
      SharedClock clock;
      CountsItsCalls counter;
      try {
        load_checkpoint(folder.path / "absent.h5", clock);
        return -1;
      } catch (const InputError& /*error*/) {
        run_with_checkpoints(clock, {.until = end, .every = 1}, {.path = folder.path / "checkpoint.h5", .resume = true},
                             SeriesWriter{folder.path / "series.csv"}, counter);
      }
      return counter.calls;
    });
  };
  CHECK(run_until(2, 1) == std::vector{2, 2});
  CHECK(run_until(3, 2) == std::vector{3, 3, 3});
  CHECK(detail::read_file(folder.path / "series.csv") == "time,ranks\n0,2\n1,2\n2,3\n");
}

TEST_CASE("one rank's slab is not written as if it were the whole") {
  const ScratchFolder folder;
  const auto write = [&](Ranks& ranks) {
    Snapshot slab{.fields = {{"one", "", filled(1, 2, 2, 1.0F)}}};
    slab.deferred.slabs = {ranks, {0, 2, 4}};
    VtkWriter{folder.path}.write(0, slab);
    return 0;
  };
  check_error<RunError>([&] { on_ranks(2, write); }, "one rank's slab");
}

}  // namespace
}  // namespace rugose::test
#endif
