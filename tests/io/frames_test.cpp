// The files that a checkpoint counts: they reach the disk before it does, and are checked when it is loaded.
#if defined(RUGOSE_USE_HDF5) && defined(__linux__)
#include <sys/syscall.h>

#include <rugose/io/hdf5_checkpoint.hpp>
#include <rugose/io/picture_writer.hpp>
#include <rugose/io/series_writer.hpp>
#include <rugose/io/vtk_writer.hpp>

#include "support/checks.hpp"

namespace {
thread_local std::vector<std::filesystem::path>* synced_paths = nullptr;
}

/// Takes the place of the C library's, to note what is synced and in which order.
extern "C" int fsync(int descriptor) {
  if (synced_paths != nullptr) {
    synced_paths->push_back(std::filesystem::read_symlink("/proc/self/fd/" + std::to_string(descriptor)));
  }
  return static_cast<int>(syscall(SYS_fsync, descriptor));
}

namespace rugose::test {
namespace {

struct StillLife {
  std::string second_name = "b";
  double now = 0;

  [[nodiscard]] double time() const { return now; }
  void advance_to(double target) { now = target; }
  void persist(Archive& archive) { archive("time", now); }
};

Measurements measure(const StillLife& model) { return {{"a", 1}, {model.second_name, 2}}; }

Snapshot snapshot(const StillLife& model) {
  return {.fields = {{"a", "", filled(1, 2, 2, 1.0F)}, {model.second_name, "", filled(1, 2, 2, 2.0F)}}};
}

void paint_until(const std::filesystem::path& folder, double end) {
  StillLife model;
  run_with_checkpoints(model, {.until = end, .every = 1}, {.path = folder / "saved.h5", .resume = true},
                       SeriesWriter{folder / "series.csv"}, VtkWriter{folder}, PictureWriter{folder});
}

TEST_CASE("every file and folder is on the disk before the checkpoint that counts it") {
  const ScratchFolder scratch;
  const std::filesystem::path top = std::filesystem::canonical(scratch.path), folder = top / "new" / "run";
  std::vector<std::filesystem::path> synced;
  synced_paths = &synced;
  paint_until(folder, 1);
  synced_paths = nullptr;

  // The checkpoint itself comes last, and then the folder in which it was renamed.
  REQUIRE(synced.size() > 2);
  CHECK(synced[synced.size() - 2] == folder / "saved.h5.partial");
  CHECK(synced.back() == folder);
  CHECK(std::ranges::count(synced, top) == 1);
  for (const std::filesystem::path& path : std::filesystem::recursive_directory_iterator{top}) {
    if (path.filename() != "saved.h5") CHECK_MESSAGE(std::count(synced.begin(), synced.end() - 2, path) > 0, path);
  }
}

TEST_CASE("a run is not resumed past a frame that is empty or cut short") {
  const ScratchFolder folder;
  paint_until(folder.path, 1);
  for (const char* name : {"fields/fields_0000.vti", "pictures/b_0001.png"}) {
    const Warnings warnings;
    const std::filesystem::path frame = folder.path / name;
    for (const std::uintmax_t size : {std::filesystem::file_size(frame) - 1, std::uintmax_t{0}}) {
      std::filesystem::resize_file(frame, size);
      check_error([&] { paint_until(folder.path, 1); }, detail::text(name, " is empty or cut short"));
    }
    std::filesystem::remove(frame);
    paint_until(folder.path, 1);
    CHECK(warnings.text.find(name) != std::string::npos);
  }
}

TEST_CASE("two columns, fields or pictures of one name are refused") {
  const ScratchFolder folder;
  const StillLife twins{"a"};
  check_error([&] { SeriesWriter{folder.path / "series.csv"}(twins); }, "two columns have the name a");
  check_error([&] { VtkWriter{folder.path}(twins); }, "two fields have the name a");
  check_error([&] { PictureWriter{folder.path}(twins); }, "two pictures have the name a");
}

}  // namespace
}  // namespace rugose::test
#endif
