#ifdef RUGOSE_USE_HDF5
#include <sys/resource.h>

#include <rugose/core/random.hpp>
#include <rugose/io/csv.hpp>
#include <rugose/io/hdf5_checkpoint.hpp>
#include <rugose/io/series_writer.hpp>

#include "support/checks.hpp"

namespace rugose::test {
namespace {

/// A user's policy, with state of each kind.
struct WalkMemory {
  std::vector<float> visited;
  std::string turns;
  bool moved = false;

  void persist(Archive& archive) {
    archive("visited", visited);
    archive("turns", turns);
    archive("moved", moved);
  }
};

struct RandomWalk {
  struct Params {
    double stride = 1;
    void describe(Parameters& list) { list.add("stride", stride, "", positive, "Length of a step"); }
  };
  Params values = {};
  double signal_at = infinity;
  bool later_release = false;
  StepClock clock{0.1};
  double place = 0, added = 7;
  WalkMemory memory = {};

  [[nodiscard]] const Params& params() const { return values; }
  [[nodiscard]] double time() const { return clock.time(); }
  static double time_step() { return 0.1; }

  void advance_to(double target) {
    while (!clock.reached(target)) {
      const double step = values.stride * Dice{1, clock.steps()}.stream(0, Purpose::user).normal();
      place += step + 1e-3 * static_cast<double>(memory.turns.size() + memory.visited.size());
      if (step > 0 && time() < 10) memory.visited.push_back(static_cast<float>(place));
      if (step < 0 && time() < 10) memory.turns += 'L';
      memory.moved = true;
      clock.complete(clock.next(target));
      if (time() == signal_at) std::raise(SIGTERM);
    }
  }

  void persist(Archive& archive) {
    archive.group("clock", clock);
    archive("place", place);
    archive.group("memory", memory);
    if (later_release) archive.optional("added", added);
  }
};

Measurements measure(const RandomWalk& walk) {
  if (walk.later_release) return {{"added", walk.added}, {"place", walk.place}};
  return {{"place", walk.place}};
}

Outcome walk_in(const std::filesystem::path& folder, RandomWalk walk) {
  return run_with_checkpoints(walk, {.until = 3, .every = 0.25}, {.path = folder / "walk.h5", .resume = true},
                              SeriesWriter{folder / "series.csv"}, [](const RandomWalk&) {});
}

TEST_CASE("a signal stops a run at a checkpoint, and a later release can go on from it") {
  const ScratchFolder whole, broken;
  CHECK_FALSE(walk_in(whole.path, {}).interrupted);
  const Outcome first = walk_in(broken.path, {.signal_at = 1.1});
  CHECK(first.interrupted);
  CHECK(first.time == 1.1);
  check_error([&] { walk_in(broken.path, {.values = {2}}); }, "saved with stride = 1, but this model has 2");
  // This one stops on an output, and leaves half a row behind.
  CHECK(walk_in(broken.path, {.signal_at = 2}).time == 2);
  std::ofstream{broken.path / "series.csv", std::ios::app} << "2.3,0.12";
  CHECK(walk_in(broken.path, {.later_release = true}).time == 3);
  CHECK(detail::read_file(whole.path / "series.csv") == detail::read_file(broken.path / "series.csv"));
}

TEST_CASE("a checkpoint that is truncated, damaged or newer is refused with the reason") {
  const ScratchFolder folder;
  const std::filesystem::path path = folder.path / "walk.h5";
  RandomWalk walk;
  save_checkpoint(path, walk);
  load_checkpoint(path, walk);
  const std::string sound = detail::read_file(path);
  const auto refused = [&](const std::string& bytes, std::string_view words) {
    detail::write_file(path, bytes);
    check_error([&] { load_checkpoint(path, walk); }, words);
  };
  for (const std::size_t size : {std::size_t{0}, std::size_t{20}, std::size_t{600}, sound.size() - 1})
    refused(sound.substr(0, size), "truncated");
  for (std::size_t at = 0; at < sound.size(); at += at < 64 ? 1 : 211) {
    std::string flipped = sound;
    flipped[at] = static_cast<char>(flipped[at] ^ 1);
    refused(flipped, "walk.h5 is ");
  }
  refused(sound + 'x', "damaged");
  refused(std::string{sound}.replace(sound.find("format 1"), 8, "format 2"), "a newer rugose may read it");
  refused("time,place\n", "not a rugose checkpoint");
  detail::write_file(path, sound);
  check_error([&] { load_checkpoint(path, walk.memory); }, "has no entry model/visited");
}

TEST_CASE("a checkpoint that fails at any point leaves the last one, and no other file") {
  const ScratchFolder folder;
  const std::filesystem::path path = folder.path / "walk.h5";
  RandomWalk walk;
  walk.memory.visited.assign(20'000, 1);
  save_checkpoint(path, walk);
  const std::string sound = detail::read_file(path);
  walk.place = 1;

  const auto handler = std::signal(SIGXFSZ, SIG_IGN);
  rlimit usual{};
  getrlimit(RLIMIT_FSIZE, &usual);
  for (const rlim_t room : {std::size_t{100}, std::size_t{3000}, sound.size() / 2, sound.size() - 1}) {
    const auto save_in_room = [&] {
      const rlimit tight{room, usual.rlim_max};
      const std::shared_ptr<void> lift{nullptr, [&](void*) { setrlimit(RLIMIT_FSIZE, &usual); }};
      setrlimit(RLIMIT_FSIZE, &tight);
      save_checkpoint(path, walk);
    };
    check_error<RunError>(save_in_room, "File too large");
    CHECK((detail::read_file(path) == sound));
    CHECK_FALSE(std::filesystem::exists(folder.path / "walk.h5.partial"));
  }
  std::signal(SIGXFSZ, handler);
  CHECK(H5Fget_obj_count(H5F_OBJ_ALL, H5F_OBJ_FILE) == 0);
}

TEST_CASE("each entry of a checkpoint is in the file before the next is asked for") {
  const ScratchFolder folder;
  std::vector<double> values(50'000, 0.5), loaded;
  Hdf5Archive::save(folder.path / "big.h5", [&](Archive& archive) {
    archive("values", values);
    CHECK(std::filesystem::file_size(folder.path / "big.h5.partial") > sizeof(double) * values.size());
  });
  Hdf5Archive{folder.path / "big.h5"}("values", loaded);
  CHECK((loaded == values));
}

TEST_CASE("output times do not drift over a million steps" * doctest::test_suite("slow")) {
  RandomWalk walk;
  int outputs = 0, misplaced = 0;
  run(walk, {.until = 1e5, .every = 0.7}, [&](const RandomWalk& now) {
    misplaced += now.time() == std::min(outputs * 7 / 10.0, 1e5) ? 0 : 1;
    ++outputs;
  });
  CHECK(misplaced == 0);
  CHECK(outputs == 142'859);
  CHECK(walk.clock.steps() == 1'000'000);
}

struct ModelWithRenamedKey {
  struct Params {
    bool renamed = false;
    double rate = 1;

    void describe(Parameters& list) {
      list.add(renamed ? "new" : "old", rate, "", positive, "Rate");
      if (renamed) list.alias("old", "new");
    }
  } values;

  [[nodiscard]] const Params& params() const { return values; }
  void persist(Archive& /*archive*/) {}
};

TEST_CASE("a value that was saved under a former key is still compared") {
  const ScratchFolder folder;
  save_checkpoint(folder.path / "old.h5", ModelWithRenamedKey{});
  ModelWithRenamedKey same{{true, 1}}, other{{true, 2}};
  CHECK_NOTHROW(load_checkpoint(folder.path / "old.h5", same));
  check_error([&] { load_checkpoint(folder.path / "old.h5", other); }, "saved with old = 1, but this model has 2");
}

TEST_CASE("a signal that is ignored stays ignored") {
  const ScratchFolder folder;
  const auto before = std::signal(SIGTERM, SIG_IGN);
  CHECK(walk_in(folder.path, {.signal_at = 1.1}).time == 3);
  std::signal(SIGTERM, before);
}

TEST_CASE("a checkpoint has HDF5's earliest format, whose groups hold no times") {
  const ScratchFolder folder;
  save_checkpoint(folder.path / "walk.h5", RandomWalk{});
  // The signature, and then the version of the superblock.
  CHECK(detail::read_file(folder.path / "walk.h5").substr(512, 9) == std::string{"\x89HDF\r\n\x1A\n\0", 9});
}

}  // namespace
}  // namespace rugose::test
#endif
